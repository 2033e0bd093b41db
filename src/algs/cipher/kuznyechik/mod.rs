//! Kuznyechik.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod math;
mod portable;

pub use math::PI;

use super::{BlockCipher, Key, Step};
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

    fn ecb<const DECRYPT: bool>(&self, blocks: &mut [u8]) {
        let blocks = blocks.as_chunks_mut::<16>().0.as_flattened_mut();
        on_tier!(self.tier,
            avx512 => avx512::ecb::<DECRYPT>(&self.keys, blocks),
            avx2 => avx2::ecb::<DECRYPT>(&self.keys, blocks),
            _ => portable::ecb::<DECRYPT>(&self.keys, blocks),
        );
    }
}

impl BlockCipher for Kuznyechik {
    type Block = [u8; 16];

    fn tier(&self) -> Tier {
        self.tier
    }

    fn rekey(&mut self, key: &Key) {
        let keys = &mut *self.keys;
        keys[..2].as_flattened_mut().copy_from_slice(key);
        on_tier!(self.tier,
            avx512 => avx512::expand(keys),
            avx2 => avx2::expand(keys),
            _ => portable::expand(keys),
        );
    }

    fn encrypt(&self, blocks: &mut [u8]) {
        self.ecb::<false>(blocks);
    }

    fn decrypt(&self, blocks: &mut [u8]) {
        self.ecb::<true>(blocks);
    }

    #[inline]
    fn encrypt_block(&self, block: Self::Block) -> Self::Block {
        on_tier!(self.tier,
            avx512 => avx512::one::<false>(&self.keys, &block),
            avx2 => avx2::encrypt_block(&self.keys, &block),
            _ => portable::encrypt(&self.keys, &block),
        )
    }

    #[inline]
    fn xor_counters(&self, first: Self::Block, step: Step, blocks: &mut [u8]) -> usize {
        on_tier!(self.tier,
            avx512 => avx512::xor_counters(&self.keys, first, step, blocks),
            _ => 0,
        )
    }
}
