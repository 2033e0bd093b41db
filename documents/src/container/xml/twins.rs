//! Looks for an element that a search by name could find in place of a signed one.
//!
//! Each signature is judged alone. Otherwise anybody with a trusted certificate could add a twin
//! to another signer's message, and hide it by signing it.

use super::document::Element;
use super::limits::MAX_UNSIGNED_NAMES;
use super::messages::{self, Soap};
use super::placement::{Role, role};
use super::signature::Signature;
use super::survey::{self, Part, Survey};
use super::uri;
use crate::error::{Result, XmlLimit};
use std::collections::{BTreeMap, BTreeSet};

/// The search reads each name about so many times.
const NAME_READINGS: usize = 4;

/// An element that the signature does not cover, and that has the local name of one that it does.
/// Many readers ignore namespaces.
pub fn find_twin<'d>(signature: &Signature<'d>, survey: &Survey) -> Result<Option<Element<'d>>> {
    let document = signature.element.document;
    let root = document.root();
    let names: usize = root.subtree().map(|one| one.name().len()).sum();
    document.charge(NAME_READINGS * names)?;
    let header = Soap::of(root).and_then(|soap| soap.header);
    let covered = survey::covered(root, signature.references.iter());
    let is_covered = |element: &Element| covered[element.numbers().start];
    let is_housing = |one: Element| one.uri().starts_with(uri::HOUSING);
    let housing = header.filter(|_| root.subtree().filter(is_covered).any(is_housing));
    let ends = signature.references.iter().map(|one| one.selection.apex);
    let frame = ends.chain([signature.element]).flat_map(Element::lineage);
    let frame = BTreeSet::from_iter(frame.map(|element| element.numbers().start));
    let landmarks = landmarks(signature);
    let mut others = BTreeMap::new();
    for element in root.subtree().filter(|one| !is_covered(one)) {
        if frame.contains(&element.numbers().start) || is_expected(element, housing, survey) {
            continue;
        }
        let is_technical = is_of_signatures(element) && survey.part(element) != Part::Content;
        let is_apparatus = is_technical && survey.part(element) == Part::Apparatus;
        if !is_apparatus && landmarks.contains(element.local_name()) {
            return Ok(Some(element));
        }
        // These two have no text that could pass for a value.
        if is_apparatus && has_no_value(element) || Some(element) == header {
            continue;
        }
        others
            .entry((is_technical, element.local_name()))
            .or_insert(element);
        if others.len() > MAX_UNSIGNED_NAMES {
            return Err(XmlLimit::UnsignedNames(MAX_UNSIGNED_NAMES).into());
        }
    }
    if others.is_empty() {
        return Ok(None);
    }
    let twin_of = |signed: Element<'d>| {
        let find = |is_technical| others.get(&(is_technical, signed.local_name())).copied();
        // The parts of two signatures have the same names, and are no twins.
        find(false).or_else(|| find(true).filter(|_| !is_of_signatures(signed)))
    };
    Ok(root.subtree().filter(is_covered).find_map(twin_of))
}

/// Whether a part of a signature has no text, even in its children. Those that every signature may
/// have, under names that payloads use too, are taken to have none.
fn has_no_value(part: Element) -> bool {
    let is_usual = part.uri() == uri::DSIG
        && ["Signature", "Reference", "Transform", "Object"].contains(&part.local_name());
    !part.has_text() && (is_usual || part.children().next().is_none())
}

/// Whether the element is in one of the namespaces that signatures are written in.
fn is_of_signatures(element: Element) -> bool {
    [
        uri::DSIG,
        uri::DSIG_1_1,
        uri::CRYPTOPRO_KEYS,
        uri::XADES,
        uri::WSSE,
    ]
    .contains(&element.uri())
}

/// Whether sound messages have this element beside a signed one of the same name. `header` is
/// the SOAP `Header`, if something of the housing system's is signed.
fn is_expected<'d>(element: Element<'d>, header: Option<Element<'d>>, survey: &Survey) -> bool {
    let is_another_signers_time = element.uri() == uri::WSU
        && ["Timestamp", "Created", "Expires"].contains(&element.local_name())
        && survey.is_signed(element);
    is_another_signers_time
        || header.is_some_and(|header| messages::is_housing_header_field(element, header))
}

/// The local names by which a reader finds what is signed: those of the signed elements, of the
/// steps to the payload, and of a SOAP body's operation. A twin of these may be in any namespace.
fn landmarks<'d>(signature: &Signature<'d>) -> BTreeSet<&'d str> {
    let mut landmarks = BTreeSet::new();
    for reference in signature.outer_references() {
        let signed = reference.selection.apex;
        landmarks.insert(signed.local_name());
        if role(signature, reference) == Ok(Role::Payload) {
            landmarks.extend(signed.lineage().map(Element::local_name));
        }
    }
    let soap = Soap::of(signature.element.document.root());
    let operation = soap.and_then(|soap| soap.body.children().next());
    landmarks.extend(operation.map(Element::local_name));
    landmarks
}
