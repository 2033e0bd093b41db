//! Asks a certificate's issuer, at the addresses that the certificate names.

use super::{Checker, Question, Reach};
use crate::asn1::oid;
use crate::error::Error;
use crate::network::{self, is_http};
use crate::pki::revocation::dossier::Dossier;
use crate::pki::revocation::fetch::Fetcher;
use crate::pki::revocation::scope::DistributionPoint;
use crate::pki::revocation::status::{Flaw, Obstacle, Origin, Revocation, Statement};
use crate::pki::revocation::weigh::{standing_entry, weigh};

/// The most OCSP responders that are asked about one certificate.
const MAX_RESPONDERS: usize = 3;
/// The most CRLs that are fetched for one certificate, and the most delta CRLs for each of those.
const MAX_CRLS: usize = 6;

impl Checker<'_> {
    /// Asks the responders and then fetches the CRLs, until one of them gives an answer.
    pub(super) fn ask_online(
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
            let all = dossier.statements(subject);
            let counts = |one: &&Statement| {
                one.origin == Origin::User || standing_entry(one, &all, subject).is_some()
            };
            let statements: Vec<_> = all.iter().filter(counts).cloned().collect();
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
