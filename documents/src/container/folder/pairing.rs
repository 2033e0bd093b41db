//! Finds a signature's document among many files, by tables of their digests and names.

use super::names::{document_stems, folded, named_document, signature_stems};
use crate::pki::digest::{Algorithm, Digests};
use std::collections::HashMap;

/// The most files of like names that are looked at for one signature.
const MAX_HINTS: usize = 16;

/// A digest that a signature states for its content.
pub type Claim = (Algorithm, Vec<u8>);

/// The files that may be documents, each known by its position.
#[derive(Default)]
pub struct Documents<'a> {
    by_name: HashMap<&'a str, usize>,
    by_folded_name: HashMap<String, usize>,
    by_stem: HashMap<String, Vec<usize>>,
    by_digest: HashMap<&'a [u8], usize>,
    digests: HashMap<usize, &'a Digests>,
}

impl<'a> Documents<'a> {
    /// Adds a file. It has no digests if it cannot be read. A signature may be signed in its turn,
    /// but only a file that is none is suggested by a loose likeness of names.
    pub fn add(
        &mut self,
        index: usize,
        name: &'a str,
        digests: Option<&'a Digests>,
        is_signature: bool,
    ) {
        self.by_name.insert(name, index);
        self.by_folded_name.entry(folded(name)).or_insert(index);
        for stem in document_stems(name).into_iter().filter(|_| !is_signature) {
            self.by_stem.entry(stem).or_default().push(index);
        }
        for value in digests.into_iter().flat_map(Digests::values) {
            self.by_digest.entry(value).or_insert(index);
        }
        self.digests.extend(digests.map(|digests| (index, digests)));
    }

    /// The file whose name is the signature's less its ending. People take the signature to be of
    /// that file, so it must be, whatever other file it matches.
    pub fn named_by(&self, signature: &str) -> Option<usize> {
        let name = named_document(signature)?;
        self.by_name
            .get(name)
            .or_else(|| self.by_folded_name.get(&folded(name)))
            .copied()
    }

    /// The files whose names are like the signature's.
    pub fn suggested_by(&self, signature: &str) -> Vec<usize> {
        let stems = signature_stems(signature);
        let found = stems
            .iter()
            .filter_map(|stem| self.by_stem.get(stem))
            .flatten();
        found.copied().take(MAX_HINTS).collect()
    }

    /// A file that has one of these digests. Of equal files, one with a like name is preferred.
    pub fn matching(&self, signature: &str, claims: &[Claim]) -> Option<usize> {
        let matches = |index: &usize| {
            let digests = self.digests.get(index);
            claims.iter().any(|(algorithm, value)| {
                digests.and_then(|own| own.get(*algorithm)) == Some(value)
            })
        };
        let by_digest = claims
            .iter()
            .filter_map(|(_, value)| self.by_digest.get(value.as_slice()).copied());
        self.suggested_by(signature)
            .into_iter()
            .chain(by_digest)
            .find(matches)
    }

    /// The first of the files that have the same content as this one.
    pub fn first_copy(&self, index: usize) -> usize {
        let digests = self.digests.get(&index);
        let first = digests.and_then(|own| self.by_digest.get(own.values().next()?));
        first
            .copied()
            .filter(|first| self.digests.get(first) == digests)
            .unwrap_or(index)
    }
}
