//! Signatures in the parts of a file that no cross-reference describes.
//!
//! A signature that covers a damaged file to its last byte is as good as any other, since nothing
//! can have changed. It is found by its `/ByteRange`, which can be neither compressed nor encrypted.

use super::doubt::Parsed;
use super::limits::Limit;
use super::object::{Dictionary, Object};
use super::reader::Reader;
use super::signature::{Fault, Signature, Signed, byte_range, fit};
use super::syntax::{Parser, is_blank};
use std::ops::Range;

pub const HEADER: &[u8] = b"%PDF-";
const KEY: &[u8] = b"/ByteRange";
/// How far before its `/Contents` or `/ByteRange` a signature's object may begin.
const LOOK_BACK: u64 = 4096;

#[derive(Default)]
pub struct Salvage {
    pub signatures: Vec<Signature>,
    /// Whether a `/ByteRange` belongs to another PDF, inside this one.
    pub has_attachments: bool,
}

/// Searches from `start` on. Only past the last revision is a range that does not fit a signature.
pub fn search(reader: &Reader, mut start: u64) -> Parsed<Salvage> {
    let len = reader.source().len();
    let mut found = Salvage::default();
    let mut count = 0;
    loop {
        let Some(at) = reader.source().find(KEY, start..len, &reader.budget)? else {
            return Ok(found);
        };
        start = at + KEY.len() as u64;
        let range = value_in(reader, start..start + 512)?;
        let Some(range) = byte_range(&range).filter(|range| *range != [0; 4]) else {
            continue;
        };
        count += 1;
        Limit::Signatures.check(count)?;
        if let Some(ranges) = fit_at(reader, 0, range) {
            found.signatures.push(recover(reader, at, ranges)?);
        } else if is_attached(reader, at, range) {
            found.has_attachments = true;
        } else if at >= reader.revisions.end() {
            let misfit = Signature::new(&Dictionary::default(), None, Err(Fault::Misfit));
            found.signatures.push(misfit);
        }
    }
}

/// The value that begins the range, or null.
fn value_in(reader: &Reader, range: Range<u64>) -> Parsed<Object> {
    let mut source = reader.source();
    let value = Parser::new(&mut source, range, &reader.budget)?.value();
    Ok(value.unwrap_or_default())
}

/// The spans of a range whose gap is a `/Contents` of the PDF that begins at `base`.
fn fit_at(reader: &Reader, base: u64, range: [u64; 4]) -> Option<[Range<u64>; 2]> {
    let mut source = reader.source();
    let ranges = fit(range, source.len() - base)?;
    let hole = base + ranges[0].end..base + ranges[1].start;
    let mut before = source.read(hole.start.saturating_sub(128)..hole.start);
    while before.pop_if(|byte| is_blank(*byte)).is_some() {}
    let is_string =
        source.byte(hole.start) == Some(b'<') && source.byte(hole.end - 1) == Some(b'>');
    (is_string && before.ends_with(b"/Contents")).then_some(ranges)
}

fn is_attached(reader: &Reader, at: u64, range: [u64; 4]) -> bool {
    let header = reader.source().find_last(HEADER, at);
    // The first header is the file's own, though junk was put before it.
    let header = header.filter(|header| reader.source().find_last(HEADER, *header).is_some());
    header.is_some_and(|header| fit_at(reader, header, range).is_some())
}

fn recover(reader: &Reader, at: u64, ranges: [Range<u64>; 2]) -> Parsed<Signature> {
    let hole = ranges[0].end..ranges[1].start;
    let first = at.min(hole.start);
    let from = first.saturating_sub(LOOK_BACK);
    let header = memchr::memmem::rfind(&reader.source().read(from..first), b"obj");
    let start = header.map_or(first, |index| from + index as u64 + 3);
    let object = value_in(reader, start..ranges[1].end)?;
    let contents = value_in(reader, hole.clone())?;
    let contents = contents.text().filter(|text| text.span == hole);
    let signed = contents.ok_or(Fault::Damaged).map(|contents| Signed {
        ranges,
        contents: contents.bytes.clone(),
        padding_must_be_zero: true,
    });
    let is_its_own = signed.as_ref().is_ok_and(|signed| signed.is_in(&object));
    let dictionary = object.dictionary().filter(|_| is_its_own).cloned();
    Ok(Signature::new(
        &dictionary.unwrap_or_default(),
        None,
        signed,
    ))
}
