//! Messages as web services hand them out: in URL-safe Base64, in hexadecimal, or in Base64 twice.
//!
//! Such a file must hold nothing but its digits and white space, so no unsigned text can be in it.

use super::armour::{self, Decoder};
use crate::asn1::kind::Kind;
use crate::error::{Error, Malformed, Result};
use memchr::memmem;
use std::io::{self, BufRead, BufReader, Read};

/// How a message is written, if not in binary or in ordinary Base64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coding {
    /// Base64 with `-` and `_`, RFC 4648 section 5.
    UrlSafe,
    /// Two hexadecimal digits for each byte.
    Hex,
    /// The Base64 of a text in which the message's Base64 begins at this offset.
    Twice(u64),
}

/// White space, quotation marks, byte-order marks and the zeros of UTF-16.
fn is_blank(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b"\0\"\xef\xbb\xbf\xfe\xff".contains(&byte)
}

/// The digit of ordinary Base64 for one of either alphabet.
fn base64_digit(byte: u8) -> Option<u8> {
    match byte {
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        _ => (byte.is_ascii_alphanumeric() || b"+/=".contains(&byte)).then_some(byte),
    }
}

/// The kind and the coding of the message that a text begins with.
pub fn find(start: &[u8]) -> Option<(Kind, Coding)> {
    let first_bytes = |coding, len| {
        let mut bytes = Vec::new();
        _ = outer_layer(start, coding).take(len).read_to_end(&mut bytes);
        bytes
    };
    let kind = |coding| Some((Kind::of(&first_bytes(coding, 24))?, coding));
    // A message begins with 0x30, which is M in Base64. Base64 writes M as T, and a dash as L.
    match start.iter().find(|byte| !is_blank(**byte))? {
        b'3' => kind(Coding::Hex),
        b'M' if memchr::memchr2(b'-', b'_', start).is_some()
            && memmem::find(start, b"-----").is_none() =>
        {
            let is_bare = start
                .iter()
                .all(|byte| is_blank(*byte) || base64_digit(*byte).is_some());
            kind(Coding::UrlSafe).filter(|_| is_bare)
        }
        b'T' | b'L' => {
            let (at, kind) = armour::find(&first_bytes(Coding::UrlSafe, 512))?;
            Some((kind, Coding::Twice(at as u64)))
        }
        _ => None,
    }
}

/// The bytes of the message in a text.
pub fn decode<'a>(text: impl BufRead + 'a, coding: Coding) -> Result<Box<dyn BufRead + 'a>> {
    let mut outer = outer_layer(text, coding);
    let Coding::Twice(start) = coding else {
        return Ok(outer);
    };
    io::copy(&mut outer.by_ref().take(start), &mut io::sink()).map_err(Error::read)?;
    Ok(Box::new(Decoder::new(outer)))
}

fn outer_layer<'a>(text: impl BufRead + 'a, coding: Coding) -> Box<dyn BufRead + 'a> {
    let is_hex = coding == Coding::Hex;
    let digits = BufReader::new(Digits {
        text,
        is_hex,
        high_half: None,
    });
    match is_hex {
        true => Box::new(digits),
        false => Box::new(Decoder::new(digits)),
    }
}

/// Gives the bytes of hexadecimal, or the digits of ordinary Base64, and fails at any other text.
struct Digits<R> {
    text: R,
    is_hex: bool,
    high_half: Option<u8>,
}

impl<R: BufRead> Read for Digits<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let malformed = |how: Malformed| io::Error::other(Error::from(how));
        let mut count = 0;
        while count == 0 && !buffer.is_empty() {
            let text = self.text.fill_buf()?;
            if text.is_empty() {
                return self
                    .high_half
                    .map_or(Ok(0), |_| Err(malformed(Malformed::CutShort)));
            }
            let used = text.len().min(buffer.len());
            for byte in text[..used].iter().copied().filter(|byte| !is_blank(*byte)) {
                let digit = match self.is_hex {
                    true if byte == b':' => continue,
                    true => char::from(byte).to_digit(16).map(|digit| digit as u8),
                    false => base64_digit(byte),
                };
                let digit = digit.ok_or_else(|| malformed(Malformed::TrailingBytes))?;
                buffer[count] = match self.high_half.take() {
                    Some(high) => (high << 4) | digit,
                    None if self.is_hex => {
                        self.high_half = Some(digit);
                        continue;
                    }
                    None => digit,
                };
                count += 1;
            }
            self.text.consume(used);
        }
        Ok(count)
    }
}
