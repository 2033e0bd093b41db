//! The ways in which an envelope can fail to be made or opened.

/// Why a message could not be encrypted or decrypted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum EnvelopeError {
    #[error("there is no recipient")]
    NoRecipient,
    #[error("a message has up to {0} recipients")]
    TooManyRecipients(usize),
    /// Holds the name of the message's kind.
    #[error("it is {0}, not an envelope")]
    NotAnEnvelope(&'static str),
    #[error("its content is not in it")]
    Detached,
    #[error("its cipher, {0}, is not a GOST one")]
    Cipher(String),
    #[error("MAC algorithm {0} is not supported")]
    MacAlgorithm(String),
    #[error("it has no recipient with a certificate; passwords and shared keys are not supported")]
    OnlyOtherRecipients,
    #[error("it needs its sender's certificate ({0})")]
    NeedsOriginator(String),
    #[error(
        "the message is EncryptedData, whose key is a file of 64 hexadecimal digits or 32 bytes"
    )]
    NeedsSecretKey,
    #[error("the message is for the holder of a private key")]
    NeedsPrivateKey,
    #[error("a recipient is malformed: {0}")]
    MalformedRecipient(der::Error),

    #[error(
        "it is labelled AuthEnvelopedData, which no GOST cipher is defined for; \
         it may have been changed"
    )]
    AuthEnveloped,
    #[error("the part that is for this key does not open: {0}")]
    Unwrap(String),
    /// Names the first few recipients.
    #[error(
        "this key opens none of its recipients: {}{}",
        named.join("; "),
        if *more { "; and others" } else { "" }
    )]
    WrongKey { named: Vec<String>, more: bool },
    #[error("the MAC does not match: the message was changed, or the key is wrong")]
    Mac,
    #[error("its cipher is {0}, but the MAC is missing, so it may have been changed")]
    MissingMac(&'static str),
    #[error("it has a MAC, but its cipher, {0}, makes none: the message was changed")]
    StrayMac(&'static str),
    #[error("its authenticated attributes were added or removed")]
    Attributes,
}

impl EnvelopeError {
    /// Whether the message was changed or the key is wrong, as against work that was only stopped.
    pub(super) fn is_mismatch(&self) -> bool {
        matches!(
            self,
            Self::AuthEnveloped
                | Self::Unwrap(_)
                | Self::WrongKey { .. }
                | Self::Mac
                | Self::MissingMac(_)
                | Self::StrayMac(_)
                | Self::Attributes
        )
    }
}
