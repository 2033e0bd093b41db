//! Opens the files of a folder or a zip for the library.

use super::checked::{Checked, Checks};
use super::summary::Summary;
use crate::failure::Result;
use crate::files::{Opened, about, without_ending};
use gostrs_documents::error::FolderError;
use gostrs_documents::{Error, Folder, Input, Verifier};
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

/// The most folders inside one another.
const MAX_DEPTH: usize = 32;

/// Whether the file is a zip, and not an office document, which has the same form.
pub fn is_zip(path: &Path, input: &mut Input) -> bool {
    let has_the_name = path.extension().is_none() || without_ending(path, &["zip"]).is_some();
    has_the_name && matches!(Folder::is_zip(input), Ok(true))
}

pub fn check_zip(verifier: &Verifier, path: &Path, input: Input) -> Result<Checks> {
    check(
        verifier,
        path,
        Folder::from_zip(input).map_err(about(path))?,
    )
}

pub fn check_folder(verifier: &Verifier, path: &Path) -> Result<Checks> {
    let mut folder = Folder::new();
    add_files(&mut folder, path, b"", 0)?;
    check(verifier, path, folder)
}

fn add_files(
    folder: &mut Folder<'static>,
    place: &Path,
    prefix: &[u8],
    depth: usize,
) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(about(place)(Error::from(FolderError::TooDeep(MAX_DEPTH))));
    }
    let listing =
        fs::read_dir(place).and_then(|entries| entries.take(Folder::MAX_FILES + 1).collect());
    let mut entries: Vec<fs::DirEntry> = listing.map_err(about(place))?;
    if entries.len() > Folder::MAX_FILES {
        return Err(about(place)(Error::from(FolderError::TooManyFiles(
            Folder::MAX_FILES,
        ))));
    }
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        let kind = entry.file_type().map_err(about(&path))?;
        let name = [prefix, entry.file_name().as_encoded_bytes()].concat();
        if kind.is_dir() {
            add_files(folder, &path, &[&name[..], b"/"].concat(), depth + 1)?;
            continue;
        }
        let open = move || match kind.is_file() {
            true => (Opened::new(&path).map(|opened| opened.input))
                .map_err(|failure| Error::Read(Arc::new(io::Error::other(failure.message)))),
            false => Err(FolderError::NotAFile.into()),
        };
        folder.add(&name, open).map_err(about(place))?;
    }
    Ok(())
}

fn check(verifier: &Verifier, path: &Path, folder: Folder) -> Result<Checks> {
    let report = verifier.verify_folder(folder).map_err(about(path))?;
    let summary = Some(Summary::of(path, &report));
    let checked = report.items.into_iter().map(|item| Checked {
        file: path.join(item.file()),
        signature: item.signature.map(|name| path.join(name)),
        offered: item.document.map(|name| path.join(name)),
        report: item.report,
    });
    Ok(Checks {
        checked: checked.collect(),
        summary,
    })
}
