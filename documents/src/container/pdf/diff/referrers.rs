//! Which objects refer to which, in all revisions together.
//!
//! It tells the comparison what an update may have affected, so that the rest is not read again.

use crate::container::pdf::doubt::{Doubt, Parsed};
use crate::container::pdf::limits::Limit;
use crate::container::pdf::object::{Object, is_among};
use crate::container::pdf::reader::{Reader, View};
use crate::container::pdf::xref::{Entry, Place};
use std::collections::HashSet;

/// The keys that name a page, a field, an annotation or the catalog without drawing anything from it.
const LINK_KEYS: [&str; 10] = [
    "P", "Pg", "Parent", "Pages", "Obj", "Data", "Popup", "IRT", "T", "AN",
];

/// Whether a value under this key is a link. So is every item of an array.
///
/// A link to a node of the document's outline is not followed, since the node has a rule of its own.
/// Under any other key the node serves as something else, such as a table of fonts, and may not change.
pub fn is_link_key(key: &[u8]) -> bool {
    is_among(key, &LINK_KEYS)
}

/// Each list is sorted, and holds the number of an object and that of one which depends on it.
#[derive(Default)]
pub struct Referrers {
    links: Vec<(u32, u32)>,
    uses: Vec<(u32, u32)>,
    /// Object streams and their members.
    members: Vec<(u32, u32)>,
    /// Objects that cannot be read, and so may refer to anything.
    unreadable: Vec<u32>,
}

impl Referrers {
    pub fn index(reader: &Reader) -> Parsed<Self> {
        let mut index = Self::default();
        let entries = reader.revisions.entries_from(0);
        // In this order each object stream is decoded once.
        let mut order: Vec<u32> = (0..entries.len() as u32).collect();
        order.sort_by_key(|position| match entries[*position as usize] {
            Entry {
                place: Place::Compressed { container, .. },
                revision,
                ..
            } => (revision, container),
            _ => (0, 0),
        });
        for entry in order.into_iter().map(|position| entries[position as usize]) {
            if let Place::Compressed { container, .. } = entry.place {
                index.members.push((container, entry.number));
            }
            match reader.load(entry) {
                Ok(object) => index.add(entry.number, &object, false),
                Err(Doubt::Limit(limit)) => return Err(limit.into()),
                Err(_) => index.unreadable.push(entry.number),
            }
            Limit::References.check(index.links.len() + index.uses.len())?;
        }
        for list in [&mut index.links, &mut index.uses, &mut index.members] {
            list.sort_unstable();
            list.dedup();
        }
        Ok(index)
    }

    fn add(&mut self, owner: u32, value: &Object, is_link: bool) {
        let entries = match value {
            Object::Reference(id) if is_link => return self.links.push((id.number, owner)),
            Object::Reference(id) => return self.uses.push((id.number, owner)),
            Object::Array(items) => {
                return items.iter().for_each(|item| self.add(owner, item, true));
            }
            Object::Ambiguous(items) => {
                return items.iter().for_each(|item| self.add(owner, item, is_link));
            }
            Object::Dictionary(dictionary) => dictionary.entries(),
            Object::Stream(stream) => stream.dictionary.entries(),
            _ => return,
        };
        for (key, value) in entries {
            self.add(owner, value, is_link_key(key));
        }
    }

    /// Whether any revision refers to this number.
    pub fn knows(&self, number: u32) -> bool {
        let mut all = dependants(&self.uses, number).chain(dependants(&self.links, number));
        all.next().is_some()
    }

    /// The objects that the update `new` listed, and all that depend on them other than by a link
    /// to a node of `outline`. Any other object is the same in both revisions, with all below it.
    pub fn affected(&self, old: View, new: View, outline: &HashSet<u32>) -> Parsed<HashSet<u32>> {
        let revisions = &new.reader.revisions;
        let sizes = [old.revision().trailer.size, new.revision().trailer.size];
        // A change of `/Size` alone hides or reveals objects, in viewers that heed it.
        let resized = revisions.entries_from(sizes[0].min(sizes[1])).iter();
        let resized = resized.take_while(|entry| entry.number < sizes[0].max(sizes[1]));
        let listed = revisions.listed(new.index).chain(resized.copied());
        let mut pending: Vec<u32> = listed.map(|entry| entry.number).collect();
        pending.extend(&self.unreadable);
        let mut affected = HashSet::new();
        while let Some(number) = pending.pop() {
            new.reader.budget.spend(8)?;
            if !affected.insert(number) {
                continue;
            }
            pending.extend(dependants(&self.uses, number));
            if !outline.contains(&number) {
                pending.extend(dependants(&self.links, number));
            }
            // An object stream may not change under the members that still come from it.
            for member in dependants(&self.members, number) {
                new.reader.budget.spend(8)?;
                let entry = revisions.entry(member, new.index);
                if let Some(Entry {
                    place: Place::Compressed { container, .. },
                    revision,
                    ..
                }) = entry
                    && container == number
                    && usize::from(revision) < new.index
                {
                    return Err(Doubt::Object(number));
                }
            }
        }
        Ok(affected)
    }
}

fn dependants(list: &[(u32, u32)], number: u32) -> impl Iterator<Item = u32> {
    let rest = &list[list.partition_point(|pair| pair.0 < number)..];
    rest.iter()
        .take_while(move |pair| pair.0 == number)
        .map(|pair| pair.1)
}
