//! What the parallel modes do around the cipher, which at these speeds is worth care too.

use super::stream::{self, Scratch};
use crate::algs::cpu::Tier;

/// The most bytes that a mode hands the cipher at once: a whole number of every kernel's batches.
const BATCH: usize = 4096;

/// Cuts `0..len` into batches, and lends `work` as many bytes of scratch space for each.
#[inline]
pub fn with_scratch(len: usize, mut work: impl FnMut(std::ops::Range<usize>, &mut [u8])) {
    // A short message should not pay for clearing and wiping a whole batch.
    let (mut small, mut medium, mut large);
    let scratch: &mut [u8] = if len <= 128 {
        small = Scratch::<128>::new();
        &mut small.0
    } else if len <= 1280 {
        medium = Scratch::<1280>::new();
        &mut medium.0
    } else {
        large = Scratch::<BATCH>::new();
        &mut large.0
    };
    for start in (0..len).step_by(BATCH) {
        let size = BATCH.min(len - start);
        work(start..start + size, &mut scratch[..size]);
    }
}

/// [`stream::xor`] in the widest registers that pay.
pub fn xor(tier: Tier, data: &mut [u8], other: &[u8]) {
    on_tier!(tier, avx2 => xor_avx2(data, other), _ => stream::xor(data, other))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn xor_avx2(data: &mut [u8], other: &[u8]) {
    stream::xor(data, other);
}
