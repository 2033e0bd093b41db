//! Why a program that reads a document may take something else than what was signed.

/// Why a reader of XML may take something that was not signed, although every digest matches.
/// A variant's text is the path of an element, as in `/Envelope/Body`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum Doubt {
    #[error("the signed {0} and its signature are not where any known kind of message puts them")]
    UnknownPlace(String),
    #[error("{0} is not the only element of its name there")]
    Namesake(String),
    #[error("the signature covers nothing of the message's content")]
    NoPayload,
    #[error("the signature stands inside the text of {0}")]
    InsideText(String),
    #[error("the signature's XAdES properties are not signed")]
    UnsignedProperties,
    #[error("a value in {0} has white space that the SMEV transform leaves unsigned")]
    UnsignedSpace(String),
    #[error("{0} is outside a signature, and has the name of an element that it covers")]
    UnsignedTwin(String),
    #[error("{0} holds content that nobody signed")]
    UnsignedContent(String),
    #[error("a comment, an instruction or CDATA in {0} makes some programs read another value")]
    SplitText(String),
    #[error("the signature is of a message inside the XML, and nobody signed the XML around it")]
    AroundMessage,
    #[error(
        "by its name or its bytes, a viewer may take the XML for another kind of file, and show what nobody signed"
    )]
    OtherViewer,
}
