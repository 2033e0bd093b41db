//! The network on AVX-512 with VBMI, a half block in each 32-bit element.
//!
//! The four substitutions of the low nibbles make one table of 64 bytes, and those of the high
//! nibbles another. The halves are kept rotated right by 11, so that one instruction adds both
//! look-ups to the other half.

use super::{ENCRYPT, Network, Order, Sbox};
use crate::algs::cipher::counter::{self, C1, C2, Step};
use crate::algs::cipher::simd::{Aligned, Vector, batches, in_turn};
use std::arch::x86_64::*;

static TABLES: Aligned<[[[u8; 64]; 2]; 8]> = Aligned(table!(sbox in 0..8 => {
    let rows = Sbox::ALL[sbox].rows();
    table!(high in 0..2 => table!(n in 0..64 => rows[n / 16 * 2 + high][n % 16] << (4 * high)))
}));

/// Where each byte of a word finds its substitution in a table.
const PLACES: i32 = 0x3020_1000;
/// Truth tables for `vpternlog`.
const AND_OR: i32 = 0xea;
const XOR3: i32 = 0x96;

/// One block. Look-ups in two 256-bit registers answer sooner than in one of 512 bits.
#[target_feature(enable = "avx512f,avx512vl,avx512vbmi")]
pub fn rounds(network: &Network, order: &Order, block: u64) -> u64 {
    let [low, high] = &TABLES.0[network.sbox as usize];
    let look_up = |table: &[u8; 64], x| {
        let (nibbles, places) = (_mm256_set1_epi8(15), _mm256_set1_epi32(PLACES));
        let index = _mm256_ternarylogic_epi32::<AND_OR>(x, nibbles, places);
        let half = |i: usize| __m256i::load(&table.as_chunks().0[i]);
        _mm256_permutex2var_epi8(half(0), index, half(1))
    };
    let round = |from, to, key| {
        let key = _mm256_set1_epi32(network.key(key) as i32);
        let sum = _mm256_add_epi32(_mm256_rol_epi32::<11>(from), key);
        let shifted = _mm256_srli_epi32::<4>(sum);
        _mm256_ternarylogic_epi32::<XOR3>(to, look_up(low, sum), look_up(high, shifted))
    };
    let load = |half: u64| {
        _mm256_zextsi128_si256(_mm_cvtsi32_si128((half as u32).rotate_right(11) as i32))
    };
    let (mut n1, mut n2) = (load(block), load(block >> 32));
    for &[first, second] in order {
        n2 = round(n1, n2, first);
        n1 = round(n2, n1, second);
    }
    let store = |half| u64::from((_mm256_cvtsi256_si32(half) as u32).rotate_left(11));
    store(n2) << 32 | store(n1)
}

/// Turns blocks into 64-bit numbers with N1 in the low half, and back.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn ordered<const BE: bool>(x: __m512i) -> __m512i {
    let reverse = __m512i::load(&const { table!(n in 0..64 => (n % 16) as u8 ^ 7) });
    if BE {
        _mm512_shuffle_epi8(x, reverse)
    } else {
        x
    }
}

/// The whole cipher on pairs of registers, of eight [`ordered`] blocks each.
#[inline]
#[target_feature(enable = "avx512f,avx512vbmi")]
fn wide<const PAIRS: usize>(network: &Network, order: &Order, x: &mut [[__m512i; 2]; PAIRS]) {
    let [low, high] = &TABLES.0[network.sbox as usize];
    let look_up = |table, x| {
        let (nibbles, places) = (_mm512_set1_epi8(15), _mm512_set1_epi32(PLACES));
        let index = _mm512_ternarylogic_epi32::<AND_OR>(x, nibbles, places);
        _mm512_permutexvar_epi8(index, __m512i::load(table))
    };
    let round = |from: &[__m512i; PAIRS], to: &mut [__m512i; PAIRS], key| {
        let key = _mm512_set1_epi32(network.key(key) as i32);
        // Four registers go through each stage together, which keeps the most pipes busy.
        let (mut lows, mut highs) = (*from, *from);
        for group in 0..PAIRS.div_ceil(4) {
            let group = || 4 * group..PAIRS.min(4 * group + 4);
            for i in group() {
                lows[i] = in_turn(_mm512_rol_epi32::<11>(from[i]));
            }
            for i in group() {
                lows[i] = in_turn(_mm512_add_epi32(lows[i], key));
            }
            for i in group() {
                highs[i] = in_turn(_mm512_srli_epi32::<4>(lows[i]));
                lows[i] = in_turn(look_up(low, lows[i]));
            }
            for i in group() {
                highs[i] = in_turn(look_up(high, highs[i]));
            }
            for i in group() {
                to[i] = in_turn(_mm512_ternarylogic_epi32::<XOR3>(to[i], lows[i], highs[i]));
            }
        }
    };
    let [mut n1, mut n2] = [[_mm512_setzero_si512(); PAIRS]; 2];
    for (i, [a, b]) in x.iter().enumerate() {
        let rotated = |x| _mm512_castsi512_ps(_mm512_ror_epi32::<11>(x));
        let (a, b) = (rotated(*a), rotated(*b));
        n1[i] = _mm512_castps_si512(_mm512_shuffle_ps::<0b10_00_10_00>(a, b));
        n2[i] = _mm512_castps_si512(_mm512_shuffle_ps::<0b11_01_11_01>(a, b));
    }
    for &[first, second] in order {
        round(&n1, &mut n2, first);
        round(&n2, &mut n1, second);
    }
    for (i, [a, b]) in x.iter_mut().enumerate() {
        *a = _mm512_rol_epi32::<11>(_mm512_unpacklo_epi32(n2[i], n1[i]));
        *b = _mm512_rol_epi32::<11>(_mm512_unpackhi_epi32(n2[i], n1[i]));
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn ecb<const BE: bool, const PAIRS: usize>(network: &Network, order: &Order, blocks: &mut [u8]) {
    let registers = &mut blocks.as_chunks_mut().0[..2 * PAIRS];
    let mut x = [[_mm512_setzero_si512(); 2]; PAIRS];
    for (x, register) in x.as_flattened_mut().iter_mut().zip(&*registers) {
        *x = ordered::<BE>(__m512i::load(register));
    }
    wide(network, order, &mut x);
    for (register, x) in registers.iter_mut().zip(x.as_flattened()) {
        *register = ordered::<BE>(*x).bytes();
    }
}

/// Takes whole batches of 128 blocks, if the counter is in the cipher's own byte order.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub fn xor_counters<const BE: bool>(
    network: &Network,
    first: [u8; 8],
    step: Step,
    blocks: &mut [u8],
) -> usize {
    let whole = blocks.as_chunks_mut::<1024>().0;
    // What a block adds to the counter, and which words bring their carry round.
    let (stride, round_carry) = match (BE, step) {
        _ if whole.is_empty() => return 0,
        (true, Step::Left) => (1 << 32, 0),
        (true, Step::Right) => (1, 0),
        (false, Step::Cnt) => (i64::from(C1) << 32 | i64::from(C2), 0xaaaa),
        _ => return 0,
    };
    let stride = _mm512_set1_epi64(8 * stride);
    let mut start = [0; 64];
    counter::fill(first, step, &mut start);
    let mut counters = ordered::<BE>(__m512i::load(&start));
    for batch in &mut *whole {
        let mut x = [[_mm512_setzero_si512(); 2]; 8];
        for x in x.as_flattened_mut() {
            *x = counters;
            let sum = _mm512_add_epi32(counters, stride);
            let carried = _mm512_mask_cmplt_epu32_mask(round_carry, sum, stride);
            counters = _mm512_mask_add_epi32(sum, carried, sum, _mm512_set1_epi32(1));
        }
        wide(network, ENCRYPT, &mut x);
        for (register, x) in batch.as_chunks_mut().0.iter_mut().zip(x.as_flattened()) {
            *register = _mm512_xor_si512(__m512i::load(register), ordered::<BE>(*x)).bytes();
        }
    }
    size_of_val(whole)
}

/// Returns the blocks that are better taken one by one.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
pub fn batched<'a, const BE: bool>(
    network: &Network,
    order: &Order,
    blocks: &'a mut [u8],
) -> &'a mut [u8] {
    let rest = batches::<1024>(blocks, 513, |batch| ecb::<BE, 8>(network, order, batch));
    let rest = batches::<512>(rest, 129, |batch| ecb::<BE, 4>(network, order, batch));
    batches::<128>(rest, 9, |batch| ecb::<BE, 1>(network, order, batch))
}
