//! The names of files: what they stand for, and which belong together.

use crate::failure::Failure;
use crate::language::say;
use gostrs::token::Uri;
use std::fs;
use std::path::{Path, PathBuf};

/// The endings of a signature's file name.
pub const SIGNATURE_ENDINGS: [&str; 3] = ["sig", "p7s", "sgn"];

/// Whether the path stands for the standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// `FILE.ENDING`, or the standard output for the standard input.
pub fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    if !is_standard(path) {
        name.push(format!(".{ending}"));
    }
    name.into()
}

/// The path less its ending, if that is one of these in any letter case.
pub fn without_ending(path: &Path, endings: &[&str]) -> Option<PathBuf> {
    let own = path.extension()?;
    let known = endings
        .iter()
        .any(|ending| own.eq_ignore_ascii_case(ending));
    known.then(|| path.with_extension(""))
}

/// The signatures that lie beside a document.
pub fn signatures_beside(document: &Path) -> Vec<PathBuf> {
    let beside = |ending: &str| {
        let names = [ending, &ending.to_uppercase()].map(|ending| with_ending(document, ending));
        names
            .into_iter()
            .find(|name| !is_standard(name) && name.exists())
    };
    SIGNATURE_ENDINGS.into_iter().filter_map(beside).collect()
}

/// The document that a detached signature is named after.
pub fn document_beside(signature: &Path) -> Option<PathBuf> {
    without_ending(signature, &SIGNATURE_ENDINGS).filter(|document| document.exists())
}

/// Puts a file's name before a message.
pub fn about<E: Into<Failure>>(path: &Path) -> impl Fn(E) -> Failure {
    move |error| error.into().of(name_of(path))
}

/// What to call an input in a message. A token's URI loses its PIN.
pub fn name_of(input: &Path) -> String {
    let text = input.as_os_str().as_encoded_bytes();
    match Uri::parse(text) {
        Ok(uri) => uri.to_string(),
        Err(_) if Uri::is_one(text) => say!("the-token"),
        Err(_) => input.display().to_string(),
    }
}

/// Whether two paths lead to one file.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    fs::canonicalize(one).is_ok_and(|one| fs::canonicalize(other).is_ok_and(|other| one == other))
}
