//! Whether a certificate can be relied on at some time: its path, validity and revocation.

use crate::pki::certificate::Certificate;
use crate::pki::path::Path;
use crate::pki::revocation::checker::{Checker, Question, Reach};
use crate::pki::revocation::status::{Moment, Obstacle, Revocation};
use crate::report::{Finding, Link, worst};

/// The facts about a certificate's best path.
#[derive(Default)]
pub struct Standing {
    pub links: Vec<Link>,
    /// The anchor, if the path is sound and leads to one.
    pub root: Option<Certificate>,
    pub findings: Vec<Finding>,
}

/// Judges every path of a certificate, and gives the best.
pub fn validate_certificate(
    checker: &Checker,
    certificate: &Certificate,
    moment: Moment,
) -> Standing {
    let paths = checker.finder.paths(certificate, moment.time);
    let mut links: Vec<Vec<Link>> = paths
        .iter()
        .map(|path| check_revocation(checker, path, moment))
        .collect();
    // Evidence may be sound under one path only. A revocation that it shows holds under all.
    let is_revoked = |link: &&Link| matches!(link.revocation, Some(Revocation::Revoked { .. }));
    let revoked: Vec<Link> = links.iter().flatten().filter(is_revoked).cloned().collect();
    for link in links.iter_mut().flatten() {
        if let Some(found) = revoked
            .iter()
            .find(|found| found.certificate == link.certificate)
        {
            link.revocation.clone_from(&found.revocation);
        }
    }
    let judged = paths.iter().zip(links).map(|(path, links)| Standing {
        findings: findings(path, &links, moment),
        root: path.is_trusted().then(|| path.top().clone()),
        links,
    });
    judged
        .min_by_key(|standing| (worst(&standing.findings), standing.findings.len()))
        .unwrap_or_default()
}

/// Checks the revocation of each certificate of a path whose issuer is known.
fn check_revocation(checker: &Checker, path: &Path, moment: Moment) -> Vec<Link> {
    let sources = checker.sources;
    let reach = if path.is_trusted() {
        Reach::All
    } else {
        Reach::Offline
    };
    let is_alone = path.certificates.len() == 1;
    let mut links = Vec::new();
    for (index, subject) in path.certificates.iter().enumerate() {
        let is_signers = index == 0;
        let is_below_anchor = index + 1 < path.certificates.len();
        let own_issuer = Some(subject).filter(|_| is_alone && subject.is_self_issued());
        // Only the real issuer may revoke, and a faulty path may have an impostor.
        let issuer = (path.certificates.get(index + 1).or(own_issuer))
            .filter(|issuer| path.is_trusted() || checker.finder.is_issued_by(subject, issuer));
        let mut revocation = match issuer {
            Some(issuer) => Some(checker.status(Question {
                subject,
                issuer,
                anchor: path.top(),
                moment,
                reach,
            })),
            None if path.is_trusted()
                && !subject.is_self_issued()
                && (is_signers || checker.was_given_crl_for(subject)) =>
            {
                let required = checker.was_given_crl_for(subject) || sources.required;
                Some(Revocation::Unchecked {
                    obstacles: vec![Obstacle::NoIssuer],
                    required,
                })
            }
            None => None,
        };
        if let Some(Revocation::Unchecked { required, .. }) = &mut revocation {
            let was_to_be_fetched = is_signers && sources.fetcher.is_some();
            *required |=
                path.is_trusted() && (was_to_be_fetched || sources.required && is_below_anchor);
        }
        links.push(Link {
            certificate: subject.clone(),
            revocation,
        });
    }
    links
}

fn findings(path: &Path, links: &[Link], moment: Moment) -> Vec<Finding> {
    let is_proven = moment.is_proven;
    let mut found = Vec::new();
    found.extend(path.fault.clone().map(|fault| Finding::Path {
        top: path.top().clone(),
        fault,
    }));
    for certificate in &path.certificates {
        let lapse = certificate.lapse(moment.time);
        found.extend(lapse.map(|lapse| Finding::Validity {
            certificate: certificate.clone(),
            lapse,
            is_proven,
        }));
    }
    for (
        index,
        Link {
            certificate,
            revocation,
        },
    ) in links.iter().cloned().enumerate()
    {
        let is_signers = index == 0;
        found.extend(match revocation {
            Some(Revocation::Revoked { since, .. }) => Some(Finding::Revoked {
                certificate,
                since,
                is_signers,
                is_proven,
            }),
            Some(Revocation::RevokedLater { since, .. }) => {
                Some(Finding::RevokedLater { certificate, since })
            }
            Some(Revocation::Unchecked {
                obstacles,
                required: true,
            }) => Some(Finding::RevocationUnknown {
                certificate,
                obstacles,
            }),
            // The report has a fact of its own for the signer's certificate.
            Some(Revocation::Unchecked { obstacles, .. }) if !is_signers => {
                Some(Finding::RevocationUnchecked {
                    certificate,
                    obstacles,
                })
            }
            _ => None,
        });
    }
    found
}

/// What stands against using the certificate's private key at this moment, by its own period.
pub fn check_key_period(certificate: &Certificate, moment: Moment) -> Option<Finding> {
    match certificate.private_key_period() {
        Ok(period) => period?.lapse(moment.time).map(Finding::KeyPeriod),
        Err(error) => Some(error.into()),
    }
}
