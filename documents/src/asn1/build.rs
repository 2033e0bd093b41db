//! Writing DER.

use super::ber::{GENERALIZED_TIME, INTEGER, NULL, OCTETS, OID, SEQUENCE, SET, UTC_TIME};
use jiff::Timestamp;

/// The tag and length of a value; `None` gives BER's indefinite form.
pub fn header(tag: u8, len: Option<u64>) -> Vec<u8> {
    match len {
        None => vec![tag, 0x80],
        Some(short @ 0..0x80) => vec![tag, short as u8],
        Some(long) => {
            let bytes = &long.to_be_bytes()[long.leading_zeros() as usize / 8..];
            [&[tag, 0x80 | bytes.len() as u8], bytes].concat()
        }
    }
}

/// A value made of these parts.
pub fn value(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [header(tag, Some(body.len() as u64)), body].concat()
}

pub fn sequence(fields: &[&[u8]]) -> Vec<u8> {
    value(SEQUENCE, fields)
}

/// A SET OF, in the order that DER asks for, with no item twice.
pub fn set(tag: u8, items: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let mut items: Vec<&[u8]> = items.iter().map(AsRef::as_ref).collect();
    items.sort_unstable();
    items.dedup();
    value(tag, &items)
}

pub fn octets(bytes: &[u8]) -> Vec<u8> {
    value(OCTETS, &[bytes])
}

/// An INTEGER below 128.
pub fn small(number: u8) -> Vec<u8> {
    vec![INTEGER, 1, number]
}

/// One of our own dotted OIDs.
pub fn oid(dotted: &str) -> Vec<u8> {
    value(OID, &[gostrs::formats::Oid::new_unwrap(dotted).as_bytes()])
}

/// An `AlgorithmIdentifier`. Its parameters are NULL, but for the digests and keys of 2012, which
/// have none (RFC 9215 sections 2 and 3).
pub fn algorithm(dotted: &str) -> Vec<u8> {
    let bare = ["1.2.643.7.1.1.1.", "1.2.643.7.1.1.2."]
        .iter()
        .any(|arc| dotted.starts_with(arc));
    sequence(&[&oid(dotted), if bare { &[] } else { &[NULL, 0] }])
}

/// An attribute with one value.
pub fn attribute(dotted: &str, only: &[u8]) -> Vec<u8> {
    sequence(&[&oid(dotted), &value(SET, &[only])])
}

/// A time, in the type that RFC 5652 section 11.3 gives to its year.
pub fn time(time: Timestamp) -> Vec<u8> {
    let text = time.strftime("%Y%m%d%H%M%SZ").to_string();
    match ("1950".."2050").contains(&text.as_str()) {
        true => value(UTC_TIME, &[&text.as_bytes()[2..]]),
        false => value(GENERALIZED_TIME, &[text.as_bytes()]),
    }
}
