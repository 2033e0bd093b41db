//! The words for signatures and stamps. Nothing here says that a signature is good.

use crate::language::{say, time};
use crate::table::{Table, hex};
use crate::{errors, words};
use gostrs_documents::describe::{PdfSummary, SignedSummary, SignerSummary, StampSummary};
use gostrs_documents::{Certificate, Name};

pub fn pdf(pdf: &PdfSummary, table: &mut Table) {
    table.section(say!("show-pdf", count = pdf.signatures.len()), |table| {
        for signature in &pdf.signatures {
            match signature {
                Ok(found) => {
                    let title = say!(
                        "show-pdf-signature",
                        covered = found.covered,
                        size = pdf.size
                    );
                    table.section(title, |table| signers(&found.signed, table));
                }
                Err(fault) => table.row(say!("label-unreadable"), errors::pdf_fault(fault)),
            }
        }
    });
}

pub fn stamp(stamp: &StampSummary, table: &mut Table) {
    table.section(say!("show-stamp"), |table| {
        table.row(say!("label-time"), time(stamp.time));
        table.row(
            say!("label-over"),
            format!("{} {}", stamp.digest, hex(&stamp.imprint)),
        );
        signers(&stamp.signed, table);
    });
}

pub fn signers(summary: &SignedSummary, table: &mut Table) {
    table.maybe(
        say!("label-certificate"),
        summary.certificates.iter().map(Certificate::name),
    );
    table.maybe(
        say!("label-crl"),
        summary.crl_issuers.iter().map(Name::short),
    );
    for one in &summary.signers {
        signer(one, &say!("label-signer"), table);
    }
    table.line(match summary.signers.is_empty() {
        true => say!("show-no-signer"),
        false => say!("show-nothing-checked"),
    });
}

fn signer(found: &SignerSummary, role: &str, table: &mut Table) {
    let certificate = found.certificate.as_ref();
    let name = certificate.map_or_else(|| errors::identifier(&found.identifier), Certificate::name);
    table.section(format_args!("{role}: {name}"), |table| {
        table.maybe(
            say!("label-issuer"),
            certificate.map(|one| one.issuer().short()),
        );
        table.row(say!("label-digest"), &found.digest);
        table.row(say!("label-level"), words::level(found.level));
        table.maybe(say!("label-claimed-time"), found.claimed_time.map(time));
        table.maybe(say!("label-stamp"), found.stamps.iter().copied().map(time));
        for one in &found.countersigners {
            signer(one, &say!("label-countersigner"), table);
        }
    });
}
