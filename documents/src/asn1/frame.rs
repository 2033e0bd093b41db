//! The frame of a message: fields, then content of any size, then more fields.
//!
//! Every type of message has that shape, so one reader and one writer stream them all.

use super::ber::{self, CONSTRUCTED, Fields, Header, MAX_DEPTH, OCTETS, SEQUENCE, Value, context};
use super::build;
use super::kind::Kind;
use crate::error::{Error, Limit, Malformed, Result, Unsupported};
use crate::sink::Sink;
use std::io::BufRead;

/// The most bytes in a message apart from its content.
pub const MAX_FIELDS: usize = 16 << 20;

/// Everything in a message that comes before its content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Head {
    pub kind: Kind,
    /// The fields, from the version on.
    pub fields: Vec<u8>,
    /// The encoded OID of the content's type.
    pub content_type: Vec<u8>,
    /// The `AlgorithmIdentifier` of the cipher; empty if the content is in the clear.
    pub cipher: Vec<u8>,
    pub has_content: bool,
}

impl Head {
    pub fn content_type(&self) -> Result<String> {
        Value::whole(&self.content_type)?.oid()
    }

    /// The fields that follow the version.
    pub fn after_version(&self) -> Result<Fields<'_>> {
        let mut fields = Fields::new(&self.fields);
        fields.take(ber::INTEGER).map(|_| fields)
    }
}

/// Reads a message from a stream, holding everything but the content in memory.
pub struct Reader<R> {
    source: R,
    position: u64,
    /// Where each open value ends, if its length is definite.
    open: Vec<Option<u64>>,
    /// The first header of the content.
    content: Option<Header>,
    room: usize,
}

/// Open values around a message's fields: `ContentInfo`, its `[0]`, and the message.
const AROUND_FIELDS: usize = 3;

impl<R: BufRead> Reader<R> {
    /// Reads up to the content.
    pub fn open(source: R) -> Result<(Head, Self)> {
        let mut reader = Self {
            source,
            position: 0,
            open: Vec::new(),
            content: None,
            room: MAX_FIELDS,
        };
        reader.head().map(|head| (head, reader))
    }

    fn head(&mut self) -> Result<Head> {
        self.enter_next(SEQUENCE)?;
        let oid = Value::whole(&self.field()?)?.oid()?;
        let kind = Kind::named(&oid).ok_or(Unsupported::MessageType(oid))?;
        self.enter_next(context(0))?;
        self.enter_next(SEQUENCE)?;
        // The content is in the first SEQUENCE that is not an algorithm.
        let mut algorithms = usize::from(matches!(kind, Kind::Digested | Kind::Authenticated));
        let mut fields = Vec::new();
        loop {
            let (header, raw) = self.required()?;
            match (header.tag, algorithms) {
                (SEQUENCE, 0) => break self.enter(header)?,
                (SEQUENCE, _) => algorithms -= 1,
                _ => {}
            }
            self.keep(header, &raw, &mut fields)?;
        }
        let content_type = self.field()?;
        let cipher = kind.is_encrypted().then(|| self.field()).transpose()?;
        if let Some((header, _)) = self.next()? {
            self.content = Some(match header.tag {
                tag if kind.is_encrypted() && tag | CONSTRUCTED == context(0) => Header {
                    tag: OCTETS | (tag & CONSTRUCTED),
                    ..header
                },
                tag if tag == context(0) => self.enter(header).and_then(|()| self.required())?.0,
                found => {
                    return Err(Malformed::Tag {
                        found,
                        expected: context(0),
                    }
                    .into());
                }
            });
        }
        Ok(Head {
            kind,
            fields,
            content_type,
            cipher: cipher.unwrap_or_default(),
            has_content: self.content.is_some(),
        })
    }

    /// Gives the content to `sink`, and returns the fields that follow it.
    pub fn finish(mut self, sink: Sink) -> Result<Vec<u8>> {
        if let Some(header) = self.content.take() {
            self.octets(header, sink)?;
        }
        self.close_to(AROUND_FIELDS)?;
        let mut tail = Vec::new();
        while let Some((header, raw)) = self.next()? {
            self.keep(header, &raw, &mut tail)?;
        }
        self.close_to(0)?;
        // What pads a PDF's signature, or what an editor adds.
        loop {
            let rest = self.source.fill_buf().map_err(Error::read)?;
            match rest.len() {
                0 => return Ok(tail),
                len if rest.iter().all(|byte| *byte <= b' ') => self.source.consume(len),
                _ => return Err(Malformed::TrailingBytes.into()),
            }
        }
    }

    /// An OCTET STRING, which may come in pieces, and those in pieces too.
    fn octets(&mut self, header: Header, sink: Sink) -> Result<()> {
        match (header.tag, header.len) {
            (OCTETS, Some(len)) => self.pass(len, sink),
            (tag, _) if tag == OCTETS | CONSTRUCTED => {
                self.enter(header)?;
                while let Some((piece, _)) = self.next()? {
                    self.octets(piece, sink)?;
                }
                Ok(())
            }
            (found, _) => Err(Malformed::Tag {
                found,
                expected: OCTETS,
            }
            .into()),
        }
    }

    /// The next header inside the innermost open value, with its bytes. At the value's end it
    /// closes the value instead.
    fn next(&mut self) -> Result<Option<(Header, Raw)>> {
        let end = self.open.last().copied();
        if end == Some(Some(self.position)) {
            self.open.pop();
            return Ok(None);
        }
        let mut raw = Raw::default();
        let header = Header::read(|| {
            self.pass(1, &mut |byte| {
                raw.bytes[raw.len] = byte[0];
                Ok(())
            })?;
            raw.len += 1;
            Ok(raw.bytes[raw.len - 1])
        })?;
        let reach = self.position.checked_add(header.len.unwrap_or(0));
        let bound = self.open.iter().rev().find_map(|end| *end);
        if reach.is_none_or(|reach| reach > bound.unwrap_or(u64::MAX)) {
            return Err(Malformed::Overrun.into());
        }
        match (header == Header::END, end) {
            (false, _) => Ok(Some((header, raw))),
            (true, Some(None)) => Ok(self.open.pop().and(None)),
            (true, _) => Err(Malformed::EndMark.into()),
        }
    }

    fn required(&mut self) -> Result<(Header, Raw)> {
        let next = self.next()?;
        Ok(next.ok_or(Malformed::MissingField)?)
    }

    fn enter(&mut self, header: Header) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(Limit::Nesting(MAX_DEPTH).into());
        }
        self.open.push(header.len.map(|len| self.position + len));
        Ok(())
    }

    fn enter_next(&mut self, tag: u8) -> Result<()> {
        match self.required()? {
            (header, _) if header.tag == tag => self.enter(header),
            _ => Err(Error::NotAMessage),
        }
    }

    fn close_to(&mut self, depth: usize) -> Result<()> {
        while self.open.len() > depth {
            if self.next()?.is_some() {
                return Err(Malformed::ExtraField.into());
            }
        }
        Ok(())
    }

    fn field(&mut self) -> Result<Vec<u8>> {
        let (header, raw) = self.required()?;
        let mut field = Vec::new();
        self.keep(header, &raw, &mut field).map(|()| field)
    }

    /// Appends the value that `header` begins to `kept`.
    fn keep(&mut self, header: Header, raw: &Raw, kept: &mut Vec<u8>) -> Result<()> {
        // Two bytes stand for the end mark of an indefinite length.
        let needed = header.len.unwrap_or(2).saturating_add(raw.len as u64);
        let left = (self.room as u64)
            .checked_sub(needed)
            .ok_or(Limit::Fields(MAX_FIELDS >> 20))?;
        self.room = left as usize;
        kept.extend(&raw.bytes[..raw.len]);
        if let Some(len) = header.len {
            return self.pass(len, &mut |bytes| {
                kept.extend_from_slice(bytes);
                Ok(())
            });
        }
        self.enter(header)?;
        while let Some((inner, raw)) = self.next()? {
            self.keep(inner, &raw, kept)?;
        }
        kept.extend([0, 0]);
        Ok(())
    }

    fn pass(&mut self, mut len: u64, sink: Sink) -> Result<()> {
        while len > 0 {
            let ready = self.source.fill_buf().map_err(Error::read)?;
            let count = len.min(ready.len() as u64);
            if count == 0 {
                return Err(Malformed::CutShort.into());
            }
            sink(&ready[..count as usize])?;
            self.source.consume(count as usize);
            self.position += count;
            len -= count;
        }
        Ok(())
    }
}

/// The bytes of a header.
#[derive(Default)]
struct Raw {
    bytes: [u8; Header::MAX_LEN],
    len: usize,
}

/// A message whose content is small enough to hold.
pub struct Whole {
    pub head: Head,
    pub content: Vec<u8>,
    pub tail: Vec<u8>,
}

impl Whole {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let (head, reader) = Reader::open(bytes)?;
        let mut content = Vec::new();
        let tail = reader.finish(&mut |piece| {
            content.extend_from_slice(piece);
            Ok(())
        })?;
        Ok(Self {
            head,
            content,
            tail,
        })
    }
}

/// The sizes that DER must state before the content.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub content: u64,
    pub tail: usize,
}

/// Writes a message whose content arrives a piece at a time.
pub struct Writer<'a> {
    sink: Sink<'a>,
    /// What is still to come, or `None` in BER.
    left: Option<Sizes>,
    /// Open values inside the message's fields.
    around_content: usize,
}

impl<'a> Writer<'a> {
    /// Writes up to the content: DER if the sizes are known, and BER if they are not.
    pub fn open(head: &Head, sizes: Option<Sizes>, sink: Sink<'a>) -> Result<Self> {
        let pieces = if sizes.is_some() { 0 } else { CONSTRUCTED };
        let tags = match (head.has_content, head.kind.is_encrypted()) {
            (false, _) => vec![],
            (true, false) => vec![OCTETS | pieces, context(0)],
            (true, true) => vec![ber::primitive(0) | pieces],
        };
        // From the inside out: the tag of each value, its first bytes, and whether the tail is in it.
        let holder = [&head.content_type[..], &head.cipher].concat();
        let oid = build::oid(head.kind.oid());
        let layers = tags.iter().map(|tag| (*tag, &[][..], false)).chain([
            (SEQUENCE, &holder[..], false),
            (SEQUENCE, &head.fields, true),
            (context(0), &[], true),
            (SEQUENCE, &oid, true),
        ]);
        let mut start = Vec::new();
        for (tag, first, with_tail) in layers {
            let known = (first.len() + start.len()) as u64;
            let len =
                |sizes: Sizes| known + sizes.content + u64::from(with_tail) * sizes.tail as u64;
            start = [&build::header(tag, sizes.map(len)), first, &start].concat();
        }
        sink(&start)?;
        Ok(Self {
            sink,
            left: sizes,
            around_content: tags.len() + 1,
        })
    }

    pub fn content(&mut self, piece: &[u8]) -> Result<()> {
        let len = piece.len() as u64;
        match &mut self.left {
            Some(left) => left.content = left.content.checked_sub(len).ok_or(Error::Changed)?,
            None if piece.is_empty() => {}
            None => (self.sink)(&build::header(OCTETS, Some(len)))?,
        }
        (self.sink)(piece)
    }

    pub fn finish(self, tail: &[u8]) -> Result<()> {
        let ends = |count| vec![0; 2 * count];
        match self.left {
            Some(left) if left.content == 0 && left.tail == tail.len() => (self.sink)(tail),
            Some(_) => Err(Error::Changed),
            None => (self.sink)(&[&ends(self.around_content), tail, &ends(AROUND_FIELDS)].concat()),
        }
    }
}
