//! The words for what the library finds, each with what to do about it where something can be done.

use crate::errors::{self, pdf_change};
use crate::failure::Failure;
use crate::language::say;
use crate::table;
use gostrs_documents::report::{Flaw, Level, Obstacle, PathFault, Revocation, Source, StampRole};
use gostrs_documents::{Certificate, Error, Finding, Lapse, Warning};

pub fn finding(found: &Finding) -> String {
    if let Some(words) = crate::advice::finding(found) {
        return words;
    }
    match found {
        Finding::Error(cause) | Finding::DocumentUnreadable(cause) => error(cause),
        Finding::NotASignature => say!("not-a-signature"),
        Finding::OtherMessage(kind) => say!("other-message", kind = errors::kind(*kind)),
        Finding::NoDocument => say!("no-document"),
        Finding::HasOwnContent => say!("has-own-content"),
        Finding::IsOwnContent => say!("is-own-content"),
        Finding::NoSigner => say!("no-signer"),
        Finding::UnsignedPdf => say!("unsigned-pdf"),
        Finding::OnlyADigest { matches: true } => say!("digest-matches"),
        Finding::OnlyADigest { matches: false } => say!("digest-differs"),
        Finding::UnsignedText => say!("unsigned-text"),
        Finding::AlsoADocument => say!("also-a-document"),
        Finding::PdfSignature(fault) => errors::pdf_fault(fault),
        Finding::ForbiddenChange(change) => say!("forbidden-change", change = pdf_change(change)),
        Finding::UnsignedChange(change) => say!("unsigned-change", change = pdf_change(change)),
        Finding::LaterSignersChange(change) => {
            say!("later-signers-change", change = pdf_change(change))
        }
        Finding::Xml(doubt) => say!("xml-doubt", doubt = errors::xml_doubt(doubt)),
        Finding::CertificateMissing(id) => {
            say!("certificate-missing", identifier = errors::identifier(id))
        }
        Finding::ReferenceMissing(serial) => say!("reference-missing", serial = serial),
        Finding::WeakDigest => say!("weak-digest"),
        Finding::KeyUsage => say!("key-usage"),
        Finding::WebServerCertificate => say!("web-server-certificate"),
        Finding::KeyPeriod(lapse) => say!("give-time", lapse = key_period(*lapse)),
        Finding::Path { top, fault } => path(top, fault),
        Finding::Validity {
            certificate, lapse, ..
        } => say!("give-time", lapse = table::lapse(certificate, *lapse)),
        Finding::Revoked {
            certificate, since, ..
        } => say!("revoked", name = certificate.name(), time = since),
        Finding::RevocationUnknown {
            certificate,
            obstacles: found,
        } => match &found[..] {
            [Obstacle::NoIssuer] => say!("revocation-needs-issuer", name = certificate.name()),
            _ => say!(
                "revocation-unknown",
                name = certificate.name(),
                obstacles = obstacles(found)
            ),
        },
        Finding::BadStamp { role, cause } => format!("{}: {}", stamp(*role), finding(cause)),
        Finding::ContentStampedLater(time) => say!("content-stamped-later", time = time),
        Finding::NotAnAuthority => say!("not-an-authority"),
        Finding::AuthorityNotNamed => say!("authority-not-named"),
        Finding::FutureStamp(time) => say!("future-stamp", time = time),
        Finding::CriticalExtension(oid) => say!("critical-extension", oid = oid),
        Finding::UnprovenStamp { role, cause } => say!(
            "unproven-stamp",
            stamp = stamp(*role),
            cause = finding(cause)
        ),
        Finding::ArchiveStamp => say!("archive-stamp"),
        Finding::RevokedLater { certificate, since } => {
            say!("revoked-later", name = certificate.name(), time = since)
        }
        Finding::RevocationUnchecked {
            certificate,
            obstacles: found,
        } => say!(
            "revocation-unchecked",
            name = certificate.name(),
            obstacles = obstacles(found)
        ),
        Finding::ContentType(oid) => say!("content-type", oid = oid),
        Finding::OtherFileBeside => say!("other-file-beside"),
        Finding::ShownOtherwise => say!("shown-otherwise"),
        Finding::MailHeaders => say!("mail-headers"),
        Finding::EarlierRevision { covered, size } => {
            say!("earlier-revision", covered = covered, size = size)
        }
        Finding::AllowedChange(change) => say!("allowed-change", change = pdf_change(change)),
        Finding::Attachments => say!("attachments"),
        Finding::UnsignedElements(paths) => say!("xml-unsigned", paths = paths.join(", ")),
        Finding::ValidationDataUnread => say!("validation-data-unread"),
        other => format!("{other:?}"),
    }
}

/// The words for a warning to the holder of this certificate, who is signing.
pub fn warning(warning: &Warning, certificate: &Certificate) -> String {
    match warning {
        Warning::Validity(lapse) => table::lapse(certificate, *lapse),
        Warning::KeyPeriod(lapse) => say!("will-not-be-trusted", lapse = key_period(*lapse)),
        Warning::Xml(doubt) => say!("xml-will-not-be-trusted", doubt = errors::xml_doubt(doubt)),
        Warning::SignedAlready => say!("signed-already", name = certificate.name()),
        Warning::EarlierSignerUnchecked(cause) => {
            say!("earlier-signer-unchecked", cause = finding(cause))
        }
        other => format!("{other:?}"),
    }
}

pub fn revocation(status: Option<&Revocation>) -> String {
    match status {
        Some(Revocation::Good {
            source: kind,
            as_of,
        }) => say!("status-good", source = source(*kind), time = as_of),
        Some(Revocation::Revoked {
            source: kind,
            since,
        }) => say!("status-revoked", source = source(*kind), time = since),
        Some(Revocation::RevokedLater { source: kind, .. }) => {
            say!("status-revoked-later", source = source(*kind))
        }
        Some(Revocation::Unchecked {
            obstacles: found, ..
        }) => format!("{}: {}", say!("status-unchecked"), obstacles(found)),
        _ => say!("status-unchecked"),
    }
}

pub fn source(source: Source) -> String {
    match source {
        Source::Crl => say!("source-crl"),
        Source::Ocsp => say!("source-ocsp"),
    }
}

pub fn level(level: Level) -> String {
    match level {
        Level::Plain => say!("level-plain"),
        _ => level.name().into(),
    }
}

fn error(error: &Error) -> String {
    Failure::from(error.clone()).message
}

fn key_period(lapse: Lapse) -> String {
    match lapse {
        Lapse::NotYet(start) => say!("key-not-yet", time = start),
        Lapse::Ended(end) => say!("key-ended", time = end),
    }
}

fn stamp(role: StampRole) -> String {
    match role {
        StampRole::References => say!("stamp-over-references"),
        StampRole::Content => say!("stamp-over-content"),
        StampRole::Document => say!("stamp-over-document"),
        _ => say!("stamp-over-signature"),
    }
}

fn path(top: &Certificate, fault: &PathFault) -> String {
    let issuer = top.issuer().short();
    match fault {
        PathFault::UntrustedRoot => say!("untrusted-root", issuer = issuer),
        PathFault::BadSignature => say!("not-signed-by-issuer", name = top.name(), issuer = issuer),
        PathFault::Rejected(rule) => say!("path-rejected", name = top.name(), rule = rule),
        PathFault::Unchecked(cause) => {
            say!("path-unchecked", name = top.name(), cause = error(cause))
        }
        other => format!("{other:?}"),
    }
}

fn obstacles(found: &[Obstacle]) -> String {
    let words = |obstacle: &Obstacle| match obstacle {
        Obstacle::NoAddress => say!("no-address"),
        Obstacle::NoIssuer => say!("no-issuer"),
        Obstacle::Request(cause) => error(cause),
        Obstacle::Unusable {
            source: Source::Crl,
            issued,
            flaw: what,
        } => say!("unusable-crl", time = issued, flaw = flaw(what)),
        Obstacle::Unusable {
            issued, flaw: what, ..
        } => say!("unusable-ocsp", time = issued, flaw = flaw(what)),
        other => format!("{other:?}"),
    };
    match found.is_empty() {
        true => say!("no-evidence"),
        false => found.iter().map(words).collect::<Vec<_>>().join("; "),
    }
}

fn flaw(flaw: &Flaw) -> String {
    match flaw {
        Flaw::NotSignedByIssuer => say!("flaw-not-signed"),
        Flaw::SignerRevoked => say!("flaw-signer-revoked"),
        Flaw::SignerUnchecked => say!("flaw-signer-unchecked"),
        Flaw::Malformed => say!("flaw-malformed"),
        Flaw::CriticalExtension(oid) => say!("flaw-critical-extension", oid = oid),
        Flaw::Future => say!("flaw-future"),
        Flaw::OutOfDate => say!("flaw-out-of-date"),
        Flaw::AfterExpiry => say!("flaw-after-expiry"),
        Flaw::Partial => say!("flaw-partial"),
        Flaw::UnknownCertificate => say!("flaw-unknown-certificate"),
        other => format!("{other:?}"),
    }
}
