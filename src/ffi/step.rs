//! A change to libcrypto's global state that is made once in a process.

use super::kept::Kept;
use super::{abi, error, sys};
use crate::ops::{Reason, Result};
use std::ptr;

/// Whether OpenSSL may be asked for an object, which loads the default config.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lookup {
    /// The default config is loaded first, unless it was.
    Allowed,
    /// An object that was defined before keeps its name, but its OID leads to ours.
    Avoided,
}

/// It is tried again only if libcrypto failed, as it does for lack of memory.
pub struct Step {
    done: Kept<()>,
    change: fn(Lookup) -> Result<()>,
}

impl Step {
    /// One that is still to be taken.
    pub const fn new(change: fn(Lookup) -> Result<()>) -> Self {
        let done = Kept::new();
        Self { done, change }
    }

    /// Whether it is still to be taken.
    pub fn is_due(&self) -> bool {
        self.done.get().is_none()
    }

    /// Makes the change unless it was made, and leaves nothing on the error queue.
    pub fn take(&self, lookup: Lookup) {
        if !self.is_due() {
            return;
        }
        error::quietly(|| {
            if lookup == Lookup::Allowed {
                // The change would do this, and the config may load this module and take the step.
                // SAFETY: NULL means no settings.
                unsafe { sys::OPENSSL_init_crypto(abi::OPENSSL_INIT_LOAD_CONFIG, ptr::null()) };
            }
            _ = self.done.get_or_make(|| match (self.change)(lookup) {
                Err(error) if error.reason == Reason::Host => Err(error),
                _ => Ok(()),
            });
        });
    }
}
