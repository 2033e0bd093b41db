//! Writing the outputs: all of them whole, or none.

use crate::failure::Result;
use crate::files::{Access, Draft, Kept, about};
use gostrs::ops::Secret;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

pub struct File {
    pub bytes: Secret,
    /// Whether only its owner may read it.
    pub private: bool,
}

pub struct Outputs {
    paths: Vec<PathBuf>,
    replace: bool,
}

impl Outputs {
    /// Checks the paths, before any password is asked for. An input may be converted in place, but
    /// the file of a password is never replaced.
    pub fn plan(
        paths: &[&Path],
        inputs: &[PathBuf],
        passwords: &Kept,
        replace: bool,
    ) -> Result<Self> {
        let kept = Kept::new(inputs);
        let mut planned = Vec::new();
        for path in paths {
            let resolved = kept.check_place(path)?;
            if planned.contains(&resolved) {
                return Err(about(path)("it is named for two outputs"));
            } else if passwords.holds(&resolved) {
                return Err(about(path)("it is an input too"));
            } else if resolved.exists() && !replace {
                return Err(about(path)("it exists; --force replaces it"));
            }
            planned.push(resolved);
        }
        Ok(Self {
            paths: planned,
            replace,
        })
    }

    /// Writes each file beside its place, and only then moves them all in.
    pub fn write(&self, files: &[File]) -> Result<()> {
        let mut drafts = Vec::new();
        for (path, file) in self.paths.iter().zip(files) {
            let access = if file.private {
                Access::Owner
            } else {
                Access::Usual
            };
            let mut draft = Draft::new(path, access).map_err(about(path))?;
            let written = draft
                .file
                .write_all(&file.bytes)
                .and_then(|()| draft.file.sync_all());
            drafts.push(written.map(|()| draft).map_err(about(path))?);
        }
        let mut created = Removed(Vec::new());
        for (draft, path) in drafts.into_iter().zip(&self.paths) {
            let is_new = !path.exists();
            draft.publish(self.replace).map_err(about(path))?;
            created.0.extend(is_new.then(|| path.clone()));
        }
        created.0.clear();
        Ok(())
    }
}

/// Files that go when this does.
struct Removed(Vec<PathBuf>);

impl Drop for Removed {
    fn drop(&mut self) {
        self.0.iter().for_each(|path| _ = fs::remove_file(path));
    }
}
