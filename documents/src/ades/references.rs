//! A signer's references to certificates and revocation data: RFC 5035, and RFC 5126 section 6.2.

use super::evidence::revocation_values;
use crate::asn1::ber::{OCTETS, SEQUENCE, Value, context};
use crate::asn1::extension::GeneralName;
use crate::asn1::signed::{Attributes, SignerInfo};
use crate::asn1::{name, oid};
use crate::error::{Mismatch, Result};
use crate::pki::budget::Budget;
use crate::pki::certificate::Certificate;
use crate::pki::digest::Algorithm;
use crate::pki::revocation::checker::Enclosed;
use crate::pki::revocation::ocsp;
use crate::report::Finding;
use std::borrow::Cow;

/// The digest of something, with its algorithm.
struct Hash<'a> {
    digest: Algorithm,
    value: &'a [u8],
}

impl<'a> Hash<'a> {
    /// Reads an `OtherHash`.
    fn parse(hash: Value<'a>) -> Result<Self> {
        let mut fields = hash.fields();
        Ok(match hash.tag {
            OCTETS => Self {
                digest: Algorithm::SHA1,
                value: hash.body,
            },
            _ => Self {
                digest: Algorithm::parse(fields.any()?)?,
                value: fields.take(OCTETS)?.body,
            },
        })
    }
}

/// `IssuerSerial`.
struct IssuerSerial<'a> {
    issuers: Vec<GeneralName>,
    serial: &'a [u8],
}

impl<'a> IssuerSerial<'a> {
    fn parse(value: Value<'a>) -> Result<Self> {
        let mut fields = value.sequence()?;
        Ok(Self {
            issuers: GeneralName::parse_all(fields.take(SEQUENCE)?)?,
            serial: fields.any()?.integer()?,
        })
    }

    fn names(&self, certificate: &Certificate) -> bool {
        self.serial == certificate.serial_number()
            && self
                .issuers
                .iter()
                .any(|name| name.is(certificate.issuer()))
    }
}

/// Whether the signing-certificate attributes, if there are any, name this certificate: by its
/// digest, and by its issuer and serial number where they give those.
pub fn is_the_signed_certificate(
    attributes: &Attributes,
    certificate: &Certificate,
) -> Result<bool> {
    let versions = [
        (oid::SIGNING_CERTIFICATE, Algorithm::SHA1),
        (oid::SIGNING_CERTIFICATE_V2, Algorithm::SHA256),
    ];
    for (attribute, default) in versions {
        for value in attributes.values(attribute) {
            let mut first = value.sequence()?.any()?.sequence()?.any()?.sequence()?;
            let digest = first
                .optional(SEQUENCE)?
                .map_or(Ok(default), Algorithm::parse)?;
            let hash = first.take(OCTETS)?.body;
            let id = first
                .optional(SEQUENCE)?
                .map(IssuerSerial::parse)
                .transpose()?;
            if hash != digest.of(certificate.der())? || id.is_some_and(|id| !id.names(certificate))
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Checks each reference to a certificate against all the certificates at hand. Only a signer that
/// carries certificates promises that every one of them is there.
pub fn check_certificate_references(
    signer: &SignerInfo,
    at_hand: &[Certificate],
    budget: &Budget,
) -> std::result::Result<(), Finding> {
    let has_values = signer.unsigned.has(oid::CERTIFICATE_VALUES);
    let carried = items(signer, oid::CERTIFICATE_VALUES)?;
    let carried: Vec<_> = carried
        .iter()
        .flat_map(|one| Certificate::from_der(one.raw))
        .collect();
    let mut referents = Referents::new(at_hand.iter().map(|one| one.der().into()), budget);
    let mut missing = None;
    for reference in items(signer, oid::CERTIFICATE_REFERENCES)? {
        let mut fields = reference.sequence()?;
        let hash = Hash::parse(fields.any()?)?;
        let id = fields
            .optional(SEQUENCE)?
            .map(IssuerSerial::parse)
            .transpose()?;
        let is_named = |one: &Certificate| id.as_ref().is_none_or(|id| id.names(one));
        match referents.find(&hash)? {
            // A good copy from elsewhere does not excuse a changed one that the signer carries.
            Some(index)
                if id.is_some()
                    && carried
                        .iter()
                        .any(|one| is_named(one) && *one != at_hand[index]) =>
            {
                return Err(Mismatch::CertificateReference.into());
            }
            Some(index) if is_named(&at_hand[index]) => {}
            None if !has_values => {}
            // A root is often left out, and that the user lacks it shows no forgery.
            None if !at_hand.iter().any(is_named) => missing = id.map(|id| name::serial(id.serial)),
            _ => return Err(Mismatch::CertificateReference.into()),
        }
    }
    missing.map_or(Ok(()), |serial| Err(Finding::ReferenceMissing(serial)))
}

/// Where a signer carries revocation data, each of its references must be to some of that, or to
/// other data that came with the message.
pub fn check_revocation_references(
    signer: &SignerInfo,
    enclosed: &Enclosed,
    budget: &Budget,
) -> Result<()> {
    let Some(values) = signer.unsigned.only(oid::REVOCATION_VALUES)? else {
        return Ok(());
    };
    let [crls, responses] = revocation_values(values)?;
    let crls = crls
        .iter()
        .map(|one| one.raw)
        .chain(enclosed.crls.iter().map(|one| one.der()));
    let mut crls = Referents::new(crls.map(Cow::from), budget);
    // Writers differ on whether the hash takes in the response's outer wrapping.
    let responses = responses
        .iter()
        .map(|one| one.raw)
        .chain(enclosed.responses.iter().map(|one| one.der()));
    let mut responses = Referents::new(
        responses.flat_map(|basic| [basic.into(), ocsp::wrapped(basic).into()]),
        budget,
    );
    for reference in items(signer, oid::REVOCATION_REFERENCES)? {
        let mut fields = reference.sequence()?;
        let mut listed = |number| {
            let ids = fields.optional(context(number))?;
            ids.map_or(Ok(Vec::new()), |ids| {
                ids.inner()?.sequence()?.any()?.items()
            })
        };
        for id in listed(0)? {
            crls.find(&Hash::parse(id.sequence()?.any()?)?)?
                .ok_or(Mismatch::CrlReference)?;
        }
        for id in listed(1)? {
            let mut fields = id.sequence()?;
            fields.take(SEQUENCE)?;
            if !fields.is_empty() {
                responses
                    .find(&Hash::parse(fields.any()?)?)?
                    .ok_or(Mismatch::OcspReference)?;
            }
        }
    }
    Ok(())
}

fn items<'a>(signer: &SignerInfo<'a>, attribute: &str) -> Result<Vec<Value<'a>>> {
    signer
        .unsigned
        .only(attribute)?
        .map_or(Ok(Vec::new()), Value::items)
}

/// Values that references may be to. Each is hashed at most once by each digest, and only when the
/// ones before it do not match.
struct Referents<'a> {
    values: Vec<Cow<'a, [u8]>>,
    hashes: Vec<(Algorithm, Vec<Vec<u8>>)>,
    budget: &'a Budget,
}

impl<'a> Referents<'a> {
    fn new(values: impl Iterator<Item = Cow<'a, [u8]>>, budget: &'a Budget) -> Self {
        Self {
            values: values.collect(),
            hashes: Vec::new(),
            budget,
        }
    }

    /// The index of the value that has this hash.
    fn find(&mut self, hash: &Hash) -> Result<Option<usize>> {
        let place = self
            .hashes
            .iter()
            .position(|(digest, _)| *digest == hash.digest);
        let place = place.unwrap_or_else(|| {
            self.hashes.push((hash.digest, Vec::new()));
            self.hashes.len() - 1
        });
        let hashes = &mut self.hashes[place].1;
        for (index, value) in self.values.iter().enumerate() {
            if index == hashes.len() {
                self.budget.hashing(value.len())?;
                hashes.push(hash.digest.of(value)?);
            }
            if hashes[index] == hash.value {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}
