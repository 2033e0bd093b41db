//! Why a job could not be done.
//!
//! [`Error`] is the one type that the library's functions return. The other types here are the
//! details of its variants. No message names an option of the `gostrs` command.

mod encoding;
mod envelope;
mod folder;
mod key;
mod mismatch;
mod network;
mod pdf;
mod signing;
mod xml;

pub use encoding::{Limit, Malformed, Unsupported};
pub use envelope::EnvelopeError;
pub use folder::FolderError;
pub use key::{KeyError, SavedError};
pub use mismatch::Mismatch;
pub use network::NetworkError;
pub use pdf::{PdfError, PdfLimit};
pub use signing::SigningError;
pub(crate) use xml::excerpt;
pub use xml::{XmlError, XmlLimit, XmlSyntax, XmlUnsupported};

use crate::verdict::Verdict;
use std::io;
use std::sync::Arc;

/// The result of the library's functions.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a job could not be done. A bad signature is not an error of
/// [`Verifier`](crate::Verifier), but a finding in its [`Report`](crate::Report).
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The caller's reader failed.
    #[error("{0}")]
    Read(Arc<io::Error>),
    /// The caller's writer failed.
    #[error("{0}")]
    Write(Arc<io::Error>),
    /// The input was not the same when it was read for the second time.
    #[error("it changed while it was read")]
    Changed,
    /// The input is a stream that an earlier job has read.
    #[error("it is a stream that has been read already")]
    Spent,
    /// The input has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The input is in none of the forms that a CMS message comes in.
    #[error("it is not a CMS message in DER, BER, PEM, Base64 or S/MIME")]
    NotAMessage,
    /// The input breaks the rules of its format.
    #[error(transparent)]
    Malformed(#[from] Malformed),
    /// The input is past one of the library's limits.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// The input uses an algorithm or a format that the library lacks.
    #[error(transparent)]
    Unsupported(#[from] Unsupported),
    /// A PDF cannot be read.
    #[error(transparent)]
    Pdf(#[from] PdfError),
    /// XML cannot be read, checked or signed.
    #[error(transparent)]
    Xml(#[from] XmlError),
    /// A folder or a zip cannot be checked.
    #[error(transparent)]
    Folder(#[from] FolderError),
    /// A cryptographic check failed.
    #[error(transparent)]
    Mismatch(#[from] Mismatch),
    /// Keys or certificates could not be read or written.
    #[error(transparent)]
    Key(#[from] KeyError),
    /// An envelope could not be made or opened.
    #[error(transparent)]
    Envelope(#[from] EnvelopeError),
    /// The error is about one of several inputs, or about a part of one.
    #[error("{name}: {cause}")]
    Within {
        /// The name of the input or the part.
        name: String,
        /// What went wrong there.
        cause: Box<Error>,
    },
    /// A certificate's key is not a GOST key, and the job needs one.
    #[error("the key of {holder} is not a GOST key")]
    NotGost {
        /// The certificate's subject.
        holder: String,
    },
    /// A certificate's key cannot be decoded.
    #[error("the key of {holder}: {cause}")]
    PublicKey {
        /// The certificate's subject.
        holder: String,
        /// What is wrong with the key.
        cause: gostrs::ops::Error,
    },
    /// A key takes its parameters from an issuer whose certificate is not at hand.
    #[error("the key of {holder} inherits its parameters; give the certificate of {issuer} too")]
    InheritedParameters {
        /// The certificate's subject.
        holder: String,
        /// The certificate's issuer.
        issuer: String,
    },
    /// A time-stamping authority refused, for these reasons of its own.
    #[error("the authority refuses{}", .0.iter().map(|why| format!(": {why}")).collect::<String>())]
    StampRefused(Vec<String>),
    /// A signature was not made.
    #[error(transparent)]
    Signing(#[from] SigningError),
    /// The time-stamping authority gave no sound stamp, so no signature was made.
    #[error("no time stamp: {url}: {cause}")]
    NoStamp {
        /// The authority's address, without any password.
        url: String,
        /// What went wrong.
        cause: Box<Error>,
    },
    /// A signer cannot be added, since one that is there already is wrong.
    #[error("an earlier signer: {0}")]
    EarlierSigner(Mismatch),
    /// A digest that the caller computed has the wrong number of bytes.
    #[error("the digest has {found} bytes, and must have {expected}")]
    DigestLength {
        /// The size of the algorithm's digests.
        expected: usize,
        /// The size of this one.
        found: usize,
    },
    /// The content's digest by this algorithm is needed, and the content cannot be read again.
    #[error("the content's digest by {0} is not at hand")]
    DigestNotAtHand(String),
    /// A request over the network failed.
    #[error(transparent)]
    Network(#[from] NetworkError),
    /// An OCSP responder refused, with this `OCSPResponseStatus`.
    #[error("the responder refuses, with status {0}")]
    ResponderRefused(u8),
    /// An OCSP response or a time stamp does not repeat the request's nonce.
    #[error("the answer is to another request")]
    AnswerToAnotherRequest,
    /// An OCSP response or a CRL that was fetched does not bear on the certificate.
    #[error("the answer is about another certificate or issuer")]
    AnswerAboutAnother,
    /// What was fetched as a CRL is none.
    #[error("the answer is not a CRL")]
    NotACrl,
    /// What was fetched as an issuer's certificate is something else.
    #[error("the answer is not the issuer's certificate")]
    NotTheIssuer,
    /// An issuer was not fetched, since the limit on requests has been reached.
    #[error("too many addresses have been tried")]
    TooManyAddresses,
    /// XML that was given as the list of accredited CAs is something else, or is cut short.
    #[error("it is not a whole list of accredited CAs")]
    NotAList,
    /// The provider refused an operation.
    #[error(transparent)]
    Provider(#[from] gostrs::ops::Error),
    /// libcrypto failed. The text is its own account.
    #[error("{0}")]
    Libcrypto(String),
}

impl Error {
    /// [`Verdict::Invalid`] if the error shows that something is wrong, and
    /// [`Verdict::Unreadable`] if it only stopped the work.
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Mismatch(_) | Self::EarlierSigner(_) => Verdict::Invalid,
            Self::Signing(SigningError::KeyUsage(_)) => Verdict::Invalid,
            Self::Envelope(error) if error.is_mismatch() => Verdict::Invalid,
            Self::Xml(error) if error.is_mismatch() => Verdict::Invalid,
            Self::Within { cause, .. } => cause.verdict(),
            _ => Verdict::Unreadable,
        }
    }

    /// Says which input or part the error is about.
    pub fn within(self, name: impl std::fmt::Display) -> Self {
        Self::Within {
            name: name.to_string(),
            cause: Box::new(self),
        }
    }

    /// The error without the names that [`Self::within`] has put before it.
    pub fn innermost(&self) -> &Self {
        match self {
            Self::Within { cause, .. } => cause.innermost(),
            _ => self,
        }
    }

    /// Wraps the failure of a reader. The library's own readers, such as the Base64 decoder, carry
    /// an `Error` inside the `io::Error`, and that is unwrapped again.
    pub(crate) fn read(error: io::Error) -> Self {
        error
            .downcast()
            .unwrap_or_else(|error| Self::Read(Arc::new(error)))
    }

    pub(crate) fn write(error: io::Error) -> Self {
        Self::Write(Arc::new(error))
    }
}

impl From<XmlLimit> for Error {
    fn from(limit: XmlLimit) -> Self {
        Self::Xml(limit.into())
    }
}

impl From<XmlUnsupported> for Error {
    fn from(unsupported: XmlUnsupported) -> Self {
        Self::Xml(unsupported.into())
    }
}

impl From<openssl::error::ErrorStack> for Error {
    fn from(errors: openssl::error::ErrorStack) -> Self {
        let parts = errors
            .errors()
            .iter()
            .flat_map(|one| [one.reason(), one.data()]);
        Self::Libcrypto(parts.flatten().collect::<Vec<_>>().join(": "))
    }
}
