//! PDF's values, ISO 32000-1 section 7.3. They are cheap to clone.

use std::ops::Range;
use std::rc::Rc;

/// An indirect object's number and generation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id {
    pub number: u32,
    pub generation: u16,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Object {
    #[default]
    Null,
    Boolean(bool),
    Integer(i64),
    Real(f64),
    Name(Rc<[u8]>),
    Text(Rc<Text>),
    Array(Rc<[Object]>),
    Dictionary(Dictionary),
    Stream(Rc<Stream>),
    Reference(Id),
    /// What viewers read in different ways: the values of a repeated key, or a malformed number.
    /// No accessor accepts it, and it equals only the same ambiguity.
    Ambiguous(Rc<[Object]>),
}

/// A string, and where it is written with its brackets.
#[derive(Debug)]
pub struct Text {
    pub bytes: Vec<u8>,
    pub span: Range<u64>,
    pub is_hex: bool,
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

/// A stream. Its data stays in the file.
#[derive(Debug, PartialEq)]
pub struct Stream {
    pub dictionary: Dictionary,
    pub data: Range<u64>,
    /// Whether `/Length` and the keywords agree on where the data is.
    pub is_exact: bool,
}

pub type Key = Rc<[u8]>;

/// Entries in the order of their keys.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dictionary(Rc<[(Key, Object)]>);

impl Dictionary {
    pub fn new(mut entries: Vec<(Key, Object)>) -> Self {
        entries.sort_by(|one, other| one.0.cmp(&other.0));
        let merged = entries.chunk_by(|one, other| one.0 == other.0).map(|same| {
            let (key, first) = &same[0];
            let value = match same[1..].iter().all(|(_, value)| value == first) {
                true => first.clone(),
                false => Object::Ambiguous(same.iter().map(|entry| entry.1.clone()).collect()),
            };
            (key.clone(), value)
        });
        Self(merged.collect())
    }

    /// The value as it is written, which may be a reference. A missing one is null.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Object {
        let index = self
            .0
            .binary_search_by(|entry| (*entry.0).cmp(key.as_ref()));
        index.map_or(Object::Null, |index| self.0[index].1.clone())
    }

    pub fn has(&self, key: impl AsRef<[u8]>) -> bool {
        !self.get(key).is_null()
    }

    /// Whether the key is written, if only with a null.
    pub fn lists(&self, key: impl AsRef<[u8]>) -> bool {
        self.0
            .binary_search_by(|entry| (*entry.0).cmp(key.as_ref()))
            .is_ok()
    }

    pub fn entries(&self) -> &[(Key, Object)] {
        &self.0
    }

    /// The keys of either dictionary, each once.
    pub fn keys_with(&self, other: &Self) -> Vec<Key> {
        let entries = self.0.iter().chain(other.0.iter());
        let mut keys: Vec<Key> = entries.map(|entry| entry.0.clone()).collect();
        keys.sort();
        keys.dedup();
        keys
    }
}

impl Object {
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn is_name(&self, name: &str) -> bool {
        self.name() == Some(name.as_bytes())
    }

    pub fn name(&self) -> Option<&[u8]> {
        match self {
            Self::Name(name) => Some(name),
            _ => None,
        }
    }

    /// An integer that is not negative and fits `T`.
    pub fn unsigned<T: TryFrom<u64>>(&self) -> Option<T> {
        match self {
            Self::Integer(integer) => u64::try_from(*integer).ok()?.try_into().ok(),
            _ => None,
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Integer(integer) => Some(*integer as f64),
            Self::Real(real) => Some(*real),
            _ => None,
        }
    }

    pub fn text(&self) -> Option<&Text> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn array(&self) -> Option<&[Object]> {
        match self {
            Self::Array(items) => Some(items),
            _ => None,
        }
    }

    /// A dictionary, but not a stream's.
    pub fn dictionary(&self) -> Option<&Dictionary> {
        match self {
            Self::Dictionary(dictionary) => Some(dictionary),
            _ => None,
        }
    }

    pub fn stream(&self) -> Option<&Stream> {
        match self {
            Self::Stream(stream) => Some(stream),
            _ => None,
        }
    }

    pub fn reference(&self) -> Option<Id> {
        match self {
            Self::Reference(id) => Some(*id),
            _ => None,
        }
    }
}

/// Whether `key` is one of `names`.
pub fn is_among(key: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| name.as_bytes() == key)
}
