//! Key streams made by encrypting a counter. The counters of CNT and MGM are secret.

use super::{Block, BlockCipher, bulk};

/// How a counter moves from one block to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Adds 1 to the big-endian left half: `incr_l` of RFC 9058.
    Left,
    /// Adds 1 to the big-endian right half: `incr_r` of RFC 9058.
    Right,
    /// Adds C2 to N3 modulo 2^32 and C1 to N4 modulo 2^32 - 1: RFC 5830 section 6.1.
    /// For 8-byte blocks.
    Cnt,
}

pub const C1: u32 = 0x0101_0104;
pub const C2: u32 = 0x0101_0101;

impl Step {
    /// The counter `count` blocks later.
    #[inline]
    pub fn advance<B: Block>(self, counter: B, count: usize) -> B {
        let number = counter.to_be_number();
        if self == Self::Cnt {
            let registers = (number as u64).swap_bytes();
            let n3 = (registers as u32).wrapping_add(C2.wrapping_mul(count as u32));
            // The standard's adder brings the carry round, so that all ones stands for zero.
            let fold = |sum: u64| (sum & 0xffff_ffff) + (sum >> 32);
            let n4 = fold(fold((registers >> 32) + u64::from(C1) * fold(count as u64)));
            return B::from_be_number((n4 << 32 | u64::from(n3)).swap_bytes().into());
        }
        let bits = 4 * size_of::<B>();
        let shift = if self == Self::Left { bits } else { 0 };
        let mask = ((1 << bits) - 1) << shift;
        let sum = number.wrapping_add((count as u128) << shift);
        B::from_be_number(sum & mask | number & !mask)
    }
}

/// Adds the encryptions of the next counters to `blocks`.
#[inline]
pub fn xor_stream<C: BlockCipher>(
    cipher: &C,
    counter: &mut C::Block,
    step: Step,
    blocks: &mut [u8],
) {
    let done = cipher.xor_counters(*counter, step, blocks);
    let rest = &mut blocks[done..];
    if !rest.is_empty() {
        bulk::with_scratch(rest.len(), |range, stream| {
            let first = step.advance(*counter, (done + range.start) / C::BLOCK);
            on_tier!(cipher.tier(),
                avx2 => avx2::fill(first, step, stream),
                _ => fill(first, step, stream),
            );
            cipher.encrypt(stream);
            bulk::xor(cipher.tier(), &mut rest[range], stream);
        });
    }
    *counter = step.advance(*counter, blocks.len() / C::BLOCK);
}

/// Writes successive counters over `blocks`.
#[inline]
pub fn fill<B: Block>(mut counter: B, step: Step, blocks: &mut [u8]) {
    for block in blocks.chunks_exact_mut(size_of::<B>()) {
        block.copy_from_slice(counter.as_ref());
        counter = step.advance(counter, 1);
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Block, C1, C2, Step};
    use crate::algs::cipher::simd::Vector;
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx2")]
    pub fn fill<B: Block>(first: B, step: Step, blocks: &mut [u8]) {
        let per_register = 32 / size_of::<B>();
        let (registers, rest) = blocks.as_chunks_mut::<32>();
        super::fill(
            step.advance(first, registers.len() * per_register),
            step,
            rest,
        );
        let mut start = [0; 32];
        super::fill(first, step, &mut start);
        let mut counters = __m256i::load(&start);
        if step == Step::Cnt {
            let stride = _mm256_set1_epi64x(4 * (i64::from(C1) << 32 | i64::from(C2)));
            let n4 = _mm256_set1_epi64x(-1 << 32);
            for register in registers {
                *register = counters.bytes();
                let sum = _mm256_add_epi32(counters, stride);
                // The stride is below 2^31, so the sum carried if it lost its top bit.
                let carried = _mm256_srai_epi32::<31>(_mm256_andnot_si256(sum, counters));
                counters = _mm256_sub_epi32(sum, _mm256_and_si256(carried, n4));
            }
            return;
        }
        let half = size_of::<B>() / 2;
        let byte_order = __m256i::load(&std::array::from_fn(|i| (i ^ (half - 1)) as u8 & 15));
        let one_half = _mm256_set1_epi64x(per_register as i64);
        let stride = match (half, step) {
            (4, Step::Left) => one_half,
            (4, _) => _mm256_slli_epi64::<32>(one_half),
            (_, Step::Left) => _mm256_srli_si256::<8>(one_half),
            _ => _mm256_slli_si256::<8>(one_half),
        };
        counters = _mm256_shuffle_epi8(counters, byte_order);
        for register in registers {
            *register = _mm256_shuffle_epi8(counters, byte_order).bytes();
            counters = match half {
                4 => _mm256_add_epi32(counters, stride),
                _ => _mm256_add_epi64(counters, stride),
            };
        }
    }
}
