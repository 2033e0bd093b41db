//! Decides among all that is said of one certificate.

use super::status::{
    ALL_REASONS, Claim, Entry, Flaw, HOLD, Moment, Obstacle, Origin, Reasons, Revocation, Statement,
};
use crate::pki::certificate::Certificate;
use jiff::SignedDuration;

/// How long evidence holds if it does not say when the next is due.
const UNDATED: SignedDuration = SignedDuration::from_hours(24);

/// A revocation is for good, whatever later evidence leaves out; only a hold can be lifted. Without
/// a revocation, the certificate is good if current statements cover every reason between them.
pub fn weigh(statements: &[Statement], subject: &Certificate, moment: Moment) -> Revocation {
    let standing = statements
        .iter()
        .filter_map(|one| Some((one, standing_entry(one, statements, subject)?)));
    let gravest = standing.min_by_key(|(_, entry)| (!moment.is_spoiled_by(*entry), entry.since));
    let later = match gravest {
        Some((one, entry)) if moment.is_spoiled_by(entry) => {
            return Revocation::Revoked {
                source: one.source,
                since: entry.since,
            };
        }
        Some((one, entry)) => Some((
            one,
            Revocation::RevokedLater {
                source: one.source,
                since: entry.since,
            },
        )),
        None => None,
    };
    let mut covered: Reasons = 0;
    let mut current = Vec::new();
    let mut flawed = Vec::new();
    for statement in statements {
        match (flaw_at(statement, subject, moment), statement.claim) {
            (Some(flaw), _) => flawed.push((statement, flaw)),
            (None, Claim::NotRevoked { .. }) => {
                covered |= statement.reasons;
                current.push(statement);
            }
            (None, _) => {}
        }
    }
    let newest = current
        .iter()
        .copied()
        .max_by_key(|one| (one.issued, one.source));
    let good = newest.filter(|_| covered == ALL_REASONS);
    // A hold may be followed by a revocation that counts from an earlier date, and that only
    // another part of a partitioned CRL would list.
    let is_on_hold = gravest.is_some_and(|(_, entry)| entry.is_hold());
    let later = later.filter(|(basis, _)| !is_on_hold || covered | basis.reasons == ALL_REASONS);
    let answer = later.or(good.map(|one| {
        (
            one,
            Revocation::Good {
                source: one.source,
                as_of: one.issued,
            },
        )
    }));
    match answer {
        Some((basis, answer)) => {
            let user_has_answer = basis.origin == Origin::User
                || current.iter().any(|one| one.origin == Origin::User);
            flawed.retain(|(one, flaw)| casts_doubt(one, flaw, basis, user_has_answer, moment));
            if flawed.is_empty() {
                return answer;
            }
        }
        None => flawed.extend(current.into_iter().map(|one| (one, Flaw::Partial))),
    }
    let obstacle = |(one, flaw): (&Statement, Flaw)| Obstacle::Unusable {
        source: one.source,
        issued: one.issued,
        flaw,
    };
    Revocation::Unchecked {
        required: flawed.iter().any(|(one, _)| one.origin == Origin::User),
        obstacles: flawed.into_iter().map(obstacle).collect(),
    }
}

/// Whether a CRL that the user gave, and that we cannot verify, keeps an answer from being given.
/// It does if it lists the certificate, or is newer than an answer that only the signer supplied.
fn casts_doubt(
    flawed: &Statement,
    flaw: &Flaw,
    basis: &Statement,
    user_has_answer: bool,
    moment: Moment,
) -> bool {
    let is_merely_beside_the_point =
        matches!(flaw, Flaw::OutOfDate | Flaw::AfterExpiry | Flaw::Partial);
    let lists_it = matches!(flawed.claim, Claim::Revoked(entry) if moment.is_spoiled_by(entry));
    flawed.origin == Origin::User
        && !is_merely_beside_the_point
        && (lists_it || !user_has_answer && flawed.issued > basis.issued)
}

/// The revocation that a sound statement reports, unless it is a hold that has been lifted.
pub fn standing_entry(
    statement: &Statement,
    all: &[Statement],
    subject: &Certificate,
) -> Option<Entry> {
    let (Claim::Revoked(entry), None) = (statement.claim, &statement.flaw) else {
        return None;
    };
    let lifts = |other: &Statement| {
        let has_higher_number = other
            .number
            .as_ref()
            .zip(statement.number.as_ref())
            .is_some_and(|(new, old)| new > old);
        let is_newer = other.issued > statement.issued
            || other.issued == statement.issued && has_higher_number;
        // What the signer enclosed never hides what the user gave.
        let may_overrule = other.origin == Origin::User || statement.origin == Origin::Enclosed;
        let would_list_a_hold =
            matches!(other.claim, Claim::NotRevoked { .. }) && other.reasons & HOLD != 0;
        is_newer
            && may_overrule
            && would_list_a_hold
            && other.flaw.is_none()
            && !is_after_expiry(other, subject)
    };
    (!(entry.is_hold() && all.iter().any(lifts))).then_some(entry)
}

/// Why a statement says nothing about this moment, if it does not.
fn flaw_at(statement: &Statement, subject: &Certificate, moment: Moment) -> Option<Flaw> {
    let flaw = statement.flaw.clone();
    let Claim::NotRevoked { next_update, .. } = statement.claim else {
        return flaw;
    };
    let is_overdue = match next_update {
        Some(due) => moment.time > due,
        None => moment.time.duration_since(statement.issued) > UNDATED,
    };
    (is_after_expiry(statement, subject).then_some(Flaw::AfterExpiry))
        .or(flaw)
        .or((statement.reasons == 0).then_some(Flaw::Partial))
        .or(
            (is_overdue || statement.signer_end.is_some_and(|end| moment.time > end))
                .then_some(Flaw::OutOfDate),
        )
}

/// Whether the certificate may be missing from the statement only because it has expired.
fn is_after_expiry(statement: &Statement, subject: &Certificate) -> bool {
    let Claim::NotRevoked {
        keeps_expired_from, ..
    } = statement.claim
    else {
        return false;
    };
    statement.issued > subject.not_after()
        && keeps_expired_from.is_none_or(|from| from > subject.not_after())
}
