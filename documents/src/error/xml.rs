//! The ways in which XML cannot be read, checked or signed.

/// Why XML was not read, checked or signed. Names and values in it come from the document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum XmlError {
    #[error("it is not XML")]
    NotXml,
    #[error("it has a DTD (<!DOCTYPE>), which can change what XML says and is refused")]
    Dtd,
    #[error("it is not well-formed XML: line {line}: {fault}")]
    Syntax { line: usize, fault: XmlSyntax },
    #[error("its bytes are not in {0}, which it declares or implies")]
    WrongEncoding(String),
    #[error(transparent)]
    Limit(#[from] XmlLimit),
    #[error(transparent)]
    Unsupported(#[from] XmlUnsupported),
    #[error("the SMEV transform cannot take {0}, which has no namespace or is an xml: attribute")]
    NotForSmev(String),
    #[error("the signature is malformed: its {0} is missing, repeated, out of place or damaged")]
    Structure(&'static str),
    #[error("the Id \"{0}\" occurs more than once")]
    RepeatedId(String),
    #[error("the signed element, with the Id \"{0}\", is gone")]
    SignedElementGone(String),
    #[error("no element has the Id \"{0}\"")]
    NoSuchId(String),
    #[error("it is not a SOAP envelope with one Body")]
    NotSoap,
    #[error(
        "it is not a SMEV 3 request around one element to sign, such as SenderProvidedRequestData"
    )]
    NotSmev,
    #[error("its CallerInformationSystemSignature is not empty")]
    SignedAlready,
    #[error("a signature in that place would break one that is there already")]
    WouldBreakSignature,
    #[error("the element to sign holds the place of the signature")]
    CoversItself,
    #[error("the actor has a character that XML cannot hold")]
    Actor,
    #[error("XML signatures are made without time stamps")]
    TimeStamp,
}

impl XmlError {
    /// Whether it shows that a signature is wrong, rather than that it cannot be checked.
    pub(crate) fn is_mismatch(&self) -> bool {
        matches!(
            self,
            Self::Structure(_) | Self::RepeatedId(_) | Self::SignedElementGone(_)
        )
    }
}

/// Which rule of XML 1.0, or of its namespaces, a document breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum XmlSyntax {
    #[error("damaged markup")]
    Markup,
    #[error("a character that XML forbids")]
    Character,
    #[error("an impossible name")]
    Name,
    #[error("an unknown entity, or a bare &")]
    Entity,
    #[error("a damaged or repeated attribute")]
    Attribute,
    #[error("a prefix that is not declared, or is declared wrongly")]
    Prefix,
    #[error("an end tag that is missing or does not match")]
    EndTag,
    #[error("there must be one root element, and no text around it")]
    Root,
    #[error("the XML declaration is damaged, or is not the first thing in the file")]
    Declaration,
}

/// Which limit XML is past. Each variant holds the limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum XmlLimit {
    #[error("it is XML of more than {0} MiB")]
    Size(usize),
    #[error("its elements are nested more than {0} deep")]
    Depth(usize),
    #[error("an element has more than {0} attributes")]
    Attributes(usize),
    #[error("a name or a namespace has more than {0} bytes")]
    Name(usize),
    #[error("it has more than {0} namespaces")]
    Namespaces(usize),
    #[error("it has more than {0} signatures")]
    Signatures(usize),
    #[error("its signatures have more than {0} references")]
    References(usize),
    #[error("a signature has more than {0} certificates")]
    Certificates(usize),
    #[error("a value in a signature has more than {0} KiB")]
    Value(usize),
    #[error("its signatures would take more work than reading it {0} times")]
    Work(usize),
    #[error("it has elements of more than {0} names outside what is signed")]
    UnsignedNames(usize),
}

/// What XML uses that the library lacks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum XmlUnsupported {
    #[error("XML of version {0} is not supported")]
    Version(String),
    #[error("the encoding {0} is not supported")]
    Encoding(String),
    #[error("the algorithm {0} is not supported")]
    Algorithm(String),
    #[error("the transform {0} is not supported, or not at that point")]
    Transform(String),
    #[error("the XPath expression {0} is not supported")]
    XPath(String),
    #[error("the reference to \"{0}\" is not supported: only \"\" and \"#Id\" are followed")]
    Reference(String),
    #[error("a Reference without a URI is not supported")]
    NoUri,
    #[error("security tokens of type {0} are not supported")]
    Token(String),
    #[error("{0} in a signature is not supported")]
    Element(String),
}

/// The start of a value from a document, short enough for a message.
pub(crate) fn excerpt(value: &str) -> String {
    const MOST: usize = 200;
    match value.char_indices().nth(MOST) {
        Some((end, _)) => format!("{}…", &value[..end]),
        None => value.into(),
    }
}
