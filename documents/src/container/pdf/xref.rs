//! One cross-reference section: a table, a stream, or both. ISO 32000-1 sections 7.5.4 and 7.5.8.

use super::doubt::{Doubt, Parsed};
use super::filter;
use super::indirect::Head;
use super::limits::{Budget, Limit};
use super::object::{Dictionary, Object};
use super::source::Source;
use super::syntax::Parser;
use std::ops::Range;

const DAMAGED: Doubt = Doubt::CrossReference;
/// The bytes of an entry in a table, with its line end.
const ENTRY_LEN: u64 = 20;
/// Viewers drop objects with higher numbers, or take the cross-reference for damaged.
const HIGHEST_SIZE: u32 = 4_000_000;
/// The most white space that an offset may point at, or that a table's heading may hold.
const LONGEST_GAP: u64 = 16;

/// Where an object is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Free,
    /// At this offset from the start of the file.
    Offset(u64),
    /// In the object stream of this number.
    Compressed {
        container: u32,
        index: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub number: u32,
    pub generation: u16,
    /// The index of the revision that lists it.
    pub revision: u16,
    pub place: Place,
}

/// A table with its trailer, or a stream, as it lies in the file.
#[derive(Clone)]
pub struct Part {
    pub span: Range<u64>,
    /// Where the keyword `trailer`, or a stream's `obj`, ends.
    pub keyword_end: u64,
}

pub struct Section {
    pub part: Part,
    /// The stream that `/XRefStm` names.
    pub hybrid_part: Option<Part>,
    pub trailer: Trailer,
    /// The offset of the section before it, as `/Prev` gives it.
    pub previous: Option<u64>,
    /// Sorted by number, with one entry for each.
    pub entries: Vec<Entry>,
    /// Whether viewers may differ on its entries.
    pub is_ambiguous: bool,
    /// Whether its table and its stream give different places for an object in use.
    pub overrides_stream: bool,
}

/// What matters of a trailer. The rest is dropped, so that many large ones take no memory.
#[derive(Clone)]
pub struct Trailer {
    pub root: Object,
    pub info: Object,
    pub size: u32,
    pub is_encrypted: bool,
}

impl Trailer {
    fn new(dictionary: &Dictionary) -> Self {
        let reference = |key| dictionary.get(key).reference();
        Self {
            root: reference("Root").map_or(Object::Null, Object::Reference),
            info: reference("Info").map_or(Object::Null, Object::Reference),
            size: dictionary.get("Size").unsigned().unwrap_or(0),
            is_encrypted: dictionary.has("Encrypt"),
        }
    }
}

/// Reads sections. Offsets in the file count from `base`.
pub struct SectionReader<'r, 'a> {
    pub source: &'r mut Source<'a>,
    pub budget: &'r Budget,
    pub base: u64,
    /// How many entries were read so far.
    pub count: usize,
}

impl SectionReader<'_, '_> {
    /// The position of the first token at `offset`, which is the same for all who name a section.
    pub fn locate(&mut self, offset: u64) -> Parsed<u64> {
        let range = offset.saturating_add(self.base)..self.source.len();
        let mut parser = Parser::new(self.source, range, self.budget)?;
        parser.skip_space();
        Ok(parser.at)
    }

    /// Whether an offset names its section with no more than a little white space between them.
    pub fn is_exact(&mut self, offset: u64) -> Parsed<bool> {
        let gap = offset.saturating_add(self.base)..self.locate(offset)?;
        Ok(gap.end - gap.start <= LONGEST_GAP && !self.source.read(gap).contains(&b'%'))
    }

    pub fn read(&mut self, offset: u64) -> Parsed<Section> {
        let start = self.locate(offset)?;
        let mut entries = Vec::new();
        let mut is_ambiguous = false;
        let mut hybrid_part = None;
        let mut hybrid_entries = Vec::new();
        let (part, trailer) = if self.source.byte(start) == Some(b'x') {
            let (part, trailer) = self.table(start, &mut entries, &mut is_ambiguous)?;
            if let Some(offset) = optional_offset(&trailer, "XRefStm")? {
                let start = self.locate(offset)?;
                hybrid_part = Some(
                    self.stream(start, &mut hybrid_entries, &mut is_ambiguous)?
                        .0,
                );
                is_ambiguous |= !self.is_exact(offset)?;
            }
            (part, trailer)
        } else {
            self.stream(start, &mut entries, &mut is_ambiguous)?
        };
        merge(&mut entries, |_| is_ambiguous = true);
        merge(&mut hybrid_entries, |_| is_ambiguous = true);
        entries.append(&mut hybrid_entries);
        // The table comes before its stream, but yields to it where it says that an object is free.
        let mut overrides_stream = false;
        merge(&mut entries, |dropped| match dropped {
            Place::Free => is_ambiguous = true,
            _ => overrides_stream = true,
        });
        let size = Trailer::new(&trailer).size;
        // MuPDF repairs a file that lists a number past `/Size`, though it lets `/Size` itself pass.
        is_ambiguous |= size > HIGHEST_SIZE || entries.iter().any(|entry| entry.number > size);
        entries.shrink_to_fit();
        Ok(Section {
            part,
            hybrid_part,
            trailer: Trailer::new(&trailer),
            // Some writers put a zero where there is no earlier section.
            previous: optional_offset(&trailer, "Prev")?.filter(|offset| *offset != 0),
            entries,
            is_ambiguous,
            overrides_stream,
        })
    }

    fn table(
        &mut self,
        start: u64,
        entries: &mut Vec<Entry>,
        is_ambiguous: &mut bool,
    ) -> Parsed<(Part, Dictionary)> {
        let range = start..self.source.len();
        let mut parser = Parser::new(self.source, range, self.budget)?;
        parser.take(b"xref").then_some(()).ok_or(DAMAGED)?;
        while !parser.keyword(b"trailer") {
            let first: u32 = parser.unsigned().ok_or(DAMAGED)?;
            let first_end = parser.at;
            // Some viewers read a subsection's heading as one short line.
            parser.skip_while(|byte| byte == b' ');
            *is_ambiguous |= !parser.peek().is_some_and(|byte| byte.is_ascii_digit());
            let count: u32 = parser.unsigned().ok_or(DAMAGED)?;
            parser.skip_while(|byte| byte == b' ');
            *is_ambiguous |= !matches!(parser.peek(), Some(b'\r' | b'\n'))
                || parser.at - first_end > 2 * LONGEST_GAP
                || first.saturating_add(count) > HIGHEST_SIZE;
            parser.skip_space();
            let mut expected = parser.at;
            for number in first..first.checked_add(count).ok_or(DAMAGED)? {
                let offset = parser.unsigned().ok_or(DAMAGED)?;
                // Some viewers step through the table by twenty bytes, and others by tokens.
                *is_ambiguous |= parser.at != expected + 10;
                let generation = parser.unsigned().ok_or(DAMAGED)?;
                let kind = match parser.keyword(b"n") {
                    true => 1,
                    false => parser.keyword(b"f").then_some(0).ok_or(DAMAGED)?,
                };
                *is_ambiguous |= parser.at != expected + 18;
                expected += ENTRY_LEN;
                self.count += 1;
                Limit::Objects.check(self.count)?;
                entries.push(entry(number, [kind, offset, generation], self.base)?);
            }
            parser.skip_space();
            *is_ambiguous |= parser.at < expected;
        }
        let keyword_end = parser.at;
        let trailer = parser.value()?.dictionary().ok_or(DAMAGED)?.clone();
        let span = start..parser.at;
        Ok((Part { span, keyword_end }, trailer))
    }

    fn stream(
        &mut self,
        start: u64,
        entries: &mut Vec<Entry>,
        is_ambiguous: &mut bool,
    ) -> Parsed<(Part, Dictionary)> {
        let range = start..self.source.len();
        let head = Head::read(self.source, range, self.budget)?;
        let length = head.length().unsigned();
        let found = head.finish(length, self.source, self.budget)?;
        let stream = found.object.stream().ok_or(DAMAGED)?;
        let dictionary = &stream.dictionary;
        *is_ambiguous |= Trailer::new(dictionary).size > HIGHEST_SIZE;
        let numbers = |value: Object| -> Option<Vec<u32>> {
            value.array()?.iter().map(Object::unsigned).collect()
        };
        let widths = numbers(dictionary.get("W")).ok_or(DAMAGED)?;
        let index = match dictionary.get("Index") {
            Object::Null => dictionary.get("Size").unsigned().map(|size| vec![0, size]),
            index => numbers(index),
        };
        let index = index.filter(|index| index.len() % 2 == 0).ok_or(DAMAGED)?;
        let [kind_width @ 0..=8, 1..=8, 0..=8] = widths[..] else {
            return Err(DAMAGED);
        };
        if !dictionary.get("Type").is_name("XRef") {
            return Err(DAMAGED);
        }
        let filter = dictionary.get("Filter");
        let parameters = dictionary.get("DecodeParms");
        let data = filter::decode(self.source, stream, &filter, &parameters, self.budget)?;
        let mut rows = data.chunks_exact(widths.iter().sum::<u32>() as usize);
        for run in index.chunks_exact(2) {
            *is_ambiguous |= run[0].saturating_add(run[1]) > HIGHEST_SIZE;
            self.count = self.count.saturating_add(run[1] as usize);
            Limit::Objects.check(self.count)?;
            for number in run[0]..run[0].checked_add(run[1]).ok_or(DAMAGED)? {
                let mut row = rows.next().ok_or(DAMAGED)?.iter();
                let mut fields = [0, 1, 2].map(|column| {
                    let bytes = row.by_ref().take(widths[column] as usize);
                    bytes.fold(0, |value, byte| value << 8 | u64::from(*byte))
                });
                if kind_width == 0 {
                    fields[0] = 1;
                }
                entries.push(entry(number, fields, self.base)?);
            }
        }
        let part = Part {
            span: found.span,
            keyword_end: found.header_end,
        };
        Ok((part, dictionary.clone()))
    }
}

/// Sorts entries, and keeps for each number the first that is in use. `differs` gets each place that
/// is dropped for another.
fn merge(entries: &mut Vec<Entry>, mut differs: impl FnMut(Place)) {
    entries.sort_by_key(|entry| (entry.number, entry.place == Place::Free));
    entries.dedup_by(|later, first| {
        if later.number == first.number && later.place != first.place {
            differs(later.place);
        }
        later.number == first.number
    });
}

fn optional_offset(trailer: &Dictionary, key: &str) -> Parsed<Option<u64>> {
    match trailer.get(key) {
        Object::Null => Ok(None),
        offset => offset.unsigned().map(Some).ok_or(DAMAGED),
    }
}

/// The entry for the three fields of a row of a cross-reference stream.
fn entry(number: u32, fields: [u64; 3], base: u64) -> Parsed<Entry> {
    let (place, generation) = match fields {
        // Some writers list an object that they left out as being at offset zero.
        [0, ..] | [1, 0, _] => (Place::Free, 0),
        [1, offset, generation] => (Place::Offset(offset.saturating_add(base)), generation),
        [2, container, index] => {
            let container = container.try_into().map_err(|_| DAMAGED)?;
            let index = index.try_into().map_err(|_| DAMAGED)?;
            (Place::Compressed { container, index }, 0)
        }
        _ => return Err(DAMAGED),
    };
    let generation = generation.try_into().map_err(|_| DAMAGED)?;
    Ok(Entry {
        number,
        generation,
        revision: 0,
        place,
    })
}
