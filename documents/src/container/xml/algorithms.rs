//! The algorithms that a signature may name, and the elements that name them.

use super::canonical::Canonicalization;
use super::document::Element;
use super::syntax::is_space;
use super::uri;
use crate::error::{Error, Result, XmlError, XmlUnsupported, excerpt};
use crate::pki::digest::DigestAlgorithm::{self, Gost94, Streebog256, Streebog512};

/// The two families of URI. Each GOST algorithm is read under both.
const CRYPTOPRO: &str = "urn:ietf:params:xml:ns:cpxmlsec:algorithms:";
const W3: &str = "http://www.w3.org/2001/04/xmldsig-more#";

/// A signature method.
pub struct Method {
    /// The OID of the keys that it is for.
    pub key_type: &'static str,
    pub digest: DigestAlgorithm,
    /// Bytes in a digest. A signature has twice as many.
    pub(super) digest_size: usize,
    /// The family of URI under which the services expect it.
    family: &'static str,
    name: &'static str,
    digest_name: &'static str,
}

static METHODS: [Method; 4] = [
    Method {
        key_type: "1.2.643.7.1.1.1.1",
        digest: Streebog256,
        digest_size: 32,
        family: CRYPTOPRO,
        name: "gostr34102012-gostr34112012-256",
        digest_name: "gostr34112012-256",
    },
    Method {
        key_type: "1.2.643.7.1.1.1.2",
        digest: Streebog512,
        digest_size: 64,
        family: CRYPTOPRO,
        name: "gostr34102012-gostr34112012-512",
        digest_name: "gostr34112012-512",
    },
    Method {
        key_type: "1.2.643.2.2.19",
        digest: Gost94,
        digest_size: 32,
        family: W3,
        name: "gostr34102001-gostr3411",
        digest_name: "gostr3411",
    },
    Method {
        key_type: "1.2.643.2.2.20",
        digest: Gost94,
        digest_size: 32,
        family: W3,
        name: "gostr341094-gostr3411",
        digest_name: "gostr3411",
    },
];

impl Method {
    /// The method for keys with this OID.
    pub fn for_key(key_type: &str) -> Result<&'static Self> {
        let found = METHODS.iter().find(|method| method.key_type == key_type);
        Ok(found.ok_or_else(|| XmlUnsupported::Algorithm(key_type.into()))?)
    }

    /// Reads a `SignatureMethod`.
    pub(super) fn read(element: Element) -> Result<&'static Self> {
        Self::find(element, |method| method.name)
    }

    pub(super) fn uri(&self) -> String {
        [self.family, self.name].concat()
    }

    pub(super) fn digest_uri(&self) -> String {
        [self.family, self.digest_name].concat()
    }

    fn find(element: Element, name_of: fn(&Self) -> &str) -> Result<&'static Self> {
        let uri = algorithm(element)?;
        let name = uri.strip_prefix(CRYPTOPRO).or(uri.strip_prefix(W3));
        let found = METHODS.iter().find(|method| Some(name_of(method)) == name);
        let found = found.ok_or_else(|| XmlUnsupported::Algorithm(excerpt(&uri)))?;
        refuse_any(element.children()).map(|()| found)
    }
}

/// Reads a `DigestMethod`.
pub fn digest_method(element: Element) -> Result<DigestAlgorithm> {
    Method::find(element, |method| method.digest_name).map(|method| method.digest)
}

/// Reads a `CanonicalizationMethod` or a `Transform`. It gives `None` for other algorithms than C14N.
pub fn canonicalization(element: Element) -> Result<Option<Canonicalization>> {
    let (is_exclusive, keeps_comments) = match algorithm(element)?.as_str() {
        uri::INCLUSIVE => (false, false),
        uri::INCLUSIVE_WITH_COMMENTS => (false, true),
        uri::EXCLUSIVE => (true, false),
        uri::EXCLUSIVE_WITH_COMMENTS => (true, true),
        _ => return Ok(None),
    };
    let mut parameters = element.children().peekable();
    let list =
        parameters.next_if(|one| is_exclusive && one.is(uri::EXCLUSIVE, "InclusiveNamespaces"));
    refuse_any(parameters)?;
    let mut prefixes = String::new();
    if let Some(list) = list {
        // Reading the value applies the limit on size, which bounds the list too.
        list.value()?
            .ok_or(XmlError::Structure("InclusiveNamespaces"))?;
        prefixes = list.attribute("PrefixList")?.unwrap_or_default().into();
    }
    let prefixes = prefixes.split(is_space).filter(|prefix| !prefix.is_empty());
    let prefixes = prefixes.map(|prefix| if prefix == "#default" { "" } else { prefix });
    Ok(Some(Canonicalization {
        exclusive: is_exclusive.then(|| prefixes.map(String::from).collect()),
        keeps_comments,
    }))
}

/// The URI in an element's `Algorithm`.
pub fn algorithm(element: Element) -> Result<String> {
    let uri = element.attribute("Algorithm")?;
    Ok(uri.ok_or(XmlError::Structure("Algorithm"))?.into())
}

/// Fails with the name of the first of these elements, if there is one.
pub fn refuse_any<'d>(mut elements: impl Iterator<Item = Element<'d>>) -> Result<()> {
    elements.next().map(unsupported).map_or(Ok(()), Err)
}

pub fn unsupported(element: Element) -> Error {
    XmlUnsupported::Element(element.name().into()).into()
}
