//! OCSP requests and responses, RFC 6960.
//!
//! libcrypto has no call that judges a response at a past time, or against a path that has
//! already been checked, so the fields are read here.

use super::crl;
use super::status::{Claim, Flaw};
use crate::asn1::ber::{BITS, ENUMERATED, OCTETS, SEQUENCE, Value, context, primitive};
use crate::asn1::extension::Extensions;
use crate::asn1::name::Name;
use crate::asn1::{build, oid};
use crate::error::{Error, Result, Unsupported};
use crate::pki::certificate::Certificate;
use crate::pki::digest::Algorithm;
use jiff::Timestamp;
use std::sync::Arc;

/// The extensions of a response or of one answer that may be critical.
const UNDERSTOOD: [&str; 4] = [
    oid::OCSP_NONCE,
    oid::OCSP_ARCHIVE_CUTOFF,
    oid::INVALIDITY_DATE,
    oid::HOLD_INSTRUCTION,
];

/// A `BasicOCSPResponse`. A clone shares the bytes.
#[derive(Clone)]
pub struct Response {
    der: Arc<[u8]>,
    pub produced: Timestamp,
}

/// `ResponseData`.
struct Data<'a> {
    responder: Value<'a>,
    produced: Timestamp,
    answers: Vec<Value<'a>>,
    extensions: Extensions,
}

/// What one `SingleResponse` says.
pub struct Answer {
    pub this_update: Timestamp,
    pub claim: Claim,
    pub flaw: Option<Flaw>,
}

impl<'a> Data<'a> {
    fn parse(basic: &'a [u8]) -> Result<Self> {
        let mut fields = Value::whole(basic)?.sequence()?.any()?.sequence()?;
        fields.optional(context(0))?;
        Ok(Self {
            responder: fields.any()?,
            produced: fields.any()?.time()?,
            answers: fields.take(SEQUENCE)?.items()?,
            extensions: Extensions::parse(fields.explicit_list(context(1))?)?,
        })
    }
}

impl Response {
    /// Reads a `BasicOCSPResponse`.
    pub fn from_basic(der: &[u8]) -> Result<Self> {
        Ok(Self {
            produced: Data::parse(der)?.produced,
            der: der.into(),
        })
    }

    /// Reads the `OCSPResponse` that a responder sends.
    pub fn from_wrapped(der: &[u8]) -> Result<Self> {
        let mut fields = Value::whole(der)?.sequence()?;
        match fields.take(ENUMERATED)?.body {
            [0] => {}
            status => return Err(Error::ResponderRefused(status.last().copied().unwrap_or(0))),
        }
        let mut bytes = fields.take(context(0))?.inner()?.sequence()?;
        match bytes.any()?.oid()? {
            kind if kind == oid::OCSP_BASIC => Self::from_basic(bytes.take(OCTETS)?.body),
            other => Err(Unsupported::ResponseType(other).into()),
        }
    }

    /// Reads either form, since writers do not keep to the one that a format asks for.
    pub fn from_either(der: &[u8]) -> Result<Self> {
        Self::from_basic(der).or_else(|_| Self::from_wrapped(der))
    }

    /// The `BasicOCSPResponse`.
    pub fn der(&self) -> &[u8] {
        &self.der
    }

    /// The encodings of the certificates that it carries.
    pub fn certificates(&self) -> Vec<&[u8]> {
        let read = || {
            let mut fields = Value::whole(&self.der)?.sequence()?;
            for tag in [SEQUENCE, SEQUENCE, BITS] {
                fields.take(tag)?;
            }
            fields.explicit_list(context(0))
        };
        read()
            .unwrap_or_default()
            .iter()
            .map(|one| one.raw)
            .collect()
    }

    /// Whether it answers another request. Responders that sign in advance repeat no nonce.
    pub fn is_replayed(&self, nonce: &[u8]) -> Result<bool> {
        let extensions = Data::parse(&self.der)?.extensions;
        Ok(extensions
            .bytes(oid::OCSP_NONCE)
            .is_some_and(|repeated| repeated != build::octets(nonce)))
    }

    /// Those of these certificates that its `ResponderID` names.
    pub fn named_responders<'a>(
        &self,
        certificates: impl Iterator<Item = &'a Certificate>,
    ) -> Vec<&'a Certificate> {
        let Ok(Data { responder, .. }) = Data::parse(&self.der) else {
            return Vec::new();
        };
        let name = responder
            .expect(context(1))
            .and_then(|name| Name::parse(name.inner()?));
        let key = responder.expect(context(2)).and_then(Value::inner);
        let is_named = |one: &&Certificate| match (&name, &key) {
            (Ok(name), _) => name == one.subject(),
            (_, Ok(key)) => key_hash(Algorithm::SHA1, one).is_ok_and(|hash| hash == key.body),
            _ => false,
        };
        certificates.filter(is_named).collect()
    }

    /// Everything that it says of this certificate. Who signed it is not checked here.
    pub fn answers_about(&self, subject: &Certificate, issuer: &Certificate) -> Vec<Answer> {
        let Ok(data) = Data::parse(&self.der) else {
            return Vec::new();
        };
        let is_about = |answer: &&Value| matches!(names(**answer, subject, issuer), Ok(true));
        let malformed = |_| Answer {
            this_update: data.produced,
            claim: Claim::None,
            flaw: Some(Flaw::Malformed),
        };
        let read =
            |answer: &Value| read_answer(*answer, &data.extensions).unwrap_or_else(malformed);
        data.answers.iter().filter(is_about).map(read).collect()
    }
}

/// A `BasicOCSPResponse` as an `OCSPResponse`.
pub fn wrapped(basic: &[u8]) -> Vec<u8> {
    let bytes = build::sequence(&[&build::oid(oid::OCSP_BASIC), &build::octets(basic)]);
    build::sequence(&[&[ENUMERATED, 1, 0], &build::value(context(0), &[&bytes])])
}

/// Reads a `SingleResponse`, in a response with these extensions.
fn read_answer(answer: Value, of_response: &Extensions) -> Result<Answer> {
    let mut fields = answer.sequence()?;
    fields.any()?;
    let status = fields.any()?;
    let this_update = fields.any()?.time()?;
    let next_update = fields
        .optional(context(0))?
        .map(|time| time.inner()?.time())
        .transpose()?;
    let extensions = Extensions::parse(fields.explicit_list(context(1))?)?;
    let claim = match status.tag {
        tag if tag == primitive(0) => {
            // Section 4.4.4 puts it into the answer, and some responders into the response.
            let cutoff = extensions
                .get(oid::OCSP_ARCHIVE_CUTOFF)?
                .or(of_response.get(oid::OCSP_ARCHIVE_CUTOFF)?);
            Claim::NotRevoked {
                next_update,
                keeps_expired_from: cutoff.map(Value::time).transpose()?,
            }
        }
        tag if tag == context(1) => {
            let mut fields = status.fields();
            let date = fields.any()?.time()?;
            let reason = fields.optional(context(0))?.map(Value::inner).transpose()?;
            Claim::Revoked(crl::entry(date, reason, &extensions)?)
        }
        _ => Claim::None,
    };
    let unknown = [of_response, &extensions]
        .into_iter()
        .find_map(|list| list.unknown_critical(&UNDERSTOOD));
    let flaw =
        (unknown.map(|oid| Flaw::CriticalExtension(oid.into())))
            .or(matches!(claim, Claim::None).then_some(Flaw::UnknownCertificate));
    Ok(Answer {
        this_update,
        claim,
        flaw,
    })
}

/// Whether the `CertID` of a `SingleResponse` is that of this certificate.
fn names(answer: Value, subject: &Certificate, issuer: &Certificate) -> Result<bool> {
    let mut id = answer.sequence()?.any()?.sequence()?;
    let digest = id.any()?;
    let name = id.take(OCTETS)?.body;
    let key = id.take(OCTETS)?.body;
    if id.any()?.integer()? != subject.serial_number() {
        return Ok(false);
    }
    let digest = Algorithm::parse(digest)?;
    // The issuer's name may be encoded in one way in its own certificate, and in another here.
    let same_name =
        name == digest.of(&subject.issuer().der)? || name == digest.of(&issuer.subject().der)?;
    Ok(same_name && key == key_hash(digest, issuer)?)
}

fn key_hash(digest: Algorithm, certificate: &Certificate) -> Result<Vec<u8>> {
    let mut fields = Value::whole(certificate.public_key_info())?.fields();
    fields.any()?;
    digest.of(fields.any()?.bits()?)
}

/// An `OCSPRequest` that names the certificate by SHA-1, which every responder knows.
pub fn request(subject: &Certificate, issuer: &Certificate, nonce: &[u8]) -> Result<Vec<u8>> {
    use build::{octets, sequence};
    let id = sequence(&[
        &build::algorithm(oid::SHA1),
        &octets(&Algorithm::SHA1.of(&subject.issuer().der)?),
        &octets(&key_hash(Algorithm::SHA1, issuer)?),
        &subject.encoded_serial(),
    ]);
    let nonce = sequence(&[&build::oid(oid::OCSP_NONCE), &octets(&octets(nonce))]);
    let extensions = build::value(context(2), &[&sequence(&[&nonce])]);
    let requests = sequence(&[&sequence(&[&id])]);
    Ok(sequence(&[&sequence(&[&requests, &extensions])]))
}
