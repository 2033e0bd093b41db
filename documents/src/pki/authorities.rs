//! A store of thousands of CAs' certificates, of which a check parses only the few that it needs.

use super::certificate::Certificate;
use crate::asn1::ber::{BOOLEAN, Fields, INTEGER, OCTETS, SEQUENCE, Value, context, primitive};
use crate::asn1::name::Name;
use crate::error::Result;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::OnceLock;

/// The body of the OID of `subjectKeyIdentifier`.
const KEY_IDENTIFIER: &[u8] = &[0x55, 0x1d, 0x0e];
/// The most certificates that a store adds to those of one document.
const MAX_ADDED: usize = 256;

/// Certificates that serve as intermediates. Being here makes none of them trusted.
#[derive(Default)]
pub struct Authorities {
    der: Vec<u8>,
    entries: Vec<(Range<usize>, OnceLock<Option<Certificate>>)>,
    by_key: HashMap<Vec<u8>, Vec<usize>>,
    by_subject: HashMap<Vec<u8>, Vec<usize>>,
}

impl Authorities {
    /// Indexes certificates in DER that follow one another.
    pub fn from_der(der: Vec<u8>) -> Result<Self> {
        let mut store = Self::default();
        let mut rest = Fields::new(&der);
        let mut start = 0;
        while !rest.is_empty() {
            let certificate = rest.take(SEQUENCE)?;
            let (subject, key) = subject_and_key(certificate)?;
            let index = store.entries.len();
            store
                .by_subject
                .entry(subject.into())
                .or_default()
                .push(index);
            if let Some(key) = key {
                store.by_key.entry(key.into()).or_default().push(index);
            }
            let end = start + certificate.raw.len();
            store.entries.push((start..end, OnceLock::new()));
            start = end;
        }
        Ok(Self { der, ..store })
    }

    /// Every certificate that can be parsed.
    pub fn certificates(&self) -> impl Iterator<Item = Certificate> {
        (0..self.entries.len()).filter_map(|index| self.parsed(index))
    }

    fn parsed(&self, index: usize) -> Option<Certificate> {
        let (range, parsed) = &self.entries[index];
        parsed
            .get_or_init(|| Certificate::from_der(&self.der[range.clone()]).ok())
            .clone()
    }

    /// The certificates whose subject is encoded as this name is.
    pub(crate) fn called(&self, name: &Name) -> impl Iterator<Item = Certificate> {
        let indices = self.by_subject.get(&name.der).into_iter().flatten();
        indices.filter_map(|index| self.parsed(*index))
    }

    /// Adds the certificates that may have issued these, and their issuers in turn.
    pub(crate) fn add_issuers(&self, known: &mut Vec<Certificate>) {
        if self.entries.is_empty() {
            return;
        }
        let mut seen: HashSet<_> = known.iter().map(|one| *one.fingerprint()).collect();
        let most = known.len() + MAX_ADDED;
        let mut next = 0;
        while let Some(subject) = known.get(next).cloned() {
            let by_key = subject
                .authority_key_identifier()
                .and_then(|key| self.by_key.get(key));
            let indices = by_key.or_else(|| self.by_subject.get(&subject.issuer().der));
            let issuers = (indices.into_iter().flatten())
                .filter_map(|index| self.parsed(*index))
                .filter(|one| one.may_have_issued(&subject) && seen.insert(*one.fingerprint()));
            known.extend(issuers.take(most - known.len()));
            next += 1;
        }
    }
}

/// A certificate's encoded subject and its key identifier, found without parsing the rest.
fn subject_and_key(certificate: Value<'_>) -> Result<(&[u8], Option<&[u8]>)> {
    let mut fields = certificate.fields().take(SEQUENCE)?.fields();
    fields.optional(context(0))?;
    // The serial number, the signature's algorithm, the issuer and the validity.
    for tag in [INTEGER, SEQUENCE, SEQUENCE, SEQUENCE] {
        fields.take(tag)?;
    }
    let subject = fields.take(SEQUENCE)?.raw;
    fields.take(SEQUENCE)?;
    fields.optional(primitive(1))?;
    fields.optional(primitive(2))?;
    for extension in fields.explicit_list(context(3))? {
        let mut parts = extension.fields();
        if parts.any()?.body == KEY_IDENTIFIER {
            parts.optional(BOOLEAN)?;
            let key = parts.take(OCTETS)?.fields().take(OCTETS).ok();
            return Ok((subject, key.map(|key| key.body)));
        }
    }
    Ok((subject, None))
}
