//! The words for signatures and stamps. Nothing here says that a signature is good.

use crate::table::Table;
use gostrs_documents::Verdict;
use gostrs_documents::describe::{PdfSummary, SignedSummary, SignerSummary, StampSummary};

/// A signature that cannot be read makes the verdict.
pub fn pdf(pdf: &PdfSummary, table: &mut Table) -> Verdict {
    table.section(
        format_args!("a PDF; signatures: {}", pdf.signatures.len()),
        |table| {
            for signature in &pdf.signatures {
                match signature {
                    Ok(found) => {
                        let title = format!(
                            "a signature over the first {} of {} bytes",
                            found.covered, pdf.size
                        );
                        table.section(title, |table| signers(&found.signed, table));
                    }
                    Err(fault) => table.row("unreadable", fault),
                }
            }
        },
    );
    match pdf.signatures.iter().all(Result::is_ok) {
        true => Verdict::Valid,
        false => Verdict::Unreadable,
    }
}

pub fn stamp(stamp: &StampSummary, table: &mut Table) {
    table.section("a time stamp", |table| {
        let imprint: String = stamp
            .imprint
            .iter()
            .map(|byte| format!("{byte:02X}"))
            .collect();
        table.row("time", stamp.time);
        table.row("over", format_args!("{} {imprint}", stamp.digest));
        signers(&stamp.signed, table);
    });
}

pub fn signers(summary: &SignedSummary, table: &mut Table) {
    for certificate in &summary.certificates {
        table.row("certificate", certificate.name());
    }
    for issuer in &summary.crl_issuers {
        table.row("CRL", issuer.short());
    }
    summary
        .signers
        .iter()
        .for_each(|one| signer(one, "signer", table));
    table.line(match summary.signers.is_empty() {
        true => "There is no signer.",
        false => "Nothing was checked; `gostrs verify` does that.",
    });
}

fn signer(found: &SignerSummary, role: &str, table: &mut Table) {
    let certificate = found.certificate.as_ref();
    let name = certificate.map_or(found.identifier.clone(), |one| one.name());
    table.section(format_args!("{role}: {name}"), |table| {
        table.maybe("issuer", certificate.map(|one| one.issuer().short()));
        table.row("digest", &found.digest);
        table.row("level", found.level.name());
        table.maybe("claimed time", found.claimed_time);
        found
            .stamps
            .iter()
            .for_each(|time| table.row("stamp", time));
        found
            .countersigners
            .iter()
            .for_each(|one| signer(one, "countersigner", table));
    });
}
