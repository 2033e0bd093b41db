//! Who may sign evidence about a certificate: its issuer, another key of that CA, or a responder.

use super::{Checker, Question, Reach};
use crate::asn1::oid;
use crate::pki::certificate::{Certificate, Usage};
use crate::pki::revocation::crl::Crl;
use crate::pki::revocation::ocsp::Response;
use crate::pki::revocation::status::{Flaw, Moment, Revocation};
use crate::pki::signature::verify_structure;
use jiff::Timestamp;
use openssl::x509::X509VerifyResult;

/// The most responders and CRL keys that may be under examination inside one another.
const MAX_NESTING: usize = 4;

/// The outcome of checking who signed some evidence. If that was a key other than the issuer's, the
/// value is when its path ends or it was retired, since it speaks for no later time.
pub type SignerCheck = Result<Option<Timestamp>, Flaw>;

impl Checker<'_> {
    /// RFC 5280 section 6.3.3, steps (f) and (g): a CRL is signed with the key that signed the
    /// certificate, or with another key of the CRL's issuer under the same trust anchor.
    pub(super) fn check_crl_signer(&self, crl: &Crl, question: Question) -> SignerCheck {
        let finder = &self.finder;
        let has_signed = |signer: &Certificate| {
            signer.subject() == crl.issuer()
                && signer.allows(Usage::CrlSigning)
                && finder.budget.signature_check(crl.der().len())
                && crl.is_signed_by(signer, &finder.known)
        };
        if has_signed(question.issuer) {
            return Ok(None);
        }
        let is_named = |signer: &&Certificate| {
            let identifiers = crl.authority_key_identifier().zip(signer.key_identifier());
            *signer != question.issuer && identifiers.is_none_or(|(named, own)| named == own)
        };
        let anchors = finder.trust.anchors_called(crl.issuer(), question.subject);
        let mut result = Err(Flaw::NotSignedByIssuer);
        for signer in anchors
            .iter()
            .chain(&finder.known)
            .filter(is_named)
            .filter(|one| has_signed(one))
        {
            match self.examine(signer, question, || {
                self.check_crl_key(signer, crl.this_update(), question)
            }) {
                Err(Flaw::NotSignedByIssuer) => {}
                Err(flaw) => result = Err(flaw),
                sound => return sound,
            }
        }
        result
    }

    /// Checks that a separate CRL key has a path to the anchor, and no revocation on that path.
    /// Gives the time at which the path ends.
    fn check_crl_key(
        &self,
        signer: &Certificate,
        issued: Timestamp,
        question: Question,
    ) -> Result<Timestamp, Flaw> {
        let moment = Moment::unproven(question.moment.time).allowing_retirement_after(issued);
        // A root's next key is the same anchor, if the user trusts that too. The anchor may also be
        // an intermediate CA whose root is trusted as well.
        let is_anchor = |one: &Certificate| {
            one.subject() == question.anchor.subject() && self.finder.trust.is_anchor(one)
        };
        let mut result = Err(Flaw::NotSignedByIssuer);
        for path in self.finder.paths(signer, issued) {
            let is_in_time = path.is_valid_at(issued) || path.is_valid_at(question.moment.time);
            // A CA can issue a certificate in its own issuer's name, and must not answer for itself by that.
            let is_under_subject = path.certificates[1..]
                .iter()
                .any(|one| has_same_key(one, question.subject));
            if !path.is_trusted()
                || !is_in_time
                || is_under_subject
                || !path.certificates.iter().any(is_anchor)
            {
                continue;
            }
            let check_link = |end: Timestamp, link: &[Certificate]| {
                let link = Question {
                    subject: &link[0],
                    issuer: &link[1],
                    anchor: path.top(),
                    moment,
                    ..question
                };
                match self.status(link) {
                    Revocation::Revoked { .. } => Err(Flaw::SignerRevoked),
                    Revocation::Unchecked { .. } if self.sources.required => {
                        Err(Flaw::SignerUnchecked)
                    }
                    Revocation::RevokedLater { since, .. } => Ok(end.min(since)),
                    _ => Ok(end),
                }
            };
            let end = path
                .certificates
                .iter()
                .map(Certificate::not_after)
                .fold(Timestamp::MAX, Timestamp::min);
            result = path.certificates.windows(2).try_fold(end, check_link);
            if result.is_ok() {
                break;
            }
        }
        result
    }

    /// RFC 6960 section 4.2.2.2: a response is signed by the certificate's issuer, or by a
    /// responder that the issuer has certified for that and has not revoked.
    pub(super) fn check_responder(&self, response: &Response, question: Question) -> SignerCheck {
        let finder = &self.finder;
        let issuer = question.issuer;
        let carried: Vec<_> = response
            .certificates()
            .into_iter()
            .flat_map(|der| finder.trust.parse(der))
            .collect();
        let is_delegate = |one: &Certificate| {
            one.purposes()
                .iter()
                .any(|purpose| purpose == oid::OCSP_SIGNING)
                && one.allows(Usage::Signing)
                && one.lapse(response.produced).is_none()
                && finder.is_issued_by(one, issuer)
                && matches!(
                    finder.trust.judge(&[one.clone(), issuer.clone()]),
                    Ok(X509VerifyResult::OK)
                )
        };
        let has_signed = |one: &Certificate| {
            finder.budget.signature_check(response.der().len())
                && matches!(
                    verify_structure(response.der(), one, &finder.known),
                    Ok(true)
                )
        };
        let candidates =
            response.named_responders([issuer].into_iter().chain(&carried).chain(&finder.known));
        let is_entitled =
            |one: &&Certificate| (*one == issuer || is_delegate(one)) && has_signed(one);
        let responder = candidates
            .into_iter()
            .find(is_entitled)
            .ok_or(Flaw::NotSignedByIssuer)?;
        if responder == issuer {
            return Ok(None);
        }
        let is_exempt = responder.extensions().bytes(oid::OCSP_NO_CHECK).is_some();
        let reach = if is_exempt || question.reach == Reach::Offline {
            Reach::Offline
        } else {
            Reach::CrlsOnly
        };
        let moment = Moment::unproven(question.moment.time);
        self.examine(responder, question, || {
            match self.status(Question {
                subject: responder,
                moment,
                reach,
                ..question
            }) {
                Revocation::Revoked { .. } => Err(Flaw::SignerRevoked),
                _ => Ok(responder.not_after()),
            }
        })
    }

    /// Runs the check of a responder or a CRL key, unless that very check is under way.
    fn examine(
        &self,
        signer: &Certificate,
        question: Question,
        check: impl FnOnce() -> Result<Timestamp, Flaw>,
    ) -> SignerCheck {
        // Within its own examination a key answers for itself, and for nothing else on its path.
        // Outside it, no key answers for itself.
        match (
            self.examining.borrow().contains(signer),
            has_same_key(signer, question.subject),
        ) {
            (true, true) => return Ok(Some(signer.not_after())),
            (false, false) => {}
            _ => return Err(Flaw::NotSignedByIssuer),
        }
        if self.examining.borrow().len() == MAX_NESTING {
            return Err(Flaw::SignerUnchecked);
        }
        self.examining.borrow_mut().push(signer.clone());
        let result = check();
        self.examining.borrow_mut().pop();
        result.map(Some)
    }
}

fn has_same_key(one: &Certificate, other: &Certificate) -> bool {
    one.public_key_info() == other.public_key_info()
}
