//! Decoding of the streams that the reader needs: cross-references, objects and validation data.

use super::doubt::{Doubt, Parsed};
use super::limits::{Budget, Limit};
use super::object::{Object, Stream};
use super::source::Source;
use flate2::bufread::ZlibDecoder;
use std::io::Read;

/// Decodes a stream, given its `/Filter` and `/DecodeParms` with their references followed.
pub fn decode(
    source: &mut Source,
    stream: &Stream,
    filter: &Object,
    parameters: &Object,
    budget: &Budget,
) -> Parsed<Vec<u8>> {
    // Some viewers take these for the short forms of the two keys.
    if stream.dictionary.lists("F") || stream.dictionary.lists("DP") {
        return Err(Doubt::Stream);
    }
    let len = stream.data.end - stream.data.start;
    Limit::Stream.check(len.try_into().unwrap_or(usize::MAX))?;
    budget.spend(len)?;
    let raw = source.read(stream.data.clone());
    let filter = only(filter)?;
    if filter.is_null() {
        return Ok(raw);
    }
    if !filter.is_name("FlateDecode") {
        return Err(Doubt::Stream);
    }
    let mut bytes = Vec::new();
    let mut decoder = ZlibDecoder::new(&raw[..]).take(Limit::Stream.most() as u64 + 1);
    let inflated = decoder.read_to_end(&mut bytes);
    budget.spend(bytes.len() as u64)?;
    inflated.map_err(|_| Doubt::Stream)?;
    Limit::Stream.check(bytes.len())?;
    let parameters = only(parameters)?;
    if parameters.is_null() {
        return Ok(bytes);
    }
    let parameters = parameters.dictionary().ok_or(Doubt::Stream)?;
    let setting = |key: &str, default: usize| match parameters.get(key) {
        Object::Null => Some(default),
        value => value.unsigned(),
    };
    let is_bytewise = setting("Colors", 1) == Some(1) && setting("BitsPerComponent", 8) == Some(8);
    match (setting("Predictor", 1), setting("Columns", 1)) {
        (Some(1), _) => Ok(bytes),
        (Some(10..=15), Some(columns @ 1..=0xffff)) if is_bytewise => undo_png(bytes, columns),
        _ => Err(Doubt::Stream),
    }
}

/// A value that may also be written as an array of one.
fn only(value: &Object) -> Parsed<Object> {
    match value.array() {
        None => Ok(value.clone()),
        Some([]) => Ok(Object::Null),
        Some([one]) => Ok(one.clone()),
        Some(_) => Err(Doubt::Stream),
    }
}

/// Undoes PNG's prediction, RFC 2083 section 6, in place.
fn undo_png(mut bytes: Vec<u8>, columns: usize) -> Parsed<Vec<u8>> {
    if !bytes.len().is_multiple_of(columns + 1) {
        return Err(Doubt::Stream);
    }
    let rows = bytes.len() / (columns + 1);
    for row in 0..rows {
        let input = row * (columns + 1);
        let method = bytes[input];
        for column in 0..columns {
            let at = row * columns + column;
            let before = |exists: bool, back: usize| if exists { bytes[at - back] } else { 0 };
            let left = before(column > 0, 1);
            let above = before(row > 0, columns);
            let predicted = match method {
                0 => 0,
                1 => left,
                2 => above,
                3 => left.midpoint(above),
                4 => paeth(left, above, before(row > 0 && column > 0, columns + 1)),
                _ => return Err(Doubt::Stream),
            };
            bytes[at] = bytes[input + 1 + column].wrapping_add(predicted);
        }
    }
    bytes.truncate(rows * columns);
    Ok(bytes)
}

fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(above) - i16::from(corner);
    let distance = |byte: &u8| (estimate - i16::from(*byte)).abs();
    [left, above, corner]
        .into_iter()
        .min_by_key(distance)
        .unwrap_or(left)
}
