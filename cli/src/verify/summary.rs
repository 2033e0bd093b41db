//! The last lines of the report on a folder or a zip.

use crate::language::say;
use crate::table::Table;
use gostrs_documents::report::{FolderItem, FolderReport};
use gostrs_documents::{Finding, Verdict};
use std::path::{Path, PathBuf};

pub struct Summary {
    folder: PathBuf,
    /// The files that were passed over as a file manager's.
    pub litter: Vec<PathBuf>,
    verdicts: Vec<Verdict>,
    unsigned: usize,
}

impl Summary {
    pub fn of(folder: &Path, report: &FolderReport) -> Self {
        let is_unsigned =
            |item: &&FolderItem| matches!(item.report.findings[..], [Finding::UnsignedFile]);
        Self {
            folder: folder.into(),
            litter: report.litter.iter().map(|name| folder.join(name)).collect(),
            verdicts: Vec::from_iter(report.items.iter().map(|item| item.report.verdict())),
            unsigned: report.items.iter().filter(is_unsigned).count(),
        }
    }

    pub fn table(&self) -> Table {
        let count = |verdict| self.verdicts.iter().filter(|one| **one == verdict).count();
        let mut table = Table::default();
        for path in &self.litter {
            table.line(say!("folder-litter", file = path.as_path()));
        }
        table.line(say!(
            "folder-summary",
            folder = self.folder.as_path(),
            valid = count(Verdict::Valid),
            invalid = count(Verdict::Invalid),
            unchecked = count(Verdict::Unreadable),
            untrusted = count(Verdict::Untrusted) - self.unsigned,
            unsigned = self.unsigned,
        ));
        table
    }
}
