//! The fields modulo 2²⁵⁶ - 617 and 2⁵¹² - 569, where reducing is multiplying by a small number.

use super::field::Field;
use super::limbs::{self, Limbs};

/// The field modulo 2^(64N) - c in plain Rust. Any N limbs are an element.
#[derive(Clone, Copy)]
pub struct Special<const N: usize>;

impl<const N: usize> Special<N> {
    pub const C: u64 = match N {
        4 => 617,
        8 => 569,
        _ => panic!("no special prime has this size"),
    };

    const P: Limbs<N> = {
        let mut p = [u64::MAX; N];
        p[0] = Self::C.wrapping_neg();
        p
    };

    /// Reduces `a + top * 2^(64N)` for a small `top`.
    #[inline(always)]
    pub fn fold(a: &Limbs<N>, top: u64) -> Limbs<N> {
        let (mut sum, carry) = limbs::add(a, &limbs::small(top * Self::C));
        // A sum that wrapped round is small, so this cannot carry.
        sum[0] += limbs::mask(carry) & Self::C;
        sum
    }
}

impl<const N: usize> Field<N> for Special<N> {
    fn modulus(&self) -> &Limbs<N> {
        &Self::P
    }

    fn encode(&self, integer: &Limbs<N>) -> Limbs<N> {
        *integer
    }

    fn decode(&self, a: &Limbs<N>) -> Limbs<N> {
        let (reduced, borrow) = limbs::sub(a, &Self::P);
        limbs::select(limbs::mask(borrow), a, &reduced)
    }

    fn add(&self, a: &Limbs<N>, b: &Limbs<N>) -> Limbs<N> {
        let (sum, carry) = limbs::add(a, b);
        Self::fold(&sum, limbs::opaque(u64::from(carry)))
    }

    fn sub(&self, a: &Limbs<N>, b: &Limbs<N>) -> Limbs<N> {
        let (difference, borrow) = limbs::sub(a, b);
        let correction = limbs::small(limbs::mask(borrow) & Self::C);
        let (mut difference, borrow) = limbs::sub(&difference, &correction);
        difference[0] -= limbs::mask(borrow) & Self::C;
        difference
    }

    #[inline(never)]
    fn mul(&self, a: &Limbs<N>, b: &Limbs<N>) -> Limbs<N> {
        let (mut low, mut high) = ([0; N], [0; N]);
        for i in 0..N {
            let top = limbs::add_product(&mut high, a, b[i]);
            low[i] = high[0];
            high = limbs::shift_in(&high, top);
        }
        let top = limbs::add_product(&mut low, &high, Self::C);
        Self::fold(&low, top)
    }
}
