//! The parameters of content encryption algorithms.

use super::Oid;
use der::Sequence;
use der::asn1::OctetStringRef;

/// `Gost28147-89-Parameters`, RFC 4490 section 5.1.
#[derive(Debug, Sequence)]
pub struct Gost89Parameters<'a> {
    /// The IV.
    pub iv: OctetStringRef<'a>,
    /// The S-box and key meshing.
    pub param_set: Oid,
}

/// `Gost3412-15-Encryption-Parameters`, RFC 9337 section 7.3.
#[derive(Debug, Sequence)]
pub struct AcpkmParameters<'a> {
    /// The IV, then an 8-byte seed for the KDF of the `-omac` ciphers.
    pub ukm: OctetStringRef<'a>,
}
