//! Signed PDF, ISO 32000: the signatures, the bytes that each covers, and what came after it.
//!
//! The reader is strict, and reads only what it needs. docs/pdf.md gives the rules and the limits.
//!
//! | Layer | Files |
//! |---|---|
//! | Findings | `change`, `doubt`, `limits` |
//! | Syntax | `source`, `object`, `syntax`, `indirect`, `filter`, `text` |
//! | Revisions | `xref`, `revisions`, `reader` |
//! | One revision's document | `pages`, `fields`, `dss` |
//! | Signatures | `permissions`, `signature`, `salvage`, `inventory` |
//! | Two revisions compared | `diff` |

mod change;
mod diff;
mod doubt;
mod dss;
mod fields;
mod filter;
mod indirect;
mod inventory;
mod limits;
mod object;
mod pages;
mod permissions;
mod reader;
mod revisions;
mod salvage;
mod signature;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod xref;

pub use change::{Change, Class, LaterChange, Permission};
pub use doubt::Doubt;
pub use dss::ValidationData;
pub use signature::{Fault, Kind, Signature, Signed, SubFilter};

use crate::error::{Error, PdfError};
use diff::{Coverage, Update};
use inventory::Inventory;
use limits::{Budget, Limit};
use reader::Reader;
use revisions::Revisions;
use source::Source;
use std::io::{Read, Seek};

/// Viewers look for the header in so many bytes.
const HEADER_WINDOW: usize = 1024;
/// So many bytes of white space may follow the last `%%EOF`.
const TRAILING_BLANKS: u64 = 16;

/// Whether a viewer would take a file that begins with these bytes for a PDF.
pub fn is_pdf(start: &[u8]) -> bool {
    find_header(start).is_some()
}

fn find_header(start: &[u8]) -> Option<usize> {
    let window = start.len().min(HEADER_WINDOW + salvage::HEADER.len());
    memchr::memmem::find(&start[..window], salvage::HEADER)
}

/// What a PDF holds for a validator.
#[derive(Clone, Debug)]
pub struct Pdf {
    /// The signatures and document time stamps, in the order in which they were added.
    pub signatures: Vec<Signature>,
    /// The certificates and revocation data of its `/DSS`.
    pub validation_data: ValidationData,
    /// Whether files are attached to it. Their own signatures are not listed.
    pub has_attachments: bool,
    /// The revisions after the first signature.
    updates: Vec<Update>,
    revisions_end: u64,
    /// Where the file ends, but for line ends after its last revision.
    content_end: u64,
}

/// Reads a PDF's signatures, and compares each revision after the first of them with the one before.
pub fn read(file: &mut (impl Read + Seek)) -> crate::Result<Pdf> {
    let mut source = Source::from_file(file).map_err(Error::read)?;
    let Some(header) = find_header(&source.read(0..2 * HEADER_WINDOW as u64)) else {
        source.finish().map_err(Error::read)?;
        return Err(PdfError::NotPdf.into());
    };
    let len = source.len();
    let last = source.read(len.saturating_sub(TRAILING_BLANKS)..len);
    let blanks = last
        .iter()
        .rev()
        .take_while(|byte| syntax::is_blank(**byte));
    let budget = Budget::for_file(len);
    let revisions =
        Revisions::read(&mut source, header as u64, &budget).map_err(PdfError::Limit)?;
    // Line ends are let pass only after a revision's `%%EOF`.
    let content_end = len - blanks.count() as u64;
    let content_end = if content_end == revisions.end() {
        content_end
    } else {
        len
    };
    let reader = Reader::new(source, revisions, budget);
    let pdf = Pdf::new(&reader, header as u64, content_end);
    reader.into_source().finish().map_err(Error::read)?;
    Ok(pdf.map_err(PdfError::Limit)?)
}

impl Pdf {
    fn new(reader: &Reader, header: u64, content_end: u64) -> Result<Self, Limit> {
        let Inventory {
            signatures,
            has_attachments,
        } = Inventory::take(reader, content_end)?;
        let validation_data = match signatures.is_empty() {
            true => ValidationData::default(),
            false => dss::read(reader)?,
        };
        // Damage is passed over above, and a spent budget must not pass for damage.
        reader.budget.spend(0)?;
        Ok(Self {
            updates: diff::updates(reader, header, &signatures),
            signatures,
            validation_data,
            has_attachments,
            revisions_end: reader.revisions.end(),
            content_end,
        })
    }

    /// What came after the signature of this index, from the oldest change to the newest.
    /// It is empty for a signature that covers the whole file, and for one that has a fault.
    pub fn changes_after(&self, signature: usize) -> Vec<LaterChange> {
        let Some((own, end)) = self
            .signatures
            .get(signature)
            .and_then(|one| Some((one, one.end()?)))
        else {
            return Vec::new();
        };
        let later = |change: &Change, change_end: u64| {
            let covers = |index: &usize| self.signatures[*index].end() >= Some(change_end);
            LaterChange {
                permission: own.permissions.judge(change),
                change: change.clone(),
                covered_by: (0..self.signatures.len()).filter(covers).collect(),
            }
        };
        let mut changes = Vec::new();
        let mut coverage = Coverage::default();
        for update in self.updates.iter().filter(|update| update.end > end) {
            let covered = coverage.add(&update.edits.marks).into_iter();
            let covered: Vec<Change> = (covered.map(Change::PageCovered))
                .filter(|change| !update.changes.contains(change))
                .collect();
            for change in update.changes.iter().chain(&covered) {
                let mut later = later(change, update.end);
                if later.permission == Permission::Allowed && update.needs_signer(change) {
                    later.permission = Permission::Unstated;
                }
                changes.push(later);
            }
        }
        let mut explained = end.max(self.revisions_end);
        // Between the signatures of a file without a cross-reference, anything may have changed.
        let last_end = self
            .signatures
            .iter()
            .flat_map(Signature::end)
            .max()
            .unwrap_or(end);
        if self.revisions_end < end && end < last_end.min(self.content_end) {
            changes.push(later(&Change::Unknown(Doubt::CrossReference), last_end));
            explained = last_end;
        }
        if explained < self.content_end {
            let count = self.content_end - explained;
            let stray = match last_end > explained {
                true => Change::StrayBytes(count),
                false => Change::TrailingBytes(count),
            };
            changes.push(later(&stray, self.content_end));
        }
        changes
    }
}
