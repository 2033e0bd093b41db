//! Any prime field, in Montgomery's representation: `a` is held as aR with R = 2^(64N).

use super::field::Field;
use super::limbs::{self, Limbs};

/// A field whose elements are always fully reduced.
pub struct Montgomery<const N: usize> {
    p: Limbs<N>,
    /// -1/p modulo 2⁶⁴.
    factor: u64,
    r_squared: Limbs<N>,
}

impl<const N: usize> Montgomery<N> {
    pub fn new(p: &Limbs<N>) -> Self {
        let mut field = Self {
            p: *p,
            factor: limbs::invert_limb(p[0]).wrapping_neg(),
            r_squared: [0; N],
        };
        // Double p's top bit up to 2^N R. Six squarings then give 2^(64N) R.
        let top = limbs::bit_length_vartime(p) - 1;
        let mut power = [0; N];
        power[top / 64] = 1 << (top % 64);
        let power = (top..65 * N).fold(power, |power, _| field.twice(&power));
        field.r_squared = (0..6).fold(power, |power, _| field.square(&power));
        field
    }

    /// The element for a little-endian integer of any length.
    pub fn encode_le_bytes(&self, bytes: &[u8]) -> Limbs<N> {
        let chunks = bytes.chunks(8 * N).rev();
        chunks
            .map(|chunk| self.encode(&limbs::from_le_bytes(chunk)))
            .reduce(|high, low| self.add(&self.encode(&high), &low))
            .unwrap_or([0; N])
    }

    /// Reduces a value below 2p whose bit 64N is `carry`.
    #[inline(always)]
    fn reduce_once(&self, a: &Limbs<N>, carry: bool) -> Limbs<N> {
        let (reduced, borrow) = limbs::sub(a, &self.p);
        limbs::select(limbs::mask(borrow & !carry), a, &reduced)
    }
}

impl<const N: usize> Field<N> for Montgomery<N> {
    fn modulus(&self) -> &Limbs<N> {
        &self.p
    }

    fn encode(&self, integer: &Limbs<N>) -> Limbs<N> {
        self.mul(&self.r_squared, integer)
    }

    fn decode(&self, a: &Limbs<N>) -> Limbs<N> {
        self.mul(a, &limbs::small(1))
    }

    fn add(&self, a: &Limbs<N>, b: &Limbs<N>) -> Limbs<N> {
        let (sum, carry) = limbs::add(a, b);
        self.reduce_once(&sum, carry)
    }

    fn sub(&self, a: &Limbs<N>, b: &Limbs<N>) -> Limbs<N> {
        let (difference, borrow) = limbs::sub(a, b);
        let correction = limbs::select(limbs::mask(borrow), &self.p, &[0; N]);
        limbs::add(&difference, &correction).0
    }

    /// Only `a` has to be reduced: the running sum stays below a + p whatever `b` is.
    #[inline(never)]
    fn mul(&self, a: &Limbs<N>, b: &Limbs<N>) -> Limbs<N> {
        let (mut sum, mut overflow) = ([0; N], 0);
        for &limb in b {
            let first = limbs::add_product(&mut sum, a, limb);
            let multiple = sum[0].wrapping_mul(self.factor);
            let second = limbs::add_product(&mut sum, &self.p, multiple);
            let top = u128::from(first) + u128::from(second) + overflow;
            (sum, overflow) = (limbs::shift_in(&sum, top as u64), top >> 64);
        }
        self.reduce_once(&sum, overflow != 0)
    }

    fn zero_mask(&self, a: &Limbs<N>) -> u64 {
        limbs::zero_mask(a)
    }
}
