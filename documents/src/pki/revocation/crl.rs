//! Certificate revocation lists, RFC 5280 section 5.

use super::scope::{DistributionPoint, Scope};
use super::status::{Claim, CrlNumber, Entry, Flaw, Reasons};
use crate::asn1::ber::{
    BITS, ENUMERATED, Fields, GENERALIZED_TIME, INTEGER, SEQUENCE, UTC_TIME, Value, context,
    primitive,
};
use crate::asn1::extension::{Extensions, GeneralName};
use crate::asn1::name::Name;
use crate::asn1::oid;
use crate::error::{Malformed, Result};
use crate::pki::certificate::Certificate;
use crate::pki::memo::Memo;
use crate::pki::signature::verify_structure;
use jiff::Timestamp;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// The extensions of a CRL that may be critical.
const UNDERSTOOD: [&str; 7] = [
    oid::AUTHORITY_KEY_IDENTIFIER,
    oid::CRL_NUMBER,
    oid::DELTA_CRL,
    oid::EXPIRED_ON_CRL,
    oid::FRESHEST_CRL,
    oid::ISSUER_ALT_NAME,
    oid::ISSUING_POINT,
];
/// The same, for an entry. The last is understood only in an indirect CRL.
const UNDERSTOOD_IN_ENTRY: [&str; 4] = [
    oid::HOLD_INSTRUCTION,
    oid::INVALIDITY_DATE,
    oid::REASON_CODE,
    oid::CERTIFICATE_ISSUER,
];

/// The most entries with one serial number. Only an indirect CRL has a reason for more than one.
const MAX_SAME_SERIAL: usize = 64;

/// A certificate revocation list. A clone shares the parsed data.
#[derive(Clone)]
pub struct Crl(Arc<List>);

struct List {
    der: Vec<u8>,
    issuer: Name,
    this_update: Timestamp,
    next_update: Option<Timestamp>,
    /// Where the entries lie in `der`.
    entries: Range<usize>,
    extensions: Extensions,
    /// Made when a certificate is first looked up, since a list may have many megabytes.
    index: OnceLock<std::result::Result<Index, Flaw>>,
    /// Whether it is signed by each certificate that was tried.
    signers: Memo<[u8; 32], bool>,
}

/// Everything that a look-up needs beyond the list's first fields.
struct Index {
    scope: Scope,
    keeps_expired_from: Option<Timestamp>,
    /// The offset of each entry, in the order of the serial numbers.
    by_serial: Vec<usize>,
    /// In an indirect CRL: the offset from which entries are of another issuer, and its names.
    issuers: Vec<(usize, Vec<GeneralName>)>,
    /// The OID of a critical extension of an entry that we do not know.
    unknown_in_entry: Option<String>,
}

impl Crl {
    /// Parses one CRL in DER. Its entries are read only when they are needed.
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let mut outer = Value::whole(der)?.sequence()?;
        let mut fields = outer.any()?.sequence()?;
        outer.take(SEQUENCE)?;
        outer.take(BITS)?;
        outer.end()?;
        fields.optional(INTEGER)?;
        fields.algorithm()?;
        let issuer = Name::parse(fields.take(SEQUENCE)?)?;
        let this_update = fields.any()?.time()?;
        let next_update = fields
            .optional(UTC_TIME)?
            .or(fields.optional(GENERALIZED_TIME)?);
        let entries = fields.optional(SEQUENCE)?.map_or(0..0, |list| {
            let start = list.body.as_ptr().addr() - der.as_ptr().addr();
            start..start + list.body.len()
        });
        let extensions = Extensions::parse(fields.explicit_list(context(0))?)?;
        fields.end()?;
        Ok(Self(Arc::new(List {
            der: der.to_vec(),
            issuer,
            this_update,
            next_update: next_update.map(Value::time).transpose()?,
            entries,
            extensions,
            index: OnceLock::new(),
            signers: Memo::new(64),
        })))
    }

    /// The encoding, as it came.
    pub fn der(&self) -> &[u8] {
        &self.0.der
    }

    /// The name of whoever issued the list.
    pub fn issuer(&self) -> &Name {
        &self.0.issuer
    }

    /// When the list was issued.
    pub fn this_update(&self) -> Timestamp {
        self.0.this_update
    }

    /// When the next list is due.
    pub fn next_update(&self) -> Option<Timestamp> {
        self.0.next_update
    }

    /// How many certificates it lists.
    pub fn entry_count(&self) -> usize {
        let mut entries = Fields::new(self.entries());
        std::iter::from_fn(|| entries.any().ok()).count()
    }

    fn entries(&self) -> &[u8] {
        &self.0.der[self.0.entries.clone()]
    }

    /// Whether the key of `signer` signed it. `known` may supply the parameters of that key.
    pub(crate) fn is_signed_by(&self, signer: &Certificate, known: &[Certificate]) -> bool {
        let verify = |known| matches!(verify_structure(self.der(), signer, known), Ok(true));
        match signer
            .stated_gost_key()
            .is_ok_and(|key| key.parameters().is_err())
        {
            true => verify(known),
            false => self
                .0
                .signers
                .get_or_compute(*signer.fingerprint(), || verify(&[])),
        }
    }

    /// The identifier of the key that the list says has signed it.
    pub(crate) fn authority_key_identifier(&self) -> Option<&[u8]> {
        let value = self
            .0
            .extensions
            .get(oid::AUTHORITY_KEY_IDENTIFIER)
            .ok()??;
        Some(value.fields().optional(primitive(0)).ok()??.body)
    }

    pub(crate) fn number(&self) -> Option<CrlNumber> {
        self.number_in(oid::CRL_NUMBER)
    }

    fn number_in(&self, extension: &str) -> Option<CrlNumber> {
        let number = self.0.extensions.get(extension).ok()??.integer().ok()?;
        Some(CrlNumber::from_be_bytes(number))
    }

    pub(crate) fn is_delta(&self) -> bool {
        self.0.extensions.bytes(oid::DELTA_CRL).is_some()
    }

    /// Whether this delta CRL brings the complete CRL `base` up to date, by section 5.2.4.
    pub(crate) fn updates(&self, base: &Self) -> bool {
        let same = |oid| self.0.extensions.bytes(oid) == base.0.extensions.bytes(oid);
        let (Some(needed), Some(base_number), Some(own)) =
            (self.number_in(oid::DELTA_CRL), base.number(), self.number())
        else {
            return false;
        };
        !base.is_delta()
            && self.issuer() == base.issuer()
            && same(oid::ISSUING_POINT)
            && needed <= base_number
            && base_number < own
    }

    /// Where the list says that its delta CRLs are published.
    pub(super) fn delta_points(&self) -> Vec<DistributionPoint> {
        DistributionPoint::listed(&self.0.extensions, oid::FRESHEST_CRL, self.issuer())
    }

    /// The list's entry for a certificate, if it has one. A removal is an entry too.
    ///
    /// A serial number is unique under its issuer, so an entry counts even where the list's scope
    /// does not promise to cover the certificate.
    pub(super) fn entry_for(
        &self,
        subject: &Certificate,
    ) -> std::result::Result<Option<Entry>, Flaw> {
        let index = self.index()?;
        let serial = subject.serial_number();
        let first = index
            .by_serial
            .partition_point(|offset| self.serial_at(*offset) < serial);
        let same_serial = index.by_serial[first..]
            .iter()
            .take_while(|offset| self.serial_at(**offset) == serial);
        if same_serial.clone().nth(MAX_SAME_SERIAL).is_some() {
            return Err(Flaw::Malformed);
        }
        let is_of_its_issuer = |offset: &&usize| {
            let changes = index.issuers.partition_point(|(from, _)| from <= offset);
            match index.issuers[..changes].last() {
                Some((_, names)) => names.iter().any(|name| name.is(subject.issuer())),
                None => self.issuer() == subject.issuer(),
            }
        };
        let entries = same_serial
            .filter(is_of_its_issuer)
            .map(|offset| parse_entry(&self.entries()[*offset..]));
        let entries = entries
            .collect::<Result<Vec<_>>>()
            .map_err(|_| Flaw::Malformed)?;
        Ok(entries
            .into_iter()
            .min_by_key(|entry| (entry.is_removal(), entry.is_hold(), entry.since)))
    }

    /// The reasons for which the list covers a certificate that has these distribution points.
    pub(super) fn reasons_for(
        &self,
        subject: &Certificate,
        points: &[DistributionPoint],
    ) -> Reasons {
        self.index().map_or(0, |index| {
            index.scope.reasons_for(subject, points, self.issuer())
        })
    }

    /// What the list claims of a certificate for which it has no entry.
    pub(super) fn silence(&self) -> Claim {
        self.index().map_or(Claim::None, |index| Claim::NotRevoked {
            next_update: self.next_update(),
            keeps_expired_from: index.keeps_expired_from,
        })
    }

    /// The OID of a critical extension of the list or of an entry that we do not know. Section 5.2
    /// forbids the use of such a list for any certificate.
    pub(super) fn unknown_critical_extension(&self) -> Option<&str> {
        let in_entry = || self.index().ok()?.unknown_in_entry.as_deref();
        self.0
            .extensions
            .unknown_critical(&UNDERSTOOD)
            .or_else(in_entry)
    }

    fn serial_at(&self, offset: usize) -> &[u8] {
        let entry = Fields::new(&self.entries()[offset..]).any();
        entry
            .and_then(|entry| entry.fields().any()?.integer())
            .unwrap_or_default()
    }

    fn index(&self) -> std::result::Result<&Index, Flaw> {
        let index = self
            .0
            .index
            .get_or_init(|| self.build_index().map_err(|_| Flaw::Malformed));
        index.as_ref().map_err(Flaw::clone)
    }

    fn build_index(&self) -> Result<Index> {
        let extensions = &self.0.extensions;
        let mut index = Index {
            scope: Scope::parse(extensions.get(oid::ISSUING_POINT)?, self.issuer())?,
            keeps_expired_from: extensions
                .get(oid::EXPIRED_ON_CRL)?
                .map(Value::time)
                .transpose()?,
            by_serial: Vec::new(),
            issuers: Vec::new(),
            unknown_in_entry: None,
        };
        let understood = &UNDERSTOOD_IN_ENTRY
            [..UNDERSTOOD_IN_ENTRY.len() - usize::from(!index.scope.is_indirect)];
        let mut serials = Vec::new();
        let mut entries = Fields::new(self.entries());
        let mut offset = 0;
        while !entries.is_empty() {
            let entry = entries.any()?;
            let mut fields = entry.sequence()?;
            serials.push((fields.any()?.integer()?, offset));
            fields.any()?;
            let extensions = Extensions::parse(fields.list(SEQUENCE)?)?;
            if let Some(unknown) = extensions.unknown_critical(understood) {
                index.unknown_in_entry = Some(unknown.into());
            }
            if let Some(names) = extensions
                .get(oid::CERTIFICATE_ISSUER)?
                .filter(|_| index.scope.is_indirect)
            {
                index.issuers.push((offset, GeneralName::parse_all(names)?));
            }
            offset += entry.raw.len();
        }
        serials.sort_unstable();
        index.by_serial = serials.into_iter().map(|(_, offset)| offset).collect();
        Ok(index)
    }
}

impl fmt::Debug for Crl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Crl({:?}, {})",
            self.issuer().short(),
            self.this_update()
        )
    }
}

/// Reads the entry with which these bytes begin.
fn parse_entry(bytes: &[u8]) -> Result<Entry> {
    let mut fields = Fields::new(bytes).any()?.sequence()?;
    fields.any()?;
    let date = fields.any()?.time()?;
    let extensions = Extensions::parse(fields.list(SEQUENCE)?)?;
    entry(date, extensions.get(oid::REASON_CODE)?, &extensions)
}

/// A revocation of this date and `CRLReason`, with the extensions of its CRL entry or OCSP answer.
pub(super) fn entry(
    date: Timestamp,
    reason: Option<Value>,
    extensions: &Extensions,
) -> Result<Entry> {
    let reason = reason.map(|reason| match reason.expect(ENUMERATED)?.body {
        [code] => Result::Ok(*code),
        _ => Err(Malformed::Number.into()),
    });
    let invalid_from = extensions
        .get(oid::INVALIDITY_DATE)?
        .map(Value::time)
        .transpose()?;
    Ok(Entry {
        since: invalid_from.map_or(date, |earlier| earlier.min(date)),
        reason: reason.transpose()?,
    })
}
