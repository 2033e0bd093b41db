//! The spelling that an update must keep to, since viewers split and shorten other words in
//! different ways. The signed revision is read more freely.

use crate::container::pdf::doubt::{Doubt, Parsed};
use crate::container::pdf::limits::Budget;
use crate::container::pdf::object::is_among;
use crate::container::pdf::source::Source;
use crate::container::pdf::syntax::{Parser, is_regular};
use std::ops::Range;

const LONGEST_NUMBER: usize = 32;
const KEYWORDS: [&str; 12] = [
    "R",
    "null",
    "true",
    "false",
    "obj",
    "endobj",
    "stream",
    "endstream",
    "xref",
    "trailer",
    "n",
    "f",
];

/// Checks that each word in `range`, which holds no stream's data, is one keyword or a short number.
pub fn check(source: &mut Source, range: Range<u64>, budget: &Budget) -> Parsed<()> {
    let mut parser = Parser::new(source, range, budget)?;
    let mut word = Vec::new();
    while !parser.is_done() {
        let start = parser.at;
        if parser.take(b"<<") || parser.next_if(|byte| b">[]".contains(&byte)).is_some() {
            continue;
        }
        if matches!(parser.peek(), Some(b'/' | b'(' | b'<')) {
            parser.value()?;
            continue;
        }
        word.clear();
        word.extend(std::iter::from_fn(|| parser.next_if(is_regular)).take(LONGEST_NUMBER + 1));
        let is_number =
            (1..=LONGEST_NUMBER).contains(&word.len()) && word.iter().copied().all(is_numeric);
        if !is_number && !is_among(&word, &KEYWORDS) {
            return Err(Doubt::Syntax(start));
        }
    }
    Ok(())
}

/// Whether a number may be written with this byte.
pub fn is_numeric(byte: u8) -> bool {
    byte.is_ascii_digit() || b"+-.".contains(&byte)
}
