//! The Ministry's list of accredited CAs, and plain bundles of certificates.
//!
//! Only the certificates are taken from the list. Each is then checked against a trusted root, so
//! neither the list's signature nor its structure is relied on.

use super::saved;
use crate::container::armour;
use crate::container::code_page::{WINDOWS_1251, decode};
use crate::error::{Error, Result};
use crate::pki::certificate::Certificate;

/// Where the Ministry of Digital Development publishes the list.
pub const LIST_ADDRESS: &str =
    "https://e-trust.gosuslugi.ru/app/scc/portal/api/v1/portal/ca/getxml";
/// The most bytes in a list.
pub const MAX_LIST: u64 = 64 << 20;

const ROOT_ELEMENT: &str = "АккредитованныеУдостоверяющиеЦентры";
const CERTIFICATE_ELEMENT: &str = "Данные";

/// The entries of the Ministry's list or of a bundle. One that is no certificate is `None`.
pub fn entries(file: &[u8]) -> Result<Vec<Option<Certificate>>> {
    let text = text_of(file);
    if text
        .trim_start_matches('\u{feff}')
        .trim_start()
        .starts_with('<')
    {
        return in_list(&text);
    }
    let values = saved::values(file).unwrap_or_default();
    Ok(values
        .iter()
        .map(|der| Certificate::from_der(der).ok())
        .collect())
}

fn text_of(file: &[u8]) -> String {
    let unit = match file {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return decode(file, &WINDOWS_1251),
    };
    String::from_utf16_lossy(&Vec::from_iter(
        file.as_chunks().0.iter().copied().map(unit),
    ))
}

fn in_list(text: &str) -> Result<Vec<Option<Certificate>>> {
    let text = text.replace("<![CDATA[", "").replace("]]>", "");
    let mut found = Vec::new();
    for (tag, after) in text.split('<').filter_map(|piece| piece.split_once('>')) {
        let qualified = tag.split_whitespace().next().unwrap_or_default();
        match (
            qualified.starts_with('/'),
            qualified.rsplit([':', '/']).next(),
        ) {
            (false, Some(CERTIFICATE_ELEMENT)) => found.push(certificate(after)),
            // A download that was cut short must not pass for a shorter list.
            (true, Some(ROOT_ELEMENT)) => return Ok(found),
            _ => {}
        }
    }
    Err(Error::NotAList)
}

/// Reads Base64 whose line ends may be written as character references.
fn certificate(text: &str) -> Option<Certificate> {
    let digits: String = text
        .split(';')
        .filter_map(|piece| piece.split('&').next())
        .collect();
    Certificate::from_der(&armour::decode(digits.as_bytes())?).ok()
}
