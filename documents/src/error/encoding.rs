//! The ways in which input can fail to be read.

/// How the input breaks the rules of its format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum Malformed {
    #[error("it is damaged or cut short")]
    CutShort,
    #[error("other bytes follow the message")]
    TrailingBytes,
    #[error("it holds more than one message")]
    SeveralMessages,
    #[error("it is malformed: an impossible tag or length")]
    Header,
    #[error("it is malformed: a value is longer than what holds it")]
    Overrun,
    #[error("it is malformed: a stray end mark")]
    EndMark,
    #[error("it is malformed: tag {found:#04x} in place of {expected:#04x}")]
    Tag { found: u8, expected: u8 },
    #[error("it is malformed: a field is missing")]
    MissingField,
    #[error("it is malformed: a field too many")]
    ExtraField,
    #[error("it is malformed: an object identifier")]
    ObjectIdentifier,
    #[error("it is malformed: a time")]
    Time,
    #[error("it is malformed: a number or a bit string")]
    Number,
    #[error("it is malformed: an attribute that may have one value has several")]
    RepeatedAttribute,
    #[error("a certificate is malformed")]
    Certificate,
    #[error("it is not a time stamp")]
    TimeStamp,
    #[error("the S/MIME message does not have exactly two parts")]
    MailParts,
    #[error("the S/MIME message's headers can be read in more than one way")]
    MailHeaders,
    #[error("its second part is not a detached signature")]
    MailSignature,
}

/// Which of the library's limits the input is past. Each variant holds the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum Limit {
    #[error("its values are nested more than {0} deep")]
    Nesting(usize),
    #[error("it has a list of more than {0} items")]
    Items(usize),
    #[error("it has more than {0} attributes")]
    Attributes(usize),
    #[error("it has more than {0} MiB apart from its content")]
    Fields(usize),
    #[error("it has more than {0} signatures and stamps")]
    Signatures(usize),
    #[error("its countersignatures and stamps are nested more than {0} deep")]
    SignatureNesting(usize),
    #[error("it has more than {0} certificates")]
    Certificates(usize),
    #[error("it has more than {0} CRLs and OCSP responses")]
    RevocationData(usize),
    #[error("checking its certificates would take more than {0} steps")]
    Steps(usize),
    #[error("it must be read twice, and is a stream of more than {0} MiB")]
    Stream(usize),
}

/// What the input uses that the library lacks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum Unsupported {
    #[error("algorithm {0} is not supported")]
    Algorithm(String),
    #[error("the digest's parameters are not supported")]
    DigestParameters,
    #[error("signatures by this type of key over {0} are not supported")]
    KeyWithDigest(String),
    #[error("messages of type {0} are unknown")]
    MessageType(String),
    #[error("OCSP responses of type {0} are not supported")]
    ResponseType(String),
    #[error("PDF signatures of kind {0} are not supported")]
    PdfSignature(String),
}
