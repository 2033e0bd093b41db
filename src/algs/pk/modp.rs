//! The groups of GOST R 34.10-94: residues of order q modulo a prime p.

use super::Error;
use super::math::field::Field;
use super::math::limbs::{self, Limbs};
use super::math::montgomery::Montgomery;
use super::modp_params::ModpParams;
use super::scheme::{PrimeGroup, Secret};

/// A group whose p has N limbs. Residues are encoded little-endian.
pub struct Modp<const N: usize> {
    field: Montgomery<N>,
    scalars: Montgomery<4>,
    generator: Limbs<N>,
}

impl<const N: usize> Modp<N> {
    pub fn new(params: &ModpParams<N>) -> Self {
        let field = Montgomery::new(&params.p);
        Self {
            scalars: Montgomery::new(&params.q),
            generator: field.encode(&params.a),
            field,
        }
    }

    fn pow(&self, element: &[u8], exponent: &Limbs<4>) -> Limbs<N> {
        let base = self.field.encode_le_bytes(element);
        self.field.pow(&base, exponent)
    }

    fn write(&self, residue: &Limbs<N>) -> Secret {
        limbs::to_le_bytes(&self.field.decode(residue)).into()
    }
}

impl<const N: usize> PrimeGroup<4> for Modp<N> {
    fn scalars(&self) -> &Montgomery<4> {
        &self.scalars
    }

    fn check_vartime(&self, element: &[u8]) -> Result<(), Error> {
        let (y, p, one) = (
            limbs::from_le_bytes(element),
            self.field.modulus(),
            limbs::small(1),
        );
        if y == [0; N] || !limbs::less(&y, p) {
            Err(Error::CoordinateRange)
        } else if y == one || y == limbs::sub(p, &one).0 {
            Err(Error::SmallOrder)
        } else {
            Ok(())
        }
    }

    fn in_subgroup_vartime(&self, element: &[u8]) -> bool {
        self.pow(element, self.scalars.modulus()) == self.field.one()
    }

    fn is_generator_vartime(&self, element: &[u8]) -> bool {
        self.field.encode_le_bytes(element) == self.generator
    }

    fn mul_base(&self, k: &Limbs<4>) -> Secret {
        self.write(&self.field.pow(&self.generator, k))
    }

    fn shared_secret(&self, k: &Limbs<4>, element: &[u8]) -> Secret {
        self.write(&self.pow(element, k))
    }

    fn commitment<'a>(&self, element: &'a [u8]) -> &'a [u8] {
        element
    }

    fn commits_to_vartime(&self, [a, b]: [&Limbs<4>; 2], element: &[u8], r: &Limbs<4>) -> bool {
        let (f, q) = (&self.field, &self.scalars);
        let product = f.mul(&f.pow(&self.generator, a), &self.pow(element, b));
        q.encode_le_bytes(&self.write(&product)) == q.encode(r)
    }
}
