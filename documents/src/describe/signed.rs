//! Describes signatures and time stamps. Nothing is checked.

use crate::ades::attributes::level;
use crate::ades::evidence::Evidence;
use crate::asn1::ber::{Fields, Value};
use crate::asn1::frame::Whole;
use crate::asn1::name::Name;
use crate::asn1::oid;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::asn1::stamp::StampInfo;
use crate::container::input::Input;
use crate::container::pdf::{self, Fault};
use crate::error::Result;
use crate::pki::certificate::Certificate;
use crate::pki::digest::Algorithm;
use crate::report::Level;
use jiff::Timestamp;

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
    /// The CAdES level that its attributes claim.
    pub level: Level,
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
    /// Its signatures and document stamps in the order of the file, or what is wrong with each.
    pub signatures: Vec<std::result::Result<PdfSignatureSummary, Fault>>,
}

/// One signature in a PDF.
#[derive(Debug)]
#[non_exhaustive]
pub struct PdfSignatureSummary {
    /// How many of the file's first bytes it is over.
    pub covered: u64,
    /// Its message.
    pub signed: SignedSummary,
}

impl SignedSummary {
    /// Takes the fields that follow the content.
    pub(super) fn of(tail: &[u8]) -> Result<Self> {
        let tail = Tail::parse(tail)?;
        // This also refuses countersignatures that are nested too deep.
        let Evidence {
            certificates,
            revocations,
        } = Evidence::of(&tail)?;
        let signers = tail
            .signers
            .iter()
            .map(|one| SignerSummary::of(*one, &certificates));
        Ok(Self {
            signers: signers.collect::<Result<_>>()?,
            crl_issuers: revocations
                .crls
                .iter()
                .map(|crl| crl.issuer().clone())
                .collect(),
            certificates,
        })
    }
}

impl SignerSummary {
    fn of(value: Value, certificates: &[Certificate]) -> Result<Self> {
        let info = SignerInfo::parse(value)?;
        let stamp = |token: Value| Ok(StampInfo::of(&Whole::read(token.raw)?)?.time);
        let countersigner = |one| Self::of(one, certificates);
        Ok(Self {
            identifier: info.id.to_string(),
            certificate: certificates
                .iter()
                .find(|one| one.is_named(info.id))
                .cloned(),
            digest: digest_name(info.digest),
            level: level(&info),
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
        let pdf = pdf::read(input.random_access()?)?;
        let describe = |signature: &pdf::Signature| {
            let signed = signature.signed.as_ref().map_err(|fault| *fault)?;
            let message = Fields::new(&signed.contents)
                .any()
                .and_then(|value| Whole::read(value.raw));
            let summary = message.and_then(|message| SignedSummary::of(&message.tail));
            Ok(PdfSignatureSummary {
                covered: signed.ranges[1].end,
                signed: summary.map_err(|_| Fault::Damaged)?,
            })
        };
        Ok(Self {
            size: input.size()?.unwrap_or_default(),
            signatures: pdf.signatures.iter().map(describe).collect(),
        })
    }
}

fn digest_name(identifier: Value) -> String {
    Algorithm::parse(identifier).map_or_else(|cause| cause.to_string(), |digest| digest.to_string())
}
