//! Passwords and PINs, which the caller supplies when they turn out to be needed.

use crate::error::{KeyError, Result};
use gostrs::ops::Secret;
use gostrs::token::Description;
use std::ffi::CString;
use zeroize::Zeroizing;

/// What a password is needed for.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Locked<'a> {
    /// The input of this name: a key file, a PFX or a container.
    Input(&'a str),
    /// A token, which counts wrong PINs.
    Token(&'a Description),
}

/// A source of passwords. Text is one, and so is a closure that takes a [`Locked`].
///
/// It is asked at most once for each input, and not at all for one with an empty password.
pub trait Passwords {
    /// Gives the password, or says why there is none.
    fn ask(&mut self, locked: Locked) -> std::result::Result<Secret, String>;

    /// Whether the password is at hand, so that asking for it troubles nobody.
    fn is_given(&self) -> bool {
        false
    }

    /// Whether a person types it, and is told when a token has one try left. Only then is that
    /// last try used.
    fn is_attended(&self) -> bool {
        false
    }
}

impl Passwords for &str {
    fn ask(&mut self, _locked: Locked) -> std::result::Result<Secret, String> {
        Ok(self.as_bytes().to_vec().into())
    }

    fn is_given(&self) -> bool {
        !self.is_empty()
    }
}

impl<F: FnMut(Locked) -> std::result::Result<Secret, String>> Passwords for F {
    fn ask(&mut self, locked: Locked) -> std::result::Result<Secret, String> {
        self(locked)
    }
}

/// The password as libcrypto takes it.
pub(super) fn c_string(password: &[u8]) -> Result<Zeroizing<CString>> {
    if password.contains(&0) {
        return Err(KeyError::NulInPassword.into());
    }
    // `CString` makes room for its NUL at once, so it leaves no copy behind.
    Ok(CString::new(password).unwrap_or_default().into())
}

/// The password of the input that is being read.
pub(super) struct Prompt<'a> {
    pub source: &'a mut dyn Passwords,
    input: String,
    answer: Option<Secret>,
}

impl<'a> Prompt<'a> {
    pub fn new(source: &'a mut dyn Passwords) -> Self {
        Self {
            source,
            input: String::new(),
            answer: None,
        }
    }

    /// Moves on to another input, for which the source is asked anew.
    pub fn begin(&mut self, input: &str) {
        self.input = input.into();
        self.answer = None;
    }

    pub fn get(&mut self) -> Result<Secret> {
        let answer = match self.answer.take() {
            Some(answer) => answer,
            None => self
                .source
                .ask(Locked::Input(&self.input))
                .map_err(KeyError::NoPassword)?,
        };
        Ok(self.answer.insert(answer).clone())
    }
}
