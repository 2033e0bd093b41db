//! A report for programs. It is written a file at a time, so memory does not grow with their number.

use super::checked::Checked;
use crate::table::PARTICULARS;
use crate::terminal::is_control;
use crate::words;
use gostrs_documents::report::{Revocation, SignerReport};
use gostrs_documents::{Certificate, Finding, Verdict};
use serde_json::{Value, json};
use std::fmt::Write;
use std::path::{Path, PathBuf};

fn key(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Valid => "valid",
        Verdict::Untrusted => "untrusted",
        Verdict::Unreadable => "unreadable",
        Verdict::Invalid => "invalid",
    }
}

/// What stands before each object of the array `files`, which has one at least.
pub fn before_file(is_first: bool) -> &'static str {
    if is_first {
        "{\n  \"files\": [\n    "
    } else {
        ",\n    "
    }
}

/// What follows the last object of the array.
pub fn end(verdict: Verdict, litter: &[PathBuf]) -> String {
    let names = Vec::from_iter(litter.iter().map(|path| path.display().to_string()));
    let passed_over = match names.is_empty() {
        true => String::new(),
        false => format!("\n  \"passed_over\": {},", nested(&json!(names))),
    };
    let verdict = key(verdict);
    format!("\n  ],{passed_over}\n  \"verdict\": \"{verdict}\"\n}}\n")
}

/// One object of the array.
pub fn file(checked: &Checked) -> String {
    let report = &checked.report;
    let path = |path: &Path| path.display().to_string();
    let mut object = json!({
        "file": path(&checked.file),
        "verdict": key(report.verdict()),
        "intact": report.intact(),
        "signature": checked.signature.as_deref().map(path),
        "document": checked.document().map(path),
        "size": report.size,
        "signers": report.signers.iter().map(signer).collect::<Value>(),
    });
    add_findings(&mut object, &report.findings, |finding| {
        checked.words(finding)
    });
    nested(&object)
}

/// A value, indented for its place in the report.
fn nested(value: &Value) -> String {
    let mut text = String::new();
    for letter in format!("{value:#}").chars() {
        match letter {
            '\n' => text += "\n    ",
            // JSON itself escapes only the first 32 characters.
            _ if is_control(letter) => _ = write!(text, "\\u{:04x}", u32::from(letter)),
            _ => text.push(letter),
        }
    }
    text
}

/// `codes` has one word for each of `problems`, in the same order.
fn add_findings(object: &mut Value, findings: &[Finding], words: impl Fn(&Finding) -> String) {
    let (notes, problems): (Vec<_>, Vec<_>) = findings
        .iter()
        .partition(|one| one.verdict() == Verdict::Valid);
    object["codes"] = problems.iter().map(|one| one.code()).collect();
    object["problems"] = problems.into_iter().map(&words).collect();
    object["notes"] = notes.into_iter().map(&words).collect();
}

fn signer(report: &SignerReport) -> Value {
    let certificate = report.certificate.as_ref();
    let proof = report.proof.as_ref();
    let (status, evidence) = match report.revocation() {
        Some(Revocation::Good { source, as_of }) => ("good", Some((source, as_of))),
        Some(Revocation::Revoked { source, since }) => ("revoked", Some((source, since))),
        Some(Revocation::RevokedLater { source, since }) => {
            ("revoked later", Some((source, since)))
        }
        _ => ("not checked", None),
    };
    let mut object = json!({
        "verdict": key(report.own_verdict()),
        "intact": report.intact,
        "name": certificate.map(Certificate::name),
        "person": certificate.and_then(|one| one.subject().person()),
        "issuer": certificate.map(|one| one.issuer().short()),
        "serial": certificate.map(Certificate::serial),
        "not_before": certificate.map(|one| one.not_before().to_string()),
        "not_after": certificate.map(|one| one.not_after().to_string()),
        "root": report.root.as_ref().map(Certificate::name),
        "covers": report.covers.iter().map(|one| json!({"path": one.path, "id": one.id})).collect::<Value>(),
        "state_root": report.is_under_state_root(),
        "level": report.level.map(|level| level.name()),
        "claimed_time": report.claimed_time.map(|time| time.to_string()),
        "proven_time": proof.map(|proof| proof.time.to_string()),
        "proven_by": proof.map(|proof| proof.authority.name()),
        "judged_at": report.judged_at.map(|time| time.to_string()),
        "revocation": status,
        "revocation_source": evidence.map(|(source, _)| words::source(*source)),
        "revocation_time": evidence.map(|(_, time)| time.to_string()),
        "countersigners": report.countersigners.iter().map(signer).collect::<Value>(),
    });
    add_findings(&mut object, &report.findings, words::finding);
    for (_, key, oid) in PARTICULARS {
        object[key] = certificate.and_then(|one| one.subject().get(oid)).into();
    }
    object
}
