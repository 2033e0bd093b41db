//! Sixty-four blocks, sliced into a register for each byte.

use super::{RoundKeys, bit_matrix, few, linear, substitute, xor3};
use crate::algs::cipher::Step;
use crate::algs::cipher::kuznyechik::math::{self, Block, TAPS, multiply};
use crate::algs::cipher::simd::{Aligned, Vector, batches, in_turn, interleave, unroll};
use crate::algs::cipher::stream::Scratch;
use std::arch::x86_64::*;

/// For encryption, then for decryption.
static SBOXES: Aligned<[[u8; 256]; 2]> = Aligned([math::PI, math::PI_INVERSE]);

/// The taps of l are symmetric, and those that are not 1 are taken by Horner's rule, oldest
/// first. Each pair of taps then costs one three-way sum and one product.
const HORNER_TAPS: [usize; 7] = [7, 5, 4, 3, 2, 1, 0];
const HORNER_FACTORS: [i64; 7] = table!(i in 0..7 => {
    let next = if i < 6 { TAPS[HORNER_TAPS[i + 1]] } else { 1 };
    let mut ratio = 1;
    while multiply(ratio, next) != TAPS[HORNER_TAPS[i]] {
        ratio += 1;
    }
    times(ratio)
});

/// The shift register's 32 values, added to their own mirror image, obey the same recurrence.
/// Being symmetric, that sequence follows from the eight values next to its middle, by this matrix.
static MIRROR_FACTORS: [[i64; 8]; 8] = table!(i in 0..8 => table!(k in 0..8 => {
    times(math::L[7 - k][15 - i] ^ math::L[8 + k][15 - i])
}));

const fn times(factor: u8) -> i64 {
    bit_matrix(table!(bit in 0..8 => multiply(factor, 1 << bit)))
}

/// L on sliced blocks: eight steps of the shift register, and the other eight by its mirror
/// image. The inverse is the same register run from the other end.
#[inline]
#[target_feature(enable = "avx512f,gfni")]
fn shift_register<const INVERSE: bool>(x: &mut [__m512i; 16]) {
    let byte = |age: usize| if INVERSE { age } else { 15 - age };
    let mut s = [_mm512_setzero_si512(); 24];
    unroll!(i in 0..16 { s[i] = x[byte(i)] });
    unroll!(step in 0..8 {
        let tap = |tap: usize| s[15 + step - tap];
        let mut sum = linear(tap(7), HORNER_FACTORS[0]);
        for i in 1..7 {
            sum = xor3(sum, tap(HORNER_TAPS[i]), tap(14 - HORNER_TAPS[i]));
            sum = linear(sum, HORNER_FACTORS[i]);
        }
        s[16 + step] = _mm512_xor_si512(sum, xor3(tap(6), tap(8), tap(15)));
    });
    unroll!(k in 0..8 { s[15 - k] = _mm512_xor_si512(s[15 - k], s[16 + k]) });
    // Hidden from the compiler, which would copy all 64 factors to the stack before each batch.
    let factors = std::hint::black_box(&MIRROR_FACTORS);
    unroll!(i in 0..8 {
        let product = |k: usize| linear(s[15 - k], factors[i][k]);
        x[byte(i)] = s[16 + i];
        let add_two = |sum, k: usize| xor3(sum, product(2 * k), product(2 * k + 1));
        x[byte(8 + i)] = (0..4).fold(s[7 - i], add_two);
    });
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn transpose(mut x: [__m512i; 16]) -> [__m512i; 16] {
    for _ in 0..4 {
        interleave!(x, _mm512_unpacklo_epi8, _mm512_unpackhi_epi8);
    }
    x
}

/// The round keys with each byte filling a word, since a word can be broadcast as it is loaded.
struct WideKeys(Scratch<640>);

impl WideKeys {
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    fn new(keys: &RoundKeys) -> Self {
        let widen = __m512i::load(&const { table!(n in 0..64 => n as u8 / 4) });
        let mut words = Scratch::new();
        for (words, key) in words.0.as_chunks_mut().0.iter_mut().zip(keys) {
            *words = _mm512_shuffle_epi8(_mm512_broadcast_i32x4(__m128i::load(key)), widen).bytes();
        }
        Self(words)
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn add(&self, x: __m512i, round: usize, byte: usize) -> __m512i {
        let word = self.0.0.as_chunks().0[16 * round + byte];
        _mm512_xor_si512(x, _mm512_set1_epi32(i32::from_ne_bytes(word)))
    }
}

/// The rounds from `first` on, but for adding the last key. The blocks come back unsliced.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn rounds<const DECRYPT: bool>(
    keys: &WideKeys,
    first: usize,
    input: [__m512i; 16],
) -> [__m512i; 16] {
    let sbox = &SBOXES.0[usize::from(DECRYPT)];
    // A copy, or the state would go back to the caller's memory in every round.
    let mut x = input;
    unroll!(i in 0..16 { x[i] = in_turn(x[i]) });
    for round in first..9 {
        if DECRYPT {
            unroll!(i in 0..16 { x[i] = keys.add(x[i], 9 - round, i) });
            shift_register::<true>(&mut x);
            unroll!(i in 0..16 { x[i] = substitute(sbox, x[i]) });
        } else {
            // The last bytes come out of L first.
            unroll!(age in 0..16 {
                let i = 15 - age;
                x[i] = in_turn(substitute(sbox, keys.add(x[i], round, i)));
            });
            shift_register::<false>(&mut x);
        }
    }
    transpose(x)
}

/// Returns the blocks that are too few for this kernel.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
pub fn ecb<'a, const DECRYPT: bool>(keys: &RoundKeys, blocks: &'a mut [u8]) -> &'a mut [u8] {
    const WORTHWHILE: usize = 21 * 16;
    if blocks.len() < WORTHWHILE {
        return blocks;
    }
    let wide_keys = WideKeys::new(keys);
    batches::<1024>(blocks, WORTHWHILE, |batch| {
        let registers = batch.as_chunks_mut().0;
        let x = transpose(std::array::from_fn(|i| __m512i::load(&registers[i])));
        let x = rounds::<DECRYPT>(&wide_keys, 0, x);
        let last = _mm512_broadcast_i32x4(__m128i::load(&keys[if DECRYPT { 0 } else { 9 }]));
        for (register, x) in registers.iter_mut().zip(x) {
            *register = _mm512_xor_si512(x, last).bytes();
        }
    })
}

/// Takes whole batches, and saves most of their first round.
///
/// Apart from the counter's lowest byte, a batch has only two values, before and after that byte
/// carries. Those go through the round as single blocks, and the lowest byte's share is added.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
pub fn xor_counters(keys: &RoundKeys, mut counter: Block, step: Step, blocks: &mut [u8]) -> usize {
    static FACTORS: [[i64; 16]; 2] =
        table!(half in 0..2 => table!(i in 0..16 => times(math::L[8 * half + 7][i])));
    // The number of the block in each place of a slice.
    const OFFSETS: [u8; 64] = table!(n in 0..64 => (n % 16 * 4 + n / 16) as u8);
    let whole = blocks.as_chunks_mut::<1024>().0;
    let lowest = match step {
        Step::Left if !whole.is_empty() => 7,
        Step::Right if !whole.is_empty() => 15,
        _ => return 0,
    };
    let wide_keys = WideKeys::new(keys);
    let shared = |counter: &Block| {
        _mm512_broadcast_i32x4(__m128i::load(&few::first_round(keys, counter, lowest)))
    };
    let mut before = shared(&counter);
    for batch in &mut *whole {
        let offsets = __m512i::load(&OFFSETS);
        let low = _mm512_add_epi8(_mm512_set1_epi8(counter[lowest] as i8), offsets);
        let carried = _mm512_cmplt_epu8_mask(low, offsets);
        let low = substitute(&SBOXES.0[0], wide_keys.add(low, 0, lowest));
        counter = step.advance(counter, 64);
        let after = shared(&counter);
        let mut x = [_mm512_setzero_si512(); 16];
        unroll!(i in 0..16 {
            let byte = _mm512_set1_epi8(i as i8);
            let rest = _mm512_shuffle_epi8(before, byte);
            let rest = _mm512_mask_shuffle_epi8(rest, carried, after, byte);
            x[i] = _mm512_xor_si512(rest, linear(low, FACTORS[lowest / 8][i]));
        });
        before = after;
        let x = rounds::<false>(&wide_keys, 1, x);
        let last = _mm512_broadcast_i32x4(__m128i::load(&keys[9]));
        for (register, x) in batch.as_chunks_mut().0.iter_mut().zip(x) {
            *register = xor3(__m512i::load(register), x, last).bytes();
        }
    }
    size_of_val(whole)
}
