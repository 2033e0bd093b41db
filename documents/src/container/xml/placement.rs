//! Whether each element that a signature covers stands where a reader of the message looks for it.
//!
//! A reference finds its element by Id, wherever that has been moved, while a service finds it by
//! position. Signature wrapping uses the difference, so only the positions listed here count.

use super::document::Element;
use super::doubt::Doubt;
use super::limits::MAX_SIBLINGS;
use super::messages::{self, PERSONAL_SIGNATURE, REQUEST_DATA, RESPONSE_DATA, Soap, is_smev};
use super::reference::Reference;
use super::signature::Signature;
use super::syntax::is_blank;
use super::uri;

/// What a signed element is to its message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Payload,
    /// A SOAP header, or a token or a time in a WS-Security header.
    Header,
    /// A part of the signature itself.
    OwnPart,
}

/// Everything that is amiss with the places of a signature and of what it covers.
pub fn doubts(signature: &Signature) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    let mut has_payload = false;
    for reference in &signature.references {
        match role(signature, reference) {
            Ok(role) => has_payload |= role == Role::Payload,
            Err(doubt) if doubts.contains(&doubt) => {}
            Err(doubt) => doubts.push(doubt),
        }
    }
    if !has_payload && doubts.is_empty() {
        doubts.push(Doubt::NoPayload);
    }
    if signature.properties.is_some() && signature.signed_properties().is_none() {
        doubts.push(Doubt::UnsignedProperties);
    }
    doubts
}

pub fn role<'d>(signature: &Signature<'d>, reference: &Reference<'d>) -> Result<Role, Doubt> {
    let signed = reference.selection.apex;
    let unknown = || Doubt::UnknownPlace(signed.path());
    let properties = signature.properties.as_ref().map(|one| one.element);
    if reference.is_to_properties && properties != Some(signed) {
        return Err(unknown());
    }
    if !reference.selection.includes(signed) {
        return Err(Doubt::NoPayload);
    }
    if signature.element.contains(signed) {
        let is_part = signed.parent() == Some(signature.element) && signed.uri() == uri::DSIG;
        let is_known = is_part || properties == Some(signed);
        return is_known.then_some(Role::OwnPart).ok_or_else(unknown);
    }
    let root = signed.document.root();
    let holder = signature.element.parent().ok_or_else(unknown)?;
    let message = messages::message(root);
    let soap = Soap::of(root);
    let is_body = soap.is_some_and(|soap| soap.body == signed);
    let is_in_security = soap.is_some_and(|soap| soap.has_security(holder));
    let is_in_place = if signed.contains(holder) {
        check_apart_from_text(signature.element, holder, signed)?;
        // Anywhere deeper, the signature's own text could pass for the value of an empty field.
        (holder == signed || is_in_security)
            && (signed == root || is_body || message == Some(signed))
    } else if is_in_security {
        if signed.parent() == holder.parent() || signed.parent() == Some(holder) {
            if !soap.is_some_and(|soap| is_header(signature, signed, soap)) {
                return Err(unknown());
            }
            return check_alone(signed).map(|()| Role::Header);
        }
        let is_known = |message| signed == message || messages::is_row(signed, message);
        is_body || !is_smev(signed) && message.is_some_and(is_known)
    } else {
        check_alone(holder)?;
        message.is_some_and(|message| is_smev_place(signed, holder, message))
    };
    if !is_in_place {
        return Err(unknown());
    }
    signed.lineage().try_for_each(check_alone)?;
    Ok(Role::Payload)
}

/// Whether a signed child of the SOAP `Header`, or of a `Security` header, belongs there. A digest
/// does not say where its element stood, so a header could change places with any payload but the
/// `Body` itself.
fn is_header<'d>(signature: &Signature<'d>, signed: Element<'d>, soap: Soap<'d>) -> bool {
    let is_of_security = [uri::WSSE, uri::WSU].contains(&signed.uri());
    if signed.parent() != soap.header {
        return is_of_security;
    }
    let is_inside_body = |one: &Reference<'d>| {
        one.selection.apex != soap.body && soap.body.contains(one.selection.apex)
    };
    let signs = |element| (signature.references.iter()).any(|one| one.selection.apex == element);
    (!is_of_security || soap.has_security(signed))
        && ![uri::SOAP_1_1, uri::SOAP_1_2].contains(&signed.uri())
        && (signs(soap.body) || !signature.references.iter().any(is_inside_body))
}

/// Whether SMEV 3 signs an element in this place, with a signature in this wrapper.
fn is_smev_place<'d>(signed: Element<'d>, wrapper: Element<'d>, message: Element<'d>) -> bool {
    if !is_smev(wrapper) {
        return false;
    }
    if wrapper.local_name() != PERSONAL_SIGNATURE {
        return wrapper.parent() == signed.parent()
            && messages::smev_wrapper(signed, message) == Some(wrapper.local_name());
    }
    // A person signs the payload inside the sender's data.
    let (Some(content), Some(data)) = (signed.parent(), wrapper.parent()) else {
        return false;
    };
    is_smev(content)
        && content.local_name() == "MessagePrimaryContent"
        && content.only_child() == Some(signed)
        && content.parent() == Some(data)
        && [REQUEST_DATA, RESPONSE_DATA].contains(&data.local_name())
        && messages::smev_wrapper(data, message).is_some()
}

/// Checks that no sibling has the element's local name. Many readers ignore namespaces.
fn check_alone(element: Element) -> Result<(), Doubt> {
    let name = element.local_name();
    let siblings = element.parent().into_iter().flat_map(Element::children);
    for (count, sibling) in siblings.enumerate() {
        if count == MAX_SIBLINGS {
            return Err(Doubt::UnknownPlace(element.path()));
        }
        if sibling != element && sibling.local_name() == name {
            return Err(Doubt::Namesake(element.path()));
        }
    }
    Ok(())
}

/// An enveloped signature can be moved without changing the digest. In the middle of a value it
/// would hide the rest of that value from many readers. So it may stand beside text only at either
/// end of the signed element itself.
fn check_apart_from_text<'d>(
    signature: Element<'d>,
    holder: Element<'d>,
    signed: Element<'d>,
) -> Result<(), Doubt> {
    let is_at_an_end = || {
        let text = holder.document.text();
        let own = signature.span();
        let content = holder.content_span().ok().flatten();
        content.is_some_and(|content| {
            is_blank(&text[content.start..own.start]) || is_blank(&text[own.end..content.end])
        })
    };
    match !holder.has_text() || holder == signed && is_at_an_end() {
        true => Ok(()),
        false => Err(Doubt::InsideText(holder.path())),
    }
}
