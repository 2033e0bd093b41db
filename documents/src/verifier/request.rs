//! The choices for one check.

use crate::container::folder::names;
use crate::container::input::Input;
use crate::pki::digest::DigestAlgorithm;
use std::io::Write;

/// What a file's name makes people, and their programs, take it for.
///
/// A signature can be pasted into any text, or made to look like a PDF. Someone who opens such a
/// file sees what nobody signed, so under a document's name it is not valid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Naming {
    /// A document, or the name is not known.
    #[default]
    Document,
    /// A page, as with `.html`, whose viewer shows any markup in the file and can hide the rest.
    /// No message is valid under such a name.
    Markup,
    /// Mail, as with `.eml`.
    Mail,
    /// A signature or a message, as with `.sig` or `.p7m`. Text around it is passed over.
    Message,
    /// A document that is not opened as XML, as with `.txt` or `.csv`. Its viewer shows comments as
    /// it does any text, so no XML is valid under such a name.
    NotXml,
}

impl Naming {
    /// What a file of this name or path is taken for.
    pub fn of(path: &str) -> Self {
        match names::split_ending(&names::folded(path)).1.as_str() {
            _ if names::named_document(path).is_some() => Self::Message,
            "p7m" | "pem" | "cms" => Self::Message,
            "eml" => Self::Mail,
            "htm" | "html" | "xhtml" | "shtml" | "mht" | "svg" | "md" | "rtf" | "doc" | "xls" => {
                Self::Markup
            }
            "" | "xml" => Self::Document,
            _ => Self::NotXml,
        }
    }
}

/// The document that goes with a signature.
#[derive(Default)]
pub(super) enum Document<'a, 'input> {
    #[default]
    None,
    Named(&'a mut Input<'input>),
    Beside(&'a mut Input<'input>),
    Digest(DigestAlgorithm, &'a [u8]),
}

impl<'input> Document<'_, 'input> {
    /// The same document, for one use that leaves it at hand.
    pub(super) fn reborrow(&mut self) -> Document<'_, 'input> {
        match self {
            Self::None => Document::None,
            Self::Named(input) => Document::Named(input),
            Self::Beside(input) => Document::Beside(input),
            Self::Digest(algorithm, digest) => Document::Digest(*algorithm, digest),
        }
    }
}

/// What goes with the signature in a call of [`Verifier::check`](crate::Verifier::check).
///
/// ```
/// use gostrs_documents::{Encoding, Identity, Input, Request, Signer, Verifier};
///
/// # let pem = include_bytes!("../../tests/data/signer.pem");
/// # let signer = Signer::new(Identity::from_bytes(pem, "")?)?;
/// # let verifier = Verifier::builder().trust([signer.certificate().clone()]).build();
/// let mut message = Vec::new();
/// signer.sign_attached(Input::bytes(b"Pay 100 roubles"), Encoding::Pem, &mut message)?;
///
/// let mut content = Vec::new();
/// let report = verifier.check(&mut Input::bytes(&message), Request::new().content_to(&mut content));
/// assert!(report.is_valid());
/// assert_eq!(content, b"Pay 100 roubles");
/// # Ok::<(), gostrs_documents::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Request<'a, 'input> {
    pub(super) document: Document<'a, 'input>,
    pub(super) content: Option<&'a mut dyn Write>,
    pub(super) naming: Naming,
}

impl<'a, 'input> Request<'a, 'input> {
    /// A request to check the input alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// The signature must be of this document.
    pub fn document(self, document: &'a mut Input<'input>) -> Self {
        Self {
            document: Document::Named(document),
            ..self
        }
    }

    /// This file lies beside the signature, and is its document if the signature is detached. If the
    /// signature holds other content than this, the report gets a note.
    pub fn beside(self, document: &'a mut Input<'input>) -> Self {
        Self {
            document: Document::Beside(document),
            ..self
        }
    }

    /// Writes the signed content here as it is read. Use it only once the report is valid.
    pub fn content_to(self, content: &'a mut dyn Write) -> Self {
        Self {
            content: Some(content),
            ..self
        }
    }

    /// Says what the name of the file makes people take it for.
    pub fn naming(self, naming: Naming) -> Self {
        Self { naming, ..self }
    }

    /// Whether the caller has said what the content is.
    pub(super) fn has_document(&self) -> bool {
        matches!(self.document, Document::Named(_) | Document::Digest(..))
    }
}
