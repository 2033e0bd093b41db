//! A well-formed document, and the elements in it.

use super::encoding::{self, Encoding};
use super::index::{Index, Node};
use super::limits::{FREE_WORK, MAX_SIZE, MAX_VALUE, WORK_FACTOR};
use super::namespaces::{Namespace, Namespaces, Prefixes};
use super::syntax::{Tag, Token, Tokens, is_space, split_name};
use crate::container::input::{ALL, Input};
use crate::error::{Error, Result, XmlError, XmlLimit, excerpt};
use crate::sink::Sink;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::borrow::Cow;
use std::cell::Cell;
use std::io::Read;
use std::iter::successors;
use std::ops::Range;

/// The most steps of a path that are shown.
const MAX_STEPS: usize = 16;

pub struct Document {
    text: String,
    encoding: Encoding,
    index: Index,
    /// The bytes that have been read again or written, which [`Document::charge`] limits.
    work: Cell<usize>,
}

/// Text that takes the place of a range of a document's text.
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Document {
    pub fn read(input: &mut Input) -> Result<Self> {
        let size = input.size()?.unwrap_or_default();
        check_size(size)?;
        if input.start()?.is_empty() {
            return Err(Error::Empty);
        }
        if !encoding::is_xml(input.start()?) {
            return Err(XmlError::NotXml.into());
        }
        let mut bytes = Vec::with_capacity(size as usize);
        let mut reader = input.range(ALL)?.take(MAX_SIZE as u64 + 1);
        reader.read_to_end(&mut bytes).map_err(Error::read)?;
        check_size(bytes.len() as u64)?;
        let (text, encoding) = encoding::decode(bytes)?;
        Self::parse(text, encoding)
    }

    fn parse(text: String, encoding: Encoding) -> Result<Self> {
        Ok(Self {
            index: Index::of(&text)?,
            text,
            encoding,
            work: Cell::new(0),
        })
    }

    /// The document after these edits, which must not overlap.
    pub(super) fn edited(self, mut edits: Vec<Edit>) -> Result<Self> {
        let mut text = self.text;
        drop(self.index);
        edits.sort_by_key(|edit| edit.range.start);
        text.reserve_exact(edits.iter().map(|edit| edit.text.len()).sum());
        for edit in edits.into_iter().rev() {
            text.replace_range(edit.range, &edit.text);
        }
        let mut size = 0;
        self.encoding.write(&text, &mut |piece| {
            size += piece.len() as u64;
            check_size(size)
        })?;
        Self::parse(text, self.encoding)
    }

    /// Writes a value in Base64 over a placeholder of its length, so that no element moves.
    pub fn fill(&mut self, placeholder: Range<usize>, value: &[u8]) -> Result<()> {
        let value = STANDARD.encode(value);
        if value.len() != placeholder.len() {
            return Err(XmlError::Structure("SignatureValue").into());
        }
        self.text.replace_range(placeholder, &value);
        Ok(())
    }

    /// Writes the document in the encoding that it came in.
    pub fn write(&self, sink: Sink) -> Result<()> {
        self.encoding.write(&self.text, sink)
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn namespaces(&self) -> &Namespaces {
        &self.index.namespaces
    }

    pub(super) fn has_outer_instruction(&self) -> bool {
        self.index.has_outer_instruction
    }

    pub(super) fn root(&self) -> Element<'_> {
        self.element(0)
    }

    /// The element that has this Id. It is an error if several have.
    pub(super) fn by_id(&self, id: &str) -> Result<Option<Element<'_>>> {
        let mut found = self.index.with_id(id);
        match (found.next(), found.next()) {
            (first, None) => Ok(first.map(|number| self.element(number))),
            _ => Err(XmlError::RepeatedId(excerpt(id)).into()),
        }
    }

    /// Counts so many bytes of work, and fails once there has been too much for a text of this size.
    pub(super) fn charge(&self, bytes: usize) -> Result<()> {
        self.work.set(self.work.get().saturating_add(bytes));
        match self.work.get().saturating_sub(FREE_WORK) / WORK_FACTOR > self.text.len() {
            true => Err(XmlLimit::Work(WORK_FACTOR).into()),
            false => Ok(()),
        }
    }

    /// Starts the count of work anew, for a job that repeats a part of what has been allowed.
    pub fn forget_work(&self) {
        self.work.set(0);
    }

    fn element(&self, number: u32) -> Element<'_> {
        Element {
            document: self,
            number,
        }
    }
}

fn check_size(size: u64) -> Result<()> {
    match size > MAX_SIZE as u64 {
        true => Err(XmlLimit::Size(MAX_SIZE >> 20).into()),
        false => Ok(()),
    }
}

#[derive(Clone, Copy)]
pub struct Element<'d> {
    pub(super) document: &'d Document,
    number: u32,
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl<'d> Element<'d> {
    fn node(self) -> &'d Node {
        &self.document.index.nodes[self.number as usize]
    }

    /// The numbers, in document order, of this element and of those inside it.
    pub fn numbers(self) -> Range<usize> {
        self.number as usize..self.node().after as usize
    }

    /// Where it is in the text, with its tags.
    pub fn span(self) -> Range<usize> {
        self.node().start as usize..self.node().end as usize
    }

    /// Where its content is in the text. An element of one tag has none.
    pub fn content_span(self) -> Result<Option<Range<usize>>> {
        let mut tokens = self.tokens();
        tokens.read()?;
        let span = self.span();
        let end_tag = self.document.text[..span.end].rfind('<');
        let end_tag = end_tag.filter(|at| *at != span.start);
        Ok(end_tag.map(|end_tag| tokens.span.end..end_tag))
    }

    /// Its name as it is written, with any prefix.
    pub fn name(self) -> &'d str {
        let rest = &self.document.text[self.span().start + 1..];
        let ends_name = |character| is_space(character) || matches!(character, '/' | '>');
        rest.split(ends_name).next().unwrap_or_default()
    }

    pub fn local_name(self) -> &'d str {
        split_name(self.name()).1
    }

    pub fn namespace(self) -> Namespace {
        self.node().namespace
    }

    pub fn uri(self) -> &'d str {
        self.document.namespaces().uri(self.namespace())
    }

    pub fn is(self, uri: &str, local_name: &str) -> bool {
        self.uri() == uri && self.local_name() == local_name
    }

    /// Whether it has text of its own that is not blank.
    pub fn has_text(self) -> bool {
        self.node().has_text
    }

    /// Whether a reader that takes one of its nodes for its value may get another value.
    pub fn has_split_text(self) -> bool {
        self.node().has_split_text
    }

    pub fn parent(self) -> Option<Self> {
        (self.number != 0).then(|| self.document.element(self.node().parent))
    }

    /// This element, its parent, and so on up to the root.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        successors(Some(self), |element| element.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let inside =
            move |number: u32| (number < self.node().after).then(|| self.document.element(number));
        successors(inside(self.number + 1), move |child| {
            inside(child.node().after)
        })
    }

    /// Its child, if it has exactly one.
    pub fn only_child(self) -> Option<Self> {
        let mut children = self.children();
        children.next().filter(|_| children.next().is_none())
    }

    /// This element and all those inside it, in document order.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        (self.number..self.node().after).map(move |number| self.document.element(number))
    }

    /// Whether `other` is this element or inside it.
    pub fn contains(self, other: Self) -> bool {
        self.numbers().contains(&(other.number as usize))
    }

    /// The local names from the root down to it, as in `/Envelope/Body`.
    pub fn path(self) -> String {
        let mut steps = Vec::from_iter(self.lineage().map(Self::local_name));
        if steps.len() > MAX_STEPS {
            steps.splice(MAX_STEPS / 2..steps.len() - MAX_STEPS / 2, ["…"]);
        }
        steps.iter().rev().flat_map(|step| ["/", step]).collect()
    }

    fn tokens(self) -> Tokens<'d> {
        Tokens::new(&self.document.text, self.span())
    }

    pub fn tag(self) -> Result<Tag<'d>> {
        let mut tokens = self.tokens();
        let Some(Token::Start(tag)) = tokens.read()? else {
            return Err(XmlError::NotXml.into());
        };
        self.document.charge(tokens.span.len()).map(|()| tag)
    }

    /// The value of the attribute that has this name and no prefix.
    pub fn attribute(self, name: &str) -> Result<Option<Cow<'d, str>>> {
        let mut attributes = self.tag()?.attributes.into_iter();
        Ok(attributes.find_map(|(own, value)| (own == name).then_some(value)))
    }

    /// The prefixes that are in scope in it.
    pub fn prefixes(self) -> Result<Prefixes<'d>> {
        let mut prefixes = Prefixes::predefined();
        for element in Vec::from_iter(self.lineage()).into_iter().rev() {
            prefixes.enter(&element.tag()?, self.document.namespaces());
        }
        Ok(prefixes)
    }

    /// All of its text, whatever comments divide it, or `None` if it has children.
    pub fn value(self) -> Result<Option<String>> {
        if self.span().len() > MAX_VALUE {
            return Err(XmlLimit::Value(MAX_VALUE >> 10).into());
        }
        let mut value = String::new();
        let mut tokens = self.tokens();
        while let Some(token) = tokens.read()? {
            if let Token::Text(part) | Token::CData(part) = token {
                value.push_str(&part);
            }
        }
        Ok(self.children().next().is_none().then_some(value))
    }

    /// The bytes that its text gives in Base64, or `None` if that is not what it holds.
    pub fn base64(self) -> Result<Option<Vec<u8>>> {
        let decode = |text: String| STANDARD.decode(text.replace(is_space, "")).ok();
        Ok(self.value()?.and_then(decode))
    }
}
