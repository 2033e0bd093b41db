//! Messages as text: PEM under any label, bare Base64 and the body of an S/MIME part.
//!
//! Base64 is ASCII, and in any encoding of a text only zeros stand between ASCII characters, so
//! passing over zeros and high bytes reads UTF-16, byte-order marks and no-break spaces alike.

use crate::asn1::kind::Kind;
use crate::error::{Error, Malformed, Result};
use crate::sink::Sink;
use base64::Engine;
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD, STANDARD};
use std::io::{self, BufRead, Read};

/// A message begins within this many bytes of its file's start.
pub const WINDOW: usize = 64 << 10;

const LENIENT: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    NO_PAD.with_decode_allow_trailing_bits(true),
);

fn is_digit(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'+' || byte == b'/'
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
    digits: Vec<u8>,
    ready: Vec<u8>,
    taken: usize,
    escaped: bool,
    ended: bool,
}

impl<R: BufRead> Decoder<R> {
    pub fn new(source: R) -> Self {
        Self {
            source,
            digits: Vec::new(),
            ready: Vec::new(),
            taken: 0,
            escaped: false,
            ended: false,
        }
    }

    fn refill(&mut self) -> io::Result<()> {
        let text = self.source.fill_buf()?;
        let (mut used, mut padded) = (0, false);
        self.ended = text.is_empty();
        while used < text.len() && !padded && !self.ended {
            let rest = &text[used..];
            let run = rest.iter().position(|byte| !is_digit(*byte));
            match (rest[0], run.unwrap_or(rest.len())) {
                (0, _) => {}
                // As JSON writes line breaks and slashes.
                (b'n' | b'r', _) if self.escaped => self.escaped = false,
                (b'\\', _) => self.escaped = true,
                (b'=', _) => padded = true,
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
        let decoded = LENIENT.decode_vec(&self.digits[..whole], &mut self.ready);
        self.digits.drain(..whole);
        decoded.map_err(io::Error::other)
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
        let mut text = String::new();
        if !std::mem::replace(&mut self.begun, true) {
            text += "-----BEGIN CMS-----\n";
        }
        for line in self.waiting[..len].chunks(Self::LINE) {
            STANDARD.encode_string(line, &mut text);
            text.push('\n');
        }
        self.waiting.drain(..len);
        sink(text.as_bytes())
    }
}
