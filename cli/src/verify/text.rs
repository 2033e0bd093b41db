//! A report for people.

use super::pairs::Checked;
use crate::table::Table;
use crate::words;
use gostrs_documents::report::SignerReport;
use gostrs_documents::{Certificate, Finding, Verdict};
use std::path::Path;

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Valid => "valid",
        Verdict::Untrusted => "NOT TRUSTED",
        Verdict::Unreadable => "NOT CHECKED",
        Verdict::Invalid => "INVALID",
    }
}

pub fn file(checked: &Checked) -> String {
    let report = &checked.report;
    let mut table = Table::default();
    table.section(
        format_args!("{}: {}", checked.file.display(), word(report.verdict())),
        |table| {
            let other = |path: Option<&Path>| {
                path.filter(|path| *path != checked.file)
                    .map(|path| path.display().to_string())
            };
            table.maybe("signature", other(checked.signature.as_deref()));
            match (checked.document(), report.size) {
                (None, Some(size)) => {
                    table.row("content", format_args!("{size} bytes inside the signature"))
                }
                (document, _) => table.maybe("document", other(document)),
            }
            findings(table, &report.findings, |finding| checked.words(finding));
            report
                .signers
                .iter()
                .for_each(|one| signer(table, "signer", one));
        },
    );
    table.into_text()
}

fn findings(table: &mut Table, findings: &[Finding], words: impl Fn(&Finding) -> String) {
    for finding in findings {
        table.row(
            if finding.verdict() == Verdict::Valid {
                "note"
            } else {
                "PROBLEM"
            },
            words(finding),
        );
    }
}

fn signer(table: &mut Table, role: &str, report: &SignerReport) {
    let name = report
        .certificate
        .as_ref()
        .map_or("(unknown)".into(), Certificate::name);
    table.section(
        format_args!("{role} ({}): {name}", word(report.own_verdict())),
        |table| {
            report
                .certificate
                .iter()
                .for_each(|one| table.certificate(one));
            table.maybe("trusted root", report.root.as_ref().map(Certificate::name));
            for element in &report.covers {
                let path = &element.path;
                match &element.id {
                    Some(id) => table.row("covers", format_args!("{path} (Id {id})")),
                    None => table.row("covers", format_args!("{path} (the whole document)")),
                }
            }
            table.maybe("level", report.level.map(|level| level.name()));
            table.row(
                "claimed time",
                report
                    .claimed_time
                    .map_or("none".into(), |time| time.to_string()),
            );
            let proven = report
                .proof
                .as_ref()
                .map(|proof| format!("{}, by {}", proof.time, proof.authority.name()));
            table.row("proven time", proven.unwrap_or("none".into()));
            table.row("revocation", words::revocation(report.revocation()));
            findings(table, &report.findings, words::finding);
            report
                .countersigners
                .iter()
                .for_each(|one| signer(table, "countersigner", one));
        },
    );
}
