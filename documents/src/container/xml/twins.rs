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

/// An element that the signature does not cover, and that has the name of one that it does.
pub fn find_twin<'d>(signature: &Signature<'d>, survey: &Survey) -> Result<Option<Element<'d>>> {
    let document = signature.element.document;
    let root = document.root();
    // No element takes fewer bytes than `<a/>`.
    document.charge(4 * root.numbers().len())?;
    let covered = survey::covered(root, signature.references.iter());
    let is_covered = |element: &Element| covered[element.numbers().start];
    let ends = signature.references.iter().map(|one| one.selection.apex);
    let frame = ends.chain([signature.element]).flat_map(Element::lineage);
    let frame = BTreeSet::from_iter(frame.map(|element| element.numbers().start));
    let landmarks = landmarks(signature);
    let mut others = BTreeMap::new();
    for element in root.subtree().filter(|one| !is_covered(one)) {
        if frame.contains(&element.numbers().start) || is_expected(element, survey) {
            continue;
        }
        if landmarks.contains(element.local_name()) {
            return Ok(Some(element));
        }
        if [uri::DSIG, uri::XADES, uri::WSSE].contains(&element.uri()) {
            continue;
        }
        let name = (element.namespace(), element.local_name());
        others.entry(name).or_insert(element);
        if others.len() > MAX_UNSIGNED_NAMES {
            return Err(XmlLimit::UnsignedNames(MAX_UNSIGNED_NAMES).into());
        }
    }
    if others.is_empty() {
        return Ok(None);
    }
    let mut signed = root.subtree().filter(is_covered);
    Ok(signed.find_map(|one| others.get(&(one.namespace(), one.local_name())).copied()))
}

/// Whether sound messages have this element beside a signed one of the same name.
fn is_expected(element: Element, survey: &Survey) -> bool {
    let is_another_signers_time = element.uri() == uri::WSU
        && ["Timestamp", "Created", "Expires"].contains(&element.local_name())
        && survey.is_signed(element);
    survey.part(element) == Part::Apparatus
        || is_another_signers_time
        || messages::is_housing_header_field(element)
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
