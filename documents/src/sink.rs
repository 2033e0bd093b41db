//! How content of any size is passed on, a piece at a time.

use crate::error::{Error, Result};
use std::io::Write;

/// A function that takes the next piece of some content.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// The sink that drops everything.
pub fn discard(_piece: &[u8]) -> Result<()> {
    Ok(())
}

/// The sink that writes to a caller's writer.
pub fn writing(mut writer: impl Write) -> impl FnMut(&[u8]) -> Result<()> {
    move |piece| writer.write_all(piece).map_err(Error::write)
}
