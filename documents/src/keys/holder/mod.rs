//! What holds CryptoPro's containers: a folder or a whole drive, a zip, or a registry export.
//! Each is read into memory, and only as far as it looks like keys and certificates.

mod drive;
mod entries;
mod registry;
mod zip;

pub use drive::{certificates_in, container_of, is_container};
pub use entries::{Holder, Loose};

use crate::error::Result;
use std::path::Path;

/// Reads a zip or a registry export, if the bytes are one.
pub fn from_file(bytes: &[u8]) -> Option<Result<Holder>> {
    let holder = zip::read(bytes).or_else(|| registry::read(bytes))?;
    Some(holder.map(Holder::tidy))
}

/// Reads the containers that lie anywhere under a folder.
pub fn from_folder(path: &Path) -> Result<Holder> {
    drive::read(path).map(Holder::tidy)
}
