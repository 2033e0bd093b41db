//! The URIs of the namespaces, transforms and types that signatures use.

pub const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS: &str = "http://www.w3.org/2000/xmlns/";
pub const XHTML: &str = "http://www.w3.org/1999/xhtml";
pub const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
pub const SVG: &str = "http://www.w3.org/2000/svg";
pub const DSIG: &str = "http://www.w3.org/2000/09/xmldsig#";
pub const DSIG_1_1: &str = "http://www.w3.org/2009/xmldsig11#";
pub const CRYPTOPRO_KEYS: &str = "urn:ietf:params:xml:ns:cpxmlsec";
pub const XADES: &str = "http://uri.etsi.org/01903/v1.3.2#";
pub const SOAP_1_1: &str = "http://schemas.xmlsoap.org/soap/envelope/";
pub const SOAP_1_2: &str = "http://www.w3.org/2003/05/soap-envelope";
pub const WSSE: &str =
    "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
pub const WSU: &str =
    "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-utility-1.0.xsd";
/// The housing system's namespaces begin with this.
pub const HOUSING: &str = "http://dom.gosuslugi.ru/schema/integration/";
/// SMEV 3's namespaces are this and a version, with or without `basic/` between them.
pub const SMEV_TYPES: &str = "urn://x-artefacts-smev-gov-ru/services/message-exchange/types/";

pub const INCLUSIVE: &str = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315";
pub const INCLUSIVE_WITH_COMMENTS: &str =
    "http://www.w3.org/TR/2001/REC-xml-c14n-20010315#WithComments";
/// Exclusive C14N, and the namespace of its `InclusiveNamespaces`.
pub const EXCLUSIVE: &str = "http://www.w3.org/2001/10/xml-exc-c14n#";
pub const EXCLUSIVE_WITH_COMMENTS: &str = "http://www.w3.org/2001/10/xml-exc-c14n#WithComments";
pub const ENVELOPED: &str = "http://www.w3.org/2000/09/xmldsig#enveloped-signature";
pub const XPATH: &str = "http://www.w3.org/TR/1999/REC-xpath-19991116";
pub const SMEV_TRANSFORM: &str = "urn://smev-gov-ru/xmldsig/transform";

pub const SIGNED_PROPERTIES: &str = "http://uri.etsi.org/01903#SignedProperties";
pub const X509_TOKEN: &str =
    "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-x509-token-profile-1.0#X509v3";
pub const BASE64_TOKEN: &str = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-soap-message-security-1.0#Base64Binary";
