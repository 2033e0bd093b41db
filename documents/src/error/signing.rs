//! The ways in which signing can be refused.

/// Why a signature was not made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum SigningError {
    #[error("the key has no certificate with it")]
    NoCertificate,
    #[error("the key belongs to none of the certificates")]
    ForeignCertificates,
    #[error("the key usage of the certificate of {0} forbids signing")]
    KeyUsage(String),
    #[error("the address of a time-stamping authority begins with http:// or https://")]
    AuthorityAddress,
    #[error("the stamp comes without its authority's certificate")]
    StampWithoutCertificate,
    #[error("the certificate of the stamp's signer is not one for time stamps alone")]
    StampByOther,
    #[error("the stamp is from the future: the authority's clock is wrong, or this machine's")]
    StampFromTheFuture,
    #[error(
        "the stamp would prove nothing: it names no certificate, uses SHA-1, or has an unknown critical extension"
    )]
    StampUnsound,
    #[error("signers are added only to a CMS signature in DER, PEM or Base64")]
    NotASignature,
    #[error("it is detached, and its document is not beside it")]
    NoDocument,
    #[error("it has other text around the signature, which would be lost")]
    TextAround,
}
