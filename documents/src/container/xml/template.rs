//! The text of a new signature, with placeholders for its digests and its value.

use super::algorithms::Method;
use super::uri;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jiff::Timestamp;

/// What a new signature says about its signer.
pub struct Particulars<'a> {
    pub method: &'static Method,
    /// The certificates in DER. The signer's own comes first.
    pub certificates: Vec<&'a [u8]>,
    /// The issuer of the signer's certificate, as RFC 4514 writes names.
    pub issuer: String,
    /// Its serial number in decimal.
    pub serial: String,
    pub time: Timestamp,
    /// Letters and digits that make the signature's Ids unlike those of any other.
    pub unique: String,
}

impl Particulars<'_> {
    pub(super) fn enveloped(&self) -> String {
        let reference = self.reference("URI=\"\"", &[uri::ENVELOPED, uri::EXCLUSIVE]);
        let key_info = key_info(&self.certificates);
        self.signature("", uri::EXCLUSIVE, &reference, &key_info)
    }

    /// SMEV takes the signer's certificate alone.
    pub(super) fn smev3(&self, id: &str) -> String {
        let reference = self.reference(&target(id), &[uri::EXCLUSIVE, uri::SMEV_TRANSFORM]);
        let key_info = key_info(&self.certificates[..1]);
        self.signature("", uri::EXCLUSIVE, &reference, &key_info)
    }

    /// A `BinarySecurityToken`, and the signature that refers to it.
    pub(super) fn wss(&self, id: &str) -> String {
        let namespace = format!("xmlns:wsse=\"{}\"", uri::WSSE);
        let value_type = format!("ValueType=\"{}\"", uri::X509_TOKEN);
        let token_id = format!("CertId-{}", self.unique);
        let token = format!(
            "<wsse:BinarySecurityToken {namespace} xmlns:wsu=\"{}\" EncodingType=\"{}\" \
             {value_type} wsu:Id=\"{token_id}\">{}</wsse:BinarySecurityToken>",
            uri::WSU,
            uri::BASE64_TOKEN,
            STANDARD.encode(self.certificates[0]),
        );
        let key_info = format!(
            "<ds:KeyInfo><wsse:SecurityTokenReference {namespace}>\
             <wsse:Reference URI=\"#{token_id}\" {value_type}/>\
             </wsse:SecurityTokenReference></ds:KeyInfo>"
        );
        let reference = self.reference(&target(id), &[uri::EXCLUSIVE]);
        token + &self.signature("", uri::EXCLUSIVE, &reference, &key_info)
    }

    /// XAdES-BES as the housing system's own example writes it, with inclusive C14N for
    /// `SignedInfo` and for the properties.
    pub(super) fn xades(&self, id: &str) -> String {
        let own_id = format!("xmldsig-{}", self.unique);
        let to_properties = format!(
            "Type=\"{}\" URI=\"#{own_id}-signedprops\"",
            uri::SIGNED_PROPERTIES
        );
        let references = self.reference(&target(id), &[uri::ENVELOPED, uri::EXCLUSIVE])
            + &self.reference(&to_properties, &[]);
        let object = format!(
            "<ds:Object><xades:QualifyingProperties xmlns:xades=\"{}\" Target=\"#{own_id}\">\
             <xades:SignedProperties Id=\"{own_id}-signedprops\"><xades:SignedSignatureProperties>\
             <xades:SigningTime>{}</xades:SigningTime>\
             <xades:SigningCertificate><xades:Cert><xades:CertDigest>{}</xades:CertDigest>\
             <xades:IssuerSerial><ds:X509IssuerName>{}</ds:X509IssuerName>\
             <ds:X509SerialNumber>{}</ds:X509SerialNumber></xades:IssuerSerial>\
             </xades:Cert></xades:SigningCertificate>\
             </xades:SignedSignatureProperties></xades:SignedProperties>\
             </xades:QualifyingProperties></ds:Object>",
            uri::XADES,
            self.time,
            self.digest(&self.method.digest.digest(self.certificates[0])),
            escaped(&self.issuer),
            self.serial,
        );
        let attributes = format!(" Id=\"{own_id}\"");
        let rest = key_info(&self.certificates) + &object;
        self.signature(&attributes, uri::INCLUSIVE, &references, &rest)
    }

    fn signature(&self, attributes: &str, c14n: &str, references: &str, rest: &str) -> String {
        format!(
            "<ds:Signature xmlns:ds=\"{}\"{attributes}><ds:SignedInfo>\
             <ds:CanonicalizationMethod Algorithm=\"{c14n}\"/>\
             <ds:SignatureMethod Algorithm=\"{}\"/>{references}</ds:SignedInfo>\
             <ds:SignatureValue>{}</ds:SignatureValue>{rest}</ds:Signature>",
            uri::DSIG,
            self.method.uri(),
            STANDARD.encode(vec![0; 2 * self.method.digest_size]),
        )
    }

    fn reference(&self, attributes: &str, transforms: &[&str]) -> String {
        let transform = |name: &&str| format!("<ds:Transform Algorithm=\"{name}\"/>");
        let mut transforms: String = transforms.iter().map(transform).collect();
        if !transforms.is_empty() {
            transforms = format!("<ds:Transforms>{transforms}</ds:Transforms>");
        }
        let digest = self.digest(&vec![0; self.method.digest_size]);
        format!("<ds:Reference {attributes}>{transforms}{digest}</ds:Reference>")
    }

    fn digest(&self, value: &[u8]) -> String {
        format!(
            "<ds:DigestMethod Algorithm=\"{}\"/><ds:DigestValue>{}</ds:DigestValue>",
            self.method.digest_uri(),
            STANDARD.encode(value),
        )
    }
}

fn target(id: &str) -> String {
    format!("URI=\"#{}\"", escaped(id))
}

fn key_info(certificates: &[&[u8]]) -> String {
    let element = |der| {
        format!(
            "<ds:X509Certificate>{}</ds:X509Certificate>",
            STANDARD.encode(der)
        )
    };
    let certificates: String = certificates.iter().map(element).collect();
    format!("<ds:KeyInfo><ds:X509Data>{certificates}</ds:X509Data></ds:KeyInfo>")
}

/// Text as it must be written in content, or between double quotes, to be read back unchanged.
pub fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            _ if character.is_control() => escaped += &format!("&#{};", u32::from(character)),
            _ => escaped.push(character),
        }
    }
    escaped
}
