//! The tree of form fields of one revision, ISO 32000-1 section 12.7.3.

use super::doubt::{Doubt, Parsed};
use super::limits::Limit;
use super::object::{Dictionary, Id, Object};
use super::reader::View;
use super::text;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FieldType {
    Signature,
    /// A text or a choice, which a viewer can draw from the value.
    Text,
    Button,
    /// None is stated, as for a node that only groups others.
    #[default]
    Unknown,
}

/// A field, a widget of one, or both in one dictionary, with what it inherits.
#[derive(Clone, Default)]
pub struct Inherited {
    /// The full name. A widget has its field's.
    pub name: Rc<str>,
    pub field_type: FieldType,
    pub flags: u32,
    /// The nearest node that has a `/V`.
    value_holder: Option<Id>,
    /// The nearest node that has a `/DA`.
    appearance_holder: Option<Id>,
}

pub struct Node {
    pub id: Id,
    pub parent: Option<Id>,
    pub has_own_name: bool,
    pub has_kids: bool,
    pub field: Inherited,
}

impl Node {
    pub fn dictionary(&self, view: View) -> Parsed<Dictionary> {
        view.dictionary(&Object::Reference(self.id))
    }

    pub fn value(&self, view: View) -> Parsed<Object> {
        held(view, self.field.value_holder, "V")
    }

    /// Its `/DA`, unless it takes the form's.
    pub fn default_appearance(&self, view: View) -> Parsed<Object> {
        held(view, self.field.appearance_holder, "DA")
    }
}

fn held(view: View, holder: Option<Id>, key: &str) -> Parsed<Object> {
    let holder = holder.map_or(Object::Null, Object::Reference);
    view.get(&view.dictionary(&holder)?, key)
}

#[derive(Default)]
pub struct Fields {
    /// The form's own dictionary, which is empty if there is no form.
    pub form: Dictionary,
    /// Each node before its kids.
    pub nodes: Vec<Node>,
    /// Nodes that a second parent lists too, each with that parent.
    pub repeats: BTreeSet<(Id, Option<Id>)>,
    indexes: HashMap<Id, usize>,
}

impl Fields {
    pub fn read(view: View, catalog: &Dictionary) -> Parsed<Self> {
        let form = view.dictionary(&catalog.get("AcroForm"))?;
        let roots = form.get("Fields");
        let mut fields = Self {
            form,
            ..Self::default()
        };
        fields.visit(view, &roots, None, &Inherited::default(), 0)?;
        Ok(fields)
    }

    pub fn node(&self, id: Id) -> Option<&Node> {
        self.indexes.get(&id).map(|index| &self.nodes[*index])
    }

    fn visit(
        &mut self,
        view: View,
        kids: &Object,
        parent: Option<Id>,
        inherited: &Inherited,
        depth: usize,
    ) -> Parsed<()> {
        Limit::Nesting.check(depth)?;
        for kid in view.array(kids)?.iter() {
            let object = view.resolve(kid)?;
            if object.is_null() {
                continue;
            }
            let id = kid.reference().ok_or(Doubt::Structure)?;
            let dictionary = object.dictionary().ok_or(Doubt::Structure)?;
            Limit::Fields.check(self.nodes.len() + self.repeats.len() + 1)?;
            // Some writers list a field twice, or a widget as a field of its own as well.
            if let Some(node) = self.node(id) {
                if node.parent != parent {
                    self.repeats.insert((id, parent));
                }
                continue;
            }
            let field = inherit(view, id, dictionary, inherited.clone())?;
            self.indexes.insert(id, self.nodes.len());
            self.nodes.push(Node {
                id,
                parent,
                has_own_name: dictionary.has("T"),
                has_kids: dictionary.has("Kids"),
                field: field.clone(),
            });
            self.visit(view, &dictionary.get("Kids"), Some(id), &field, depth + 1)?;
        }
        Ok(())
    }
}

fn inherit(view: View, id: Id, own: &Dictionary, mut field: Inherited) -> Parsed<Inherited> {
    if own.has("T") {
        let name = view.get(own, "T")?;
        let name = &name.text().ok_or(Doubt::Structure)?.bytes;
        Limit::FieldName.check(name.len() / 2)?;
        let dot = if field.name.is_empty() { "" } else { "." };
        field.name = format!("{}{dot}{}", field.name, text::decode(name)).into();
        Limit::FieldName.check(field.name.len())?;
    }
    if own.has("FT") {
        field.field_type = match view.get(own, "FT")?.name() {
            Some(b"Sig") => FieldType::Signature,
            Some(b"Tx" | b"Ch") => FieldType::Text,
            Some(b"Btn") => FieldType::Button,
            _ => FieldType::Unknown,
        };
    }
    if own.has("Ff") {
        field.flags = flags(view, own, "Ff")?;
    }
    if own.has("V") {
        field.value_holder = Some(id);
    }
    if own.has("DA") {
        field.appearance_holder = Some(id);
    }
    Ok(field)
}

/// Whether a field with this value shows no text.
pub fn is_empty_value(value: &Object) -> bool {
    value.is_null()
        || value
            .text()
            .is_some_and(|text| text::decode(&text.bytes).is_empty())
}

/// A set of 32 flags. A missing one is empty.
pub fn flags(view: View, dictionary: &Dictionary, key: &str) -> Parsed<u32> {
    match view.get(dictionary, key)? {
        Object::Null => Ok(0),
        Object::Integer(flags) => Ok(flags as u32),
        _ => Err(Doubt::Structure),
    }
}
