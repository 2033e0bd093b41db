//! A report for people.

use super::checked::Checked;
use super::plain;
use crate::language::{say, time};
use crate::table::{Table, hex};
use crate::words;
use gostrs_documents::report::{SignedElement, SignerReport};
use gostrs_documents::{Certificate, Finding, Verdict};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// What a terminal shows.
    Usual,
    /// Also the digests and the paths, for a page that is kept.
    Full,
}

pub fn word(verdict: Verdict) -> String {
    match verdict {
        Verdict::Valid => say!("verdict-valid"),
        Verdict::Untrusted => say!("verdict-untrusted"),
        Verdict::Unreadable => say!("verdict-unreadable"),
        Verdict::Invalid => say!("verdict-invalid"),
    }
}

pub fn file(checked: &Checked) -> String {
    table(checked, Detail::Usual).into_text()
}

pub fn table(checked: &Checked, detail: Detail) -> Table {
    let report = &checked.report;
    let mut table = Table::default();
    let title = format!("{}: {}", checked.file.display(), word(report.verdict()));
    table.section(title, |table| {
        for sentence in plain::sentences(report) {
            table.line(sentence);
        }
        let other = |path: Option<&Path>| {
            path.filter(|path| *path != checked.file)
                .map(|path| path.display().to_string())
        };
        table.maybe(say!("label-signature"), other(checked.signature.as_deref()));
        match (checked.document(), report.size) {
            (None, Some(size)) => {
                table.row(say!("label-content"), say!("inside-signature", size = size))
            }
            (document, _) => table.maybe(say!("label-document"), other(document)),
        }
        if detail == Detail::Full {
            let digests = report.digests.iter();
            let digests = digests.map(|(algorithm, value)| format!("{algorithm} {}", hex(value)));
            table.maybe(say!("page-signed-digest"), digests);
        }
        findings(table, &report.findings, |finding| checked.words(finding));
        for one in &report.signers {
            signer(table, &say!("label-signer"), one, detail);
        }
    });
    table
}

fn findings(table: &mut Table, findings: &[Finding], words: impl Fn(&Finding) -> String) {
    for finding in findings {
        let label = match finding.verdict() {
            Verdict::Valid => say!("label-note"),
            _ => say!("label-problem"),
        };
        table.row(label, words(finding));
    }
}

fn signer(table: &mut Table, role: &str, report: &SignerReport, detail: Detail) {
    let certificate = report.certificate.as_ref();
    let name = certificate.map_or_else(|| say!("unknown-name"), Certificate::name);
    let title = format!("{role} ({}): {name}", word(report.own_verdict()));
    table.section(title, |table| {
        certificate
            .into_iter()
            .for_each(|one| table.certificate(one));
        table.maybe(
            say!("label-root"),
            report.root.as_ref().map(Certificate::name),
        );
        if report.is_under_state_root() {
            table.row("", say!("advice-state-root"));
        }
        table.maybe(say!("xml-label-covers"), report.covers.iter().map(element));
        table.maybe(say!("label-level"), report.level.map(words::level));
        let claimed = report.claimed_time.map_or_else(|| say!("none"), time);
        table.row(say!("label-claimed-time"), claimed);
        let proven = match &report.proof {
            Some(proof) => say!(
                "proven-by",
                time = proof.time,
                name = proof.authority.name()
            ),
            None => say!("none"),
        };
        table.row(say!("label-proven-time"), proven);
        table.row(
            say!("label-revocation"),
            words::revocation(report.revocation()),
        );
        findings(table, &report.findings, words::finding);
        if detail == Detail::Full && !report.path.is_empty() {
            table.maybe(say!("label-judged-at"), report.judged_at.map(time));
            table.section(say!("page-path"), |table| path(table, report));
        }
        for one in &report.countersigners {
            signer(table, &say!("label-countersigner"), one, detail);
        }
    });
}

fn element(signed: &SignedElement) -> String {
    match &signed.id {
        Some(id) => format!("{} (Id {id})", signed.path),
        None => say!("xml-whole-document", path = signed.path),
    }
}

fn path(table: &mut Table, report: &SignerReport) {
    for (number, link) in (1..).zip(&report.path) {
        let certificate = &link.certificate;
        table.section(format_args!("{number}. {}", certificate.name()), |table| {
            table.row(say!("label-serial"), certificate.serial());
            table.validity(certificate);
            table.row("SHA-256", hex(certificate.fingerprint()));
            let status = link
                .revocation
                .as_ref()
                .map(|one| words::revocation(Some(one)));
            table.maybe(say!("label-revocation"), status);
        });
    }
}
