//! Makes a message fail when its GOST recipient yields no key.
//!
//! `CMS_decrypt` and `PKCS7_decrypt` drop that error and decrypt under a random key, to hide RSA's
//! padding oracle. A stream cipher would then give garbage and success. The GOST wraps carry a MAC
//! and have no such oracle, so the error is kept here and raised by the content cipher.
//!
//! It assumes that the cipher is asked for the random key, and given it, on the recipient's thread.
//!
//! A failure that no cipher took must not last until a message for an RSA key, where raising it
//! would be that oracle. So [`forget`] is called whenever a message may have ended.

use crate::ops::cipher::Cipher;
use crate::ops::{Error, Result, Secret};
use std::cell::Cell;
use subtle::ConstantTimeEq;

thread_local! {
    static FAILURE: Cell<Option<Error>> = const { Cell::new(None) };
    /// Apart from it, since every thread of the program sets this, and it needs no destructor.
    static FORGOTTEN: Cell<bool> = const { Cell::new(false) };
}

/// Remembers how the last step of unwrapping went.
pub fn set(failure: Option<&Error>) {
    // A thread that is ending has no later call to tell.
    let _ = FAILURE.try_with(|place| place.set(failure.cloned()));
    FORGOTTEN.set(false);
}

/// As [`set`], and passes the result on.
#[cfg(host_methods)]
pub fn note<T>(result: Result<T>) -> Result<T> {
    set(result.as_ref().err());
    result
}

/// Takes a recipient to have failed until it is seen to succeed: libcrypto may give up without
/// asking its key, for lack of memory or over an originator's key of another type or curve.
#[cfg(host_methods)]
pub fn presume() {
    let detail = "no recipient is for this key, or the originator's key is of another kind";
    let failure = take().unwrap_or_else(|| crate::ops::Reason::Unwrap.because(detail));
    set(Some(&failure));
}

/// Makes sure that the last failure is never raised.
pub fn forget() {
    FORGOTTEN.set(true);
}

fn take() -> Option<Error> {
    let failure = FAILURE.try_with(Cell::take).ok()?;
    failure.filter(|_| !FORGOTTEN.get())
}

/// The random key that a decrypting cipher has made, until it is given a key.
#[derive(Clone, Default)]
pub struct StandIn(Option<Secret>);

impl StandIn {
    pub fn made(cipher: &Cipher, key: &[u8]) -> Self {
        Self((!cipher.encrypts()).then(|| Secret::new(key.to_vec())))
    }

    /// Raises the recipient's failure if `key` is the one that stands in for its key.
    pub fn refuse(&mut self, key: &[u8]) -> Result<()> {
        let Some(stand_in) = self.0.take() else {
            return Ok(());
        };
        match take() {
            Some(error) if stand_in.ct_eq(key).into() => Err(error),
            _ => Ok(()),
        }
    }
}
