//! BER values in memory, X.690.

use crate::error::{Limit, Malformed, Result};
use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use std::fmt::Write;

pub const BOOLEAN: u8 = 0x01;
pub const INTEGER: u8 = 0x02;
pub const BITS: u8 = 0x03;
pub const OCTETS: u8 = 0x04;
pub const NULL: u8 = 0x05;
pub const OID: u8 = 0x06;
pub const ENUMERATED: u8 = 0x0a;
pub const UTC_TIME: u8 = 0x17;
pub const GENERALIZED_TIME: u8 = 0x18;
pub const SEQUENCE: u8 = 0x30;
pub const SET: u8 = 0x31;
/// The bit of a tag that says that the value holds others.
pub const CONSTRUCTED: u8 = 0x20;

/// The most values of indefinite length inside one another.
pub const MAX_DEPTH: usize = 64;
/// The most items in a list: certificates, recipients, attributes.
pub const MAX_ITEMS: usize = 1024;

/// The most bytes in a tag number, which is then of 70 bits.
const MAX_TAG_NUMBER_LEN: usize = 10;

/// The tag `[number]` of a value that holds others.
pub const fn context(number: u8) -> u8 {
    0xa0 | number
}

/// The tag `[number]` of a value that holds bytes.
pub const fn primitive(number: u8) -> u8 {
    0x80 | number
}

/// A tag and a length, which is `None` in the indefinite form.
///
/// A tag number above 30 takes several bytes. CMS has none, but an unknown attribute may, and
/// then `tag` is the first byte, which equals no tag that we know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub tag: u8,
    pub len: Option<u64>,
}

impl Header {
    /// The most bytes that a header takes: a tag, its number, and a length of up to nine.
    pub const MAX_LEN: usize = 1 + MAX_TAG_NUMBER_LEN + 9;

    /// The mark that closes a value of indefinite length.
    pub const END: Self = Self {
        tag: 0,
        len: Some(0),
    };

    pub fn read(mut next: impl FnMut() -> Result<u8>) -> Result<Self> {
        let tag = next()?;
        if tag & 0x1f == 0x1f {
            skip_tag_number(&mut next)?;
        }
        let len = match next()? {
            0 => Some(0),
            _ if tag == 0 => return Err(Malformed::EndMark.into()),
            short @ 1..0x80 => Some(short.into()),
            0x80 if tag & CONSTRUCTED != 0 => None,
            long @ 0x81..=0x88 => {
                let push = |len: u64, _| next().map(|byte| len << 8 | u64::from(byte));
                Some((0x80..long).try_fold(0, push)?)
            }
            _ => return Err(Malformed::Header.into()),
        };
        Ok(Self { tag, len })
    }

    /// Reads one from the front of `bytes`.
    pub fn take(bytes: &mut &[u8]) -> Result<Self> {
        Self::read(|| Ok(*bytes.split_off_first().ok_or(Malformed::CutShort)?))
    }
}

/// Passes over a tag number in the long form of X.690 section 8.1.2.4.
fn skip_tag_number(next: &mut impl FnMut() -> Result<u8>) -> Result<()> {
    for _ in 0..MAX_TAG_NUMBER_LEN {
        if next()? < 0x80 {
            return Ok(());
        }
    }
    Err(Malformed::Header.into())
}

/// One value, borrowed from the bytes that hold it.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub tag: u8,
    /// The whole encoding, as it came.
    pub raw: &'a [u8],
    /// The contents, without the header and the end mark.
    pub body: &'a [u8],
}

impl<'a> Value<'a> {
    /// Reads bytes that are one value.
    pub fn whole(bytes: &'a [u8]) -> Result<Self> {
        let mut fields = Fields::new(bytes);
        let value = fields.any()?;
        fields.end().map(|()| value)
    }

    pub fn expect(self, tag: u8) -> Result<Self> {
        if self.tag == tag {
            return Ok(self);
        }
        Err(Malformed::Tag {
            found: self.tag,
            expected: tag,
        }
        .into())
    }

    pub fn fields(self) -> Fields<'a> {
        Fields::new(self.body)
    }

    /// The fields of what must be a SEQUENCE.
    pub fn sequence(self) -> Result<Fields<'a>> {
        self.expect(SEQUENCE).map(Self::fields)
    }

    /// The one value inside an explicit tag, or encoded in an OCTET STRING.
    pub fn inner(self) -> Result<Self> {
        Self::whole(self.body)
    }

    /// The items of a SET OF or SEQUENCE OF.
    pub fn items(self) -> Result<Vec<Self>> {
        let mut fields = self.fields();
        let mut items = Vec::new();
        while !fields.is_empty() {
            if items.len() == MAX_ITEMS {
                return Err(Limit::Items(MAX_ITEMS).into());
            }
            items.push(fields.any()?);
        }
        Ok(items)
    }

    /// An object identifier, dotted.
    pub fn oid(self) -> Result<String> {
        let mut arcs = Vec::new();
        let body = self.expect(OID)?.body;
        if body.len() > 128 || body.last().is_none_or(|last| *last >= 0x80) {
            return Err(Malformed::ObjectIdentifier.into());
        }
        for arc in body.split_inclusive(|byte| *byte < 0x80) {
            let push = |sum: u128, byte: &u8| Some(sum.checked_mul(128)? | u128::from(byte & 0x7f));
            let number = arc.iter().try_fold(0, push).filter(|_| arc[0] != 0x80);
            arcs.push(number.ok_or(Malformed::ObjectIdentifier)?);
        }
        let first = (arcs[0] / 40).min(2);
        arcs[0] -= 40 * first;
        let mut dotted = first.to_string();
        for arc in arcs {
            // Writing to a string cannot fail.
            _ = write!(dotted, ".{arc}");
        }
        Ok(dotted)
    }

    /// The bytes of a BIT STRING.
    pub fn bits(self) -> Result<&'a [u8]> {
        let bytes = self.expect(BITS)?.body.get(1..);
        Ok(bytes.ok_or(Malformed::Number)?)
    }

    /// Whether a BOOLEAN is true, whatever its tag.
    pub fn is_true(self) -> bool {
        self.body.iter().any(|byte| *byte != 0)
    }

    /// The bytes of an INTEGER without needless leading ones, so that equal numbers compare equal.
    pub fn integer(self) -> Result<&'a [u8]> {
        let mut bytes = self.expect(INTEGER)?.body;
        while let [0, 0..0x80, ..] | [0xff, 0x80..=0xff, ..] = bytes {
            bytes = &bytes[1..];
        }
        Ok(bytes)
    }

    /// A time in UTC, to the second.
    pub fn time(self) -> Result<Timestamp> {
        let read = || {
            let text = str::from_utf8(self.body).ok()?.strip_suffix('Z')?;
            let text = match self.tag {
                UTC_TIME if text < "50" => format!("20{text}"),
                UTC_TIME => format!("19{text}"),
                GENERALIZED_TIME => text.split('.').next()?.into(),
                _ => return None,
            };
            let digits = text.len() == 14 && text.bytes().all(|byte| byte.is_ascii_digit());
            let (date, time) = digits.then(|| text.split_at(8))?;
            let civil: DateTime = format!("{date}T{time}").parse().ok()?;
            // The last hours of 9999, which mean "for ever", lie past the largest time.
            Some(Offset::UTC.to_timestamp(civil).unwrap_or(Timestamp::MAX))
        };
        Ok(read().ok_or(Malformed::Time)?)
    }
}

/// Values that follow one another.
#[derive(Clone)]
pub struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The next value, of any type.
    pub fn any(&mut self) -> Result<Value<'a>> {
        if self.is_empty() {
            return Err(Malformed::MissingField.into());
        }
        let all = self.0;
        let mut rest = all;
        let mut header = Header::take(&mut rest)?;
        let tag = header.tag;
        let start = all.len() - rest.len();
        let indefinite = header.len.is_none();
        let mut depth = 0;
        loop {
            match header.len {
                _ if header == Header::END && depth == 0 => {
                    return Err(Malformed::EndMark.into());
                }
                _ if header == Header::END => depth -= 1,
                None if depth == MAX_DEPTH => return Err(Limit::Nesting(MAX_DEPTH).into()),
                None => depth += 1,
                Some(len) => {
                    let after = usize::try_from(len).ok().and_then(|len| rest.get(len..));
                    rest = after.ok_or(Malformed::CutShort)?;
                }
            }
            if depth == 0 {
                break;
            }
            header = Header::take(&mut rest)?;
        }
        let raw = &all[..all.len() - rest.len()];
        let body = &raw[start..raw.len() - 2 * usize::from(indefinite)];
        self.0 = rest;
        Ok(Value { tag, raw, body })
    }

    /// The next value, which must have this tag.
    pub fn take(&mut self, tag: u8) -> Result<Value<'a>> {
        self.any()?.expect(tag)
    }

    /// The next value, if it has this tag.
    pub fn optional(&mut self, tag: u8) -> Result<Option<Value<'a>>> {
        (self.0.first() == Some(&tag))
            .then(|| self.any())
            .transpose()
    }

    /// The items of the next value if it has this tag, or else none.
    pub fn list(&mut self, tag: u8) -> Result<Vec<Value<'a>>> {
        self.optional(tag)?.map_or(Ok(Vec::new()), Value::items)
    }

    /// The same, for a list inside an explicit tag.
    pub fn explicit_list(&mut self, tag: u8) -> Result<Vec<Value<'a>>> {
        (self.optional(tag)?).map_or(Ok(Vec::new()), |outer| outer.inner()?.items())
    }

    /// The OID of the next value, an `AlgorithmIdentifier`.
    pub fn algorithm(&mut self) -> Result<String> {
        self.take(SEQUENCE)?.fields().any()?.oid()
    }

    /// Checks that none is left.
    pub fn end(&self) -> Result<()> {
        let done = self.is_empty().then_some(());
        Ok(done.ok_or(Malformed::ExtraField)?)
    }
}
