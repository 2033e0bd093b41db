//! A strict reader of zips, after PKWARE's APPNOTE 6.3.
//!
//! Programs unpack an irregular zip in different ways, so that a person could be shown a file which
//! was never checked. The `zip` crate forgives such archives, and hides an entry whose name is
//! repeated. Here every byte must belong to one entry, and all that is said of an entry must agree.

use super::names::{MAX_PATH, are_of_one_kind, folded};
use crate::container::code_page::{DOS_866, decode};
use crate::container::input::Input;
use crate::error::{FolderError, Result};
use flate2::Crc;
use flate2::bufread::DeflateDecoder;
use std::cell::RefCell;
use std::collections::HashSet;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::rc::Rc;

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const CENTRAL_HEADER: &[u8] = b"PK\x01\x02";
const DESCRIPTOR: &[u8] = b"PK\x07\x08";
const END: &[u8] = b"PK\x05\x06";
const END_64: &[u8] = b"PK\x06\x06";
const LOCATOR_64: &[u8] = b"PK\x06\x07";

const ENCRYPTED: u64 = 1;
const HAS_DESCRIPTOR: u64 = 1 << 3;
const STORED: u64 = 0;
const DEFLATED: u64 = 8;
const EXTRA_ZIP64: u64 = 0x0001;
const EXTRA_UNICODE_PATH: u64 = 0x7075;
/// A field of 32 bits with this value has its real one in the Zip64 extra field.
const IN_ZIP64: u64 = 0xffff_ffff;
/// The most bytes in a central directory.
const MAX_DIRECTORY: u64 = 32 << 20;

/// An archive that many entries read from.
pub type Shared<'a> = Rc<RefCell<Input<'a>>>;

pub fn is_zip(start: &[u8]) -> bool {
    start.starts_with(LOCAL_HEADER) || start.starts_with(END)
}

/// What the central directory says of a file or a folder.
#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub size: u64,
    raw_name: Vec<u8>,
    flags: u64,
    method: u64,
    crc: u64,
    packed_size: u64,
    header: u64,
    data: u64,
    is_special: bool,
}

/// Reads the fields of a header in turn.
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn bytes(&mut self, len: u64) -> Result<&'a [u8]> {
        Ok(self
            .0
            .split_off(..len as usize)
            .ok_or(FolderError::Damaged)?)
    }

    /// A little-endian number of this many bytes.
    fn number(&mut self, len: u64) -> Result<u64> {
        Ok(self
            .bytes(len)?
            .iter()
            .rev()
            .fold(0, |high, byte| (high << 8) | u64::from(*byte)))
    }

    fn mark(&mut self, mark: &[u8]) -> Result<()> {
        require(self.bytes(4)? == mark, FolderError::Damaged)
    }
}

fn require(holds: bool, otherwise: FolderError) -> Result<()> {
    holds.then_some(()).ok_or_else(|| otherwise.into())
}

/// The entries of a zip whose layout is regular. Their data has not been read yet.
pub fn entries(zip: &mut Input, most: usize) -> Result<Vec<Entry>> {
    let (count, place) = find_directory(zip)?;
    let is_small = count <= most as u64 && place.end - place.start <= MAX_DIRECTORY;
    require(is_small, FolderError::TooManyFiles(most))?;
    let directory = zip.read_range(place.clone())?;
    let mut directory = Cursor(&directory);
    let mut entries = (0..count)
        .map(|_| Entry::parse(&mut directory))
        .collect::<Result<Vec<_>>>()?;
    require(directory.0.is_empty(), FolderError::Layout)?;
    check_names(&entries)?;
    entries.sort_by_key(|entry| entry.header);
    let starts: Vec<_> = entries
        .iter()
        .map(|entry| entry.header)
        .chain([place.start])
        .collect();
    require(starts[0] == 0, FolderError::Layout)?;
    for (entry, next) in entries.iter_mut().zip(&starts[1..]) {
        entry.check_local_header(zip, *next)?;
    }
    Ok(entries)
}

/// The number of entries, and where the central directory lies.
fn find_directory(zip: &mut Input) -> Result<(u64, Range<u64>)> {
    zip.make_rereadable()?;
    let size = zip.size()?.unwrap_or_default();
    // The end record has 22 bytes and a comment, and a Zip64 locator of 20 may stand before it.
    let tail_start = size.saturating_sub(20 + 22 + 0xffff);
    let tail = zip.read_range(tail_start..size)?;
    let at = memchr::memmem::rfind(&tail, END).ok_or(FolderError::Damaged)?;
    let mut record = Cursor(&tail[at + END.len()..]);
    require(record.number(4)? == 0, FolderError::Damaged)?;
    let mut stated = [
        record.number(2)?,
        record.number(2)?,
        record.number(4)?,
        record.number(4)?,
    ];
    let comment = record.number(2)?;
    record.bytes(comment)?;
    require(record.0.is_empty(), FolderError::Layout)?;
    let mut end = tail_start + at as u64;
    if let Some(locator) = tail[at.saturating_sub(20)..at].strip_prefix(LOCATOR_64) {
        let start = Cursor(locator.get(4..).unwrap_or_default()).number(8)?;
        require(start.checked_add(56 + 20) == Some(end), FolderError::Layout)?;
        let record = zip.read_range(start..end)?;
        let mut record = Cursor(&record);
        record.mark(END_64)?;
        record.bytes(20)?;
        for (short, escape) in stated.iter_mut().zip([0xffff, 0xffff, IN_ZIP64, IN_ZIP64]) {
            let long = record.number(8)?;
            require([long, escape].contains(short), FolderError::Layout)?;
            *short = long;
        }
        end = start;
    }
    let [on_this_disk, count, len, start] = stated;
    require(
        on_this_disk == count && start.checked_add(len) == Some(end),
        FolderError::Layout,
    )?;
    Ok((count, start..end))
}

/// Refuses names that some system would unpack to one file, or outside the zip's folder.
fn check_names(entries: &[Entry]) -> Result<()> {
    let mut taken = HashSet::new();
    for entry in entries.iter().filter(|entry| !entry.is_folder()) {
        let name = || entry.name.clone();
        let is_inside =
            |path: &str| !path.starts_with('/') && path.split('/').all(|part| part != "..");
        let plain = path_of(&entry.raw_name);
        require(
            is_inside(&entry.name) && is_inside(&plain),
            FolderError::OutsideName(name()),
        )?;
        // Some programs unpack to the plain name, and some to the Unicode one.
        require(
            are_of_one_kind(&entry.name, &plain),
            FolderError::Inconsistent(name()),
        )?;
        let keys = HashSet::from([folded(&entry.name), folded(&plain)]);
        let is_new = keys.into_iter().all(|key| taken.insert(key));
        require(is_new, FolderError::SameName(name()))?;
    }
    Ok(())
}

/// Russian Windows writes names in its DOS code page, and some programs with its slashes.
fn path_of(raw: &[u8]) -> String {
    let before_zero = raw.split(|byte| *byte == 0).next().unwrap_or_default();
    decode(before_zero, &DOS_866).replace('\\', "/")
}

/// The bodies of the extra fields that have this identifier.
fn extra_fields(extra: &[u8], wanted: u64) -> impl Iterator<Item = &[u8]> {
    let mut fields = Cursor(extra);
    std::iter::from_fn(move || {
        let id = fields.number(2).ok()?;
        let len = fields.number(2).ok()?;
        Some((id, fields.bytes(len).ok()?))
    })
    .filter_map(move |(id, body)| (id == wanted).then_some(body))
}

fn extra_field(extra: &[u8], wanted: u64) -> Option<Cursor<'_>> {
    extra_fields(extra, wanted).next().map(Cursor)
}

/// Programs differ in which of two fields they take, and in whether they heed a later version.
fn check_extra(raw_name: &[u8], extra: &[u8]) -> Result<()> {
    let is_plain = extra_fields(extra, EXTRA_ZIP64).count() <= 1
        && extra_fields(extra, EXTRA_UNICODE_PATH).count() <= 1
        && extra_fields(extra, EXTRA_UNICODE_PATH).all(|body| body.starts_with(&[1]));
    require(is_plain, FolderError::Inconsistent(path_of(raw_name)))
}

/// The name in Info-ZIP's Unicode field, if that was made for this plain name.
fn unicode_name(raw_name: &[u8], extra: &[u8]) -> Option<String> {
    let mut field = extra_field(extra, EXTRA_UNICODE_PATH)?;
    let mut crc = Crc::new();
    crc.update(raw_name);
    field.bytes(1).ok()?;
    (field.number(4).ok()? == u64::from(crc.sum()) && !field.0.is_empty()).then(|| path_of(field.0))
}

/// Replaces the numbers that did not fit in 32 bits.
fn widen<const N: usize>(mut numbers: [u64; N], extra: &[u8]) -> Result<[u64; N]> {
    let mut field = extra_field(extra, EXTRA_ZIP64).unwrap_or(Cursor(&[]));
    for number in numbers.iter_mut().filter(|number| **number == IN_ZIP64) {
        *number = field.number(8)?;
    }
    Ok(numbers)
}

impl Entry {
    fn parse(directory: &mut Cursor) -> Result<Self> {
        directory.mark(CENTRAL_HEADER)?;
        directory.bytes(4)?; // The versions.
        let flags = directory.number(2)?;
        let method = directory.number(2)?;
        directory.bytes(4)?; // The time.
        let crc = directory.number(4)?;
        let packed_size = directory.number(4)?;
        let size = directory.number(4)?;
        let name_len = directory.number(2)?;
        let extra_len = directory.number(2)?;
        let comment_len = directory.number(2)?;
        directory.bytes(4)?; // The disk, and whether the file is text.
        let unix_type = directory.number(4)? >> 28;
        let header = directory.number(4)?;
        let raw_name = directory.bytes(name_len)?;
        let extra = directory.bytes(extra_len)?;
        directory.bytes(comment_len)?;
        require(raw_name.len() <= MAX_PATH, FolderError::LongName(MAX_PATH))?;
        check_extra(raw_name, extra)?;
        let [size, packed_size, header] = widen([size, packed_size, header], extra)?;
        Ok(Self {
            name: unicode_name(raw_name, extra).unwrap_or_else(|| path_of(raw_name)),
            raw_name: raw_name.into(),
            size,
            flags,
            method,
            crc,
            packed_size,
            header,
            data: 0,
            // These are no type, a pipe (as `zip` records its standard input), a folder and a file.
            is_special: ![0, 1, 4, 8].contains(&unix_type),
        })
    }

    /// Checks that the local header agrees with the directory, and that the entry ends at `next`.
    fn check_local_header(&mut self, zip: &mut Input, next: u64) -> Result<()> {
        require(self.header.saturating_add(30) <= next, FolderError::Layout)?;
        let fixed = zip.read_range(self.header..self.header + 30)?;
        let mut fields = Cursor(&fixed);
        fields.mark(LOCAL_HEADER)?;
        fields.bytes(2)?;
        let flags = fields.number(2)?;
        let method = fields.number(2)?;
        fields.bytes(4)?;
        let crc = fields.number(4)?;
        let packed_size = fields.number(4)?;
        let size = fields.number(4)?;
        let name_len = fields.number(2)?;
        self.data = self.header + 30 + name_len + fields.number(2)?;
        let variable = zip.read_range(self.header + 30..self.data)?;
        let (raw_name, extra) = variable
            .split_at_checked(name_len as usize)
            .ok_or(FolderError::Damaged)?;
        check_extra(&self.raw_name, extra)?;
        let [size, packed_size] = widen([size, packed_size], extra)?;
        let has_descriptor = flags & HAS_DESCRIPTOR != 0;
        let agrees =
            |(local, central): (u64, u64)| local == central || has_descriptor && local == 0;
        let is_consistent = raw_name == self.raw_name
            && unicode_name(raw_name, extra).is_none_or(|name| name == self.name)
            && method == self.method
            && (flags ^ self.flags) & ENCRYPTED == 0
            && [
                (crc, self.crc),
                (size, self.size),
                (packed_size, self.packed_size),
            ]
            .into_iter()
            .all(agrees)
            && (!self.is_folder() || self.size == 0);
        require(is_consistent, FolderError::Inconsistent(self.name.clone()))?;
        let end = self.data.saturating_add(self.packed_size);
        match next.checked_sub(end) {
            Some(0) if !has_descriptor => Ok(()),
            Some(12 | 16 | 20 | 24) if has_descriptor => {
                self.check_descriptor(&zip.read_range(end..next)?)
            }
            _ => Err(FolderError::Layout.into()),
        }
    }

    /// A descriptor may lack its mark, and its sizes have four bytes each or eight.
    fn check_descriptor(&self, descriptor: &[u8]) -> Result<()> {
        let mut fields = Cursor(descriptor);
        if descriptor.len().is_multiple_of(8) {
            fields.mark(DESCRIPTOR)?;
        }
        let width = if descriptor.len() > 16 { 8 } else { 4 };
        let stated = [
            fields.number(4)?,
            fields.number(width)?,
            fields.number(width)?,
        ];
        require(
            stated == [self.crc, self.packed_size, self.size],
            FolderError::Inconsistent(self.name.clone()),
        )
    }

    pub fn is_folder(&self) -> bool {
        self.name.ends_with('/') && path_of(&self.raw_name).ends_with('/')
    }

    /// Why the entry cannot be read as a file.
    fn obstacle(&self) -> Option<FolderError> {
        match self.method {
            _ if self.flags & ENCRYPTED != 0 => Some(FolderError::Encrypted),
            _ if self.is_special => Some(FolderError::NotAFile),
            STORED | DEFLATED => None,
            other => Some(FolderError::Method(other as u16)),
        }
    }

    /// Unpacks the entry to nowhere, to see that its data is just what its headers say.
    pub fn check_data(&self, zip: &Shared) -> Result<()> {
        if let Some(obstacle) = self.obstacle() {
            // A file's obstacle is reported when it is opened, and a folder is never opened.
            return require(!self.is_folder(), obstacle);
        }
        let unpack = |reader: &mut dyn Read| {
            let mut counted = flate2::CrcReader::new(reader.take(self.size + 1));
            let size = io::copy(&mut counted, &mut io::sink()).ok();
            size == Some(self.size) && u64::from(counted.crc().sum()) == self.crc
        };
        let mut packed = self.packed(zip);
        if self.method == STORED {
            return require(unpack(&mut packed), FolderError::Damaged);
        }
        let mut decoder = DeflateDecoder::new(BufReader::new(packed));
        require(unpack(&mut decoder), FolderError::Damaged)?;
        require(decoder.total_in() == self.packed_size, FolderError::Layout)
    }

    pub fn open<'a>(&self, zip: &Shared<'a>) -> Result<Input<'a>> {
        let packed = self.packed(zip);
        match self.obstacle() {
            Some(obstacle) => Err(obstacle.into()),
            None if self.method == STORED => Ok(Input::stream(packed)),
            None => Ok(Input::stream(
                DeflateDecoder::new(BufReader::new(packed)).take(self.size),
            )),
        }
    }

    fn packed<'a>(&self, zip: &Shared<'a>) -> Part<'a> {
        Part {
            zip: zip.clone(),
            left: self.data..self.data + self.packed_size,
        }
    }
}

/// Reads a range of an archive.
struct Part<'a> {
    zip: Shared<'a>,
    left: Range<u64>,
}

impl Read for Part<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut zip = self.zip.borrow_mut();
        let file = zip.random_access().map_err(io::Error::other)?;
        file.seek(SeekFrom::Start(self.left.start))?;
        let count = file.take(self.left.end - self.left.start).read(buffer)?;
        self.left.start += count as u64;
        Ok(count)
    }
}
