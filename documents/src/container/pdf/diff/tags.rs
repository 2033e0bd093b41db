//! The rule for the logical structure of a tagged PDF, ISO 32000-1 section 14.7.
//!
//! It decides what a screen reader says, so it may not change, but to take in a new signature field.

use super::compare::Comparison;
use crate::container::pdf::doubt::{Doubt, Parsed};
use crate::container::pdf::limits::Limit;
use crate::container::pdf::object::{Dictionary, Object};
use crate::container::pdf::reader::View;
use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

pub fn only_new_fields_are_tagged(comparison: &Comparison) -> Parsed<bool> {
    let Comparison { old, new, .. } = comparison;
    let old_root = old.view.dictionary(&old.catalog.get("StructTreeRoot"))?;
    let new_root = new.view.dictionary(&new.catalog.get("StructTreeRoot"))?;
    let apart = ["K", "ParentTree", "ParentTreeNextKey", "IDTree"];
    Ok(comparison
        .changed_keys(&old_root, &new_root, &apart)?
        .is_empty()
        && are_kids_kept(comparison, &old_root, &new_root, 0)?
        && are_parents_kept(comparison, &old_root, &new_root)?)
}

/// An element's `/K`, which may be one kid or an array.
fn kids(view: View, element: &Dictionary) -> Parsed<Rc<[Object]>> {
    Ok(match view.get(element, "K")? {
        Object::Null => Rc::default(),
        Object::Array(kids) => kids,
        _ => [element.get("K")].into(),
    })
}

fn are_kids_kept(
    comparison: &Comparison,
    old: &Dictionary,
    new: &Dictionary,
    depth: usize,
) -> Parsed<bool> {
    Limit::Nesting.check(depth)?;
    let old_kids = kids(comparison.old.view, old)?;
    let mut old_kids = old_kids.iter().peekable();
    for new_kid in kids(comparison.new.view, new)?.iter() {
        let is_old = old_kids.peek().is_some_and(|old_kid| *old_kid == new_kid);
        if !is_old && tags_new_field(comparison, new_kid, depth)? {
            continue;
        }
        let Some(old_kid) = old_kids.next() else {
            return Ok(false);
        };
        let old = comparison.old.view.resolve(old_kid)?;
        let new = comparison.new.view.resolve(new_kid)?;
        let is_kept = match (old.dictionary(), new.dictionary()) {
            (Some(old), Some(new)) if old.has("S") => {
                old_kid.reference() == new_kid.reference()
                    && old.get("P") == new.get("P")
                    && comparison.changed_keys(old, new, &["K", "P"])?.is_empty()
                    && are_kids_kept(comparison, old, new, depth + 1)?
            }
            _ => comparison.same(old_kid, new_kid)?,
        };
        if !is_kept {
            return Ok(false);
        }
    }
    Ok(old_kids.next().is_none())
}

/// Whether a kid holds new widgets of the form and nothing else. The form's rules decide on those.
fn tags_new_field(comparison: &Comparison, kid: &Object, depth: usize) -> Parsed<bool> {
    Limit::Nesting.check(depth)?;
    let view = comparison.new.view;
    let Object::Dictionary(kid) = view.resolve(kid)? else {
        return Ok(false);
    };
    if !kid.has("S") {
        let is_new = |id| {
            comparison.old.fields.node(id).is_none() && comparison.new.fields.node(id).is_some()
        };
        return Ok(kid.get("Obj").reference().is_some_and(is_new));
    }
    let kids = kids(view, &kid)?;
    for kid in kids.iter() {
        if !tags_new_field(comparison, kid, depth + 1)? {
            return Ok(false);
        }
    }
    Ok(!kids.is_empty() && !kid.has("ActualText"))
}

/// Whether all content keeps its element, and the parent tree's new keys are those of new widgets.
fn are_parents_kept(comparison: &Comparison, old: &Dictionary, new: &Dictionary) -> Parsed<bool> {
    let view = comparison.new.view;
    let mut old_parents = BTreeMap::new();
    let mut new_parents = BTreeMap::new();
    flatten(
        comparison.old.view,
        &old.get("ParentTree"),
        &mut old_parents,
        0,
    )?;
    flatten(view, &new.get("ParentTree"), &mut new_parents, 0)?;
    let mut widgets = HashSet::new();
    let nodes = comparison.new.fields.nodes.iter();
    for node in nodes.filter(|node| comparison.old.fields.node(node.id).is_none()) {
        widgets.extend(
            view.get(&node.dictionary(view)?, "StructParent")?
                .unsigned::<u64>(),
        );
    }
    new_parents.retain(|key, _| old_parents.contains_key(key) || !widgets.contains(key));
    Ok(old_parents == new_parents)
}

/// Collects a number tree's entries: an element's reference, or an array of them.
fn flatten(
    view: View,
    node: &Object,
    entries: &mut BTreeMap<u64, Object>,
    depth: usize,
) -> Parsed<()> {
    Limit::Nesting.check(depth)?;
    let node = view.dictionary(node)?;
    for pair in view.array(&node.get("Nums"))?.chunks_exact(2) {
        let value = view.resolve(&pair[1])?;
        let value = if value.array().is_some() {
            value
        } else {
            pair[1].clone()
        };
        // What is kept takes memory, so it is paid for.
        view.reader
            .budget
            .spend(64 + value.array().map_or(0, size_of_val) as u64)?;
        let key = pair[0].unsigned().ok_or(Doubt::Structure)?;
        if entries.insert(key, value).is_some() {
            return Err(Doubt::Structure);
        }
    }
    for kid in view.array(&node.get("Kids"))?.iter() {
        flatten(view, kid, entries, depth + 1)?;
    }
    Ok(())
}
