//! Whether a value of one revision and a value of the next are the same, with all that they refer to.

use super::referrers::{Referrers, is_link_key};
use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::fields::Fields;
use crate::container::pdf::object::{Dictionary, Id, Key, Object, Stream, is_among};
use crate::container::pdf::pages::Pages;
use crate::container::pdf::reader::View;
use crate::container::pdf::source::PIECE;
use std::cell::RefCell;
use std::collections::HashSet;

/// Writers that keep numbers in 32 bits change their last digits.
const RELATIVE_ERROR: f64 = 1e-6;

/// The parts of a revision that have rules of their own.
pub struct Outline<'r, 'a> {
    pub view: View<'r, 'a>,
    pub catalog: Dictionary,
    pub pages: Pages,
    pub fields: Fields,
}

impl<'r, 'a> Outline<'r, 'a> {
    pub fn read(view: View<'r, 'a>) -> Parsed<Self> {
        let catalog = view.catalog()?;
        let pages = Pages::read(view, &catalog)?;
        let fields = Fields::read(view, &catalog)?;
        Ok(Self {
            view,
            catalog,
            pages,
            fields,
        })
    }

    fn nodes(&self) -> HashSet<u32> {
        let pages = self.pages.list.iter();
        let pages = pages.flat_map(|page| page.annotations.iter().copied().chain([page.id]));
        let fields = self.fields.nodes.iter().map(|node| node.id);
        let branches = self.pages.branches.iter().copied();
        let root = self.view.revision().trailer.root.reference();
        pages
            .chain(fields)
            .chain(branches)
            .chain(root)
            .map(|id| id.number)
            .collect()
    }
}

pub struct Comparison<'c, 'r, 'a> {
    pub old: &'c Outline<'r, 'a>,
    pub new: &'c Outline<'r, 'a>,
    /// The numbers of the old outline's nodes.
    nodes: HashSet<u32>,
    affected: HashSet<u32>,
    /// Pairs of an old and a new object that were found to be the same.
    equal: RefCell<HashSet<(Id, Id, Role)>>,
}

/// The keys under which an integer and a real mean the same. Elsewhere a viewer may insist on an
/// integer, and leave out an image whose width is a real.
const MEASURES: [&str; 12] = [
    "MediaBox", "CropBox", "BleedBox", "TrimBox", "ArtBox", "Rect", "BBox", "Matrix", "Border",
    "BC", "BG", "Widths",
];

/// What a value stands as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Plain,
    Link,
    Measure,
}

impl Role {
    fn under(key: &[u8]) -> Self {
        match is_link_key(key) {
            true => Self::Link,
            false if is_among(key, &MEASURES) => Self::Measure,
            false => Self::Plain,
        }
    }
}

/// An old value and a new one.
type Pair = (Object, Object, Role);

impl<'c, 'r, 'a> Comparison<'c, 'r, 'a> {
    pub fn new(
        old: &'c Outline<'r, 'a>,
        new: &'c Outline<'r, 'a>,
        referrers: &Referrers,
    ) -> Parsed<Self> {
        let nodes = old.nodes();
        let affected = referrers.affected(old.view, new.view, &nodes)?;
        Ok(Self {
            old,
            new,
            nodes,
            affected,
            equal: RefCell::default(),
        })
    }

    /// The old and the new dictionary of a node, unless the update cannot have changed it.
    pub fn versions(&self, id: Id) -> Parsed<Option<[Dictionary; 2]>> {
        if !self.affected.contains(&id.number) {
            return Ok(None);
        }
        let node = Object::Reference(id);
        Ok(Some([
            self.old.view.dictionary(&node)?,
            self.new.view.dictionary(&node)?,
        ]))
    }

    /// Whether a node differs in any key but those in `except`.
    pub fn has_changed(&self, id: Id, except: &[&str]) -> Parsed<bool> {
        let versions = self.versions(id)?;
        versions.map_or(Ok(false), |[old, new]| {
            Ok(!self.changed_keys(&old, &new, except)?.is_empty())
        })
    }

    /// The keys whose values differ, but for those in `except`.
    pub fn changed_keys(
        &self,
        old: &Dictionary,
        new: &Dictionary,
        except: &[&str],
    ) -> Parsed<Vec<Key>> {
        let mut changed = Vec::new();
        for key in old.keys_with(new) {
            if !is_among(&key, except)
                && (gains(old, new, &key)
                    || !self.same_under(&key, &old.get(&key), &new.get(&key))?)
            {
                changed.push(key);
            }
        }
        Ok(changed)
    }

    pub fn same(&self, old: &Object, new: &Object) -> Parsed<bool> {
        self.all_same((old.clone(), new.clone(), Role::Plain))
    }

    /// As `same`, for the values of this key.
    pub fn same_under(&self, key: &[u8], old: &Object, new: &Object) -> Parsed<bool> {
        self.all_same((old.clone(), new.clone(), Role::under(key)))
    }

    /// Chains of references may be long, so this keeps its own stack.
    fn all_same(&self, first: Pair) -> Parsed<bool> {
        let mut pending = vec![first];
        let mut assumed = HashSet::new();
        while let Some((old, new, role)) = pending.pop() {
            let is_moved = old.reference() != new.reference();
            let is_node = old
                .reference()
                .is_some_and(|id| self.nodes.contains(&id.number));
            if let (Some(old), Some(new)) = (old.reference(), new.reference()) {
                let is_untouched =
                    is_node && role == Role::Link || !self.affected.contains(&old.number);
                let is_known = self.equal.borrow().contains(&(old, new, role));
                if !is_moved && is_untouched || is_known || !assumed.insert((old, new, role)) {
                    continue;
                }
            }
            let old = self.old.view.resolve(&old)?;
            let new = self.new.view.resolve(&new)?;
            let queued = pending.len();
            if is_moved && (is_node || is_layer(&old))
                || !self.same_level(&old, &new, role, &mut pending)?
            {
                return Ok(false);
            }
            self.old
                .view
                .reader
                .budget
                .spend(size_of_val(&pending[queued..]) as u64)?;
        }
        self.equal.borrow_mut().extend(assumed);
        Ok(true)
    }

    /// Compares two values, and leaves what they contain in `pending`.
    fn same_level(
        &self,
        old: &Object,
        new: &Object,
        role: Role,
        pending: &mut Vec<Pair>,
    ) -> Parsed<bool> {
        let mut add_items = |old: &[Object], new: &[Object], role: Role| {
            let pairs = old
                .iter()
                .zip(new)
                .filter(|pair| !is_same_scalar(pair.0, pair.1, role));
            pending.extend(pairs.map(|(old, new)| (old.clone(), new.clone(), role)));
            old.len() == new.len()
        };
        Ok(match (old, new) {
            (Object::Array(old), Object::Array(new)) if role == Role::Measure => {
                add_items(old, new, role)
            }
            (Object::Array(old), Object::Array(new)) => add_items(old, new, Role::Link),
            (Object::Ambiguous(old), Object::Ambiguous(new)) => add_items(old, new, role),
            (Object::Dictionary(old), Object::Dictionary(new)) => add_entries(old, new, pending),
            (Object::Stream(old), Object::Stream(new)) => {
                old.dictionary.entries().len() == new.dictionary.entries().len()
                    && add_entries(&old.dictionary, &new.dictionary, pending)
                    && self.same_data(old, new)?
            }
            _ => is_same_scalar(old, new, role),
        })
    }

    fn same_data(&self, old: &Stream, new: &Stream) -> Parsed<bool> {
        let len = old.data.end - old.data.start;
        if old.data == new.data || len != new.data.end - new.data.start {
            return Ok(old.data == new.data);
        }
        let reader = self.old.view.reader;
        reader.budget.spend(len)?;
        let piece = |stream: &Stream, offset: u64| {
            let start = stream.data.start + offset;
            reader
                .source()
                .read(start..stream.data.end.min(start + PIECE))
        };
        Ok((0..len)
            .step_by(PIECE as usize)
            .all(|offset| piece(old, offset) == piece(new, offset)))
    }
}

/// Some writers drop a key whose value is null. But a viewer may tell null from nothing, so none may
/// be added.
fn gains(old: &Dictionary, new: &Dictionary, key: &[u8]) -> bool {
    new.lists(key) && !old.lists(key)
}

/// Queues the values of each key, and says whether no key is new.
fn add_entries(old: &Dictionary, new: &Dictionary, pending: &mut Vec<Pair>) -> bool {
    let entries = old.entries().iter();
    pending.extend(entries.map(|(key, value)| (value.clone(), new.get(key), Role::under(key))));
    !new.entries().iter().any(|(key, _)| gains(old, new, key))
}

/// Whether this may be an optional content group. One is known by its number, so its copy is another
/// layer, and is shown though the first is hidden.
fn is_layer(object: &Object) -> bool {
    object.dictionary().is_some_and(|dictionary| {
        let kind = dictionary.get("Type");
        kind.is_name("OCG")
            || kind.name().is_none() && (dictionary.has("Name") || dictionary.has("Type"))
    })
}

/// Whether both are the same value, and one that contains and refers to nothing.
fn is_same_scalar(old: &Object, new: &Object, role: Role) -> bool {
    let is_near = || {
        let numbers = old.number().zip(new.number());
        numbers.is_some_and(|(old, new)| (old - new).abs() <= RELATIVE_ERROR * old.abs().min(1e6))
    };
    match (old, new) {
        (Object::Real(_), Object::Real(_)) => is_near(),
        (Object::Real(_), Object::Integer(_)) | (Object::Integer(_), Object::Real(_)) => {
            role == Role::Measure && is_near()
        }
        (
            Object::Null
            | Object::Boolean(_)
            | Object::Integer(_)
            | Object::Name(_)
            | Object::Text(_),
            _,
        ) => old == new,
        _ => false,
    }
}
