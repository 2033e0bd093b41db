//! The problems and notes of a report, with the verdict and the code of each.

use crate::asn1::kind::Kind;
use crate::container::pdf::{Change, Fault};
use crate::container::recast::Recast;
use crate::container::xml::Doubt;
use crate::error::{Error, Mismatch, XmlError};
use crate::pki::certificate::{Certificate, Lapse};
use crate::pki::path::PathFault;
use crate::pki::revocation::status::Obstacle;
use crate::verdict::Verdict;
use jiff::Timestamp;

/// What a time stamp is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StampRole {
    /// The signature's value.
    Signature,
    /// The references to certificates and revocation data.
    References,
    /// The content, before it was signed.
    Content,
    /// A PDF, with the signatures in it.
    Document,
}

/// Something that a check found: a problem, or a note if its [verdict](Self::verdict) is `Valid`.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are described with their variants")]
pub enum Finding {
    /// A check failed, or could not be made.
    Error(Error),
    /// The document that was given with the signature could not be read.
    DocumentUnreadable(Error),
    /// The input is neither a CMS message nor a document that can hold signatures.
    NotASignature,
    /// The input is a CMS message of another kind.
    OtherMessage(Kind),
    /// The signature is detached, and no document was given.
    NoDocument,
    /// The signature is detached, and no file of its folder is its document.
    NoDocumentInFolder,
    /// No signature in the folder is of this file.
    UnsignedFile,
    /// A document was given, but the input is signed mail, which holds its own content.
    HasOwnContent,
    /// The content was asked for, but the input is a PDF, which is its own content.
    IsOwnContent,
    /// The message has no signer.
    NoSigner,
    /// The PDF has no signature.
    UnsignedPdf,
    /// The message is DigestedData, which nobody signs. `matches` tells of its digest.
    OnlyADigest { matches: bool },
    /// The file has text beside its message that nobody signed.
    UnsignedText,
    /// A viewer would show the file as a PDF or an archive, and not as what was signed.
    AlsoADocument,
    /// A signature in a PDF vouches for nothing, whatever its message says.
    PdfSignature(Fault),
    /// The PDF changed after this signature, in a way that its certification or lock forbids.
    ForbiddenChange(Change),
    /// The PDF changed after this signature, and nobody signed the change.
    UnsignedChange(Change),
    /// The PDF changed after this signature, and only someone who signed later saw the change.
    LaterSignersChange(Change),
    /// A program that reads this XML may take something else than what was signed.
    Xml(Doubt),

    /// The certificate that the signer names in this way is not at hand.
    CertificateMissing(String),
    /// A certificate that the signature refers to in this way is not at hand.
    ReferenceMissing(String),
    /// The digest is SHA-1, which is broken.
    WeakDigest,
    /// The key usage of the signer's certificate forbids signing.
    KeyUsage,
    /// The signer's certificate is a web server's.
    WebServerCertificate,
    /// The time judged lies outside the `privateKeyUsagePeriod` of the signer's certificate.
    KeyPeriod(Lapse),
    /// The path, whose last certificate is `top`, vouches for nothing.
    Path { top: Certificate, fault: PathFault },
    /// A certificate of the path is not valid at the time judged, which a stamp or the caller
    /// vouches for if `is_proven`.
    Validity {
        certificate: Certificate,
        lapse: Lapse,
        is_proven: bool,
    },
    /// A certificate of the path was revoked. `is_signers` tells the signer's own from a CA's.
    Revoked {
        certificate: Certificate,
        since: Timestamp,
        is_signers: bool,
        is_proven: bool,
    },
    /// The caller asked for a certificate's revocation to be checked, and it could not be.
    RevocationUnknown {
        certificate: Certificate,
        obstacles: Vec<Obstacle>,
    },

    /// A time stamp is wrong, for this cause.
    BadStamp {
        role: StampRole,
        cause: Box<Finding>,
    },
    /// A trusted stamp over the content has this time, which is after the time judged.
    ContentStampedLater(Timestamp),
    /// The cause of an unproven stamp: its signer's certificate is not for time stamps alone.
    NotAnAuthority,
    /// The cause of an unproven stamp: it does not name its signer's certificate.
    AuthorityNotNamed,
    /// The cause of an unproven stamp: it gives this time, which is in the future.
    FutureStamp(Timestamp),
    /// The cause of an unproven stamp: it has a critical extension of this unknown OID.
    CriticalExtension(String),

    /// Note: a time stamp proves nothing, for this cause.
    UnprovenStamp {
        role: StampRole,
        cause: Box<Finding>,
    },
    /// Note: the signer has an archive time stamp, which is neither checked nor relied on.
    ArchiveStamp,
    /// Note: a certificate of the path was revoked after the time judged.
    RevokedLater {
        certificate: Certificate,
        since: Timestamp,
    },
    /// Note: the revocation of a CA's certificate was not checked.
    RevocationUnchecked {
        certificate: Certificate,
        obstacles: Vec<Obstacle>,
    },
    /// Note: this trusted or stored CA has the name of the issuer that is not trusted, and another key.
    Namesake(Certificate),
    /// Note: the missing issuer could not be fetched.
    IssuerNotFetched(Error),
    /// Note: the signer was judged at this time, for which there is only the signer's own word.
    JudgedAtClaim(Timestamp),
    /// Note: the signer was to be judged at the time that it claims, and claims none in the past.
    NoClaim,
    /// Note: only expiry stands in the way, and nothing had expired at this time, which the signer claims.
    UnexpiredAtClaim(Timestamp),
    /// Note: the signature is not of the document, but of this other form of it.
    SignedOtherForm(Recast),
    /// Note: the file of this name is named like a signature of the document, and is not one.
    OtherSignatureBeside(String),
    /// Note: the content is not plain data, but of the type with this OID.
    ContentType(String),
    /// Note: the signature holds its content, and the file beside it is something else.
    OtherFileBeside,
    /// Note: the file is named like a document and is a signed message.
    ShownOtherwise,
    /// Note: a mail's own headers, such as From and Subject, are not signed.
    MailHeaders,
    /// Note: the signature covers the first `covered` of the PDF's `size` bytes.
    EarlierRevision { covered: u64, size: u64 },
    /// Note: the PDF changed after this signature, in a way that is allowed.
    AllowedChange(Change),
    /// Note: the PDF has attached files, whose own signatures are not checked.
    Attachments,
    /// Note: some of the PDF's validation data could not be read.
    ValidationDataUnread,
    /// Note: no signature covers the XML elements at these paths, as is usual for such as these.
    UnsignedElements(Vec<String>),
}

impl From<Error> for Finding {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<Mismatch> for Finding {
    fn from(mismatch: Mismatch) -> Self {
        Self::Error(mismatch.into())
    }
}

impl Finding {
    /// The best verdict that a report with this finding can have.
    pub fn verdict(&self) -> Verdict {
        self.classify().0
    }

    /// A word for programs, or `None` for a note. It is the sub-indication of ETSI EN 319 102-1
    /// where that has one.
    pub fn code(&self) -> Option<&'static str> {
        let (verdict, code) = self.classify();
        (verdict != Verdict::Valid).then_some(code)
    }

    /// Whether it shows that what a reader would see is not what was signed.
    pub(super) fn shows_other_content(&self) -> bool {
        matches!(
            self,
            Self::Error(Error::Mismatch(Mismatch::AttachedContent))
                | Self::UnsignedText
                | Self::AlsoADocument
                | Self::PdfSignature(_)
                | Self::ForbiddenChange(_)
                | Self::UnsignedChange(_)
                | Self::LaterSignersChange(_)
                | Self::Xml(Doubt::UnsignedTwin(_) | Doubt::Namesake(_))
        )
    }

    fn classify(&self) -> (Verdict, &'static str) {
        use Verdict::{Invalid, Unreadable, Untrusted, Valid};
        match self {
            Self::Error(error) => (error.verdict(), code_of(error.innermost())),
            Self::DocumentUnreadable(_) | Self::NoDocument => (Unreadable, "SIGNED_DATA_NOT_FOUND"),
            Self::NoDocumentInFolder => (Unreadable, "SIGNED_DATA_NOT_FOUND"),
            Self::UnsignedFile => (Untrusted, "UNSIGNED_FILE"),
            Self::NotASignature | Self::OtherMessage(_) => (Unreadable, "FORMAT_FAILURE"),
            Self::HasOwnContent | Self::IsOwnContent => (Unreadable, "BAD_REQUEST"),
            Self::NoSigner | Self::UnsignedPdf | Self::OnlyADigest { .. } => (Invalid, "NO_SIGNER"),
            Self::UnsignedText | Self::AlsoADocument => (Invalid, "UNSIGNED_CONTENT"),
            Self::PdfSignature(_) => (Invalid, "FORMAT_FAILURE"),
            Self::ForbiddenChange(_) | Self::UnsignedChange(_) => {
                (Invalid, "CHANGED_AFTER_SIGNING")
            }
            Self::LaterSignersChange(_) => (Untrusted, "CHANGED_AFTER_SIGNING"),
            Self::Xml(_) => (Untrusted, "UNSIGNED_CONTENT"),
            Self::CertificateMissing(_) => (Unreadable, "NO_SIGNING_CERTIFICATE_FOUND"),
            Self::ReferenceMissing(_) => (Untrusted, "NO_CERTIFICATE_CHAIN_FOUND"),
            Self::WeakDigest => (Untrusted, "CRYPTO_CONSTRAINTS_FAILURE_NO_POE"),
            Self::KeyUsage | Self::WebServerCertificate | Self::NotAnAuthority => {
                (Untrusted, "CHAIN_CONSTRAINTS_FAILURE")
            }
            Self::KeyPeriod(_) => (Untrusted, "OUT_OF_BOUNDS_NO_POE"),
            Self::Path { fault, .. } => match fault {
                PathFault::UntrustedRoot | PathFault::UnknownIssuer => {
                    (Untrusted, "NO_CERTIFICATE_CHAIN_FOUND")
                }
                PathFault::BadSignature | PathFault::Rejected(_) => {
                    (Untrusted, "CERTIFICATE_CHAIN_GENERAL_FAILURE")
                }
                PathFault::Unchecked(error) => (Unreadable, code_of(error)),
            },
            Self::Validity {
                lapse, is_proven, ..
            } => match (lapse, is_proven) {
                (Lapse::NotYet(_), _) => (Untrusted, "NOT_YET_VALID"),
                (Lapse::Ended(_), true) => (Untrusted, "EXPIRED"),
                (Lapse::Ended(_), false) => (Untrusted, "OUT_OF_BOUNDS_NO_POE"),
            },
            Self::Revoked {
                is_signers: false, ..
            } => (Invalid, "REVOKED_CA_NO_POE"),
            Self::Revoked {
                is_proven: false, ..
            } => (Invalid, "REVOKED_NO_POE"),
            Self::Revoked { .. } => (Invalid, "REVOKED"),
            Self::RevocationUnknown { .. } => (Untrusted, "TRY_LATER"),
            Self::BadStamp { cause, .. } => (Invalid, cause.classify().1),
            Self::ContentStampedLater(_) | Self::FutureStamp(_) => {
                (Untrusted, "TIMESTAMP_ORDER_FAILURE")
            }
            Self::AuthorityNotNamed | Self::CriticalExtension(_) => {
                (Untrusted, "SIG_CONSTRAINTS_FAILURE")
            }
            Self::UnprovenStamp { .. }
            | Self::ArchiveStamp
            | Self::RevokedLater { .. }
            | Self::RevocationUnchecked { .. }
            | Self::Namesake(_)
            | Self::IssuerNotFetched(_)
            | Self::JudgedAtClaim(_)
            | Self::NoClaim
            | Self::UnexpiredAtClaim(_)
            | Self::SignedOtherForm(_)
            | Self::OtherSignatureBeside(_)
            | Self::ContentType(_)
            | Self::OtherFileBeside
            | Self::ShownOtherwise
            | Self::MailHeaders
            | Self::EarlierRevision { .. }
            | Self::AllowedChange(_)
            | Self::Attachments
            | Self::UnsignedElements(_)
            | Self::ValidationDataUnread => (Valid, ""),
        }
    }
}

fn code_of(error: &Error) -> &'static str {
    match error {
        Error::Mismatch(Mismatch::Signature) => "SIG_CRYPTO_FAILURE",
        Error::Mismatch(Mismatch::Content | Mismatch::AttachedContent | Mismatch::Imprint) => {
            "HASH_FAILURE"
        }
        Error::Mismatch(Mismatch::SigningCertificate) => "NO_SIGNING_CERTIFICATE_FOUND",
        Error::Mismatch(_) => "SIG_CONSTRAINTS_FAILURE",
        Error::Malformed(_) | Error::NotAMessage | Error::Empty => "FORMAT_FAILURE",
        Error::Unsupported(_) => "UNSUPPORTED",
        Error::Limit(_) => "LIMIT_EXCEEDED",
        Error::Xml(XmlError::Unsupported(_)) => "UNSUPPORTED",
        Error::Xml(XmlError::Limit(_)) => "LIMIT_EXCEEDED",
        Error::Xml(XmlError::SignedElementGone(_)) => "SIGNED_DATA_NOT_FOUND",
        Error::Xml(_) => "FORMAT_FAILURE",
        _ => "NOT_CHECKED",
    }
}
