//! Checks a signature with a certificate's key.
//!
//! Every function here gives `Ok(false)` for a signature that does not match, and an error if that
//! cannot be told, as with an algorithm that we lack.

use super::certificate::Certificate;
use super::digest::Algorithm;
use crate::asn1::ber::{BITS, SEQUENCE, Value, context};
use crate::asn1::oid;
use crate::error::{Error, Malformed, Result, Unsupported};
use gostrs::ops::catalogue::KEY_TYPES;
use gostrs::ops::signer::Signer;
use openssl::md::{Md, MdRef};
use openssl::pkey::{PKey, Public};
use openssl::pkey_ctx::PkeyCtx;
use openssl::rsa::Padding;
use openssl::sign::{RsaPssSaltlen, Verifier};

/// What a signature covers.
#[derive(Clone, Copy)]
pub enum Covered<'a> {
    Bytes(&'a [u8]),
    /// Content that has been hashed already, with the signature's digest.
    Hash(&'a [u8]),
}

/// A signature, and the algorithms that its message names for it.
pub struct Signature<'a> {
    /// The `AlgorithmIdentifier` of the signature.
    pub algorithm: Value<'a>,
    pub digest: Algorithm,
    pub covered: Covered<'a>,
    pub value: &'a [u8],
}

impl Signature<'_> {
    /// Whether the key of `signer` made it. `known` may supply the parameters that the key inherits.
    pub fn verify(&self, signer: &Certificate, known: &[Certificate]) -> Result<bool> {
        let label = self.algorithm.sequence()?.any()?.oid()?;
        match signer.gost_key(known) {
            Err(Error::NotGost { .. }) => self.verify_with_libcrypto(&label, signer),
            key => {
                // The key and the digest decide the algorithm. The label need only be one that we
                // know, since the tax service labels signers of 2012 as of 2001.
                let key = key?;
                if !is_known_label(&label) {
                    return Err(Unsupported::Algorithm(label).into());
                }
                if self.digest != Algorithm::Gost(key.kind().digest) {
                    return Err(self.unfit_digest());
                }
                Ok(Signer::new(key.kind())
                    .verify(&key, &self.hash()?, self.value)
                    .is_ok())
            }
        }
    }

    fn verify_with_libcrypto(&self, label: &str, signer: &Certificate) -> Result<bool> {
        let key_type = Value::whole(signer.public_key_info())?
            .fields()
            .algorithm()?;
        let unsupported = |oid: &str| Error::from(Unsupported::Algorithm(oid.into()));
        let key = signer
            .x509()?
            .public_key()
            .map_err(|_| unsupported(&key_type))?;
        match (key_type.as_str(), self.covered) {
            (oid::ED25519 | oid::ED448, Covered::Bytes(bytes)) if label == key_type => {
                let mut verifier = Verifier::new_without_digest(&key)?;
                Ok(verifier.verify_oneshot(self.value, bytes).unwrap_or(false))
            }
            (oid::RSA | oid::RSA_PSS, _) if label == oid::RSA_PSS => {
                self.verify_hash(&key, Some(Pss::parse(self.algorithm)?))
            }
            (oid::RSA | oid::EC | oid::DSA, _) if label == key_type => self.verify_hash(&key, None),
            (oid::RSA | oid::EC | oid::DSA, _) => match Algorithm::named(label)? == self.digest {
                true => self.verify_hash(&key, None),
                false => Err(unsupported(label)),
            },
            _ => Err(unsupported(&key_type)),
        }
    }

    fn verify_hash(&self, key: &PKey<Public>, pss: Option<Pss>) -> Result<bool> {
        let mut context = PkeyCtx::new(key)?;
        context.verify_init()?;
        if let Some(pss) = &pss {
            if pss.digest != self.digest {
                return Err(self.unfit_digest());
            }
            context.set_rsa_padding(Padding::PKCS1_PSS)?;
        }
        context.set_signature_md(self.libcrypto_digest(self.digest)?)?;
        if let Some(pss) = &pss {
            context.set_rsa_mgf1_md(self.libcrypto_digest(pss.mask_digest)?)?;
            context.set_rsa_pss_saltlen(RsaPssSaltlen::custom(pss.salt_len.into()))?;
        }
        Ok(context.verify(&self.hash()?, self.value).unwrap_or(false))
    }

    fn libcrypto_digest(&self, digest: Algorithm) -> Result<&'static MdRef> {
        match digest {
            Algorithm::Sha(nid) => Md::from_nid(nid),
            Algorithm::Gost(_) => None,
        }
        .ok_or_else(|| self.unfit_digest())
    }

    fn hash(&self) -> Result<Vec<u8>> {
        match self.covered {
            Covered::Bytes(bytes) => self.digest.of(bytes),
            Covered::Hash(hash) => Ok(hash.to_vec()),
        }
    }

    fn unfit_digest(&self) -> Error {
        Unsupported::KeyWithDigest(self.digest.to_string()).into()
    }
}

fn is_known_label(label: &str) -> bool {
    KEY_TYPES.iter().any(|kind| kind.names.has(label))
        || Algorithm::named(label).is_ok()
        || [oid::RSA, oid::EC].contains(&label)
}

/// `RSASSA-PSS-params`, RFC 4055 section 3.1.
struct Pss {
    digest: Algorithm,
    mask_digest: Algorithm,
    salt_len: u16,
}

impl Pss {
    fn parse(algorithm: Value) -> Result<Self> {
        let mut fields = algorithm.fields();
        fields.any()?;
        let mut fields = fields.take(SEQUENCE)?.fields();
        let mut explicit = |number| {
            fields
                .optional(context(number))?
                .map(Value::inner)
                .transpose()
        };
        let digest = explicit(0)?.map_or(Ok(Algorithm::SHA1), Algorithm::parse)?;
        let mask_digest = explicit(1)?.map_or(Ok(Algorithm::SHA1), |mask| {
            let mut fields = mask.sequence()?;
            match fields.any()?.oid()? {
                function if function == oid::MGF1 => Algorithm::parse(fields.any()?),
                other => Err(Unsupported::Algorithm(other).into()),
            }
        })?;
        let salt_len = match explicit(2)?.map(Value::integer).transpose()? {
            None => 20,
            Some(&[low]) => low.into(),
            Some(&[high, low]) => u16::from_be_bytes([high, low]),
            Some(_) => return Err(Malformed::Number.into()),
        };
        Ok(Self {
            digest,
            mask_digest,
            salt_len,
        })
    }
}

/// Whether the key of `signer` signed this certificate, request, CRL or OCSP response.
pub fn verify_structure(der: &[u8], signer: &Certificate, known: &[Certificate]) -> Result<bool> {
    let mut fields = Value::whole(der)?.sequence()?;
    let covered = Covered::Bytes(fields.any()?.raw);
    let algorithm = fields.take(SEQUENCE)?;
    let digest = match algorithm.fields().any()?.oid()?.as_str() {
        oid::RSA_PSS => Pss::parse(algorithm)?.digest,
        // EdDSA signs the bytes themselves, so this digest is never used.
        oid::ED25519 | oid::ED448 => Algorithm::SHA256,
        label => Algorithm::named(label)?,
    };
    // The first byte of a BIT STRING counts its unused bits, and a signature has none.
    let [0, value @ ..] = fields.take(BITS)?.body else {
        return Ok(false);
    };
    let signature = Signature {
        algorithm,
        digest,
        covered,
        value,
    };
    match signature.verify(signer, known) {
        // Here the label decides, so a key of another type cannot have made the signature.
        Err(Error::Unsupported(Unsupported::KeyWithDigest(_))) => Ok(false),
        result => result,
    }
}
