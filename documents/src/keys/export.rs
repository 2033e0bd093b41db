//! Writes a private key as PEM or as a PFX, under a password or not.

use super::key::PrivateKey;
use super::password::c_string;
use crate::asn1::ber::{OCTETS, SEQUENCE, SET, Value, context, primitive};
use crate::asn1::build::{self, octets, sequence};
use crate::asn1::kind::Kind;
use crate::asn1::oid;
use crate::error::{Malformed, Result};
use crate::libcrypto::pkcs12::Pfx;
use crate::libcrypto::{self, pkcs8};
use crate::pki::certificate::Certificate;
use crate::pki::digest::Algorithm;
use gostrs::formats::pem;
use gostrs::ops::Secret;

const ITERATIONS: i32 = 100_000;
/// Bytes in every salt, as RFC 9548 section 8 advises.
const SALT_LEN: i32 = 32;

// RFC 7292 appendix D.
const KEY_BAG: &str = "1.2.840.113549.1.12.10.1.1";
const SHROUDED_KEY_BAG: &str = "1.2.840.113549.1.12.10.1.2";
const CERTIFICATE_BAG: &str = "1.2.840.113549.1.12.10.1.3";
const X509_CERTIFICATE: &str = "1.2.840.113549.1.9.22.1";
const LOCAL_KEY_ID: &str = "1.2.840.113549.1.9.21";

/// What encrypts a private key that is written out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum KeyCipher {
    /// AES-256, which every program reads.
    #[default]
    Aes,
    /// Kuznyechik, as in RFC 9548.
    Kuznyechik,
    /// Magma, as in RFC 9548.
    Magma,
    /// GOST 28147-89, as in R 50.1.112-2016.
    Gost89,
}

impl KeyCipher {
    fn name(self) -> &'static str {
        match self {
            Self::Aes => "aes-256-cbc",
            Self::Kuznyechik => "kuznyechik-ctr-acpkm-omac",
            Self::Magma => "magma-ctr-acpkm-omac",
            Self::Gost89 => "gost89",
        }
    }

    /// The digest of the MAC of a PFX.
    fn digest(self) -> &'static str {
        match self {
            Self::Aes => "SHA256",
            _ => "md_gost12_512",
        }
    }
}

/// How a private key is protected when it is written out.
pub enum Protection {
    /// The key is written in the clear.
    None,
    /// The key is encrypted under this password.
    Password(KeyCipher, Secret),
}

impl Protection {
    /// The key as a PEM block of PKCS#8.
    pub fn pem(&self, key: &PrivateKey) -> Result<Secret> {
        let label = match self {
            Self::None => "PRIVATE KEY",
            Self::Password(..) => "ENCRYPTED PRIVATE KEY",
        };
        Ok(pem::encode(label, &self.key(key)?))
    }

    /// The key and the certificates as a PFX. The first certificate must be the key's.
    pub fn pfx(&self, key: &PrivateKey, certificates: &[Certificate]) -> Result<Secret> {
        // The parts are put together here, since `PKCS12_create` cannot set the size of a salt.
        libcrypto::start()?;
        let (key_bag, cipher, password) = match self {
            Self::None => (KEY_BAG, KeyCipher::Aes, &[][..]),
            Self::Password(cipher, password) => (SHROUDED_KEY_BAG, *cipher, &password[..]),
        };
        // This attribute tells a reader that the key and its certificate belong together.
        let mut link = Vec::new();
        let mut certificate_safe = Secret::default();
        if let Some(own) = certificates.first() {
            let id = octets(&Algorithm::SHA1.of(own.der())?);
            link = build::set(SET, &[build::attribute(LOCAL_KEY_ID, &id)]);
            let mut bags = Vec::new();
            for (index, certificate) in certificates.iter().enumerate() {
                let value = typed(X509_CERTIFICATE, &octets(certificate.der()), &[]);
                let attributes = if index == 0 { &link[..] } else { &[] };
                bags.extend_from_slice(&typed(CERTIFICATE_BAG, &value, attributes));
            }
            certificate_safe = self.safe(&sequence(&[&bags]))?;
        }
        let key_safe = data(&wiped(SEQUENCE, &[&typed(key_bag, &self.key(key)?, &link)]));
        let safes = data(&wiped(SEQUENCE, &[&certificate_safe, &key_safe]));
        let mut pfx =
            Pfx::parse(&wiped(SEQUENCE, &[&build::small(3), &safes])).ok_or(Malformed::CutShort)?;
        pfx.set_mac(cipher.digest(), &c_string(password)?, SALT_LEN, ITERATIONS)?;
        with_own_algorithm(&pfx.to_der()?)
    }

    /// The scheme's `AlgorithmIdentifier` and the ciphertext, if there is a password.
    fn encrypt(&self, plain: &[u8]) -> Result<Option<(Secret, Secret)>> {
        let Self::Password(cipher, password) = self else {
            return Ok(None);
        };
        pkcs8::encrypt(
            cipher.name(),
            &c_string(password)?,
            SALT_LEN,
            ITERATIONS,
            plain,
        )
        .map(Some)
    }

    /// The key's `EncryptedPrivateKeyInfo`, or its `PrivateKeyInfo`.
    fn key(&self, key: &PrivateKey) -> Result<Secret> {
        let plain = key.to_der()?;
        Ok(match self.encrypt(&plain)? {
            Some((scheme, sealed)) => sequence(&[&scheme, &octets(&sealed)]).into(),
            None => plain,
        })
    }

    /// A `ContentInfo` that holds bags, encrypted if there is a password.
    fn safe(&self, bags: &[u8]) -> Result<Secret> {
        let Some((scheme, sealed)) = self.encrypt(bags)? else {
            return Ok(data(bags));
        };
        let content = build::value(primitive(0), &[&sealed]);
        let info = sequence(&[&build::oid(oid::DATA), &scheme, &content]);
        Ok(typed(
            Kind::Encrypted.oid(),
            &sequence(&[&build::small(0), &info]),
            &[],
        ))
    }
}

/// As [`build::value`], for parts that may hold a key in the clear: it leaves no copy of them.
fn wiped(tag: u8, parts: &[&[u8]]) -> Secret {
    let len: usize = parts.iter().map(|part| part.len()).sum();
    let header = build::header(tag, Some(len as u64));
    [&[&header[..]], parts].concat().concat().into()
}

/// A type and a value, which is the shape of a `ContentInfo` and of a bag.
fn typed(kind: &str, value: &[u8], attributes: &[u8]) -> Secret {
    wiped(
        SEQUENCE,
        &[&build::oid(kind), &wiped(context(0), &[value]), attributes],
    )
}

fn data(bytes: &[u8]) -> Secret {
    typed(oid::DATA, &wiped(OCTETS, &[bytes]), &[])
}

/// libcrypto gives NULL parameters to every MAC's digest. RFC 9548 section 7 gives Streebog none.
fn with_own_algorithm(pfx: &[u8]) -> Result<Secret> {
    let mut fields = Value::whole(pfx)?.sequence()?;
    let (version, safes) = (fields.any()?.raw, fields.any()?.raw);
    let mut mac = fields.take(SEQUENCE)?.fields();
    let mut info = mac.take(SEQUENCE)?.fields();
    let info = sequence(&[&build::algorithm(&info.algorithm()?), info.any()?.raw]);
    let mac = sequence(&[&info, mac.any()?.raw, mac.any()?.raw]);
    Ok(wiped(SEQUENCE, &[version, safes, &mac]))
}
