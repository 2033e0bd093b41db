//! Signatures that are written by hand, over bytes that the test states. None of the library's XML
//! code takes part, so a signature is valid only if the library digests exactly those bytes.

use super::support::{DS, KEY, SIGNER};
use gostrs_documents::DigestAlgorithm;
use openssl::base64::encode_block;
use openssl::pkey::PKey;
use openssl::pkey_ctx::PkeyCtx;

pub const CRYPTOPRO: &str = "urn:ietf:params:xml:ns:cpxmlsec:algorithms:";
pub const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
pub const INCLUSIVE: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
pub const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
pub const SMEV: &str = "urn://smev-gov-ru/xmldsig/transform";

pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    encode_block(&DigestAlgorithm::Streebog256.digest(bytes.as_ref()))
}

/// A `Reference`, in canonical form.
pub fn reference(uri: &str, transforms: &[&str], digested: &str) -> String {
    let transform = |name: &&str| format!("<ds:Transform Algorithm=\"{name}\"></ds:Transform>");
    format!(
        "<ds:Reference URI=\"{uri}\"><ds:Transforms>{}</ds:Transforms>\
         <ds:DigestMethod Algorithm=\"{CRYPTOPRO}gostr34112012-256\"></ds:DigestMethod>\
         <ds:DigestValue>{}</ds:DigestValue></ds:Reference>",
        String::from_iter(transforms.iter().map(transform)),
        digest(digested),
    )
}

/// A `SignedInfo`, in exclusive canonical form.
pub fn signed_info(references: &str) -> String {
    format!(
        "<ds:SignedInfo xmlns:ds=\"{DS}\">\
         <ds:CanonicalizationMethod Algorithm=\"{EXCLUSIVE}\"></ds:CanonicalizationMethod>\
         <ds:SignatureMethod Algorithm=\"{CRYPTOPRO}gostr34102012-gostr34112012-256\">\
         </ds:SignatureMethod>{references}</ds:SignedInfo>"
    )
}

/// A signature of this canonical `SignedInfo`, by the trusted signer.
pub fn signature_of(signed_info: &str) -> String {
    let certificate = encode_block(SIGNER.certificate().der());
    let key = PKey::private_key_from_pem(KEY).unwrap();
    let hash = DigestAlgorithm::Streebog256.digest(signed_info.as_bytes());
    let mut context = PkeyCtx::new(&key).unwrap();
    let mut value = Vec::new();
    context.sign_init().unwrap();
    context.sign_to_vec(&hash, &mut value).unwrap();
    format!(
        "<ds:Signature xmlns:ds=\"{DS}\">{signed_info}<ds:SignatureValue>{}</ds:SignatureValue>\
         <ds:KeyInfo><ds:X509Data><ds:X509Certificate>{certificate}</ds:X509Certificate></ds:X509Data>\
         </ds:KeyInfo></ds:Signature>",
        encode_block(&value),
    )
}

pub fn signature(references: &str) -> String {
    signature_of(&signed_info(references))
}

/// A signature of the element with this Id, whose exclusive canonical form is `digested`.
pub fn signature_by_id(id: &str, digested: &str) -> String {
    signature(&reference(&format!("#{id}"), &[EXCLUSIVE], digested))
}

/// The document with this text before its last end tag.
pub fn last_in_root(document: &str, text: &str) -> String {
    let (before, after) = document.split_at(document.rfind("</").unwrap());
    [before, text, after].concat()
}
