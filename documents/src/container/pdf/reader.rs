//! The objects of any revision, each read when it is asked for.

use super::doubt::{Doubt, Parsed};
use super::filter;
use super::indirect::{Head, Indirect};
use super::limits::{Budget, Limit};
use super::object::{Dictionary, Id, Object, Stream};
use super::revisions::{Revision, Revisions};
use super::source::Source;
use super::syntax::Parser;
use super::xref::{Entry, Place};
use std::cell::{Cell, RefCell, RefMut};
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

/// How many bytes of decoded object streams are kept.
const CACHE_BYTES: usize = 16 << 20;

/// A decoded object stream, ISO 32000-1 section 7.5.7.
pub struct Container {
    pub data: RefCell<Source<'static>>,
    /// The number and the offset of each object.
    pub members: Vec<(u32, u32)>,
}

pub struct Reader<'a> {
    source: RefCell<Source<'a>>,
    pub budget: Budget,
    pub revisions: Revisions,
    /// Object streams by their offsets.
    containers: RefCell<HashMap<u64, Parsed<Rc<Container>>>>,
    cached_bytes: Cell<usize>,
    /// Whether an object stream is being opened. What describes one may not lie in another.
    is_opening: Cell<bool>,
}

impl<'a> Reader<'a> {
    pub fn new(source: Source<'a>, revisions: Revisions, budget: Budget) -> Self {
        Self {
            source: RefCell::new(source),
            budget,
            revisions,
            containers: RefCell::default(),
            cached_bytes: Cell::new(0),
            is_opening: Cell::new(false),
        }
    }

    pub fn source(&self) -> RefMut<'_, Source<'a>> {
        self.source.borrow_mut()
    }

    pub fn into_source(self) -> Source<'a> {
        self.source.into_inner()
    }

    /// The document as it was in the revision of this index.
    pub fn view(&self, revision: usize) -> View<'_, 'a> {
        View {
            reader: self,
            index: revision,
        }
    }

    /// The object that an entry selects, read within the revision that lists it.
    pub fn load(&self, entry: Entry) -> Parsed<Object> {
        match entry.place {
            Place::Free => Ok(Object::Null),
            Place::Offset(_) => Ok(self.load_indirect(entry)?.object),
            Place::Compressed { container, index } => {
                let damaged = Doubt::Object(entry.number);
                let container = self.revisions.entry(container, entry.revision.into());
                let container = self.container(container.ok_or(damaged)?)?;
                let index = index as usize;
                let member = container.members.get(index).ok_or(damaged)?;
                let mut data = container.data.borrow_mut();
                let end = container
                    .members
                    .get(index + 1)
                    .map_or(data.len(), |next| next.1.into());
                let mut parser = Parser::new(&mut data, member.1.into()..end, &self.budget)?;
                let object = parser.value()?;
                let is_sound = member.0 == entry.number && parser.is_done();
                is_sound.then_some(object).ok_or(damaged)
            }
        }
    }

    /// As `load`, for an object that is not compressed, with its place in the file.
    pub fn load_indirect(&self, entry: Entry) -> Parsed<Indirect> {
        let head = self.head(entry)?;
        let length = match head.length() {
            Object::Reference(id) => self.length(id, entry.revision.into()),
            length => length.unsigned(),
        };
        let found = head.finish(length, &mut self.source(), &self.budget)?;
        let is_listed = (found.id.number, found.id.generation) == (entry.number, entry.generation);
        is_listed
            .then_some(found)
            .ok_or(Doubt::Object(entry.number))
    }

    fn head(&self, entry: Entry) -> Parsed<Head> {
        let Place::Offset(offset) = entry.place else {
            return Err(Doubt::Object(entry.number));
        };
        let end = self.revisions.list[usize::from(entry.revision)].span.end;
        Head::read(&mut self.source(), offset..end, &self.budget)
    }

    /// A length that is an object of its own. Its own length is never followed.
    fn length(&self, id: Id, revision: usize) -> Option<u64> {
        let entry = self.revisions.entry(id.number, revision)?;
        if !matches!(entry.place, Place::Offset(_)) {
            return self.load(entry).ok()?.unsigned();
        }
        let found = self
            .head(entry)
            .ok()?
            .finish(None, &mut self.source(), &self.budget);
        found.ok().filter(|found| found.id == id)?.object.unsigned()
    }

    /// The object stream that an entry selects.
    pub fn container(&self, entry: Entry) -> Parsed<Rc<Container>> {
        let (Place::Offset(offset), false) = (entry.place, self.is_opening.get()) else {
            return Err(Doubt::Object(entry.number));
        };
        if let Some(known) = self.containers.borrow().get(&offset) {
            return known.clone();
        }
        self.is_opening.set(true);
        let container = self.open_container(entry).map(Rc::new);
        self.is_opening.set(false);
        let size = 256
            + container.as_ref().map_or(0, |container| {
                container.data.borrow().len() as usize + size_of_val(&container.members[..])
            });
        let mut containers = self.containers.borrow_mut();
        if self.cached_bytes.get() + size > CACHE_BYTES {
            containers.clear();
            self.cached_bytes.set(0);
        }
        self.cached_bytes.set(self.cached_bytes.get() + size);
        containers.insert(offset, container.clone());
        container
    }

    fn open_container(&self, entry: Entry) -> Parsed<Container> {
        let damaged = Doubt::Object(entry.number);
        let view = self.view(entry.revision.into());
        let object = self.load(entry)?;
        let stream = object.stream().ok_or(damaged)?;
        let count: usize = view
            .get(&stream.dictionary, "N")?
            .unsigned()
            .ok_or(damaged)?;
        let first: u32 = view
            .get(&stream.dictionary, "First")?
            .unsigned()
            .ok_or(damaged)?;
        Limit::Values.check(count)?;
        let mut data = Source::from_bytes(view.decode(stream)?);
        let mut parser = Parser::new(&mut data, 0..first.into(), &self.budget)?;
        let members = (0..count).map(|_| {
            let number = parser.unsigned()?;
            Some((number, first.checked_add(parser.unsigned()?)?))
        });
        let members: Vec<(u32, u32)> = members.collect::<Option<_>>().ok_or(damaged)?;
        // Some viewers find a member by its number, and others by its index.
        let mut numbers: Vec<u32> = members.iter().map(|member| member.0).collect();
        numbers.sort_unstable();
        let are_distinct = numbers.windows(2).all(|pair| pair[0] != pair[1]);
        if !are_distinct || !stream.dictionary.get("Type").is_name("ObjStm") {
            return Err(damaged);
        }
        drop(parser);
        Ok(Container {
            data: RefCell::new(data),
            members,
        })
    }

    /// Whether the range holds nothing but white space and comments.
    pub fn is_space(&self, range: Range<u64>) -> Parsed<bool> {
        Ok(Parser::new(&mut self.source(), range, &self.budget)?.is_done())
    }
}

/// The document as it was in one revision.
#[derive(Clone, Copy)]
pub struct View<'r, 'a> {
    pub reader: &'r Reader<'a>,
    pub index: usize,
}

impl<'r> View<'r, '_> {
    pub fn revision(&self) -> &'r Revision {
        &self.reader.revisions.list[self.index]
    }

    /// The value itself, or the one that it refers to.
    pub fn resolve(&self, value: &Object) -> Parsed<Object> {
        self.reader.budget.spend(8)?;
        let Some(id) = value.reference() else {
            return Ok(value.clone());
        };
        let entry = self.reader.revisions.entry(id.number, self.index);
        let Some(entry) = entry.filter(|entry| entry.place != Place::Free) else {
            return Ok(Object::Null);
        };
        // Viewers differ on another generation, on a number past `/Size`, and on chains of references.
        let object = self.reader.load(entry)?;
        let is_plain = entry.generation == id.generation
            && id.number < self.revision().trailer.size
            && object.reference().is_none();
        is_plain.then_some(object).ok_or(Doubt::Object(id.number))
    }

    pub fn get(&self, dictionary: &Dictionary, key: impl AsRef<[u8]>) -> Parsed<Object> {
        self.resolve(&dictionary.get(key))
    }

    /// A value that must be a dictionary. A missing one is empty.
    pub fn dictionary(&self, value: &Object) -> Parsed<Dictionary> {
        match self.resolve(value)? {
            Object::Null => Ok(Dictionary::default()),
            Object::Dictionary(dictionary) => Ok(dictionary),
            _ => Err(Doubt::Structure),
        }
    }

    /// A value that must be an array. A missing one is empty.
    pub fn array(&self, value: &Object) -> Parsed<Rc<[Object]>> {
        let items = match self.resolve(value)? {
            Object::Null => Rc::default(),
            Object::Array(items) => items,
            _ => return Err(Doubt::Structure),
        };
        self.reader.budget.spend(items.len() as u64)?;
        Ok(items)
    }

    pub fn catalog(&self) -> Parsed<Dictionary> {
        let catalog = self.resolve(&self.revision().trailer.root)?;
        catalog.dictionary().cloned().ok_or(Doubt::Structure)
    }

    pub fn decode(&self, stream: &Stream) -> Parsed<Vec<u8>> {
        if self.revision().trailer.is_encrypted {
            return Err(Doubt::Encrypted);
        }
        let filter = self.get(&stream.dictionary, "Filter")?;
        let parameters = self.get(&stream.dictionary, "DecodeParms")?;
        let reader = self.reader;
        filter::decode(
            &mut reader.source(),
            stream,
            &filter,
            &parameters,
            &reader.budget,
        )
    }
}
