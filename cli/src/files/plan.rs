//! Checks outputs against the inputs, before any password is asked for or anything is written.

use super::names::{about, is_standard};
use super::output::Target;
use crate::failure::Result;
use crate::language::say;
use gostrs_documents::keys;
use std::collections::{HashMap, HashSet};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{fs, io};

/// The files and folders that must stay as they are. Planning one output takes the same time
/// however many of them there are.
pub struct Kept {
    paths: Vec<PathBuf>,
    /// Their canonical paths, which are needed only when an output exists already.
    canonical: OnceLock<HashSet<PathBuf>>,
    /// The folders among them, canonical. A file of a container stands for its folder.
    folders: HashSet<PathBuf>,
    /// Whether each output's folder that was looked at lies in a container.
    in_container: Mutex<HashMap<PathBuf, bool>>,
}

impl Kept {
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let paths = paths.into_iter().map(|path| path.as_ref().to_path_buf());
        let paths: Vec<_> = paths.filter(|path| !is_standard(path)).collect();
        let folder = |path: &PathBuf| match path.is_dir() {
            true => fs::canonicalize(path).ok(),
            false => fs::canonicalize(keys::container_of(path)?).ok(),
        };
        Self {
            folders: paths.iter().filter_map(folder).collect(),
            paths,
            canonical: OnceLock::new(),
            in_container: Mutex::default(),
        }
    }

    /// Plans a new output. `replace` lets it take the place of a file that is not an input.
    pub fn plan(&self, name: &Path, replace: bool) -> Result<Target> {
        let target = self.plan_any(name, replace)?;
        let fault = match target.file.as_ref().filter(|path| path.exists()) {
            Some(path) if self.holds(path) => say!("is-an-input"),
            Some(_) if !replace => say!("exists"),
            _ => return Ok(target),
        };
        Err(about(name)(fault))
    }

    /// Plans to replace a file on purpose, even if it is an input.
    pub fn plan_rewrite(&self, name: &Path) -> Result<Target> {
        self.plan_any(name, true)
    }

    /// Whether this canonical path is that of an input.
    pub fn holds(&self, path: &Path) -> bool {
        let canonical = || self.paths.iter().flat_map(fs::canonicalize).collect();
        self.canonical.get_or_init(canonical).contains(path)
    }

    fn plan_any(&self, name: &Path, replace: bool) -> Result<Target> {
        let kind = fs::metadata(name).map(|found| found.file_type());
        let is_stream =
            is_standard(name) || kind.is_ok_and(|kind| kind.is_fifo() || kind.is_char_device());
        let file = (!is_stream).then(|| self.check_place(name)).transpose()?;
        Ok(Target {
            name: name.into(),
            file,
            replace,
        })
    }

    /// The absolute path of an output, if that is a place for a regular file.
    pub fn check_place(&self, name: &Path) -> Result<PathBuf> {
        let path = resolve(name).map_err(about(name))?;
        let fault = if path
            .parent()
            .is_some_and(|folder| self.is_in_container(folder))
        {
            say!("inside-container")
        } else if fs::symlink_metadata(&path).is_ok_and(|found| !found.is_file()) {
            say!("not-regular")
        } else {
            return Ok(path);
        };
        Err(about(name)(fault))
    }

    /// Whether a canonical folder lies in a key container that the inputs name or hold.
    fn is_in_container(&self, folder: &Path) -> bool {
        let is_read = |up: &Path| up.ancestors().any(|above| self.folders.contains(above));
        let mut known = self
            .in_container
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        *known.entry(folder.into()).or_insert_with(|| {
            folder
                .ancestors()
                .any(|up| is_read(up) && keys::is_container(up))
        })
    }
}

/// The path with its folder made canonical.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    match (absolute.parent(), absolute.file_name()) {
        (Some(folder), Some(name)) if !path.as_os_str().as_bytes().ends_with(b"/") => {
            Ok(folder.canonicalize()?.join(name))
        }
        _ => Err(io::ErrorKind::IsADirectory.into()),
    }
}
