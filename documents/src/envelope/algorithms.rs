//! The ciphers and MACs that messages name.

use crate::asn1::ber::Value;
use crate::asn1::frame::Head;
use crate::error::{EnvelopeError, Result};
use crate::pki::digest;
use gostrs::ops::catalogue::{self, CIPHERS, CipherSpec, DIGESTS, DigestSpec};

/// A cipher for the content of an envelope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cipher {
    /// Kuznyechik in CTR-ACPKM, with an OMAC.
    KuznyechikOmac,
    /// Magma in CTR-ACPKM, with an OMAC.
    MagmaOmac,
    /// Kuznyechik in CTR-ACPKM, with no MAC.
    Kuznyechik,
    /// Magma in CTR-ACPKM, with no MAC.
    Magma,
    /// GOST 28147-89, with no MAC. It is the only one that keys older than 2012 can take.
    Gost89,
}

impl Cipher {
    /// Its name in OpenSSL.
    pub fn name(self) -> &'static str {
        match self {
            Self::KuznyechikOmac => "kuznyechik-ctr-acpkm-omac",
            Self::MagmaOmac => "magma-ctr-acpkm-omac",
            Self::Kuznyechik => "kuznyechik-ctr-acpkm",
            Self::Magma => "magma-ctr-acpkm",
            Self::Gost89 => "gost89",
        }
    }

    /// Whether the recipient can tell if the content was changed.
    pub fn has_mac(self) -> bool {
        matches!(self, Self::KuznyechikOmac | Self::MagmaOmac)
    }

    pub(super) fn spec(self) -> Result<&'static CipherSpec> {
        Ok(catalogue::cipher(self.name())?)
    }
}

/// The cipher of an envelope, and its encoded parameters.
pub fn cipher_of(head: &Head) -> Result<(&'static CipherSpec, &[u8])> {
    let mut fields = Value::whole(&head.cipher)?.sequence()?;
    let oid = fields.any()?.oid()?;
    let spec = CIPHERS
        .iter()
        .find(|spec| spec.has_parameters() && spec.names.has(&oid));
    Ok((spec.ok_or(EnvelopeError::Cipher(oid))?, fields.any()?.raw))
}

/// The digest under the HMAC that an `AlgorithmIdentifier` names: RFC 4490 section 6.
pub fn mac_digest_of(identifier: Value) -> Result<&'static DigestSpec> {
    let oid = identifier.sequence()?.any()?.oid()?;
    let found = DIGESTS.iter().find(|spec| spec.hmac.to_string() == oid);
    let found = found.ok_or(EnvelopeError::MacAlgorithm(oid))?;
    digest::check_parameters(identifier).map(|()| found)
}
