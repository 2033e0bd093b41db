//! What a signer's CAdES attributes mean, RFC 5126.

use crate::asn1::frame::Whole;
use crate::asn1::oid;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::asn1::stamp::StampInfo;
use crate::pki::digest::Algorithm;
use crate::report::Level;
use jiff::Timestamp;

/// The unsigned attributes that hold a time stamp.
pub const STAMPS: [&str; 3] = [oid::SIGNATURE_STAMP, oid::TYPE_1_STAMP, oid::TYPE_2_STAMP];

/// The highest level of which the signer has every attribute.
pub fn level(signer: &SignerInfo) -> Level {
    const LONG: [&str; 5] = [
        oid::CERTIFICATE_REFERENCES,
        oid::REVOCATION_REFERENCES,
        oid::CERTIFICATE_VALUES,
        oid::REVOCATION_VALUES,
        oid::TYPE_1_STAMP,
    ];
    match signer.unsigned.has(oid::SIGNATURE_STAMP) {
        true if LONG.iter().all(|one| signer.unsigned.has(one)) => Level::XLongType1,
        true => Level::T,
        false if names_its_certificate(signer) => Level::Bes,
        false => Level::Plain,
    }
}

/// Whether the signer has signed a reference to its certificate, RFC 5035.
pub fn names_its_certificate(signer: &SignerInfo) -> bool {
    signer.signed.has(oid::SIGNING_CERTIFICATE) || signer.signed.has(oid::SIGNING_CERTIFICATE_V2)
}

pub fn claimed_time(signer: &SignerInfo) -> Option<Timestamp> {
    signer
        .signed
        .values(oid::SIGNING_TIME)
        .find_map(|time| time.time().ok())
}

/// The bytes that the stamp in this unsigned attribute is over: sections 6.1.1, 6.3.5 and 6.3.6.
pub fn stamped_bytes(signer: &SignerInfo, stamp: &str) -> Vec<u8> {
    const ALL: [&str; 3] = [
        oid::SIGNATURE_STAMP,
        oid::CERTIFICATE_REFERENCES,
        oid::REVOCATION_REFERENCES,
    ];
    let (first, attributes) = match stamp {
        oid::TYPE_1_STAMP => (signer.signature, &ALL[..]),
        oid::TYPE_2_STAMP => (&[][..], &ALL[1..]),
        _ => (signer.signature, &[][..]),
    };
    let attributes = attributes.iter().flat_map(|oid| signer.unsigned.named(oid));
    let parts: Vec<_> = [first]
        .into_iter()
        .chain(attributes.map(|one| one.body))
        .collect();
    parts.concat()
}

/// The digest of a token's imprint, if the token can be read.
pub fn imprint_digest(token: &[u8]) -> Option<Algorithm> {
    Algorithm::parse(StampInfo::of(&Whole::read(token).ok()?).ok()?.digest).ok()
}

/// The digests of the content that the signers of a message use.
pub fn signers_digests(tail: &Tail) -> Vec<Algorithm> {
    let signers = tail.signers.iter().copied().flat_map(SignerInfo::parse);
    signers
        .flat_map(|signer| Algorithm::parse(signer.digest))
        .collect()
}

/// The digests of the content that the content stamps of a message use.
pub fn content_stamp_digests(tail: &Tail) -> Vec<Algorithm> {
    let mut digests = Vec::new();
    for signer in tail.signers.iter().copied().flat_map(SignerInfo::parse) {
        digests.extend(
            signer
                .signed
                .values(oid::CONTENT_STAMP)
                .filter_map(|token| imprint_digest(token.raw)),
        );
    }
    digests
}

/// Every digest of the content that checking a message needs.
pub fn needed_digests(tail: &Tail) -> Vec<Algorithm> {
    [signers_digests(tail), content_stamp_digests(tail)].concat()
}
