//! The plain words that open a report: whether the document is unchanged, who signed it, and
//! whether that is proven. They restate the report's facts, and must never claim more.

use crate::language::say;
use gostrs_documents::report::{Location, Revocation, SignerReport};
use gostrs_documents::{Certificate, Finding, Lapse, Report, Verdict};
use jiff::Timestamp;

/// One sentence on the document, and then what is known of each signer.
pub fn sentences(report: &Report) -> Vec<String> {
    let file_is_sound = problems(&report.findings).next().is_none();
    let mut sentences = vec![document(report, file_is_sound)];
    sentences.extend(report.signers.iter().map(|one| {
        let who = signer(one, file_is_sound);
        match signed_part(one) {
            Some(paths) => format!("{} {who}", say!("xml-plain-covers", paths = paths)),
            None => who,
        }
    }));
    let is_valid = |one: &SignerReport| one.own_verdict() == Verdict::Valid;
    // What is left is the fault of a countersigner.
    if file_is_sound && !report.signers.is_empty() && report.signers.iter().all(is_valid) {
        sentences.extend((!report.is_valid()).then(|| say!("plain-not-all")));
    }
    sentences
}

fn problems(findings: &[Finding]) -> impl Iterator<Item = &Finding> {
    findings
        .iter()
        .filter(|one| one.verdict() != Verdict::Valid)
}

/// The paths of the elements that an XML signature covers, unless it covers the whole document.
fn signed_part(report: &SignerReport) -> Option<String> {
    let is_whole = report.covers.iter().any(|one| one.id.is_none());
    let paths: Vec<_> = report.covers.iter().map(|one| &one.path[..]).collect();
    (!is_whole && !paths.is_empty()).then(|| paths.join(", "))
}

fn document(report: &Report, file_is_sound: bool) -> String {
    let has = |is_it: fn(&Finding) -> bool| {
        let of_signers = report.signers.iter().flat_map(|one| &one.findings);
        report.findings.iter().chain(of_signers).any(is_it)
    };
    match report.intact() {
        None if report.signers.is_empty() => say!("plain-nothing"),
        None => say!("plain-unchecked"),
        Some(false)
            if has(|one| {
                matches!(one, Finding::Error(_)) && one.code() == Some("HASH_FAILURE")
            }) =>
        {
            say!("plain-differs")
        }
        Some(false) if has(shows_unsigned_part) => say!("plain-added-unsigned"),
        Some(false) if has(|one| matches!(one, Finding::LaterSignersChange(_))) => {
            say!("plain-between-signatures")
        }
        Some(false)
            if has(is_xml_doubt) && report.signers.iter().all(|one| one.intact == Some(true)) =>
        {
            say!("xml-plain-doubt")
        }
        Some(false) => say!("plain-bad-signature"),
        Some(true) if has(is_xml_doubt) => say!("xml-plain-doubt"),
        Some(true) if !file_is_sound => say!("plain-part-unchanged"),
        Some(true)
            if report.signers.iter().any(|one| signed_part(one).is_some())
                || has(|one| matches!(one, Finding::UnsignedElements(_))) =>
        {
            say!("xml-plain-part")
        }
        Some(true) if report.signers.iter().any(|one| !one.covers.is_empty()) => {
            say!("xml-plain-whole")
        }
        Some(true) if has(|one| matches!(one, Finding::WeakDigest)) => say!("plain-weak"),
        Some(true) if has(|one| matches!(one, Finding::OtherFileBeside)) => {
            say!("plain-other-beside")
        }
        Some(true)
            if has(|one| {
                matches!(
                    one,
                    Finding::AllowedChange(_) | Finding::EarlierRevision { .. }
                )
            }) =>
        {
            say!("plain-added-to")
        }
        Some(true) if report.content == Some(Location::InSignature) => {
            say!("plain-inside-unchanged")
        }
        Some(true) => say!("plain-unchanged"),
    }
}

fn is_xml_doubt(finding: &Finding) -> bool {
    matches!(finding, Finding::Xml(_))
}

fn shows_unsigned_part(finding: &Finding) -> bool {
    finding.verdict() == Verdict::Invalid
        && matches!(
            finding.code(),
            Some("UNSIGNED_CONTENT" | "CHANGED_AFTER_SIGNING")
        )
}

fn signer(report: &SignerReport, file_is_sound: bool) -> String {
    let Some(name) = report.certificate.as_ref().map(holder) else {
        return say!("plain-nameless");
    };
    let found: Vec<_> = problems(&report.findings).collect();
    if report.intact != Some(true) {
        return say!("plain-named", name = name);
    }
    if found
        .iter()
        .any(|one| matches!(one, Finding::Revoked { .. }))
    {
        return say!("plain-revoked", name = name);
    }
    if report.root.is_none() {
        return say!("plain-untrusted", name = name);
    }
    if found.is_empty() && file_is_sound {
        return proven(report, &name);
    }
    if found
        .iter()
        .all(|one| one.code() == Some("CHANGED_AFTER_SIGNING"))
    {
        return say!("plain-other-content", name = name);
    }
    let ends: Option<Vec<_>> = found.iter().map(|one| end_of_term(one)).collect();
    let time_is_known =
        report.proof.is_some() || found.iter().any(|one| one.code() == Some("EXPIRED"));
    match ends.and_then(|ends| ends.into_iter().min()) {
        Some(end) if file_is_sound && time_is_known => say!("plain-late", name = name, time = end),
        Some(end) if file_is_sound => say!("plain-expired", name = name, time = end),
        _ => say!("plain-named", name = name),
    }
}

/// The name in a certificate, with the person who holds it if that is another.
fn holder(certificate: &Certificate) -> String {
    let name = certificate.name();
    match certificate.subject().person() {
        Some(person) if person != name => format!("{name} ({person})"),
        _ => name,
    }
}

fn end_of_term(finding: &Finding) -> Option<Timestamp> {
    match finding {
        Finding::Validity {
            lapse: Lapse::Ended(end),
            ..
        }
        | Finding::KeyPeriod(Lapse::Ended(end)) => Some(*end),
        _ => None,
    }
}

fn proven(report: &SignerReport, name: &str) -> String {
    let is_claimed = (report.findings.iter()).any(|one| matches!(one, Finding::JudgedAtClaim(_)));
    let assumed = report
        .judged_at
        .filter(|_| is_claimed || would_fail_now(report));
    let sentence = match assumed {
        Some(time) => say!("plain-proven-if", name = name, time = time),
        None => say!("plain-proven", name = name),
    };
    match report.revocation() {
        Some(Revocation::Good { .. } | Revocation::RevokedLater { .. }) => sentence,
        _ => format!("{sentence} {}", say!("plain-revocation-unchecked")),
    }
}

/// Whether a valid signer is so only because it was judged at another time than now.
fn would_fail_now(report: &SignerReport) -> bool {
    let now = Timestamp::now();
    if (report.proof.as_ref()).is_some_and(|proof| proof.authority.lapse(now).is_none()) {
        return false;
    }
    let key_period = report
        .certificate
        .as_ref()
        .and_then(|one| one.private_key_period().ok()?);
    key_period.is_some_and(|period| period.lapse(now).is_some())
        || report.path.iter().any(|link| {
            link.certificate.lapse(now).is_some()
                || matches!(link.revocation, Some(Revocation::RevokedLater { .. }))
        })
}
