//! The page tree of one revision, ISO 32000-1 section 7.7.3.

use super::doubt::{Doubt, Parsed};
use super::limits::Limit;
use super::object::{Dictionary, Id, Object};
use super::reader::View;
use std::collections::HashMap;

/// What a page takes from its ancestors if it does not have it.
pub const INHERITED: [&str; 4] = ["Resources", "MediaBox", "CropBox", "Rotate"];
/// The size that viewers give to a page that states none.
const LETTER: Rectangle = Rectangle([0.0, 0.0, 612.0, 792.0]);

pub struct Page {
    pub id: Id,
    /// The indirect annotations that exist, from the lowest to the topmost.
    pub annotations: Vec<Id>,
}

#[derive(Default)]
pub struct Pages {
    pub list: Vec<Page>,
    /// The nodes above the pages.
    pub branches: Vec<Id>,
    parents: HashMap<Id, Option<Id>>,
    annotation_count: usize,
}

impl Pages {
    pub fn read(view: View, catalog: &Dictionary) -> Parsed<Self> {
        let mut pages = Self::default();
        pages.visit(view, &catalog.get("Pages"), None, 0)?;
        Ok(pages)
    }

    fn visit(&mut self, view: View, node: &Object, parent: Option<Id>, depth: usize) -> Parsed<()> {
        Limit::Nesting.check(depth)?;
        let id = node.reference().ok_or(Doubt::Structure)?;
        let dictionary = view.resolve(node)?;
        let dictionary = dictionary.dictionary().ok_or(Doubt::Structure)?;
        if self.parents.insert(id, parent).is_some() {
            return Err(Doubt::Structure);
        }
        if dictionary.has("Kids") {
            self.branches.push(id);
            let kids = view.array(&dictionary.get("Kids"))?;
            return (kids.iter()).try_for_each(|kid| self.visit(view, kid, Some(id), depth + 1));
        }
        let mut annotations = Vec::new();
        for item in view.array(&dictionary.get("Annots"))?.iter() {
            match view.resolve(item)? {
                Object::Null => {}
                Object::Dictionary(_) => annotations.extend(item.reference()),
                _ => return Err(Doubt::Structure),
            }
        }
        self.annotation_count += annotations.len();
        Limit::Objects.check(self.annotation_count)?;
        self.list.push(Page { id, annotations });
        Ok(())
    }

    /// One of the `INHERITED` entries of a page, as it is written.
    pub fn inherited(&self, view: View, mut node: Id, key: &str) -> Parsed<Object> {
        loop {
            let dictionary = view.dictionary(&Object::Reference(node))?;
            let parent = self.parents.get(&node).copied().flatten();
            let Some(parent) = parent.filter(|_| !dictionary.has(key)) else {
                return Ok(dictionary.get(key));
            };
            // Some viewers inherit along `/Parent`, and others along `/Kids`.
            if dictionary
                .get("Parent")
                .reference()
                .is_some_and(|named| named != parent)
            {
                return Err(Doubt::Structure);
            }
            node = parent;
        }
    }

    /// The part of a page that is shown.
    pub fn visible_box(&self, view: View, page: Id) -> Parsed<Rectangle> {
        let media = Rectangle::read(view, &self.inherited(view, page, "MediaBox")?)?;
        let media = media.unwrap_or(LETTER);
        let crop = Rectangle::read(view, &self.inherited(view, page, "CropBox")?)?;
        Ok(crop.map_or(media, |crop| crop.intersection(media)))
    }
}

/// Left, bottom, right and top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle([f64; 4]);

impl Rectangle {
    pub fn read(view: View, value: &Object) -> Parsed<Option<Self>> {
        let items = view.array(value)?;
        if items.is_empty() {
            return Ok(None);
        }
        let number = |item: &Object| {
            let number = view.resolve(item)?.number();
            // Viewers keep numbers in 32 bits, and differ on larger ones.
            number
                .filter(|number| number.abs() < 1e9)
                .ok_or(Doubt::Structure)
        };
        let numbers: Vec<f64> = items.iter().map(number).collect::<Parsed<_>>()?;
        let [x0, y0, x1, y1] = numbers[..] else {
            return Err(Doubt::Structure);
        };
        Ok(Some(Self([x0.min(x1), y0.min(y1), x0.max(x1), y0.max(y1)])))
    }

    pub fn area(self) -> f64 {
        let [left, bottom, right, top] = self.0;
        (right - left).max(0.0) * (top - bottom).max(0.0)
    }

    pub fn intersection(self, other: Self) -> Self {
        let larger = |side: usize| self.0[side].max(other.0[side]);
        let smaller = |side: usize| self.0[side].min(other.0[side]);
        Self([larger(0), larger(1), smaller(2), smaller(3)])
    }
}
