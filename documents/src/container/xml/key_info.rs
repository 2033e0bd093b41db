//! The certificates that a `KeyInfo` holds, or reaches in a WS-Security token.

use super::algorithms::unsupported;
use super::document::Element;
use super::limits::MAX_CERTIFICATES;
use super::reference::id_in;
use super::uri;
use crate::error::{Result, XmlError, XmlLimit, XmlUnsupported, excerpt};

/// Elements that only group certificates or hint at one. The signer is found by trying each key.
const PASSED_OVER: [&str; 12] = [
    "KeyInfo",
    "KeyName",
    "X509Data",
    "X509IssuerSerial",
    "X509IssuerName",
    "X509SerialNumber",
    "X509SubjectName",
    "X509SKI",
    "X509Digest",
    "SecurityTokenReference",
    "KeyIdentifier",
    "KeyValue",
];

/// What a `KeyValue` may hold. A bare key names nobody, so it is never used.
const IN_KEY_VALUE: [&str; 13] = [
    "GOSTKeyValue",
    "GostKeyValue",
    "Gost_R3410_2012_256_KeyValue",
    "Gost_R3410_2012_512_KeyValue",
    "GOSTR34102012-256-KeyValue",
    "GOSTR34102012-512-KeyValue",
    "GOSTR34102001KeyValue",
    "NamedCurve",
    "PublicKey",
    "PublicKeyParameters",
    "publicKeyParamSet",
    "digestParamSet",
    "encryptionParamSet",
];

/// The certificates, in DER. Any element that has no business in a `KeyInfo` is refused.
pub fn certificates(key_info: Element) -> Result<Vec<Vec<u8>>> {
    let mut certificates = Vec::new();
    for element in key_info.subtree() {
        let holder = if element.is(uri::DSIG, "X509Certificate") {
            element
        } else if element.is(uri::WSSE, "Reference") {
            token(element)?
        } else if is_passed_over(element) {
            continue;
        } else {
            return Err(unsupported(element));
        };
        if certificates.len() == MAX_CERTIFICATES {
            return Err(XmlLimit::Certificates(MAX_CERTIFICATES).into());
        }
        certificates.push(holder.base64()?.ok_or(XmlError::Structure("certificate"))?);
    }
    Ok(certificates)
}

fn is_passed_over(element: Element) -> bool {
    let name = element.local_name();
    if PASSED_OVER.contains(&name) {
        return [uri::DSIG, uri::DSIG_1_1, uri::WSSE].contains(&element.uri());
    }
    let is_in_key_value = || (element.lineage().take(4)).any(|one| one.is(uri::DSIG, "KeyValue"));
    IN_KEY_VALUE.contains(&name) && is_in_key_value()
}

/// The `BinarySecurityToken` that a `wsse:Reference` names.
fn token(reference: Element<'_>) -> Result<Element<'_>> {
    let target = reference.attribute("URI")?.ok_or(XmlUnsupported::NoUri)?;
    let id = id_in(&target)?;
    let token = reference.document.by_id(id)?;
    let token = token.ok_or(XmlError::Structure("BinarySecurityToken"))?;
    if !token.is(uri::WSSE, "BinarySecurityToken") {
        return Err(unsupported(token));
    }
    for (name, expected) in [
        ("ValueType", uri::X509_TOKEN),
        ("EncodingType", uri::BASE64_TOKEN),
    ] {
        if let Some(other) = token.attribute(name)?.filter(|value| value != expected) {
            return Err(XmlUnsupported::Token(excerpt(&other)).into());
        }
    }
    Ok(token)
}
