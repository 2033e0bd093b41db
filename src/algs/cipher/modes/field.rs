//! GF(2^64) and GF(2^128) as OMAC and MGM use them: a block is a big-endian polynomial.

use crate::algs::cipher::Block;

/// The field's polynomial without its leading term.
const fn polynomial<B>() -> u128 {
    if size_of::<B>() == 8 { 0x1b } else { 0x87 }
}

/// Multiplies by x.
pub fn double<B: Block>(block: B) -> B {
    let number = block.to_be_number();
    let carry = std::hint::black_box(number >> (8 * size_of::<B>() - 1));
    B::from_be_number((number << 1) ^ (carry.wrapping_neg() & polynomial::<B>()))
}

/// The sum of the products of the blocks of `a` and `b`, pair by pair.
pub fn dot<B: Block>(a: &[u8], b: &[u8]) -> B {
    let size = size_of::<B>();
    let mut sum = 0;
    for (a, b) in a.chunks_exact(size).zip(b.chunks_exact(size)) {
        let mut power = B::default();
        power.as_mut().copy_from_slice(a);
        for bit in 0..8 * size {
            let set = u128::from(b[size - 1 - bit / 8] >> (bit % 8) & 1);
            sum ^= set.wrapping_neg() & power.to_be_number();
            power = double(power);
        }
    }
    B::from_be_number(sum)
}
