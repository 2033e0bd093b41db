//! Gathers what CRLs and OCSP responses say of a certificate, and checks who says it.

mod online;
mod signers;

use super::crl::Crl;
use super::dossier::{Dossier, JudgedCrl};
use super::fetch::Fetcher;
use super::ocsp::Response;
use super::status::{ALL_REASONS, Claim, Flaw, Moment, Origin, Revocation, Source, Statement};
use super::weigh::weigh;
use crate::pki::certificate::Certificate;
use crate::pki::clock::is_clearly_after;
use crate::pki::path::PathFinder;
use jiff::Timestamp;
use std::cell::RefCell;

/// The sources of evidence that the user chose, which hold for every message.
#[derive(Default)]
pub struct Sources {
    pub crls: Vec<Crl>,
    pub fetcher: Option<Fetcher>,
    /// Whether every certificate below the trust anchor must be shown to be good.
    pub required: bool,
}

/// The evidence that came with a message.
#[derive(Default)]
pub struct Enclosed {
    pub crls: Vec<Crl>,
    pub responses: Vec<Response>,
}

/// Which of a certificate's addresses may be followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// None, since no trusted root vouches for them, and anyone can write a certificate.
    Offline,
    /// Those of CRLs. A responder is not asked about itself.
    CrlsOnly,
    All,
}

/// One link of a path, and the time for which it is judged.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub subject: &'a Certificate,
    /// The certificate whose key signed the subject.
    pub issuer: &'a Certificate,
    /// The top of the path.
    pub anchor: &'a Certificate,
    pub moment: Moment,
    pub reach: Reach,
}

/// Answers questions about the certificates of one message.
pub struct Checker<'a> {
    pub finder: PathFinder<'a>,
    pub sources: &'a Sources,
    pub now: Timestamp,
    pub enclosed: Enclosed,
    /// The responders and CRL keys whose own standing is being examined. What one of them says of
    /// itself is believed meanwhile: a CRL key's certificate may be covered only by its own CRL.
    examining: RefCell<Vec<Certificate>>,
}

impl<'a> Checker<'a> {
    pub fn new(
        finder: PathFinder<'a>,
        sources: &'a Sources,
        enclosed: Enclosed,
        now: Timestamp,
    ) -> Self {
        Self {
            finder,
            sources,
            now,
            enclosed,
            examining: RefCell::default(),
        }
    }

    /// Whether the user gave a CRL that could list this certificate.
    pub fn was_given_crl_for(&self, subject: &Certificate) -> bool {
        self.sources
            .crls
            .iter()
            .any(|crl| crl.issuer() == subject.issuer())
    }

    pub fn status(&self, question: Question) -> Revocation {
        let mut dossier = Dossier::new(question.subject);
        if self.finder.budget.step() {
            for (crls, origin) in [
                (&self.enclosed.crls, Origin::Enclosed),
                (&self.sources.crls, Origin::User),
            ] {
                crls.iter()
                    .for_each(|crl| _ = self.add_crl(&mut dossier, crl, origin, question));
            }
            for response in &self.enclosed.responses {
                self.add_response(&mut dossier, response, Origin::Enclosed, question);
            }
        }
        let statements = dossier.statements(question.subject);
        let offline = weigh(&statements, question.subject, question.moment);
        let is_hold =
            |one: &Statement| matches!(one.claim, Claim::Revoked(entry) if entry.is_hold());
        let is_final =
            matches!(offline, Revocation::Revoked { .. }) && !statements.iter().any(is_hold);
        let Some(fetcher) = self
            .sources
            .fetcher
            .as_ref()
            .filter(|_| !is_final && question.reach != Reach::Offline)
        else {
            return offline;
        };
        // Evidence from before the moment may be from before a revocation too, so only later
        // evidence can stand in for an issuer that gives no answer.
        let can_stand_in = question.moment.is_proven
            && match offline {
                Revocation::Good { as_of, .. } => as_of >= question.moment.time,
                ref other => matches!(other, Revocation::RevokedLater { .. }),
            };
        match self.ask_online(fetcher, dossier, question) {
            Revocation::Unchecked { .. } if can_stand_in => offline,
            online => online,
        }
    }

    /// Adds a CRL to the dossier if it is of the certificate's issuer or of a CRL issuer that the
    /// certificate names, and says whether it is.
    fn add_crl(
        &self,
        dossier: &mut Dossier,
        crl: &Crl,
        origin: Origin,
        question: Question,
    ) -> bool {
        if !dossier
            .points
            .iter()
            .any(|point| point.is_served_by(crl.issuer(), question.subject))
        {
            return false;
        }
        let signer = self.check_crl_signer(crl, question);
        let unknown = || {
            Some(Flaw::CriticalExtension(
                crl.unknown_critical_extension()?.into(),
            ))
        };
        let flaw = (signer.clone().err().or_else(unknown)).or(is_clearly_after(
            crl.this_update(),
            self.now,
        )
        .then_some(Flaw::Future));
        dossier.crls.push(JudgedCrl {
            crl: crl.clone(),
            origin,
            signer_end: signer.ok().flatten(),
            flaw,
        });
        true
    }

    /// Adds to the dossier what a response says of the certificate, and says whether it says anything.
    fn add_response(
        &self,
        dossier: &mut Dossier,
        response: &Response,
        origin: Origin,
        question: Question,
    ) -> bool {
        let budget = &self.finder.budget;
        if budget.hashing(response.der().len()).is_err() {
            return false;
        }
        let answers = response.answers_about(question.subject, question.issuer);
        if answers.is_empty() {
            return false;
        }
        let signer = self.check_responder(response, question);
        for answer in answers.into_iter().take_while(|_| budget.step()) {
            let is_future = is_clearly_after(response.produced, self.now)
                || is_clearly_after(answer.this_update, response.produced.min(self.now));
            dossier.answers.push(Statement {
                source: Source::Ocsp,
                origin,
                issued: answer.this_update,
                number: None,
                reasons: ALL_REASONS,
                signer_end: signer.clone().ok().flatten(),
                claim: answer.claim,
                flaw: (signer.clone().err().or(answer.flaw)).or(is_future.then_some(Flaw::Future)),
            });
        }
        true
    }
}
