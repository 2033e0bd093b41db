//! The words for what the library finds, each with what to do about it where something can be done.

use crate::failure::Failure;
use crate::table;
use gostrs_documents::report::{Flaw, Obstacle, PathFault, Revocation, Source, StampRole};
use gostrs_documents::{Certificate, Error, Finding, Lapse, Warning};

const TAKE_OUT: &str = "--out writes the content that is signed";
const GIVE_TIME: &str = "if you know when the document was signed, give that time with --at";

pub fn finding(found: &Finding) -> String {
    match found {
        Finding::Error(cause) | Finding::DocumentUnreadable(cause) => error(cause),
        Finding::NotASignature => "it is not a signature, and has none beside it (.sig, .p7s or .sgn); name one with --signature".into(),
        Finding::OtherMessage(kind) => format!("it is {}, not a signature; `gostrs decrypt` opens it", kind.name()),
        Finding::NoDocument => "the signature is detached, and its document is not beside it; run `gostrs verify DOCUMENT --signature` with this file".into(),
        Finding::HasOwnContent => "signed mail holds its own content; verify it alone".into(),
        Finding::IsOwnContent => "a PDF is its own content; leave out --out".into(),
        Finding::NoSigner => "there is no signer".into(),
        Finding::UnsignedPdf => "there is no signer: the PDF has no signature in it or beside it".into(),
        Finding::OnlyADigest { matches: true } => "the digest matches, but there is no signer: anyone can write a digest".into(),
        Finding::OnlyADigest { matches: false } => "the digest does not match".into(),
        Finding::UnsignedText => format!("the file has a signed message in it, and other text that nobody signed; {TAKE_OUT}"),
        Finding::AlsoADocument => format!("the file is a signed message that a viewer would take for a PDF or an archive, and may then show what nobody signed; {TAKE_OUT}"),
        Finding::PdfSignature(fault) => fault.to_string(),
        Finding::ForbiddenChange(change) => format!("after this signature {change}, which the signature forbids"),
        Finding::UnsignedChange(change) => format!("{change}, and nobody signed that"),
        Finding::LaterSignersChange(change) => format!("after this signature {change}; only a later signer has signed that"),
        Finding::Xml(doubt) => format!("{doubt}; {TAKE_OUT}"),
        Finding::CertificateMissing(id) => format!("its certificate ({id}) is not in it; give that with --cert"),
        Finding::ReferenceMissing(serial) => format!("it refers to a certificate of serial {serial}, which is not at hand; give that with --cert or --trust"),
        Finding::WeakDigest => "the digest is SHA-1, which is broken; ask for a new signature".into(),
        Finding::KeyUsage => "the certificate's key usage forbids signing; ask for a signature under one that allows it".into(),
        Finding::WebServerCertificate => "the certificate is a web server's, and not for signing documents".into(),
        Finding::KeyPeriod(lapse) => format!("{}; {GIVE_TIME}", key_period(*lapse)),
        Finding::Path { top, fault } => path(top, fault),
        Finding::Validity { certificate, lapse, .. } => format!("{}; {GIVE_TIME}", table::lapse(certificate, *lapse)),
        Finding::Revoked { certificate, since, .. } => format!("the certificate of {} was revoked on {since}", certificate.name()),
        Finding::RevocationUnknown { certificate, obstacles: found } => match &found[..] {
            [Obstacle::NoIssuer] => format!("the revocation of {} could not be checked without its issuer's certificate; give that with --trust", certificate.name()),
            _ => format!("the revocation of {} could not be checked: {}; give a CRL of that time with --crl", certificate.name(), obstacles(found)),
        },
        Finding::BadStamp { role, cause } => format!("{}: {}", stamp(*role), finding(cause)),
        Finding::ContentStampedLater(time) => format!("the signer has signed a time stamp of {time}, which is after the time judged"),
        Finding::NotAnAuthority => "its signer's certificate is not one for time stamps alone".into(),
        Finding::AuthorityNotNamed => "it does not name its signer's certificate".into(),
        Finding::FutureStamp(time) => format!("its time, {time}, is in the future"),
        Finding::CriticalExtension(oid) => format!("it has the unknown critical extension {oid}"),
        Finding::UnprovenStamp { role, cause } => format!("{} proves nothing: {}", stamp(*role), finding(cause)),
        Finding::ArchiveStamp => "it has an archive time stamp, which is neither checked nor relied on".into(),
        Finding::RevokedLater { certificate, since } => format!("the certificate of {} was revoked later, on {since}", certificate.name()),
        Finding::RevocationUnchecked { certificate, obstacles: found } => format!("the revocation of {} was not checked: {}", certificate.name(), obstacles(found)),
        Finding::ContentType(oid) => format!("the content is not plain data, but of type {oid}"),
        Finding::OtherFileBeside => "beside it is NOT the content that it holds".into(),
        Finding::ShownOtherwise => format!("the file is a signed message, which another program may show otherwise; {TAKE_OUT}"),
        Finding::MailHeaders => "the mail's own headers, such as From and Subject, are not signed".into(),
        Finding::EarlierRevision { covered, size } => format!("it signs the first {covered} of {size} bytes; what was added later has been compared with them"),
        Finding::AllowedChange(change) => format!("after this signature {change}"),
        Finding::Attachments => "it has an attached PDF or other file, whose own signatures are not checked".into(),
        Finding::UnsignedElements(paths) => format!("nobody signed {}", paths.join(", ")),
        Finding::SplitText(path) => format!("a comment or an instruction divides the text of {path}, so some programs read only a part of it; {TAKE_OUT}"),
        Finding::ValidationDataUnread => "some of its validation data cannot be read".into(),
        other => format!("{other:?}"),
    }
}

/// The words for a warning to the holder of this certificate, who is signing.
pub fn warning(warning: &Warning, certificate: &Certificate) -> String {
    match warning {
        Warning::Validity(lapse) => table::lapse(certificate, *lapse),
        Warning::KeyPeriod(lapse) => format!(
            "{}, so the signature will not be trusted",
            key_period(*lapse)
        ),
        Warning::Xml(doubt) => format!("`gostrs verify` will not trust it: {doubt}"),
        Warning::SignedAlready => format!("{} has signed it already", certificate.name()),
        Warning::EarlierSignerUnchecked(cause) => {
            format!("an earlier signer was not checked: {}", finding(cause))
        }
        other => format!("{other:?}"),
    }
}

pub fn revocation(status: Option<&Revocation>) -> String {
    match status {
        Some(Revocation::Good {
            source: kind,
            as_of,
        }) => format!("checked: good by {} of {as_of}", source(*kind)),
        Some(Revocation::Revoked {
            source: kind,
            since,
        }) => format!("checked: revoked on {since}, by {}", source(*kind)),
        Some(Revocation::RevokedLater { source: kind, .. }) => {
            format!("checked: good at that time, by {}", source(*kind))
        }
        Some(Revocation::Unchecked {
            obstacles: found, ..
        }) => format!("not checked: {}", obstacles(found)),
        _ => "not checked".into(),
    }
}

pub fn source(source: Source) -> &'static str {
    match source {
        Source::Crl => "CRL",
        Source::Ocsp => "OCSP",
    }
}

fn error(error: &Error) -> String {
    Failure::from(error.clone()).message
}

fn key_period(lapse: Lapse) -> String {
    match lapse {
        Lapse::NotYet(start) => {
            format!("the certificate allows its private key to sign only from {start}")
        }
        Lapse::Ended(end) => {
            format!("the certificate allowed its private key to sign only until {end}")
        }
    }
}

fn stamp(role: StampRole) -> &'static str {
    match role {
        StampRole::References => "the time stamp over the references",
        StampRole::Content => "the time stamp over the content",
        StampRole::Document => "the document time stamp",
        _ => "the time stamp",
    }
}

fn path(top: &Certificate, fault: &PathFault) -> String {
    let issuer = top.issuer().short();
    match fault {
        PathFault::UntrustedRoot => format!(
            "the root {issuer} is not trusted; if you trust it, give its certificate with --trust"
        ),
        PathFault::UnknownIssuer => format!(
            "the issuer {issuer} is unknown; get its certificate and its root's, and give them with --trust"
        ),
        PathFault::BadSignature => format!(
            "the certificate of {} is not signed by its issuer {issuer}",
            top.name()
        ),
        PathFault::Rejected(rule) => format!("the path to {} fails: {rule}", top.name()),
        PathFault::Unchecked(cause) => format!(
            "the path to {} cannot be checked: {}",
            top.name(),
            error(cause)
        ),
        other => format!("{other:?}"),
    }
}

fn obstacles(found: &[Obstacle]) -> String {
    let words = |obstacle: &Obstacle| match obstacle {
        Obstacle::NoAddress => "the certificate names no OCSP or CRL address".into(),
        Obstacle::NoIssuer => "its issuer's certificate is not trusted".into(),
        Obstacle::Request(cause) => error(cause),
        Obstacle::Unusable {
            source: Source::Crl,
            issued,
            flaw: what,
        } => format!("the CRL of {issued} {}", flaw(what)),
        Obstacle::Unusable {
            issued, flaw: what, ..
        } => format!("the OCSP response of {issued} {}", flaw(what)),
        other => format!("{other:?}"),
    };
    match found.is_empty() {
        true => "no CRL or OCSP response for it is at hand".into(),
        false => found.iter().map(words).collect::<Vec<_>>().join("; "),
    }
}

fn flaw(flaw: &Flaw) -> String {
    match flaw {
        Flaw::NotSignedByIssuer => {
            "is not signed by the certificate's issuer, nor by a key at hand that speaks for it"
                .into()
        }
        Flaw::SignerRevoked => "is signed with a key that is revoked".into(),
        Flaw::SignerUnchecked => "is signed with a key whose own revocation is not checked".into(),
        Flaw::Malformed => "is malformed".into(),
        Flaw::CriticalExtension(oid) => format!("has the unknown critical extension {oid}"),
        Flaw::Future => "is from the future".into(),
        Flaw::OutOfDate => "is out of date".into(),
        Flaw::AfterExpiry => "is later than the certificate's end".into(),
        Flaw::Partial => "is a partial one, which need not list this certificate".into(),
        Flaw::UnknownCertificate => "says that the certificate is unknown".into(),
        other => format!("{other:?}"),
    }
}
