//! Canonical XML 1.0 and Exclusive XML Canonicalization 1.0.

use super::document::Element;
use super::namespaces::{Namespaces, Prefixes};
use super::selection::{Output, Selection};
use super::syntax::{Tag, Token, split_name};
use crate::error::{Result, XmlError};
use crate::sink::Sink;
use std::collections::{BTreeMap, BTreeSet};

/// A method of canonicalisation. The default is inclusive C14N without comments.
#[derive(Default)]
pub struct Canonicalization {
    /// For exclusive C14N, the prefixes that are treated as inclusive C14N treats all.
    pub exclusive: Option<BTreeSet<String>>,
    pub keeps_comments: bool,
}

impl Canonicalization {
    pub fn write(&self, selection: &Selection, sink: Sink) -> Result<()> {
        let document = selection.apex.document;
        let mut writer = Writer {
            method: self,
            apex: selection.apex,
            namespaces: document.namespaces(),
            in_scope: selection.inherited_prefixes()?,
            rendered: Prefixes::predefined(),
            depth: 0,
            is_after_root: false,
            output: Output::new(document, sink),
        };
        selection.walk(|token| writer.token(token))?;
        writer.output.flush()
    }
}

struct Writer<'a, 'd, 's> {
    method: &'a Canonicalization,
    apex: Element<'d>,
    namespaces: &'d Namespaces,
    /// The prefixes in scope in the document.
    in_scope: Prefixes<'d>,
    /// The prefixes in scope in the output.
    rendered: Prefixes<'d>,
    depth: usize,
    is_after_root: bool,
    output: Output<'d, 's>,
}

impl<'d> Writer<'_, 'd, '_> {
    fn token(&mut self, token: Token<'d>) -> Result<()> {
        match token {
            Token::Start(tag) => self.start(tag),
            Token::End(name) => {
                self.in_scope.close();
                self.rendered.close();
                self.depth -= 1;
                self.is_after_root = self.depth == 0;
                self.output.write(&["</", name, ">"])
            }
            Token::Text(text) | Token::CData(text) if self.depth > 0 => {
                self.output.write_escaped(&text, escape_in_text)
            }
            Token::Comment(text) if self.method.keeps_comments => {
                self.aside(&["<!--", &text, "-->"])
            }
            Token::Instruction { target, data } => {
                let space = if data.is_empty() { "" } else { " " };
                self.aside(&["<?", target, space, &data, "?>"])
            }
            Token::Text(_) | Token::CData(_) | Token::Comment(_) => Ok(()),
        }
    }

    /// Writes a comment or an instruction. A line feed parts one outside the root from the root.
    fn aside(&mut self, parts: &[&str]) -> Result<()> {
        let (before, after) = match (self.depth, self.is_after_root) {
            (0, false) => ("", "\n"),
            (0, true) => ("\n", ""),
            _ => ("", ""),
        };
        self.output.write(&[&[before], parts, &[after]].concat())
    }

    fn start(&mut self, mut tag: Tag<'d>) -> Result<()> {
        self.in_scope.enter(&tag, self.namespaces);
        self.rendered.open();
        if self.depth == 0 && self.method.exclusive.is_none() {
            self.inherit_xml_attributes(&mut tag)?;
        }
        self.output.write(&["<", tag.name])?;
        for prefix in self.prefixes_to_render(&tag) {
            let namespace = self.in_scope.get(prefix);
            if let Some(namespace) = namespace.filter(|one| self.rendered.get(prefix) != Some(*one))
            {
                self.rendered.bind(prefix, namespace);
                let colon = if prefix.is_empty() { "" } else { ":" };
                self.attribute(&[" xmlns", colon, prefix], self.namespaces.uri(namespace))?;
            }
        }
        let attributes = self.in_scope.sorted_attributes(&tag, self.namespaces);
        for attribute in attributes.ok_or(XmlError::NotXml)? {
            self.attribute(&[" ", attribute.name], attribute.value)?;
        }
        self.depth += 1;
        self.output.write(&[">"])
    }

    /// The prefixes that the output must have in scope at this element, and may lack, in order.
    fn prefixes_to_render(&self, tag: &Tag<'d>) -> Vec<&'d str> {
        let mut prefixes: Vec<_> = match self.depth {
            0 => self.in_scope.keys().collect(),
            _ => tag.declarations.iter().map(|(prefix, _)| *prefix).collect(),
        };
        if let Some(listed) = &self.method.exclusive {
            prefixes.retain(|prefix| listed.contains(*prefix));
            prefixes.push(split_name(tag.name).0);
            let of_attributes = tag.attributes.iter().map(|(name, _)| split_name(name).0);
            prefixes.extend(of_attributes.filter(|prefix| !prefix.is_empty()));
        }
        prefixes.sort_unstable();
        prefixes
    }

    /// Gives the apex the nearest of each `xml:` attribute of its ancestors, C14N 1.0 section 2.4.
    fn inherit_xml_attributes(&self, tag: &mut Tag<'d>) -> Result<()> {
        let mut attributes = BTreeMap::from_iter(tag.attributes.drain(..));
        for ancestor in self.apex.lineage().skip(1) {
            for (name, value) in ancestor.tag()?.attributes {
                if name.starts_with("xml:") {
                    attributes.entry(name).or_insert(value);
                }
            }
        }
        tag.attributes.extend(attributes);
        Ok(())
    }

    fn attribute(&mut self, name: &[&str], value: &str) -> Result<()> {
        self.output.write(name)?;
        self.output.write(&["=\""])?;
        self.output.write_escaped(value, escape_in_attribute)?;
        self.output.write(&["\""])
    }
}

fn escape_in_text(byte: u8) -> Option<&'static str> {
    match byte {
        b'&' => Some("&amp;"),
        b'<' => Some("&lt;"),
        b'>' => Some("&gt;"),
        b'\r' => Some("&#xD;"),
        _ => None,
    }
}

fn escape_in_attribute(byte: u8) -> Option<&'static str> {
    match byte {
        b'&' => Some("&amp;"),
        b'<' => Some("&lt;"),
        b'"' => Some("&quot;"),
        b'\t' => Some("&#x9;"),
        b'\n' => Some("&#xA;"),
        b'\r' => Some("&#xD;"),
        _ => None,
    }
}
