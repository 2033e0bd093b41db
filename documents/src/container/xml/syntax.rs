//! The tokens of XML 1.0, with the checks of well-formedness that quick-xml leaves to its caller.

use super::limits::{MAX_ATTRIBUTES, MAX_NAME};
use crate::error::{Error, Result, XmlError, XmlLimit, XmlSyntax};
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, Event};
use quick_xml::{Reader, XmlVersion};
use std::borrow::Cow;
use std::ops::Range;

/// A piece of a document, with its line ends normalised and its references resolved.
pub enum Token<'a> {
    Start(Tag<'a>),
    /// An end tag, by its name. The tag of an empty element gives a `Start` and an `End`.
    End(&'a str),
    /// A part of a text. Each reference is a part of its own.
    Text(Cow<'a, str>),
    CData(Cow<'a, str>),
    Comment(Cow<'a, str>),
    Instruction {
        target: &'a str,
        data: Cow<'a, str>,
    },
}

/// A start tag.
pub struct Tag<'a> {
    pub name: &'a str,
    /// The names and values of its attributes, apart from the namespace declarations.
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    /// The prefixes that it declares, with their URIs. The default namespace has the empty prefix.
    pub declarations: Vec<(&'a str, Cow<'a, str>)>,
}

/// Reads the tokens in a range of a document's text.
pub struct Tokens<'a> {
    text: &'a str,
    base: usize,
    reader: Reader<&'a [u8]>,
    /// Where the last token is in the text.
    pub span: Range<usize>,
    /// The name of an empty element whose `End` is still to come.
    unended: Option<&'a str>,
}

impl<'a> Tokens<'a> {
    /// The range must not begin with U+FEFF, which quick-xml would drop without counting it.
    pub fn new(text: &'a str, range: Range<usize>) -> Self {
        let mut reader = Reader::from_str(&text[range.clone()]);
        reader.config_mut().check_end_names = false;
        reader.config_mut().check_comments = true;
        Self {
            text,
            base: range.start,
            reader,
            span: range.start..range.start,
            unended: None,
        }
    }

    /// The error for a fault in the last token.
    pub fn fault(&self, fault: XmlSyntax) -> Error {
        fault_at(self.text, self.span.start, fault)
    }

    pub fn read(&mut self) -> Result<Option<Token<'a>>> {
        if let Some(name) = self.unended.take() {
            return Ok(Some(Token::End(name)));
        }
        self.span.start = self.span.end;
        let ahead = self.text.as_bytes()[self.span.start..].first_chunk::<9>();
        if ahead.is_some_and(|ahead| ahead.eq_ignore_ascii_case(b"<!DOCTYPE")) {
            return Err(XmlError::Dtd.into());
        }
        let event = self.reader.read_event();
        let event = event.map_err(|_| match self.text[self.span.start..].starts_with('&') {
            true => self.fault(XmlSyntax::Entity),
            false => self.fault(XmlSyntax::Markup),
        })?;
        self.span.end = self.base + self.reader.buffer_position() as usize;
        let raw = &self.text[self.span.clone()];
        let inside = |before: usize, after: usize| {
            let inside = raw.get(before..raw.len().saturating_sub(after));
            inside.ok_or_else(|| self.fault(XmlSyntax::Markup))
        };
        Ok(Some(match event {
            Event::Start(_) => Token::Start(self.tag(inside(1, 1)?)?),
            Event::Empty(_) => {
                let tag = self.tag(inside(1, 2)?)?;
                self.unended = Some(tag.name);
                Token::Start(tag)
            }
            Event::End(_) => Token::End(inside(2, 1)?.trim_end_matches(is_space)),
            Event::Text(_) if raw.contains("]]>") => return Err(self.fault(XmlSyntax::Markup)),
            Event::Text(text) => Token::Text(text.xml10_content()),
            Event::GeneralRef(reference) => {
                Token::Text(resolve(&reference).ok_or_else(|| self.fault(XmlSyntax::Entity))?)
            }
            Event::CData(text) => Token::CData(text.xml10_content()),
            Event::Comment(text) => Token::Comment(text.xml10_content()),
            // The declaration was checked when the text was decoded.
            Event::Decl(_) if self.span.start == 0 => return self.read(),
            Event::Decl(_) => return Err(self.fault(XmlSyntax::Declaration)),
            Event::PI(_) => self.instruction(inside(2, 2)?)?,
            Event::DocType(_) => return Err(XmlError::Dtd.into()),
            Event::Eof => return Ok(None),
        }))
    }

    fn tag(&self, content: &'a str) -> Result<Tag<'a>> {
        let name = content.split(is_space).next().unwrap_or_default();
        self.check_name(name)?;
        let mut tag = Tag {
            name,
            attributes: Vec::new(),
            declarations: Vec::new(),
        };
        let damaged = || self.fault(XmlSyntax::Attribute);
        let mut attributes = Attributes::new(content, name.len());
        for (count, attribute) in attributes.with_checks(false).enumerate() {
            if count == MAX_ATTRIBUTES {
                return Err(XmlLimit::Attributes(MAX_ATTRIBUTES).into());
            }
            let attribute = attribute.map_err(|_| damaged())?;
            let name = attribute.key.0;
            self.check_name(name)?;
            let before = &content[..name.as_ptr().addr() - content.as_ptr().addr()];
            if !before.ends_with(is_space) || attribute.value.contains('<') {
                return Err(damaged());
            }
            let value = attribute.normalized_value(XmlVersion::Explicit1_0).ok();
            let value = value.filter(|value| forbidden_character(value).is_none());
            let value = value.ok_or_else(|| self.fault(XmlSyntax::Entity))?;
            match split_name(name) {
                ("", "xmlns") => tag.declarations.push(("", value)),
                ("xmlns", prefix) => tag.declarations.push((prefix, value)),
                _ => tag.attributes.push((name, value)),
            }
        }
        Ok(tag)
    }

    fn instruction(&self, content: &'a str) -> Result<Token<'a>> {
        let (target, data) = content.split_once(is_space).unwrap_or((content, ""));
        if !is_plain_name(target) || target.eq_ignore_ascii_case("xml") {
            return Err(self.fault(XmlSyntax::Name));
        }
        let data = data.trim_start_matches(is_space);
        let data = match data.contains('\r') {
            true => data.replace("\r\n", "\n").replace('\r', "\n").into(),
            false => data.into(),
        };
        Ok(Token::Instruction { target, data })
    }

    /// Checks a `QName`, Namespaces in XML 1.0 section 4.
    fn check_name(&self, name: &str) -> Result<()> {
        if name.len() > MAX_NAME {
            return Err(XmlLimit::Name(MAX_NAME).into());
        }
        match name.splitn(2, ':').all(is_plain_name) {
            true => Ok(()),
            false => Err(self.fault(XmlSyntax::Name)),
        }
    }
}

pub fn fault_at(text: &str, offset: usize, fault: XmlSyntax) -> Error {
    let line = 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count();
    XmlError::Syntax { line, fault }.into()
}

fn resolve(reference: &BytesRef) -> Option<Cow<'static, str>> {
    let text: Cow<str> = match reference.resolve_char_ref().ok()? {
        Some(character) => character.to_string().into(),
        None => quick_xml::escape::resolve_xml_entity(reference)?.into(),
    };
    forbidden_character(&text).is_none().then_some(text)
}

/// The offset of the first character that is no `Char`, XML 1.0 section 2.2.
pub fn forbidden_character(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    (0..bytes.len()).find(|at| match bytes[*at] {
        b'\t' | b'\n' | b'\r' => false,
        0xef => text[*at..].starts_with(['\u{fffe}', '\u{ffff}']),
        byte => byte < b' ',
    })
}

pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

pub fn is_blank(text: &str) -> bool {
    text.chars().all(is_space)
}

/// The prefix of a name, which is empty if it has none, and its local part.
pub fn split_name(name: &str) -> (&str, &str) {
    name.split_once(':').unwrap_or(("", name))
}

/// Whether it is an `NCName`: a `Name` of XML 1.0 section 2.3, without a colon.
fn is_plain_name(name: &str) -> bool {
    let may_begin = |character: char| {
        matches!(character,
            'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}'
            | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}'
            | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
            | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
            | '\u{10000}'..='\u{effff}')
    };
    let may_follow = |character: char| {
        may_begin(character)
            || matches!(character,
                '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
    };
    name.starts_with(may_begin) && name.chars().all(may_follow)
}
