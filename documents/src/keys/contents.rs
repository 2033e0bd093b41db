//! What was found in the inputs.

use super::key::{PrivateKey, certifies};
use super::note::Note;
use crate::asn1::ber::SEQUENCE;
use crate::asn1::frame::Whole;
use crate::asn1::kind::Kind;
use crate::asn1::signed::Tail;
use crate::pki::certificate::Certificate;
use gostrs::ops::Secret;
use gostrs::ops::key::Key;
use openssl::cms::CmsContentInfo;
use openssl::pkey::PKey;
use openssl::x509::{X509Crl, X509Req};
use std::collections::HashSet;

/// A key on a token that was not opened.
#[non_exhaustive]
pub struct Reference {
    /// A PKCS#8 structure that refers to the key, and holds no secret.
    pub der: Vec<u8>,
    /// The key's URI.
    pub uri: String,
    pub(crate) public: Key,
}

/// The type of something that is neither a private key nor a certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Other {
    /// A request for a certificate.
    Request,
    /// A list of revoked certificates.
    Crl,
    /// A `SubjectPublicKeyInfo`.
    PublicKey,
    /// A CMS message.
    Message,
}

impl Other {
    /// The label of its PEM block.
    pub fn label(self) -> &'static str {
        match self {
            Self::Request => "CERTIFICATE REQUEST",
            Self::Crl => "X509 CRL",
            Self::PublicKey => "PUBLIC KEY",
            // `openssl cms` reads this label too, and `openssl smime` reads no other.
            Self::Message => "PKCS7",
        }
    }

    pub(super) fn of(der: &[u8]) -> Option<Self> {
        let request = || X509Req::from_der(der).ok().map(|_| Self::Request);
        let crl = || X509Crl::from_der(der).ok().map(|_| Self::Crl);
        let key = || PKey::public_key_from_der(der).ok().map(|_| Self::PublicKey);
        let message = || CmsContentInfo::from_der(der).ok().map(|_| Self::Message);
        request().or_else(crl).or_else(key).or_else(message)
    }
}

/// Everything that a [`Reader`](super::Reader) found.
#[derive(Default)]
#[non_exhaustive]
pub struct Contents {
    /// The private keys.
    pub keys: Vec<PrivateKey>,
    /// The keys on tokens that were not opened.
    pub references: Vec<Reference>,
    /// Each certificate once: the first key's own, its issuers in turn, then the rest.
    pub certificates: Vec<Certificate>,
    /// Whether the first certificate is that of the first key.
    pub certified: bool,
    /// Everything else, in DER.
    pub others: Vec<(Other, Vec<u8>)>,
}

impl Contents {
    /// The CRLs, in DER.
    pub fn into_crls(self) -> Vec<Vec<u8>> {
        let crls = self
            .others
            .into_iter()
            .filter(|(kind, _)| *kind == Other::Crl);
        crls.map(|(_, der)| der).collect()
    }

    /// Puts the certificates in their order.
    pub(super) fn order_certificates(&mut self) -> Option<Note> {
        let certificates = &mut self.certificates;
        let mut seen = HashSet::new();
        certificates.retain(|certificate| seen.insert(*certificate.fingerprint()));
        let is_own = |one: &Certificate| match (self.keys.first(), self.references.first()) {
            (Some(key), _) => key.belongs_to(one),
            (None, reference) => reference.is_some_and(|key| certifies(one, &key.public)),
        };
        let mut next = certificates.iter().position(is_own);
        self.certified = next.is_some();
        let mut placed = 0;
        while let Some(offset) = next {
            certificates[placed..=placed + offset].rotate_right(1);
            let subject = &certificates[placed];
            placed += 1;
            next = certificates[placed..]
                .iter()
                .position(|one| one.may_have_issued(subject));
        }
        let has_both = !self.keys.is_empty() && !certificates.is_empty();
        (has_both && !self.certified).then_some(Note::Uncertified)
    }
}

/// The certificates and CRLs of a `.p7b` file, which is a signed message with no signer. Any other
/// value is returned as it is.
pub(super) fn unbundle(value: Secret) -> Vec<Secret> {
    let parts = || {
        (Kind::of(&value)? == Kind::Signed).then_some(())?;
        let message = Whole::read(&value).ok()?;
        let tail = Tail::parse(&message.tail)
            .ok()
            .filter(|tail| tail.signers.is_empty())?;
        let parts = tail.certificates.iter().chain(&tail.revocations);
        let parts = parts.filter(|part| part.tag == SEQUENCE);
        Some(parts.map(|part| part.raw.to_vec().into()).collect())
    };
    parts().unwrap_or_else(|| vec![value])
}
