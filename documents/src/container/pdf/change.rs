//! What a revision changed, as data.

use super::doubt::Doubt;
use std::fmt;

/// One thing that a revision did. Pages count from 1. Names come from the file: `Display` quotes
/// and escapes them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// The document security store (`/DSS`) changed.
    ValidationData,
    /// `/Info`, the XMP metadata or the declared version changed.
    Metadata,
    /// A document time stamp was added.
    DocumentTimeStamp,
    /// A signature was added.
    Signature {
        /// The field that it went into, if the form already had that field.
        prepared_field: Option<String>,
    },
    /// A signature field got a visible appearance, of modest size and over no other field.
    Mark {
        /// The field's full name.
        field: String,
        /// The page that shows it.
        page: usize,
        /// Whether the place is new, rather than prepared in the previous revision.
        is_new: bool,
    },
    /// The value of the field of this full name, or the way that the value is drawn, changed.
    FormValue(String),
    /// A signature's appearance covers much of this page, or a field or an annotation on it.
    PageCovered(usize),
    /// The content, resources or geometry of this page changed.
    Page(usize),
    /// Pages were added, removed or reordered, or what they inherit changed.
    PageTree,
    /// An annotation of this page was added, removed or changed.
    Annotation(usize),
    /// The field of this full name was added, removed, or changed in more than its value.
    Field(String),
    /// This entry of the form's dictionary changed.
    Form(String),
    /// This entry of the catalog changed.
    Catalog(String),
    /// Encryption was turned on.
    Encryption,
    /// The cross-reference now selects other bytes of an earlier revision for this object.
    Relinked(u32),
    /// The revision holds objects that it does not list, which a viewer that repairs files may show.
    HiddenObjects,
    /// So many bytes belong to no revision, though a revision or a signature follows them.
    StrayBytes(u64),
    /// So many bytes follow the last revision and the last signature.
    TrailingBytes(u64),
    /// The revision could not be compared with the one before it.
    Unknown(Doubt),
}

/// The kinds of change that a validator tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// Validation data, metadata, document time stamps and further signatures.
    Harmless,
    /// A signature's appearance. It is harmless if a later signer signed it, and otherwise `Other`.
    Mark,
    /// The value of a form field.
    FormValue,
    /// What changed is not known.
    Unknown,
    /// Any other change.
    Other,
    /// Bytes that are no revision.
    Stray,
}

impl Change {
    /// The kind of this change.
    pub fn class(&self) -> Class {
        match self {
            Self::ValidationData
            | Self::Metadata
            | Self::DocumentTimeStamp
            | Self::Signature { .. } => Class::Harmless,
            Self::Mark { .. } => Class::Mark,
            Self::FormValue(_) => Class::FormValue,
            Self::Unknown(_) => Class::Unknown,
            Self::StrayBytes(_) | Self::TrailingBytes(_) => Class::Stray,
            _ => Class::Other,
        }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::ValidationData => write!(out, "validation data was added"),
            Self::Metadata => write!(out, "the metadata changed"),
            Self::DocumentTimeStamp => write!(out, "a document time stamp was added"),
            Self::Signature { .. } => write!(out, "a signature was added"),
            Self::Mark { field, page, .. } => {
                write!(
                    out,
                    "the signature field {field:?} was drawn on page {page}"
                )
            }
            Self::FormValue(field) => write!(out, "the field {field:?} was filled in"),
            Self::PageCovered(page) => {
                write!(
                    out,
                    "a signature's appearance covers content of page {page}"
                )
            }
            Self::Page(page) => write!(out, "page {page} changed"),
            Self::PageTree => write!(out, "pages were added, removed, moved or changed"),
            Self::Annotation(page) => write!(out, "the annotations of page {page} changed"),
            Self::Field(field) => write!(out, "the field {field:?} was added, removed or altered"),
            Self::Form(key) => write!(out, "the form's entry {key:?} changed"),
            Self::Catalog(key) => write!(out, "the catalog's entry {key:?} changed"),
            Self::Encryption => write!(out, "the file was encrypted"),
            Self::Relinked(number) => {
                write!(
                    out,
                    "object {number} was swapped for one hidden in the file"
                )
            }
            Self::HiddenObjects => write!(out, "an update holds objects that it does not list"),
            Self::StrayBytes(count) => {
                write!(out, "{count} bytes lie outside the file's revisions")
            }
            Self::TrailingBytes(count) => write!(
                out,
                "{count} bytes lie outside its last signature, and are no revision"
            ),
            Self::Unknown(doubt) => write!(out, "what changed cannot be told: {doubt}"),
        }
    }
}

/// What a signature's own certification and field locks say of a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission {
    /// Its certification allows the change.
    Allowed,
    /// It neither allows nor forbids the change.
    Unstated,
    /// Its certification, or its lock on fields, forbids the change.
    Forbidden,
}

/// A change that came after a signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LaterChange {
    /// What changed.
    pub change: Change,
    /// What the signature says of such a change.
    pub permission: Permission,
    /// The later signatures and document time stamps whose byte ranges cover the change, as indexes
    /// into `Pdf::signatures`.
    pub covered_by: Vec<usize>,
}
