//! The certificates, CRLs and OCSP responses that a message carries, at any depth.
//!
//! What does not parse is passed over here. The check of the signer that holds it reports that.

use super::attributes::STAMPS;
use crate::asn1::ber::{MAX_ITEMS, SEQUENCE, Value, context};
use crate::asn1::frame::Whole;
use crate::asn1::oid;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::error::{Limit, Result};
use crate::pki::certificate::Certificate;
use crate::pki::revocation::checker::Enclosed;
use crate::pki::revocation::crl::Crl;
use crate::pki::revocation::ocsp::Response;
use crate::pki::trust::Trust;

/// The most signatures in a message, counting countersignatures and time stamps.
const MAX_SIGNERS: usize = 128;
/// The most countersignatures and stamps inside one another.
const MAX_DEPTH: usize = 8;
/// The most CRLs and OCSP responses in a message.
const MAX_REVOCATIONS: usize = 256;

/// The validation data of one or more messages, with nothing twice.
#[derive(Default)]
pub struct Evidence {
    pub certificates: Vec<Certificate>,
    pub revocations: Enclosed,
}

impl Evidence {
    /// The evidence in one message. A message past the limits is refused, before anything is checked.
    pub fn of(tail: &Tail) -> Result<Self> {
        let mut evidence = Self::default();
        evidence.add_message(tail, None).map(|()| evidence)
    }

    /// Adds the evidence in a message. `trust` knows the certificates of earlier messages.
    pub fn add_message(&mut self, tail: &Tail, trust: Option<&Trust>) -> Result<()> {
        Walk {
            found: self,
            trust,
            signers: 0,
            certificates: 0,
            revocations: 0,
        }
        .message(tail, 0)
    }

    pub fn add_certificate(&mut self, der: &[u8], trust: Option<&Trust>) {
        let parsed = trust.map_or_else(|| Certificate::from_der(der), |trust| trust.parse(der));
        self.certificates
            .extend(parsed.ok().filter(|one| !self.certificates.contains(one)));
    }

    pub fn add_crl(&mut self, der: &[u8]) {
        if self.revocations.crls.iter().all(|one| one.der() != der) {
            self.revocations.crls.extend(Crl::from_der(der));
        }
    }

    pub fn add_response(&mut self, response: Response) {
        if self
            .revocations
            .responses
            .iter()
            .all(|one| one.der() != response.der())
        {
            self.revocations.responses.push(response);
        }
    }
}

/// The CRLs and the OCSP responses in a `RevocationValues` (RFC 5126 section 6.3.4), or in Adobe's
/// `RevocationInfoArchival`, which has the same shape.
pub fn revocation_values(value: Value<'_>) -> Result<[Vec<Value<'_>>; 2]> {
    let mut fields = value.sequence()?;
    Ok([
        fields.explicit_list(context(0))?,
        fields.explicit_list(context(1))?,
    ])
}

/// One pass over a message, which counts what it meets.
struct Walk<'a> {
    found: &'a mut Evidence,
    trust: Option<&'a Trust>,
    signers: usize,
    certificates: usize,
    revocations: usize,
}

fn count(counter: &mut usize, most: usize, limit: fn(usize) -> Limit) -> Result<()> {
    *counter += 1;
    match *counter <= most {
        true => Ok(()),
        false => Err(limit(most).into()),
    }
}

impl Walk<'_> {
    fn message(&mut self, tail: &Tail, depth: usize) -> Result<()> {
        for certificate in &tail.certificates {
            self.certificate(certificate.raw)?;
        }
        for item in &tail.revocations {
            let mut other = item.fields();
            if item.tag == SEQUENCE {
                self.crl(item.raw)?;
            } else if other
                .any()
                .and_then(Value::oid)
                .is_ok_and(|kind| kind == oid::OCSP_RESPONSE)
            {
                self.response(other.any().map_or(&[], |one| one.raw))?;
            }
        }
        (tail.signers.iter()).try_for_each(|signer| self.signer(*signer, depth))
    }

    fn signer(&mut self, signer: Value, depth: usize) -> Result<()> {
        count(&mut self.signers, MAX_SIGNERS, Limit::Signatures)?;
        if depth > MAX_DEPTH {
            return Err(Limit::SignatureNesting(MAX_DEPTH).into());
        }
        let Ok(SignerInfo {
            signed, unsigned, ..
        }) = SignerInfo::parse(signer)
        else {
            return Ok(());
        };
        let certificates = unsigned
            .values(oid::CERTIFICATE_VALUES)
            .flat_map(Value::items);
        (certificates.flatten()).try_for_each(|one| self.certificate(one.raw))?;
        let values = unsigned
            .values(oid::REVOCATION_VALUES)
            .chain(signed.values(oid::ADOBE_REVOCATION_DATA));
        for [crls, responses] in values.flat_map(revocation_values) {
            crls.iter().try_for_each(|one| self.crl(one.raw))?;
            responses
                .iter()
                .try_for_each(|one| self.response(one.raw))?;
        }
        let tokens = STAMPS.iter().flat_map(|stamp| unsigned.values(stamp));
        for token in tokens
            .chain(signed.values(oid::CONTENT_STAMP))
            .flat_map(|token| Whole::read(token.raw))
        {
            if let Ok(tail) = Tail::parse(&token.tail) {
                self.message(&tail, depth + 1)?;
            }
        }
        (unsigned.values(oid::COUNTERSIGNATURE)).try_for_each(|one| self.signer(one, depth + 1))
    }

    fn certificate(&mut self, der: &[u8]) -> Result<()> {
        count(&mut self.certificates, MAX_ITEMS, Limit::Certificates)?;
        self.found.add_certificate(der, self.trust);
        Ok(())
    }

    fn crl(&mut self, der: &[u8]) -> Result<()> {
        count(
            &mut self.revocations,
            MAX_REVOCATIONS,
            Limit::RevocationData,
        )?;
        self.found.add_crl(der);
        Ok(())
    }

    fn response(&mut self, der: &[u8]) -> Result<()> {
        count(
            &mut self.revocations,
            MAX_REVOCATIONS,
            Limit::RevocationData,
        )?;
        if let Ok(response) = Response::from_either(der) {
            response
                .certificates()
                .into_iter()
                .try_for_each(|der| self.certificate(der))?;
            self.found.add_response(response);
        }
        Ok(())
    }
}
