//! Kuznyechik on AVX2. Every table is a register of sixteen bytes, read by `vpshufb`.

mod sbox;
mod single;
mod sliced;

pub use single::{encrypt_block, expand};

use super::RoundKeys;
use super::math::multiply;
use crate::algs::cipher::simd::{Vector, batches};
use std::arch::x86_64::*;

#[target_feature(enable = "avx2")]
pub fn ecb<const DECRYPT: bool>(keys: &RoundKeys, blocks: &mut [u8]) {
    let rest = batches(blocks, 10 * 16, |batch| {
        sliced::thirty_two::<DECRYPT>(keys, batch)
    });
    single::few::<DECRYPT>(keys, rest.as_chunks_mut().0);
}

#[inline]
#[target_feature(enable = "avx2")]
fn xor(a: __m256i, b: __m256i) -> __m256i {
    _mm256_xor_si256(a, b)
}

#[inline]
#[target_feature(enable = "avx2")]
fn both_lanes(bytes: &[u8; 16]) -> __m256i {
    _mm256_broadcastsi128_si256(__m128i::load(bytes))
}

/// An index with its top bit set gives zero.
#[inline]
#[target_feature(enable = "avx2")]
fn look_up(table: &[u8; 16], index: __m256i) -> __m256i {
    _mm256_shuffle_epi8(both_lanes(table), index)
}

/// An affine map of bytes, as what the low and the high nibble add to the result.
type Affine = [[u8; 16]; 2];

#[inline]
#[target_feature(enable = "avx2")]
fn apply([low, high]: &Affine, x: __m256i) -> __m256i {
    let nibble = |x| _mm256_and_si256(x, _mm256_set1_epi8(15));
    xor(
        look_up(low, nibble(x)),
        look_up(high, nibble(_mm256_srli_epi16::<4>(x))),
    )
}

const fn affine(map: &[u8; 256]) -> Affine {
    [
        table!(x in 0..16 => map[x]),
        table!(x in 0..16 => map[16 * x] ^ map[0]),
    ]
}

/// Multiplies by `factor` and adds `addend`.
const fn times(factor: u8, addend: u8) -> Affine {
    affine(&table!(x in 0..256 => multiply(x as u8, factor) ^ addend))
}

/// What [`double_with_excess`] adds to its product.
const EXCESS: u8 = 0xc3;

/// Multiplies by 2 and adds [`EXCESS`], which is an instruction less than leaving it out.
#[inline]
#[target_feature(enable = "avx2")]
fn double_with_excess(x: __m256i) -> __m256i {
    xor(_mm256_add_epi8(x, x), look_up(&[EXCESS; 16], x))
}
