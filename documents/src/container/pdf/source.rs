//! Random access to a file, or to a decoded stream, through a small window.

use super::doubt::Parsed;
use super::limits::Budget;
use memchr::memmem;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

const WINDOW: u64 = 4 << 10;
/// The largest piece in which a long range is searched or compared.
pub const PIECE: u64 = 256 << 10;

pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

/// A failed read looks like the end of the data. The error is kept for [`Source::finish`], so that
/// it is never taken for damage in the file.
pub struct Source<'a> {
    file: Option<&'a mut dyn ReadSeek>,
    len: u64,
    window: Vec<u8>,
    window_start: u64,
    error: Option<io::Error>,
}

impl<'a> Source<'a> {
    pub fn from_file(file: &'a mut dyn ReadSeek) -> io::Result<Self> {
        let mut source = Self::from_bytes(Vec::new());
        source.len = file.seek(SeekFrom::End(0))?;
        source.file = Some(file);
        Ok(source)
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Self {
        Self {
            file: None,
            len: bytes.len() as u64,
            window: bytes,
            window_start: 0,
            error: None,
        }
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// The first error of any read.
    pub fn finish(self) -> io::Result<()> {
        self.error.map_or(Ok(()), Err)
    }

    #[inline]
    pub fn byte(&mut self, at: u64) -> Option<u8> {
        let index = usize::try_from(at.wrapping_sub(self.window_start)).unwrap_or(usize::MAX);
        match self.window.get(index) {
            Some(byte) => Some(*byte),
            None => self.move_window(at),
        }
    }

    #[cold]
    fn move_window(&mut self, at: u64) -> Option<u8> {
        if at >= self.len {
            return None;
        }
        // The margin serves a reader that looks ahead and then steps back.
        let start = at.saturating_sub(64);
        self.window = self.read(start..start + WINDOW);
        self.window_start = start;
        self.window.get((at - start) as usize).copied()
    }

    /// The part of `range` that exists. The caller bounds its size.
    pub fn read(&mut self, range: Range<u64>) -> Vec<u8> {
        let end = range.end.min(self.len);
        let start = range.start.min(end);
        let Some(file) = &mut self.file else {
            return self.window[start as usize..end as usize].to_vec();
        };
        let mut bytes = vec![0; (end - start) as usize];
        let sought = file.seek(SeekFrom::Start(start));
        if let Err(error) = sought.and_then(|_| file.read_exact(&mut bytes)) {
            self.error.get_or_insert(error);
            bytes.clear();
        }
        bytes
    }

    /// Where `word` first stands wholly within `range`.
    pub fn find(&mut self, word: &[u8], range: Range<u64>, budget: &Budget) -> Parsed<Option<u64>> {
        let mut start = range.start;
        let mut step = 256;
        while start < range.end.min(self.len) {
            let piece = self.read(start..range.end.min(start + step + word.len() as u64));
            budget.spend(step)?;
            if let Some(index) = memmem::find(&piece, word) {
                return Ok(Some(start + index as u64));
            }
            start += step;
            step = PIECE.min(step * 2);
        }
        Ok(None)
    }

    /// Where `word` last stands wholly before `end`.
    pub fn find_last(&mut self, word: &[u8], mut end: u64) -> Option<u64> {
        let mut step = WINDOW;
        loop {
            let start = end.saturating_sub(step);
            if let Some(index) = memmem::rfind(&self.read(start..end), word) {
                return Some(start + index as u64);
            }
            if start == 0 {
                return None;
            }
            end = start + word.len() as u64;
            step = PIECE.min(step * 2);
        }
    }
}
