//! A signature dictionary, ISO 32000-1 section 12.8.1.

use super::object::{Dictionary, Object};
use super::permissions::Permissions;
use super::reader::View;
use super::text;
use jiff::Timestamp;
use std::ops::Range;

/// What a signature dictionary holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Somebody's signature.
    Signature,
    /// A time stamp of the document, which has no signer.
    DocumentTimeStamp,
}

/// The encoding of `/Contents`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SubFilter {
    /// `adbe.pkcs7.detached`
    Pkcs7Detached,
    /// `ETSI.CAdES.detached`
    CadesDetached,
    /// `adbe.pkcs7.sha1`, whose message holds the SHA-1 of the signed bytes.
    Pkcs7Sha1,
    /// `ETSI.RFC3161`
    Rfc3161,
    /// The dictionary names none.
    Absent,
    /// Another one, of this name.
    Other(String),
}

/// Why a signature vouches for nothing, whatever its message says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The dictionary cannot be read, or lacks a well-formed `/ByteRange` or `/Contents`.
    #[error("the place of a signature holds a damaged one, or bytes that nobody signed")]
    Damaged,
    /// `/ByteRange` does not begin at 0, skip exactly `/Contents` and end within the file.
    #[error("a signature's byte range does not fit the file: bytes were added or removed")]
    Misfit,
    /// `/ByteRange` ends before the revision that holds the signature does.
    #[error("a signature's byte range does not cover its revision")]
    Incomplete,
    /// `/Contents`, which is not signed, is also a part of the document.
    #[error("the document refers into the place of a signature, which nobody signed")]
    ReferredInto,
}

/// A signature's message and the bytes that it signs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signed {
    /// The bytes before `/Contents`, from 0, and those after it.
    pub ranges: [Range<u64>; 2],
    /// The decoded `/Contents`, with its padding.
    pub contents: Vec<u8>,
    /// Whether the file is too damaged to show that nothing refers into the padding.
    pub padding_must_be_zero: bool,
}

impl Signed {
    /// Checks a dictionary's `/ByteRange` against its `/Contents`, in a file of `len` bytes.
    pub(super) fn read(dictionary: &Dictionary, len: u64) -> Result<Self, Fault> {
        let contents = dictionary.get("Contents");
        let contents = contents
            .text()
            .filter(|text| text.is_hex)
            .ok_or(Fault::Damaged)?;
        let range = byte_range(&dictionary.get("ByteRange")).ok_or(Fault::Damaged)?;
        let ranges = fit(range, len).ok_or(Fault::Misfit)?;
        if contents.span != (ranges[0].end..ranges[1].start) {
            return Err(Fault::Misfit);
        }
        Ok(Self {
            ranges,
            contents: contents.bytes.clone(),
            padding_must_be_zero: false,
        })
    }

    /// Where `/Contents` is written, with its brackets.
    pub(super) fn hole(&self) -> Range<u64> {
        self.ranges[0].end..self.ranges[1].start
    }

    pub(super) fn end(&self) -> u64 {
        self.ranges[1].end
    }

    /// Whether a value is this signature's dictionary, or a copy that a later revision wrote.
    pub(super) fn is_in(&self, value: &Object) -> bool {
        value.dictionary().is_some_and(|dictionary| {
            let ranges =
                byte_range(&dictionary.get("ByteRange")).and_then(|range| fit(range, u64::MAX));
            ranges.as_ref() == Some(&self.ranges)
                && dictionary
                    .get("Contents")
                    .text()
                    .is_some_and(|text| text.bytes == self.contents)
        })
    }
}

pub(super) fn byte_range(value: &Object) -> Option<[u64; 4]> {
    let items: &[Object; 4] = value.array()?.try_into().ok()?;
    let numbers: Option<Vec<u64>> = items.iter().map(Object::unsigned).collect();
    numbers?.try_into().ok()
}

/// The two spans of a `/ByteRange` that begins at 0, has a gap, and ends within `len` bytes.
pub(super) fn fit([first, start, end, rest]: [u64; 4], len: u64) -> Option<[Range<u64>; 2]> {
    let last = end.checked_add(rest)?;
    (first == 0 && start < end && last <= len).then_some([0..start, end..last])
}

/// Whether a signature field's value only keeps a place for a signature.
pub(super) fn is_unsigned(value: &Object) -> bool {
    let Some(dictionary) = value.dictionary() else {
        return value.is_null();
    };
    let contents = dictionary.get("Contents");
    let is_blank = contents
        .text()
        .is_some_and(|text| text.bytes.iter().all(|byte| *byte == 0));
    let range = byte_range(&dictionary.get("ByteRange"));
    (contents.is_null() || is_blank) && range.is_none_or(|range| range == [0; 4])
}

/// A signature or a document time stamp.
#[derive(Clone, Debug)]
pub struct Signature {
    /// Whether it is a signature or a time stamp.
    pub kind: Kind,
    /// How its message is encoded.
    pub sub_filter: SubFilter,
    /// The full name of its field, if it has one that can be read.
    pub field: Option<String>,
    /// `/M`, the time that the signer claims.
    pub claimed_time: Option<Timestamp>,
    /// What it signs, or why it signs nothing.
    pub signed: Result<Signed, Fault>,
    pub(super) permissions: Permissions,
}

impl Signature {
    /// Without a view, as in a file whose cross-reference is lost, references are not followed.
    pub(super) fn new(
        dictionary: &Dictionary,
        view: Option<View>,
        signed: Result<Signed, Fault>,
    ) -> Self {
        let get = |key: &str| match view {
            Some(view) => view.get(dictionary, key).unwrap_or_default(),
            None => dictionary.get(key),
        };
        let sub_filter = match get("SubFilter").name() {
            Some(b"adbe.pkcs7.detached") => SubFilter::Pkcs7Detached,
            Some(b"ETSI.CAdES.detached") => SubFilter::CadesDetached,
            Some(b"adbe.pkcs7.sha1") => SubFilter::Pkcs7Sha1,
            Some(b"ETSI.RFC3161") => SubFilter::Rfc3161,
            Some(other) => SubFilter::Other(text::name(other)),
            None => SubFilter::Absent,
        };
        let is_stamp = sub_filter == SubFilter::Rfc3161 || get("Type").is_name("DocTimeStamp");
        let is_encrypted = view.is_some_and(|view| view.revision().trailer.is_encrypted);
        let time = get("M");
        let time = time
            .text()
            .filter(|time| !is_encrypted && time.bytes.len() < 128);
        let mut permissions = Permissions::default();
        let is_read = view.is_some_and(|view| permissions.add_references(view, dictionary).is_ok());
        if !is_read && dictionary.has("Reference") {
            permissions.forbid_all();
        }
        Self {
            kind: if is_stamp {
                Kind::DocumentTimeStamp
            } else {
                Kind::Signature
            },
            sub_filter,
            field: None,
            claimed_time: time.and_then(|time| text::date(&time.bytes)),
            signed,
            permissions,
        }
    }

    /// Where its signed bytes end, unless it has a fault.
    pub(super) fn end(&self) -> Option<u64> {
        self.signed.as_ref().ok().map(Signed::end)
    }

    pub(super) fn is_in(&self, value: &Object) -> bool {
        self.signed.as_ref().is_ok_and(|signed| signed.is_in(value))
    }
}
