//! Whether a time-stamp token is right in itself, RFC 3161, whether or not its authority is trusted.

use super::attributes::names_its_certificate;
use super::integrity::{self, Content};
use crate::asn1::extension::GeneralName;
use crate::asn1::frame::Whole;
use crate::asn1::oid;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::asn1::stamp::StampInfo;
use crate::error::{Error, Malformed, Mismatch};
use crate::pki::certificate::{Certificate, Usage};
use crate::pki::clock::is_clearly_after;
use crate::pki::digest::{Algorithm, Digests};
use crate::report::{Finding, Proof};
use jiff::Timestamp;

/// What a token must be over.
#[derive(Clone, Copy)]
pub enum Stamped<'a> {
    Bytes(&'a [u8]),
    /// Content that has been hashed already.
    Digests(&'a Digests),
}

/// A token that has passed [`check`].
pub struct Token<'a> {
    /// What the token would prove, if its authority were trusted.
    pub proof: Proof,
    pub nonce: Option<&'a [u8]>,
    pub signer: SignerInfo<'a>,
}

/// Checks that a token is over these bytes, and is signed under a certificate for stamps alone.
pub fn check<'a>(
    token: &'a Whole,
    stamped: Stamped,
    known: &[Certificate],
    now: Timestamp,
) -> Result<Token<'a>, Finding> {
    let info = StampInfo::of(token)?;
    let imprint_digest = Algorithm::parse(info.digest)?;
    let imprint = match stamped {
        Stamped::Bytes(bytes) => imprint_digest.of(bytes)?,
        Stamped::Digests(digests) => digests
            .get(imprint_digest)
            .ok_or(Error::DigestNotAtHand(imprint_digest.to_string()))?
            .to_vec(),
    };
    if imprint != info.imprint {
        return Err(Mismatch::Imprint.into());
    }
    let [signer] = Tail::parse(&token.tail)?.signers[..] else {
        return Err(Mismatch::StampSigners.into());
    };
    let signer = SignerInfo::parse(signer)?;
    let digest = Algorithm::parse(signer.digest)?;
    let content = Content {
        digests: &Digests::of([digest], &token.content)?,
        content_type: Some(oid::STAMP_INFO),
    };
    let checked = integrity::check(&signer, content, known);
    checked.fault.map_or(Ok(()), Err)?;
    let authority = checked
        .certificate
        .ok_or(Error::from(Malformed::TimeStamp))?;
    // Section 2.3.
    if authority.purposes() != [oid::TIME_STAMPING] || !authority.allows(Usage::Signing) {
        return Err(Finding::NotAnAuthority);
    }
    // Section 2.4.2.
    if !names_its_certificate(&signer)
        || info
            .authority
            .is_some_and(|name| !is_name_of(&name, &authority))
    {
        return Err(Finding::AuthorityNotNamed);
    }
    if let Some(oid) = info.extensions.unknown_critical(&[]) {
        return Err(Finding::CriticalExtension(oid.into()));
    }
    if is_clearly_after(info.time, now) {
        return Err(Finding::FutureStamp(info.time));
    }
    if [imprint_digest, digest].contains(&Algorithm::SHA1) {
        return Err(Finding::WeakDigest);
    }
    let at_latest = info
        .time
        .checked_add(info.accuracy)
        .unwrap_or(Timestamp::MAX)
        .min(now.max(info.time));
    Ok(Token {
        proof: Proof {
            time: info.time,
            at_latest,
            authority,
        },
        nonce: info.nonce,
        signer,
    })
}

/// Whether this is the subject of the certificate, or one of its alternative names.
fn is_name_of(name: &GeneralName, certificate: &Certificate) -> bool {
    let others = certificate
        .extensions()
        .items(oid::SUBJECT_ALT_NAME)
        .unwrap_or_default();
    name.is(certificate.subject())
        || others
            .into_iter()
            .flat_map(GeneralName::parse)
            .any(|other| other == *name)
}
