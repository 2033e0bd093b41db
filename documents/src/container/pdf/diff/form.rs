//! The rules for form fields: what filling in may change, and what signing may.

use super::compare::Comparison;
use super::marks::{self, Mark};
use super::{appearance, defaults};
use crate::container::pdf::change::Change;
use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::fields::{FieldType, Node, flags, is_empty_value};
use crate::container::pdf::object::{Dictionary, Key, Object, is_among};
use crate::container::pdf::signature::{Signature, is_unsigned};
use crate::container::pdf::text;
use std::collections::{HashMap, HashSet};

/// What holds a field's value, or says how the value is drawn.
const VALUE_KEYS: [&str; 8] = ["V", "RV", "I", "AP", "AS", "DA", "Q", "Ff"];
/// What signing may change in a field without drawing anything.
const SIGNING_KEYS: [&str; 4] = ["V", "Lock", "SV", "Ff"];
/// What signing may change of a widget's appearance.
const APPEARANCE_KEYS: [&str; 7] = ["AP", "AS", "DA", "DR", "Q", "MK", "F"];
/// What would let a new field run an action or depend on optional content.
const ACTIVE_KEYS: [&str; 3] = ["A", "AA", "OC"];

/// The flags of a field, ISO 32000-1 tables 221 and 226.
const READ_ONLY: u32 = 1;
const PUSH_BUTTON: u32 = 1 << 16;
/// The flags of an annotation, ISO 32000-1 table 165: ReadOnly, Locked and LockedContents; Print.
const LOCKED: u32 = 1 << 6 | 1 << 7 | 1 << 9;
const PRINT: u32 = 1 << 2;

/// What an update did to the form, beyond the changes that are reported.
#[derive(Clone, Debug, Default)]
pub struct Edits {
    /// The fields that were open to filling in, and got another value.
    pub filled: HashSet<String>,
    pub marks: Vec<Mark>,
}

/// `added` are the signatures that the update holds.
pub fn compare(
    comparison: &Comparison,
    added: &[&Signature],
    changes: &mut Vec<Change>,
) -> Parsed<Edits> {
    let old = &comparison.old.fields;
    let new = &comparison.new.fields;
    let apart = [&defaults::KEYS[..], &["Fields", "SigFlags"]].concat();
    let keys = comparison.changed_keys(&old.form, &new.form, &apart)?;
    changes.extend(keys.iter().map(|key| Change::Form(text::name(key))));
    for (id, _) in old.repeats.symmetric_difference(&new.repeats) {
        let node = old.node(*id).or(new.node(*id));
        changes.extend(node.map(|node| Change::Field(node.field.name.to_string())));
    }
    defaults::compare(comparison, changes)?;
    // The widgets that signing drew, and whether each is new.
    let mut drawn = HashMap::new();
    let mut filled = HashSet::new();
    for before in &old.nodes {
        let after = new
            .node(before.id)
            .filter(|after| after.parent == before.parent);
        let edit = after.map_or(Ok(Edit::Other), |after| {
            edit_of(comparison, before, after, added)
        })?;
        match edit {
            Edit::None => {}
            Edit::Drawn => drop(drawn.insert(before.id, false)),
            Edit::Value { is_new } => {
                filled.extend(is_new.then(|| before.field.name.to_string()));
                changes.push(Change::FormValue(before.field.name.to_string()));
            }
            Edit::Other => changes.push(Change::Field(before.field.name.to_string())),
        }
    }
    // A read-only field may show the value of any node above it. Kids come after their parents.
    let mut read_only = HashSet::new();
    for node in old.nodes.iter().rev() {
        if node.field.flags & READ_ONLY != 0 || read_only.contains(&node.id) {
            read_only.extend(node.parent);
            filled.remove(&*node.field.name);
        }
    }
    let mut names: HashSet<&str> = old.nodes.iter().map(|node| &*node.field.name).collect();
    for node in new.nodes.iter().filter(|node| old.node(node.id).is_none()) {
        let parent = node.parent.and_then(|parent| old.node(parent));
        let holds_value =
            |node: &Node| matches!(node.field.field_type, FieldType::Text | FieldType::Button);
        // Fields of one name share their value, and a widget shows its parent's.
        let is_apart = match node.has_own_name {
            true => names.insert(&node.field.name) && !parent.is_some_and(holds_value),
            false => parent.is_none(),
        };
        match is_apart && is_new_signature_field(comparison, node, added)? {
            true => drop(drawn.insert(node.id, true)),
            false => changes.push(Change::Field(node.field.name.to_string())),
        }
    }
    let marks = marks::compare(comparison, &drawn, changes)?;
    Ok(Edits { filled, marks })
}

/// What became of a node of the old form.
enum Edit {
    None,
    /// It was signed, and its appearance changed with that.
    Drawn,
    /// Its value, or the way that it is drawn, changed.
    Value {
        /// Whether the value itself is another.
        is_new: bool,
    },
    Other,
}

fn edit_of(
    comparison: &Comparison,
    before: &Node,
    after: &Node,
    added: &[&Signature],
) -> Parsed<Edit> {
    let Some([old, new]) = comparison.versions(before.id)? else {
        return Ok(Edit::None);
    };
    let toggled = |key: &str| -> Parsed<u32> {
        Ok(flags(comparison.old.view, &old, key)? ^ flags(comparison.new.view, &new, key)?)
    };
    let toggled_flags = toggled("F")? & !LOCKED;
    let is_only_locked = before.field.flags | READ_ONLY == after.field.flags;
    // Kids are nodes of their own, and `/M` is the time of the last edit.
    let mut keys = comparison.changed_keys(&old, &new, &["Kids", "M"])?;
    keys.retain(|key| match &**key {
        b"Ff" => !is_only_locked && before.field.flags != after.field.flags,
        b"F" => toggled_flags != 0,
        b"P" | b"Type" => old.has(key),
        _ => true,
    });
    let are_among = |keys: &[Key], allowed: &[&str]| keys.iter().all(|key| is_among(key, allowed));
    let is_push_button = (before.field.flags | after.field.flags) & PUSH_BUTTON != 0;
    let is_unlocked = before.field.flags & !after.field.flags & READ_ONLY != 0;
    let is_redrawn = keys.iter().any(|key| &**key == b"AP");
    let (old_view, new_view) = (comparison.old.view, comparison.new.view);
    let values = || Parsed::Ok([before.value(old_view)?, after.value(new_view)?]);
    Ok(match before.field.field_type {
        _ if before.has_kids != after.has_kids => Edit::Other,
        _ if keys.is_empty() => Edit::None,
        _ if is_redrawn && !appearance::is_confined(new_view, &new)? => Edit::Other,
        // Acrobat gives an empty signature field a blank appearance when it saves the file.
        FieldType::Signature
            if are_among(&keys, &["AP"])
                && values()?.iter().all(is_unsigned)
                && !appearance::paints(old_view, &old)?
                && !appearance::paints(new_view, &new)? =>
        {
            Edit::None
        }
        FieldType::Signature => {
            let [old_value, new_value] = values()?;
            let is_signed_now = is_unsigned(&old_value) && is_among_signatures(&new_value, added);
            keys.retain(|key| !is_among(key, &SIGNING_KEYS));
            match is_signed_now && toggled_flags & !PRINT == 0 && are_among(&keys, &APPEARANCE_KEYS)
            {
                true if keys.is_empty() => Edit::None,
                true => Edit::Drawn,
                false => Edit::Other,
            }
        }
        FieldType::Button if is_push_button => Edit::Other,
        FieldType::Text | FieldType::Button if are_among(&keys, &VALUE_KEYS) && !is_unlocked => {
            let values = values()?;
            let is_respelt =
                (letters(&values[0]).zip(letters(&values[1]))).is_some_and(|(old, new)| old == new);
            Edit::Value {
                is_new: !values.iter().all(is_empty_value)
                    && !is_respelt
                    && !comparison.same(&values[0], &values[1])?,
            }
        }
        _ => Edit::Other,
    })
}

/// What a reader would see of a value, however it is spelt.
fn letters(value: &Object) -> Option<String> {
    let mut letters = match value {
        Object::Null => String::new(),
        Object::Name(name) => text::decode(name),
        _ => text::decode(&value.text()?.bytes),
    };
    let is_invisible = |one| {
        matches!(
            one,
            '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'
        )
    };
    letters.retain(|one| !(one.is_whitespace() || one.is_control() || is_invisible(one)));
    Some(letters)
}

fn is_among_signatures(value: &Object, signatures: &[&Signature]) -> bool {
    signatures.iter().any(|signature| signature.is_in(value))
}

/// Whether a new node is an empty signature field that paints nothing, one that this update signs,
/// a widget of either, or a node that only groups others.
fn is_new_signature_field(
    comparison: &Comparison,
    node: &Node,
    added: &[&Signature],
) -> Parsed<bool> {
    let view = comparison.new.view;
    let own = node.dictionary(view)?;
    let subtype = view.get(&own, "Subtype")?;
    let value = node.value(view)?;
    let is_group = node.has_kids && !own.has("FT") && !own.has("Rect") && value.is_null();
    Ok((is_group || node.field.field_type == FieldType::Signature)
        && (value.is_null() || is_among_signatures(&value, added))
        && (subtype.is_null() || subtype.is_name("Widget"))
        && names_parent(&own, node)
        && !ACTIVE_KEYS.iter().any(|key| own.has(key))
        && !appearance::is_line(view, &own)?
        && appearance::is_confined(view, &own)?
        && !(value.is_null()
            && appearance::has_area(view, &own)?
            && appearance::paints(view, &own)?))
}

/// A viewer finds a widget's field, and a field's full name, by `/Parent`. So that must agree with
/// the tree, though a widget may leave it out.
fn names_parent(own: &Dictionary, node: &Node) -> bool {
    own.get("Parent") == node.parent.map_or(Object::Null, Object::Reference)
        || !own.has("Parent") && !node.has_own_name
}
