//! Puts a new signature where its kind of message wants it. The rest of the text stays as it is.

use super::document::{Document, Edit, Element};
use super::index::is_id;
use super::messages::{self, CALLER_SIGNATURE, REQUEST_DATA, RESPONSE_DATA, Soap, is_smev};
use super::signature::signature_elements;
use super::syntax::{forbidden_character, split_name};
use super::template::{Particulars, escaped};
use super::uri;
use crate::error::{Result, XmlError, excerpt};

/// The Id by which the housing system marks what is to be signed.
const HOUSING_ID: &str = "signed-data-container";

/// A kind of XML signature: what it covers, and where it stands.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// The whole document, with the signature last in the root.
    Enveloped,
    /// The data of a SMEV 3 request, with the signature in `CallerInformationSystemSignature`.
    Smev3 {
        /// The Id of the element to sign. Without it, the element is found by its name.
        id: Option<String>,
    },
    /// A SOAP message, with the signature in a `wsse:Security` header.
    Wss {
        /// The Id of the element to sign, if that is not the body.
        id: Option<String>,
        /// The actor that the header is for, if that is not the final recipient.
        actor: Option<String>,
    },
    /// XAdES-BES, with the signature first in the element that it covers.
    Xades {
        /// The Id of that element, if it is not `signed-data-container`.
        id: Option<String>,
    },
}

/// The edits that add a signature.
struct Plan {
    signature: Edit,
    /// The edit that gives the signed element an Id, if it has none.
    id: Option<Edit>,
}

/// The document with a signature whose values are still placeholders, and the position of that
/// signature among the document's signatures.
pub fn insert_template(
    document: Document,
    profile: &Profile,
    particulars: &Particulars,
) -> Result<(Document, usize)> {
    let root = document.root();
    let plan = match profile {
        Profile::Enveloped => Plan {
            signature: append(root, particulars.enveloped())?,
            id: None,
        },
        Profile::Smev3 { id } => plan_smev3(root, id.as_deref(), particulars)?,
        Profile::Wss { id, actor } => plan_wss(root, id.as_deref(), actor.as_deref(), particulars)?,
        Profile::Xades { id } => {
            let id = id.as_deref().unwrap_or(HOUSING_ID);
            Plan {
                signature: prepend(by_id(root, id)?, particulars.xades(id))?,
                id: None,
            }
        }
    };
    let earlier = signature_elements(&document)?;
    let position = earlier.partition_point(|one| one.span().start < plan.signature.range.start);
    let edits = plan.id.into_iter().chain([plan.signature]).collect();
    Ok((document.edited(edits)?, position))
}

fn plan_smev3(root: Element, id: Option<&str>, particulars: &Particulars) -> Result<Plan> {
    let signed = match id {
        Some(id) => by_id(root, id)?,
        None => smev_data(root).ok_or(XmlError::NotSmev)?,
    };
    let request = signed.parent().ok_or(XmlError::NotSmev)?;
    let usual_id = match signed.local_name() {
        REQUEST_DATA => "SIGNED_BY_CONSUMER",
        RESPONSE_DATA => "SIGNED_BY_PROVIDER",
        _ => "SIGNED_BY_CALLER",
    };
    let own_id = id.map(Into::into).or(signed.attribute("Id")?);
    let (id, id_edit) = match own_id {
        Some(id) => (id.into_owned(), None),
        None => {
            let id = unused_id(root, usual_id, particulars);
            let edit = add_attributes(signed, format!(" Id=\"{id}\""));
            (id, Some(edit))
        }
    };
    let signature = particulars.smev3(&id);
    let is_wrapper = |one: &Element| is_smev(*one) && one.local_name() == CALLER_SIGNATURE;
    let signature = match request.children().find(is_wrapper) {
        Some(wrapper) if wrapper.children().next().is_some() || wrapper.has_text() => {
            return Err(XmlError::SignedAlready.into());
        }
        Some(wrapper) => append(wrapper, signature)?,
        None if is_smev(request) => {
            append(request, child_of(request, CALLER_SIGNATURE, &signature))?
        }
        None => return Err(XmlError::NotSmev.into()),
    };
    Ok(Plan {
        signature,
        id: id_edit,
    })
}

/// The one child of a request that its caller signs.
fn smev_data(root: Element<'_>) -> Option<Element<'_>> {
    let children = messages::message(root)?.children();
    let mut found = children.filter(|one| messages::is_signed_in(*one, CALLER_SIGNATURE));
    found.next().filter(|_| found.next().is_none())
}

fn plan_wss(
    root: Element,
    id: Option<&str>,
    actor: Option<&str>,
    particulars: &Particulars,
) -> Result<Plan> {
    let soap = Soap::of(root).ok_or(XmlError::NotSoap)?;
    if actor.and_then(forbidden_character).is_some() {
        return Err(XmlError::Actor.into());
    }
    let (id, id_edit) = match id {
        Some(id) => (by_id(root, id).map(|_| id.into())?, None),
        None => body_id(soap.body, particulars)?,
    };
    let content = particulars.wss(&id);
    let actor_name = if root.uri() == uri::SOAP_1_1 {
        "actor"
    } else {
        "role"
    };
    // WS-Security allows one header for each actor, and puts what is new first in it.
    for header in soap.header.into_iter().flat_map(Element::children) {
        if soap.has_security(header)
            && qualified(header, root.uri(), actor_name)?.as_deref() == actor
        {
            return Ok(Plan {
                signature: prepend(header, content)?,
                id: id_edit,
            });
        }
    }
    let mut attributes = format!("xmlns:wsse=\"{}\"", uri::WSSE);
    if let Some(actor) = actor {
        let mut prefix = split_name(soap.header.unwrap_or(root).name()).0;
        if ["", "wsse"].contains(&prefix) {
            prefix = "soap";
            attributes += &format!(" xmlns:soap=\"{}\"", root.uri());
        }
        attributes += &format!(" {prefix}:{actor_name}=\"{}\"", escaped(actor));
    }
    let security = format!("<wsse:Security {attributes}>{content}</wsse:Security>");
    let signature = match soap.header {
        Some(header) => append(header, security)?,
        None => insertion(soap.body.span().start, child_of(root, "Header", &security)),
    };
    Ok(Plan {
        signature,
        id: id_edit,
    })
}

/// The Id of a SOAP body, and the edit that gives it a `wsu:Id` if it has none.
fn body_id(body: Element, particulars: &Particulars) -> Result<(String, Option<Edit>)> {
    let mut attributes = body.tag()?.attributes.into_iter();
    let other = attributes.find_map(|(name, value)| is_id(name).then(|| value.into_owned()));
    if let Some(id) = qualified(body, uri::WSU, "Id")?.or(other) {
        return Ok((id, None));
    }
    let id = unused_id(body, "body", particulars);
    let prefixes = body.prefixes()?;
    let uri_of = |prefix| Some(body.document.namespaces().uri(prefixes.get(prefix)?));
    let mut named = prefixes.keys().filter(|prefix| !prefix.is_empty());
    let attributes = match named.find(|prefix| uri_of(*prefix) == Some(uri::WSU)) {
        Some(prefix) => format!(" {prefix}:Id=\"{id}\""),
        None => {
            let suffix = uri_of("wsu").map_or("", |_| &particulars.unique);
            format!(
                " xmlns:wsu{suffix}=\"{}\" wsu{suffix}:Id=\"{id}\"",
                uri::WSU
            )
        }
    };
    Ok((id, Some(add_attributes(body, attributes))))
}

/// The value of an element's attribute of this namespace and local name.
fn qualified(element: Element, uri: &str, local_name: &str) -> Result<Option<String>> {
    let namespaces = element.document.namespaces();
    let tag = element.tag()?;
    let attributes = element.prefixes()?.sorted_attributes(&tag, namespaces);
    let mut attributes = attributes.into_iter().flatten();
    let found =
        attributes.find(|one| namespaces.uri(one.namespace) == uri && one.local_name == local_name);
    Ok(found.map(|attribute| attribute.value.into()))
}

fn by_id<'d>(root: Element<'d>, id: &str) -> Result<Element<'d>> {
    let found = root.document.by_id(id)?;
    Ok(found.ok_or_else(|| XmlError::NoSuchId(excerpt(id)))?)
}

fn unused_id(element: Element, usual: &str, particulars: &Particulars) -> String {
    match element.document.by_id(usual) {
        Ok(None) => usual.into(),
        _ => format!("{usual}-{}", particulars.unique),
    }
}

/// The text of a new child of `parent`, in the namespace of `parent`.
fn child_of(parent: Element, local_name: &str, content: &str) -> String {
    let name = match split_name(parent.name()).0 {
        "" => local_name.into(),
        prefix => format!("{prefix}:{local_name}"),
    };
    format!("<{name}>{content}</{name}>")
}

fn insertion(offset: usize, text: String) -> Edit {
    Edit {
        range: offset..offset,
        text,
    }
}

fn add_attributes(element: Element, attributes: String) -> Edit {
    insertion(element.span().start + 1 + element.name().len(), attributes)
}

fn prepend(parent: Element, text: String) -> Result<Edit> {
    Ok(match parent.content_span()? {
        Some(content) => insertion(content.start, text),
        None => first_content(parent, &text),
    })
}

fn append(parent: Element, text: String) -> Result<Edit> {
    Ok(match parent.content_span()? {
        Some(content) => insertion(content.end, text),
        None => first_content(parent, &text),
    })
}

/// Gives content, and an end tag, to an element that is written as one tag.
fn first_content(element: Element, text: &str) -> Edit {
    let end = element.span().end;
    Edit {
        range: end - "/>".len()..end,
        text: format!(">{text}</{}>", element.name()),
    }
}
