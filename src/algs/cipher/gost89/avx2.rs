//! The network on AVX2. Each substitution is a register of sixteen bytes, read by `vpshufb`.

use super::{Network, Order, Sbox};
use crate::algs::cipher::simd::{Vector, batches, interleave, pinned};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Tables {
    /// For each nibble of a word, its substitute in its half of the byte.
    nibbles: [[u8; 16]; 8],
    /// For each byte of a word: the low nibble's and the high nibble's bits that the rotation
    /// moves into the next byte, and the high nibble's that it moves into the one after.
    /// High nibbles come with their top bit flipped.
    rotated: [[[u8; 16]; 3]; 4],
    /// What [`words`] picks up from the look-ups in bytes that it has masked to zero.
    excess: u32,
}

static TABLES: [Tables; 8] = table!(sbox in 0..8 => {
    let rows = Sbox::ALL[sbox].rows();
    let of_zero = table!(place in 0..4 => rows[2 * place + 1][0] << 4 | rows[2 * place][0]);
    let all = of_zero[0] ^ of_zero[1] ^ of_zero[2] ^ of_zero[3];
    Tables {
        nibbles: table!(i in 0..8 => table!(x in 0..16 => rows[i][x] << (i % 2 * 4))),
        rotated: table!(place in 0..4 => [
            table!(x in 0..16 => rows[2 * place][x] << 3),
            table!(x in 0..16 => rows[2 * place + 1][x ^ 8] << 7),
            table!(x in 0..16 => rows[2 * place + 1][x ^ 8] >> 1),
        ]),
        excess: u32::from_le_bytes(table!(place in 0..4 => all ^ of_zero[place])),
    }
});

#[inline]
#[target_feature(enable = "avx2")]
fn look_up(table: &[u8; 16], x: __m256i, mask: __m256i) -> __m256i {
    let table = _mm256_broadcastsi128_si256(__m128i::load(table));
    _mm256_shuffle_epi8(table, _mm256_and_si256(x, mask))
}

/// Runs rounds on up to eight blocks, a half block in each 32-bit element. In between, the
/// halves are kept rotated right by 11, which takes one sum off the path from round to round.
#[inline]
#[target_feature(enable = "avx2")]
fn words(network: &Network, order: &Order, n1: __m256i, n2: __m256i) -> (__m256i, __m256i) {
    let tables = &TABLES[network.sbox as usize];
    let xor = |a, b| _mm256_xor_si256(a, b);
    let left = |x| _mm256_or_si256(_mm256_slli_epi32::<11>(x), _mm256_srli_epi32::<21>(x));
    let right = |x| _mm256_or_si256(_mm256_srli_epi32::<11>(x), _mm256_slli_epi32::<21>(x));
    let round = |from, to, key| {
        let sum = _mm256_add_epi32(left(from), _mm256_set1_epi32(network.key(key) as i32));
        let nibbles = [sum, _mm256_srli_epi32::<4>(sum)];
        let two = |place: usize, high: usize| {
            let one = |place: usize| {
                let mask = _mm256_set1_epi32(15 << (8 * place));
                look_up(&tables.nibbles[2 * place + high], nibbles[high], mask)
            };
            pinned(xor(one(place), one(place + 1)))
        };
        let to = pinned(xor(to, _mm256_set1_epi32(tables.excess as i32)));
        let early = pinned(xor(pinned(xor(to, two(0, 0))), two(2, 0)));
        xor(early, pinned(xor(two(0, 1), two(2, 1))))
    };
    let (mut n1, mut n2) = (right(n1), right(n2));
    for &[first, second] in order {
        n2 = round(n1, n2, first);
        n1 = round(n2, n1, second);
    }
    (left(n1), left(n2))
}

/// One block.
#[target_feature(enable = "avx2")]
pub fn rounds(network: &Network, order: &Order, block: u64) -> u64 {
    let load = |half: u64| _mm256_zextsi128_si256(_mm_cvtsi32_si128(half as i32));
    let (n1, n2) = words(network, order, load(block), load(block >> 32));
    let store = |half| u64::from(_mm256_cvtsi256_si32(half) as u32);
    store(n2) << 32 | store(n1)
}

#[target_feature(enable = "avx2")]
fn eight<const BE: bool>(network: &Network, order: &Order, blocks: &mut [u8; 64]) {
    let reverse = __m256i::load(&const { table!(n in 0..32 => (n % 16) as u8 ^ 7) });
    let ordered = |x| {
        if BE {
            _mm256_shuffle_epi8(x, reverse)
        } else {
            x
        }
    };
    let registers = blocks.as_chunks_mut().0;
    let load = |i: usize| _mm256_castsi256_ps(ordered(__m256i::load(&registers[i])));
    let n1 = _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(load(0), load(1)));
    let n2 = _mm256_castps_si256(_mm256_shuffle_ps::<0b11_01_11_01>(load(0), load(1)));
    let (n1, n2) = words(network, order, n1, n2);
    registers[0] = ordered(_mm256_unpacklo_epi32(n2, n1)).bytes();
    registers[1] = ordered(_mm256_unpackhi_epi32(n2, n1)).bytes();
}

/// One round on halves sliced into a register for each byte, least significant first.
#[inline]
#[target_feature(enable = "avx2")]
fn sliced_round(tables: &Tables, from: &[__m256i; 4], to: &mut [__m256i; 4], key: u32) {
    // With the top bit of each byte of the key flipped, signed comparisons find the carries.
    let key = _mm256_set1_epi32((key ^ 0x8080_8080) as i32);
    let mask = _mm256_set1_epi8(15);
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
        let near = _mm256_xor_si256(look_up(low, sum, mask), look_up(high, shifted, mask));
        let (next, after) = ((place + 1) % 4, (place + 2) % 4);
        to[next] = _mm256_xor_si256(to[next], near);
        to[after] = _mm256_xor_si256(to[after], look_up(spilled, shifted, mask));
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
    let rest = batches(blocks, 65, |batch| thirty_two::<BE>(network, order, batch));
    batches(rest, 9, |batch| eight::<BE>(network, order, batch))
}
