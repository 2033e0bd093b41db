//! Kuznyechik on AVX-512 with VBMI and GFNI. The S-box is four registers.
//!
//! Up to four blocks share a register, and L is a matrix product by `gf2p8mul`. That instruction
//! knows only the field of AES, so those kernels work on the image of the block in that field.
//! Sixty-four blocks are sliced into a register for each byte, and L is its shift register.

use super::RoundKeys;
use super::math::{self, Block, TAPS, multiply, multiply_modulo};
use crate::algs::cipher::simd::{Aligned, Vector, batches, interleave, unroll};
use std::arch::x86_64::*;

const fn aes_multiply(a: u8, b: u8) -> u8 {
    multiply_modulo(a, b, 0x1b)
}

/// The polynomial whose coefficients are the bits of `bits`, at a point of the AES field.
const fn evaluate(bits: usize, point: u8) -> u8 {
    match bits {
        0 => 0,
        _ => aes_multiply(evaluate(bits >> 1, point), point) ^ (bits & 1) as u8,
    }
}

/// The isomorphism into the AES field: x goes to a root there of the cipher's polynomial.
const TO_AES: [u8; 256] = {
    let mut root = 2;
    while evaluate(0x1c3, root) != 0 {
        root += 1;
    }
    table!(x in 0..256 => evaluate(x, root))
};
const FROM_AES: [u8; 256] = math::invert(&TO_AES);

/// The `gf2p8affine` operand for the linear map with these images of 1, 2, 4 and so on.
const fn bit_matrix(images: [u8; 8]) -> i64 {
    let (mut matrix, mut n) = (0, 0);
    while n < 64 {
        matrix |= ((images[n % 8] >> (7 - n / 8) & 1) as i64) << n;
        n += 1;
    }
    matrix
}

/// S and L, or their inverses, in the AES field.
#[repr(C, align(64))]
struct Mapped {
    sbox: [u8; 256],
    rows: [Block; 16],
}

const fn mapped(sbox: &[u8; 256], rows: &[Block; 16]) -> Mapped {
    Mapped {
        sbox: table!(x in 0..256 => TO_AES[sbox[FROM_AES[x] as usize] as usize]),
        rows: table!(i in 0..16 => table!(j in 0..16 => TO_AES[rows[i][j] as usize])),
    }
}

/// For encryption, then for decryption.
static MAPPED: [Mapped; 2] = [
    mapped(&math::PI, &math::L),
    mapped(&math::PI_INVERSE, &math::L_INVERSE),
];
static SBOXES: Aligned<[[u8; 256]; 2]> = Aligned([math::PI, math::PI_INVERSE]);

#[inline]
#[target_feature(enable = "avx512f,gfni")]
fn linear(x: __m512i, matrix: i64) -> __m512i {
    _mm512_gf2p8affine_epi64_epi8::<0>(x, _mm512_set1_epi64(matrix))
}

const TO_AES_MATRIX: i64 = bit_matrix(table!(bit in 0..8 => TO_AES[1 << bit]));
const FROM_AES_MATRIX: i64 = bit_matrix(table!(bit in 0..8 => FROM_AES[1 << bit]));

#[inline]
#[target_feature(enable = "avx512f")]
fn xor3(a: __m512i, b: __m512i, c: __m512i) -> __m512i {
    _mm512_ternarylogic_epi64::<0x96>(a, b, c)
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
fn substitute(sbox: &[u8; 256], x: __m512i) -> __m512i {
    let quarter = |i: usize| __m512i::load(&sbox.as_chunks().0[i]);
    let low = _mm512_permutex2var_epi8(quarter(0), x, quarter(1));
    let high = _mm512_permutex2var_epi8(quarter(2), x, quarter(3));
    _mm512_mask_blend_epi8(_mm512_movepi8_mask(x), low, high)
}

/// The block in the AES field, in all four lanes.
#[inline]
#[target_feature(enable = "avx512f,gfni")]
fn spread(block: &Block) -> __m512i {
    linear(_mm512_broadcast_i32x4(__m128i::load(block)), TO_AES_MATRIX)
}

/// The inverse of [`spread`].
#[inline]
#[target_feature(enable = "avx512f,gfni")]
fn gather(x: __m512i) -> Block {
    _mm512_castsi512_si128(linear(x, FROM_AES_MATRIX)).bytes()
}

/// The matrix product of a block that is in all four lanes, plus `addend`. Each lane takes a
/// quarter of the rows.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,gfni")]
fn mix_one(rows: &[Block; 16], x: __m512i, addend: __m512i) -> __m512i {
    const PICK: [[u8; 64]; 4] = table!(i in 0..4 => table!(n in 0..64 => (4 * i + n / 16) as u8));
    let product = |i: usize| {
        let bytes = _mm512_shuffle_epi8(x, __m512i::load(&PICK[i]));
        _mm512_gf2p8mul_epi8(bytes, __m512i::load(&rows.as_flattened().as_chunks().0[i]))
    };
    let sum = _mm512_xor_si512(xor3(product(0), product(1), product(2)), product(3));
    let near = xor3(sum, addend, _mm512_shuffle_i64x2::<0b10_11_00_01>(sum, sum));
    let far = _mm512_shuffle_i64x2::<0b01_00_11_10>(sum, sum);
    xor3(near, far, _mm512_shuffle_i64x2::<0b00_01_10_11>(sum, sum))
}

/// The matrix product of the block in each lane, plus `addend`.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,gfni")]
fn mix_four(rows: &[Block; 16], x: __m512i, addend: __m512i) -> __m512i {
    let product = |i: usize| {
        let bytes = _mm512_shuffle_epi8(x, _mm512_set1_epi8(i as i8));
        _mm512_gf2p8mul_epi8(bytes, _mm512_broadcast_i32x4(__m128i::load(&rows[i])))
    };
    (0..8).fold(addend, |sum, i| {
        xor3(sum, product(2 * i), product(2 * i + 1))
    })
}

/// The whole cipher in the AES field, with one of the two `mix` functions.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn rounds<const DECRYPT: bool>(
    keys: &RoundKeys,
    mut x: __m512i,
    mix: impl Fn(&[Block; 16], __m512i, __m512i) -> __m512i,
) -> __m512i {
    let Mapped { sbox, rows } = &MAPPED[usize::from(DECRYPT)];
    x = _mm512_xor_si512(x, spread(&keys[if DECRYPT { 9 } else { 0 }]));
    for round in 1..10 {
        x = if DECRYPT {
            let mixed = mix(rows, x, _mm512_setzero_si512());
            _mm512_xor_si512(substitute(sbox, mixed), spread(&keys[9 - round]))
        } else {
            mix(rows, substitute(sbox, x), spread(&keys[round]))
        };
    }
    x
}

/// Derives the other round keys from the first two.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
pub fn expand(keys: &mut RoundKeys) {
    let Mapped { sbox, rows } = &MAPPED[0];
    let (mut a, mut b) = (spread(&keys[0]), spread(&keys[1]));
    for (pair, constants) in keys[2..].chunks_mut(2).zip(math::ROUND_CONSTANTS.chunks(8)) {
        for constant in constants {
            let substituted = substitute(sbox, _mm512_xor_si512(a, spread(constant)));
            (a, b) = (mix_one(rows, substituted, b), a);
        }
        (pair[0], pair[1]) = (gather(a), gather(b));
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
pub fn one<const DECRYPT: bool>(keys: &RoundKeys, block: &Block) -> Block {
    gather(rounds::<DECRYPT>(keys, spread(block), |rows, x, key| {
        mix_one(rows, x, key)
    }))
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn four<const DECRYPT: bool>(keys: &RoundKeys, blocks: &mut [u8; 64]) {
    let x = linear(__m512i::load(blocks), TO_AES_MATRIX);
    let x = rounds::<DECRYPT>(keys, x, |rows, x, key| mix_four(rows, x, key));
    *blocks = linear(x, FROM_AES_MATRIX).bytes();
}

/// The taps of l are symmetric, and those that are not 1 are taken by Horner's rule, oldest
/// first. Each pair of taps then costs one three-way sum and one product.
const HORNER_TAPS: [usize; 7] = [7, 5, 4, 3, 2, 1, 0];
const HORNER_FACTORS: [i64; 7] = table!(i in 0..7 => {
    let next = if i < 6 { TAPS[HORNER_TAPS[i + 1]] } else { 1 };
    let mut ratio = 1;
    while multiply(ratio, next) != TAPS[HORNER_TAPS[i]] {
        ratio += 1;
    }
    bit_matrix(table!(bit in 0..8 => multiply(ratio, 1 << bit)))
});

/// L on sliced blocks. Its inverse is the same register run from the other end.
#[inline]
#[target_feature(enable = "avx512f,gfni")]
fn shift_register<const INVERSE: bool>(x: &mut [__m512i; 16]) {
    unroll!(step in 0..16 {
        let place = |tap: usize| if INVERSE { (15 + step - tap) % 16 } else { (16 + tap - step) % 16 };
        let mut sum = linear(x[place(7)], HORNER_FACTORS[0]);
        unroll!(i in [1, 2, 3, 4, 5, 6] {
            let tap = HORNER_TAPS[i];
            sum = linear(xor3(sum, x[place(tap)], x[place(14 - tap)]), HORNER_FACTORS[i]);
        });
        x[place(15)] = _mm512_xor_si512(sum, xor3(x[place(6)], x[place(8)], x[place(15)]));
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

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
fn sixty_four<const DECRYPT: bool>(keys: &RoundKeys, blocks: &mut [u8; 1024]) {
    let sbox = &SBOXES.0[usize::from(DECRYPT)];
    let add = |x, key: u8| _mm512_xor_si512(x, _mm512_set1_epi8(key as i8));
    let registers = blocks.as_chunks_mut().0;
    let mut x = transpose(std::array::from_fn(|i| __m512i::load(&registers[i])));
    for round in 0..9 {
        if DECRYPT {
            unroll!(i in 0..16 { x[i] = add(x[i], keys[9 - round][i]) });
            shift_register::<true>(&mut x);
            unroll!(i in 0..16 { x[i] = substitute(sbox, x[i]) });
        } else {
            unroll!(i in 0..16 { x[i] = substitute(sbox, add(x[i], keys[round][i])) });
            shift_register::<false>(&mut x);
        }
    }
    let last = _mm512_broadcast_i32x4(__m128i::load(&keys[if DECRYPT { 0 } else { 9 }]));
    for (register, x) in registers.iter_mut().zip(transpose(x)) {
        *register = _mm512_xor_si512(x, last).bytes();
    }
}

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,gfni")]
pub fn ecb<const DECRYPT: bool>(keys: &RoundKeys, blocks: &mut [u8]) {
    let rest = batches(blocks, 21 * 16, |batch| sixty_four::<DECRYPT>(keys, batch));
    let rest = batches(rest, 2 * 16, |batch| four::<DECRYPT>(keys, batch));
    if let Some(block) = rest.first_chunk_mut() {
        *block = one::<DECRYPT>(keys, block);
    }
}
