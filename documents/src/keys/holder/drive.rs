//! Containers under a folder. Links to folders are not followed.

use super::entries::{Holder, Loose, MAX_ENTRIES, Role};
use crate::container::code_page::{WINDOWS_1251, decode};
use crate::error::{Error, KeyError, Result};
use crate::keys::note::Note;
use gostrs::ops::Secret;
use gostrs::ops::cryptopro::folder::MAX_FILE;
use std::fs::{self, File};
use std::io::Read;
#[cfg(unix)]
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

/// How many folders deep a container is looked for.
const MAX_DEPTH: usize = 8;

/// Where systems keep deleted files. A key that was thrown away is not the one that is meant.
const BINS: [&str; 4] = ["$recycle.bin", "recycler", ".trash", "__macosx"];

fn roles(folder: &Path) -> impl Iterator<Item = Role> {
    let entries = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .take(MAX_ENTRIES);
    entries.filter_map(|entry| Role::of(&entry.file_name().to_string_lossy()))
}

/// Whether a folder is itself a container, be it a damaged one.
pub fn is_container(folder: &Path) -> bool {
    let parts: Vec<_> = roles(folder)
        .filter(|role| matches!(role, Role::Part(_)))
        .collect();
    parts.contains(&Role::Part("header.key")) || parts.contains(&Role::Part("masks.key"))
}

/// The container of which `file` is one of the six files.
pub fn container_of(file: &Path) -> Option<&Path> {
    let Role::Part(_) = Role::of(file.file_name()?.to_str()?)? else {
        return None;
    };
    let folder = file
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    Some(folder.unwrap_or(Path::new("."))).filter(|folder| file.is_file() && is_container(folder))
}

fn read_file(path: &Path) -> Result<Secret> {
    let mut options = File::options();
    // Opening a FIFO would otherwise wait for a writer.
    #[cfg(unix)]
    options.custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
    let mut file = options.read(true).open(path).map_err(Error::read)?;
    let metadata = file.metadata().map_err(Error::read)?;
    if !metadata.is_file() || metadata.len() > MAX_FILE as u64 {
        return Err(KeyError::IrregularFile(MAX_FILE).into());
    }
    let mut bytes = Secret::new(vec![0; metadata.len() as usize]);
    file.read_exact(&mut bytes).map_err(Error::read)?;
    Ok(bytes)
}

/// The files in one folder that are named like certificates, as far as the limits go.
pub fn certificates_in(folder: &Path) -> Vec<Loose> {
    let mut holder = Holder::default();
    _ = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .try_for_each(|entry| {
            holder.count()?;
            match entry.file_name().to_string_lossy() {
                name if Role::of(&name) == Some(Role::Certificates) => {
                    holder.add("", &name, || read_file(&entry.path()))
                }
                _ => Ok(()),
            }
        });
    holder.tidy().loose
}

pub fn read(root: &Path) -> Result<Holder> {
    let mut holder = Holder::default();
    let mut folders = vec![(root.to_owned(), String::new(), 0)];
    while let Some((path, within, depth)) = folders.pop() {
        let entries = match fs::read_dir(&path) {
            Ok(entries) => entries,
            Err(error) if depth == 0 => return Err(Error::read(error)),
            Err(error) => {
                holder.notes.push(Note::PassedOver {
                    name: format!("{path:?}"),
                    cause: Error::read(error),
                });
                continue;
            }
        };
        for entry in entries {
            let entry =
                entry.map_err(|error| Error::read(error).within(format_args!("{path:?}")))?;
            holder.count()?;
            let name = decode(entry.file_name().as_encoded_bytes(), &WINDOWS_1251);
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                // A key file that merely lies on the same drive is not read.
                if Role::of(&name) != Some(Role::Key) {
                    holder.add(&within, &name, || read_file(&entry.path()))?;
                }
            } else if depth < MAX_DEPTH
                && !BINS.iter().any(|bin| name.to_lowercase().starts_with(bin))
            {
                let within = if depth == 0 {
                    name
                } else {
                    format!("{within}/{name}")
                };
                folders.push((entry.path(), within, depth + 1));
            }
        }
    }
    Ok(holder)
}
