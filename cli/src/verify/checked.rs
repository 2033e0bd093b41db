//! The results of checks, with the files that they are about.

use super::summary::Summary;
use crate::failure::Failure;
use gostrs_documents::report::Location;
use gostrs_documents::{Error, Finding, Report};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One file, checked against one signature file or against the signatures in itself.
pub struct Checked {
    /// The file that the user named.
    pub file: PathBuf,
    /// The file that holds the signatures, if it could be opened.
    pub signature: Option<PathBuf>,
    /// The file that was offered as the signed one.
    pub offered: Option<PathBuf>,
    pub report: Report,
}

impl Checked {
    /// The file whose bytes are signed, unless those are only inside the signature.
    pub fn document(&self) -> Option<&Path> {
        match self.report.content? {
            Location::Document => self.offered.as_deref(),
            Location::AroundSignature => self.signature.as_deref(),
            _ => None,
        }
    }

    pub fn unopened(file: &Path, failure: Failure) -> Self {
        let error = Error::Read(Arc::new(io::Error::other(failure.message)));
        Self {
            file: file.into(),
            signature: None,
            offered: None,
            report: Finding::Error(error).into(),
        }
    }

    /// The words for one of the findings that are about no one signer.
    pub fn words(&self, finding: &Finding) -> String {
        let words = crate::words::finding(finding);
        let about = |path: &Option<PathBuf>, words| match path {
            Some(path) => format!("{}: {words}", path.display()),
            None => words,
        };
        match finding {
            Finding::OtherFileBeside => format!(
                "{} {words}",
                self.offered.as_deref().unwrap_or(&self.file).display()
            ),
            Finding::DocumentUnreadable(_) => about(&self.offered, words),
            _ if finding.verdict() == gostrs_documents::Verdict::Unreadable => {
                about(&self.signature, words)
            }
            _ => words,
        }
    }
}

/// The checks that one FILE has led to.
pub struct Checks {
    pub checked: Vec<Checked>,
    /// The last lines of the report on a folder or a zip.
    pub summary: Option<Summary>,
}

impl From<Vec<Checked>> for Checks {
    fn from(checked: Vec<Checked>) -> Self {
        Self {
            checked,
            summary: None,
        }
    }
}
