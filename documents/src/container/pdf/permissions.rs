//! What a signature allows after it: DocMDP, FieldMDP and a field's lock. ISO 32000-2 section 12.8.2.

use super::change::{Change, Class, Permission};
use super::doubt::Parsed;
use super::limits::Limit;
use super::object::{Dictionary, Object};
use super::reader::View;
use super::text;
use std::collections::BTreeSet;

/// The level of a certification, DocMDP's `/P`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certification {
    /// Level 1: only validation data and document time stamps may follow.
    NoChanges,
    /// Level 2: forms may also be filled in and signed.
    FormFilling,
    /// Level 3: annotations may also change.
    Annotations,
}

impl Certification {
    /// A level that is not one of the three is taken for the strictest.
    fn from_level(level: &Object) -> Option<Self> {
        match level {
            Object::Null => None,
            Object::Integer(2) => Some(Self::FormFilling),
            Object::Integer(3) => Some(Self::Annotations),
            _ => Some(Self::NoChanges),
        }
    }
}

#[derive(Clone, Debug)]
enum Lock {
    All,
    Include(BTreeSet<String>),
    Exclude(BTreeSet<String>),
}

impl Lock {
    /// A field passes its value down, so a name stands for all that are below it.
    fn holds(&self, field: &str) -> bool {
        let is_within = |names: &BTreeSet<String>| {
            let mut ancestors = field.match_indices('.').map(|(dot, _)| &field[..dot]);
            names.contains(field) || ancestors.any(|name| names.contains(name))
        };
        match self {
            Self::All => true,
            Self::Include(names) => {
                let mut below = names.range(format!("{field}.")..format!("{field}/"));
                is_within(names) || below.next().is_some()
            }
            Self::Exclude(names) => !is_within(names),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Permissions {
    pub certification: Option<Certification>,
    /// The `/P` of a lock. It forbids as a certification does, but allows nothing.
    ceiling: Option<Certification>,
    locks: Vec<Lock>,
}

impl Permissions {
    /// Takes in the `/Reference` of a signature dictionary.
    pub fn add_references(&mut self, view: View, signature: &Dictionary) -> Parsed<()> {
        for reference in view.array(&signature.get("Reference"))?.iter() {
            let reference = view.dictionary(reference)?;
            let parameters = reference.get("TransformParams");
            match view.get(&reference, "TransformMethod")?.name() {
                Some(b"DocMDP") => {
                    let level = view.get(&view.dictionary(&parameters)?, "P")?;
                    let level =
                        Certification::from_level(&level).or(Some(Certification::FormFilling));
                    self.certification = strictest(self.certification, level);
                }
                Some(b"FieldMDP") => self.add_lock(view, &parameters)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes in a field's `/Lock`, or the parameters of FieldMDP, which have the same form.
    pub fn add_lock(&mut self, view: View, lock: &Object) -> Parsed<()> {
        let lock = view.dictionary(lock)?;
        if lock.entries().is_empty() {
            return Ok(());
        }
        Limit::Nesting.check(self.locks.len())?;
        let mut names = BTreeSet::new();
        for name in view.array(&lock.get("Fields"))?.iter() {
            if let Some(name) = view.resolve(name)?.text() {
                Limit::FieldName.check(name.bytes.len() / 2)?;
                view.reader.budget.spend(1024)?;
                names.insert(text::decode(&name.bytes));
            }
        }
        self.locks.push(match view.get(&lock, "Action")?.name() {
            Some(b"Include") => Lock::Include(names),
            Some(b"Exclude") => Lock::Exclude(names),
            _ => Lock::All,
        });
        let level = Certification::from_level(&view.get(&lock, "P")?);
        self.ceiling = strictest(self.ceiling, level);
        Ok(())
    }

    /// For permissions that cannot be read.
    pub fn forbid_all(&mut self) {
        self.ceiling = Some(Certification::NoChanges);
    }

    pub fn judge(&self, change: &Change) -> Permission {
        // The lowest level that allows the change, if any does.
        let needed = match change {
            Change::Unknown(_) => return Permission::Unstated,
            Change::Signature { .. }
            | Change::FormValue(_)
            | Change::Mark { is_new: false, .. } => Some(Certification::FormFilling),
            Change::Mark { .. } | Change::Annotation(_) => Some(Certification::Annotations),
            _ if change.class() == Class::Harmless => Some(Certification::NoChanges),
            _ => None,
        };
        let allows = |level: Certification| needed.is_some_and(|needed| needed <= level);
        let is_locked = match change {
            Change::FormValue(field)
            | Change::Field(field)
            | Change::Signature {
                prepared_field: Some(field),
            } => self.locks.iter().any(|lock| lock.holds(field)),
            _ => false,
        };
        match strictest(self.certification, self.ceiling) {
            _ if is_locked => Permission::Forbidden,
            Some(level) if !allows(level) => Permission::Forbidden,
            _ if self.certification.is_some() => Permission::Allowed,
            _ => Permission::Unstated,
        }
    }
}

fn strictest(one: Option<Certification>, other: Option<Certification>) -> Option<Certification> {
    one.into_iter().chain(other).min()
}
