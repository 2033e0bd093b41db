//! The rule for the visible appearance of a later signature, which is painted over the page.

use super::compare::Comparison;
use crate::container::pdf::change::Change;
use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::fields::FieldType;
use crate::container::pdf::object::{Id, Object};
use crate::container::pdf::pages::{Page, Rectangle};
use crate::container::pdf::reader::View;
use std::collections::{BTreeSet, HashMap, HashSet};

/// The area of an A4 sheet, in square points.
const A4: f64 = 595.0 * 842.0;

/// The area that the appearances after a signature may take: a quarter of the page, or up to half of a page
/// that is smaller than A4.
fn allowed_area(page: f64) -> f64 {
    (page.max(A4) / 4.0).min(page / 2.0)
}

/// A visible widget that an update drew.
#[derive(Clone, Debug)]
pub struct Mark {
    widget: Id,
    page: usize,
    area: f64,
    /// The area that all marks on its page may take.
    allowed: f64,
}

/// The area that marks have taken since a signature.
#[derive(Default)]
pub struct Coverage {
    widgets: HashSet<(Id, usize)>,
    areas: HashMap<usize, f64>,
}

impl Coverage {
    /// Takes in one update's marks, and gives the pages on which they pass the limit. A field that
    /// one update adds and another signs counts once.
    pub fn add(&mut self, marks: &[Mark]) -> BTreeSet<usize> {
        let mut covered = BTreeSet::new();
        for mark in marks {
            let area = self.areas.entry(mark.page).or_default();
            if self.widgets.insert((mark.widget, mark.page)) {
                *area += mark.area;
            }
            covered.extend((*area > mark.allowed).then_some(mark.page));
        }
        covered
    }
}

/// `drawn` are the widgets that signing drew, each with whether it is new.
pub fn compare(
    comparison: &Comparison,
    drawn: &HashMap<Id, bool>,
    changes: &mut Vec<Change>,
) -> Parsed<Vec<Mark>> {
    let mut marks = Vec::new();
    let outline = comparison.new;
    let view = outline.view;
    let mut widgets: Vec<Vec<Id>> = (outline.pages.list.iter())
        .map(|page| {
            page.annotations
                .iter()
                .copied()
                .filter(|id| drawn.contains_key(id))
                .collect()
        })
        .collect();
    let mut unplaced = drawn.clone();
    widgets
        .iter()
        .flatten()
        .for_each(|id| _ = unplaced.remove(id));
    // Some viewers draw a widget that no page lists on the page that it names, or on the first.
    for node in outline
        .fields
        .nodes
        .iter()
        .filter(|node| unplaced.contains_key(&node.id))
    {
        let named = node.dictionary(view)?.get("P").reference();
        view.reader.budget.spend(widgets.len() as u64)?;
        let page = outline
            .pages
            .list
            .iter()
            .position(|page| Some(page.id) == named);
        if let Some(widgets) = widgets.get_mut(page.unwrap_or(0)) {
            widgets.push(node.id);
        }
    }
    for ((page, widgets), number) in outline.pages.list.iter().zip(widgets).zip(1..) {
        let mut covers = false;
        for id in widgets {
            let (Some(place), Some(node)) = (place_of(view, id)?, outline.fields.node(id)) else {
                continue;
            };
            let is_new = drawn[&id];
            marks.push(Mark {
                widget: id,
                page: number,
                area: place.area(),
                allowed: allowed_area(outline.pages.visible_box(view, page.id)?.area()),
            });
            covers |= is_new && covers_annotation(comparison, page, place)?;
            changes.push(Change::Mark {
                field: node.field.name.to_string(),
                page: number,
                is_new,
            });
        }
        changes.extend(covers.then_some(Change::PageCovered(number)));
    }
    Ok(marks)
}

/// Where an annotation is drawn, unless that has no area.
fn place_of(view: View, id: Id) -> Parsed<Option<Rectangle>> {
    let annotation = view.dictionary(&Object::Reference(id))?;
    Ok(Rectangle::read(view, &annotation.get("Rect"))?.filter(|place| place.area() > 0.0))
}

/// Whether `place` overlaps an annotation of the page that shows content. Signers often put their
/// marks over each other's, so signatures do not count.
fn covers_annotation(comparison: &Comparison, page: &Page, place: Rectangle) -> Parsed<bool> {
    let view = comparison.new.view;
    for id in &page.annotations {
        let subtype = view.get(&view.dictionary(&Object::Reference(*id))?, "Subtype")?;
        let node = comparison.new.fields.node(*id);
        let is_signature = node.is_some_and(|node| node.field.field_type == FieldType::Signature);
        if is_signature || subtype.is_name("Link") || subtype.is_name("Popup") {
            continue;
        }
        if place_of(view, *id)?.is_some_and(|other| other.intersection(place).area() > 0.0) {
            return Ok(true);
        }
    }
    Ok(false)
}
