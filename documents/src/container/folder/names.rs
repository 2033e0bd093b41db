//! What the names of files suggest: which is a signature, of what, and which is litter.

use std::collections::HashMap;
use unicode_normalization::UnicodeNormalization;

/// The most bytes in the path of a zip's entry. Programs cut a longer one, which may then be another's.
pub const MAX_PATH: usize = 1024;
/// The files that file managers leave in a folder.
const LITTER: [&str; 3] = ["thumbs.db", ".ds_store", "desktop.ini"];
/// The endings that signing programs give to a signature's file.
const SIGNATURE_ENDINGS: [&str; 4] = ["sig", "p7s", "sgn", "sign"];
/// Endings under which no program opens a file as a document or runs it.
const NEUTRAL_ENDINGS: [&str; 10] = [
    "", "p7m", "pem", "cms", "bin", "dat", "der", "b64", "base64", "hex",
];

/// A path in the form that Windows and macOS compare: without case, Unicode's variants, and the
/// dots and spaces that end a name. `unzip` also drops control characters and a version, as `;1`.
pub fn folded(path: &str) -> String {
    let lower = path.to_uppercase().to_lowercase();
    let shown: String = lower
        .chars()
        .filter(|one| !one.is_control())
        .nfc()
        .collect();
    let shown = shown.trim_end_matches(['.', ' ']);
    let unversioned = shown.trim_end_matches(|one: char| one.is_ascii_digit());
    let parts = (unversioned.strip_suffix(';').unwrap_or(shown))
        .split('/')
        .map(|part| part.trim_end_matches(['.', ' ']));
    Vec::from_iter(parts.filter(|part| !part.is_empty())).join("/")
}

/// Whether two spellings of a path, one of which may be in an unknown code page, agree in all that
/// decides how a file is treated.
pub fn are_of_one_kind(one: &str, other: &str) -> bool {
    let kind = |path: &str| {
        let path = &folded(path);
        let ending = split_ending(path).1;
        let is_plain =
            !ending.is_empty() && ending.bytes().all(|byte| byte.is_ascii_alphanumeric());
        (is_plain.then_some(ending), has_litters_name(path))
    };
    kind(one) == kind(other)
}

/// A path less its ending, and that ending in lower case.
pub fn split_ending(path: &str) -> (&str, String) {
    match path.rsplit_once('.') {
        Some((stem, ending)) if !ending.contains('/') => (stem, ending.to_lowercase()),
        _ => (path, String::new()),
    }
}

/// The path of the document that a signature named `DOCUMENT.sig` is of.
pub fn named_document(signature: &str) -> Option<&str> {
    let (stem, ending) = split_ending(signature);
    SIGNATURE_ENDINGS.contains(&ending.as_str()).then_some(stem)
}

/// Whether nobody would open a file of this name as a document.
pub fn is_neutral(path: &str) -> bool {
    let path = &folded(path);
    named_document(path).is_some() || NEUTRAL_ENDINGS.contains(&split_ending(path).1.as_str())
}

/// What a signature's name may have kept of its document's, with and without a copy's number.
pub fn signature_stems(signature: &str) -> Vec<String> {
    let Some(stem) = named_document(signature).map(folded) else {
        return Vec::new();
    };
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let numbered = ["_sgn_", "."].into_iter().filter_map(|mark| {
        let (before, number) = stem.rsplit_once(mark)?;
        is_number(number).then(|| before.to_owned())
    });
    let bracketed = stem.rsplit_once('(').and_then(|(before, rest)| {
        let (number, after) = rest.split_once(')')?;
        is_number(number)
            .then(|| [before.strip_suffix(['_', ' ']).unwrap_or(before), after].concat())
    });
    [stem.clone()]
        .into_iter()
        .chain(numbered)
        .chain(bracketed)
        .collect()
}

/// The stems by which signatures name a document: `NAME.EXT`, `NAME_EXT` and `NAME`.
pub fn document_stems(document: &str) -> Vec<String> {
    let whole = folded(document);
    match split_ending(&whole) {
        (_, ending) if ending.is_empty() => vec![whole],
        (stem, ending) => vec![whole.clone(), format!("{stem}_{ending}"), stem.into()],
    }
}

/// Finds the signatures that are named after a document, among the names in one folder.
///
/// For `act.xml` those are `act.xml.sig`, `act.sig`, `act_xml.sig`, `act_(1).xml.sig`,
/// `act.xml.2.sig` and `act_SGN_1.sgn`, under any of a signature's endings.
pub struct SignatureNames(HashMap<String, Vec<usize>>);

impl SignatureNames {
    /// Indexes the names of a folder's files.
    pub fn new(names: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let mut index = HashMap::<_, Vec<_>>::new();
        for (number, name) in names.into_iter().enumerate() {
            for stem in signature_stems(name.as_ref()) {
                index.entry(stem).or_default().push(number);
            }
        }
        Self(index)
    }

    /// The positions of the names that suggest a signature of this document.
    pub fn of(&self, document: &str) -> Vec<usize> {
        let stems = document_stems(document);
        let mut found: Vec<_> = stems
            .iter()
            .filter_map(|stem| self.0.get(stem))
            .flatten()
            .copied()
            .collect();
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// Whether a file is one that a file manager leaves behind. Anyone can give a file such a name, so
/// one that begins like a document, an archive or a program is not.
pub fn is_litter(path: &str, start: &[u8]) -> bool {
    const APPLE_DOUBLE: &[u8] = b"\0\x05\x16\x07";
    const OF_DOCUMENTS: [&[u8]; 8] = [
        b"PK", b"MZ", b"\x7fELF", b"#!", b"<", b"{\\rtf", b"Rar!", b"7z",
    ];
    has_litters_name(path)
        && (!file_name(path).starts_with("._") || start.starts_with(APPLE_DOUBLE))
        && !OF_DOCUMENTS.iter().any(|mark| start.starts_with(mark))
}

fn has_litters_name(path: &str) -> bool {
    let path = path.to_lowercase();
    let name = file_name(&path);
    LITTER.contains(&name)
        || name.starts_with("._") && path.split('/').any(|part| part == "__macosx")
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}
