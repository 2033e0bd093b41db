//! Object identifiers of CMS (RFC 5652), CAdES (RFC 5126) and X.509 (RFC 5280).

pub const DATA: &str = "1.2.840.113549.1.7.1";
pub const STAMP_INFO: &str = "1.2.840.113549.1.9.16.1.4";

pub const CONTENT_TYPE: &str = "1.2.840.113549.1.9.3";
pub const MESSAGE_DIGEST: &str = "1.2.840.113549.1.9.4";
pub const SIGNING_TIME: &str = "1.2.840.113549.1.9.5";
pub const COUNTERSIGNATURE: &str = "1.2.840.113549.1.9.6";
pub const SIGNING_CERTIFICATE: &str = "1.2.840.113549.1.9.16.2.12";
pub const SIGNING_CERTIFICATE_V2: &str = "1.2.840.113549.1.9.16.2.47";
pub const ALGORITHM_PROTECTION: &str = "1.2.840.113549.1.9.52";
/// Revocation data in a signed attribute, as Adobe writes it: ISO 32000-1 section 12.8.3.3.2.
pub const ADOBE_REVOCATION_DATA: &str = "1.2.840.113583.1.1.8";
pub const CONTENT_STAMP: &str = "1.2.840.113549.1.9.16.2.20";
pub const SIGNATURE_STAMP: &str = "1.2.840.113549.1.9.16.2.14";
pub const CERTIFICATE_REFERENCES: &str = "1.2.840.113549.1.9.16.2.21";
pub const REVOCATION_REFERENCES: &str = "1.2.840.113549.1.9.16.2.22";
pub const CERTIFICATE_VALUES: &str = "1.2.840.113549.1.9.16.2.23";
pub const REVOCATION_VALUES: &str = "1.2.840.113549.1.9.16.2.24";
pub const TYPE_1_STAMP: &str = "1.2.840.113549.1.9.16.2.25";
pub const TYPE_2_STAMP: &str = "1.2.840.113549.1.9.16.2.26";
pub const ARCHIVE_STAMPS: [&str; 3] = [
    "1.2.840.113549.1.9.16.2.27",
    "1.2.840.113549.1.9.16.2.48",
    "0.4.0.1733.2.4",
];

/// The encrypted MAC of an `-omac` cipher, R 1323565.1.025-2019.
pub const CONTENT_MAC: &str = "1.2.643.7.1.0.6.1.1";
/// The parameters of GOST R 34.11-94 that CMS uses, RFC 4357 section 11.2.
pub const CRYPTOPRO_HASH: &str = "1.2.643.2.2.30.1";

pub const SHA1: &str = "1.3.14.3.2.26";
pub const SHA256: &str = "2.16.840.1.101.3.4.2.1";

pub const RSA: &str = "1.2.840.113549.1.1.1";
pub const RSA_PSS: &str = "1.2.840.113549.1.1.10";
pub const MGF1: &str = "1.2.840.113549.1.1.8";
pub const EC: &str = "1.2.840.10045.2.1";
pub const DSA: &str = "1.2.840.10040.4.1";
pub const ED25519: &str = "1.3.101.112";
pub const ED448: &str = "1.3.101.113";

pub const KEY_IDENTIFIER: &str = "2.5.29.14";
pub const KEY_USAGE: &str = "2.5.29.15";
pub const PRIVATE_KEY_PERIOD: &str = "2.5.29.16";
pub const SUBJECT_ALT_NAME: &str = "2.5.29.17";
pub const ISSUER_ALT_NAME: &str = "2.5.29.18";
pub const BASIC_CONSTRAINTS: &str = "2.5.29.19";
pub const CRL_NUMBER: &str = "2.5.29.20";
pub const REASON_CODE: &str = "2.5.29.21";
pub const HOLD_INSTRUCTION: &str = "2.5.29.23";
pub const INVALIDITY_DATE: &str = "2.5.29.24";
pub const DELTA_CRL: &str = "2.5.29.27";
pub const ISSUING_POINT: &str = "2.5.29.28";
pub const CERTIFICATE_ISSUER: &str = "2.5.29.29";
pub const DISTRIBUTION_POINTS: &str = "2.5.29.31";
pub const AUTHORITY_KEY_IDENTIFIER: &str = "2.5.29.35";
pub const EXTENDED_KEY_USAGE: &str = "2.5.29.37";
pub const FRESHEST_CRL: &str = "2.5.29.46";
pub const EXPIRED_ON_CRL: &str = "2.5.29.60";
pub const AUTHORITY_ACCESS: &str = "1.3.6.1.5.5.7.1.1";

pub const SERVER_AUTH: &str = "1.3.6.1.5.5.7.3.1";
pub const CLIENT_AUTH: &str = "1.3.6.1.5.5.7.3.2";
pub const TIME_STAMPING: &str = "1.3.6.1.5.5.7.3.8";
pub const OCSP_SIGNING: &str = "1.3.6.1.5.5.7.3.9";
pub const ISSUER_ACCESS: &str = "1.3.6.1.5.5.7.48.2";
pub const OCSP_ACCESS: &str = "1.3.6.1.5.5.7.48.1";
pub const OCSP_BASIC: &str = "1.3.6.1.5.5.7.48.1.1";
pub const OCSP_NONCE: &str = "1.3.6.1.5.5.7.48.1.2";
pub const OCSP_NO_CHECK: &str = "1.3.6.1.5.5.7.48.1.5";
pub const OCSP_ARCHIVE_CUTOFF: &str = "1.3.6.1.5.5.7.48.1.6";
/// An OCSP response among a message's CRLs, RFC 5940.
pub const OCSP_RESPONSE: &str = "1.3.6.1.5.5.7.16.2";
