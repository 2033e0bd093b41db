//! Finds the signatures of all revisions, and checks that each covers its own.
//!
//! Every object that was ever listed is looked at, so a signature is found though a later revision
//! took it out of the form.

use super::doubt::{Doubt, Parsed};
use super::fields::{FieldType, Fields};
use super::limits::Limit;
use super::object::{Dictionary, Object};
use super::reader::{Reader, View};
use super::salvage;
use super::signature::{Fault, Signature, Signed, is_unsigned};
use super::xref::Place;
use std::ops::Range;

#[derive(Default)]
pub struct Inventory {
    /// In the order of the file. Those with a fault of their range come last.
    pub signatures: Vec<Signature>,
    pub has_attachments: bool,
}

impl Inventory {
    /// `content_end` is where the file ends, but for line ends after its last revision.
    pub fn take(reader: &Reader, content_end: u64) -> Result<Self, Limit> {
        let mut inventory = Self::default();
        let mut spans = Vec::new();
        let is_whole = inventory.read_objects(reader, &mut spans)?;
        if !is_whole || reader.revisions.end() < content_end {
            let start = if is_whole { reader.revisions.end() } else { 0 };
            let found = unless_limited(salvage::search(reader, start))?.unwrap_or_default();
            inventory.has_attachments |= found.has_attachments;
            for signature in found.signatures {
                // What lies within a sound object was judged with that object.
                if signature
                    .signed
                    .as_ref()
                    .is_ok_and(|signed| overlaps(&spans, &signed.hole()))
                {
                    continue;
                }
                inventory.add(signature)?;
            }
        }
        inventory
            .signatures
            .sort_by_key(|signature| signature.end().unwrap_or(u64::MAX));
        let last = reader.revisions.list.len().checked_sub(1);
        let revisions = inventory
            .signatures
            .iter()
            .flat_map(|one| revision_of(reader, one));
        let mut revisions: Vec<usize> = revisions.chain(last).collect();
        revisions.sort_unstable();
        revisions.dedup();
        for revision in revisions {
            unless_limited(inventory.read_form(reader.view(revision)))?;
        }
        for signature in &mut inventory.signatures {
            if let Ok(signed) = &mut signature.signed {
                signed.padding_must_be_zero |= !is_whole;
                if let Err(fault) = check_place(reader, signed, &spans) {
                    signature.signed = Err(fault);
                }
            }
        }
        Ok(inventory)
    }

    fn add(&mut self, signature: Signature) -> Result<(), Limit> {
        let hole = |one: &Signature| one.signed.as_ref().ok().map(Signed::hole);
        let is_known = |known: &Signature| hole(known).is_some() && hole(known) == hole(&signature);
        if !self.signatures.iter().any(is_known) {
            self.signatures.push(signature);
        }
        Limit::Signatures.check(self.signatures.len())
    }

    /// Reads every object that is not compressed, as a signature never is, and says whether all
    /// could be read. `spans` gets the places of all that is not a signature.
    fn read_objects(
        &mut self,
        reader: &Reader,
        spans: &mut Vec<Range<u64>>,
    ) -> Result<bool, Limit> {
        let len = reader.source().len();
        let parts = reader
            .revisions
            .list
            .iter()
            .flat_map(|revision| &revision.parts);
        spans.extend(parts.map(|part| part.span.clone()));
        let mut is_whole = true;
        for entry in reader.revisions.entries_from(0) {
            let Place::Offset(offset) = entry.place else {
                continue;
            };
            let Some(found) = unless_limited(reader.load_indirect(*entry))? else {
                spans.push(offset..offset.saturating_add(1));
                is_whole = false;
                continue;
            };
            if let Some(stream) = found.object.stream() {
                self.has_attachments |= stream.dictionary.get("Type").is_name("EmbeddedFile");
            }
            let view = reader.view(entry.revision.into());
            let own = found.object.dictionary().cloned().unwrap_or_default();
            // A field may hold its signature directly.
            let dictionary = own.get("V").dictionary().cloned().unwrap_or(own);
            match Signed::read(&dictionary, len) {
                Ok(signed) if !grants_usage_rights(view, &dictionary) => {
                    // An annotation shows its `/Contents`.
                    let is_shown = dictionary.has("Rect") || dictionary.has("Subtype");
                    spans.extend(is_shown.then(|| signed.hole()));
                    self.add(Signature::new(&dictionary, Some(view), Ok(signed)))?;
                }
                _ => spans.push(found.span),
            }
        }
        Ok(is_whole)
    }

    /// Gives this revision's signatures their fields. In the last revision, a field that claims to
    /// be signed and holds none of the signatures is a faulty one.
    fn read_form(&mut self, view: View) -> Parsed<()> {
        let reader = view.reader;
        let is_last = view.index + 1 == reader.revisions.list.len();
        let is_encrypted = view.revision().trailer.is_encrypted;
        // A salvaged signature may be the very value that the cross-reference has lost.
        let has_salvaged = self.signatures.iter().any(|one| {
            one.signed
                .as_ref()
                .is_ok_and(|signed| signed.padding_must_be_zero)
        });
        let fields = view
            .catalog()
            .and_then(|catalog| Fields::read(view, &catalog))?;
        for node in &fields.nodes {
            let own = node.dictionary(view)?;
            if node.field.field_type != FieldType::Signature || !own.has("V") {
                continue;
            }
            let name = (!is_encrypted).then(|| node.field.name.to_string());
            let value = view.get(&own, "V");
            let holds = |one: &&mut Signature| value.as_ref().is_ok_and(|value| one.is_in(value));
            if let Some(signature) = self.signatures.iter_mut().find(holds) {
                if revision_of(reader, signature) == Some(view.index) && signature.field.is_none() {
                    signature.field = name;
                    if signature
                        .permissions
                        .add_lock(view, &own.get("Lock"))
                        .is_err()
                    {
                        signature.permissions.forbid_all();
                    }
                }
            } else if is_last && !value.as_ref().map_or(has_salvaged, is_unsigned) {
                let value = value.unwrap_or_default();
                let dictionary = value.dictionary().cloned().unwrap_or_default();
                let fault = Signed::read(&dictionary, reader.source().len()).err();
                let signed = Err(fault.unwrap_or(Fault::Damaged));
                self.add(Signature {
                    field: name,
                    ..Signature::new(&dictionary, Some(view), signed)
                })?;
            }
        }
        Ok(())
    }
}

/// Passes over damage, but not over a limit.
fn unless_limited<T>(result: Parsed<T>) -> Result<Option<T>, Limit> {
    match result {
        Err(Doubt::Limit(limit)) => Err(limit),
        other => Ok(other.ok()),
    }
}

/// The index of the revision that holds a signature.
pub fn revision_of(reader: &Reader, signature: &Signature) -> Option<usize> {
    let hole = signature.signed.as_ref().ok()?.hole();
    let mut revisions = reader.revisions.list.iter();
    revisions.position(|revision| revision.span.contains(&hole.start))
}

fn check_place(reader: &Reader, signed: &Signed, spans: &[Range<u64>]) -> Result<(), Fault> {
    let hole = signed.hole();
    let mut revisions = reader.revisions.list.iter().map(|revision| &revision.span);
    if revisions.any(|span| span.contains(&hole.start) && signed.end() < span.end) {
        return Err(Fault::Incomplete);
    }
    match overlaps(spans, &hole) {
        true => Err(Fault::ReferredInto),
        false => Ok(()),
    }
}

fn overlaps(spans: &[Range<u64>], hole: &Range<u64>) -> bool {
    spans
        .iter()
        .any(|span| span.start < hole.end && hole.start < span.end)
}

/// Whether this is Adobe's signature that unlocks features of its viewer, and signs no document.
fn grants_usage_rights(view: View, signature: &Dictionary) -> bool {
    let references = view.array(&signature.get("Reference")).unwrap_or_default();
    let is_for_rights = |reference: &Object| {
        let method = view
            .dictionary(reference)
            .unwrap_or_default()
            .get("TransformMethod");
        method.is_name("UR") || method.is_name("UR3")
    };
    !references.is_empty() && references.iter().all(is_for_rights)
}
