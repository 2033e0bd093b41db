//! Points that no party may accept, on the two curves whose cofactor is 4.

use num_bigint::BigUint;

use crate::support::*;

/// A twisted Edwards curve of RFC 7836 appendix A.2. Both have e = 1.
pub struct Curve {
    pub key: Key,
    pub paramset: &'static str,
    pub group: (&'static str, u8),
    /// How far p lies below the power of two.
    gap: u32,
    d: &'static str,
}

pub const CURVES: [Curve; 2] = [
    Curve {
        key: Key::Gost256,
        paramset: "TCA",
        group: ("GC256A", 0x22),
        gap: 617,
        d: "0605F6B7C183FA81578BC39CFAD518132B9DF62897009AF7E522C32D6DC7BFFB",
    },
    Curve {
        key: Key::Gost512,
        paramset: "C",
        group: ("GC512C", 0x28),
        gap: 569,
        d: "9E4F5D8C017D8D9F13A5CF3CDF5BFE4DAB402D54198E31EBDE28A0621050439C\
            A6B39E0A515C06B304E2CE43E79E369E91A0CFC2BC2A22B4CA302DBB33EE7550",
    },
];

impl Curve {
    /// Each point, x then y little-endian, and the cause that its refusal names.
    pub fn bad_points(&self) -> [(Vec<u8>, &'static str); 5] {
        let size = self.key.size();
        let p = (BigUint::from(1u8) << (8 * size)) - self.gap;
        let d = BigUint::from_bytes_be(&unhex(self.d));
        let inverse = |n: u8| BigUint::from(n).modpow(&(&p - 2u8), &p);
        // RFC 7836 section 5.2 maps (0, -1) to (t, 0), of order 2, and (1, 0) to (s + t, s), of 4.
        let s = (&p + 1u8 - &d) * inverse(4) % &p;
        let t = (&d + 1u8) * inverse(6) % &p;
        let point = |x: &BigUint, y: &BigUint| {
            let padded = |n: &BigUint| n.to_bytes_le().into_iter().chain([0; 64]).take(size);
            padded(x).chain(padded(y)).collect()
        };
        let zero = BigUint::ZERO;
        [
            (point(&t, &zero), "small order"),
            (point(&((&s + &t) % &p), &s), "small order"),
            (point(&t, &s), "not on its curve"),
            (point(&zero, &zero), "not on its curve"),
            (point(&p, &p), "out of range"),
        ]
    }

    /// What comes just before the point in a SubjectPublicKeyInfo.
    pub fn before_point(&self) -> &'static [u8] {
        match self.key {
            Key::Gost512 => &[0x03, 0x81, 0x84, 0x00, 0x04, 0x81, 0x80],
            _ => &[0x03, 0x43, 0x00, 0x04, 0x40],
        }
    }
}
