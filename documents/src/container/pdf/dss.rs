//! The document security store, ISO 32000-2 section 12.8.4.3.

use super::doubt::{Doubt, Parsed};
use super::limits::Limit;
use super::object::Object;
use super::reader::{Reader, View};
use super::xref::Place;
use std::collections::HashSet;

/// What the `/DSS` holds, or held in an earlier revision. Nobody vouches for it.
#[derive(Clone, Debug, Default)]
pub struct ValidationData {
    /// Certificates, in DER.
    pub certificates: Vec<Vec<u8>>,
    /// CRLs, in DER.
    pub crls: Vec<Vec<u8>>,
    /// Whole `OCSPResponse` structures, in DER.
    pub ocsp_responses: Vec<Vec<u8>>,
    /// Why some of it was left out, if it was.
    pub unread: Option<Doubt>,
}

/// The store's key and a `/VRI` entry's key, for each list of `ValidationData`.
const KEYS: [[&str; 2]; 3] = [["Certs", "Cert"], ["CRLs", "CRL"], ["OCSPs", "OCSP"]];
/// What an item counts for beyond its bytes, so that their number is bounded too.
const ITEM_COST: usize = 1024;

#[derive(Default)]
struct Collector {
    lists: [Vec<Vec<u8>>; 3],
    /// The list and the offset of each stream that was read.
    seen: HashSet<(usize, u64)>,
    size: usize,
    unread: Option<Doubt>,
}

/// Reads the stores of all revisions, so that an update cannot hide evidence by dropping it.
pub(super) fn read(reader: &Reader) -> Result<ValidationData, Limit> {
    let mut collector = Collector::default();
    for revision in 0..reader.revisions.list.len() {
        let result = collector.add_store(reader.view(revision));
        collector.note(result)?;
    }
    let [certificates, crls, ocsp_responses] = collector.lists;
    Ok(ValidationData {
        certificates,
        crls,
        ocsp_responses,
        unread: collector.unread,
    })
}

impl Collector {
    /// One damaged item does not hide the others.
    fn note(&mut self, result: Parsed<()>) -> Result<(), Limit> {
        match result {
            Err(Doubt::Limit(limit)) => return Err(limit),
            other => self.unread = self.unread.or(other.err()),
        }
        Ok(())
    }

    fn add_store(&mut self, view: View) -> Parsed<()> {
        let store = view.dictionary(&view.catalog().unwrap_or_default().get("DSS"))?;
        for (list, [key, _]) in KEYS.into_iter().enumerate() {
            let result = self.add_list(view, list, &store.get(key));
            self.note(result)?;
        }
        for (_, entry) in view.dictionary(&store.get("VRI"))?.entries() {
            let entry = view.dictionary(entry).unwrap_or_default();
            for (list, [_, key]) in KEYS.into_iter().enumerate() {
                let result = self.add_list(view, list, &entry.get(key));
                self.note(result)?;
            }
        }
        Ok(())
    }

    fn add_list(&mut self, view: View, list: usize, items: &Object) -> Parsed<()> {
        for item in view.array(items)?.iter() {
            let result = self.add_item(view, list, item);
            self.note(result)?;
        }
        Ok(())
    }

    fn add_item(&mut self, view: View, list: usize, item: &Object) -> Parsed<()> {
        let entry = item
            .reference()
            .and_then(|id| view.reader.revisions.entry(id.number, view.index));
        let Some(Place::Offset(offset)) = entry.map(|entry| entry.place) else {
            return Err(Doubt::Stream);
        };
        if self.seen.insert((list, offset)) {
            let bytes = view.decode(view.resolve(item)?.stream().ok_or(Doubt::Stream)?)?;
            self.size += bytes.len() + ITEM_COST;
            Limit::ValidationData.check(self.size)?;
            self.lists[list].push(bytes);
        }
        Ok(())
    }
}
