//! Finds the signatures of a document and reads each, XMLDSig section 4.
//!
//! The reading is strict. Where two readers might take different elements for a part of a
//! signature, as when it has two `SignedInfo`, the signature is malformed.

use super::algorithms::{Method, algorithm, canonicalization, refuse_any};
use super::canonical::Canonicalization;
use super::document::{Document, Element};
use super::limits::{MAX_REFERENCES, MAX_SIGNATURES};
use super::reference::{Reference, take};
use super::selection::Selection;
use super::xades::Properties;
use super::{key_info, uri};
use crate::error::{Result, XmlError, XmlLimit, XmlUnsupported, excerpt};
use crate::sink::Sink;
use std::ops::Range;

pub struct Signature<'d> {
    pub method: &'static Method,
    pub references: Vec<Reference<'d>>,
    pub value: Vec<u8>,
    /// The certificates of its `KeyInfo`, in DER.
    pub certificates: Vec<Vec<u8>>,
    pub(super) element: Element<'d>,
    pub(super) signed_info: Element<'d>,
    pub(super) key_info: Option<Element<'d>>,
    pub(super) properties: Option<Properties<'d>>,
    pub(super) signature_value: Element<'d>,
    canonicalization: Canonicalization,
}

/// Every `ds:Signature` of the document, wherever it is, in document order.
pub fn signatures(document: &Document) -> Result<Vec<Result<Signature<'_>>>> {
    let elements = signature_elements(document)?;
    let signed_infos = elements.iter().flat_map(|one| one.children().next());
    let parts = signed_infos.flat_map(Element::children);
    if parts.filter(|one| one.is(uri::DSIG, "Reference")).count() > MAX_REFERENCES {
        return Err(XmlLimit::References(MAX_REFERENCES).into());
    }
    Ok(Vec::from_iter(
        elements.iter().map(|one| Signature::read(*one, &elements)),
    ))
}

pub(super) fn signature_elements(document: &Document) -> Result<Vec<Element<'_>>> {
    let all = document.root().subtree();
    let found = all.filter(|one| one.is(uri::DSIG, "Signature"));
    let found: Vec<_> = found.take(MAX_SIGNATURES + 1).collect();
    match found.len() > MAX_SIGNATURES {
        true => Err(XmlLimit::Signatures(MAX_SIGNATURES).into()),
        false => Ok(found),
    }
}

impl<'d> Signature<'d> {
    /// Whether a reference covers the digests themselves, which then cannot be right.
    pub fn covers_itself(&self) -> bool {
        let mut selections = self.references.iter().map(|one| &one.selection);
        selections.any(|selection| selection.includes(self.signed_info))
    }

    fn read(element: Element<'d>, all: &[Element<'d>]) -> Result<Self> {
        let mut children = element.children().peekable();
        let signed_info = take(&mut children, "SignedInfo")?;
        let signature_value = take(&mut children, "SignatureValue")?;
        let key_info = children.next_if(|one| one.is(uri::DSIG, "KeyInfo"));
        for child in children {
            let parts = ["SignedInfo", "SignatureValue", "KeyInfo"];
            if let Some(part) = parts.into_iter().find(|part| child.local_name() == *part) {
                return Err(XmlError::Structure(part).into());
            }
            // A manifest has references of its own, which would go unchecked.
            refuse_any(child.children().filter(|one| one.is(uri::DSIG, "Manifest")))?;
        }
        let mut parts = signed_info.children().peekable();
        let c14n_method = take(&mut parts, "CanonicalizationMethod")?;
        let Some(canonicalization) = canonicalization(c14n_method)? else {
            return Err(XmlUnsupported::Algorithm(excerpt(&algorithm(c14n_method)?)).into());
        };
        let method = Method::read(take(&mut parts, "SignatureMethod")?)?;
        let mut references = Vec::new();
        while references.is_empty() || parts.peek().is_some() {
            let reference = take(&mut parts, "Reference")?;
            references.push(Reference::read(reference, element, all)?);
        }
        Ok(Self {
            method,
            references,
            value: (signature_value.base64()?).ok_or(XmlError::Structure("SignatureValue"))?,
            certificates: key_info.map_or(Ok(Vec::new()), key_info::certificates)?,
            element,
            signed_info,
            key_info,
            properties: Properties::read(element)?,
            signature_value,
            canonicalization,
        })
    }

    /// Writes the canonical `SignedInfo`, which is what the key signs.
    pub fn write_signed_info(&self, sink: Sink) -> Result<()> {
        let selection = Selection::of(self.signed_info);
        self.canonicalization.write(&selection, sink)
    }

    /// Its XAdES properties, if it has some and a reference covers them.
    pub fn signed_properties(&self) -> Option<&Properties<'d>> {
        self.properties.as_ref().filter(|properties| {
            let mut references = self.references.iter();
            references.any(|reference| reference.selection.includes(properties.element))
        })
    }

    /// The references to the document, as opposed to those to parts of the signature itself.
    pub fn outer_references(&self) -> impl Iterator<Item = &Reference<'d>> {
        let references = self.references.iter();
        references.filter(|reference| !self.element.contains(reference.selection.apex))
    }

    /// Where the text of its `SignatureValue` is.
    pub fn value_span(&self) -> Result<Range<usize>> {
        Ok(self.signature_value.content_span()?.unwrap_or_default())
    }
}
