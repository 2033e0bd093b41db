//! The parser of PDF's values, ISO 32000-1 sections 7.2 and 7.3. It repairs nothing.

use super::doubt::{Doubt, Parsed};
use super::limits::{Budget, Limit};
use super::object::{Dictionary, Id, Object, Text};
use super::source::Source;
use std::ops::Range;
use std::rc::Rc;

/// What starting a parser costs, since it may move the window.
const STEPS_TO_START: u64 = 64;
const LONGEST_NUMBER: usize = 400;

pub fn is_blank(byte: u8) -> bool {
    matches!(byte, 0 | b'\t' | b'\n' | 0x0c | b'\r' | b' ')
}

pub fn is_regular(byte: u8) -> bool {
    !is_blank(byte) && !b"()<>[]{}/%".contains(&byte)
}

fn hex_digit(byte: u8) -> Option<u8> {
    char::from(byte).to_digit(16).map(|digit| digit as u8)
}

/// Reads one object, or one cross-reference section, within a range.
pub struct Parser<'p, 'a> {
    source: &'p mut Source<'a>,
    budget: &'p Budget,
    pub at: u64,
    end: u64,
    steps: u64,
    values: usize,
    text_bytes: usize,
}

impl Drop for Parser<'_, '_> {
    fn drop(&mut self) {
        // If this empties the budget, the next parser fails to start.
        _ = self.budget.spend(self.steps);
    }
}

impl<'p, 'a> Parser<'p, 'a> {
    pub fn new(source: &'p mut Source<'a>, range: Range<u64>, budget: &'p Budget) -> Parsed<Self> {
        budget.spend(STEPS_TO_START)?;
        Ok(Self {
            source,
            budget,
            at: range.start,
            end: range.end,
            steps: 0,
            values: 0,
            text_bytes: 0,
        })
    }

    pub fn error(&self) -> Doubt {
        Doubt::Syntax(self.at)
    }

    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.steps += 1;
        (self.at < self.end).then(|| self.source.byte(self.at))?
    }

    #[inline]
    pub fn next_if(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        let byte = self.peek().filter(|byte| wanted(*byte))?;
        self.at += 1;
        Some(byte)
    }

    fn next(&mut self) -> Parsed<u8> {
        self.next_if(|_| true).ok_or(self.error())
    }

    pub fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.next_if(&wanted).is_some() {}
    }

    /// Skips white space and comments.
    pub fn skip_space(&mut self) {
        self.skip_while(is_blank);
        while self.peek() == Some(b'%') {
            self.skip_while(|byte| !matches!(byte, b'\r' | b'\n'));
            self.skip_while(is_blank);
        }
    }

    /// Whether nothing but white space and comments is left.
    pub fn is_done(&mut self) -> bool {
        self.skip_space();
        self.at >= self.end
    }

    /// Runs `parse`, and steps back if it finds nothing.
    fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = parse(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    /// Takes `bytes`, if they come next.
    pub fn take(&mut self, bytes: &[u8]) -> bool {
        let taken = self.attempt(|parser| {
            let mut bytes = bytes.iter();
            bytes.try_for_each(|wanted| parser.next_if(|byte| byte == *wanted).map(drop))
        });
        taken.is_some()
    }

    /// Takes `word`, if it comes next after white space and comments.
    pub fn keyword(&mut self, word: &[u8]) -> bool {
        let taken = self.attempt(|parser| {
            parser.skip_space();
            parser.take(word).then_some(())
        });
        taken.is_some()
    }

    /// Takes the digits that come next after white space and comments.
    pub fn unsigned<T: TryFrom<u64>>(&mut self) -> Option<T> {
        self.attempt(|parser| {
            parser.skip_space();
            let mut value = u64::from(parser.next_if(|byte| byte.is_ascii_digit())? - b'0');
            while let Some(digit) = parser.next_if(|byte| byte.is_ascii_digit()) {
                value = value.checked_mul(10)?.checked_add((digit - b'0').into())?;
            }
            value.try_into().ok()
        })
    }

    /// Takes `12 0 obj`.
    pub fn object_header(&mut self) -> Option<Id> {
        self.id_before(b"obj")
    }

    fn id_before(&mut self, word: &[u8]) -> Option<Id> {
        self.attempt(|parser| {
            let number = parser.unsigned()?;
            let generation = parser.unsigned()?;
            parser.keyword(word).then_some(Id { number, generation })
        })
    }

    pub fn value(&mut self) -> Parsed<Object> {
        self.value_at_depth(0)
    }

    fn value_at_depth(&mut self, depth: usize) -> Parsed<Object> {
        self.values += 1;
        Limit::Values.check(self.values)?;
        Limit::Nesting.check(depth)?;
        self.skip_space();
        let start = self.at;
        if self.take(b"<<") {
            let mut entries = Vec::new();
            while !self.keyword(b">>") {
                if !self.keyword(b"/") {
                    return Err(self.error());
                }
                // An entry takes more memory than an item of an array.
                self.values += 2;
                entries.push((self.name()?, self.value_at_depth(depth + 1)?));
            }
            return Ok(Object::Dictionary(Dictionary::new(entries)));
        }
        match self.next_if(|byte| b"[/(<".contains(&byte)) {
            Some(b'[') => {
                let mut items = Vec::new();
                while !self.keyword(b"]") {
                    items.push(self.value_at_depth(depth + 1)?);
                }
                Ok(Object::Array(items.into()))
            }
            Some(b'/') => self.name().map(Object::Name),
            Some(bracket) => {
                let is_hex = bracket == b'<';
                let bytes = if is_hex { self.hex()? } else { self.literal()? };
                let span = start..self.at;
                Ok(Object::Text(Rc::new(Text {
                    bytes,
                    span,
                    is_hex,
                })))
            }
            None => self.word(),
        }
    }

    /// A reference, a number or a constant.
    fn word(&mut self) -> Parsed<Object> {
        if let Some(id) = self.id_before(b"R") {
            return match self.peek().is_some_and(is_regular) && !self.sees(b"endobj") {
                true => Err(self.error()),
                false => Ok(Object::Reference(id)),
            };
        }
        let mut word = String::new();
        while let Some(byte) = self.next_if(|byte| byte.is_ascii_digit() || b"+-.".contains(&byte))
        {
            word.push(byte.into());
            if word.len() > LONGEST_NUMBER {
                return Err(self.error());
            }
        }
        let value = match word.as_str() {
            "" if self.take(b"null") => Object::Null,
            "" if self.take(b"true") => Object::Boolean(true),
            "" if self.take(b"false") => Object::Boolean(false),
            "" => return Err(self.error()),
            word => (word.parse().map(Object::Integer))
                .or_else(|_| word.parse().map(Object::Real))
                .unwrap_or_else(|_| {
                    Object::Ambiguous([Object::Name(word.as_bytes().into())].into())
                }),
        };
        match self.peek().is_some_and(is_regular) && !self.sees(b"endobj") {
            true => Err(self.error()),
            false => Ok(value),
        }
    }

    /// Whether `word` comes next after white space and comments. It is not taken.
    pub fn sees(&mut self, word: &[u8]) -> bool {
        let start = self.at;
        let is_next = self.keyword(word);
        self.at = start;
        is_next
    }

    fn push(&mut self, bytes: &mut Vec<u8>, byte: u8) -> Parsed<()> {
        self.text_bytes += 1;
        bytes.push(byte);
        Ok(Limit::Text.check(self.text_bytes)?)
    }

    fn name(&mut self) -> Parsed<Rc<[u8]>> {
        let mut name = Vec::new();
        while let Some(byte) = self.next_if(is_regular) {
            let escaped = self.attempt(|parser| {
                (byte == b'#').then_some(())?;
                Some(hex_digit(parser.next().ok()?)? << 4 | hex_digit(parser.next().ok()?)?)
            });
            // A viewer written in C would end the name at a zero.
            if escaped == Some(0) {
                return Err(self.error());
            }
            self.push(&mut name, escaped.unwrap_or(byte))?;
        }
        Ok(name.into())
    }

    fn hex(&mut self) -> Parsed<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut high = None;
        loop {
            let digit = match self.next()? {
                b'>' => break,
                byte if is_blank(byte) => continue,
                byte => hex_digit(byte).ok_or(self.error())?,
            };
            match high.take() {
                Some(high) => self.push(&mut bytes, high | digit)?,
                None => high = Some(digit << 4),
            }
        }
        bytes.extend(high);
        Ok(bytes)
    }

    fn literal(&mut self) -> Parsed<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut depth = 0_u32;
        loop {
            let byte = self.next()?;
            match byte {
                b')' if depth == 0 => return Ok(bytes),
                b')' => depth -= 1,
                b'(' => depth += 1,
                _ => {}
            }
            // Viewers keep a bare line end as it is written, so it is not normalised here.
            let byte = if byte == b'\\' {
                self.escape()?
            } else {
                Some(byte)
            };
            if let Some(byte) = byte {
                self.push(&mut bytes, byte)?;
            }
        }
    }

    /// The byte that follows a backslash stands for. A line end stands for none.
    fn escape(&mut self) -> Parsed<Option<u8>> {
        Ok(Some(match self.next()? {
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'b' => 0x08,
            b'f' => 0x0c,
            b'\n' => return Ok(None),
            b'\r' => {
                self.take(b"\n");
                return Ok(None);
            }
            first @ b'0'..=b'7' => {
                let rest = (0..2).map_while(|_| self.next_if(|byte| matches!(byte, b'0'..=b'7')));
                rest.fold(first - b'0', |value, digit| value << 3 | (digit - b'0'))
            }
            other => other,
        }))
    }
}
