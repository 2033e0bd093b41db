//! The ways in which programs change a document between its signing and its checking.

use super::armour;
use gostrs::formats::pem;

/// Larger documents are not tried in other forms.
pub const MAX_LEN: u64 = 8 << 20;

/// A form of the document that is not the document, and that a signature may be of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Recast {
    /// Its lines end in CR LF, as on Windows.
    CrLf,
    /// Its lines end in LF.
    Lf,
    /// It has no line end after its last line, or has one where the document has none.
    LastLineEnd,
    /// Its text is in UTF-16, as CryptoPro's browser plug-in signs a string.
    Utf16,
    /// Its text is in UTF-8, and the document's is in UTF-16.
    Utf8,
    /// It is the document's Base64.
    Base64,
    /// It is what the document's Base64 stands for.
    Decoded,
}

/// The first form of the document that `is_signed` accepts.
pub fn find(document: &[u8], mut is_signed: impl FnMut(&[u8]) -> bool) -> Option<Recast> {
    let mut is = |form: &[u8]| form != document && is_signed(form);
    let unix = replaced(document, b"\r\n", b"\n");
    if is(&unix) {
        return Some(Recast::Lf);
    } else if is(&replaced(&unix, b"\n", b"\r\n")) {
        return Some(Recast::CrLf);
    }
    drop(unix);
    let unended = document
        .strip_suffix(b"\r\n")
        .or(document.strip_suffix(b"\n"));
    let differs_at_end = match unended {
        Some(shorter) => is(shorter),
        None => is(&[document, b"\n"].concat()) || is(&[document, b"\r\n"].concat()),
    };
    if differs_at_end {
        return Some(Recast::LastLineEnd);
    }
    if let Ok(text) = str::from_utf8(document) {
        let marked = utf16(&["\u{feff}", text.trim_start_matches('\u{feff}')].concat());
        if is(&marked[2..]) || is(&marked) {
            return Some(Recast::Utf16);
        }
    }
    if let Some(wide) = document.strip_prefix(b"\xff\xfe") {
        let units = Vec::from_iter(wide.as_chunks().0.iter().copied().map(u16::from_le_bytes));
        if is(String::from_utf16_lossy(&units).as_bytes()) {
            return Some(Recast::Utf8);
        }
    }
    if armour::decode(document).is_some_and(|decoded| is(&decoded)) {
        return Some(Recast::Decoded);
    }
    is_signed_as_base64(document, is).then_some(Recast::Base64)
}

/// Tries one line, that line in UTF-16, and the lines of PEM and of MIME.
fn is_signed_as_base64(document: &[u8], mut is: impl FnMut(&[u8]) -> bool) -> bool {
    let mut digits = Vec::new();
    pem::push_lines(&mut digits, document);
    digits.retain(|digit| *digit != b'\n');
    let layouts = [(64, &b"\n"[..]), (64, b"\r\n"), (76, b"\n"), (76, b"\r\n")];
    is(&digits)
        || is(&utf16(&String::from_utf8_lossy(&digits)))
        || layouts.into_iter().any(|(width, end)| {
            let mut lines = Vec::from_iter(digits.chunks(width)).join(end);
            lines.extend(end);
            is(&lines) || is(&lines[..lines.len() - end.len()])
        })
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn replaced(text: &[u8], old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut result = Vec::with_capacity(text.len());
    let mut done = 0;
    for at in memchr::memmem::find_iter(text, old) {
        result.extend_from_slice(&text[done..at]);
        result.extend_from_slice(new);
        done = at + old.len();
    }
    result.extend_from_slice(&text[done..]);
    result
}
