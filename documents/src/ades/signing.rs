//! Makes one CAdES signer, RFC 5126 sections 5.7 and 6.1.

use super::evidence::Evidence;
use super::token::{self, Stamped};
use crate::asn1::ber::{SET, context};
use crate::asn1::build::{self, attribute, octets, sequence};
use crate::asn1::frame::Whole;
use crate::asn1::signed::Tail;
use crate::asn1::{oid, stamp};
use crate::error::{Error, Result, SigningError};
use crate::keys::{Identity, PrivateKey};
use crate::network::{MAX_ANSWER, Network, without_credentials};
use crate::pki::certificate::{Certificate, Usage};
use crate::pki::clock;
use crate::pki::digest::{Algorithm, DigestAlgorithm};
use crate::pki::nonce::nonce;
use crate::report::Finding;
use gostrs::ops::catalogue::KeyType;
use std::sync::Arc;

/// A time-stamping authority, and the way to reach it.
pub struct Authority {
    pub url: String,
    pub network: Arc<dyn Network>,
}

/// A private key that may sign, with its certificates.
pub struct Signatory {
    key: PrivateKey,
    kind: &'static KeyType,
    /// The key's own certificate comes first.
    pub certificates: Vec<Certificate>,
    pub authority: Option<Authority>,
}

impl Signatory {
    pub fn new(identity: Identity) -> Result<Self> {
        let Identity {
            key,
            certificate,
            others,
        } = identity;
        let own = certificate.ok_or(match others.is_empty() {
            true => SigningError::NoCertificate,
            false => SigningError::ForeignCertificates,
        })?;
        let kind = key.gost()?.kind();
        if !own.allows(Usage::Signing) {
            return Err(SigningError::KeyUsage(own.name()).into());
        }
        Ok(Self {
            key,
            kind,
            certificates: [own].into_iter().chain(others).collect(),
            authority: None,
        })
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificates[0]
    }

    pub fn digest(&self) -> Algorithm {
        Algorithm::Gost(self.kind.digest)
    }

    pub fn digest_algorithm(&self) -> DigestAlgorithm {
        DigestAlgorithm::of(self.kind.digest)
    }

    pub fn digest_oid(&self) -> &'static str {
        self.kind.digest.names.dotted().unwrap_or_default()
    }

    /// The dotted OID of the key's type.
    pub fn key_type(&self) -> String {
        self.kind.oid.to_string()
    }

    /// The bare signature of a hash by [`Self::digest`].
    pub fn sign_hash(&self, hash: &[u8]) -> Result<Vec<u8>> {
        self.key.sign(hash)
    }

    /// The `SignerInfo` for content of this encoded type and this digest.
    pub fn signer_info(&self, content_type: &[u8], hash: &[u8]) -> Result<Vec<u8>> {
        if hash.len() != self.kind.digest.size {
            return Err(Error::DigestLength {
                expected: self.kind.digest.size,
                found: hash.len(),
            });
        }
        let own = self.certificate();
        let issuer = sequence(&[&build::value(context(4), &[&own.issuer().der])]);
        let reference = sequence(&[
            &sequence(&[&build::oid(self.digest_oid())]),
            &octets(&self.digest().of(own.der())?),
            &sequence(&[&issuer, &own.encoded_serial()]),
        ]);
        let attributes = [
            attribute(oid::CONTENT_TYPE, content_type),
            attribute(oid::SIGNING_TIME, &build::time(clock::now())),
            attribute(oid::MESSAGE_DIGEST, &octets(hash)),
            attribute(
                oid::SIGNING_CERTIFICATE_V2,
                &sequence(&[&sequence(&[&reference])]),
            ),
        ];
        let signature = self
            .key
            .sign(&self.digest().of(&build::set(SET, &attributes))?)?;
        let mut unsigned = Vec::new();
        if let Some(authority) = &self.authority {
            let failed = |cause| Error::NoStamp {
                url: without_credentials(&authority.url),
                cause: Box::new(cause),
            };
            let token = self.stamp(authority, &signature).map_err(failed)?;
            unsigned = build::set(context(1), &[attribute(oid::SIGNATURE_STAMP, &token)]);
        }
        Ok(sequence(&[
            &build::small(1),
            &own.identifier(),
            &build::algorithm(self.digest_oid()),
            &build::set(context(0), &attributes),
            &build::algorithm(&self.kind.oid.to_string()),
            &octets(&signature),
            &unsigned,
        ]))
    }

    /// Gets a token over the signature, and checks everything about it but trust in its authority.
    fn stamp(&self, authority: &Authority, signature: &[u8]) -> Result<Vec<u8>> {
        let nonce = nonce()?;
        let request = stamp::request(self.digest_oid(), &self.digest().of(signature)?, &nonce);
        let response = authority.network.post(
            &authority.url,
            "application/timestamp-query",
            &request,
            MAX_ANSWER,
        )?;
        let encoded = stamp::granted(&response)?;
        let whole = Whole::read(encoded)?;
        let known = Evidence::of(&Tail::parse(&whole.tail)?)?.certificates;
        let token = token::check(&whole, Stamped::Bytes(signature), &known, clock::now()).map_err(
            |finding| match finding {
                Finding::Error(error) => error,
                Finding::CertificateMissing(_) => SigningError::StampWithoutCertificate.into(),
                Finding::NotAnAuthority => SigningError::StampByOther.into(),
                Finding::FutureStamp(_) => SigningError::StampFromTheFuture.into(),
                _ => SigningError::StampUnsound.into(),
            },
        )?;
        match token.nonce == Some(&nonce) {
            true => Ok(encoded.to_vec()),
            false => Err(Error::AnswerToAnotherRequest),
        }
    }
}
