//! What carries a content key to its recipient, in CMS and in TLS.

use super::key::PublicKeyInfo;
use super::{Oid, owning_sequence};
use der::asn1::{AnyRef, OctetStringRef};
use der::{Decode, Reader, Sequence, SliceReader, Tag};

/// `Gost28147-89-EncryptedKey`, RFC 4490 section 4.1.1, where `maskKey` must be absent.
#[derive(Debug, Sequence)]
pub struct EncryptedKey<'a> {
    /// `CEK_ENC`.
    pub key: OctetStringRef<'a>,
    /// `CEK_MAC`.
    pub mac: OctetStringRef<'a>,
}

/// `GostR3410-TransportParameters`, RFC 4490 section 4.2.1.
#[derive(Debug, Sequence)]
pub struct TransportParameters<'a> {
    /// The S-box of the key wrap.
    pub param_set: Oid,
    /// The sender's key, unless the recipient knows it already.
    #[asn1(
        context_specific = "0",
        tag_mode = "IMPLICIT",
        constructed = "true",
        optional = "true"
    )]
    pub ephemeral_key: Option<PublicKeyInfo>,
    /// The user keying material.
    pub ukm: OctetStringRef<'a>,
}

/// `GostR3410-KeyTransport`, RFC 4490 section 4.2.1.
#[derive(Debug, Sequence)]
pub struct Transport89<'a> {
    /// The wrapped key.
    pub encrypted: EncryptedKey<'a>,
    /// Optional in the syntax, but required in CMS and in TLS.
    #[asn1(
        context_specific = "0",
        tag_mode = "IMPLICIT",
        constructed = "true",
        optional = "true"
    )]
    pub parameters: Option<TransportParameters<'a>>,
}

/// `GostKeyTransport`, RFC 9189 section 4.2.4.1.
#[derive(Debug, Sequence)]
pub struct Transport15<'a> {
    /// The output of KExp15.
    pub exported: OctetStringRef<'a>,
    /// The sender's key.
    pub ephemeral_key: PublicKeyInfo,
    /// The user keying material, which TLS takes from the handshake instead.
    pub ukm: Option<OctetStringRef<'a>>,
}

/// Either key transport.
#[derive(Debug)]
pub enum Transport<'a> {
    /// By a GOST 28147-89 key wrap.
    Gost89(Transport89<'a>),
    /// By KExp15.
    Kexp15(Transport15<'a>),
}

impl<'a> Transport<'a> {
    /// Tells the two apart by the type of their first field.
    pub fn from_der(der: &'a [u8]) -> der::Result<Self> {
        if SliceReader::new(AnyRef::from_der(der)?.value())?.peek_tag()? == Tag::Sequence {
            Transport89::from_der(der).map(Self::Gost89)
        } else {
            Transport15::from_der(der).map(Self::Kexp15)
        }
    }
}

/// `Gost28147-89-KeyWrapParameters`, RFC 4490 section 4.1.1.
#[derive(Debug)]
pub struct WrapParameters {
    /// The S-box of the key wrap.
    pub param_set: Oid,
    /// Must be absent, but BouncyCastle repeats the recipient's UKM here.
    pub ukm: Option<der::asn1::OctetString>,
}

owning_sequence!(WrapParameters: param_set, ukm);
