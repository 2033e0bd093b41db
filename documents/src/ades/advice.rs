//! Notes that tell a person why a signer is not trusted, and what would change that.

use super::standing::check_key_period;
use crate::pki::certificate::Lapse;
use crate::pki::path::{PathFault, PathFinder};
use crate::pki::revocation::status::Moment;
use crate::report::{Finding, SignerReport};

/// What is known of the issuer at which a path breaks off.
pub fn on_issuer(finder: &PathFinder, findings: &[Finding]) -> Vec<Finding> {
    let mut notes = Vec::new();
    for finding in findings {
        if let Finding::Path {
            top,
            fault: PathFault::UnknownIssuer | PathFault::UntrustedRoot,
        } = finding
        {
            notes.extend(finder.issuers_namesake(top).map(Finding::Namesake));
            notes.extend(
                finder
                    .fetch_failures(top)
                    .into_iter()
                    .map(Finding::IssuerNotFetched),
            );
        }
    }
    notes
}

/// The claimed time, if the signer's only problem is an expiry that came after it.
pub fn on_expiry(report: &SignerReport) -> Option<Finding> {
    let claimed = report.claimed_time?;
    let mut problems = report
        .findings
        .iter()
        .filter(|one| one.code().is_some())
        .peekable();
    problems.peek()?;
    let is_expiry = |finding: &Finding| {
        matches!(
            finding,
            Finding::Validity {
                lapse: Lapse::Ended(_),
                ..
            } | Finding::KeyPeriod(Lapse::Ended(_))
        )
    };
    let was_in_time = report
        .path
        .iter()
        .all(|link| link.certificate.lapse(claimed).is_none())
        && check_key_period(report.certificate.as_ref()?, Moment::proven(claimed)).is_none();
    (problems.all(is_expiry) && was_in_time).then_some(Finding::UnexpiredAtClaim(claimed))
}
