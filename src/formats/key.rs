//! Public keys and their parameters: RFC 4491 section 2.3 and RFC 9215 section 4.

use super::{AlgorithmIdentifier, Oid, owning_sequence};
use der::asn1::{BitString, OctetStringRef};
use der::{Decode, Encode, Reader, Sequence, SliceReader, Tag};

/// The longest public key with its OCTET STRING header.
const LONGEST_KEY: usize = 131;

/// `GostR3410-2001-PublicKeyParameters`, and its kin for 1994 and 2012 keys.
#[derive(Clone, Debug, Sequence)]
pub struct KeyParameters {
    /// The curve or group.
    pub key: Oid,
    /// `digestParamSet`.
    pub digest: Option<Oid>,
    /// `encryptionParamSet`.
    pub encryption: Option<Oid>,
}

/// `SubjectPublicKeyInfo`, RFC 5280 section 4.1.
#[derive(Clone, Debug)]
pub struct PublicKeyInfo {
    /// The key type and its [`KeyParameters`].
    pub algorithm: AlgorithmIdentifier,
    /// An encoded OCTET STRING.
    pub key: BitString,
}

owning_sequence!(PublicKeyInfo: algorithm, key);

impl PublicKeyInfo {
    /// Wraps the little-endian bytes of a key.
    pub fn new(algorithm: AlgorithmIdentifier, le_bytes: &[u8]) -> der::Result<Self> {
        let key = BitString::from_bytes(&OctetStringRef::new(le_bytes)?.to_der()?)?;
        Ok(Self { algorithm, key })
    }

    /// The little-endian bytes of the key. Some writers drop the zero bits that end the BIT
    /// STRING; they are put back, as RFC 4491 recommends.
    pub fn le_bytes(&self) -> der::Result<Vec<u8>> {
        let written = self.key.raw_bytes();
        let mut padded = written.to_vec();
        padded.resize(written.len().max(LONGEST_KEY), 0);
        let mut reader = SliceReader::new(&padded)?;
        let key = OctetStringRef::decode(&mut reader)?;
        if usize::try_from(reader.position())? < written.len() {
            return Err(Tag::BitString.length_error());
        }
        Ok(key.as_bytes().to_vec())
    }
}
