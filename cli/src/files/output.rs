//! Where a result goes: a file that appears whole or not at all, or a stream.

use super::draft::{Access, Draft};
use super::names::{about, is_standard};
use crate::failure::Result;
use crate::terminal::Stream;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// Bytes that are gathered before a write.
const BUFFER: usize = 32 << 10;
/// A stream gets nothing of a result that fails within this many bytes.
const HELD_BACK: usize = 1 << 20;

/// An output that has been planned.
#[derive(Clone)]
pub struct Target {
    /// As the user gave it.
    pub name: PathBuf,
    /// The absolute path, unless it is the standard output, a pipe or a device.
    pub file: Option<PathBuf>,
    pub replace: bool,
}

impl Target {
    /// Whether it is the standard output, under any name.
    pub fn is_standard_output(&self) -> bool {
        let place = |path: &Path| {
            fs::metadata(path)
                .map(|found| (found.dev(), found.ino()))
                .ok()
        };
        let is_it = |own| place(&self.name) == Some(own);
        is_standard(&self.name) || place(Path::new("/dev/stdout")).is_some_and(is_it)
    }

    pub fn open(&self, access: Access) -> Result<Output> {
        let destination = match &self.file {
            Some(path) => Draft::new(path, access).map(Destination::Draft),
            None if is_standard(&self.name) => Stream::Out.open().map(Destination::Stream),
            None => File::options()
                .write(true)
                .open(&self.name)
                .map(Destination::Stream),
        };
        Ok(Output {
            target: self.clone(),
            destination: destination.map_err(about(&self.name))?,
            held: Vec::new(),
            has_written: false,
        })
    }
}

enum Destination {
    Draft(Draft),
    Stream(File),
}

/// An open output. Dropping it before [`Self::finish`] leaves no file, and forgets what it holds.
pub struct Output {
    target: Target,
    destination: Destination,
    held: Vec<u8>,
    has_written: bool,
}

impl Output {
    /// Whether bytes have gone where they cannot be taken back from.
    pub fn has_leaked(&self) -> bool {
        self.has_written && matches!(self.destination, Destination::Stream(_))
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_through(&[])?;
        let finished = match self.destination {
            Destination::Draft(draft) => draft.publish(self.target.replace),
            // Even an empty result must find a closed output.
            Destination::Stream(mut file) => file.write(&[]).map(drop),
        };
        finished.map_err(about(&self.target.name))
    }

    /// Writes what is held, and then these bytes.
    fn write_through(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = match &mut self.destination {
            Destination::Draft(draft) => &mut draft.file,
            Destination::Stream(file) => file,
        };
        self.has_written = true;
        let written = file
            .write_all(&self.held)
            .and_then(|()| file.write_all(bytes));
        self.held.clear();
        written
            .map_err(|error| io::Error::new(error.kind(), about(&self.target.name)(error).message))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let room = match self.destination {
            Destination::Stream(_) if !self.has_written => HELD_BACK,
            _ => BUFFER,
        };
        match self.held.len() + bytes.len() > room {
            true => self.write_through(bytes)?,
            false => self.held.extend_from_slice(bytes),
        }
        Ok(bytes.len())
    }

    /// Only [`Output::finish`] lets out what is held back.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
