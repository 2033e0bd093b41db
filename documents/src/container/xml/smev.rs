//! SMEV 3's transform, `urn://smev-gov-ru/xmldsig/transform`.
//!
//! It drops instructions and blank text, and renames every prefix to `ns1`, `ns2` and so on. Its
//! reference implementation leaves escaping to the Woodstox library, whose habits are therefore
//! part of the format.
//!
//! C14N changes nothing that this transform keeps, except that it turns CDATA into text. So the
//! transform reads the document itself, and the canonical form is never held in memory.

use super::namespaces::{Namespace, Namespaces, Prefixes, Scope};
use super::selection::{Output, Selection};
use super::syntax::{Tag, Token, is_blank, split_name};
use crate::error::{Result, XmlError};
use crate::sink::Sink;
use std::borrow::Cow;

/// Woodstox escapes text of fewer UTF-16 units than this by a simpler rule.
const SHORT_TEXT: usize = 12;
/// It escapes longer text in blocks of so many units.
const BLOCK: usize = 512;

/// Writes the transformed selection, and says whether it dropped white space from inside a value.
/// Anyone can add such space unnoticed, by putting it between two instructions.
pub fn write(selection: &Selection, follows_c14n: bool, sink: Sink) -> Result<bool> {
    let document = selection.apex.document;
    let mut writer = Writer {
        namespaces: document.namespaces(),
        in_scope: selection.inherited_prefixes()?,
        numbers: Scope::new([]),
        declared: 0,
        open: Vec::new(),
        text: Cow::Borrowed(""),
        has_kept: false,
        has_dropped: false,
        has_altered_value: false,
        output: Output::new(document, sink),
    };
    selection.walk(|token| match token {
        Token::Start(tag) => writer.start(&tag),
        Token::End(name) => writer.end(name),
        Token::CData(text) if !follows_c14n => writer.cdata(&text),
        Token::Text(text) | Token::CData(text) => {
            writer.text += text;
            Ok(())
        }
        Token::Instruction { .. } => writer.flush_text(),
        Token::Comment(_) => Ok(()),
    })?;
    writer.output.flush().map(|()| writer.has_altered_value)
}

struct Writer<'d, 's> {
    namespaces: &'d Namespaces,
    in_scope: Prefixes<'d>,
    /// The number in the prefix of each namespace that is in scope in the output.
    numbers: Scope<Namespace, usize>,
    declared: usize,
    /// The new prefix of each open element.
    open: Vec<String>,
    /// The text that has not been written yet.
    text: Cow<'d, str>,
    /// Whether text has been kept, and whether blank text has been dropped, since the last tag.
    has_kept: bool,
    has_dropped: bool,
    has_altered_value: bool,
    output: Output<'d, 's>,
}

impl<'d> Writer<'d, '_> {
    fn start(&mut self, tag: &Tag<'d>) -> Result<()> {
        self.end_value()?;
        self.in_scope.enter(tag, self.namespaces);
        self.numbers.open();
        let (prefix, local_name) = split_name(tag.name);
        let namespace = self.in_scope.get(prefix).unwrap_or(Namespace::NONE);
        let mut fresh = Vec::new();
        let prefix = self.prefix(namespace, tag.name, &mut fresh)?;
        let attributes = self.in_scope.sorted_attributes(tag, self.namespaces);
        let mut attributes = attributes.ok_or(XmlError::NotXml)?;
        attributes.sort_by_key(|attribute| attribute.namespace == Namespace::NONE);
        let mut names = Vec::new();
        for attribute in &attributes {
            names.push(match attribute.namespace {
                Namespace::NONE => attribute.local_name.into(),
                other => {
                    self.prefix(other, attribute.name, &mut fresh)? + ":" + attribute.local_name
                }
            });
        }
        self.output.write(&["<", &prefix, ":", local_name])?;
        for (number, namespace) in fresh {
            self.attribute(&format!("xmlns:ns{number}"), self.namespaces.uri(namespace))?;
        }
        for (name, attribute) in names.iter().zip(&attributes) {
            self.attribute(name, attribute.value)?;
        }
        self.open.push(prefix);
        self.output.write(&[">"])
    }

    /// The new prefix for the namespace of `name`. One that must be declared is added to `fresh`.
    fn prefix(
        &mut self,
        namespace: Namespace,
        name: &str,
        fresh: &mut Vec<(usize, Namespace)>,
    ) -> Result<String> {
        if [Namespace::NONE, Namespace::XML].contains(&namespace) {
            return Err(XmlError::NotForSmev(name.into()).into());
        }
        let number = self.numbers.get(namespace).unwrap_or_else(|| {
            self.declared += 1;
            self.numbers.bind(namespace, self.declared);
            fresh.push((self.declared, namespace));
            self.declared
        });
        Ok(format!("ns{number}"))
    }

    fn attribute(&mut self, name: &str, value: &str) -> Result<()> {
        self.output.write(&[" ", name, "=\""])?;
        self.output.write_escaped(value, |byte| match byte {
            b'&' => Some("&amp;"),
            b'<' => Some("&lt;"),
            b'"' => Some("&quot;"),
            b'\t' => Some("&#x9;"),
            b'\n' => Some("&#xa;"),
            b'\r' => Some("&#xd;"),
            _ => None,
        })?;
        self.output.write(&["\""])
    }

    fn end(&mut self, name: &str) -> Result<()> {
        self.end_value()?;
        self.in_scope.close();
        self.numbers.close();
        let prefix = self.open.pop().unwrap_or_default();
        self.output
            .write(&["</", &prefix, ":", split_name(name).1, ">"])
    }

    fn cdata(&mut self, text: &str) -> Result<()> {
        self.flush_text()?;
        match self.keeps(text) {
            true => self.output.write(&["<![CDATA[", text, "]]>"]),
            false => Ok(()),
        }
    }

    /// Finishes the text that stands between two tags.
    fn end_value(&mut self) -> Result<()> {
        self.flush_text()?;
        self.has_altered_value |= self.has_kept && self.has_dropped;
        self.has_kept = false;
        self.has_dropped = false;
        Ok(())
    }

    fn keeps(&mut self, text: &str) -> bool {
        let keeps = !is_blank(text);
        self.has_kept |= keeps;
        self.has_dropped |= !keeps && !text.is_empty();
        keeps
    }

    fn flush_text(&mut self) -> Result<()> {
        let text = std::mem::take(&mut self.text);
        if !self.keeps(&text) {
            return Ok(());
        }
        let is_long = text.encode_utf16().nth(SHORT_TEXT - 1).is_some();
        let mut written = 0;
        let mut units = 0;
        for (at, character) in text.char_indices() {
            let escapes_bracket = || {
                units == 0
                    || text[..at].ends_with(']')
                    || is_long && (units % BLOCK == 0 || written == at)
            };
            let replacement: Option<Cow<str>> = match character {
                '<' => Some("&lt;".into()),
                '&' => Some("&amp;".into()),
                '>' if escapes_bracket() => Some("&gt;".into()),
                '\r' | '\u{7f}'..='\u{9f}' => {
                    Some(format!("&#x{:x};", u32::from(character)).into())
                }
                _ => None,
            };
            if let Some(replacement) = replacement {
                self.output.write(&[&text[written..at], &replacement])?;
                written = at + character.len_utf8();
            }
            units += character.len_utf16();
        }
        self.output.write(&[&text[written..]])
    }
}
