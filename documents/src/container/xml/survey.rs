//! Sorts every element of a signed document by what it is, and by whether anybody signed it.

use super::document::Element;
use super::messages::Soap;
use super::reference::Reference;
use super::signature::Signature;
use super::uri;

/// The elements in which a signature's XAdES properties are wrapped.
const AROUND_PROPERTIES: [&str; 4] = [
    "QualifyingProperties",
    "UnsignedProperties",
    "UnsignedSignatureProperties",
    "UnsignedDataObjectProperties",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// An ancestor of a signature or of a signed element, or the SOAP `Header`.
    Frame,
    /// A known part of a signature, or a security token.
    Apparatus,
    /// Anything else in a signature.
    Smuggled,
    Content,
}

pub struct Survey {
    /// Both are by the numbers of the elements.
    parts: Vec<Part>,
    signed: Vec<bool>,
}

impl Survey {
    pub fn of<'d>(root: Element<'d>, signatures: &[&Signature<'d>]) -> Self {
        let references = || signatures.iter().flat_map(|one| &one.references);
        let mut survey = Self {
            parts: vec![Part::Content; root.numbers().end],
            signed: covered(root, references()),
        };
        let soap = Soap::of(root);
        let header = soap.and_then(|soap| soap.header);
        let ends = references().map(|reference| reference.selection.apex);
        let ends = ends.chain(signatures.iter().map(|one| one.element));
        for element in ends.chain(header).flat_map(Element::lineage) {
            survey.set(element, Part::Frame);
        }
        let headers = header.into_iter().flat_map(Element::children);
        let securities = headers.filter(|one| one.is(uri::WSSE, "Security"));
        for token in securities.flat_map(Element::children).filter(is_token) {
            survey.set(token, Part::Apparatus);
        }
        for signature in signatures {
            survey.parts[signature.element.numbers()].fill(Part::Smuggled);
            for element in apparatus(signature) {
                survey.set(element, Part::Apparatus);
            }
        }
        survey
    }

    pub fn part(&self, element: Element) -> Part {
        self.parts[element.numbers().start]
    }

    pub fn is_signed(&self, element: Element) -> bool {
        self.signed[element.numbers().start]
    }

    fn set(&mut self, element: Element, part: Part) {
        self.parts[element.numbers().start] = part;
    }
}

/// Whether these references cover each element, by its number.
pub fn covered<'a, 'd: 'a>(
    root: Element,
    references: impl Iterator<Item = &'a Reference<'d>>,
) -> Vec<bool> {
    let mut covered = vec![false; root.numbers().end];
    for run in references.flat_map(|reference| reference.selection.numbers()) {
        covered[run].fill(true);
    }
    covered
}

fn is_token(element: &Element) -> bool {
    element.is(uri::WSSE, "BinarySecurityToken") && element.children().next().is_none()
}

/// The elements of a signature that are known, and have no text where none belongs.
fn apparatus<'d>(signature: &Signature<'d>) -> impl Iterator<Item = Element<'d>> {
    // The readers of these two have refused every unknown element in them.
    let read = signature
        .key_info
        .into_iter()
        .chain([signature.signed_info]);
    let read = read.flat_map(Element::subtree).filter(|one| {
        !one.has_text() || one.children().next().is_none() && one.local_name() != "KeyInfo"
    });
    let is_wrapper = |one: &Element| match (one.uri(), one.local_name()) {
        (uri::DSIG, "Signature" | "Object") => !one.has_text(),
        (uri::XADES, name) => AROUND_PROPERTIES.contains(&name) && !one.has_text(),
        _ => false,
    };
    let wrappers = signature.element.subtree().filter(is_wrapper);
    read.chain(wrappers).chain([signature.signature_value])
}
