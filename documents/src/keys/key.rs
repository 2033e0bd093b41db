//! A private key, in memory or on a token.

use crate::asn1::ber::Value;
use crate::error::{KeyError, Result};
use crate::libcrypto::{self, pkcs8};
use crate::pki::certificate::Certificate;
use gostrs::ffi::error::quietly;
use gostrs::ffi::host::Library;
use gostrs::ops::Secret;
use gostrs::ops::key::{Key, Parameters, Structure};
use gostrs::ops::settings::Settings;
use gostrs::ops::signer::Signer;
use openssl::pkey::{PKey, Private};
use std::ffi::CStr;
use std::fmt;

/// A private key. Keys that are not GOST ones can only be written out again.
pub struct PrivateKey(Inner);

enum Inner {
    /// The key is boxed where it is made, so that moving this value copies no secret.
    Gost(Box<Key>),
    Other(PKey<Private>),
}

impl PrivateKey {
    /// Reads a key of any type, if that is what `der` is. A damaged GOST key is an error.
    pub(crate) fn parse(der: &[u8]) -> Result<Option<Self>> {
        if let Some(kind) = Structure::Private.key_type(der) {
            return Ok(Some(Self::of(Key::decode(kind, Structure::Private, der)?)));
        }
        libcrypto::start()?;
        let other = Value::whole(der)
            .ok()
            .and_then(|_| PKey::private_key_from_der(der).ok());
        Ok(other.map(|key| Self(Inner::Other(key))))
    }

    pub(crate) fn of(key: Key) -> Self {
        Self(Inner::Gost(Box::new(key)))
    }

    /// Decrypts an `EncryptedPrivateKeyInfo`.
    pub(super) fn decrypt(der: &[u8], password: Option<&CStr>) -> Result<Self> {
        Ok(Self::parse(&pkcs8::decrypt(der, password)?)?.ok_or(KeyError::UnknownKeyType)?)
    }

    /// The key, which must be a GOST one.
    pub(crate) fn gost(&self) -> Result<&Key> {
        match &self.0 {
            Inner::Gost(key) => Ok(key),
            Inner::Other(_) => Err(KeyError::NotGost.into()),
        }
    }

    /// Signs a digest, in the byte order of RFC 4491. The signature is checked, since a token may
    /// make a wrong one.
    pub(crate) fn sign(&self, digest: &[u8]) -> Result<Vec<u8>> {
        let key = self.gost()?;
        let scheme = Signer::new(key.kind());
        let signature = scheme
            .sign(key, digest, &mut { Library::DEFAULT })
            .map_err(KeyError::Signing)?;
        scheme
            .verify(key, digest, &signature)
            .map_err(|_| KeyError::WrongSignature)?;
        Ok(signature)
    }

    /// Whether the certificate is of this key.
    pub fn belongs_to(&self, certificate: &Certificate) -> bool {
        match &self.0 {
            Inner::Gost(key) => {
                // A certificate may leave the parameters to its issuer.
                let stated = certificate
                    .stated_gost_key()
                    .ok()
                    .and_then(|key| key.parameters().ok());
                let same_group = |stated: &Parameters| {
                    key.parameters()
                        .is_ok_and(|own| own.group() == stated.group())
                };
                certifies(certificate, key) && stated.is_none_or(same_group)
            }
            Inner::Other(key) => {
                let public = certificate
                    .x509()
                    .ok()
                    .and_then(|x509| x509.public_key().ok());
                public.is_some_and(|public| quietly(|| public.public_eq(key)))
            }
        }
    }

    /// Its `PrivateKeyInfo`. libcrypto writes that, so the provider's `GOST_PK_FORMAT` applies.
    pub(super) fn to_der(&self) -> Result<Secret> {
        libcrypto::start()?;
        match &self.0 {
            Inner::Gost(key) => {
                let der = key.encode(Structure::Private, &Settings::default())?;
                pkcs8::encode(&*PKey::private_key_from_der(&der)?)
            }
            Inner::Other(key) => pkcs8::encode(key),
        }
    }
}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PrivateKey")
    }
}

/// Whether the certificate's public key is that of this GOST key.
pub(super) fn certifies(certificate: &Certificate, key: &Key) -> bool {
    let certified = certificate
        .stated_gost_key()
        .ok()
        .and_then(|own| own.public_le_bytes().ok());
    certified.is_some() && certified == key.public_le_bytes().ok()
}
