//! Gathers what CRLs and OCSP responses say of a certificate, and checks who says it.

use super::crl::Crl;
use super::dossier::{Dossier, JudgedCrl};
use super::fetch::Fetcher;
use super::ocsp::Response;
use super::scope::DistributionPoint;
use super::status::{Claim, Flaw, Moment, Obstacle, Origin, Revocation, Source, Statement};
use super::weigh::weigh;
use crate::asn1::oid;
use crate::error::Error;
use crate::network::{self, is_http};
use crate::pki::certificate::{Certificate, Usage};
use crate::pki::clock::is_clearly_after;
use crate::pki::path::PathFinder;
use crate::pki::signature::verify_structure;
use jiff::Timestamp;
use std::cell::RefCell;

/// The most OCSP responders that are asked about one certificate.
const MAX_RESPONDERS: usize = 3;
/// The most CRLs that are fetched for one certificate, and the most delta CRLs for each of those.
const MAX_CRLS: usize = 6;
/// The most responders and CRL keys that may be under examination inside one another.
const MAX_NESTING: usize = 4;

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
    /// The responders and CRL keys whose own standing is being examined. Evidence that one of them
    /// signed is believed meanwhile: a CRL key's certificate may be covered only by its own CRL.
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
        let is_settled = match offline {
            // Evidence from before the moment may be from before a revocation too.
            Revocation::Good { as_of, .. } => {
                question.moment.is_proven && as_of >= question.moment.time
            }
            Revocation::RevokedLater { .. } => question.moment.is_proven,
            Revocation::Revoked { .. } => !statements.iter().any(is_hold),
            Revocation::Unchecked { .. } => false,
        };
        match &self.sources.fetcher {
            Some(fetcher) if !is_settled && question.reach != Reach::Offline => {
                self.ask_online(fetcher, dossier, question)
            }
            _ => offline,
        }
    }

    /// Asks the responders and then fetches the CRLs, until one of them gives an answer.
    fn ask_online(
        &self,
        fetcher: &Fetcher,
        mut dossier: Dossier,
        question: Question,
    ) -> Revocation {
        let Question {
            subject,
            issuer,
            moment,
            ..
        } = question;
        // What the signer chose to enclose may count against the certificate, but does not stand in
        // for the answer that was asked for.
        let conclude = |dossier: &Dossier| {
            let mut statements = dossier.statements(subject);
            statements
                .retain(|one| one.origin == Origin::User || matches!(one.claim, Claim::Revoked(_)));
            weigh(&statements, subject, moment)
        };
        let mut fetched = Dossier::new(subject);
        let has_answer =
            |fetched: &Dossier| !matches!(conclude(fetched), Revocation::Unchecked { .. });
        let mut failures = Vec::new();
        let mut responders = subject.access_addresses(oid::OCSP_ACCESS);
        responders.retain(|url| is_http(url) && question.reach == Reach::All);
        for url in responders.iter().take(MAX_RESPONDERS) {
            if !has_answer(&fetched) {
                let added = fetcher.response(url, subject, issuer).and_then(|response| {
                    let is_about_it =
                        self.add_response(&mut fetched, &response, Origin::User, question);
                    is_about_it
                        .then_some(())
                        .ok_or_else(|| network::at(url)(Error::AnswerAboutAnother))
                });
                failures.extend(added.err());
            }
        }
        let crl_addresses = addresses(&fetched.points);
        for url in &crl_addresses {
            if !has_answer(&fetched) {
                failures.extend(self.fetch_crl_with_delta(fetcher, url, &mut fetched, question));
            }
        }
        dossier.crls.append(&mut fetched.crls);
        dossier.answers.append(&mut fetched.answers);
        let mut answer = conclude(&dossier);
        if let Revocation::Unchecked {
            obstacles,
            required,
        } = &mut answer
        {
            let has_address = !responders.is_empty() || !crl_addresses.is_empty();
            *required |= has_address;
            obstacles.extend(failures.into_iter().map(Obstacle::Request));
            obstacles.extend((!has_address).then_some(Obstacle::NoAddress));
        }
        answer
    }

    /// Adds the CRL at `url` to the dossier, and its delta CRL if the certificate or the CRL says
    /// that there is one. Without that delta, the CRL counts only for the revocations that it lists.
    fn fetch_crl_with_delta(
        &self,
        fetcher: &Fetcher,
        url: &str,
        dossier: &mut Dossier,
        question: Question,
    ) -> Vec<Error> {
        let fetch = |url: &str, dossier: &mut Dossier| {
            let crl = fetcher.crl(url)?;
            match self.add_crl(dossier, &crl, Origin::User, question) {
                true => Ok(crl),
                false => Err(network::at(url)(Error::AnswerAboutAnother)),
            }
        };
        let place = dossier.crls.len();
        let base = match fetch(url, dossier) {
            Ok(base) if dossier.crls[place].flaw.is_none() => base,
            result => return result.err().into_iter().collect(),
        };
        let subject = question.subject;
        let mut points = base.delta_points();
        points.extend(DistributionPoint::listed(
            subject.extensions(),
            oid::FRESHEST_CRL,
            subject.issuer(),
        ));
        let delta_addresses = addresses(&points);
        let mut failures = Vec::new();
        for url in &delta_addresses {
            match fetch(url, dossier) {
                Ok(delta) => {
                    let is_sound = dossier
                        .crls
                        .last()
                        .is_some_and(|judged| judged.flaw.is_none());
                    let is_current = delta
                        .next_update()
                        .is_none_or(|due| due >= question.moment.time);
                    let adds_nothing = delta.this_update() <= base.this_update()
                        && delta.number() <= base.number();
                    if is_sound && is_current && (delta.updates(&base) || adds_nothing) {
                        return failures;
                    }
                }
                Err(cause) => failures.push(cause),
            }
        }
        if !delta_addresses.is_empty() && matches!(base.entry_for(subject), Ok(None)) {
            dossier.crls[place].flaw = Some(Flaw::Partial);
        }
        failures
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
        let bears_on_it = dossier
            .points
            .iter()
            .any(|point| point.is_served_by(crl.issuer(), question.subject));
        if bears_on_it {
            let unknown = || {
                Some(Flaw::CriticalExtension(
                    crl.unknown_critical_extension()?.into(),
                ))
            };
            let flaw = (self.check_crl_signer(crl, question).err())
                .or_else(unknown)
                .or(is_clearly_after(crl.this_update(), self.now).then_some(Flaw::Future));
            dossier.crls.push(JudgedCrl {
                crl: crl.clone(),
                origin,
                flaw,
            });
        }
        bears_on_it
    }

    /// RFC 5280 section 6.3.3, steps (f) and (g): a CRL is signed with the key that signed the
    /// certificate, or with another key of the CRL's issuer under the same trust anchor.
    fn check_crl_signer(&self, crl: &Crl, question: Question) -> Result<(), Flaw> {
        let finder = &self.finder;
        let has_signed = |signer: &Certificate| {
            signer.subject() == crl.issuer()
                && signer.allows(Usage::CrlSigning)
                && finder.budget.signature_check(crl.der().len())
                && crl.is_signed_by(signer, &finder.known)
        };
        if has_signed(question.issuer) {
            return Ok(());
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
            match self.examine(signer, || {
                self.check_crl_key(signer, crl.this_update(), question)
            }) {
                Ok(()) => return Ok(()),
                Err(Flaw::NotSignedByIssuer) => {}
                other => result = other,
            }
        }
        result
    }

    /// Checks that a separate CRL key has a path to the anchor, and no revocation on that path.
    fn check_crl_key(
        &self,
        signer: &Certificate,
        issued: Timestamp,
        question: Question,
    ) -> Result<(), Flaw> {
        let moment = Moment::unproven(question.moment.time).allowing_retirement_after(issued);
        let mut result = Err(Flaw::NotSignedByIssuer);
        for path in self.finder.paths(signer, issued) {
            // A root's next key is the same anchor, if the user trusts that too. The anchor may
            // also be an intermediate CA whose root is trusted as well.
            let is_anchor = |one: &Certificate| {
                one.subject() == question.anchor.subject() && self.finder.trust.is_anchor(one)
            };
            let is_in_time = path.is_valid_at(issued) || path.is_valid_at(question.moment.time);
            if !(path.is_trusted() && is_in_time && path.certificates.iter().any(is_anchor)) {
                continue;
            }
            let check_link = |link: &[Certificate]| {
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
                    _ => Ok(()),
                }
            };
            result = path.certificates.windows(2).try_for_each(check_link);
            if result.is_ok() {
                break;
            }
        }
        result
    }

    /// Adds to the dossier what a response says of the certificate, and says whether it says anything.
    fn add_response(
        &self,
        dossier: &mut Dossier,
        response: &Response,
        origin: Origin,
        question: Question,
    ) -> bool {
        let answers = response.answers_about(question.subject, question.issuer);
        if answers.is_empty() {
            return false;
        }
        let unsigned = self.check_responder(response, question).err();
        for answer in answers {
            let is_future = is_clearly_after(answer.this_update.max(response.produced), self.now);
            dossier.answers.push(Statement {
                source: Source::Ocsp,
                origin,
                issued: answer.this_update,
                number: None,
                claim: answer.claim,
                flaw: unsigned
                    .clone()
                    .or(answer.flaw)
                    .or(is_future.then_some(Flaw::Future)),
            });
        }
        true
    }

    /// RFC 6960 section 4.2.2.2: a response is signed by the certificate's issuer, or by a
    /// responder that the issuer has certified for that and has not revoked.
    fn check_responder(&self, response: &Response, question: Question) -> Result<(), Flaw> {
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
                && one.lapse(response.produced).is_none()
                && one.issuer() == issuer.subject()
                && finder.is_issued_by(one, issuer)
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
            return Ok(());
        }
        let is_exempt = responder.extensions().bytes(oid::OCSP_NO_CHECK).is_some();
        let reach = if is_exempt || question.reach == Reach::Offline {
            Reach::Offline
        } else {
            Reach::CrlsOnly
        };
        let moment = Moment::unproven(question.moment.time);
        self.examine(responder, || {
            match self.status(Question {
                subject: responder,
                moment,
                reach,
                ..question
            }) {
                Revocation::Revoked { .. } => Err(Flaw::SignerRevoked),
                _ => Ok(()),
            }
        })
    }

    /// Runs the check of a responder or a CRL key, unless that very check is under way.
    fn examine(
        &self,
        signer: &Certificate,
        check: impl FnOnce() -> Result<(), Flaw>,
    ) -> Result<(), Flaw> {
        if self.examining.borrow().contains(signer) {
            return Ok(());
        }
        if self.examining.borrow().len() == MAX_NESTING {
            return Err(Flaw::SignerUnchecked);
        }
        self.examining.borrow_mut().push(signer.clone());
        let result = check();
        self.examining.borrow_mut().pop();
        result
    }
}

/// The HTTP addresses among these points' names, each once.
fn addresses(points: &[DistributionPoint]) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    for url in points.iter().flat_map(|point| &point.addresses) {
        if is_http(url) && !found.contains(url) && found.len() < MAX_CRLS {
            found.push(url.clone());
        }
    }
    found
}
