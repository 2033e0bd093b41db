//! The parts of a certificate that only a person who looks at it needs.

use crate::asn1::ber::{Value, context, primitive};
use crate::asn1::extension::GeneralName;
use crate::asn1::{name, oid};
use crate::pki::certificate::Certificate;
use std::net::IpAddr;

/// The access method `id-ad-caIssuers`, RFC 5280 section 4.2.2.1.
const ISSUER_ACCESS: &str = "1.3.6.1.5.5.7.48.2";

/// A certificate's other names and its addresses. What is malformed is left out.
#[derive(Debug)]
#[non_exhaustive]
pub struct CertificateDetails {
    /// The SHA-1 digest of the encoding, which Windows and CryptoPro call the thumbprint.
    pub sha1: [u8; 20],
    /// The names in `subjectAltName`, each after its kind, as in `DNS:example.org`.
    pub alternative_names: Vec<String>,
    /// Where the issuer's certificate is.
    pub issuer_addresses: Vec<String>,
    /// Where the OCSP responder is.
    pub ocsp_addresses: Vec<String>,
    /// Where the CRL is.
    pub crl_addresses: Vec<String>,
}

impl CertificateDetails {
    /// Reads them from a certificate.
    pub fn of(certificate: &Certificate) -> Self {
        let items = |oid| certificate.extensions().items(oid).unwrap_or_default();
        let mut sha1 = openssl::sha::Sha1::new();
        sha1.update(certificate.der());
        Self {
            sha1: sha1.finish(),
            alternative_names: items(oid::SUBJECT_ALT_NAME)
                .into_iter()
                .filter_map(alternative_name)
                .collect(),
            issuer_addresses: certificate.access_addresses(ISSUER_ACCESS),
            ocsp_addresses: certificate.access_addresses(oid::OCSP_ACCESS),
            crl_addresses: items(oid::DISTRIBUTION_POINTS)
                .into_iter()
                .filter_map(addresses)
                .flatten()
                .collect(),
        }
    }
}

/// The URIs in the `fullName` of a `DistributionPoint`, RFC 5280 section 4.2.1.13.
fn addresses(point: Value) -> Option<Vec<String>> {
    let name = point.fields().optional(context(0)).ok()??;
    let full_name = name.fields().optional(context(0)).ok()??;
    let names = GeneralName::parse_all(full_name).ok()?;
    Some(
        names
            .iter()
            .filter_map(GeneralName::uri)
            .map(String::from)
            .collect(),
    )
}

/// A `GeneralName`, with the prefixes of OpenSSL's config.
fn alternative_name(value: Value) -> Option<String> {
    let text = String::from_utf8_lossy(value.body);
    let address = || {
        let short = <[u8; 4]>::try_from(value.body).map(IpAddr::from);
        short
            .or_else(|_| <[u8; 16]>::try_from(value.body).map(IpAddr::from))
            .ok()
    };
    Some(match GeneralName::parse(value).ok()? {
        GeneralName::Directory(name) => format!("dirName:{}", name.short()),
        GeneralName::Uri(uri) => format!("URI:{uri}"),
        _ if value.tag == primitive(1) => format!("email:{text}"),
        _ if value.tag == primitive(2) => format!("DNS:{text}"),
        _ if value.tag == primitive(7) => format!("IP:{}", address()?),
        _ if value.tag == context(0) => {
            let mut fields = value.fields();
            let kind = fields.any().ok()?.oid().ok()?;
            format!(
                "otherName:{kind};{}",
                name::text(fields.any().ok()?.inner().ok()?)
            )
        }
        _ => format!("other:{}", name::hex(value.raw)),
    })
}
