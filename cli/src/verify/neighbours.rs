//! Finds the signatures that lie beside a document under other names than `FILE.sig`.

use crate::files::{self, SIGNATURE_ENDINGS};
use gostrs_documents::SignatureNames;
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The listings of folders. Each is read once, however many of its files are checked.
#[derive(Default)]
pub struct Neighbours(Mutex<HashMap<PathBuf, (Vec<OsString>, SignatureNames)>>);

impl Neighbours {
    /// The files that are named like signatures of this one, less `usual` and those of other files.
    pub fn of(&self, document: &Path, usual: &[PathBuf]) -> Vec<PathBuf> {
        let is_signature = files::without_ending(document, &SIGNATURE_ENDINGS).is_some();
        let (Some(folder), Some(name)) = (document.parent(), document.file_name()) else {
            return Vec::new();
        };
        if is_signature || files::is_standard(document) {
            return Vec::new();
        }
        let mut listings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (names, index) = listings
            .entry(folder.into())
            .or_insert_with(|| list(folder));
        let found = index
            .of(&name.to_string_lossy())
            .into_iter()
            .map(|number| folder.join(&names[number]));
        let is_anothers = |path: &Path| {
            let named = path.with_extension("");
            named.file_name() != Some(name) && named.is_file()
        };
        let is_new = |path: &PathBuf| path.file_name() != Some(name) && !usual.contains(path);
        found
            .filter(|path| {
                is_new(path)
                    && path.is_file()
                    && !is_anothers(path)
                    && !usual.iter().any(|one| files::is_same_file(one, path))
            })
            .collect()
    }

    /// Whether another document than this one has the stem of a signature that [`Self::of`] gave.
    pub fn has_namesake(&self, document: &Path, signature: &Path) -> bool {
        let listings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let listing = document.parent().and_then(|folder| listings.get(folder));
        let mut names = listing
            .into_iter()
            .flat_map(|(names, _)| names)
            .map(Path::new);
        names.any(|name| {
            name.file_stem() == signature.file_stem()
                && name.file_name() != document.file_name()
                && files::without_ending(name, &SIGNATURE_ENDINGS).is_none()
                && document.with_file_name(name).is_file()
        })
    }
}

fn list(folder: &Path) -> (Vec<OsString>, SignatureNames) {
    let entries = fs::read_dir(Path::new(".").join(folder))
        .into_iter()
        .flatten()
        .flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    names.sort();
    let index = SignatureNames::new(names.iter().map(|name| name.to_string_lossy()));
    (names, index)
}
