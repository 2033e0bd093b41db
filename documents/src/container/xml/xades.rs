//! The qualifying properties of XAdES, ETSI EN 319 132-1 sections 4.3 and 5.2.

use super::algorithms::{digest_method, refuse_any, unsupported};
use super::document::Element;
use super::limits::MAX_CERTIFICATES;
use super::reference::take;
use super::uri;
use crate::error::{Result, XmlError, XmlLimit};
use crate::pki::digest::DigestAlgorithm;
use jiff::Timestamp;

/// Signed properties that are the signer's own statements, in which there is nothing to check.
const STATEMENTS: [&str; 7] = [
    "SignaturePolicyIdentifier",
    "SignatureProductionPlace",
    "SignatureProductionPlaceV2",
    "SignerRole",
    "SignerRoleV2",
    "DataObjectFormat",
    "CommitmentTypeIndication",
];

/// What `SignedProperties` says.
pub struct Properties<'d> {
    pub(super) element: Element<'d>,
    pub signing_time: Option<Timestamp>,
    /// The signer's certificate is one of these, if there are any.
    pub certificates: Vec<CertificateId>,
}

/// A signed reference to a certificate.
pub struct CertificateId {
    pub algorithm: DigestAlgorithm,
    pub digest: Vec<u8>,
    /// The serial number in decimal.
    pub serial: Option<String>,
}

impl<'d> Properties<'d> {
    /// Reads the properties in the `Object`s of a signature, whether they are signed or not.
    pub(super) fn read(signature: Element<'d>) -> Result<Option<Self>> {
        let objects = signature
            .children()
            .filter(|one| one.is(uri::DSIG, "Object"));
        let contents = objects.flat_map(Element::children);
        let mut found = contents.filter(|one| one.local_name() == "QualifyingProperties");
        let Some(qualifying) = found.next() else {
            return Ok(None);
        };
        if found.next().is_some() {
            return Err(XmlError::Structure("QualifyingProperties").into());
        }
        if qualifying.uri() != uri::XADES {
            return Err(unsupported(qualifying));
        }
        check_target(qualifying, signature)?;
        let mut children = qualifying.children().peekable();
        let signed = children.next_if(|one| one.is(uri::XADES, "SignedProperties"));
        if let Some(unsigned) = children.next_if(|one| one.is(uri::XADES, "UnsignedProperties")) {
            refuse_any(unsigned.children().flat_map(Element::children))?;
        }
        match (signed, children.next()) {
            (Some(signed), None) => Self::read_signed(signed).map(Some),
            _ => Err(XmlError::Structure("SignedProperties").into()),
        }
    }

    fn read_signed(element: Element<'d>) -> Result<Self> {
        let mut times = Vec::new();
        let mut certificates = Vec::new();
        for property in element.children().flat_map(Element::children) {
            match (property.uri(), property.local_name()) {
                (uri::XADES, "SigningTime") if times.is_empty() => times.push(property.value()?),
                (uri::XADES, "SigningCertificate" | "SigningCertificateV2")
                    if certificates.is_empty() =>
                {
                    certificates = CertificateId::read_list(property)?;
                }
                (uri::XADES, name) if STATEMENTS.contains(&name) => {}
                _ => return Err(unsupported(property)),
            }
        }
        Ok(Self {
            element,
            // A time without its zone names no moment.
            signing_time: times
                .pop()
                .flatten()
                .and_then(|time| time.trim().parse().ok()),
            certificates,
        })
    }
}

/// The properties must not be those of another signature.
fn check_target(qualifying: Element, signature: Element) -> Result<()> {
    let target = qualifying.attribute("Target")?.unwrap_or_default();
    let id = target.strip_prefix('#').unwrap_or(&target);
    match id.is_empty() || signature.document.by_id(id)? == Some(signature) {
        true => Ok(()),
        false => Err(XmlError::Structure("Target").into()),
    }
}

impl CertificateId {
    fn read_list(list: Element) -> Result<Vec<Self>> {
        match list.children().take(MAX_CERTIFICATES + 1).count() {
            0 => Err(XmlError::Structure("Cert").into()),
            1..=MAX_CERTIFICATES => list.children().map(Self::read).collect(),
            _ => Err(XmlLimit::Certificates(MAX_CERTIFICATES).into()),
        }
    }

    fn read(cert: Element) -> Result<Self> {
        let digest = cert.children().find(|one| one.is(uri::XADES, "CertDigest"));
        let digest = digest.ok_or(XmlError::Structure("CertDigest"))?;
        let mut fields = digest.children().peekable();
        let algorithm = digest_method(take(&mut fields, "DigestMethod")?)?;
        let digest = take(&mut fields, "DigestValue")?.base64()?;
        let serial = cert
            .subtree()
            .find(|one| one.is(uri::DSIG, "X509SerialNumber"));
        Ok(Self {
            algorithm,
            digest: digest.ok_or(XmlError::Structure("CertDigest"))?,
            serial: serial.map(Element::value).transpose()?.flatten(),
        })
    }
}
