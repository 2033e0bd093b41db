//! The caller's bytes, which come from a stream or from something that can seek.

use super::armour::WINDOW;
use crate::error::{Error, Limit, Result};
use crate::sink::Sink;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;

/// Bytes read at a time: few enough to stay in the processor's cache.
const PIECE: u64 = 128 << 10;
/// The most bytes of a stream that are copied into memory when the caller gives no spool.
const MAX_IN_MEMORY: u64 = 256 << 20;

/// The range that stands for a whole input.
pub const ALL: Range<u64> = 0..u64::MAX;

/// A reader that can seek.
pub trait ReadSeek: Read + Seek {}

impl<T: Read + Seek> ReadSeek for T {}

type Spool<'a> = Box<dyn FnOnce(&mut dyn Read) -> io::Result<Box<dyn ReadSeek + 'a>> + 'a>;

enum Source<'a> {
    Stream(Box<dyn Read + 'a>),
    Seekable(Box<dyn ReadSeek + 'a>),
    /// A stream that has been read.
    Spent,
}

/// A document or a message of any size.
///
/// Most jobs read their input once, a piece at a time, so any reader serves. A PDF, signed mail and
/// a signature that gains a signer are read more than once. A stream of those is first copied: into
/// memory, up to 256 MiB, or into what [`Input::with_spool`] gives.
pub struct Input<'a> {
    source: Source<'a>,
    spool: Option<Spool<'a>>,
    /// The first bytes, once they have been looked at.
    start: Option<Vec<u8>>,
}

impl<'a> Input<'a> {
    /// Input that can be read only once, such as a pipe or a socket.
    pub fn stream(reader: impl Read + 'a) -> Self {
        Self::new(Source::Stream(Box::new(reader)))
    }

    /// Input that can be read again, such as a file. All of it counts, from offset 0, and it must
    /// not change while a job runs.
    pub fn seekable(reader: impl Read + Seek + 'a) -> Self {
        Self::new(Source::Seekable(Box::new(reader)))
    }

    /// Input that is in memory.
    pub fn bytes(bytes: &'a [u8]) -> Self {
        Self::seekable(Cursor::new(bytes))
    }

    /// Says where to copy a stream that must be read twice. `create` gives an empty temporary file.
    pub fn with_spool<F: Read + Write + Seek + 'a>(
        mut self,
        create: impl FnOnce() -> io::Result<F> + 'a,
    ) -> Self {
        self.spool = Some(Box::new(|stream| {
            let mut copy = create()?;
            io::copy(stream, &mut copy)?;
            Ok(Box::new(copy))
        }));
        self
    }

    fn new(source: Source<'a>) -> Self {
        Self {
            source,
            spool: None,
            start: None,
        }
    }

    /// Copies a stream, so that the input can be given to several jobs.
    pub fn make_rereadable(&mut self) -> Result<()> {
        self.random_access().map(drop)
    }

    /// The input's size, unless it is a stream.
    pub(crate) fn size(&mut self) -> Result<Option<u64>> {
        match &mut self.source {
            Source::Seekable(file) => file.seek(SeekFrom::End(0)).map(Some).map_err(Error::read),
            _ => Ok(None),
        }
    }

    /// The first [`WINDOW`] bytes, which tell the format. They are not consumed.
    pub(crate) fn start(&mut self) -> Result<&[u8]> {
        if self.start.is_none() {
            let room = self.size()?.unwrap_or(0).min(WINDOW as u64);
            let mut start = Vec::with_capacity(room as usize);
            let read = match &mut self.source {
                Source::Stream(stream) => stream.take(WINDOW as u64).read_to_end(&mut start),
                Source::Seekable(file) => {
                    (file.rewind()).and_then(|()| file.take(room).read_to_end(&mut start))
                }
                Source::Spent => return Err(Error::Spent),
            };
            read.map_err(Error::read)?;
            self.start = Some(start);
        }
        Ok(self.start.as_deref().unwrap_or_default())
    }

    /// The input as something to move about in. A stream is copied for this.
    pub(crate) fn random_access(&mut self) -> Result<&mut Box<dyn ReadSeek + 'a>> {
        if !matches!(self.source, Source::Seekable(_)) {
            let mut stream = self.take_stream(0)?;
            self.source = Source::Seekable(match self.spool.take() {
                Some(spool) => spool(&mut stream).map_err(Error::read)?,
                None => Box::new(copy_to_memory(stream)?),
            });
        }
        match &mut self.source {
            Source::Seekable(file) => Ok(file),
            _ => Err(Error::Spent),
        }
    }

    /// The whole stream from an offset within its first bytes.
    fn take_stream(&mut self, offset: u64) -> Result<impl Read + use<'a>> {
        let Source::Stream(stream) = std::mem::replace(&mut self.source, Source::Spent) else {
            return Err(Error::Spent);
        };
        let mut start = Cursor::new(self.start.take().unwrap_or_default());
        start.set_position(offset);
        Ok(start.chain(stream))
    }

    /// A reader of these bytes. A stream gives only one, which must begin within [`Self::start`].
    pub(crate) fn range(&mut self, range: Range<u64>) -> Result<Box<dyn BufRead + '_>> {
        let Some(size) = self.size()? else {
            let stream = self.take_stream(range.start)?;
            return Ok(Box::new(BufReader::with_capacity(PIECE as usize, stream)));
        };
        let len = range.end.min(size).saturating_sub(range.start);
        let file = self.random_access()?;
        file.seek(SeekFrom::Start(range.start))
            .map_err(Error::read)?;
        Ok(Box::new(BufReader::with_capacity(
            len.clamp(1, PIECE) as usize,
            file.take(len),
        )))
    }

    /// Gives these bytes to `sink`, a piece at a time.
    pub(crate) fn stream_to(&mut self, range: Range<u64>, sink: Sink) -> Result<()> {
        let mut reader = self.range(range)?;
        loop {
            let piece = match reader.fill_buf() {
                Ok([]) => return Ok(()),
                Ok(piece) => piece,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(Error::read(error)),
            };
            let len = piece.len();
            sink(piece)?;
            reader.consume(len);
        }
    }

    /// These bytes, or fewer at the input's end. The caller keeps the range small.
    pub(crate) fn read_range(&mut self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.make_rereadable()?;
        self.range(range)?
            .read_to_end(&mut bytes)
            .map_err(Error::read)?;
        Ok(bytes)
    }
}

fn copy_to_memory(stream: impl Read) -> Result<Cursor<Vec<u8>>> {
    let mut bytes = Vec::new();
    stream
        .take(MAX_IN_MEMORY + 1)
        .read_to_end(&mut bytes)
        .map_err(Error::read)?;
    match bytes.len() as u64 > MAX_IN_MEMORY {
        true => Err(Limit::Stream((MAX_IN_MEMORY >> 20) as usize).into()),
        false => Ok(Cursor::new(bytes)),
    }
}
