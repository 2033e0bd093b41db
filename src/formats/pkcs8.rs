//! Private keys in PKCS#8, in the four forms that are in use.

use super::AlgorithmIdentifier;
use der::asn1::{AnyRef, OctetStringRef};
use der::{Decode, Encode, Sequence, SliceReader, Tag, TagNumber, Tagged};
use zeroize::Zeroizing;

/// `OneAsymmetricKey`, RFC 5958 section 2.
#[derive(Sequence)]
pub struct PrivateKeyInfo<'a> {
    version: u8,
    /// The key type and its parameters.
    pub algorithm: AlgorithmIdentifier,
    /// The key, in one of the forms that [`Self::masked_le_bytes`] reads.
    pub key: OctetStringRef<'a>,
    // Not interpreted: the public key is always computed from the private one.
    attributes_or_public_key: Option<AnyRef<'a>>,
    public_key: Option<AnyRef<'a>>,
}

/// `EncryptedPrivateKeyInfo`, RFC 5958 section 3.
#[derive(Sequence)]
pub struct EncryptedPrivateKeyInfo<'a> {
    /// The password-based scheme.
    pub algorithm: AlgorithmIdentifier,
    /// An encrypted [`PrivateKeyInfo`].
    pub data: OctetStringRef<'a>,
}

/// `PBES2-params`, RFC 8018 appendix A.4.
#[derive(Sequence)]
pub struct Pbes2Parameters {
    /// The key derivation function.
    pub kdf: AlgorithmIdentifier,
    /// The cipher.
    pub cipher: AlgorithmIdentifier,
}

/// `PBKDF2-params`, as RFC 9337 section 7.1 has them written for PBES2.
#[derive(Sequence)]
pub struct Pbkdf2Parameters<'a> {
    /// The salt.
    pub salt: OctetStringRef<'a>,
    /// The iteration count.
    pub iterations: u32,
    /// The HMAC.
    pub prf: AlgorithmIdentifier,
}

/// `GostR3410-2012-KeyValueInfo`, RFC 9548 section 5.1.
#[derive(Sequence)]
struct KeyValueInfo<'a> {
    masked_key: OctetStringRef<'a>,
    public_key: AnyRef<'a>,
}

/// What a [`PrivateKeyInfo`] holds in place of a key that is on a token: the URI, one or two NULs,
/// and the public key. The length is odd and the first byte no tag of a key, so that a reader which
/// does not know this form cannot take it for one of the others.
pub struct Reference<'a> {
    /// The token and the key on it.
    pub uri: &'a [u8],
    /// x || y.
    pub public_le_bytes: &'a [u8],
}

impl Reference<'_> {
    /// The whole `PrivateKeyInfo`.
    pub fn encode(&self, algorithm: AlgorithmIdentifier) -> der::Result<Zeroizing<Vec<u8>>> {
        let gap = &[0; 2][..1 + self.uri.len() % 2];
        PrivateKeyInfo::encode_key(
            algorithm,
            &[self.uri, gap, self.public_le_bytes].concat(),
            false,
        )
    }
}

impl<'a> PrivateKeyInfo<'a> {
    /// The reference that it holds, if it holds no key.
    pub fn reference(&self) -> Option<Reference<'a>> {
        let octets = self.key.as_bytes();
        // Bare keys have even lengths, so the bytes compared are at most a tag and what follows.
        if octets.len().is_multiple_of(2)
            || octets[0] != b'g'
            || !octets.starts_with(b"gost-pkcs11:")
        {
            return None;
        }
        let (uri, rest) = octets.split_at(octets.iter().position(|byte| *byte == 0)?);
        let public_le_bytes = rest.get(1 + uri.len() % 2..)?;
        Some(Reference {
            uri,
            public_le_bytes,
        })
    }

    /// Reads the key that `bytes` begin with.
    pub fn from_start(bytes: &'a [u8]) -> der::Result<Self> {
        Self::decode(&mut SliceReader::new(bytes)?)
    }

    /// Encodes a key as bare little-endian bytes or, if `wrapped`, in an inner OCTET STRING.
    pub fn encode_key(
        algorithm: AlgorithmIdentifier,
        le_bytes: &[u8],
        wrapped: bool,
    ) -> der::Result<Zeroizing<Vec<u8>>> {
        let inner = Zeroizing::new(OctetStringRef::new(le_bytes)?.to_der()?);
        let info = PrivateKeyInfo {
            version: 0,
            algorithm,
            key: OctetStringRef::new(if wrapped { &inner } else { le_bytes })?,
            attributes_or_public_key: None,
            public_key: None,
        };
        info.to_der().map(Zeroizing::new)
    }

    /// The same key as version 1 of the structure, if it is version 2 and has a public key.
    pub fn to_version_1(&self) -> Option<Zeroizing<Vec<u8>>> {
        let is_attributes =
            |field: &AnyRef| field.tag().is_constructed() && field.tag().number() == TagNumber::N0;
        let info = PrivateKeyInfo {
            version: 0,
            algorithm: self.algorithm.clone(),
            key: self.key,
            attributes_or_public_key: self.attributes_or_public_key.filter(is_attributes),
            public_key: None,
        };
        (self.version == 1).then(|| info.to_der().ok().map(Zeroizing::new))?
    }

    /// The key and its masks, if any: little-endian numbers of `size` bytes whose product is the
    /// key. The length decides before the tag does, since a bare key may begin with any byte.
    pub fn masked_le_bytes(&self, size: usize) -> der::Result<Zeroizing<Vec<u8>>> {
        let octets = self.key.as_bytes();
        if octets.len().is_multiple_of(size) {
            return Ok(Zeroizing::new(octets.to_vec()));
        }
        let inner = AnyRef::from_der(octets)?;
        let masked = match inner.tag() {
            Tag::Sequence => KeyValueInfo::from_der(octets)?.masked_key,
            Tag::Integer => return integer_to_le(inner.value(), size),
            _ => OctetStringRef::from_der(octets)?,
        };
        // GnuTLS and BouncyCastle leave out a key's high zero bytes.
        let masked = masked.as_bytes();
        let mut padded = Zeroizing::new(vec![0; size.max(masked.len())]);
        padded[..masked.len()].copy_from_slice(masked);
        Ok(padded)
    }
}

/// The content of an INTEGER as `size` little-endian bytes. It may begin with zeros that DER forbids,
/// as from a writer that always puts one before the key.
fn integer_to_le(be_bytes: &[u8], size: usize) -> der::Result<Zeroizing<Vec<u8>>> {
    if be_bytes.first().is_none_or(|first| first & 0x80 != 0) {
        return Err(Tag::Integer.value_error());
    }
    if be_bytes.iter().rev().skip(size).any(|byte| *byte != 0) {
        return Err(Tag::Integer.length_error());
    }
    let mut le_bytes = Zeroizing::new(vec![0; size]);
    for (to, from) in le_bytes.iter_mut().zip(be_bytes.iter().rev()) {
        *to = *from;
    }
    Ok(le_bytes)
}
