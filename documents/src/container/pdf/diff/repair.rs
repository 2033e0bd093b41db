//! What a viewer would find if it rebuilt the cross-reference. It then takes, for each number, the
//! last thing in the file that looks like that object's header.

use super::referrers::Referrers;
use super::tokens::is_numeric;
use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::limits::Budget;
use crate::container::pdf::object::Stream;
use crate::container::pdf::reader::{Reader, View};
use crate::container::pdf::salvage::HEADER;
use crate::container::pdf::source::Source;
use crate::container::pdf::syntax::{Parser, is_blank, is_regular};
use crate::container::pdf::xref::Place;
use std::collections::{BTreeMap, HashSet};

/// The numbers that a header whose `obj` begins at `at` may have, which are none if it is no header.
/// `None` stands for a number that viewers read in different ways.
///
/// Read backwards, any line may end in a comment, so all readings are followed at once.
pub fn header_numbers(source: &mut Source, at: u64, budget: &Budget) -> Parsed<Vec<Option<u32>>> {
    let mut numbers = Vec::new();
    // Of each pair, the first lies after the generation, and the second before it.
    let mut in_gap = [true, false];
    let mut in_comment = [false; 2];
    let mut in_generation = false;
    for position in (0..at).rev() {
        budget.spend(8)?;
        let byte = source.byte(position).unwrap_or(b'x');
        if in_gap[1] && is_numeric(byte) {
            budget.spend(256)?;
            numbers.push(number_before(source, position + 1));
        }
        let is_line_end = matches!(byte, b'\r' | b'\n');
        // C's `isspace` takes a vertical tab too.
        let is_space = is_blank(byte) || byte == 0x0b;
        let may_be_gap = [in_gap[0], in_gap[1] || in_generation];
        let is_sign = in_generation && matches!(byte, b'+' | b'-');
        in_generation = (in_gap[0] || in_generation) && is_numeric(byte);
        for side in 0..2 {
            in_gap[side] = may_be_gap[side] && is_space || in_comment[side] && byte == b'%';
            in_comment[side] = match is_line_end {
                true => may_be_gap[side],
                false => in_comment[side],
            };
        }
        in_gap[1] |= is_sign;
        if !in_generation && in_gap == [false; 2] && in_comment == [false; 2] {
            break;
        }
    }
    Ok(numbers)
}

fn number_before(source: &mut Source, end: u64) -> Option<u32> {
    let bytes = source.read(end.saturating_sub(10)..end);
    let word = bytes.rsplit(|byte| !is_numeric(*byte)).next()?;
    let is_plain = word.len() < 10 && word.iter().all(u8::is_ascii_digit);
    str::from_utf8(word).ok().filter(|_| is_plain)?.parse().ok()
}

/// The first revision, from `signed` to the last but one, in which a repair would select another
/// object than the cross-reference does. Any update after it may have been made to force the repair.
pub fn first_shadowed(
    reader: &Reader,
    signed: usize,
    referrers: &Referrers,
) -> Parsed<Option<usize>> {
    for index in signed..reader.revisions.list.len() - 1 {
        // A hybrid file lists in its second revision what lies in its first.
        let from = if index == signed { 0 } else { index };
        if holds_shadow(from, reader.view(index), referrers)? {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// Whether the revisions from the index `from` to `judged` hold a rival of an object in force there.
fn holds_shadow(from: usize, judged: View, referrers: &Referrers) -> Parsed<bool> {
    let reader = judged.reader;
    let budget = &reader.budget;
    let outranks = |number, at| position(judged, number).is_some_and(|selected| selected < at);
    let span = reader.revisions.list[from].span.start..judged.revision().span.end;
    let mut listed = HashSet::new();
    // Where the data of each attached file ends and begins.
    let mut attachments = BTreeMap::new();
    for entry in (from..=judged.index).flat_map(|index| reader.revisions.listed(index)) {
        let Place::Offset(offset) = entry.place else {
            continue;
        };
        let mut source = reader.source();
        let mut parser = Parser::new(&mut source, offset..span.end, budget)?;
        if parser.object_header().map(|id| id.number) != Some(entry.number) {
            continue;
        }
        listed.insert(parser.at);
        drop(parser);
        drop(source);
        if outranks(entry.number, offset) {
            return Ok(true);
        }
        let object = reader.load(entry).unwrap_or_default();
        let Some(stream) = object.stream() else {
            continue;
        };
        if stream.dictionary.get("Type").is_name("ObjStm") {
            let container = reader.container(entry);
            let mut members = container.iter().flat_map(|container| &container.members);
            if members.any(|member| outranks(member.0, offset)) {
                return Ok(true);
            }
        } else if is_attachment(reader, stream) {
            attachments.insert(stream.data.end, stream.data.start);
        }
    }
    let mut source = reader.source();
    let mut range = span;
    while let Some(at) = source.find(b"obj", range.clone(), budget)? {
        range.start = at + 3;
        if let Some((end, start)) = attachments.range(range.start..).next()
            && *start <= at
        {
            range.start = *end;
            continue;
        }
        // A whole word is seldom met by chance, even in a large scan.
        if listed.contains(&range.start) || source.byte(range.start).is_some_and(is_regular) {
            continue;
        }
        let numbers = header_numbers(&mut source, at, budget)?;
        if numbers.is_empty() {
            continue;
        }
        let is_missed = |number| position(judged, number).is_none() && referrers.knows(number);
        let is_rival = |number| outranks(number, at) || is_missed(number);
        let value = Parser::new(&mut source, range.clone(), budget)?.value();
        let dictionary = value.as_ref().ok().and_then(|value| value.dictionary());
        if numbers.iter().any(|number| number.is_none_or(is_rival))
            || dictionary.is_some_and(|dictionary| dictionary.get("Type").is_name("ObjStm"))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The offset of an object that is in use, or of the object stream that holds it.
fn position(view: View, number: u32) -> Option<u64> {
    let place = |number| Some(view.reader.revisions.entry(number, view.index)?.place);
    let outer = match place(number)? {
        Place::Compressed { container, .. } => place(container)?,
        own => own,
    };
    match outer {
        Place::Offset(offset) => Some(offset),
        _ => None,
    }
}

/// Whether a stream is an attached file, which may be a PDF with objects of its own.
fn is_attachment(reader: &Reader, stream: &Stream) -> bool {
    let start = stream.data.start;
    let dictionary = &stream.dictionary;
    // A repair cannot follow a reference to the length, and so searches the data.
    stream.is_exact
        && dictionary.get("Length").reference().is_none()
        && (dictionary.get("Type").is_name("EmbeddedFile")
            || dictionary.has("Params")
            || reader.source().read(start..start + HEADER.len() as u64) == HEADER)
}
