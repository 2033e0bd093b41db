//! Why a part of a PDF could not be read.

use super::limits::Limit;

/// Why a part of a file has no single, certain reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// The file is encrypted.
    #[error("the file is encrypted")]
    Encrypted,
    /// The part is past one of the limits.
    #[error("it has {0}")]
    Limit(Limit),
    /// The bytes at this offset, of the file or of an object stream, are not PDF syntax.
    #[error("the syntax is damaged at byte {0}")]
    Syntax(u64),
    /// The object of this number is not where, or not what, the file says.
    #[error("object {0} is damaged")]
    Object(u32),
    /// A stream is damaged, or has a filter other than Flate.
    #[error("a stream cannot be decoded")]
    Stream,
    /// A cross-reference section is damaged, or viewers would read it in different ways.
    #[error("the cross-reference is damaged or ambiguous")]
    CrossReference,
    /// The catalog, the page tree or the form is not built as the standard says.
    #[error("the catalog, the page tree or the form is damaged")]
    Structure,
}

impl From<Limit> for Doubt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// The result of reading a part of a file.
pub(super) type Parsed<T> = Result<T, Doubt>;
