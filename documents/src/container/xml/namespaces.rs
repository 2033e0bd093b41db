//! The namespaces of a document, and the prefixes that are in scope at a point of it.

use super::limits::{MAX_NAME, MAX_NAMESPACES};
use super::syntax::{Tag, split_name};
use super::uri;
use crate::error::{Result, XmlLimit};
use std::collections::BTreeMap;

/// A namespace, by its number in the document's [`Namespaces`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Namespace(u16);

impl Namespace {
    pub const NONE: Self = Self(0);
    pub const XML: Self = Self(1);
}

/// Every URI that a document declares.
pub struct Namespaces {
    uris: Vec<String>,
    numbers: BTreeMap<String, Namespace>,
}

/// An attribute, with its name resolved.
pub struct Attribute<'a> {
    pub namespace: Namespace,
    pub local_name: &'a str,
    pub name: &'a str,
    pub value: &'a str,
}

impl Namespaces {
    pub fn new() -> Self {
        let known = [("", Namespace::NONE), (uri::XML, Namespace::XML)];
        Self {
            uris: known.map(|(uri, _)| uri.into()).into(),
            numbers: known.map(|(uri, number)| (uri.into(), number)).into(),
        }
    }

    pub fn add(&mut self, uri: &str) -> Result<()> {
        if self.numbers.contains_key(uri) {
            return Ok(());
        }
        if uri.len() > MAX_NAME {
            return Err(XmlLimit::Name(MAX_NAME).into());
        }
        if self.uris.len() == MAX_NAMESPACES + 2 {
            return Err(XmlLimit::Namespaces(MAX_NAMESPACES).into());
        }
        let number = Namespace(self.uris.len() as u16);
        self.numbers.insert(uri.into(), number);
        self.uris.push(uri.into());
        Ok(())
    }

    pub fn uri(&self, namespace: Namespace) -> &str {
        &self.uris[usize::from(namespace.0)]
    }
}

/// A map whose changes are undone at the end of the element that made them.
pub struct Scope<K, V> {
    bound: BTreeMap<K, V>,
    replaced: Vec<(K, Option<V>)>,
    /// The length of `replaced` at the start of each open element.
    marks: Vec<usize>,
}

impl<K: Copy + Ord, V: Copy> Scope<K, V> {
    pub fn new(initial: impl IntoIterator<Item = (K, V)>) -> Self {
        Self {
            bound: initial.into_iter().collect(),
            replaced: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn open(&mut self) {
        self.marks.push(self.replaced.len());
    }

    pub fn bind(&mut self, key: K, value: V) {
        self.replaced.push((key, self.bound.insert(key, value)));
    }

    pub fn close(&mut self) {
        let mark = self.marks.pop().unwrap_or_default();
        for (key, earlier) in self.replaced.drain(mark..).rev() {
            match earlier {
                Some(value) => self.bound.insert(key, value),
                None => self.bound.remove(&key),
            };
        }
    }

    pub fn get(&self, key: K) -> Option<V> {
        self.bound.get(&key).copied()
    }

    pub fn keys(&self) -> impl Iterator<Item = K> {
        self.bound.keys().copied()
    }
}

/// The namespace of each prefix.
pub type Prefixes<'a> = Scope<&'a str, Namespace>;

impl<'a> Prefixes<'a> {
    /// What is in scope outside the root.
    pub fn predefined() -> Self {
        Self::new([("", Namespace::NONE), ("xml", Namespace::XML)])
    }

    /// Opens an element, whose declarations `namespaces` must have.
    pub fn enter(&mut self, tag: &Tag<'a>, namespaces: &Namespaces) {
        self.open();
        for (prefix, uri) in &tag.declarations {
            self.bind(prefix, namespaces.numbers[uri.as_ref()]);
        }
    }

    /// The attributes of the open element, by URI and local name, or `None` if a prefix is unbound.
    pub fn sorted_attributes<'t>(
        &self,
        tag: &'t Tag<'a>,
        namespaces: &Namespaces,
    ) -> Option<Vec<Attribute<'t>>> {
        let mut attributes = Vec::with_capacity(tag.attributes.len());
        for (name, value) in &tag.attributes {
            let (prefix, local_name) = split_name(name);
            let namespace = match prefix {
                "" => Namespace::NONE,
                prefix => self.get(prefix)?,
            };
            attributes.push(Attribute {
                namespace,
                local_name,
                name,
                value,
            });
        }
        attributes.sort_by_key(|one| (namespaces.uri(one.namespace), one.local_name));
        Some(attributes)
    }
}
