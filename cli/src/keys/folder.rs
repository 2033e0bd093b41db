//! Folders of certificates or of CRLs. Only a folder's own files are read, and it may hold other
//! things too.

use crate::failure::Result;
use crate::files::{about, without_ending};
use crate::language::say;
use crate::terminal::warn;
use gostrs_documents::error::KeyError;
use gostrs_documents::keys::{self, Secret, read_secret};
use gostrs_documents::{Certificate, Error};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

const CERTIFICATE_ENDINGS: [&str; 6] = ["cer", "crt", "der", "pem", "p7b", "p7c"];
const CRL_ENDINGS: [&str; 4] = ["der", "pem", "p7b", "p7c"];

/// The certificates in a folder's own files.
pub fn certificates_in_folder(folder: &Path) -> Result<Vec<Certificate>> {
    Ok(certificates_by_file(folder)?
        .into_iter()
        .flat_map(|(_, held)| held)
        .collect())
}

/// A file that is named like a certificate and is none is left out, with a warning.
pub fn certificates_by_file(folder: &Path) -> Result<Vec<(PathBuf, Vec<Certificate>)>> {
    let mut found = Vec::new();
    for path in files_in(folder, |path| is_named(path, &CERTIFICATE_ENDINGS, ""))? {
        match read(&path).and_then(|bytes| Ok(keys::certificates(&bytes)?)) {
            Ok(certificates) => found.push((path, certificates)),
            Err(cause) => warn(say!("left-out", cause = about(&path)(cause).message)),
        }
    }
    Ok(found)
}

/// A file that cannot be read is an error, since it may be the CRL that revokes a signer.
pub fn crls_in_folder(folder: &Path) -> Result<Vec<Vec<u8>>> {
    let must_be_crl = |path: &Path| is_named(path, &["crl"], "r");
    let mut found = Vec::new();
    for path in files_in(folder, |path| {
        must_be_crl(path) || is_named(path, &CRL_ENDINGS, "r")
    })? {
        match keys::crls(&read(&path).map_err(about(&path))?) {
            Ok(crls) => found.extend(crls),
            Err(Error::Key(KeyError::NoCrl)) if !must_be_crl(&path) => {}
            Err(cause) => return Err(about(&path)(cause)),
        }
    }
    Ok(found)
}

/// Whether the name has one of these endings, or that of `openssl rehash`: a prefix and a number.
fn is_named(path: &Path, endings: &[&str], prefix: &str) -> bool {
    let number = || {
        path.extension()?
            .to_str()?
            .strip_prefix(prefix)?
            .parse::<u8>()
            .ok()
    };
    without_ending(path, endings).is_some() || number().is_some()
}

fn files_in(folder: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(about(folder))? {
        let entry = entry.map_err(about(folder))?;
        // macOS puts a file `._NAME` beside each.
        let is_litter = entry.file_name().as_encoded_bytes().starts_with(b"._");
        let path = entry.path();
        if !is_litter && is_wanted(&path) && path.is_file() {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}

fn read(path: &Path) -> Result<Secret> {
    let file = File::open(path)?;
    Ok(read_secret(&file, file.metadata()?.len())?)
}
