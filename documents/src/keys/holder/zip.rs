//! Containers and key files in a zip. Nothing is unpacked to disk, so a name is only ever text.

use super::entries::Holder;
use crate::container::code_page::{DOS_866, decode};
use crate::error::{Error, KeyError, Result};
use gostrs::ops::Secret;
use gostrs::ops::cryptopro::folder::MAX_FILE;
use std::io::{Cursor, Read};
use zip::ZipArchive;

pub fn read(bytes: &[u8]) -> Option<Result<Holder>> {
    let is_zip = bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06");
    is_zip.then(|| entries(bytes))
}

fn damaged(cause: impl ToString) -> Error {
    KeyError::DamagedZip(cause.to_string()).into()
}

fn entries(bytes: &[u8]) -> Result<Holder> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut holder = Holder::default();
    let mut unpacked = 0;
    for index in 0..archive.len() {
        holder.count()?;
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        // Russian Windows writes names in its DOS code page, and some programs with its slashes.
        let path = decode(entry.name_raw(), &DOS_866).replace('\\', "/");
        let (size, encrypted) = (entry.size(), entry.encrypted());
        drop(entry);
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
        holder.add(folder, name, || {
            if encrypted {
                return Err(KeyError::EncryptedZip.into());
            } else if size > MAX_FILE as u64 {
                return Err(KeyError::TooLong(MAX_FILE).into());
            }
            unpacked += size;
            let entry = archive.by_index(index).map_err(damaged)?;
            // Reading to the end checks the CRC. The room leaves no copy behind by growing.
            let mut bytes = Secret::new(Vec::with_capacity(size as usize + 64));
            match entry.take(size + 1).read_to_end(&mut bytes) {
                Ok(len) if len as u64 == size => Ok(bytes),
                Ok(_) => Err(damaged("it misstates the length")),
                Err(error) => Err(damaged(error)),
            }
        })?;
        // Those that turn out to be damaged have cost their time too.
        Holder::check_total(unpacked as usize)?;
    }
    Ok(holder)
}
