//! The rules for the catalog, the pages and their annotations.

use super::compare::{Comparison, Outline};
use super::tags;
use crate::container::pdf::change::Change;
use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::object::{Dictionary, Id, Object};
use crate::container::pdf::pages::{INHERITED, Page, Rectangle};
use crate::container::pdf::text;
use std::collections::HashSet;

/// The catalog's entries that describe the document and draw nothing.
const METADATA: [&str; 4] = ["Metadata", "Extensions", "Version", "MarkInfo"];
/// A page's entries that are compared apart. `/Tabs` only orders its fields for the keyboard.
const PAGE_KEYS: [&str; 6] = [
    "Annots",
    "Tabs",
    "Resources",
    "MediaBox",
    "CropBox",
    "Rotate",
];

pub fn compare(comparison: &Comparison, changes: &mut Vec<Change>) -> Parsed<()> {
    let Comparison { old, new, .. } = comparison;
    let [old_info, new_info] = [old, new].map(|outline| &outline.view.revision().trailer.info);
    // What may change freely may also be damaged.
    if comparison.same(old_info, new_info) != Ok(true) {
        changes.push(Change::Metadata);
    }
    let differs =
        |key: &str| comparison.same(&old.catalog.get(key), &new.catalog.get(key)) != Ok(true);
    changes.extend(
        METADATA
            .into_iter()
            .any(differs)
            .then_some(Change::Metadata),
    );
    changes.extend(differs("DSS").then_some(Change::ValidationData));
    let apart = [&METADATA[..], &["DSS", "AcroForm"]].concat();
    for key in comparison.changed_keys(&old.catalog, &new.catalog, &apart)? {
        changes.push(match &*key {
            b"Pages" => Change::PageTree,
            b"StructTreeRoot" if tags::only_new_fields_are_tagged(comparison)? => Change::Metadata,
            _ => Change::Catalog(text::name(&key)),
        });
    }
    let order =
        |outline: &Outline| -> Vec<Id> { outline.pages.list.iter().map(|page| page.id).collect() };
    if order(old) != order(new) {
        changes.push(Change::PageTree);
        return Ok(());
    }
    for branch in &old.pages.branches {
        // iText notes its version in the tree's root.
        changes.extend(
            comparison
                .has_changed(*branch, &["ITXT"])?
                .then_some(Change::PageTree),
        );
    }
    for ((old, new), number) in old.pages.list.iter().zip(&new.pages.list).zip(1..) {
        let versions = comparison.versions(old.id)?;
        let mut are_annotations_kept = are_annotations_kept(comparison, old, new)?;
        if let Some([old_page, new_page]) = &versions {
            if !is_page_kept(comparison, old.id, old_page, new_page)? {
                changes.push(Change::Page(number));
            }
            are_annotations_kept &= are_direct_annotations_kept(comparison, old_page, new_page)?;
        }
        changes.extend((!are_annotations_kept).then_some(Change::Annotation(number)));
    }
    Ok(())
}

/// Some writers copy into a page what it inherited, or write out a default.
fn is_page_kept(
    comparison: &Comparison,
    id: Id,
    old: &Dictionary,
    new: &Dictionary,
) -> Parsed<bool> {
    let outlines = [comparison.old, comparison.new];
    for key in INHERITED {
        if new.lists(key) && !old.lists(key) && comparison.new.view.get(new, key)?.is_null() {
            return Ok(false);
        }
        if comparison.same_under(key.as_bytes(), &old.get(key), &new.get(key))? {
            continue;
        }
        let [old, new] = outlines.map(|outline| {
            let inherited = |key| outline.pages.inherited(outline.view, id, key);
            match (key, inherited(key)?) {
                ("Rotate", Object::Null) => Ok(Object::Integer(0)),
                ("CropBox", Object::Null) => {
                    let media = inherited("MediaBox")?;
                    Rectangle::read(outline.view, &media).map(|_| media)
                }
                (_, value) => Ok(value),
            }
        });
        if !comparison.same_under(key.as_bytes(), &old?, &new?)? {
            return Ok(false);
        }
    }
    Ok(comparison.changed_keys(old, new, &PAGE_KEYS)?.is_empty())
}

/// Whether the old annotations are there in their order, and the only new ones are new widgets of
/// the form. The form's rules decide on widgets.
fn are_annotations_kept(comparison: &Comparison, old: &Page, new: &Page) -> Parsed<bool> {
    let is_old_field = |id: Id| comparison.old.fields.node(id).is_some();
    if old.annotations != new.annotations {
        let known: HashSet<&Id> = old.annotations.iter().collect();
        let (kept, added): (Vec<Id>, Vec<Id>) =
            new.annotations.iter().partition(|id| known.contains(id));
        let is_new_field = |id: Id| !is_old_field(id) && comparison.new.fields.node(id).is_some();
        if kept != old.annotations || !added.into_iter().all(is_new_field) {
            return Ok(false);
        }
    }
    for id in &old.annotations {
        if !is_old_field(*id) && comparison.has_changed(*id, &[])? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// An annotation may also be written within `/Annots`. It must keep its place there.
fn are_direct_annotations_kept(
    comparison: &Comparison,
    old: &Dictionary,
    new: &Dictionary,
) -> Parsed<bool> {
    let old = comparison.old.view.array(&old.get("Annots"))?;
    let new = comparison.new.view.array(&new.get("Annots"))?;
    for index in 0..old.len().max(new.len()) {
        let [old, new] = [&old, &new].map(|items| items.get(index).unwrap_or(&Object::Null));
        if old.dictionary().or(new.dictionary()).is_some() && !comparison.same(old, new)? {
            return Ok(false);
        }
    }
    Ok(true)
}
