//! A folder or a zip, with the zips inside it, as one list of files. Nothing is unpacked to disk.

pub mod names;
pub mod pairing;
mod zip;

use super::code_page::{DOS_866, decode};
use super::input::Input;
use crate::error::{Error, FolderError, Result};
use std::cell::RefCell;
use std::rc::Rc;

/// The most zips inside one another.
const MAX_DEPTH: usize = 5;
/// Zips may unpack to this many bytes in all, and to `MAX_RATIO` times their own size besides.
const UNPACKED_ALLOWANCE: u64 = 512 << 20;
const MAX_RATIO: u64 = 50;
/// The most bytes of zips that are held in memory, because they lie in other zips.
const MAX_HELD: u64 = 256 << 20;

/// One file of a [`Folder`].
pub(crate) struct File<'a> {
    /// Its path, with `/` between the parts. A zip's path stands before those of its entries.
    pub name: String,
    pub open: Box<dyn Fn() -> Result<Input<'a>> + 'a>,
    /// The position of the zip that holds it, unless that is the whole folder.
    pub parent: Option<usize>,
    /// For a zip, how many files it holds, or why it could not be read.
    pub contents: Option<Result<usize>>,
    /// Its size, if it is an entry of a zip.
    unpacked_size: Option<u64>,
    /// How many zips lie around it.
    depth: usize,
}

/// The files that someone was sent, for [`Verifier::verify_folder`](crate::Verifier::verify_folder).
#[derive(Default)]
pub struct Folder<'a> {
    pub(crate) files: Vec<File<'a>>,
    /// The bytes of the outermost zips, of all entries, and of the zips among those.
    packed: u64,
    unpacked: u64,
    held: u64,
}

impl<'a> Folder<'a> {
    /// The most files, counting those in zips.
    pub const MAX_FILES: usize = 50_000;

    /// A folder with no files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether the input begins like a zip. Office documents do too.
    pub fn is_zip(input: &mut Input) -> Result<bool> {
        input.start().map(zip::is_zip)
    }

    /// The files of a zip. It is refused if different programs could unpack it differently.
    pub fn from_zip(zip: Input<'a>) -> Result<Self> {
        let mut folder = Self::new();
        folder.add_entries(zip, None).map(|_| folder)
    }

    /// Adds a file by its path within the folder, which has `/` between its parts and is in UTF-8
    /// or code page 866. `open` is called several times, and must give the same bytes each time.
    pub fn add(&mut self, path: &[u8], open: impl Fn() -> Result<Input<'a>> + 'a) -> Result<()> {
        if self.files.len() >= Self::MAX_FILES {
            return Err(FolderError::TooManyFiles(Self::MAX_FILES).into());
        }
        let parts = path
            .split(|byte| *byte == b'/')
            .map(|part| decode(part, &DOS_866));
        self.files.push(File {
            name: Vec::from_iter(parts).join("/"),
            open: Box::new(open),
            parent: None,
            contents: None,
            unpacked_size: None,
            depth: 0,
        });
        Ok(())
    }

    /// Adds the entries of every file that is a zip both by name and by content. An entry comes
    /// after the zip that holds it.
    pub(crate) fn open_zips(&mut self) {
        let mut index = 0;
        while let Some(file) = self.files.get(index) {
            if names::split_ending(&file.name).1 == "zip"
                && let Ok(mut input) = (file.open)()
                && matches!(Self::is_zip(&mut input), Ok(true))
            {
                self.files[index].contents = Some(self.add_entries(input, Some(index)));
            }
            index += 1;
        }
    }

    fn add_entries(&mut self, mut input: Input<'a>, parent: Option<usize>) -> Result<usize> {
        let holder = parent.map(|index| &self.files[index]);
        let prefix = holder.map_or(String::new(), |file| format!("{}/", file.name));
        let depth = holder.map_or(0, |file| file.depth) + 1;
        if depth > MAX_DEPTH {
            return Err(FolderError::TooDeep(MAX_DEPTH).into());
        }
        if let Some(size) = holder.and_then(|file| file.unpacked_size) {
            self.held = within(self.held.saturating_add(size), MAX_HELD)?;
        } else {
            input.make_rereadable()?;
            self.packed += input.size()?.unwrap_or_default();
        }
        let entries = zip::entries(&mut input, Self::MAX_FILES)?;
        if self.files.len() + entries.len() > Self::MAX_FILES {
            return Err(FolderError::TooManyFiles(Self::MAX_FILES).into());
        }
        if (entries.iter()).any(|entry| prefix.len() + entry.name.len() > names::MAX_PATH) {
            return Err(FolderError::LongName(names::MAX_PATH).into());
        }
        let unpacked = entries
            .iter()
            .fold(self.unpacked, |sum, entry| sum.saturating_add(entry.size));
        self.unpacked = within(unpacked, UNPACKED_ALLOWANCE + MAX_RATIO * self.packed)?;
        let shared = Rc::new(RefCell::new(input));
        for entry in &entries {
            entry
                .check_data(&shared)
                .map_err(|error| error.within(&entry.name))?;
        }
        let before = self.files.len();
        for entry in entries.into_iter().filter(|entry| !entry.is_folder()) {
            let shared = shared.clone();
            self.files.push(File {
                name: format!("{prefix}{}", entry.name),
                unpacked_size: Some(entry.size),
                open: Box::new(move || entry.open(&shared)),
                parent,
                contents: None,
                depth,
            });
        }
        Ok(self.files.len() - before)
    }
}

fn within(bytes: u64, most: u64) -> Result<u64> {
    (bytes <= most)
        .then_some(bytes)
        .ok_or(Error::Folder(FolderError::TooLarge(most >> 20)))
}
