//! The chain of cross-reference sections, grouped into revisions. ISO 32000-1 section 7.5.6.

use super::doubt::{Doubt, Parsed};
use super::limits::{Budget, Limit};
use super::source::Source;
use super::syntax::{Parser, is_blank};
use super::xref::{Entry, Part, Place, Section, SectionReader, Trailer};
use std::collections::HashSet;
use std::ops::Range;

pub const STARTXREF: &[u8] = b"startxref";
/// How many `startxref` are tried, from the end, for one that leads to a sound chain.
const ATTEMPTS: usize = 8;

/// The file as it was once saved.
pub struct Revision {
    /// From the end of the previous revision to the end of this one's `%%EOF`.
    pub span: Range<u64>,
    /// Where its `startxref` stands.
    pub startxref: u64,
    pub trailer: Trailer,
    pub parts: Vec<Part>,
    /// Whether viewers may differ on its cross-reference.
    pub is_ambiguous: bool,
    /// The entries that differ from the previous revision's, as indexes into `Revisions::entries`.
    listed: Vec<u32>,
}

#[derive(Default)]
pub struct Revisions {
    /// From the oldest to the newest. A damaged file may have none.
    pub list: Vec<Revision>,
    /// The position that offsets count from.
    pub base: u64,
    /// Sorted by number, and then by revision.
    entries: Vec<Entry>,
}

impl Revisions {
    /// Reads the newest sound chain. `header` is the offset of `%PDF-`.
    pub fn read(source: &mut Source, header: u64, budget: &Budget) -> Result<Self, Limit> {
        let mut end = source.len();
        for _ in 0..ATTEMPTS {
            let Some(startxref) = source.find_last(STARTXREF, end) else {
                break;
            };
            // After junk, offsets should count from the header, but some writers count from 0.
            for base in [header, 0]
                .into_iter()
                .take(if header == 0 { 1 } else { 2 })
            {
                let mut reader = SectionReader {
                    source,
                    budget,
                    base,
                    count: 0,
                };
                match Self::read_from(&mut reader, startxref, header) {
                    Ok(revisions) => return Ok(revisions),
                    Err(Doubt::Limit(limit)) => return Err(limit),
                    Err(_) => {}
                }
            }
            end = startxref;
        }
        Ok(Self::default())
    }

    fn read_from(reader: &mut SectionReader, startxref: u64, header: u64) -> Parsed<Self> {
        let (newest, end) = read_ending(reader, startxref)?.ok_or(Doubt::CrossReference)?;
        let mut chain = read_chain(reader, newest)?;
        let mut revisions = Self {
            base: reader.base,
            ..Self::default()
        };
        let mut parts = Vec::new();
        let mut is_ambiguous = false;
        let mut reach = 0;
        // A linearized file has two sections in its first revision, and the newer one comes first.
        while let Some((offset, section)) = chain.pop() {
            let hybrid_end = section.hybrid_part.as_ref().map_or(0, |part| part.span.end);
            reach = section.part.span.end.max(hybrid_end).max(reach);
            // Many writers copy an earlier revision's `/XRefStm`, over which a later table wins.
            is_ambiguous |=
                section.is_ambiguous || section.overrides_stream && hybrid_end > revisions.end();
            if header != 0 {
                is_ambiguous |= has_other_reading(reader, offset, header, &section.part);
            }
            let revision = revisions.list.len() as u16;
            let entries = section.entries.into_iter();
            revisions
                .entries
                .extend(entries.map(|entry| Entry { revision, ..entry }));
            let start = section.part.span.start;
            parts.push(section.part);
            parts.extend(section.hybrid_part);
            let limit = chain.last().map_or(end, |(_, next)| next.part.span.start);
            let Some(ending) = find_ending(reader, reach..limit, start)? else {
                continue;
            };
            reach = ending.end;
            revisions.list.push(Revision {
                span: revisions.end()..ending.end,
                startxref: ending.start,
                trailer: section.trailer,
                parts: std::mem::take(&mut parts),
                is_ambiguous: std::mem::take(&mut is_ambiguous),
                listed: Vec::new(),
            });
        }
        if !parts.is_empty() {
            return Err(Doubt::CrossReference);
        }
        revisions.index_entries();
        Ok(revisions)
    }

    fn index_entries(&mut self) {
        self.entries.sort_by_key(|entry| entry.number);
        self.entries.dedup_by(|later, earlier| {
            let is_replaced = (later.number, later.revision) == (earlier.number, earlier.revision);
            if is_replaced {
                *earlier = *later;
            }
            is_replaced
        });
        // An entry that is listed again changes nothing, unless its object stream is new.
        let is_written = |entry: &&Entry| {
            let start = self.list[usize::from(entry.revision)].span.start;
            start > 0 && matches!(entry.place, Place::Offset(offset) if offset >= start)
        };
        let written = self.entries.iter().filter(is_written);
        let written: HashSet<_> = written
            .map(|entry| (entry.number, entry.revision))
            .collect();
        self.entries.dedup_by(|later, earlier| {
            let is_repacked = matches!(later.place, Place::Compressed { container, .. }
                if written.contains(&(container, later.revision)));
            !is_repacked
                && *later
                    == Entry {
                        revision: later.revision,
                        ..*earlier
                    }
        });
        for (index, entry) in self.entries.iter().enumerate() {
            self.list[usize::from(entry.revision)]
                .listed
                .push(index as u32);
        }
    }

    /// Where the last revision ends.
    pub fn end(&self) -> u64 {
        self.list.last().map_or(0, |revision| revision.span.end)
    }

    /// The entry that is in force in a revision.
    pub fn entry(&self, number: u32, revision: usize) -> Option<Entry> {
        let is_before = |entry: &Entry| (entry.number, entry.revision.into()) <= (number, revision);
        let index = self.entries.partition_point(is_before).checked_sub(1)?;
        Some(self.entries[index]).filter(|entry| entry.number == number)
    }

    /// The entries that a revision added or changed.
    pub fn listed(&self, revision: usize) -> impl Iterator<Item = Entry> {
        let indexes = self.list[revision].listed.iter();
        indexes.map(|index| self.entries[*index as usize])
    }

    /// The entries of all revisions for this number and higher ones.
    pub fn entries_from(&self, number: u32) -> &[Entry] {
        &self.entries[self.entries.partition_point(|entry| entry.number < number)..]
    }
}

/// Each section with the offset that names it, from the newest to the oldest.
fn read_chain(reader: &mut SectionReader, newest: u64) -> Parsed<Vec<(u64, Section)>> {
    let mut chain = Vec::new();
    let mut seen = HashSet::new();
    let mut next = Some(newest);
    while let Some(offset) = next {
        if !seen.insert(reader.locate(offset)?) {
            return Err(Doubt::CrossReference);
        }
        Limit::Revisions.check(seen.len())?;
        let mut section = reader.read(offset)?;
        next = section.previous;
        // A loose offset counts against the revision that wrote it.
        for written in next.into_iter().chain(chain.is_empty().then_some(offset)) {
            section.is_ambiguous |= !reader.is_exact(written)?;
        }
        chain.push((offset, section));
    }
    Ok(chain)
}

/// The offset that the `startxref` at `at` gives, and where the `%%EOF` after it ends.
fn read_ending(reader: &mut SectionReader, at: u64) -> Parsed<Option<(u64, u64)>> {
    let range = at + STARTXREF.len() as u64..reader.source.len();
    let mut parser = Parser::new(reader.source, range, reader.budget)?;
    let offset = parser.unsigned();
    parser.skip_while(is_blank);
    let has_marker = parser.take(b"%%EOF");
    Ok(offset
        .filter(|_| has_marker)
        .map(|offset| (offset, parser.at)))
}

/// The first ending within `range` that names the section at `section`.
fn find_ending(
    reader: &mut SectionReader,
    mut range: Range<u64>,
    section: u64,
) -> Parsed<Option<Range<u64>>> {
    while let Some(at) = reader
        .source
        .find(STARTXREF, range.clone(), reader.budget)?
    {
        if let Some((offset, end)) = read_ending(reader, at)?
            && reader.locate(offset)? == section
        {
            return Ok(Some(at..end));
        }
        range.start = at + 1;
    }
    Ok(None)
}

/// Whether a viewer that counts offsets from the other base finds another section.
fn has_other_reading(reader: &mut SectionReader, offset: u64, header: u64, part: &Part) -> bool {
    let mut other = SectionReader {
        source: reader.source,
        budget: reader.budget,
        base: header - reader.base,
        count: 0,
    };
    (other.read(offset)).is_ok_and(|section| section.part.keyword_end != part.keyword_end)
}
