//! Accounts for every byte of an update.
//!
//! A viewer that meets damage rebuilds the cross-reference from whatever looks like an object or a
//! trailer. So an update may hold only what it lists, and all that it lists must be sound.

use crate::container::pdf::change::Change;
use crate::container::pdf::doubt::{Doubt, Parsed};
use crate::container::pdf::indirect::Head;
use crate::container::pdf::reader::View;
use crate::container::pdf::revisions::STARTXREF;
use crate::container::pdf::syntax::{Parser, is_blank};
use crate::container::pdf::xref::{Entry, Place, SectionReader};
use std::collections::HashSet;
use std::ops::Range;

pub fn check(view: View, header: u64, changes: &mut Vec<Change>) -> Parsed<()> {
    let reader = view.reader;
    let revision = view.revision();
    let own_parts = || {
        revision
            .parts
            .iter()
            .filter(|part| part.span.start >= revision.span.start)
    };
    let mut spans: Vec<Range<u64>> = own_parts().map(|part| part.span.clone()).collect();
    spans.push(revision.startxref..revision.span.end);
    // Where each keyword that a repair looks for may end.
    let mut keywords: HashSet<u64> = own_parts().map(|part| part.keyword_end).collect();
    keywords.insert(revision.startxref + STARTXREF.len() as u64);
    for entry in reader.revisions.listed(view.index) {
        match entry.place {
            Place::Free => {}
            Place::Compressed { container, .. } => {
                let container = reader.revisions.entry(container, view.index);
                match container.is_some_and(|container| container.revision == entry.revision) {
                    true => drop(reader.load(entry)?),
                    false => changes.push(Change::Relinked(entry.number)),
                }
            }
            Place::Offset(offset) if offset < revision.span.start => {
                // Some writers list the previous cross-reference stream, which did not list itself.
                let earlier = reader
                    .revisions
                    .list
                    .iter()
                    .flat_map(|revision| &revision.parts);
                if !earlier
                    .map(|part| part.span.start)
                    .any(|start| start == offset)
                {
                    changes.push(Change::Relinked(entry.number));
                }
            }
            Place::Offset(_) => {
                let found = reader.load_indirect(entry)?;
                if own_parts().any(|part| part.keyword_end == found.header_end) {
                    continue;
                }
                if let Some(stream) = found.object.stream() {
                    let kind = view.get(&stream.dictionary, "Type")?;
                    if kind.is_name("XRef") && !repeats_table(view, found.span.start)?
                        || kind.is_name("ObjStm") && hides_members(view, entry)?
                    {
                        changes.push(Change::HiddenObjects);
                    }
                    stream
                        .is_exact
                        .then_some(())
                        .ok_or(Doubt::Object(entry.number))?;
                }
                keywords.insert(found.header_end);
                spans.push(found.span);
            }
        }
    }
    match stray_bytes(view, spans)? {
        0 if has_unlisted_keyword(view, &keywords)? => changes.push(Change::HiddenObjects),
        0 => {}
        count => changes.push(Change::StrayBytes(count)),
    }
    match revision.is_ambiguous || passes_for_linearized(view, header) {
        true => Err(Doubt::CrossReference),
        false => Ok(()),
    }
}

/// Whether a cross-reference stream outside the chain only repeats what is in force. PDFBox writes
/// one before its table when it updates a hybrid file.
fn repeats_table(view: View, offset: u64) -> Parsed<bool> {
    let revisions = &view.reader.revisions;
    let mut sections = SectionReader {
        source: &mut view.reader.source(),
        budget: &view.reader.budget,
        base: revisions.base,
        count: 0,
    };
    let section = sections.read(offset - revisions.base)?;
    let is_in_force = |entry: &Entry| {
        let known = revisions.entry(entry.number, view.index);
        known.map_or(Place::Free, |known| known.place) == entry.place
    };
    Ok(section.trailer.root == view.revision().trailer.root
        && !section.trailer.is_encrypted
        && section.entries.iter().all(is_in_force))
}

/// Whether an object stream has a member that the cross-reference does not select.
fn hides_members(view: View, entry: Entry) -> Parsed<bool> {
    let container = view.reader.container(entry)?;
    Ok(container.members.iter().zip(0..).any(|(member, index)| {
        let listed = view.reader.revisions.entry(member.0, view.index);
        listed.map(|listed| listed.place)
            != Some(Place::Compressed {
                container: entry.number,
                index,
            })
    }))
}

/// How many bytes lie in those gaps between `spans` that hold more than white space and comments.
fn stray_bytes(view: View, mut spans: Vec<Range<u64>>) -> Parsed<u64> {
    spans.sort_by_key(|span| span.start);
    let mut end = view.revision().span.start;
    let mut count = 0;
    for span in spans {
        if span.start < end {
            return Err(Doubt::CrossReference);
        }
        if !view.reader.is_space(end..span.start)? {
            count += span.start - end;
        }
        end = span.end;
    }
    Ok(count)
}

/// Whether a stream, a string or a comment holds an object's header, a trailer or a `startxref`.
fn has_unlisted_keyword(view: View, listed: &HashSet<u64>) -> Parsed<bool> {
    let budget = &view.reader.budget;
    let mut source = view.reader.source();
    for word in [b"obj", &b"trailer"[..], STARTXREF] {
        let mut range = view.revision().span.clone();
        while let Some(at) = source.find(word, range.clone(), budget)? {
            range.start = at + word.len() as u64;
            if listed.contains(&range.start) {
                continue;
            }
            let is_keyword = match word {
                b"obj" => ends_with_two_numbers(&source.read(at.saturating_sub(128)..at)),
                b"trailer" => Parser::new(&mut source, range.clone(), budget)?.sees(b"<<"),
                _ => true,
            };
            if is_keyword {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// Whether these bytes could be the beginning of an object's header. Padding that fills all of them
/// might hide one.
fn ends_with_two_numbers(bytes: &[u8]) -> bool {
    let mut bytes = bytes.iter().rev().copied().peekable();
    let mut skip =
        |wanted: fn(u8) -> bool| std::iter::from_fn(|| bytes.next_if(|byte| wanted(*byte))).count();
    let is_digit = |byte: u8| byte.is_ascii_digit();
    skip(is_blank);
    let has_numbers = skip(is_digit) > 0 && skip(is_blank) > 0 && skip(is_digit) > 0;
    has_numbers || bytes.next().is_none()
}

/// Whether the file's first object claims that the file is linearized at its present length. A
/// viewer that believes it starts from the first cross-reference section and overlooks the updates.
fn passes_for_linearized(view: View, header: u64) -> bool {
    let budget = &view.reader.budget;
    let mut source = view.reader.source();
    let len = source.len();
    let first = Head::read(&mut source, header..header + 2048, budget);
    let first = first.and_then(|head| head.finish(None, &mut source, budget));
    let first = first
        .ok()
        .and_then(|first| first.object.dictionary().cloned());
    let claimed = first
        .filter(|first| first.has("Linearized"))
        .and_then(|first| first.get("L").unsigned());
    claimed.is_some_and(|claimed: u64| claimed == len || claimed == len - header)
}
