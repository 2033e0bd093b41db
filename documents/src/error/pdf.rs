//! Why nothing can be said of a PDF's signatures.

use std::fmt;

/// Why nothing can be said of a PDF's signatures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PdfError {
    /// The first kilobyte has no `%PDF-`.
    #[error("it is not a PDF")]
    NotPdf,
    /// The file is past one of the limits.
    #[error("it has {0}")]
    Limit(PdfLimit),
}

/// One of the limits that bound the memory and the time that a PDF can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PdfLimit {
    /// Signatures and document time stamps. Each costs a pass over the file.
    Signatures,
    /// Cross-reference sections.
    Revisions,
    /// Cross-reference entries, in all revisions together.
    Objects,
    /// References between objects, in all revisions together.
    References,
    /// Nodes of the form's tree.
    Fields,
    /// Bytes of a field's full name.
    FieldName,
    /// Levels of arrays and dictionaries, of the page tree, or of the form's tree.
    Nesting,
    /// Values in one object.
    Values,
    /// Bytes of the strings and names in one object, and so of a signature.
    Text,
    /// Bytes of one decoded stream. Page contents and images are never decoded.
    Stream,
    /// Bytes of all certificates, CRLs and OCSP responses.
    ValidationData,
    /// Steps of reading, beyond those allowed for each byte of the file.
    Work,
}

impl PdfLimit {
    /// The most that is allowed.
    pub const fn most(self) -> usize {
        match self {
            Self::Signatures | Self::Nesting => 64,
            Self::Revisions => 1024,
            Self::Objects => 2_000_000,
            Self::References => 4_000_000,
            Self::Fields => 50_000,
            Self::FieldName => 1024,
            Self::Values => 500_000,
            Self::Text => 16 << 20,
            Self::Stream => 32 << 20,
            Self::ValidationData => 64 << 20,
            Self::Work => 256 << 20,
        }
    }

    pub(crate) fn check(self, count: usize) -> Result<(), Self> {
        (count <= self.most()).then_some(()).ok_or(self)
    }
}

impl fmt::Display for PdfLimit {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let most = self.most();
        let (count, what) = match self {
            Self::Signatures => (most, "signatures"),
            Self::Revisions => (most, "revisions"),
            Self::Objects => (most, "objects"),
            Self::References => (most, "references between objects"),
            Self::Fields => (most, "form fields"),
            Self::FieldName => (most, "bytes in a field's name"),
            Self::Nesting => (most, "levels of nesting"),
            Self::Values => (most, "values in one object"),
            Self::Text => (most >> 20, "MiB in one signature or other object"),
            Self::Stream => (most >> 20, "MiB in one decoded stream"),
            Self::ValidationData => (most >> 20, "MiB of validation data"),
            Self::Work => return out.write_str("a structure too costly to read for its size"),
        };
        write!(out, "more than {count} {what}")
    }
}
