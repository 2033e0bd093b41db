//! GOST 28147-89 and Magma: one Feistel network in two byte orders.

mod portable;
mod sbox;

pub use sbox::Sbox;

use super::{BlockCipher, Key};
use crate::algs::cpu::Tier;
use zeroize::Zeroizing;

/// GOST 28147-89, RFC 5830: little-endian, with a choice of S-box.
pub type Gost89 = Feistel<false>;

/// Magma, RFC 8891: big-endian, with the S-box [`Sbox::Tc26Z`].
pub type Magma = Feistel<true>;

/// The network behind [`Gost89`] and [`Magma`].
#[derive(Clone)]
pub struct Feistel<const BIG_ENDIAN: bool> {
    keys: Zeroizing<[u32; 8]>,
    sbox: Sbox,
    tier: Tier,
}

/// Which key each round takes, RFC 5830 section 5. The MAC runs the first 16 of these.
const ENCRYPT: [u8; 32] = [
    0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3, 4, 5, 6, 7, 7, 6, 5, 4, 3, 2, 1, 0,
];
const DECRYPT: [u8; 32] = [
    0, 1, 2, 3, 4, 5, 6, 7, 7, 6, 5, 4, 3, 2, 1, 0, 7, 6, 5, 4, 3, 2, 1, 0, 7, 6, 5, 4, 3, 2, 1, 0,
];

impl Gost89 {
    /// Keys the cipher on the current tier.
    pub fn new(key: &Key, sbox: Sbox) -> Self {
        Self::with_tier(key, sbox, Tier::current())
    }

    /// Keys the cipher on the given tier.
    pub fn with_tier(key: &Key, sbox: Sbox, tier: Tier) -> Self {
        Self::keyed(key, sbox, tier)
    }

    /// The inner loop of the MAC, RFC 5830 section 8.
    pub(super) fn absorb_16_rounds(&self, state: &mut [u8; 8], blocks: &[u8]) {
        portable::absorb_16_rounds(self, state, blocks.as_chunks().0);
    }
}

impl Magma {
    /// Keys the cipher on the current tier.
    pub fn new(key: &Key) -> Self {
        Self::with_tier(key, Tier::current())
    }

    /// Keys the cipher on the given tier.
    pub fn with_tier(key: &Key, tier: Tier) -> Self {
        Self::keyed(key, Sbox::Tc26Z, tier)
    }
}

impl<const BIG_ENDIAN: bool> Feistel<BIG_ENDIAN> {
    fn keyed(key: &Key, sbox: Sbox, tier: Tier) -> Self {
        let keys = Zeroizing::default();
        let mut cipher = Self { keys, sbox, tier };
        cipher.rekey(key);
        cipher
    }
}

impl<const BIG_ENDIAN: bool> BlockCipher for Feistel<BIG_ENDIAN> {
    type Block = [u8; 8];

    fn tier(&self) -> Tier {
        self.tier
    }

    fn rekey(&mut self, key: &Key) {
        for (word, bytes) in self.keys.iter_mut().zip(key.as_chunks().0) {
            *word = match BIG_ENDIAN {
                true => u32::from_be_bytes(*bytes),
                false => u32::from_le_bytes(*bytes),
            };
        }
    }

    fn encrypt(&self, blocks: &mut [u8]) {
        portable::ecb(self, &ENCRYPT, blocks.as_chunks_mut().0);
    }

    fn decrypt(&self, blocks: &mut [u8]) {
        portable::ecb(self, &DECRYPT, blocks.as_chunks_mut().0);
    }
}
