//! The parameter sets, and the code that serves each on each tier.

use std::sync::OnceLock;

use super::curve::Curve;
use super::math::curves::{self, CurveParams};
use super::math::edwards::Edwards;
use super::math::montgomery::Montgomery;
use super::math::special::Special;
use super::math::weierstrass::Weierstrass;
use super::modp::Modp;
use super::modp_params;
use super::scheme::PrimeGroup;
use crate::algs::cpu::Tier;

/// A parameter set. Sets that differ only in their OID are one group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Group {
    /// The test curve of GOST R 34.10-2001, and of 34.10-2012 with 256 bits.
    Test256,
    /// CryptoPro A, also called XchA and TC26 256 B.
    CryptoProA,
    /// CryptoPro B, also called TC26 256 C.
    CryptoProB,
    /// CryptoPro C, also called XchB and TC26 256 D.
    CryptoProC,
    /// TC26 256 A, with cofactor 4.
    Tc26A256,
    /// The test curve of GOST R 34.10-2012 with 512 bits.
    Test512,
    /// TC26 512 A.
    Tc26A512,
    /// TC26 512 B.
    Tc26B512,
    /// TC26 512 C, with cofactor 4.
    Tc26C512,
    /// The test set of GOST R 34.10-94, whose p has 512 bits where the others have 1024.
    ModpTest,
    /// GOST R 34.10-94, CryptoPro A.
    ModpA,
    /// GOST R 34.10-94, CryptoPro B.
    ModpB,
    /// GOST R 34.10-94, CryptoPro C.
    ModpC,
    /// GOST R 34.10-94, CryptoPro D.
    ModpD,
    /// GOST R 34.10-94, CryptoPro XchA.
    ModpXchA,
    /// GOST R 34.10-94, CryptoPro XchB.
    ModpXchB,
    /// GOST R 34.10-94, CryptoPro XchC.
    ModpXchC,
}

/// A group's arithmetic, by the size of its scalars.
pub(super) enum Backend {
    Bits256(&'static dyn PrimeGroup<4>),
    Bits512(&'static dyn PrimeGroup<8>),
}

/// Evaluates `$body` with `$name` bound to the arithmetic of a group on a tier.
macro_rules! with_backend {
    ($group:expr, $tier:expr, |$name:ident| $body:expr) => {
        match $group.backend($tier) {
            $crate::algs::pk::group::Backend::Bits256($name) => $body,
            $crate::algs::pk::group::Backend::Bits512($name) => $body,
        }
    };
}
pub(super) use with_backend;

/// Sets a value up at first use, which takes microseconds. It owns no heap memory, so unloading
/// the module leaks nothing.
macro_rules! once {
    ($type:ty, $($argument:expr),+) => {{
        static VALUE: OnceLock<$type> = OnceLock::new();
        VALUE.get_or_init(|| <$type>::new($($argument),+))
    }};
}

/// A curve over a prime of no special form.
macro_rules! general {
    ($n:literal, $name:ident) => {
        once!(
            Curve<Weierstrass<Montgomery<$n>, $n>, $n, 2>,
            general(&curves::$name)
        )
    };
}

/// A curve over one of the two special primes.
macro_rules! special {
    ($model:ident, $n:literal, $k:literal, $name:ident) => {
        once!(
            Curve<$model<Special<$n>, $n>, $n, $k>,
            $model::new(Special, &curves::$name)
        )
    };
}

fn general<const N: usize>(params: &'static CurveParams<N>) -> Weierstrass<Montgomery<N>, N> {
    Weierstrass::new(Montgomery::new(&params.p), params)
}

impl Group {
    /// Every group.
    pub const ALL: [Self; 17] = [
        Self::Test256,
        Self::CryptoProA,
        Self::CryptoProB,
        Self::CryptoProC,
        Self::Tc26A256,
        Self::Test512,
        Self::Tc26A512,
        Self::Tc26B512,
        Self::Tc26C512,
        Self::ModpTest,
        Self::ModpA,
        Self::ModpB,
        Self::ModpC,
        Self::ModpD,
        Self::ModpXchA,
        Self::ModpXchB,
        Self::ModpXchC,
    ];

    /// The bytes in a private key, in a digest and in half a signature: 32 or 64.
    pub const fn scalar_len(self) -> usize {
        match self {
            Self::Test512 | Self::Tc26A512 | Self::Tc26B512 | Self::Tc26C512 => 64,
            _ => 32,
        }
    }

    /// The bytes in a public key, which is x || y on a curve and y otherwise: 64 or 128.
    pub const fn public_len(self) -> usize {
        if self.is_curve() || matches!(self, Self::ModpTest) {
            2 * self.scalar_len()
        } else {
            128
        }
    }

    /// Whether this is an elliptic curve, rather than a group of GOST R 34.10-94.
    pub const fn is_curve(self) -> bool {
        (self as u8) < Self::ModpTest as u8
    }

    pub(super) fn backend(self, _tier: Tier) -> Backend {
        use Backend::{Bits256, Bits512};
        match self {
            Self::Test256 => Bits256(general!(4, TEST_256)),
            Self::CryptoProA => Bits256(special!(Weierstrass, 4, 2, CRYPTOPRO_A)),
            Self::CryptoProB => Bits256(general!(4, CRYPTOPRO_B)),
            Self::CryptoProC => Bits256(general!(4, CRYPTOPRO_C)),
            Self::Tc26A256 => Bits256(special!(Edwards, 4, 3, TC26_A_256)),
            Self::Test512 => Bits512(general!(8, TEST_512)),
            Self::Tc26A512 => Bits512(special!(Weierstrass, 8, 2, TC26_A_512)),
            Self::Tc26B512 => Bits512(general!(8, TC26_B_512)),
            Self::Tc26C512 => Bits512(special!(Edwards, 8, 3, TC26_C_512)),
            Self::ModpTest => Bits256(once!(Modp<8>, &modp_params::TEST)),
            Self::ModpA => Bits256(once!(Modp<16>, &modp_params::A)),
            Self::ModpB => Bits256(once!(Modp<16>, &modp_params::B)),
            Self::ModpC => Bits256(once!(Modp<16>, &modp_params::C)),
            Self::ModpD => Bits256(once!(Modp<16>, &modp_params::D)),
            Self::ModpXchA => Bits256(once!(Modp<16>, &modp_params::XCH_A)),
            Self::ModpXchB => Bits256(once!(Modp<16>, &modp_params::XCH_B)),
            Self::ModpXchC => Bits256(once!(Modp<16>, &modp_params::XCH_C)),
        }
    }
}
