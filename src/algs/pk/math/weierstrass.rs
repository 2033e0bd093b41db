//! Curves of prime order, in Jacobian coordinates: (X, Y, Z) stands for (X/Z², Y/Z³).

use super::curves::CurveParams;
use super::field::Field;
use super::limbs::{self, Limbs};
use super::model::{Affine, Model};
use super::montgomery::Montgomery;

type Jacobian<const N: usize> = [Limbs<N>; 3];

/// A short Weierstrass curve over the field `F`.
pub struct Weierstrass<F, const N: usize> {
    field: F,
    params: &'static CurveParams<N>,
    /// The coefficient a, unless it is -3, as it is on all but the test curves.
    unusual_a: Option<Limbs<N>>,
}

impl<const N: usize> Weierstrass<Montgomery<N>, N> {
    /// A curve over a prime of no special form.
    pub fn general(params: &'static CurveParams<N>) -> Self {
        Self::new(Montgomery::new(&params.p), params)
    }
}

impl<F: Field<N>, const N: usize> Weierstrass<F, N> {
    pub fn new(field: F, params: &'static CurveParams<N>) -> Self {
        let usual = limbs::sub(&params.p, &params.a).0 == limbs::small(3);
        Self {
            unusual_a: (!usual).then(|| field.encode(&params.a)),
            field,
            params,
        }
    }

    /// (x * factor², y * factor³).
    fn scale(&self, x: &Limbs<N>, y: &Limbs<N>, factor: &Limbs<N>) -> Affine<N> {
        let f = &self.field;
        let square = f.square(factor);
        [f.mul(x, &square), f.mul(y, &f.mul(&square, factor))]
    }
}

impl<F: Field<N>, const N: usize> Model<N, 2> for Weierstrass<F, N> {
    type Field = F;
    type Point = Jacobian<N>;

    const COFACTOR_BITS: usize = 0;

    fn field(&self) -> &F {
        &self.field
    }

    fn params(&self) -> &'static CurveParams<N> {
        self.params
    }

    /// Only the zero point has, and it has no coordinates.
    fn has_small_order_vartime(&self, _: &Affine<N>) -> bool {
        false
    }

    /// The subgroup is the whole curve.
    fn in_subgroup_vartime(&self, _: &Affine<N>) -> bool {
        true
    }

    fn odd_multiples(&self, point: &Affine<N>, count: usize) -> Vec<Affine<N>> {
        let f = &self.field;
        let mut twice = self.start(point);
        self.double(&mut twice, 1);
        // Work on the isomorphic curve where 2P has Z = 1: addition does not involve a or b.
        let [x, y, scale] = twice;
        let mut sum = self.start(&self.scale(&point[0], &point[1], &scale));
        let mut entries = Vec::with_capacity(count);
        let mut denominators = Vec::with_capacity(count);
        for i in 0..count {
            if i > 0 {
                self.add_distinct(&mut sum, &[x, y]);
            }
            entries.push([sum[0], sum[1]]);
            denominators.push(f.mul(&sum[2], &scale));
        }
        f.invert_all(&mut denominators);
        for (entry, inverse) in entries.iter_mut().zip(&denominators) {
            *entry = self.scale(&entry[0], &entry[1], inverse);
        }
        entries
    }

    #[inline(always)]
    fn negate_if(&self, mask: u64, [x, y]: &Affine<N>) -> Affine<N> {
        [*x, self.field.negate_if(mask, y)]
    }

    fn start(&self, [x, y]: &Affine<N>) -> Jacobian<N> {
        [*x, *y, self.field.one()]
    }

    #[inline(never)]
    fn double(&self, [x, y, z]: &mut Jacobian<N>, times: usize) {
        let f = &self.field;
        let thrice = |a: &Limbs<N>| f.add(&f.twice(a), a);
        for _ in 0..times {
            let zz = f.square(z);
            let y2 = f.twice(y);
            let yy4 = f.square(&y2);
            let slope = match &self.unusual_a {
                None => thrice(&f.mul(&f.sub(x, &zz), &f.add(x, &zz))),
                Some(a) => f.add(&thrice(&f.square(x)), &f.mul(a, &f.square(&zz))),
            };
            *z = f.mul(&y2, z);
            let xyy4 = f.mul(x, &yy4);
            let yyyy8 = f.half(&f.square(&yy4));
            *x = f.sub(&f.square(&slope), &f.twice(&xyy4));
            *y = f.sub(&f.mul(&slope, &f.sub(&xyy4, x)), &yyyy8);
        }
    }

    fn add(&self, sum: &mut Jacobian<N>, entry: &Affine<N>) {
        let f = &self.field;
        let alone = self.start(entry);
        let mut twice = alone;
        self.double(&mut twice, 1);
        let was_zero = f.zero_mask(&sum[2]);
        self.add_distinct(sum, entry);
        let were_equal = f.zero_mask(&sum[0]) & f.zero_mask(&sum[2]);
        for i in 0..3 {
            sum[i] = limbs::select(were_equal, &twice[i], &sum[i]);
            sum[i] = limbs::select(was_zero, &alone[i], &sum[i]);
        }
    }

    /// Gives Z = 0 in both excluded cases, and X = 0 as well for equal points.
    #[inline(never)]
    fn add_distinct(&self, [x, y, z]: &mut Jacobian<N>, entry: &Affine<N>) {
        let f = &self.field;
        let zz = f.square(z);
        let yz = f.mul(&entry[1], z);
        let run = f.sub(&f.mul(&entry[0], &zz), x);
        let rise = f.sub(&f.mul(&yz, &zz), y);
        let run2 = f.square(&run);
        *z = f.mul(z, &run);
        let rise2 = f.square(&rise);
        let run3 = f.mul(&run2, &run);
        let x_scaled = f.mul(x, &run2);
        let y_scaled = f.mul(y, &run3);
        *x = f.sub(&f.sub(&rise2, &run3), &f.twice(&x_scaled));
        *y = f.sub(&f.mul(&rise, &f.sub(&x_scaled, x)), &y_scaled);
    }

    fn add_vartime(&self, sum: &mut Jacobian<N>, entry: &Affine<N>) {
        let before = *sum;
        self.add_distinct(sum, entry);
        if self.field.zero_mask(&sum[2]) != 0 {
            *sum = before;
            self.add(sum, entry);
        }
    }

    fn to_fractions(&self, [x, y, z]: &Jacobian<N>) -> (Affine<N>, Limbs<N>) {
        let f = &self.field;
        ([f.mul(x, z), *y], f.mul(&f.square(z), z))
    }
}
