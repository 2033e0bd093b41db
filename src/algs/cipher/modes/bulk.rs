//! Adding a batch of blocks to another, which is a tenth of a fast mode's time without AVX2.

use crate::algs::cipher::stream;
use crate::algs::cpu::Tier;

/// [`stream::xor`] in the widest registers that pay.
pub fn xor(tier: Tier, data: &mut [u8], other: &[u8]) {
    on_tier!(tier, avx2 => xor_avx2(data, other), _ => stream::xor(data, other))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn xor_avx2(data: &mut [u8], other: &[u8]) {
    stream::xor(data, other);
}
