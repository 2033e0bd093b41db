//! Keys and certificates as Windows tools, mail and web portals save them.

use crate::container::armour;
use crate::error::SavedError;
use der::asn1::AnyRef;
use der::{Decode, Reader, SliceReader};
use zeroize::Zeroizing;

type Bytes = Zeroizing<Vec<u8>>;

const SEQUENCE: u8 = 0x30;
/// The length byte of BER's indefinite form, which PFX and PKCS#7 files may have.
const INDEFINITE: u8 = 0x80;
const BEGIN: &[u8] = b"-BEGIN ";
const END: &[u8] = b"-END ";

/// Every ASN.1 value in a file. Labels are not returned, since tools get them wrong.
pub fn values(file: &[u8]) -> Result<Vec<Bytes>, SavedError> {
    if let Some(values) = binary(file) {
        return Ok(values);
    }
    let text = narrow(file);
    if find(&text, BEGIN).or(find(&text, END)).is_some() {
        return blocks(&text);
    }
    bare(&text).ok_or(SavedError::Unknown)
}

/// One or more values, and after them nothing but padding.
fn binary(mut bytes: &[u8]) -> Option<Vec<Bytes>> {
    if bytes.starts_with(&[SEQUENCE, INDEFINITE]) {
        return Some(vec![bytes.to_vec().into()]);
    }
    let mut values = Vec::new();
    while bytes.first() == Some(&SEQUENCE) {
        let mut reader = SliceReader::new(bytes).ok()?;
        AnyRef::decode(&mut reader).ok()?;
        let (value, rest) = bytes.split_at(reader.position().try_into().ok()?);
        values.push(value.to_vec().into());
        bytes = rest;
    }
    (!values.is_empty() && bytes.iter().all(|byte| *byte <= b' ')).then_some(values)
}

/// The ASCII of a text in UTF-8, UTF-16, UTF-32 or a code page. Base64 and its headers are ASCII,
/// and whatever the encoding, all that stands between their characters is zeros.
fn narrow(file: &[u8]) -> Bytes {
    let mut text = Bytes::new(Vec::with_capacity(file.len()));
    let mut bytes = file.iter().filter(|byte| **byte != 0).peekable();
    while let Some(byte) = bytes.next() {
        // A line break as JSON and environment files write it.
        let escaped = *byte == b'\\' && bytes.next_if(|next| matches!(next, b'n' | b'r')).is_some();
        text.push(match byte {
            _ if escaped => b'\n',
            b'\r' => b'\n',
            0x80.. => b' ',
            _ => *byte,
        });
    }
    text
}

fn blocks(mut text: &[u8]) -> Result<Vec<Bytes>, SavedError> {
    let mut values = Vec::new();
    for block in 1.. {
        let (begin, end) = match (find(text, BEGIN), find(text, END)) {
            (None, None) => break,
            (Some(begin), Some(end)) if begin + BEGIN.len() <= end => (begin + BEGIN.len(), end),
            (Some(_), None) => return Err(SavedError::Unended(block)),
            _ => return Err(SavedError::Unbegun(block)),
        };
        let inside = &text[begin..end];
        if find(inside, BEGIN).is_some() {
            return Err(SavedError::Unended(block));
        }
        if find(inside, b"Proc-Type:").is_some() {
            return Err(SavedError::Encrypted(block));
        }
        let mut parts = inside.split(|byte| *byte == b'-');
        let body = parts.by_ref().skip(1).find(|part| !part.is_empty());
        let read = body
            .filter(|_| parts.all(<[u8]>::is_empty))
            .and_then(base64);
        values.extend(read.ok_or(SavedError::Damaged(block))?);
        text = &text[end + END.len()..];
    }
    Ok(values)
}

/// Base64 with no header, less any lines of text above it.
fn bare(text: &[u8]) -> Option<Vec<Bytes>> {
    let is_first = |line: &&[u8]| {
        let line = line.trim_ascii();
        line.len() >= 16 && line[0] == b'M' && line.iter().all(|byte| !b" .,:".contains(byte))
    };
    let lines = text.split_inclusive(|byte| *byte == b'\n');
    let above: usize = lines
        .take_while(|line| !is_first(line))
        .map(<[u8]>::len)
        .sum();
    base64(text).or_else(|| base64(&text[above..]))
}

fn base64(text: &[u8]) -> Option<Vec<Bytes>> {
    binary(&armour::decode(text)?)
}

fn find(text: &[u8], word: &[u8]) -> Option<usize> {
    text.windows(word.len()).position(|window| window == word)
}
