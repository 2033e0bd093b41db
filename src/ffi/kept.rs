//! A value that is made once and kept for the life of the process.

use crate::ops::Result;
use std::sync::{Mutex, OnceLock, PoisonError};

/// As [`OnceLock`], but a failure is not kept: the memory that was lacking may be there next time.
pub struct Kept<T> {
    value: OnceLock<T>,
    making: Mutex<()>,
}

impl<T> Kept<T> {
    /// One that has no value yet.
    #[expect(clippy::new_without_default, reason = "it is only ever a static")]
    pub const fn new() -> Self {
        Self {
            value: OnceLock::new(),
            making: Mutex::new(()),
        }
    }

    /// The value, if it has been made.
    pub fn get(&self) -> Option<&T> {
        self.value.get()
    }

    /// The value. Only one thread at a time tries to make it.
    pub fn get_or_make(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        let _making = self.making.lock().unwrap_or_else(PoisonError::into_inner);
        match self.value.get() {
            Some(value) => Ok(value),
            None => make().map(|value| self.value.get_or_init(|| value)),
        }
    }
}
