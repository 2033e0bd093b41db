//! Accounts for every byte of an update.
//!
//! A viewer that meets damage rebuilds the cross-reference from whatever looks like an object or a
//! trailer. So an update may hold only what it lists, and all that it lists must be sound.

use super::{MOST_CHANGES, repair, tokens};
use crate::container::pdf::change::Change;
use crate::container::pdf::doubt::{Doubt, Parsed};
use crate::container::pdf::indirect::{Head, Indirect};
use crate::container::pdf::object::Object;
use crate::container::pdf::pages::Pages;
use crate::container::pdf::reader::View;
use crate::container::pdf::revisions::STARTXREF;
use crate::container::pdf::syntax::{Parser, is_blank, is_regular};
use crate::container::pdf::xref::{Entry, Part, Place, SectionReader};
use std::collections::HashSet;
use std::ops::Range;

/// The most bytes from `startxref` to the end of `%%EOF`. Viewers look for it only near the end.
const LONGEST_ENDING: u64 = 64;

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
    let parts = reader
        .revisions
        .list
        .iter()
        .flat_map(|revision| &revision.parts);
    let part_starts: HashSet<u64> = parts.map(|part| part.span.start).collect();
    let mut relinked = 0;
    // One more than is kept shows that the list was cut.
    let mut relink = |entry: Entry, changes: &mut Vec<Change>| {
        relinked += 1;
        changes.extend((relinked <= MOST_CHANGES + 1).then_some(Change::Relinked(entry.number)));
    };
    for entry in reader.revisions.listed(view.index) {
        match entry.place {
            Place::Free => {}
            Place::Compressed { container, .. } => {
                let container = reader.revisions.entry(container, view.index);
                match container.is_some_and(|container| container.revision == entry.revision) {
                    true => check_fonts(entry.number, &reader.load(entry)?, changes),
                    false => relink(entry, changes),
                }
            }
            Place::Offset(offset) if offset < revision.span.start => {
                // Some writers list the previous cross-reference stream, which did not list itself.
                if !part_starts.contains(&offset) || reader.load_indirect(entry).is_err() {
                    relink(entry, changes);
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
                    if kind.is_name("ObjStm") {
                        check_members(view, entry)?;
                    }
                }
                check_object(view, &found, changes)?;
                check_fonts(entry.number, &found.object, changes);
                keywords.insert(found.header_end);
                spans.push(found.span);
            }
        }
    }
    for part in own_parts() {
        check_part(view, part, changes)?;
    }
    match stray_bytes(view, spans)? {
        0 if has_unlisted_keyword(view, &keywords)? => changes.push(Change::HiddenObjects),
        0 => {}
        count => changes.push(Change::StrayBytes(count)),
    }
    match revision.is_ambiguous || !has_plain_ending(view) || misleads_as_linearized(view, header)?
    {
        true => Err(Doubt::CrossReference),
        false => Ok(()),
    }
}

/// Checks how an object is spelt, and that no viewer can take its data to end elsewhere.
fn check_object(view: View, found: &Indirect, changes: &mut Vec<Change>) -> Parsed<()> {
    let budget = &view.reader.budget;
    let source = &mut view.reader.source();
    let span = &found.span;
    let data = match found.object.stream() {
        Some(stream) if !stream.is_exact => return Err(Doubt::Object(found.id.number)),
        Some(stream) => stream.data.clone(),
        None => span.end..span.end,
    };
    for word in [&b"endstream"[..], b"endobj"] {
        let at = source.find(word, data.clone(), budget)?;
        changes.extend(at.map(|_| Change::HiddenObjects));
    }
    if let Some(comment) = source.find(b"%", span.start..found.header_end, budget)? {
        return Err(Doubt::Syntax(comment));
    }
    // The next object's number may not be joined to this one's last word.
    if source
        .read(span.end - 1..span.end + 1)
        .into_iter()
        .all(is_regular)
    {
        return Err(Doubt::Syntax(span.end));
    }
    tokens::check(source, span.start..data.start, budget)?;
    tokens::check(source, data.end..span.end, budget)
}

/// Refuses Type 3 fonts. A glyph states its own bounds, and PDFium does not clip one that claims to fit.
fn check_fonts(number: u32, object: &Object, changes: &mut Vec<Change>) {
    if holds_glyphs(object) {
        changes.push(Change::Unknown(Doubt::Object(number)));
    }
}

fn holds_glyphs(object: &Object) -> bool {
    let dictionary = match object {
        Object::Array(items) | Object::Ambiguous(items) => return items.iter().any(holds_glyphs),
        Object::Dictionary(dictionary) => dictionary,
        Object::Stream(stream) => &stream.dictionary,
        _ => return false,
    };
    dictionary.lists("CharProcs")
        || (dictionary.entries().iter()).any(|(_, value)| holds_glyphs(value))
}

/// Checks how the index and the members of an object stream are spelt.
fn check_members(view: View, entry: Entry) -> Parsed<()> {
    let container = view.reader.container(entry)?;
    let data = &mut container.data.borrow_mut();
    let starts = container.members.iter().map(|member| u64::from(member.1));
    let mut start = 0;
    for end in starts.chain([data.len()]) {
        let seam = data.read(end.saturating_sub(1)..end + 1);
        if end < start || seam.len() == 2 && seam.into_iter().all(is_regular) {
            return Err(Doubt::Object(entry.number));
        }
        tokens::check(data, start..end, &view.reader.budget)?;
        start = end;
    }
    Ok(())
}

/// Checks how a cross-reference table or stream is spelt.
fn check_part(view: View, part: &Part, changes: &mut Vec<Change>) -> Parsed<()> {
    let budget = &view.reader.budget;
    let mut source = view.reader.source();
    if source.byte(part.span.start) == Some(b'x') {
        let comment = source.find(b"%", part.span.start..part.keyword_end, budget)?;
        return match comment {
            Some(_) => Err(Doubt::CrossReference),
            None => tokens::check(&mut source, part.span.clone(), budget),
        };
    }
    let head = Head::read(&mut source, part.span.clone(), budget)?;
    let length = head.length().unsigned();
    let found = head.finish(length, &mut source, budget)?;
    drop(source);
    check_fonts(found.id.number, &found.object, changes);
    check_object(view, &found, changes)
}

/// Whether the revision ends in just `startxref`, a number and `%%EOF`, with white space before each.
fn has_plain_ending(view: View) -> bool {
    let revision = view.revision();
    if revision.span.end - revision.startxref > LONGEST_ENDING {
        return false;
    }
    let ending = (view.reader.source()).read(revision.startxref - 1..revision.span.end);
    let words = ending.split(|byte| is_blank(*byte));
    let words: Vec<&[u8]> = words.filter(|word| !word.is_empty()).collect();
    matches!(words[..], [STARTXREF, offset, b"%%EOF"] if offset.iter().all(u8::is_ascii_digit))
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
                b"obj" => {
                    !repair::header_numbers(&mut source, at, budget)?.is_empty()
                        || source.read(at.saturating_sub(3)..at) != b"end"
                            && Parser::new(&mut source, range.clone(), budget)?.sees(b"<<")
                }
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

/// A viewer believes that a file is linearized only while it has the length that its first object
/// claims. It then overlooks the updates, and takes that object's word for the pages. So the claim
/// may not fit the updated file, and if it fitted before the update, it must be true to the pages.
fn misleads_as_linearized(view: View, header: u64) -> Parsed<bool> {
    let budget = &view.reader.budget;
    let mut source = view.reader.source();
    let len = source.len();
    let first = Head::read(&mut source, header..header + 2048, budget);
    let first = first.and_then(|head| head.finish(None, &mut source, budget));
    let first = first
        .ok()
        .and_then(|first| first.object.dictionary().cloned());
    drop(source);
    let Some(first) = first.filter(|first| first.has("Linearized")) else {
        return Ok(false);
    };
    let claimed = first.get("L").number().unwrap_or(0.0) as u64;
    let lengths = [claimed, claimed.saturating_add(header)];
    if lengths.contains(&len) {
        return Ok(true);
    }
    let span = &view.revision().span;
    if !lengths.iter().any(|length| span.contains(length)) {
        return Ok(false);
    }
    let old = view.reader.view(view.index - 1);
    let pages = Pages::read(old, &old.catalog()?)?.list;
    let index = match first.get("P") {
        Object::Null => Some(0),
        index => index.unsigned::<usize>(),
    };
    let page = index.and_then(|index| pages.get(index));
    Ok(
        page.is_none_or(|page| first.get("O").unsigned() != Some(page.id.number))
            || first.get("N").unsigned() != Some(pages.len()),
    )
}
