//! What each revision changed. All is refused that no rule here names as harmless.
//!
//! Two revisions are compared by value, from the catalog down. So an object that is written again
//! unchanged is no change, and one that two paths reach must satisfy the rule of each.

mod appearance;
mod compare;
mod defaults;
mod document;
mod form;
mod layout;
mod marks;
mod referrers;
mod repair;
mod tags;
mod tokens;

use super::change::{Change, Class, Permission};
use super::doubt::{Doubt, Parsed};
use super::inventory::revision_of;
use super::limits::Limit;
use super::reader::{Reader, View};
use super::signature::{Kind, Signature};
use compare::{Comparison, Outline};
use form::Edits;
pub use marks::Coverage;
use referrers::Referrers;
use std::collections::HashSet;

/// How many of one update's harmful changes are kept.
const MOST_CHANGES: usize = 100;

/// A revision that came after a signature.
#[derive(Clone, Debug)]
pub struct Update {
    pub end: u64,
    pub changes: Vec<Change>,
    pub edits: Edits,
}

impl Update {
    /// Whether a change touches a field in a way that is not filling it in, and so needs a signer
    /// whatever a certification allows: the field is read-only, or only its look changed.
    pub fn needs_signer(&self, change: &Change) -> bool {
        matches!(change, Change::FormValue(field) if !self.edits.filled.contains(field))
    }
}

/// Compares each revision that ends after the first signature with the one before it.
pub fn updates(reader: &Reader, header: u64, signatures: &[Signature]) -> Vec<Update> {
    let first_end = signatures
        .iter()
        .flat_map(Signature::end)
        .min()
        .unwrap_or(u64::MAX);
    let revisions = &reader.revisions.list;
    let first = revisions
        .partition_point(|revision| revision.span.end <= first_end)
        .max(1);
    if first >= revisions.len() {
        return Vec::new();
    }
    let referrers = Referrers::index(reader);
    let shadowed = (referrers.as_ref().map_err(|doubt| *doubt))
        .and_then(|referrers| repair::first_shadowed(reader, first - 1, referrers));
    let mut previous = Outline::read(reader.view(first - 1));
    let mut updates = Vec::new();
    for (index, revision) in revisions.iter().enumerate().skip(first) {
        let view = reader.view(index);
        let current = Outline::read(view);
        let is_added = |signature: &&Signature| revision_of(reader, signature) == Some(index);
        let added: Vec<&Signature> = signatures.iter().filter(is_added).collect();
        let mut changes: Vec<Change> = added.iter().map(|one| addition(one, &previous)).collect();
        let compared = check_encryption(view, &mut changes)
            .and_then(|()| layout::check(view, header, &mut changes))
            .and_then(|()| {
                let [old, new] =
                    [&previous, &current].map(|outline| outline.as_ref().map_err(|doubt| *doubt));
                let referrers = referrers.as_ref().map_err(|doubt| *doubt)?;
                let comparison = Comparison::new(old?, new?, referrers)?;
                document::compare(&comparison, &mut changes)?;
                let edits = form::compare(&comparison, &added, &mut changes)?;
                match shadowed?.is_some_and(|shadowed| shadowed < index) {
                    true => Err(Doubt::CrossReference),
                    false => Ok(edits),
                }
            });
        changes.extend(compared.as_ref().err().copied().map(Change::Unknown));
        let mut seen = HashSet::new();
        changes.retain(|change| seen.insert(change.clone()));
        shorten(&mut changes, signatures);
        // What is kept takes memory, so it is paid for.
        _ = reader.budget.spend(1024 * changes.len() as u64);
        updates.push(Update {
            end: revision.span.end,
            changes,
            edits: compared.unwrap_or_default(),
        });
        previous = current;
    }
    updates
}

/// Cuts a long list of harmful changes. For each signature, one of the rest that it forbids is kept,
/// so that no verdict is the better for the cut.
fn shorten(changes: &mut Vec<Change>, signatures: &[Signature]) {
    let whole = changes.len();
    let mut unoffended: Vec<&Signature> = signatures.iter().collect();
    let mut count = 0;
    changes.retain(|change| {
        if change.class() != Class::Other {
            return true;
        }
        let before = unoffended.len();
        unoffended.retain(|one| one.permissions.judge(change) != Permission::Forbidden);
        count += 1;
        count <= MOST_CHANGES || unoffended.len() < before
    });
    let cut = Change::Unknown(Limit::Work.into());
    if changes.len() < whole && !changes.contains(&cut) {
        changes.push(cut);
    }
    changes.shrink_to_fit();
}

fn addition(signature: &Signature, previous: &Parsed<Outline>) -> Change {
    let is_prepared = |name: &String| {
        let mut nodes = previous.iter().flat_map(|outline| &outline.fields.nodes);
        nodes.any(|node| *node.field.name == **name)
    };
    match signature.kind {
        Kind::DocumentTimeStamp => Change::DocumentTimeStamp,
        Kind::Signature => Change::Signature {
            prepared_field: signature.field.clone().filter(is_prepared),
        },
    }
}

fn check_encryption(view: View, changes: &mut Vec<Change>) -> Parsed<()> {
    if view
        .reader
        .view(view.index - 1)
        .revision()
        .trailer
        .is_encrypted
    {
        return Err(Doubt::Encrypted);
    }
    if view.revision().trailer.is_encrypted {
        changes.push(Change::Encryption);
        return Err(Doubt::Encrypted);
    }
    Ok(())
}
