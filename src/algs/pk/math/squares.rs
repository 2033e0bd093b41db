//! Square roots and quadratic characters, for the subgroup test of the Edwards curves.

use super::field::Field;
use super::limbs::{self, Limbs};

/// a^((p + 1)/4) for a special prime p, which is a root of `a` if it has one.
pub fn square_root<const N: usize>(f: &impl Field<N>, a: &Limbs<N>) -> Limbs<N> {
    let square_times = |x: Limbs<N>, times: usize| (0..times).fold(x, |x, _| f.square(&x));
    let step = |x: Limbs<N>, bit: bool| {
        let square = square_times(x, 1);
        if bit { f.mul(&square, a) } else { square }
    };
    // The exponent is a run of ones, built by doubling its length, and then eight more bits.
    let (ones, tail) = (64 * N - 10, (f.modulus()[0] + 1) >> 2);
    let run = (0..ones.ilog2()).rev().fold(*a, |x, bit| {
        let doubled = f.mul(&square_times(x, ones >> (bit + 1)), &x);
        if ones >> bit & 1 == 1 {
            step(doubled, true)
        } else {
            doubled
        }
    });
    (0..8)
        .rev()
        .fold(run, |x, bit| step(x, tail >> bit & 1 == 1))
}

/// Whether `a < p` is a square other than zero modulo the prime `p`, by the binary algorithm for
/// the Jacobi symbol.
pub fn is_square_vartime<const N: usize>(a: &Limbs<N>, p: &Limbs<N>) -> bool {
    let (mut a, mut n) = (*a, *p);
    // Bit 1 says whether the symbol has changed sign.
    let mut flips = 0;
    while limbs::zero_mask(&a) == 0 {
        let zeros = a[0].trailing_zeros().min(63);
        if zeros > 0 {
            a = limbs::shift_right(&a, 0, zeros);
            flips ^= u64::from(zeros << 1) & (n[0] ^ n[0] >> 1);
        }
        if a[0] & 1 == 1 {
            let (difference, smaller) = limbs::sub(&a, &n);
            if smaller {
                flips ^= a[0] & n[0];
                (a, n) = (limbs::sub(&n, &a).0, a);
            } else {
                a = difference;
            }
        }
    }
    n == limbs::small(1) && flips & 2 == 0
}
