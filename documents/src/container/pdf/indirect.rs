//! An indirect object as it is written in the file: `12 0 obj`, a value or a stream, and `endobj`.

use super::doubt::{Doubt, Parsed};
use super::limits::Budget;
use super::object::{Dictionary, Id, Object, Stream};
use super::source::Source;
use super::syntax::{Parser, is_blank};
use std::ops::Range;
use std::rc::Rc;

pub struct Indirect {
    pub id: Id,
    pub object: Object,
    /// Every byte that a viewer may take for a part of the object.
    pub span: Range<u64>,
    /// Where the keyword `obj` ends.
    pub header_end: u64,
}

/// An object that is read but for a stream's data, whose length may be another object.
pub struct Head {
    found: Indirect,
    /// Where a stream's data begins, and whether a proper line end comes before it.
    data_start: Option<(u64, bool)>,
    limit: u64,
}

impl Head {
    /// Reads the object that begins `range`, and may not reach past it.
    pub fn read(source: &mut Source, range: Range<u64>, budget: &Budget) -> Parsed<Self> {
        let mut parser = Parser::new(source, range.clone(), budget)?;
        let id = parser.object_header().ok_or(parser.error())?;
        let header_end = parser.at;
        let object = match parser.sees(b"endobj") {
            true => Object::Null,
            false => parser.value()?,
        };
        let is_stream = object.dictionary().is_some() && parser.keyword(b"stream");
        let data_start = is_stream.then(|| {
            let is_proper = parser.take(b"\n") || parser.take(b"\r\n");
            if !is_proper {
                parser.skip_while(|byte| byte == b' ');
                parser.take(b"\r");
                parser.take(b"\n");
            }
            (parser.at, is_proper)
        });
        if !is_stream {
            parser.keyword(b"endobj");
        }
        let span = range.start..parser.at;
        Ok(Self {
            found: Indirect {
                id,
                object,
                span,
                header_end,
            },
            data_start,
            limit: range.end,
        })
    }

    /// A stream's `/Length` as it is written, and null for any other object.
    pub fn length(&self) -> Object {
        let dictionary = self.data_start.and(self.found.object.dictionary());
        dictionary.map_or(Object::Null, |dictionary| dictionary.get("Length"))
    }

    pub fn finish(
        self,
        length: Option<u64>,
        source: &mut Source,
        budget: &Budget,
    ) -> Parsed<Indirect> {
        let Self {
            mut found,
            data_start,
            limit,
        } = self;
        let Some((start, is_proper)) = data_start else {
            return Ok(found);
        };
        let damaged = Doubt::Object(found.id.number);
        let declared_end = start.saturating_add(length.unwrap_or(0));
        if declared_end > limit {
            return Err(damaged);
        }
        let mut parser = Parser::new(source, declared_end..limit, budget)?;
        parser.skip_while(is_blank);
        let is_at_end = length.is_some() && parser.sees(b"endstream");
        drop(parser);
        // Viewers look for the keyword when the length is wrong.
        let data_end = match is_at_end {
            true => declared_end,
            false => source
                .find(b"endstream", start..limit, budget)?
                .ok_or(damaged)?,
        };
        let mut parser = Parser::new(source, data_end..limit, budget)?;
        parser.keyword(b"endstream");
        parser.keyword(b"endobj");
        found.span.end = parser.at.max(declared_end);
        let dictionary: Option<&Dictionary> = found.object.dictionary();
        found.object = Object::Stream(Rc::new(Stream {
            dictionary: dictionary.ok_or(damaged)?.clone(),
            data: start..data_end,
            is_exact: is_proper && is_at_end,
        }));
        Ok(found)
    }
}
