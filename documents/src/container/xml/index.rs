//! One pass over a document, which checks that it is well-formed and notes where each element is.

use super::limits::MAX_DEPTH;
use super::namespaces::{Namespace, Namespaces, Prefixes};
use super::syntax::{self, Tag, Token, Tokens, is_blank, is_space, split_name};
use super::uri;
use crate::error::{Result, XmlError, XmlLimit, XmlSyntax};
use std::hash::{BuildHasher, RandomState};

/// An element. Elements are numbered in document order.
pub struct Node {
    /// The offsets of its first byte and of the byte after its last.
    pub start: u32,
    pub end: u32,
    /// The root is its own parent.
    pub parent: u32,
    /// The number of the first element that is neither this one nor inside it.
    pub after: u32,
    pub namespace: Namespace,
    /// Whether it has text of its own that is not blank.
    pub has_text: bool,
    /// Whether a reader that takes one of its nodes for its value may get another value.
    pub has_split_text: bool,
}

pub struct Index {
    pub nodes: Vec<Node>,
    pub namespaces: Namespaces,
    /// Whether a processing instruction stands outside the root.
    pub has_outer_instruction: bool,
    /// The hash of each Id with its element, sorted. The hash has a secret key and 64 bits, so a
    /// document cannot aim at a collision.
    ids: Vec<(u64, u32)>,
    hasher: RandomState,
}

/// Whether an attribute of this name gives an Id. With no schema to tell, every spelling that some
/// reader takes for one counts: `Id`, `ID`, `id`, `wsu:Id`, `xml:id` and so on.
pub fn is_id(attribute: &str) -> bool {
    split_name(attribute).1.eq_ignore_ascii_case("id")
}

impl Index {
    pub fn of(text: &str) -> Result<Self> {
        if !text.trim_start_matches(is_space).starts_with('<') {
            return Err(XmlError::NotXml.into());
        }
        // The room is counted first, since a vector that grows is held twice while it is copied.
        let bytes = text.as_bytes();
        let is_start_tag = |at: &usize| !matches!(bytes.get(at + 1), Some(b'/' | b'!' | b'?'));
        let tags = memchr::memchr_iter(b'<', bytes).filter(is_start_tag);
        let most_elements = tags.count().min(text.len() / "<a/>".len());
        let mut builder = Builder {
            index: Self {
                nodes: Vec::with_capacity(most_elements),
                namespaces: Namespaces::new(),
                has_outer_instruction: false,
                ids: Vec::new(),
                hasher: RandomState::new(),
            },
            tokens: Tokens::new(text, 0..text.len()),
            prefixes: Prefixes::predefined(),
            open: Vec::new(),
        };
        while let Some(token) = builder.tokens.read()? {
            builder.take(token, text)?;
        }
        if let Some(offset) = syntax::forbidden_character(text) {
            return Err(syntax::fault_at(text, offset, XmlSyntax::Character));
        }
        builder.finish()
    }

    /// The numbers of the elements that have this Id. A schema would trim an Id, so this does too.
    pub fn with_id(&self, id: &str) -> impl Iterator<Item = u32> {
        let hash = self.hash(id);
        let first = self.ids.partition_point(|(other, _)| *other < hash);
        let same = self.ids[first..].iter();
        same.map_while(move |(other, number)| (*other == hash).then_some(*number))
    }

    fn hash(&self, id: &str) -> u64 {
        self.hasher.hash_one(id.trim_matches(is_space))
    }
}

/// The kinds of node that an open element has of its own. Canonical forms drop comments and the
/// marks of CDATA, and SMEV's drops instructions, so anyone can add those.
#[derive(Default)]
struct Pieces {
    /// Whether it has text of any kind, even blank.
    has_characters: bool,
    /// Whether it has text outside CDATA that is not blank.
    has_plain_text: bool,
    cdata_sections: usize,
    /// Whether it has a comment or an instruction, and whether one comes before any text.
    has_remark: bool,
    starts_with_remark: bool,
}

impl Pieces {
    /// Whether the element's value is not simply its one node that is not blank.
    fn are_split(&self, has_text: bool, is_leaf: bool) -> bool {
        let values = self.cdata_sections + usize::from(self.has_plain_text);
        has_text && (self.has_remark || values > 1) || is_leaf && self.starts_with_remark
    }

    fn add(&mut self, token: &Token) {
        match token {
            Token::Text(part) => {
                self.has_characters = true;
                self.has_plain_text |= !is_blank(part);
            }
            Token::CData(_) => {
                self.has_characters = true;
                self.cdata_sections += 1;
            }
            Token::Comment(_) | Token::Instruction { .. } => {
                self.has_remark = true;
                self.starts_with_remark |= !self.has_characters;
            }
            Token::Start(_) | Token::End(_) => {}
        }
    }
}

struct Builder<'a> {
    index: Index,
    tokens: Tokens<'a>,
    prefixes: Prefixes<'a>,
    /// The number, the name and the nodes of each open element.
    open: Vec<(u32, &'a str, Pieces)>,
}

impl<'a> Builder<'a> {
    fn take(&mut self, token: Token<'a>, text: &str) -> Result<()> {
        let innermost = self.open.last_mut().map(|(number, name, pieces)| {
            pieces.add(&token);
            (*number, *name)
        });
        match (token, innermost) {
            (Token::Start(_), None) if !self.index.nodes.is_empty() => {
                return Err(self.tokens.fault(XmlSyntax::Root));
            }
            (Token::Start(tag), _) => self.start(&tag)?,
            (Token::End(name), Some((number, expected))) if name == expected => self.end(number),
            (Token::End(_), _) => return Err(self.tokens.fault(XmlSyntax::EndTag)),
            (Token::Text(part) | Token::CData(part), Some((number, _))) => {
                self.index.nodes[number as usize].has_text |= !is_blank(&part);
            }
            (Token::Text(_) | Token::CData(_), None) => {
                if !is_blank(&text[self.tokens.span.clone()]) {
                    return Err(self.tokens.fault(XmlSyntax::Root));
                }
            }
            (Token::Instruction { .. }, None) => self.index.has_outer_instruction = true,
            (Token::Comment(_) | Token::Instruction { .. }, _) => {}
        }
        Ok(())
    }

    fn start(&mut self, tag: &Tag<'a>) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            return Err(XmlLimit::Depth(MAX_DEPTH).into());
        }
        self.declare(tag)?;
        let unbound = || self.tokens.fault(XmlSyntax::Prefix);
        let namespace = self.prefixes.get(split_name(tag.name).0);
        let namespace = namespace.ok_or_else(unbound)?;
        let attributes = self.prefixes.sorted_attributes(tag, &self.index.namespaces);
        let attributes = attributes.ok_or_else(unbound)?;
        let is_repeated = attributes.windows(2).any(|pair| {
            pair[0].namespace == pair[1].namespace && pair[0].local_name == pair[1].local_name
        });
        if is_repeated {
            return Err(self.tokens.fault(XmlSyntax::Attribute));
        }
        let number = self.index.nodes.len() as u32;
        for id in attributes.iter().filter(|one| is_id(one.name)) {
            self.index.ids.push((self.index.hash(id.value), number));
        }
        self.index.nodes.push(Node {
            start: self.tokens.span.start as u32,
            end: 0,
            parent: self.open.last().map_or(0, |(parent, ..)| *parent),
            after: 0,
            namespace,
            has_text: false,
            has_split_text: false,
        });
        self.open.push((number, tag.name, Pieces::default()));
        Ok(())
    }

    /// Brings a tag's declarations into scope, by the rules of Namespaces in XML 1.0 section 3.
    fn declare(&mut self, tag: &Tag<'a>) -> Result<()> {
        for (prefix, uri) in &tag.declarations {
            let is_reserved = *prefix == "xmlns" || uri == uri::XMLNS;
            let undeclares = !prefix.is_empty() && uri.is_empty();
            if is_reserved || undeclares || (*prefix == "xml") != (uri == uri::XML) {
                return Err(self.tokens.fault(XmlSyntax::Prefix));
            }
            self.index.namespaces.add(uri)?;
        }
        let mut declared = Vec::from_iter(tag.declarations.iter().map(|(prefix, _)| *prefix));
        declared.sort_unstable();
        if declared.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(self.tokens.fault(XmlSyntax::Attribute));
        }
        self.prefixes.enter(tag, &self.index.namespaces);
        Ok(())
    }

    fn end(&mut self, number: u32) {
        let after = self.index.nodes.len() as u32;
        let node = &mut self.index.nodes[number as usize];
        node.end = self.tokens.span.end as u32;
        node.after = after;
        if let Some((_, _, pieces)) = self.open.pop() {
            node.has_split_text = pieces.are_split(node.has_text, after == number + 1);
        }
        self.prefixes.close();
    }

    fn finish(mut self) -> Result<Index> {
        if !self.open.is_empty() {
            return Err(self.tokens.fault(XmlSyntax::EndTag));
        }
        if self.index.nodes.is_empty() {
            return Err(self.tokens.fault(XmlSyntax::Root));
        }
        self.index.ids.sort_unstable();
        self.index.ids.dedup();
        Ok(self.index)
    }
}
