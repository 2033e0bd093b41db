//! The network on AVX2. Each substitution is a register of sixteen bytes, read by `vpshufb`.

use super::{Network, Order, Sbox};
use crate::algs::cipher::simd::{Vector, batches, interleave, pinned};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Tables {
    /// For each byte of a word, its two substitutions of the same nibble, side by side.
    bytes: [[u8; 16]; 4],
    /// For each byte of a word: the low nibble's and the high nibble's bits that the rotation
    /// moves into the next byte, and the high nibble's that it moves into the one after.
    /// High nibbles come with their top bit flipped.
    rotated: [[[u8; 16]; 3]; 4],
    /// What [`rounds`] picks up from the look-ups in bytes that it has masked to zero.
    excess: u32,
}

static TABLES: [Tables; 8] = table!(sbox in 0..8 => {
    let rows = Sbox::ALL[sbox].rows();
    let bytes = table!(place in 0..4 => table!(x in 0..16 => {
        rows[2 * place + 1][x] << 4 | rows[2 * place][x]
    }));
    let all = bytes[0][0] ^ bytes[1][0] ^ bytes[2][0] ^ bytes[3][0];
    Tables {
        bytes,
        rotated: table!(place in 0..4 => [
            table!(x in 0..16 => rows[2 * place][x] << 3),
            table!(x in 0..16 => rows[2 * place + 1][x ^ 8] << 7),
            table!(x in 0..16 => rows[2 * place + 1][x ^ 8] >> 1),
        ]),
        excess: u32::from_le_bytes(table!(place in 0..4 => all ^ bytes[place][0])),
    }
});

#[inline]
#[target_feature(enable = "avx2")]
fn look_up(table: &[u8; 16], x: __m256i) -> __m256i {
    let table = _mm256_broadcastsi128_si256(__m128i::load(table));
    _mm256_shuffle_epi8(table, _mm256_and_si256(x, _mm256_set1_epi8(15)))
}

/// One block, arranged for the fewest instructions between one round and the next.
///
/// Each half is kept rotated right by 11, in all four words of a register. One 64-bit shift
/// then both undoes that and places the half so that, after the key is added, word 1 has its
/// low nibbles ready for look-up and word 3 its high ones.
#[target_feature(enable = "avx2")]
pub fn rounds(network: &Network, order: &Order, block: u64) -> u64 {
    let tables = &TABLES[network.sbox as usize];
    let xor = |a, b| pinned(_mm_xor_si128(a, b));
    let round = |from, to, key| {
        let key = _mm_sllv_epi64(
            _mm_set1_epi32(network.key(key) as i32),
            _mm_set_epi64x(28, 32),
        );
        let sum = _mm_add_epi64(_mm_sllv_epi64(from, _mm_set_epi64x(7, 11)), key);
        let byte = |place: usize| {
            let index = _mm_and_si128(sum, _mm_set1_epi32(15 << (8 * place)));
            _mm_shuffle_epi8(__m128i::load(&tables.bytes[place]), index)
        };
        let to = xor(to, _mm_set1_epi32(tables.excess as i32));
        let both = xor(xor(xor(to, byte(0)), byte(1)), xor(byte(2), byte(3)));
        let nibbles = pinned(_mm_and_si128(
            both,
            _mm_set_epi32(!0x0f0f_0f0f, 0, 0x0f0f_0f0f, 0),
        ));
        xor(
            _mm_shuffle_epi32::<0x55>(nibbles),
            _mm_shuffle_epi32::<0xff>(nibbles),
        )
    };
    let load = |half: u64| _mm_set1_epi32((half as u32).rotate_right(11) as i32);
    let (mut n1, mut n2) = (load(block), load(block >> 32));
    for &[first, second] in order {
        n2 = round(n1, n2, first);
        n1 = round(n2, n1, second);
    }
    let store = |half| u64::from((_mm_cvtsi128_si32(half) as u32).rotate_left(11));
    store(n2) << 32 | store(n1)
}

/// One round on halves sliced into a register for each byte, least significant first.
#[inline]
#[target_feature(enable = "avx2")]
fn sliced_round(tables: &Tables, from: &[__m256i; 4], to: &mut [__m256i; 4], key: u32) {
    // With the top bit of each byte of the key flipped, signed comparisons find the carries.
    let key = _mm256_set1_epi32((key ^ 0x8080_8080) as i32);
    let mut carry = _mm256_setzero_si256();
    for (place, byte) in from.iter().enumerate() {
        let key = _mm256_shuffle_epi8(key, _mm256_set1_epi8(place as i8));
        let partial = _mm256_add_epi8(*byte, key);
        let sum = _mm256_sub_epi8(partial, carry);
        carry = _mm256_or_si256(
            _mm256_cmpgt_epi8(key, partial),
            _mm256_cmpgt_epi8(partial, sum),
        );
        let [low, high, spilled] = &tables.rotated[place];
        let shifted = _mm256_srli_epi16::<4>(sum);
        let near = _mm256_xor_si256(look_up(low, sum), look_up(high, shifted));
        let (next, after) = ((place + 1) % 4, (place + 2) % 4);
        to[next] = _mm256_xor_si256(to[next], near);
        to[after] = _mm256_xor_si256(to[after], look_up(spilled, shifted));
    }
}

#[target_feature(enable = "avx2")]
fn thirty_two<const BE: bool>(network: &Network, order: &Order, blocks: &mut [u8; 256]) {
    let tables = &TABLES[network.sbox as usize];
    let byte = |i: usize| if BE { 7 - i } else { i };
    let registers = blocks.as_chunks_mut().0;
    let mut x: [__m256i; 8] = std::array::from_fn(|i| __m256i::load(&registers[i]));
    for _ in 0..4 {
        interleave!(x, _mm256_unpacklo_epi8, _mm256_unpackhi_epi8);
    }
    let mut n1 = std::array::from_fn(|i| x[byte(i)]);
    let mut n2 = std::array::from_fn(|i| x[byte(4 + i)]);
    for &[first, second] in order {
        sliced_round(tables, &n1, &mut n2, network.key(first));
        sliced_round(tables, &n2, &mut n1, network.key(second));
    }
    for i in 0..4 {
        (x[byte(i)], x[byte(4 + i)]) = (n2[i], n1[i]);
    }
    for _ in 0..3 {
        interleave!(x, _mm256_unpacklo_epi8, _mm256_unpackhi_epi8);
    }
    for (register, x) in registers.iter_mut().zip(x) {
        *register = x.bytes();
    }
}

/// Returns the blocks that are better taken one by one.
#[target_feature(enable = "avx2")]
pub fn batched<'a, const BE: bool>(
    network: &Network,
    order: &Order,
    blocks: &'a mut [u8],
) -> &'a mut [u8] {
    batches(blocks, 2 * 8, |batch| {
        thirty_two::<BE>(network, order, batch)
    })
}
