//! Opens a file or the standard input for the library.

use super::names::{about, is_standard};
use super::progress::Progress;
use crate::failure::Result;
use crate::language::say;
use gostrs_documents::{Error, Input};
use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;
use std::rc::Rc;

/// The standard input as a file. `io::stdin` would take a closed one for an empty one.
pub fn standard_input() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

/// An open file. It is opened once, since a named pipe gives its content only once. Reading its last
/// byte fails if it has been written to since.
pub struct Opened {
    pub input: Input<'static>,
    source: Rc<Source>,
}

impl Opened {
    pub fn new(path: &Path) -> Result<Self> {
        let source = Rc::new(Source::open(path).map_err(about(path))?);
        let reader = Reader {
            progress: Progress::new(source.size()),
            position: 0,
            source: source.clone(),
        };
        let input = match source.regular {
            Some(_) => Input::seekable(reader),
            None => Input::stream(reader).with_spool(|| {
                tempfile::tempfile().map_err(|error| {
                    io::Error::other(say!("temporary-copy", cause = error.to_string()))
                })
            }),
        };
        Ok(Self { input, source })
    }

    /// Its size, if it is a regular file, which can be read again.
    pub fn size(&self) -> Option<u64> {
        self.source.size()
    }
}

struct Source {
    file: File,
    /// How a regular file was when it was opened.
    regular: Option<Metadata>,
}

impl Source {
    fn open(path: &Path) -> io::Result<Self> {
        let mut file = if is_standard(path) {
            standard_input()?
        } else {
            File::open(path)?
        };
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::Error::other(say!("is-a-folder")));
        }
        let is_regular = match (metadata.is_file(), metadata.len()) {
            (false, _) => false,
            // Files in /proc have content and no size.
            (true, 0) => {
                let is_empty = file.read(&mut [0])? == 0;
                file.rewind().map(|()| is_empty)?
            }
            // Another program may have read the start of the standard input.
            (true, _) => !is_standard(path) || file.stream_position()? == 0,
        };
        Ok(Self {
            file,
            regular: is_regular.then_some(metadata),
        })
    }

    fn size(&self) -> Option<u64> {
        self.regular.as_ref().map(Metadata::len)
    }

    fn check_unchanged(&self) -> io::Result<()> {
        let state = |metadata: &Metadata| (metadata.len(), metadata.mtime(), metadata.mtime_nsec());
        match &self.regular {
            Some(then) if state(then) != state(&self.file.metadata()?) => {
                Err(io::Error::other(Error::Changed))
            }
            _ => Ok(()),
        }
    }
}

/// What the library reads through.
struct Reader {
    source: Rc<Source>,
    position: u64,
    progress: Progress,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match self.source.regular {
            Some(_) => self.source.file.read_at(buffer, self.position)?,
            None => (&self.source.file).read(buffer)?,
        };
        self.position += count as u64;
        if count == 0 || self.source.size().is_some_and(|size| self.position >= size) {
            self.source.check_unchanged()?;
        }
        self.progress.advance(count, self.position);
        Ok(count)
    }
}

/// The end is where it was when the file was opened, so every pass sees the same size.
impl Seek for Reader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self
                .source
                .size()
                .and_then(|size| size.checked_add_signed(step)),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
