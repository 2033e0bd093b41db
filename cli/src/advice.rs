//! The words for missing issuers, claimed times, folders, and documents that were recast.

use crate::failure::Failure;
use crate::language::say;
use crate::trust::hex;
use gostrs_documents::network::{is_http, without_credentials};
use gostrs_documents::report::{PathFault, Recast};
use gostrs_documents::{Certificate, Finding};

/// The words for a finding, if it is of one of these kinds.
pub fn finding(found: &Finding) -> Option<String> {
    Some(match found {
        Finding::Path {
            top,
            fault: PathFault::UnknownIssuer,
        } => unknown_issuer(top),
        Finding::Namesake(other) => say!(
            "advice-namesake",
            name = other.name(),
            key = key(other.key_identifier())
        ),
        Finding::IssuerNotFetched(cause) => say!(
            "advice-not-fetched",
            cause = Failure::from(cause.clone()).message
        ),
        Finding::JudgedAtClaim(time) => say!("advice-judged-at-claim", time = time),
        Finding::NoClaim => say!("advice-no-claim"),
        Finding::UnexpiredAtClaim(time) => say!("advice-unexpired-at-claim", time = time),
        Finding::SignedOtherForm(form) => say!("advice-other-form", form = recast(*form)),
        Finding::OtherSignatureBeside(file) => say!("advice-other-signature", file = file),
        Finding::NoDocumentInFolder => say!("folder-no-document"),
        Finding::UnsignedFile => say!("folder-unsigned"),
        _ => return None,
    })
}

fn key(identifier: Option<&[u8]>) -> String {
    identifier.map_or_else(|| say!("advice-no-key"), hex)
}

fn unknown_issuer(subject: &Certificate) -> String {
    let issuer = subject.issuer().short();
    let key = key(subject.authority_key_identifier());
    let addresses = subject.issuer_addresses();
    let addresses: Vec<_> = addresses
        .iter()
        .filter(|url| is_http(url))
        .map(|url| without_credentials(url))
        .collect();
    match addresses.is_empty() {
        true => say!("advice-unknown-issuer", issuer = issuer, key = key),
        false => say!(
            "advice-unknown-issuer-at",
            issuer = issuer,
            key = key,
            addresses = addresses.join(" , ")
        ),
    }
}

fn recast(form: Recast) -> String {
    match form {
        Recast::CrLf => say!("recast-crlf"),
        Recast::Lf => say!("recast-lf"),
        Recast::LastLineEnd => say!("recast-last-line-end"),
        Recast::Utf16 => say!("recast-utf16"),
        Recast::Utf8 => say!("recast-utf8"),
        Recast::Base64 => say!("recast-base64"),
        Recast::Decoded => say!("recast-decoded"),
        other => format!("{other:?}"),
    }
}
