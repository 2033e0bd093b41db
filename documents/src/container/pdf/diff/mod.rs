//! What each revision changed. All is refused that no rule here names as harmless.
//!
//! Two revisions are compared by value, from the catalog down. So an object that is written again
//! unchanged is no change, and one that two paths reach must satisfy the rule of each.

mod compare;
mod defaults;
mod document;
mod form;
mod layout;
mod marks;
mod referrers;
mod tags;

use super::change::Change;
use super::doubt::{Doubt, Parsed};
use super::inventory::revision_of;
use super::reader::{Reader, View};
use super::signature::{Kind, Signature};
use compare::{Comparison, Outline};
use referrers::Referrers;
use std::collections::HashSet;

/// A revision that came after a signature.
#[derive(Clone, Debug)]
pub struct Update {
    pub end: u64,
    pub changes: Vec<Change>,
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
                form::compare(&comparison, &added, &mut changes)
            });
        changes.extend(compared.err().map(Change::Unknown));
        let mut seen = HashSet::new();
        changes.retain(|change| seen.insert(change.clone()));
        // What is kept takes memory, so it is paid for.
        _ = reader.budget.spend(1024 * changes.len() as u64);
        updates.push(Update {
            end: revision.span.end,
            changes,
        });
        previous = current;
    }
    updates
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
