//! The library's errors in the current language.
//!
//! Their English words are their `Display`. Another language has a message for each variant, whose
//! key is `library-ENUM-VARIANT` and whose variables are `value` and `other`. What libcrypto, the
//! system or the provider said stays in its own words.

use crate::language::{Argument, translation};
use gostrs_documents::error::{
    EnvelopeError, FolderError, KeyError, Limit, Malformed, NetworkError, PdfError, PdfLimit,
    SavedError, SigningError, Unsupported, XmlError, XmlLimit, XmlUnsupported,
};
use gostrs_documents::report::{Change, Doubt, PdfFault, XmlDoubt};
use gostrs_documents::{Error, Kind};
use std::fmt::{Debug, Display};
use std::io;

/// The message for this variant of the enum `family`, if the current language has one.
fn of_variant(family: &str, variant: &impl Debug, values: &[String]) -> Option<String> {
    let debug = format!("{variant:?}");
    let name = debug.split(['(', ' ']).next()?;
    let values = values.iter().map(|value| value as &dyn Argument);
    let arguments: Vec<_> = ["value", "other"].into_iter().zip(values).collect();
    translation(&format!("library-{family}-{name}"), &arguments)
}

/// Gives the words for a value of an enum. The arms list the values of the variants that have any.
macro_rules! translate {
    ($family:ident, $found:expr $(, $variant:pat => [$($value:expr),+])* $(,)?) => {{
        let values = match $found {
            $($variant => vec![$($value.to_string()),+],)*
            _ => Vec::new(),
        };
        words(stringify!($family), $found, &values)
    }};
}

fn words(family: &str, found: &(impl Debug + Display), values: &[String]) -> String {
    of_variant(family, found, values).unwrap_or_else(|| found.to_string())
}

pub fn text(error: &Error) -> String {
    match error {
        Error::Read(cause) | Error::Write(cause) => system(cause),
        Error::Within { name, cause } => format!("{name}: {}", text(cause)),
        Error::Malformed(cause) => translate!(Malformed, cause,
            Malformed::Tag { found, expected } => [format!("{found:#04x}"), format!("{expected:#04x}")],
        ),
        Error::Limit(cause) => translate!(Limit, cause,
            Limit::Nesting(most) | Limit::Items(most) | Limit::Attributes(most)
            | Limit::Fields(most) | Limit::Signatures(most) | Limit::SignatureNesting(most)
            | Limit::Certificates(most) | Limit::RevocationData(most) | Limit::Steps(most)
            | Limit::Stream(most) => [most],
        ),
        Error::Unsupported(cause) => translate!(Unsupported, cause,
            Unsupported::Algorithm(name) | Unsupported::KeyWithDigest(name)
            | Unsupported::MessageType(name) | Unsupported::ResponseType(name)
            | Unsupported::PdfSignature(name) => [name],
        ),
        Error::Pdf(cause) => translate!(PdfError, cause,
            PdfError::Limit(limit) => [pdf_limit(limit)],
        ),
        Error::Folder(cause) => translate!(FolderError, cause,
            FolderError::SameName(name) | FolderError::OutsideName(name)
            | FolderError::Inconsistent(name) => [name],
            FolderError::Method(method) => [method],
            FolderError::TooManyFiles(most) | FolderError::TooDeep(most)
            | FolderError::LongName(most) => [most],
            FolderError::TooLarge(most) => [most],
        ),
        Error::Xml(cause) => xml(cause),
        Error::Mismatch(cause) => words("Mismatch", cause, &[]),
        Error::Key(KeyError::Saved(cause)) => translate!(SavedError, cause,
            SavedError::Unended(block) | SavedError::Unbegun(block) | SavedError::Damaged(block)
            | SavedError::Encrypted(block) => [block],
        ),
        Error::Key(cause) => key(cause),
        Error::Envelope(cause) => envelope(cause),
        Error::Signing(cause) => translate!(SigningError, cause,
            SigningError::KeyUsage(name) => [name],
        ),
        Error::Network(cause) => translate!(NetworkError, cause,
            NetworkError::Status(status) => [status],
            NetworkError::TooLong(bytes) => [bytes >> 20],
            NetworkError::TimedOut(time) => [time.as_secs()],
        ),
        _ => translate!(Error, error,
            Error::NotGost { holder } => [holder],
            Error::PublicKey { holder, cause } => [holder, cause],
            Error::InheritedParameters { holder, issuer } => [holder, issuer],
            Error::StampRefused(reasons) => [reasons.iter().flat_map(|why| [": ", why]).collect::<String>()],
            Error::NoStamp { url, cause } => [url, text(cause)],
            Error::EarlierSigner(cause) => [words("Mismatch", cause, &[])],
            Error::DigestLength { found, expected } => [found, expected],
            Error::DigestNotAtHand(name) => [name],
            Error::ResponderRefused(status) => [status],
        ),
    }
}

/// A failure to read or write. The commonest of the system's own are translated too.
pub fn system(error: &io::Error) -> String {
    if let Some(inner) = error.get_ref().and_then(|inner| inner.downcast_ref()) {
        return text(inner);
    }
    let known = error.raw_os_error();
    let known = known.and_then(|_| of_variant("System", &error.kind(), &[]));
    known.unwrap_or_else(|| error.to_string())
}

fn key(error: &KeyError) -> String {
    translate!(KeyError, error,
        KeyError::TooLong(count) | KeyError::SeveralKeys(count) | KeyError::IrregularFile(count)
        | KeyError::TooManyEntries(count) | KeyError::TooMuch(count) => [count],
        KeyError::WrongPassword(cause) | KeyError::EmptyPfx(cause) | KeyError::LockedPfxPart(cause)
        | KeyError::DamagedZip(cause) => [cause],
        KeyError::MalformedKey(cause) | KeyError::MalformedAlgorithm(cause) => [cause],
        KeyError::Signing(cause) => [cause],
        KeyError::MissingFile(name) => [name],
        KeyError::NoSuchContainer { wanted, .. } => [wanted],
        KeyError::SeveralContainers(choices) => [choices.len()],
    )
}

fn envelope(error: &EnvelopeError) -> String {
    let kind_named = |name: &str| {
        let mut kinds = [Kind::Signed, Kind::Digested].into_iter();
        let found = kinds.find(|one| one.name() == name);
        found.map_or(name.to_owned(), kind)
    };
    let recipients = |named: &[String], more: bool| {
        let named = named.iter().map(|one| identifier(one));
        Vec::from_iter(named.chain(more.then(|| "…".into()))).join("; ")
    };
    translate!(EnvelopeError, error,
        EnvelopeError::TooManyRecipients(most) => [most],
        EnvelopeError::NotAnEnvelope(name) => [kind_named(name)],
        EnvelopeError::Cipher(name) | EnvelopeError::MacAlgorithm(name) => [name],
        EnvelopeError::MissingMac(cipher) | EnvelopeError::StrayMac(cipher) => [cipher],
        EnvelopeError::NeedsOriginator(sender) => [identifier(sender)],
        EnvelopeError::MalformedRecipient(cause) => [cause],
        EnvelopeError::Unwrap(cause) => [cause],
        EnvelopeError::WrongKey { named, more } => [recipients(named, *more)],
    )
}

fn pdf_limit(limit: &PdfLimit) -> String {
    let values = [limit.most(), limit.most() >> 20].map(|most| most.to_string());
    words("PdfLimit", limit, &values)
}

pub fn pdf_fault(fault: &PdfFault) -> String {
    words("Fault", fault, &[])
}

pub fn pdf_change(change: &Change) -> String {
    let unknown = |doubt: &Doubt| {
        translate!(Doubt, doubt,
            Doubt::Limit(limit) => [pdf_limit(limit)],
            Doubt::Syntax(offset) => [offset],
            Doubt::Object(number) => [number],
        )
    };
    translate!(Change, change,
        Change::Mark { field, page, .. } => [format!("{field:?}"), page],
        Change::FormValue(name) | Change::Field(name) | Change::Form(name)
        | Change::Catalog(name) => [format!("{name:?}")],
        Change::PageCovered(page) | Change::Page(page) | Change::Annotation(page) => [page],
        Change::Relinked(number) => [number],
        Change::StrayBytes(count) | Change::TrailingBytes(count) => [count],
        Change::Unknown(doubt) => [unknown(doubt)],
    )
}

fn xml(error: &XmlError) -> String {
    match error {
        XmlError::Limit(cause) => translate!(XmlLimit, cause,
            XmlLimit::Size(most) | XmlLimit::Depth(most) | XmlLimit::Attributes(most)
            | XmlLimit::Name(most) | XmlLimit::Namespaces(most) | XmlLimit::Signatures(most)
            | XmlLimit::References(most) | XmlLimit::Certificates(most) | XmlLimit::Value(most)
            | XmlLimit::Work(most) | XmlLimit::UnsignedNames(most) => [most],
        ),
        XmlError::Unsupported(cause) => translate!(XmlUnsupported, cause,
            XmlUnsupported::Version(name) | XmlUnsupported::Encoding(name)
            | XmlUnsupported::Algorithm(name) | XmlUnsupported::Transform(name)
            | XmlUnsupported::XPath(name) | XmlUnsupported::Reference(name)
            | XmlUnsupported::Token(name) | XmlUnsupported::Element(name) => [name],
        ),
        _ => translate!(XmlError, error,
            XmlError::Syntax { line, fault } => [line, words("XmlSyntax", fault, &[])],
            XmlError::WrongEncoding(name) | XmlError::NotForSmev(name) | XmlError::RepeatedId(name)
            | XmlError::SignedElementGone(name) | XmlError::NoSuchId(name) => [name],
            XmlError::Structure(part) => [part],
        ),
    }
}

pub fn xml_doubt(doubt: &XmlDoubt) -> String {
    translate!(XmlDoubt, doubt,
        XmlDoubt::UnknownPlace(path) | XmlDoubt::Namesake(path) | XmlDoubt::InsideText(path)
        | XmlDoubt::UnsignedSpace(path) | XmlDoubt::UnsignedTwin(path)
        | XmlDoubt::UnsignedContent(path) | XmlDoubt::SplitText(path) => [path],
    )
}

/// What a kind of message is called.
pub fn kind(kind: Kind) -> String {
    of_variant("Kind", &kind, &[]).unwrap_or_else(|| kind.name().into())
}

/// How a message names a certificate. The library gives that as a phrase in one of two forms.
pub fn identifier(phrase: &str) -> String {
    let by_key = || {
        let key = phrase.strip_prefix("key identifier ")?;
        translation("library-Identifier-Key", &[("value", &key)])
    };
    let by_issuer = || {
        let (serial, issuer) = phrase.strip_prefix("serial ")?.split_once(" from ")?;
        translation(
            "library-Identifier-Issued",
            &[("value", &serial), ("other", &issuer)],
        )
    };
    by_key().or_else(by_issuer).unwrap_or_else(|| phrase.into())
}
