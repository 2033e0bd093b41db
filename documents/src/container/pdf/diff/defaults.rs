//! The rule for the form's defaults. Signing tools change them as a matter of course, which is
//! harmless unless a field that was already there is drawn from them.

use super::appearance;
use super::compare::Comparison;
use crate::container::pdf::change::Change;
use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::fields::{FieldType, Node, is_empty_value};
use crate::container::pdf::object::{Dictionary, Key, Object};
use crate::container::pdf::reader::View;
use crate::container::pdf::syntax::is_regular;
use memchr::memmem;

pub const KEYS: [&str; 4] = ["DA", "DR", "Q", "NeedAppearances"];

/// The category of a resource in `/DR`, such as `Font`, and its name.
type Resource = (Key, Key);

pub fn compare(comparison: &Comparison, changes: &mut Vec<Change>) -> Parsed<()> {
    let view = comparison.old.view;
    let old = &comparison.old.fields.form;
    let new = &comparison.new.fields.form;
    let differs = |key: &str| {
        comparison
            .same(&old.get(key), &new.get(key))
            .map(|same| !same)
    };
    let redraws = |view: View, form: &Dictionary| {
        let needs = view.get(form, "NeedAppearances");
        needs.map(|needs| !matches!(needs, Object::Null | Object::Boolean(false)))
    };
    let redrew = redraws(view, old)?;
    let is_toggled = redrew != redraws(comparison.new.view, new)?;
    let has_new_style = differs("DA")?;
    let has_new_alignment = differs("Q")?;
    let resources = changed_resources(comparison, old, new)?;
    if !is_toggled && !has_new_style && !has_new_alignment && resources.is_empty() {
        return Ok(());
    }
    for node in &comparison.old.fields.nodes {
        let own = node.dictionary(view)?;
        if !appearance::has_area(view, &own)? {
            continue;
        }
        let mut is_changed = borrows_resources(view, &own, &resources)?;
        // A viewer that draws the fields anew drops their appearances, but for those of signatures.
        is_changed |= is_toggled
            && node.field.field_type != FieldType::Signature
            && appearance::paints(view, &own)?;
        if shows_text(view, node, &own)? {
            let own_style = node.default_appearance(view)?;
            let is_restyled =
                has_new_alignment && !own.has("Q") || has_new_style && own_style.is_null();
            let style = if own_style.is_null() {
                view.get(old, "DA")?
            } else {
                own_style
            };
            let style = style.text().map_or(&[][..], |style| &style.bytes);
            let is_restyled = is_restyled || mentions(view, style, resources.iter())?;
            is_changed |= is_toggled || is_restyled && (redrew || !own.has("AP"));
        }
        let name = || node.field.name.to_string();
        changes.extend(is_changed.then(|| match node.field.field_type {
            FieldType::Text | FieldType::Button => Change::FormValue(name()),
            _ => Change::Field(name()),
        }));
    }
    // Viewers draw free text, and widgets that the form does not list, from its defaults too.
    for (page, number) in comparison.old.pages.list.iter().zip(1..) {
        let others = page
            .annotations
            .iter()
            .filter(|id| comparison.old.fields.node(**id).is_none());
        for id in others {
            let own = view.dictionary(&Object::Reference(*id))?;
            let subtype = view.get(&own, "Subtype")?;
            let has_text = subtype.is_name("Widget") && !view.get(&own, "FT")?.is_name("Sig")
                || subtype.is_name("FreeText");
            if has_text && (!own.has("AP") || (redrew || is_toggled) && subtype.is_name("Widget")) {
                changes.push(Change::Annotation(number));
            }
        }
    }
    Ok(())
}

/// Whether a viewer would write a value, a list of options or a button's caption in a widget.
fn shows_text(view: View, node: &Node, own: &Dictionary) -> Parsed<bool> {
    Ok(match node.field.field_type {
        FieldType::Text => !is_empty_value(&node.value(view)?) || own.has("Opt"),
        FieldType::Button => {
            let value = node.value(view)?;
            view.dictionary(&own.get("MK"))?.has("CA") || !value.is_null() && !value.is_name("Off")
        }
        _ => false,
    })
}

fn changed_resources(
    comparison: &Comparison,
    old: &Dictionary,
    new: &Dictionary,
) -> Parsed<Vec<Resource>> {
    let old = comparison.old.view.dictionary(&old.get("DR"))?;
    let new = comparison.new.view.dictionary(&new.get("DR"))?;
    let mut changed = Vec::new();
    for category in comparison.changed_keys(&old, &new, &["ProcSet"])? {
        let old = comparison.old.view.dictionary(&old.get(&category))?;
        let new = comparison.new.view.dictionary(&new.get(&category))?;
        let names = comparison.changed_keys(&old, &new, &[])?;
        comparison
            .old
            .view
            .reader
            .budget
            .spend(64 * names.len() as u64)?;
        changed.extend(names.into_iter().map(|name| (category.clone(), name)));
    }
    Ok(changed)
}

/// Whether a widget's normal appearance uses one of `resources` and has none of that name itself.
fn borrows_resources(view: View, widget: &Dictionary, resources: &[Resource]) -> Parsed<bool> {
    if resources.is_empty() {
        return Ok(false);
    }
    let normal = view.dictionary(&widget.get("AP"))?.get("N");
    let states = match view.resolve(&normal)?.dictionary() {
        Some(states) => states
            .entries()
            .iter()
            .map(|entry| entry.1.clone())
            .collect(),
        None => vec![normal],
    };
    for state in states {
        let state = view.resolve(&state)?;
        let Some(stream) = state.stream() else {
            continue;
        };
        let own = view.dictionary(&stream.dictionary.get("Resources"))?;
        let mut lacking = Vec::new();
        for resource in resources {
            if !view.dictionary(&own.get(&resource.0))?.has(&resource.1) {
                lacking.push(resource);
            }
        }
        if !lacking.is_empty() && mentions(view, &view.decode(stream)?, lacking.into_iter())? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether drawing operators may name one of `resources`. An escaped name may be any of them.
fn mentions<'r>(
    view: View,
    content: &[u8],
    resources: impl Iterator<Item = &'r Resource>,
) -> Parsed<bool> {
    for (_, wanted) in resources {
        view.reader.budget.spend(content.len() as u64 + 8)?;
        let mut names = memmem::find_iter(content, b"/").map(|slash| {
            let mut words = content[slash + 1..].split(|byte| !is_regular(*byte));
            words.next().unwrap_or_default()
        });
        if names.any(|name| name == &**wanted || name.contains(&b'#')) {
            return Ok(true);
        }
    }
    Ok(false)
}
