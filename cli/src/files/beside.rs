//! The file beside a signature, which is needed only if the signature turns out to be detached.

use super::input::Opened;
use gostrs_documents::Input;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Opens the file at once if it is a regular one. Anything else is opened, or fails, only when it
/// is read, since opening a named pipe waits for a writer.
pub fn open_if_needed(path: &Path) -> Input<'static> {
    match path.is_file().then(|| Opened::new(path)) {
        Some(Ok(opened)) => opened.input,
        _ => Input::stream(Unopened {
            path: path.into(),
            file: None,
        })
        .with_spool(tempfile::tempfile),
    }
}

struct Unopened {
    path: PathBuf,
    file: Option<File>,
}

impl Read for Unopened {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.file {
            Some(file) => file.read(buffer),
            None => self.file.insert(File::open(&self.path)?).read(buffer),
        }
    }
}
