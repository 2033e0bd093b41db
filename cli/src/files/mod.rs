//! The files that documents are read from and written to, a piece at a time. Everything here may
//! be used from many threads at once.

mod alongside;
mod beside;
mod draft;
mod input;
mod lock;
mod names;
mod output;
mod plan;
mod progress;

pub use alongside::alongside;
pub use beside::open_if_needed;
pub use draft::{Access, Draft};
pub use input::{Opened, standard_input};
pub use lock::Lock;
pub use names::*;
pub use output::{Output, Target};
pub use plan::Kept;
