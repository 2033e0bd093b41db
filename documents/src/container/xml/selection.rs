//! The part of a document that is digested, and the buffer through which its bytes go.

use super::document::{Document, Element};
use super::namespaces::Prefixes;
use super::syntax::{Token, Tokens};
use crate::error::Result;
use crate::sink::Sink;
use std::ops::Range;

/// Bytes that are gathered before the sink gets them.
const PIECE: usize = 16 << 10;

/// An element with all that is inside it, less some signatures. No supported transform can select
/// any other kind of node set.
pub struct Selection<'d> {
    pub apex: Element<'d>,
    /// Whether the instructions around the root, which is then the apex, belong to it too.
    pub is_document: bool,
    /// The signatures that are left out, in document order.
    pub omitted: Vec<Element<'d>>,
}

impl<'d> Selection<'d> {
    pub fn of(apex: Element<'d>) -> Self {
        Self {
            apex,
            is_document: false,
            omitted: Vec::new(),
        }
    }

    /// Whether the element's own tags and text are selected.
    pub fn includes(&self, element: Element<'d>) -> bool {
        self.apex.contains(element) && !self.omitted.iter().any(|one| one.contains(element))
    }

    /// The numbers of the selected elements.
    pub fn numbers(&self) -> Vec<Range<usize>> {
        let mut rest = self.apex.numbers();
        let mut runs = Vec::new();
        for gap in self.omitted.iter().map(|one| one.numbers()) {
            runs.push(rest.start..gap.start.min(rest.end));
            rest.start = rest.start.max(gap.end);
        }
        runs.push(rest);
        runs.retain(|run| !run.is_empty());
        runs
    }

    /// The prefixes that the apex inherits.
    pub fn inherited_prefixes(&self) -> Result<Prefixes<'d>> {
        let parent = self.apex.parent();
        parent.map_or_else(|| Ok(Prefixes::predefined()), Element::prefixes)
    }

    /// Gives each selected token to `visit`.
    pub fn walk(&self, mut visit: impl FnMut(Token<'d>) -> Result<()>) -> Result<()> {
        let text = self.apex.document.text();
        let range = match self.is_document {
            true => 0..text.len(),
            false => self.apex.span(),
        };
        self.apex.document.charge(range.len())?;
        let mut gaps = self.omitted.iter().map(|one| one.span()).peekable();
        let mut tokens = Tokens::new(text, range);
        while let Some(token) = tokens.read()? {
            let at = tokens.span.start;
            while gaps.next_if(|gap| gap.end <= at).is_some() {}
            if gaps.peek().is_none_or(|gap| at < gap.start) {
                visit(token)?;
            }
        }
        Ok(())
    }
}

/// Gathers small pieces of output, and counts them as work on the document.
pub struct Output<'d, 's> {
    document: &'d Document,
    buffer: Vec<u8>,
    sink: Sink<'s>,
}

impl<'d, 's> Output<'d, 's> {
    pub fn new(document: &'d Document, sink: Sink<'s>) -> Self {
        Self {
            document,
            buffer: Vec::with_capacity(PIECE),
            sink,
        }
    }

    pub fn write(&mut self, parts: &[&str]) -> Result<()> {
        for piece in parts.iter().flat_map(|part| part.as_bytes().chunks(PIECE)) {
            if self.buffer.len() + piece.len() > PIECE {
                self.flush()?;
            }
            self.buffer.extend_from_slice(piece);
        }
        Ok(())
    }

    /// Writes text, with each ASCII character for which `escape` has a replacement replaced.
    pub fn write_escaped(
        &mut self,
        text: &str,
        escape: impl Fn(u8) -> Option<&'static str>,
    ) -> Result<()> {
        let mut written = 0;
        for (at, byte) in text.bytes().enumerate() {
            if let Some(replacement) = escape(byte) {
                self.write(&[&text[written..at], replacement])?;
                written = at + 1;
            }
        }
        self.write(&[&text[written..]])
    }

    pub fn flush(&mut self) -> Result<()> {
        self.document.charge(self.buffer.len())?;
        (self.sink)(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}
