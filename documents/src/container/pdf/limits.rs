//! The limits that bound the memory and the time that a file can take.

pub use crate::error::PdfLimit as Limit;
use std::cell::Cell;

/// A step is about one byte parsed, searched or inflated.
const STEPS_PER_BYTE: u64 = 32;

/// The steps that are left. Every loop over the file's data pays here, so the time is linear in the
/// file's size however its objects overlap or refer to each other.
pub struct Budget(Cell<u64>);

impl Budget {
    pub fn for_file(len: u64) -> Self {
        let steps = len.saturating_mul(STEPS_PER_BYTE);
        Self(Cell::new(steps.saturating_add(Limit::Work.most() as u64)))
    }

    pub fn spend(&self, steps: u64) -> Result<(), Limit> {
        self.0.set(self.0.get().saturating_sub(steps));
        (self.0.get() > 0).then_some(()).ok_or(Limit::Work)
    }
}
