//! A `Reference`: what it selects, and the bytes that are digested. XMLDSig section 4.4.3.

use super::algorithms::{algorithm, canonicalization, digest_method, refuse_any};
use super::canonical::Canonicalization;
use super::document::Element;
use super::selection::Selection;
use super::syntax::is_space;
use super::{smev, uri};
use crate::error::{Result, XmlError, XmlUnsupported, excerpt};
use crate::pki::digest::DigestAlgorithm;
use crate::sink::Sink;
use std::iter::Peekable;
use std::ops::Range;

pub struct Reference<'d> {
    /// The Id that it names, or `None` for the whole document.
    pub id: Option<String>,
    pub algorithm: DigestAlgorithm,
    pub digest: Vec<u8>,
    pub(super) selection: Selection<'d>,
    /// Whether its `Type` says that it is to XAdES's signed properties.
    pub(super) is_to_properties: bool,
    digest_value: Element<'d>,
    transforms: Transforms,
}

/// A chain of transforms. It may leave out signatures, then canonicalise, then apply SMEV's.
#[derive(Default)]
struct Transforms {
    omits_own_signature: bool,
    omits_all_signatures: bool,
    canonicalization: Option<Canonicalization>,
    has_smev: bool,
}

impl<'d> Reference<'d> {
    /// Reads a reference of `signature`, which is one of the document's `signatures`.
    pub(super) fn read(
        element: Element<'d>,
        signature: Element<'d>,
        signatures: &[Element<'d>],
    ) -> Result<Self> {
        let mut children = element.children().peekable();
        let transforms = children.next_if(|child| child.is(uri::DSIG, "Transforms"));
        let method = take(&mut children, "DigestMethod")?;
        let digest_value = take(&mut children, "DigestValue")?;
        if children.next().is_some() {
            return Err(XmlError::Structure("DigestValue").into());
        }
        let target = element.attribute("URI")?.ok_or(XmlUnsupported::NoUri)?;
        let id = (!target.is_empty()).then(|| id_in(&target)).transpose()?;
        let apex = match id {
            Some(id) => (element.document.by_id(id)?)
                .ok_or_else(|| XmlError::SignedElementGone(excerpt(id)))?,
            None => element.document.root(),
        };
        let transforms = transforms.map_or(Ok(Transforms::default()), Transforms::read)?;
        let is_omitted = |one: &Element| {
            transforms.omits_all_signatures || transforms.omits_own_signature && *one == signature
        };
        Ok(Self {
            id: id.map(excerpt),
            algorithm: digest_method(method)?,
            digest: (digest_value.base64()?).ok_or(XmlError::Structure("DigestValue"))?,
            selection: Selection {
                apex,
                is_document: id.is_none(),
                omitted: signatures.iter().copied().filter(is_omitted).collect(),
            },
            is_to_properties: element.attribute("Type")?.as_deref() == Some(uri::SIGNED_PROPERTIES),
            digest_value,
            transforms,
        })
    }

    /// The path of the element that it selects.
    pub fn path(&self) -> String {
        self.selection.apex.path()
    }

    /// Where the text of its `DigestValue` is.
    pub fn digest_span(&self) -> Result<Range<usize>> {
        Ok(self.digest_value.content_span()?.unwrap_or_default())
    }

    /// Whether it covers the processing instructions around the root.
    pub(super) fn covers_outer_instructions(&self) -> bool {
        self.selection.is_document && !self.transforms.has_smev
    }

    /// Writes the bytes that are digested, and says whether they lack white space that a value has.
    pub fn write(&self, sink: Sink) -> Result<bool> {
        let canonicalization = self.transforms.canonicalization.as_ref();
        if self.transforms.has_smev {
            return smev::write(&self.selection, canonicalization.is_some(), sink);
        }
        let default = Canonicalization::default();
        let canonicalization = canonicalization.unwrap_or(&default);
        canonicalization
            .write(&self.selection, sink)
            .map(|()| false)
    }
}

impl Transforms {
    fn read(list: Element) -> Result<Self> {
        let mut chain = Self::default();
        for transform in list.children() {
            if !transform.is(uri::DSIG, "Transform") {
                return Err(XmlError::Structure("Transform").into());
            }
            let name = algorithm(transform)?;
            let has_nodes = chain.canonicalization.is_none() && !chain.has_smev;
            match (name.as_str(), canonicalization(transform)?) {
                // Neither form of URI selects comments, so `WithComments` finds none to keep.
                (_, Some(method)) if has_nodes => {
                    chain.canonicalization = Some(Canonicalization {
                        keeps_comments: false,
                        ..method
                    });
                }
                (uri::ENVELOPED, _) if has_nodes && !chain.omits_own_signature => {
                    refuse_any(transform.children())?;
                    chain.omits_own_signature = true;
                }
                (uri::XPATH, _) if has_nodes && !chain.omits_all_signatures => {
                    check_xpath(transform)?;
                    chain.omits_all_signatures = true;
                }
                (uri::SMEV_TRANSFORM, _) if !chain.has_smev => {
                    refuse_any(transform.children())?;
                    chain.has_smev = true;
                }
                _ => return Err(XmlUnsupported::Transform(excerpt(&name)).into()),
            }
        }
        Ok(chain)
    }
}

/// Allows only `not(ancestor-or-self::ds:Signature)`, with any prefix for XMLDSig's namespace.
fn check_xpath(transform: Element) -> Result<()> {
    let damaged = || XmlError::Structure("XPath");
    let xpath = transform.only_child();
    let xpath = xpath
        .filter(|one| one.is(uri::DSIG, "XPath"))
        .ok_or_else(damaged)?;
    let expression = xpath.value()?.ok_or_else(damaged)?;
    let prefix = || {
        let mut rest = expression.as_str();
        for token in ["not", "(", "ancestor-or-self", "::"] {
            rest = rest.trim_matches(is_space).strip_prefix(token)?;
        }
        let name = rest.strip_suffix(')')?.trim_matches(is_space);
        name.strip_suffix(":Signature")
            .filter(|one| !one.is_empty())
    };
    let prefixes = xpath.prefixes()?;
    match prefix().and_then(|prefix| prefixes.get(prefix)) == Some(xpath.namespace()) {
        true => Ok(()),
        false => Err(XmlUnsupported::XPath(excerpt(expression.trim())).into()),
    }
}

/// The Id in a URI of the form `#Id`. An XPointer is refused, and so is a `%`, which some readers
/// decode and others do not.
pub fn id_in(target: &str) -> Result<&str> {
    let is_plain = |id: &&str| !id.is_empty() && !id.contains(['(', '%']);
    let id = target.strip_prefix('#').filter(is_plain);
    Ok(id.ok_or_else(|| XmlUnsupported::Reference(excerpt(target)))?)
}

/// Takes the next child, which must be XMLDSig's element of this name.
pub fn take<'d>(
    children: &mut Peekable<impl Iterator<Item = Element<'d>>>,
    name: &'static str,
) -> Result<Element<'d>> {
    let child = children.next_if(|child| child.is(uri::DSIG, name));
    Ok(child.ok_or(XmlError::Structure(name))?)
}
