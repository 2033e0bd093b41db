//! Why this thread's last CMS recipient yielded no key.
//!
//! When no recipient yields a key, CMS and PKCS#7 drop the error and decrypt under a random key,
//! to hide RSA's padding oracle. A stream cipher would then give garbage and success. The GOST
//! wraps carry a MAC and have no such oracle, so the error is kept here, and the content cipher
//! raises it when it is handed the random key that it has just made.
//!
//! A failure that no cipher took must not last until a message for an RSA key, where raising it
//! would be that oracle. So the bridge calls [`forget`] whenever a message may have ended.

use crate::ops::{Error, Result};
use std::cell::Cell;

thread_local! {
    static FAILURE: Cell<Option<Error>> = const { Cell::new(None) };
    /// Apart from it, since every thread of the program sets this, and it needs no destructor.
    static FORGOTTEN: Cell<bool> = const { Cell::new(false) };
}

/// Remembers how a step of unwrapping went, and passes it on.
pub fn note<T>(result: Result<T>) -> Result<T> {
    // A thread that is ending has no later call to tell.
    let _ = FAILURE.try_with(|failure| failure.set(result.as_ref().err().cloned()));
    FORGOTTEN.set(false);
    result
}

/// Makes sure that the last failure is never raised.
pub fn forget() {
    FORGOTTEN.set(true);
}

pub(in crate::ops) fn take() -> Option<Error> {
    FAILURE
        .try_with(Cell::take)
        .ok()?
        .filter(|_| !FORGOTTEN.get())
}
