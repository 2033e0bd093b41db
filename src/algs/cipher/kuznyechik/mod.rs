//! Kuznyechik.

mod math;
mod portable;

pub use math::PI;

use super::{BlockCipher, Key};
use crate::algs::cpu::Tier;
use zeroize::Zeroizing;

type RoundKeys = [math::Block; 10];

/// Kuznyechik, RFC 7801.
#[derive(Clone)]
pub struct Kuznyechik {
    keys: Zeroizing<RoundKeys>,
    tier: Tier,
}

impl Kuznyechik {
    /// Keys the cipher on the current tier.
    pub fn new(key: &Key) -> Self {
        Self::with_tier(key, Tier::current())
    }

    /// Keys the cipher on the given tier.
    pub fn with_tier(key: &Key, tier: Tier) -> Self {
        let keys = Zeroizing::default();
        let mut cipher = Self { keys, tier };
        cipher.rekey(key);
        cipher
    }
}

impl BlockCipher for Kuznyechik {
    type Block = [u8; 16];

    fn tier(&self) -> Tier {
        self.tier
    }

    fn rekey(&mut self, key: &Key) {
        portable::expand(key, &mut self.keys);
    }

    fn encrypt(&self, blocks: &mut [u8]) {
        portable::encrypt(&self.keys, blocks.as_chunks_mut().0);
    }

    fn decrypt(&self, blocks: &mut [u8]) {
        portable::decrypt(&self.keys, blocks.as_chunks_mut().0);
    }
}
