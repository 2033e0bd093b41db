//! Everything that is checked of one signer, in order.

use super::advice;
use super::attributes::{self, STAMPS};
use super::evidence::Evidence;
use super::integrity::{self, Content, Integrity};
use super::policy::Policy;
use super::stamps::{Existence, check_references, validate_stamp};
use super::standing::{check_key_period, validate_certificate};
use super::token::Stamped;
use crate::asn1::ber::Value;
use crate::asn1::oid;
use crate::asn1::signed::SignerInfo;
use crate::error::Result;
use crate::pki::certificate::{Certificate, Usage};
use crate::pki::clock::{self, is_clearly_after};
use crate::pki::digest::{Algorithm, Digests};
use crate::pki::path::PathFinder;
use crate::pki::revocation::checker::Checker;
use crate::pki::revocation::status::Moment;
use crate::report::{Finding, Level, Proof, SignerReport, StampRole};
use crate::verdict::Verdict;
use jiff::Timestamp;

/// Validates the signers and stamps of one document.
pub struct Validator<'a> {
    checker: Checker<'a>,
    signed_at: Option<Timestamp>,
    believes_claims: bool,
}

impl<'a> Validator<'a> {
    pub fn new(policy: &'a Policy, evidence: Evidence) -> Self {
        let mut known = evidence.certificates;
        known.extend(
            policy
                .certificates
                .iter()
                .chain(policy.trust.named_anchors())
                .cloned(),
        );
        let finder = PathFinder::new(&policy.trust, known);
        Self {
            checker: Checker::new(finder, &policy.sources, evidence.revocations, clock::now()),
            signed_at: policy.signed_at,
            believes_claims: policy.believes_claims,
        }
    }

    /// Validates one `SignerInfo`. `outer_proof` is a stamp over the whole of it, if its container
    /// has one.
    pub fn signer(
        &self,
        signer: Value,
        content: Content,
        outer_proof: Option<&Proof>,
    ) -> SignerReport {
        self.signer_claiming(signer, content, outer_proof, None)
    }

    /// The same, for a signer whose container states a time of signing, as a PDF does.
    pub fn signer_claiming(
        &self,
        signer: Value,
        content: Content,
        outer_proof: Option<&Proof>,
        claimed_time: Option<Timestamp>,
    ) -> SignerReport {
        let mut report = SignerReport {
            claimed_time,
            ..SignerReport::default()
        };
        let examined = SignerInfo::parse(signer)
            .and_then(|signer| self.examine(&signer, content, outer_proof, &mut report));
        report.findings.extend(
            examined
                .and(self.checker.finder.budget.check())
                .err()
                .map(Finding::from),
        );
        report
    }

    /// Validates a signer that is no `SignerInfo`, and whose signature has been checked already.
    pub fn checked_signer(
        &self,
        integrity: Integrity,
        level: Level,
        claimed_time: Option<Timestamp>,
    ) -> SignerReport {
        let mut report = SignerReport {
            claimed_time,
            level: Some(level),
            ..SignerReport::default()
        };
        record(integrity, &mut report);
        self.judge(None, &mut report);
        let budget = self.checker.finder.budget.check();
        report.findings.extend(budget.err().map(Finding::from));
        report
    }

    /// Every certificate at hand: the document's, and then the caller's.
    pub fn known(&self) -> &[Certificate] {
        &self.checker.finder.known
    }

    /// Validates a stamp over a whole document. `outer_proof` is a later stamp over that one.
    pub fn document_stamp(
        &self,
        token: &[u8],
        digests: &Digests,
        outer_proof: Option<&Proof>,
    ) -> std::result::Result<Proof, Finding> {
        validate_stamp(
            &self.checker,
            StampRole::Document,
            token,
            Stamped::Digests(digests),
            self.existence(outer_proof),
        )
    }

    fn examine(
        &self,
        signer: &SignerInfo,
        content: Content,
        outer_proof: Option<&Proof>,
        report: &mut SignerReport,
    ) -> Result<()> {
        record(integrity::check(signer, content, self.known()), report);
        report.level = Some(attributes::level(signer));
        report.claimed_time = attributes::claimed_time(signer).or(report.claimed_time);
        report
            .findings
            .extend(check_references(&self.checker, signer, report.certificate.as_ref()).err());
        let proof = self.earliest_proof(signer, outer_proof, &mut report.findings);
        for countersigner in signer.unsigned.values(oid::COUNTERSIGNATURE) {
            let digest =
                SignerInfo::parse(countersigner).and_then(|one| Algorithm::parse(one.digest));
            let content = Content {
                digests: &Digests::of(digest, signer.signature)?,
                content_type: None,
            };
            report
                .countersigners
                .push(self.signer(countersigner, content, outer_proof));
        }
        let Some(moment) = self.judge(proof, report) else {
            return Ok(());
        };
        report
            .findings
            .extend(self.check_content_stamps(signer, content, outer_proof, moment));
        report.findings.extend(
            (Algorithm::parse(signer.digest)? == Algorithm::SHA1).then_some(Finding::WeakDigest),
        );
        Ok(())
    }

    /// Judges the certificate of an intact signature, in whatever format that is, and gives the
    /// time for which it was judged.
    fn judge(&self, proof: Option<Proof>, report: &mut SignerReport) -> Option<Moment> {
        let certificate = report
            .certificate
            .clone()
            .filter(|_| report.intact == Some(true))?;
        let known_time = proof
            .as_ref()
            .map(|proof| proof.at_latest)
            .or(self.signed_at)
            .or_else(|| self.believed_claim(report));
        let moment = known_time.map_or(Moment::unproven(self.checker.now), Moment::proven);
        report.proof = proof;
        report.judged_at = Some(moment.time);
        report.findings.extend(check_purpose(&certificate));
        let standing = validate_certificate(&self.checker, &certificate, moment);
        report.path = standing.links;
        report.root = standing.root;
        report.findings.extend(standing.findings);
        report
            .findings
            .extend(check_key_period(&certificate, moment));
        let notes = advice::on_issuer(&self.checker.finder, &report.findings);
        report.findings.extend(notes);
        report
            .findings
            .extend(advice::on_expiry(report).filter(|_| known_time.is_none()));
        Some(moment)
    }

    /// The time that the signer claims, if the caller takes that word. The report is told so.
    fn believed_claim(&self, report: &mut SignerReport) -> Option<Timestamp> {
        if !self.believes_claims {
            return None;
        }
        let claimed = report
            .claimed_time
            .filter(|time| !is_clearly_after(*time, self.checker.now));
        report
            .findings
            .push(claimed.map_or(Finding::NoClaim, Finding::JudgedAtClaim));
        claimed
    }

    fn existence(&self, outer_proof: Option<&Proof>) -> Existence {
        Existence {
            proven: outer_proof.map(|proof| proof.at_latest),
            vouched: self.signed_at,
        }
    }

    /// The earliest time at which a stamp proves that the signature existed.
    fn earliest_proof(
        &self,
        signer: &SignerInfo,
        outer_proof: Option<&Proof>,
        findings: &mut Vec<Finding>,
    ) -> Option<Proof> {
        let mut proofs = Vec::new();
        for attribute in STAMPS.into_iter().filter(|one| signer.unsigned.has(one)) {
            let stamped = attributes::stamped_bytes(signer, attribute);
            let role = if attribute == oid::SIGNATURE_STAMP {
                StampRole::Signature
            } else {
                StampRole::References
            };
            for token in signer.unsigned.values(attribute) {
                if !self.checker.finder.budget.signature_check(stamped.len()) {
                    break;
                }
                match validate_stamp(
                    &self.checker,
                    role,
                    token.raw,
                    Stamped::Bytes(&stamped),
                    self.existence(outer_proof),
                ) {
                    // A stamp of type 2 covers the references, and not the signature.
                    Ok(proof) => proofs.extend((attribute != oid::TYPE_2_STAMP).then_some(proof)),
                    Err(finding) => findings.push(finding),
                }
            }
        }
        findings.extend(
            oid::ARCHIVE_STAMPS
                .iter()
                .any(|one| signer.unsigned.has(one))
                .then_some(Finding::ArchiveStamp),
        );
        proofs
            .into_iter()
            .chain(outer_proof.cloned())
            .min_by_key(|proof| proof.at_latest)
    }

    /// A stamp over the content is signed, so the signature was made after it: RFC 5126 section 5.11.4.
    fn check_content_stamps(
        &self,
        signer: &SignerInfo,
        content: Content,
        outer_proof: Option<&Proof>,
        moment: Moment,
    ) -> Vec<Finding> {
        let check = |token: Value| {
            let stamped = Stamped::Digests(content.digests);
            match validate_stamp(
                &self.checker,
                StampRole::Content,
                token.raw,
                stamped,
                self.existence(outer_proof),
            ) {
                Ok(proof) => is_clearly_after(proof.time, moment.time)
                    .then_some(Finding::ContentStampedLater(proof.time)),
                Err(finding) => Some(finding),
            }
        };
        signer
            .signed
            .values(oid::CONTENT_STAMP)
            .filter_map(check)
            .collect()
    }
}

fn record(integrity: Integrity, report: &mut SignerReport) {
    report.certificate = integrity.certificate;
    report.intact = match integrity.fault.as_ref().map(Finding::verdict) {
        None => Some(true),
        Some(Verdict::Invalid) => Some(false),
        Some(_) => None,
    };
    report.findings.extend(integrity.fault);
}

/// Checks that a certificate is one for signing documents. Qualified certificates often have
/// `clientAuth` as their only purpose, so only a web server's is refused by its purposes.
fn check_purpose(certificate: &Certificate) -> Option<Finding> {
    let purposes = certificate.purposes();
    let is_for_tls =
        |purpose: &String| [oid::SERVER_AUTH, oid::CLIENT_AUTH].contains(&purpose.as_str());
    let is_web_server = purposes.iter().any(|purpose| purpose == oid::SERVER_AUTH)
        && purposes.iter().all(is_for_tls);
    match certificate.allows(Usage::Signing) {
        true => is_web_server.then_some(Finding::WebServerCertificate),
        false => Some(Finding::KeyUsage),
    }
}
