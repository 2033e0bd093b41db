//! Containers in what Windows's registry editor exports: a key for each, its files as `hex:` values.

use super::entries::Holder;
use crate::container::code_page::{WINDOWS_1251, decode};
use crate::error::{KeyError, Result};
use gostrs::ops::hex;
use zeroize::Zeroizing;

const HEADINGS: [&str; 2] = ["Windows Registry Editor Version", "REGEDIT4"];

pub fn read(bytes: &[u8]) -> Option<Result<Holder>> {
    let start = text(&bytes[..bytes.len().min(256)]);
    let is_export = HEADINGS
        .iter()
        .any(|heading| start.trim_start().starts_with(heading));
    is_export.then(|| values(&text(bytes)))
}

/// The editor writes UTF-16. People change the user's ID in it, and save it as anything.
fn text(bytes: &[u8]) -> Zeroizing<String> {
    let (unit, bytes): (fn([u8; 2]) -> u16, _) = match bytes {
        [0xFF, 0xFE, rest @ ..] => (u16::from_le_bytes, rest),
        [0xFE, 0xFF, rest @ ..] => (u16::from_be_bytes, rest),
        [_, 0, ..] => (u16::from_le_bytes, bytes),
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            return decode(bytes, &WINDOWS_1251).into();
        }
    };
    let mut text = Zeroizing::new(String::with_capacity(2 * bytes.len()));
    let letters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
    text.extend(letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)));
    text
}

fn values(text: &str) -> Result<Holder> {
    let mut holder = Holder::default();
    let mut key = String::new();
    let mut lines = text
        .split(['\r', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    while let Some(line) = lines.next() {
        if let Some(path) = line
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
        {
            holder.count()?;
            // Up to the user's ID, every container's path is the same.
            key = path
                .rsplit_once("\\Users\\")
                .map_or(path, |(_, own)| own)
                .replace('\\', "/");
            continue;
        }
        let Some((name, value)) = line
            .strip_prefix('"')
            .and_then(|rest| rest.split_once("\"="))
        else {
            continue;
        };
        let mut parts = vec![value];
        while parts.last().is_some_and(|part| part.ends_with('\\')) {
            parts.push(lines.next().ok_or(KeyError::RegistryCutShort)?);
        }
        holder.add(&key, name, || {
            let joined = Zeroizing::new(parts.concat());
            let list = joined
                .strip_prefix("hex:")
                .or(joined.strip_prefix("hex(3):"));
            let list = list.ok_or(KeyError::RegistryValue)?;
            let mut digits = Zeroizing::new(String::with_capacity(list.len()));
            digits.extend(list.split([',', '\\', ' ']));
            Ok(hex::decode(&digits).map_err(|_| KeyError::RegistryDigits)?)
        })?;
    }
    holder.loose.clear();
    if !holder.has_container() {
        return Err(KeyError::EmptyRegistry.into());
    }
    Ok(holder)
}
