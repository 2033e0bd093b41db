//! What a time stamp proves, which depends on trust in its authority.

use super::references::{check_certificate_references, check_revocation_references};
use super::standing::{check_key_period, validate_certificate};
use super::token::{self, Stamped};
use crate::asn1::frame::Whole;
use crate::asn1::signed::SignerInfo;
use crate::error::Error;
use crate::pki::certificate::Certificate;
use crate::pki::revocation::checker::Checker;
use crate::pki::revocation::status::Moment;
use crate::report::{Finding, Proof, StampRole};
use crate::verdict::Verdict;
use jiff::Timestamp;

/// What is known of the time at which a stamp existed.
#[derive(Clone, Copy)]
pub struct Existence {
    /// The time that a later stamp over this one proves.
    pub proven: Option<Timestamp>,
    /// The time of signing that the caller gives.
    pub vouched: Option<Timestamp>,
}

/// Validates a token. The error is a problem if the token is wrong, and a note if it only fails to
/// prove its time.
pub fn validate_stamp(
    checker: &Checker,
    role: StampRole,
    token: &[u8],
    stamped: Stamped,
    existence: Existence,
) -> Result<Proof, Finding> {
    let unproven = |cause| Finding::UnprovenStamp {
        role,
        cause: Box::new(cause),
    };
    let proof = check_at_its_time(checker, token, stamped).map_err(|cause| {
        match cause.verdict() == Verdict::Invalid
            || matches!(
                cause,
                Finding::Error(Error::Malformed(_) | Error::NotAMessage)
            ) {
            true => Finding::BadStamp {
                role,
                cause: Box::new(cause),
            },
            false => unproven(cause),
        }
    })?;
    // Whoever holds an authority's key can write any time, so the authority's own word cannot show
    // that its key was still good. Its certificate must hold today, or when the stamp is known to
    // have existed. The caller's word excuses its expiry, and no revocation.
    let others = existence
        .proven
        .map(Moment::proven)
        .into_iter()
        .chain(existence.vouched.map(Moment::unproven));
    let judge = |moment: Moment| {
        judge(
            checker,
            &proof.authority,
            moment.allowing_retirement_after(proof.at_latest),
        )
    };
    let today = judge(Moment::unproven(checker.now));
    others
        .fold(today, |so_far, moment| so_far.or_else(|_| judge(moment)))
        .map_err(unproven)?;
    Ok(proof)
}

fn check_at_its_time(checker: &Checker, token: &[u8], stamped: Stamped) -> Result<Proof, Finding> {
    let whole = Whole::read(token)?;
    let token = token::check(&whole, stamped, &checker.finder.known, checker.now)?;
    let moment = Moment::proven(token.proof.time);
    judge(checker, &token.proof.authority, moment).and(check_references(
        checker,
        &token.signer,
        Some(&token.proof.authority),
    ))?;
    check_key_period(&token.proof.authority, moment).map_or(Ok(token.proof), Err)
}

/// The first of the worst problems with an authority's certificate at this moment.
fn judge(checker: &Checker, authority: &Certificate, moment: Moment) -> Result<(), Finding> {
    let standing = validate_certificate(checker, authority, moment);
    checker.finder.budget.check()?;
    let worst = standing
        .findings
        .into_iter()
        .rev()
        .max_by_key(Finding::verdict);
    worst
        .filter(|finding| finding.verdict() != Verdict::Valid)
        .map_or(Ok(()), Err)
}

/// Checks the references of a signer, who may be a stamp's, and whose certificate this is.
pub fn check_references(
    checker: &Checker,
    signer: &SignerInfo,
    certificate: Option<&Certificate>,
) -> Result<(), Finding> {
    if signer.unsigned.list.is_empty() {
        return Ok(());
    }
    let finder = &checker.finder;
    // A root of the system's is at hand only as part of a path.
    let paths = certificate
        .into_iter()
        .flat_map(|one| finder.paths(one, checker.now));
    let at_hand: Vec<_> = paths
        .flat_map(|path| path.certificates)
        .chain(finder.known.iter().cloned())
        .collect();
    let certificates = check_certificate_references(signer, &at_hand, &finder.budget);
    let revocations = check_revocation_references(signer, &checker.enclosed, &finder.budget)
        .map_err(Finding::from);
    let faults = [revocations.err(), certificates.err()]
        .into_iter()
        .flatten();
    faults.max_by_key(Finding::verdict).map_or(Ok(()), Err)
}
