//! Keeps two programs that rewrite one file from losing each other's work.

use crate::language::say;
use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// How often the file may be replaced by others while we wait for it.
const MAX_TURNS: usize = 10_000;

/// An exclusive advisory lock on the file that a path names. It ends when this is dropped.
pub struct Lock {
    path: PathBuf,
    locked: Metadata,
    _file: File,
}

impl Lock {
    /// Waits for the lock. Its holder replaces the file, so the one that we waited for may have
    /// lost its name, and then the new one is locked in turn.
    pub fn acquire(path: &Path) -> io::Result<Self> {
        for _ in 0..MAX_TURNS {
            // NFS gives an exclusive lock only on a file that is open for writing.
            let file = File::options()
                .read(true)
                .write(true)
                .open(path)
                .or_else(|_| File::open(path))?;
            // On a file system without locks, `check_not_replaced` is all that protects the file.
            _ = file.lock();
            let lock = Self {
                path: path.into(),
                locked: file.metadata()?,
                _file: file,
            };
            if lock.check_not_replaced().is_ok() {
                return Ok(lock);
            }
        }
        Err(replaced())
    }

    /// Fails if a program that takes no lock has replaced or changed the file.
    pub fn check_not_replaced(&self) -> io::Result<()> {
        let state = |file: &Metadata| {
            (
                file.dev(),
                file.ino(),
                file.len(),
                file.mtime(),
                file.mtime_nsec(),
            )
        };
        match state(&fs::metadata(&self.path)?) == state(&self.locked) {
            true => Ok(()),
            false => Err(replaced()),
        }
    }
}

fn replaced() -> io::Error {
    io::Error::other(say!("replaced-meanwhile"))
}
