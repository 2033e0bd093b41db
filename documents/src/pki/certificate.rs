//! The one certificate type, RFC 5280 section 4.1.

use super::state_roots::STATE_ROOTS;
use crate::asn1::ber::GENERALIZED_TIME;
use crate::asn1::ber::{BITS, BOOLEAN, INTEGER, OCTETS, SEQUENCE, Value, context, primitive};
use crate::asn1::extension::{Extensions, GeneralName};
use crate::asn1::name::{self, Name};
use crate::asn1::signed::Identifier;
use crate::asn1::{build, oid};
use crate::error::{Error, Malformed, Result};
use crate::libcrypto;
use gostrs::ops::key::{Key, Structure};
use jiff::Timestamp;
use openssl::bn::BigNum;
use openssl::x509::{X509, X509Ref};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

/// The most issuers that are searched for the parameters of a key that has none.
const MAX_INHERITANCE: usize = 8;

/// What a key is used for. Any one of its bits in the first byte of `keyUsage` allows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// `digitalSignature` or `nonRepudiation`.
    Signing = 0xc0,
    /// `keyEncipherment`, `dataEncipherment` or `keyAgreement`.
    Encryption = 0x38,
    /// `cRLSign`.
    CrlSigning = 0x02,
}

/// How a time lies outside a period of validity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lapse {
    /// The period begins later, at this time.
    NotYet(Timestamp),
    /// The period ended earlier, at this time.
    Ended(Timestamp),
}

/// A period of validity. Both ends belong to it, and an end that is `None` is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    /// The first moment.
    pub not_before: Option<Timestamp>,
    /// The last moment.
    pub not_after: Option<Timestamp>,
}

impl Period {
    /// How this time lies outside the period, if it does.
    pub fn lapse(self, at: Timestamp) -> Option<Lapse> {
        let early = self
            .not_before
            .filter(|start| at < *start)
            .map(Lapse::NotYet);
        early.or(self.not_after.filter(|end| at > *end).map(Lapse::Ended))
    }
}

/// An X.509 certificate. A clone shares the parsed data, and equality is that of the encoding.
#[derive(Clone)]
pub struct Certificate(Arc<Fields>);

struct Fields {
    der: Vec<u8>,
    fingerprint: [u8; 32],
    /// The bytes of the INTEGER, as they were encoded.
    serial: Vec<u8>,
    issuer: Name,
    subject: Name,
    not_before: Timestamp,
    not_after: Timestamp,
    public_key_info: Vec<u8>,
    extensions: Extensions,
    /// libcrypto takes longer to parse a certificate than to check its signature, so it is asked
    /// only for those that a path needs.
    x509: OnceLock<Option<X509>>,
    gost_key: OnceLock<Option<gostrs::ops::Result<Key>>>,
}

impl Certificate {
    /// Parses one certificate in DER.
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let mut outer = Value::whole(der)?.sequence()?;
        let mut fields = outer.any()?.sequence()?;
        outer.take(SEQUENCE)?;
        outer.take(BITS)?;
        outer.end()?;
        fields.optional(context(0))?;
        let serial = fields.take(INTEGER)?.body.to_vec();
        fields.algorithm()?;
        let issuer = Name::parse(fields.take(SEQUENCE)?)?;
        let mut validity = fields.take(SEQUENCE)?.fields();
        let subject = Name::parse(fields.take(SEQUENCE)?)?;
        let public_key_info = fields.take(SEQUENCE)?.raw.to_vec();
        // The unique identifiers of the issuer and the subject.
        fields.optional(primitive(1))?;
        fields.optional(primitive(2))?;
        Ok(Self(Arc::new(Fields {
            der: der.to_vec(),
            fingerprint: sha256(der),
            serial,
            issuer,
            subject,
            not_before: validity.any()?.time()?,
            not_after: validity.any()?.time()?,
            public_key_info,
            extensions: Extensions::parse(fields.explicit_list(context(3))?)?,
            x509: OnceLock::new(),
            gost_key: OnceLock::new(),
        })))
    }

    /// The encoding, as it came.
    pub fn der(&self) -> &[u8] {
        &self.0.der
    }

    /// The SHA-256 digest of the encoding.
    pub fn fingerprint(&self) -> &[u8; 32] {
        &self.0.fingerprint
    }

    /// The name of the holder.
    pub fn subject(&self) -> &Name {
        &self.0.subject
    }

    /// The name of the CA that issued the certificate.
    pub fn issuer(&self) -> &Name {
        &self.0.issuer
    }

    /// The short form of the holder's name.
    pub fn name(&self) -> String {
        self.subject().short()
    }

    /// The serial number in hexadecimal.
    pub fn serial(&self) -> String {
        name::serial(&self.0.serial)
    }

    /// The serial number in decimal. It is negative if the first bit of its INTEGER is set.
    pub(crate) fn decimal_serial(&self) -> Result<String> {
        let serial = &self.0.serial;
        let mut number = BigNum::from_slice(serial)?;
        if serial.first().is_some_and(|first| *first >= 0x80) {
            let modulus = BigNum::from_slice(&[&[1], &vec![0; serial.len()][..]].concat())?;
            number = &number - &modulus;
        }
        Ok(number.to_dec_str()?.to_string())
    }

    /// When the certificate's validity begins.
    pub fn not_before(&self) -> Timestamp {
        self.0.not_before
    }

    /// When the certificate's validity ends.
    pub fn not_after(&self) -> Timestamp {
        self.0.not_after
    }

    /// How this time lies outside the certificate's validity, if it does.
    pub fn lapse(&self, at: Timestamp) -> Option<Lapse> {
        Period {
            not_before: Some(self.not_before()),
            not_after: Some(self.not_after()),
        }
        .lapse(at)
    }

    /// When the private key may sign, if the certificate says: RFC 3280 section 4.2.1.4.
    pub fn private_key_period(&self) -> Result<Option<Period>> {
        let Some(period) = self.extensions().get(oid::PRIVATE_KEY_PERIOD)? else {
            return Ok(None);
        };
        let mut fields = period.sequence()?;
        let mut time = |number| {
            let implicit = fields.optional(primitive(number))?;
            implicit
                .map(|time| {
                    Value {
                        tag: GENERALIZED_TIME,
                        ..time
                    }
                    .time()
                })
                .transpose()
        };
        let period = Period {
            not_before: time(0)?,
            not_after: time(1)?,
        };
        fields.end().map(|()| Some(period))
    }

    /// Whether `keyUsage` allows this use. Without that extension, every use is allowed.
    pub fn allows(&self, usage: Usage) -> bool {
        let allows = |value: Value| {
            let first = value.bits().unwrap_or_default().first();
            first.is_some_and(|first| first & usage as u8 != 0)
        };
        self.extensions()
            .get(oid::KEY_USAGE)
            .is_ok_and(|value| value.is_none_or(allows))
    }

    /// The dotted OIDs in `extendedKeyUsage`.
    pub fn purposes(&self) -> Vec<String> {
        let listed = self
            .extensions()
            .items(oid::EXTENDED_KEY_USAGE)
            .unwrap_or_default();
        listed.into_iter().flat_map(Value::oid).collect()
    }

    /// Whether `basicConstraints` marks the holder as a CA.
    pub fn is_authority(&self) -> bool {
        let constraints = self.extensions().get(oid::BASIC_CONSTRAINTS).ok().flatten();
        constraints.is_some_and(|value| value.fields().take(BOOLEAN).is_ok_and(Value::is_true))
    }

    /// Whether the issuer and the subject have the same name, as those of a root do.
    pub fn is_self_issued(&self) -> bool {
        self.issuer() == self.subject()
    }

    /// The identifier of the holder's key.
    pub fn key_identifier(&self) -> Option<&[u8]> {
        let value = self.extensions().get(oid::KEY_IDENTIFIER).ok()??;
        Some(value.expect(OCTETS).ok()?.body)
    }

    /// The identifier of the issuer's key.
    pub fn authority_key_identifier(&self) -> Option<&[u8]> {
        let value = self
            .extensions()
            .get(oid::AUTHORITY_KEY_IDENTIFIER)
            .ok()??;
        Some(value.fields().optional(primitive(0)).ok()??.body)
    }

    /// Whether its name and key identifier are those that `subject` gives for its issuer. The
    /// signature is not checked.
    pub fn may_have_issued(&self, subject: &Self) -> bool {
        let identifiers = self
            .key_identifier()
            .zip(subject.authority_key_identifier());
        self.subject() == subject.issuer() && identifiers.is_none_or(|(own, named)| own == named)
    }

    /// Whether it is one of the roots of the state's head CA, by its fingerprint.
    pub fn is_state_root(&self) -> bool {
        STATE_ROOTS
            .iter()
            .any(|root| root.fingerprint == *self.fingerprint())
    }

    /// The addresses at which the certificate says that its issuer's is to be had.
    pub fn issuer_addresses(&self) -> Vec<String> {
        self.access_addresses(oid::ISSUER_ACCESS)
    }

    /// The addresses in `authorityInfoAccess` for the access method with this OID.
    pub(crate) fn access_addresses(&self, method: &str) -> Vec<String> {
        let address = |description: Value| {
            let mut fields = description.fields();
            (fields.any().ok()?.oid().ok()? == method).then_some(())?;
            Some(
                GeneralName::parse(fields.any().ok()?)
                    .ok()?
                    .uri()?
                    .to_owned(),
            )
        };
        let listed = self
            .extensions()
            .items(oid::AUTHORITY_ACCESS)
            .unwrap_or_default();
        listed.into_iter().filter_map(address).collect()
    }

    pub(crate) fn extensions(&self) -> &Extensions {
        &self.0.extensions
    }

    /// The serial number's INTEGER, encoded as in the certificate.
    pub(crate) fn encoded_serial(&self) -> Vec<u8> {
        build::value(INTEGER, &[&self.0.serial])
    }

    /// The serial number in the form that [`Value::integer`] gives.
    pub(crate) fn serial_number(&self) -> &[u8] {
        let serial = Value {
            tag: INTEGER,
            raw: &[],
            body: &self.0.serial,
        };
        serial.integer().unwrap_or_default()
    }

    /// The `IssuerAndSerialNumber` by which a message names the certificate.
    pub(crate) fn identifier(&self) -> Vec<u8> {
        build::sequence(&[&self.issuer().der, &self.encoded_serial()])
    }

    /// Whether a message names this certificate by this identifier.
    pub(crate) fn is_named(&self, id: Identifier) -> bool {
        match id {
            Identifier::Key(id) => self.key_identifier() == Some(id),
            Identifier::Issued { issuer, serial } => {
                let same_name = || Name::parse(issuer).is_ok_and(|name| name == *self.issuer());
                serial == self.serial_number() && (issuer.raw == self.issuer().der || same_name())
            }
        }
    }

    /// The encoded `SubjectPublicKeyInfo`.
    pub(crate) fn public_key_info(&self) -> &[u8] {
        &self.0.public_key_info
    }

    /// The certificate as libcrypto holds it.
    pub(crate) fn x509(&self) -> Result<&X509Ref> {
        libcrypto::start()?;
        let parsed = self.0.x509.get_or_init(|| X509::from_der(self.der()).ok());
        Ok(parsed.as_deref().ok_or(Malformed::Certificate)?)
    }

    /// The GOST key as the certificate states it, which may be without parameters.
    pub(crate) fn stated_gost_key(&self) -> Result<&Key> {
        let decode = || {
            let kind = Structure::Public.key_type(self.public_key_info())?;
            Some(Key::decode(kind, Structure::Public, self.public_key_info()))
        };
        match self.0.gost_key.get_or_init(decode) {
            Some(Ok(key)) => Ok(key),
            Some(Err(cause)) => Err(Error::PublicKey {
                holder: self.name(),
                cause: cause.clone(),
            }),
            None => Err(Error::NotGost {
                holder: self.name(),
            }),
        }
    }

    /// Fails unless the key is a sound GOST key, whose parameters it or one of `issuers` states.
    pub fn check_gost_key(&self, issuers: &[Self]) -> Result<()> {
        self.gost_key(issuers).map(drop)
    }

    /// The GOST key, with the parameters of the nearest issuer in `known` if it has none of its own
    /// (RFC 4491 section 2.3).
    pub(crate) fn gost_key(&self, known: &[Self]) -> Result<Key> {
        let key = self.stated_gost_key()?;
        let issuer = |child: &&Self| {
            known
                .iter()
                .find(|one| one != child && one.may_have_issued(child))
        };
        let line = std::iter::successors(Some(self), issuer).take(MAX_INHERITANCE);
        let parameters = (line.flat_map(Self::stated_gost_key))
            .find_map(|key| key.parameters().ok().copied())
            .ok_or_else(|| Error::InheritedParameters {
                holder: self.name(),
                issuer: self.issuer().short(),
            })?;
        Ok(key.inheriting(parameters)?)
    }
}

impl PartialEq for Certificate {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint() == other.fingerprint()
    }
}

impl Eq for Certificate {}

impl Hash for Certificate {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint().hash(state);
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Certificate({:?}, serial {})",
            self.name(),
            self.serial()
        )
    }
}

/// Calls no `EVP` function, so libcrypto need not have been started.
fn sha256(bytes: &[u8]) -> [u8; 32] {
    let mut digest = openssl::sha::Sha256::new();
    digest.update(bytes);
    digest.finish()
}
