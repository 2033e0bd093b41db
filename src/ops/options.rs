//! Options by name. Each operation lists and interprets its own, once, whether they arrive as
//! `OSSL_PARAM`s or as the text of a legacy control.

use super::{Error, Reason, Result, hex};
use crate::algs::cipher::Key;
use std::ffi::CStr;
use zeroize::Zeroizing;

/// The type of an option's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    /// UTF-8 text.
    Text,
    /// An octet string.
    Bytes,
    /// An unsigned integer.
    Number,
}

/// An option's name and type.
pub type Declaration = (&'static CStr, Type);

/// An option's value.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// See [`Type::Text`].
    Text(&'a str),
    /// See [`Type::Bytes`].
    Bytes(&'a [u8]),
    /// See [`Type::Number`].
    Number(u64),
}

/// An operation that has options.
pub trait Configure {
    /// The options that [`Self::set`] takes, in the order in which a batch of them is applied.
    const OPTIONS: &'static [Declaration];

    /// Sets one option. A refused value changes nothing.
    fn set(&mut self, name: &str, value: Value<'_>) -> Result<()>;

    /// Sets an option from text, as `-pkeyopt` gives it: bytes are literal, or hexadecimal if the
    /// name has `hex` before it. Returns whether the name is one of this operation's.
    fn set_text(&mut self, name: &str, text: &str) -> Result<bool> {
        let type_of = |name: &str| {
            let mut options = Self::OPTIONS.iter();
            let found = options.find(|option| option.0.to_bytes() == name.as_bytes());
            found.map(|option| option.1)
        };
        match (type_of(name), name.strip_prefix("hex")) {
            (Some(Type::Text), _) => self.set(name, Value::Text(text))?,
            (Some(Type::Bytes), _) => self.set(name, Value::Bytes(text.as_bytes()))?,
            (Some(Type::Number), _) => {
                let number = text.parse().map_err(|_| refuse(name, text, "a number"))?;
                self.set(name, Value::Number(number))?;
            }
            (None, Some(name)) if type_of(name) == Some(Type::Bytes) => {
                self.set(name, Value::Bytes(&hex::decode(text)?))?;
            }
            (None, _) => return Ok(false),
        }
        Ok(true)
    }
}

/// The error for an option that the algorithm at hand does not have.
pub fn not_taken(name: &str) -> Error {
    Reason::Option.because(format_args!("this algorithm does not take '{name}'"))
}

/// The error for a value that is not one of those `expected`.
pub fn refuse(name: &str, value: impl std::fmt::Display, expected: &str) -> Error {
    Reason::Option.because(format_args!("{name} is '{value}'; expected {expected}"))
}

/// Picks one of a few words, in any letter case.
pub fn choose<T: Copy>(name: &str, text: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices
        .iter()
        .find(|(word, _)| word.eq_ignore_ascii_case(text));
    found.map(|(_, value)| *value).ok_or_else(|| {
        let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
        refuse(name, text, &words.join(" or "))
    })
}

/// A number as a size. One that does not fit is past every limit anyway.
pub fn size(number: u64) -> usize {
    usize::try_from(number).unwrap_or(usize::MAX)
}

/// Checks that a key or an IV is `expected` bytes long.
pub fn check_len(reason: Reason, got: usize, expected: usize) -> Result<()> {
    if got == expected {
        return Ok(());
    }
    Err(reason.because(format_args!("expected {expected} bytes, got {got}")))
}

/// Copies bytes that must be exactly `N`.
pub fn exactly<const N: usize>(reason: Reason, bytes: &[u8]) -> Result<[u8; N]> {
    check_len(reason, bytes.len(), N)?;
    Ok(std::array::from_fn(|i| bytes[i]))
}

/// Copies a 256-bit key.
pub fn key(bytes: &[u8]) -> Result<Zeroizing<Key>> {
    exactly(Reason::KeyLength, bytes).map(Zeroizing::new)
}
