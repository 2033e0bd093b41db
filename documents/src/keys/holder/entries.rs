//! The containers and key files that were found in a holder.

use crate::container::code_page::{WINDOWS_1251, decode};
use crate::error::{Error, KeyError, Result};
use crate::keys::note::Note;
use gostrs::formats::cryptopro::container_name;
use gostrs::ops::Secret;
use gostrs::ops::cryptopro::container::Choice;
use gostrs::ops::cryptopro::folder::{Folder, MAX_FILE};
use gostrs::token::printable;
use std::collections::BTreeMap;
use std::path::Path;

/// The most files and folders in a holder.
pub const MAX_ENTRIES: usize = 100_000;

/// The most bytes that are read from it, all files together.
const MAX_TOTAL: usize = 64 << 20;

/// The files of a container. The last three are not needed.
const CONTAINER_FILES: [&str; 6] = [
    "header.key",
    "masks.key",
    "primary.key",
    "name.key",
    "masks2.key",
    "primary2.key",
];

const CERTIFICATE_ENDINGS: [&str; 6] = ["cer", "crt", "der", "pem", "p7b", "cert"];
const KEY_ENDINGS: [&str; 3] = ["key", "pfx", "p12"];

/// What a file's name promises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Part(&'static str),
    Certificates,
    Key,
}

impl Role {
    pub fn of(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        // macOS puts a file `._NAME` beside each.
        let ending = name.rsplit_once('.').filter(|_| !name.starts_with("._"))?.1;
        match CONTAINER_FILES.iter().find(|own| **own == name) {
            Some(own) => Some(Self::Part(own)),
            None if CERTIFICATE_ENDINGS.contains(&ending) => Some(Self::Certificates),
            None => KEY_ENDINGS.contains(&ending).then_some(Self::Key),
        }
    }
}

/// The files of one container. One that cannot be read matters only if this container is chosen.
#[derive(Default)]
struct Container(BTreeMap<&'static str, Result<Secret>>);

/// A file that is no part of a container.
pub struct Loose {
    pub path: String,
    pub bytes: Result<Secret>,
    pub is_certificate: bool,
}

#[derive(Default)]
pub struct Holder {
    /// By their folders' paths within the holder.
    containers: BTreeMap<String, Container>,
    pub loose: Vec<Loose>,
    /// What was passed over.
    pub notes: Vec<Note>,
    entries: usize,
    total: usize,
}

impl Holder {
    /// Counts an entry, whether it is wanted or not.
    pub(super) fn count(&mut self) -> Result<()> {
        self.entries += 1;
        match self.entries {
            ..=MAX_ENTRIES => Ok(()),
            _ => Err(KeyError::TooManyEntries(MAX_ENTRIES).into()),
        }
    }

    pub(super) fn check_total(bytes: usize) -> Result<()> {
        match bytes {
            ..=MAX_TOTAL => Ok(()),
            _ => Err(KeyError::TooMuch(MAX_TOTAL).into()),
        }
    }

    /// Takes a file, if its name is of interest.
    pub(super) fn add(
        &mut self,
        folder: &str,
        name: &str,
        read: impl FnOnce() -> Result<Secret>,
    ) -> Result<()> {
        let Some(role) = Role::of(name) else {
            return Ok(());
        };
        let bytes = read();
        self.total += bytes.as_ref().map_or(0, |bytes| bytes.len());
        Self::check_total(self.total)?;
        let bytes = bytes.and_then(|bytes| match bytes.len() {
            ..=MAX_FILE => Ok(bytes),
            _ => Err(KeyError::TooLong(MAX_FILE).into()),
        });
        if let Role::Part(name) = role {
            let Container(files) = self.containers.entry(folder.into()).or_default();
            let twice = |file: &mut _| *file = Err(KeyError::RepeatedFile.into());
            files.entry(name).and_modify(twice).or_insert(bytes);
        } else {
            let path = printable(Path::new(folder).join(name).as_os_str().as_encoded_bytes());
            self.loose.push(Loose {
                path,
                bytes,
                is_certificate: role == Role::Certificates,
            });
        }
        Ok(())
    }

    /// A lone `name.key` or `primary.key` is an ordinary key file, not a container.
    pub(super) fn tidy(mut self) -> Self {
        self.containers.retain(|folder, Container(files)| {
            if files.len() > 1 || files.contains_key("header.key") {
                return true;
            }
            self.loose.extend(files.pop_first().map(|(name, bytes)| {
                let path = printable(Path::new(folder).join(name).as_os_str().as_encoded_bytes());
                Loose {
                    path,
                    bytes,
                    is_certificate: false,
                }
            }));
            false
        });
        self.loose.sort_by(|one, other| one.path.cmp(&other.path));
        self
    }

    pub fn has_container(&self) -> bool {
        !self.containers.is_empty()
    }

    /// Opens the only container, or the one that `wanted` names by its name, folder or number.
    pub fn open(&self, wanted: Option<&str>, pair: Choice) -> Result<Folder> {
        let all: Vec<_> = (1..).zip(&self.containers).collect();
        let by = |test: &dyn Fn(usize, &str, &Container) -> bool| -> Vec<_> {
            all.iter()
                .filter(|(number, (folder, files))| test(*number, folder, files))
                .copied()
                .collect()
        };
        let mut chosen = all.clone();
        if let Some(wanted) = wanted {
            let is =
                |name: &str| name.to_lowercase() == wanted.trim_end_matches('/').to_lowercase();
            chosen = by(&|_, folder, files| {
                is(folder)
                    || folder.rsplit('/').next().is_some_and(is)
                    || files.name().is_some_and(|name| is(&name))
            });
            if chosen.is_empty() {
                chosen = by(&|number, _, _| is(&number.to_string()));
            }
        }
        if let [(_, (folder, files))] = chosen[..] {
            return files.open(folder, pair);
        }
        let line = |(number, (folder, files)): (usize, (&String, &Container))| {
            let name = files
                .name()
                .map(|name| format!(" ('{name}')"))
                .unwrap_or_default();
            printable(format!("{number}: {folder}{name}").as_bytes())
        };
        Err(Error::from(match chosen.is_empty() {
            true => KeyError::NoSuchContainer {
                wanted: wanted.unwrap_or_default().into(),
                choices: all.into_iter().map(line).collect(),
            },
            false => KeyError::SeveralContainers(chosen.into_iter().map(line).collect()),
        }))
    }
}

impl Container {
    /// The name that CryptoPro shows.
    fn name(&self) -> Option<String> {
        let name = container_name(self.0.get("name.key")?.as_ref().ok()?).ok()?;
        Some(decode(name, &WINDOWS_1251))
    }

    fn open(&self, folder: &str, pair: Choice) -> Result<Folder> {
        let folder = printable(if folder.is_empty() { "." } else { folder }.as_bytes());
        let file = |name| {
            let bytes = match self.0.get(name) {
                Some(bytes) => bytes.clone().map_err(|cause| cause.within(name)),
                None => Err(KeyError::MissingFile(name).into()),
            };
            bytes.map_err(|cause| cause.within(format_args!("container '{folder}'")))
        };
        let header = file("header.key")?;
        Ok(Folder::from_files(
            &folder,
            &header,
            file("primary.key")?,
            file("masks.key")?,
            pair,
        )?)
    }
}
