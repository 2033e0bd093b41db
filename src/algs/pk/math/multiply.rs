//! Scalar multiplication, on any model of a curve.

use super::field::Field;
use super::limbs::{self, Limbs};
use super::model::{Affine, Entry, Model};

/// The window for the base point.
pub const BASE_WINDOW: usize = 5;
/// The base point's table begins with this many odd multiples of G, for verifying.
pub const VERIFY_ENTRIES: usize = 128;
/// Then it has, for each window i, this many odd multiples of 2^(5i) G.
pub const ROW_ENTRIES: usize = 1 << (BASE_WINDOW - 1);

/// The entries in the base point's table, for a q of `bits` bits.
pub const fn base_table_len(bits: usize) -> usize {
    VERIFY_ENTRIES + bits.div_ceil(BASE_WINDOW) * ROW_ENTRIES
}

/// The window for a point that has no table yet: 8 odd multiples, or 16 on 512-bit curves.
const fn fresh_window(limbs: usize) -> usize {
    if limbs > 4 { 5 } else { 4 }
}

/// A secret scalar 0 < k < q as odd digits between -2^width and 2^width, none of them zero.
///
/// An even k is replaced by q - k and the digits' signs are flipped. A partial sum of digits from
/// either end is then never zero, and it can equal the next term modulo q only at the last step.
struct OddDigits<const N: usize> {
    odd: Limbs<N>,
    flipped: u64,
    width: usize,
    count: usize,
}

impl<const N: usize> OddDigits<N> {
    fn new(k: &Limbs<N>, q: &Limbs<N>, width: usize) -> Self {
        let flipped = limbs::mask(k[0] & 1 == 0);
        Self {
            odd: limbs::select(flipped, &limbs::sub(q, k).0, k),
            flipped,
            width,
            count: limbs::bit_length_vartime(q).div_ceil(width),
        }
    }

    /// Digit `i` times the point whose odd multiples are `table`.
    #[inline(always)]
    fn term<M: Model<N, K>, const K: usize>(
        &self,
        model: &M,
        i: usize,
        table: &[Entry<N, K>],
    ) -> Entry<N, K> {
        let window = limbs::bits(&self.odd, self.width * i + 1, self.width);
        let half = 1 << (self.width - 1);
        let negative = limbs::mask((window & half == 0) & (i + 1 < self.count));
        let index = (window ^ negative) & (half - 1);
        let entry = model.field().lookup(table, index as usize);
        model.negate_if(negative ^ self.flipped, &entry)
    }
}

/// kG for a secret 0 < k < q: one addition for each window, and no doubling.
pub fn mul_base<M: Model<N, K>, const N: usize, const K: usize>(
    model: &M,
    base: &[Entry<N, K>],
    k: &Limbs<N>,
) -> M::Point {
    let digits = OddDigits::new(k, &model.params().q, BASE_WINDOW);
    let (rows, _) = base[VERIFY_ENTRIES..].as_chunks::<ROW_ENTRIES>();
    let mut sum = model.start(&digits.term(model, 0, &rows[0]));
    for (i, row) in rows.iter().enumerate().skip(1) {
        let term = digits.term(model, i, row);
        if i + 1 < digits.count {
            model.add_distinct(&mut sum, &term);
        } else {
            model.add(&mut sum, &term);
        }
    }
    sum
}

/// kP for a secret 0 < k < q and a public point of order q.
pub fn mul<M: Model<N, K>, const N: usize, const K: usize>(
    model: &M,
    k: &Limbs<N>,
    point: &Affine<N>,
) -> M::Point {
    let digits = OddDigits::new(k, &model.params().q, fresh_window(N));
    let table = model.odd_multiples(point, 1 << (digits.width - 1));
    let mut sum = model.start(&digits.term(model, digits.count - 1, &table));
    for i in (0..digits.count - 1).rev() {
        let term = digits.term(model, i, &table);
        model.double(&mut sum, digits.width);
        if i > 0 {
            model.add_distinct(&mut sum, &term);
        } else {
            model.add(&mut sum, &term);
        }
    }
    sum
}

/// The sparse signed digits (wNAF) of `k` for a table of `entries` odd multiples, lowest first,
/// each with its position.
fn sparse_digits_vartime(k: &[u64], entries: usize) -> Vec<(usize, i64)> {
    let width = entries.ilog2() as usize + 2;
    let mut digits = Vec::with_capacity(64 * k.len() / width + 2);
    let (mut position, mut carry) = (0, 0u64);
    while position <= 64 * k.len() {
        let ahead = limbs::bits(k, position, 32) + carry;
        if ahead & 1 == 0 {
            position += ahead.trailing_zeros().min(32) as usize;
            continue;
        }
        let window = ahead & ((1 << width) - 1);
        carry = window >> (width - 1);
        digits.push((position, window as i64 - (carry << width) as i64));
        position += width;
    }
    digits
}

/// aG + bP for public scalars and a point of order q, or `None` if both scalars are zero.
pub fn double_mul_vartime<M: Model<N, K>, const N: usize, const K: usize>(
    model: &M,
    base: &[Entry<N, K>],
    [a, b]: [&Limbs<N>; 2],
    point: &Affine<N>,
) -> Option<M::Point> {
    let fresh = model.odd_multiples(point, 1 << (fresh_window(N) - 1));
    let mut streams = [(a, &base[..VERIFY_ENTRIES]), (b, &fresh[..])]
        .map(|(k, table)| (sparse_digits_vartime(k, table.len()), table));
    let mut terms = std::iter::from_fn(|| {
        let next = |stream: &(Vec<(usize, i64)>, _)| stream.0.last().map(|digit| digit.0);
        let (digits, table) = &mut streams[usize::from(next(&streams[1]) > next(&streams[0]))];
        let (position, digit) = digits.pop()?;
        Some((
            position,
            limbs::mask(digit < 0),
            &table[digit.unsigned_abs() as usize / 2],
        ))
    });
    let (mut reached, negative, entry) = terms.next()?;
    let mut sum = model.start(&model.negate_if(negative, entry));
    for (position, negative, entry) in terms {
        let term = model.negate_if(negative, entry);
        if position < reached {
            model.double(&mut sum, reached - position);
        }
        model.add_vartime(&mut sum, &term);
        reached = position;
    }
    if reached > 0 {
        model.double(&mut sum, reached);
    }
    Some(sum)
}
