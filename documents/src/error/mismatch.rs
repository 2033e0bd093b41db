//! The cryptographic checks that can fail.

/// A cryptographic check that failed, so the message is not what its author wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum Mismatch {
    #[error("the content does not match: it was changed, or is another document")]
    Content,
    #[error("the document is not the content that the signature holds")]
    AttachedContent,
    #[error("the type of the content does not match")]
    ContentType,
    #[error("the type of the content is not signed")]
    UnsignedContentType,
    #[error("the digest or the type of the content is stated more than once")]
    RepeatedAttribute,
    #[error("the content is only the signed attributes of another signature")]
    AttributesAsContent,
    #[error("the signer's digest is not among those of the message")]
    UnannouncedDigest,
    #[error("the signer's algorithms are not those that it signed")]
    ProtectedAlgorithms,
    #[error("the signature does not match")]
    Signature,
    #[error("the signature was made under another certificate than this")]
    SigningCertificate,
    #[error("a reference does not match any certificate in the signature")]
    CertificateReference,
    #[error("a reference does not match any CRL in the signature")]
    CrlReference,
    #[error("a reference does not match any OCSP response in the signature")]
    OcspReference,
    #[error("it does not match what it is attached to")]
    Imprint,
    #[error("it does not have exactly one signer")]
    StampSigners,
}
