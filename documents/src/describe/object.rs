//! Describes keys, certificates and their kin.

use super::signed::StampSummary;
use crate::asn1::ber::{INTEGER, Value};
use crate::asn1::frame::Whole;
use crate::asn1::name::Name;
use crate::asn1::stamp;
use crate::error::{KeyError, Result};
use crate::keys::{Contents, PrivateKey};
use crate::pki::certificate::Certificate;
use crate::pki::revocation::crl::Crl;
use der::Decode;
use gostrs::formats::pkcs8::EncryptedPrivateKeyInfo;
use gostrs::ops::key::{Key, Structure};
use gostrs::token::Referred;
use openssl::x509::X509Req;

/// One value in a file that is not a message.
#[derive(Debug)]
#[non_exhaustive]
pub enum Object {
    /// A certificate, and its key.
    Certificate(Certificate, KeySummary),
    /// A list of revoked certificates. Its signature has not been checked.
    Crl(Crl),
    /// A request for a certificate.
    Request(RequestSummary),
    /// An authority's answer that holds a time stamp.
    Stamp(StampSummary),
    /// A public key.
    PublicKey(KeySummary),
    /// A private key that is in the clear, or has been opened.
    PrivateKey(KeySummary),
    /// A private key on a token, and its URI.
    TokenKey(KeySummary, String),
    /// A private key under a password, in PKCS#8.
    EncryptedKey,
    /// A PFX, which may need a password.
    Pfx,
}

/// The type of a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeySummary {
    /// A GOST key.
    Gost {
        /// The algorithm's name in OpenSSL.
        algorithm: &'static str,
        /// The name of the parameter set, or `None` if that is the issuer's.
        parameters: Option<&'static str>,
    },
    /// A GOST key that cannot be decoded, for this reason.
    Damaged(String),
    /// A key of another kind.
    NotGost,
}

/// A request for a certificate, RFC 2986.
#[derive(Debug)]
#[non_exhaustive]
pub struct RequestSummary {
    /// The name that is asked for.
    pub subject: Name,
    /// The key that is to be certified.
    pub key: KeySummary,
    /// Whether the request is signed by that key.
    pub signature_matches: bool,
}

impl Object {
    /// Describes what a [`keys::Reader`](crate::keys::Reader) found.
    pub fn list(contents: &Contents) -> Result<Vec<Self>> {
        let keys = contents
            .keys
            .iter()
            .map(|key| Ok(Self::PrivateKey(KeySummary::of_private(key))));
        let references = (contents.references.iter())
            .map(|one| Ok(Self::TokenKey(KeySummary::of(&one.public), one.uri.clone())));
        let certificates = contents
            .certificates
            .iter()
            .map(|one| Ok(Self::certificate(one.clone())));
        let others = contents.others.iter().map(|(_, der)| Self::of(der));
        keys.chain(references)
            .chain(certificates)
            .chain(others)
            .collect()
    }

    pub(super) fn of(der: &[u8]) -> Result<Self> {
        Ok(if is_pfx(der).unwrap_or(false) {
            Self::Pfx
        } else if EncryptedPrivateKeyInfo::from_der(der).is_ok() {
            Self::EncryptedKey
        } else if let Some(referred) = Referred::from_der(der) {
            let referred = referred?;
            Self::TokenKey(KeySummary::of(&referred.public), referred.uri.to_string())
        } else if let Ok(certificate) = Certificate::from_der(der) {
            Self::certificate(certificate)
        } else if let Ok(crl) = Crl::from_der(der) {
            Self::Crl(crl)
        } else if let Ok(request) = RequestSummary::of(der) {
            Self::Request(request)
        } else if let Ok(token) = stamp::granted(der).and_then(Whole::read) {
            Self::Stamp(StampSummary::of(&token)?)
        } else if Structure::Public.key_type(der).is_some() {
            Self::PublicKey(KeySummary::of_public(der))
        } else {
            let key = PrivateKey::parse(der)?.ok_or(KeyError::Unrecognised)?;
            Self::PrivateKey(KeySummary::of_private(&key))
        })
    }

    fn certificate(certificate: Certificate) -> Self {
        let key = KeySummary::of_public(certificate.public_key_info());
        Self::Certificate(certificate, key)
    }
}

/// Judges by the version and the type of the content, so a damaged PFX counts too.
fn is_pfx(der: &[u8]) -> Result<bool> {
    let mut fields = Value::whole(der)?.sequence()?;
    let version = fields.take(INTEGER)?.body;
    fields.algorithm().map(|_| version == [3])
}

impl KeySummary {
    fn of(key: &Key) -> Self {
        Self::Gost {
            algorithm: key.kind().names.first(),
            parameters: key.parameters().ok().map(|own| own.set.name),
        }
    }

    fn of_private(key: &PrivateKey) -> Self {
        key.gost().map_or(Self::NotGost, Self::of)
    }

    /// Takes a `SubjectPublicKeyInfo`.
    fn of_public(info: &[u8]) -> Self {
        match Structure::Public
            .key_type(info)
            .map(|kind| Key::decode(kind, Structure::Public, info))
        {
            Some(Ok(key)) => Self::of(&key),
            Some(Err(error)) => Self::Damaged(error.to_string()),
            None => Self::NotGost,
        }
    }
}

impl RequestSummary {
    fn of(der: &[u8]) -> Result<Self> {
        let request = X509Req::from_der(der)?;
        let mut fields = Value::whole(der)?.sequence()?.any()?.sequence()?;
        fields.take(INTEGER)?;
        Ok(Self {
            subject: Name::parse(fields.any()?)?,
            key: KeySummary::of_public(fields.any()?.raw),
            signature_matches: request
                .public_key()
                .and_then(|key| request.verify(&key))
                .unwrap_or(false),
        })
    }
}
