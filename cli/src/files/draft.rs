//! A file that gets its name only when it is whole.
//!
//! Where the file system allows it, the draft has no name at all, so that nothing is left however
//! the process ends. Elsewhere it has a hidden one, which the usual signals remove.

use crate::system;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

/// Who may read a new file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Owner,
    /// Whoever the umask allows.
    Usual,
}

pub struct Draft {
    pub file: File,
    path: PathBuf,
    access: Access,
    hidden: Option<(TempPath, system::RemovedOnSignal)>,
}

fn hidden_name() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(".gostrs-");
    builder
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

impl Draft {
    /// `path` is absolute.
    pub fn new(path: &Path, access: Access) -> io::Result<Self> {
        let mode = if access == Access::Owner {
            0o600
        } else {
            0o666
        };
        let mut options = File::options();
        options.write(true).mode(mode).custom_flags(libc::O_TMPFILE);
        let nameless = options.open(folder_of(path)).ok();
        let (file, hidden) = match nameless.filter(|file| system::path_of(file).exists()) {
            Some(file) => (file, None),
            None => {
                // The signal handler learns the name before there is a file of that name.
                let create = |name: &Path| {
                    let guard = system::RemovedOnSignal::new(name)?;
                    let file = File::options()
                        .write(true)
                        .create_new(true)
                        .mode(mode)
                        .open(name)?;
                    Ok((file, guard))
                };
                let ((file, guard), name) =
                    hidden_name().make_in(folder_of(path), create)?.into_parts();
                (file, Some((name, guard)))
            }
        };
        Ok(Self {
            file,
            path: path.into(),
            access,
            hidden,
        })
    }

    /// Gives it its name. Fails if that is taken, unless it is to `replace` what is there.
    pub fn publish(self, replace: bool) -> io::Result<()> {
        let old = fs::metadata(&self.path).ok().filter(|_| replace);
        if let Some(old) = &old {
            if self.access == Access::Usual {
                // FAT has no permissions to keep.
                _ = self.file.set_permissions(old.permissions());
            }
            // A crash must not cost both the old content and the new.
            self.file.sync_all()?;
        }
        let link = |name: &Path| system::link(&self.file, name);
        match (self.hidden, old) {
            (None, None) => link(&self.path),
            (None, Some(_)) => {
                let named = hidden_name().make_in(folder_of(&self.path), link)?;
                Ok(named.into_temp_path().persist(&self.path)?)
            }
            (Some((name, _guard)), None) => Ok(name.persist_noclobber(&self.path)?),
            (Some((name, _guard)), Some(_)) => Ok(name.persist(&self.path)?),
        }
    }
}
