//! The limit on the work that one message can cause.

use crate::error::{Limit, Result};
use std::cell::Cell;

/// The most steps for one message. A step is a signature check, or a visit to a certificate.
const MAX_STEPS: usize = 8192;
/// Hashing so many bytes costs a step too.
const BYTES_PER_STEP: usize = 128 << 10;

/// Counts work, in bytes hashed. Once it runs out, searches find nothing more, so the caller must
/// call [`Budget::check`] before it relies on any result.
#[derive(Default)]
pub struct Budget(Cell<usize>);

impl Budget {
    /// Takes one step, and says whether it was allowed.
    pub fn step(&self) -> bool {
        self.signature_check(0)
    }

    /// Takes the steps of checking a signature over so many bytes, and says whether they were allowed.
    pub fn signature_check(&self, len: usize) -> bool {
        self.hashing(len.saturating_add(BYTES_PER_STEP)).is_ok()
    }

    /// Counts the hashing of so many bytes.
    pub fn hashing(&self, len: usize) -> Result<()> {
        self.0.set(self.0.get().saturating_add(len));
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        match self.0.get() / BYTES_PER_STEP > MAX_STEPS {
            true => Err(Limit::Steps(MAX_STEPS).into()),
            false => Ok(()),
        }
    }
}
