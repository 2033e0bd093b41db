//! The one reader of Base64, for messages and keys: PEM under any label, bare Base64 and the body
//! of an S/MIME part.
//!
//! Base64 is ASCII, and in any encoding of a text only zeros stand between ASCII characters, so
//! passing over zeros and high bytes reads UTF-16, byte-order marks and no-break spaces alike.

use crate::asn1::kind::Kind;
use crate::error::{Error, Malformed, Result};
use crate::sink::{Sink, writing};
use gostrs::formats::pem;
use gostrs::ops::Secret;
use std::io::{self, BufRead, Read, Write};

/// A message begins within this many bytes of its file's start.
pub const WINDOW: usize = 64 << 10;

/// It has no branch and no table, since the digits may be those of a private key.
fn is_digit(byte: u8) -> bool {
    let is_letter = (byte | 0x20).wrapping_sub(b'a') < 26;
    // A slash comes just before the ten figures.
    is_letter | (byte.wrapping_sub(b'/') < 11) | (byte == b'+')
}

/// How many digits the text begins with.
fn count_digits(text: &[u8]) -> usize {
    let all_digits = |block: &&[u8; 16]| block.iter().fold(true, |all, byte| all & is_digit(*byte));
    let blocks = 16 * text.as_chunks().0.iter().take_while(all_digits).count();
    blocks
        + text[blocks..]
            .iter()
            .take_while(|byte| is_digit(**byte))
            .count()
}

/// Makes room in a buffer without leaving a copy of it behind.
fn reserve(buffer: &mut Secret, more: usize) {
    if buffer.capacity() - buffer.len() < more {
        let mut larger = Secret::new(Vec::with_capacity(buffer.len() + more + 4));
        larger.extend_from_slice(buffer);
        *buffer = larger;
    }
}

/// Decodes a text that is nothing but Base64 and what [`Decoder`] passes over.
pub fn decode(text: &[u8]) -> Option<Secret> {
    let mut decoder = Decoder::new(text);
    let mut bytes = Secret::new(Vec::with_capacity(text.len()));
    while !decoder.source.is_empty() {
        decoder.refill().ok().filter(|()| !decoder.ended)?;
        bytes.extend_from_slice(&decoder.ready);
    }
    decoder.refill().ok()?;
    bytes.extend_from_slice(&decoder.ready);
    decoder.digits.is_empty().then_some(bytes)
}

/// What editors and mail programs put among the digits.
fn is_filler(byte: u8) -> bool {
    byte <= b' ' || byte >= 0x80 || byte == b'>'
}

/// Where the Base64 of a message begins in a text, and the message's kind.
pub fn find(text: &[u8]) -> Option<(usize, Kind)> {
    let mut before = [b' '; 2];
    let wide = text.starts_with(&[0xff, 0xfe]) || text.starts_with(&[0xfe, 0xff]);
    for (at, byte) in text
        .iter()
        .copied()
        .enumerate()
        .filter(|(_, byte)| *byte != 0)
    {
        // An archive may hold a message, and is none.
        if !wide && byte < b' ' && !byte.is_ascii_whitespace() {
            break;
        }
        // A SEQUENCE begins with M, and a line break may be written `\n`.
        if byte == b'M' && (!is_digit(before[1]) || before[0] == b'\\') {
            let mut start = Vec::new();
            let near = &text[at..text.len().min(at + 256)];
            _ = Decoder::new(near).take(24).read_to_end(&mut start);
            let ends_a_line = b"\r\n-\"'".contains(&before[1]) || before[0] == b'\\';
            let is_inside = follows_digits(&text[..at]) && ends_a_line;
            if let Some(kind) = Kind::of(&start).filter(|_| !is_inside) {
                return Some((at, kind));
            }
        }
        before = [before[1], byte];
    }
    None
}

/// Whether the text ends with a line of Base64, so that what follows is the middle of something
/// else, such as a PFX.
fn follows_digits(text: &[u8]) -> bool {
    let backwards = text.iter().rev().filter(|byte| **byte != 0);
    let line = backwards.take(80).skip_while(|byte| b"\r\n".contains(byte));
    line.take_while(|byte| is_digit(**byte)).count() >= 60
}

/// Decodes Base64 up to the first character that cannot be in it.
pub struct Decoder<R> {
    source: R,
    digits: Secret,
    ready: Secret,
    taken: usize,
    escaped: bool,
    ended: bool,
}

impl<R: BufRead> Decoder<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            digits: Secret::default(),
            ready: Secret::default(),
            taken: 0,
            escaped: false,
            ended: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let text = self.source.fill_buf()?;
        reserve(&mut self.digits, text.len());
        let mut used = 0;
        let mut padded = false;
        self.ended = text.is_empty();
        while used < text.len() && !padded && !self.ended {
            let rest = &text[used..];
            let run = count_digits(rest);
            // Only the first byte after a backslash is compared with letters.
            let is_line_break = self.escaped && matches!(rest[0], b'n' | b'r');
            match (rest[0], run) {
                // As JSON writes line breaks and slashes.
                _ if is_line_break => self.escaped = false,
                (0, 0) => {}
                (b'\\', 0) => self.escaped = true,
                (b'=', 0) => padded = true,
                (other, 0) => self.ended = !is_filler(other),
                (_, run) => {
                    self.digits.extend_from_slice(&rest[..run]);
                    (self.escaped, used) = (false, used + run - 1);
                }
            }
            used += 1;
        }
        self.source.consume(used);
        let whole = match padded || self.ended {
            true if self.digits.len() % 4 != 1 => self.digits.len(),
            _ => self.digits.len() / 4 * 4,
        };
        self.ready.clear();
        self.taken = 0;
        reserve(&mut self.ready, whole + 3);
        self.ready.extend(self.digits.drain(..whole));
        let decoded = pem::decode_digits(&mut self.ready);
        decoded.ok_or_else(|| io::Error::other(Error::from(Malformed::CutShort)))
    }

    /// A second message would be taken as checked with the first.
    fn refuse_another(&mut self) -> io::Result<()> {
        let mut rest = Vec::new();
        (&mut self.source)
            .take(WINDOW as u64)
            .read_to_end(&mut rest)?;
        match find(&rest) {
            Some(_) => Err(io::Error::other(Error::from(Malformed::SeveralMessages))),
            None => Ok(()),
        }
    }
}

impl<R: BufRead> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.taken == self.ready.len() && !self.ended {
            self.refill()?;
        }
        let count = (&self.ready[self.taken..]).read(buffer)?;
        self.taken += count;
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.ready.len() && !self.ended {
            self.refill()?;
        }
        if self.taken == self.ready.len() {
            self.refuse_another()?;
        }
        Ok(&self.ready[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

/// Writes a message as PEM, RFC 7468 section 9.
#[derive(Default)]
pub struct Encoder {
    /// Less than a line.
    waiting: Vec<u8>,
    begun: bool,
}

impl Encoder {
    /// Bytes in a line of 64 digits.
    const LINE: usize = 48;

    pub fn write(&mut self, bytes: &[u8], sink: Sink) -> Result<()> {
        self.waiting.extend_from_slice(bytes);
        self.lines(self.waiting.len() / Self::LINE * Self::LINE, sink)
    }

    pub fn finish(mut self, sink: Sink) -> Result<()> {
        self.lines(self.waiting.len(), sink)?;
        sink(b"-----END CMS-----\n")
    }

    fn lines(&mut self, len: usize, sink: Sink) -> Result<()> {
        let mut text = Vec::with_capacity(len * 3 / 2 + 32);
        if !std::mem::replace(&mut self.begun, true) {
            text.extend(b"-----BEGIN CMS-----\n");
        }
        pem::push_lines(&mut text, &self.waiting[..len]);
        self.waiting.drain(..len);
        sink(&text)
    }
}

/// The form in which a message is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Binary.
    #[default]
    Der,
    /// Base64 between `BEGIN CMS` and `END CMS` lines.
    Pem,
}

impl Encoding {
    /// Writes the bytes that `produce` gives, in this form.
    pub(crate) fn write(
        self,
        output: impl Write,
        produce: impl FnOnce(Sink) -> Result<()>,
    ) -> Result<()> {
        let sink: Sink = &mut writing(output);
        if self == Self::Der {
            return produce(sink);
        }
        let mut encoder = Encoder::default();
        produce(&mut |bytes| encoder.write(bytes, sink))?;
        encoder.finish(sink)
    }
}
