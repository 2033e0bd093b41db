//! Why a folder or a zip cannot be checked.

/// Why a folder, a zip or one of their files cannot be checked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum FolderError {
    #[error("it holds no file to check")]
    Empty,
    #[error("the zip is damaged or cut short")]
    Damaged,
    #[error("the zip has two entries of one name: {0}")]
    SameName(String),
    #[error("the zip has an entry whose name leads outside it: {0}")]
    OutsideName(String),
    #[error("the zip describes an entry in two ways, so programs may unpack it differently: {0}")]
    Inconsistent(String),
    #[error("the zip has entries that overlap, or data outside its entries")]
    Layout,
    #[error("it is a link or a special file, which is not followed")]
    NotAFile,
    #[error("it is protected by a password; unpack the zip and check the folder")]
    Encrypted,
    #[error("it is compressed by method {0}, not by Deflate; unpack the zip and check the folder")]
    Method(u16),
    #[error("it holds more than {0} files")]
    TooManyFiles(usize),
    #[error("it holds a file whose path has more than {0} bytes")]
    LongName(usize),
    #[error("it is one of too many copies of a signed file")]
    TooManyCopies,
    #[error("it is nested more than {0} deep")]
    TooDeep(usize),
    #[error("it unpacks to more than {0} MiB; unpack it and check the folder")]
    TooLarge(u64),
}
