//! Private and public keys, as bytes.

use std::fmt;
use std::sync::OnceLock;

use subtle::ConstantTimeEq;
use zeroize::Zeroizing;

use super::group::with_backend;
use super::{Error, Group, Rng};
use crate::algs::cpu::Tier;
use crate::algs::declassify::declassify_bit;

/// Runs `work`, then overwrites the stack it used, where the compiler leaves copies of secrets.
fn wiping_stack<T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn below<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    #[inline(never)]
    fn wipe() {
        std::hint::black_box(&mut [0u8; 16 * 1024]);
    }
    let result = below(work);
    wipe();
    result
}

fn require(condition: bool, otherwise: Error) -> Result<(), Error> {
    condition.then_some(()).ok_or(otherwise)
}

/// An integer 0 < d < q. It is wiped on drop, and everything done with it is constant-time.
#[derive(Clone)]
pub struct PrivateKey {
    group: Group,
    pub(super) tier: Tier,
    d: Zeroizing<Vec<u8>>,
}

impl PrivateKey {
    /// A uniformly random key.
    pub fn generate(group: Group, rng: &mut dyn Rng) -> Result<Self, Error> {
        let mut wide = Zeroizing::new(vec![0; 2 * group.scalar_len()]);
        rng.fill(&mut wide)?;
        // Only a broken generator gives a multiple of q.
        Self::new(group, wide.chunks(wide.len()), None).map_err(|_| Error::Rng)
    }

    /// A key of `scalar_len` bytes. A value at or above q is reduced.
    pub fn from_le_bytes(group: Group, bytes: &[u8]) -> Result<Self, Error> {
        require(bytes.len() == group.scalar_len(), Error::PrivateKeyLength)?;
        Self::from_masked_le_bytes(group, bytes)
    }

    /// The product modulo q of one or more values of `scalar_len` bytes: a key and its masks.
    pub fn from_masked_le_bytes(group: Group, bytes: &[u8]) -> Result<Self, Error> {
        let whole = !bytes.is_empty() && bytes.len().is_multiple_of(group.scalar_len());
        require(whole, Error::PrivateKeyLength)?;
        Self::new(group, bytes.chunks(group.scalar_len()), None)
    }

    /// `value / mask` modulo q, each of `scalar_len` bytes, as a CryptoPro container holds a key.
    pub fn from_le_quotient(group: Group, value: &[u8], mask: &[u8]) -> Result<Self, Error> {
        let len = group.scalar_len();
        require(
            value.len() == len && mask.len() == len,
            Error::PrivateKeyLength,
        )?;
        Self::new(group, value.chunks(len), Some(mask))
    }

    fn new(
        group: Group,
        factors: std::slice::Chunks<'_, u8>,
        divisor: Option<&[u8]>,
    ) -> Result<Self, Error> {
        let tier = Tier::current();
        let d = wiping_stack(|| with_backend!(group, tier, |g| g.private_key(factors, divisor)))?;
        Ok(Self { group, tier, d })
    }

    /// The key, reduced, in `scalar_len` bytes.
    pub fn le_bytes(&self) -> &[u8] {
        &self.d
    }

    /// The key's parameter set.
    pub fn group(&self) -> Group {
        self.group
    }

    /// Computes the public key, which costs about as much as a signature.
    pub fn public_key(&self) -> PublicKey {
        let Self { group, tier, d } = self;
        PublicKey {
            group: *group,
            tier: *tier,
            bytes: wiping_stack(|| with_backend!(group, *tier, |g| g.public_key(d))),
            in_subgroup: OnceLock::from(true),
        }
    }

    /// Signs a digest of `scalar_len` bytes, given as the hash outputs it.
    ///
    /// The signature is s || r, each big-endian, as in RFC 4491 section 2.2.
    pub fn sign(&self, digest: &[u8], rng: &mut dyn Rng) -> Result<Vec<u8>, Error> {
        let Self { group, tier, d } = self;
        require(digest.len() == group.scalar_len(), Error::DigestLength)?;
        wiping_stack(|| with_backend!(group, *tier, |g| g.sign(*group as u8, d, digest, rng)))
    }

    /// The bytes that VKO hashes (RFC 4357 section 5, RFC 7836 section 4.3), `public_len` of them.
    ///
    /// On a curve they are x || y of (cofactor * UKM * d) * peer, little-endian. The UKM has 1 to
    /// `scalar_len` bytes. Both RFCs forbid a zero UKM, so it is refused: a caller whose protocol
    /// has no UKM, or replaces zero as KEG of RFC 9189 does, passes `&[1]`.
    ///
    /// For GOST R 34.10-94 they are peer^d modulo p, little-endian, and the UKM is ignored.
    pub fn agree(&self, peer: &PublicKey, ukm_le: &[u8]) -> Result<Zeroizing<Vec<u8>>, Error> {
        let Self { group, tier, d } = self;
        require(*group == peer.group, Error::GroupMismatch)?;
        let ukm = if group.is_curve() { ukm_le } else { &[1] };
        require(
            (1..=group.scalar_len()).contains(&ukm.len()),
            Error::UkmLength,
        )?;
        peer.check_subgroup()?;
        wiping_stack(|| with_backend!(group, *tier, |g| g.agree(d, &peer.bytes, ukm)))
    }
}

impl PartialEq for PrivateKey {
    fn eq(&self, other: &Self) -> bool {
        self.group == other.group && declassify_bit(self.d.ct_eq(&other.d).unwrap_u8() == 1)
    }
}

impl Eq for PrivateKey {}

impl fmt::Debug for PrivateKey {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "PrivateKey({:?})", self.group)
    }
}

/// A point on its curve, or a residue 1 < y < p - 1, that is not of small order.
#[derive(Clone, Debug)]
pub struct PublicKey {
    group: Group,
    pub(super) tier: Tier,
    bytes: Vec<u8>,
    in_subgroup: OnceLock<bool>,
}

impl PublicKey {
    /// Reads `public_len` bytes and makes every check but that of [`Self::check_subgroup`].
    pub fn from_le_bytes(group: Group, bytes: &[u8]) -> Result<Self, Error> {
        require(bytes.len() == group.public_len(), Error::PublicKeyLength)?;
        let tier = Tier::current();
        with_backend!(group, tier, |g| g.check_vartime(bytes))?;
        Ok(Self {
            group,
            tier,
            bytes: bytes.to_vec(),
            in_subgroup: OnceLock::new(),
        })
    }

    /// Checks that the key has order q. The answer is worked out once and kept.
    pub fn check_subgroup(&self) -> Result<(), Error> {
        let test = || {
            with_backend!(self.group, self.tier, |g| g
                .in_subgroup_vartime(&self.bytes))
        };
        require(*self.in_subgroup.get_or_init(test), Error::OutsideSubgroup)
    }

    /// Whether it is the group's generator, so that its private key is 1.
    pub fn is_generator(&self) -> bool {
        with_backend!(self.group, self.tier, |g| g
            .is_generator_vartime(&self.bytes))
    }

    /// x || y on a curve, else y; each little-endian.
    pub fn le_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The key's parameter set.
    pub fn group(&self) -> Group {
        self.group
    }

    /// Checks a signature of [`PrivateKey::sign`]'s form, in variable time. A key outside the
    /// subgroup verifies nothing.
    pub fn verify(&self, digest: &[u8], signature: &[u8]) -> Result<(), Error> {
        let len = self.group.scalar_len();
        require(digest.len() == len, Error::DigestLength)?;
        require(signature.len() == 2 * len, Error::SignatureLength)?;
        self.check_subgroup()?;
        with_backend!(self.group, self.tier, |g| g.verify_vartime(
            &self.bytes,
            digest,
            signature
        ))
    }
}

impl PartialEq for PublicKey {
    fn eq(&self, other: &Self) -> bool {
        self.group == other.group && self.bytes == other.bytes
    }
}

impl Eq for PublicKey {}
