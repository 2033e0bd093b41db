//! Describes signatures and time stamps. Nothing is checked.

use crate::asn1::ber::Value;
use crate::asn1::frame::Whole;
use crate::asn1::name::Name;
use crate::asn1::oid;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::asn1::stamp::StampInfo;
use crate::container::input::Input;
use crate::error::{Limit, Result};
use crate::pki::certificate::Certificate;
use crate::pki::digest::Algorithm;
use jiff::Timestamp;

/// The most countersignatures inside one another.
const MAX_NESTING: usize = 8;

/// What SignedData carries beside its content.
#[derive(Debug)]
#[non_exhaustive]
pub struct SignedSummary {
    /// Its certificates.
    pub certificates: Vec<Certificate>,
    /// The issuer of each of its CRLs.
    pub crl_issuers: Vec<Name>,
    /// Its signers.
    pub signers: Vec<SignerSummary>,
}

/// What a signer says of itself.
#[derive(Debug)]
#[non_exhaustive]
pub struct SignerSummary {
    /// How the message names the signer's certificate.
    pub identifier: String,
    /// That certificate, if the message has it.
    pub certificate: Option<Certificate>,
    /// The digest's name, or why it is not understood.
    pub digest: String,
    /// The time by the signer's own clock.
    pub claimed_time: Option<Timestamp>,
    /// The times in its stamps.
    pub stamps: Vec<Timestamp>,
    /// Those who have signed its signature.
    pub countersigners: Vec<SignerSummary>,
}

/// What a time stamp states.
#[derive(Debug)]
#[non_exhaustive]
pub struct StampSummary {
    /// The time.
    pub time: Timestamp,
    /// The name of the imprint's digest, or why it is not understood.
    pub digest: String,
    /// The digest of what was stamped.
    pub imprint: Vec<u8>,
    /// The authority's signature.
    pub signed: SignedSummary,
}

/// A PDF.
#[derive(Debug)]
#[non_exhaustive]
pub struct PdfSummary {
    /// Bytes in the file.
    pub size: u64,
}

impl SignedSummary {
    /// Takes the fields that follow the content.
    pub(super) fn of(tail: &[u8]) -> Result<Self> {
        let tail = Tail::parse(tail)?;
        let certificates: Vec<_> = tail
            .certificates
            .iter()
            .flat_map(|one| Certificate::from_der(one.raw))
            .collect();
        let signers = tail
            .signers
            .iter()
            .map(|one| SignerSummary::of(*one, &certificates, 0));
        Ok(Self {
            signers: signers.collect::<Result<_>>()?,
            crl_issuers: tail
                .revocations
                .iter()
                .flat_map(|crl| crl_issuer(*crl))
                .collect(),
            certificates,
        })
    }
}

fn crl_issuer(crl: Value) -> Result<Name> {
    let mut fields = crl.sequence()?.any()?.sequence()?;
    fields.optional(crate::asn1::ber::INTEGER)?;
    fields.algorithm()?;
    Name::parse(fields.any()?)
}

impl SignerSummary {
    fn of(value: Value, certificates: &[Certificate], depth: usize) -> Result<Self> {
        if depth > MAX_NESTING {
            return Err(Limit::SignatureNesting(MAX_NESTING).into());
        }
        let info = SignerInfo::parse(value)?;
        let stamp = |token: Value| Ok(StampInfo::of(&Whole::read(token.raw)?)?.time);
        let countersigner = |one| Self::of(one, certificates, depth + 1);
        Ok(Self {
            identifier: info.id.to_string(),
            certificate: certificates
                .iter()
                .find(|one| one.is_named(info.id))
                .cloned(),
            digest: digest_name(info.digest),
            claimed_time: info
                .signed
                .values(oid::SIGNING_TIME)
                .find_map(|time| time.time().ok()),
            stamps: info
                .unsigned
                .values(oid::SIGNATURE_STAMP)
                .map(stamp)
                .collect::<Result<_>>()?,
            countersigners: info
                .unsigned
                .values(oid::COUNTERSIGNATURE)
                .map(countersigner)
                .collect::<Result<_>>()?,
        })
    }
}

impl StampSummary {
    pub(super) fn of(token: &Whole) -> Result<Self> {
        let info = StampInfo::of(token)?;
        Ok(Self {
            time: info.time,
            digest: digest_name(info.digest),
            imprint: info.imprint.to_vec(),
            signed: SignedSummary::of(&token.tail)?,
        })
    }
}

impl PdfSummary {
    pub(super) fn of(input: &mut Input) -> Result<Self> {
        input.make_rereadable()?;
        Ok(Self {
            size: input.size()?.unwrap_or_default(),
        })
    }
}

fn digest_name(identifier: Value) -> String {
    Algorithm::parse(identifier).map_or_else(|cause| cause.to_string(), |digest| digest.to_string())
}
