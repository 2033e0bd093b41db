//! Replaces a file so that no program ever reads half of it, and nothing is lost.

use crate::failure::Result;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

/// A regular file, reached through any symbolic links, which therefore stay as they are.
pub struct Target {
    path: PathBuf,
    metadata: Metadata,
    /// Locked, so that two runs do not both edit the same old text.
    folder: File,
}

impl Target {
    pub fn open(given: &Path) -> Result<Self> {
        let open = || {
            let path = fs::canonicalize(given)?;
            let folder = File::open(path.parent().unwrap_or(&path))?;
            // Not every file system has locks, and `replace` checks the text again.
            folder.lock().ok();
            let metadata = fs::metadata(&path)?;
            if !metadata.is_file() {
                return Err(io::Error::other("it is not a regular file"));
            }
            Ok(Self {
                path,
                metadata,
                folder,
            })
        };
        open().map_err(|error| format!("cannot edit {given:?}: {error}").into())
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Replaces `old` with `new`, and returns the path of the backup.
    pub fn replace(&self, old: &[u8], new: &[u8]) -> Result<PathBuf> {
        let mut made = Vec::new();
        let result = self.swap(old, new, &mut made);
        result.map_err(|error| {
            made.iter().for_each(|path| _ = fs::remove_file(path));
            let advice = match error.kind() {
                ErrorKind::PermissionDenied => "; run it as the file's owner, or with sudo",
                _ => "",
            };
            let path = self.path.display();
            format!("cannot replace {path}, so nothing was changed: {error}{advice}").into()
        })
    }

    fn swap(&self, old: &[u8], new: &[u8], made: &mut Vec<PathBuf>) -> io::Result<PathBuf> {
        // Renaming needs no right to the file itself, but one who has none should not edit it.
        OpenOptions::new().write(true).open(&self.path)?;
        let backup = self.write_beside("gostrs-backup", old, made)?;
        let fresh = self.write_beside("gostrs-new", new, made)?;
        if fs::read(&self.path)? != old {
            return Err(io::Error::other("another program has just edited it"));
        }
        fs::rename(fresh, &self.path)?;
        // The change is made, whether or not the file system can sync a folder.
        self.folder.sync_all().ok();
        Ok(backup)
    }

    /// Writes a new file with the target's owner and mode. Its name does not end in `.cnf`, so
    /// that an `.include` of the folder passes over it.
    fn write_beside(
        &self,
        kind: &str,
        text: &[u8],
        made: &mut Vec<PathBuf>,
    ) -> io::Result<PathBuf> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true).mode(0o600);
        let mut number = 1u32;
        let (path, mut file) = loop {
            let mut path = self.path.clone().into_os_string();
            path.push(format!(".{kind}-{number}"));
            match options.open(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                file => break (PathBuf::from(path), file?),
            }
        };
        made.push(path.clone());
        file.write_all(text)?;
        fchown(&file, Some(self.metadata.uid()), Some(self.metadata.gid()))?;
        file.set_permissions(self.metadata.permissions())?;
        file.sync_all()?;
        Ok(path)
    }
}
