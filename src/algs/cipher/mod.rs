//! Block ciphers, their modes, MACs and key wraps.
//!
//! Everything works in place, takes its input in chunks of any size unless it says otherwise,
//! and wipes its secrets on drop. ECB is [`BlockCipher::encrypt`] and [`BlockCipher::decrypt`].

/// Calls the best of the given kernels that the tier allows.
macro_rules! on_tier {
    ($tier:expr, $(avx512 => $avx512:expr,)? $(avx2 => $avx2:expr,)? _ => $portable:expr $(,)?) => {
        match $tier {
            $(
                #[cfg(target_arch = "x86_64")]
                // SAFETY: a `Tier` exists only if the processor has its instructions.
                tier if tier.has_avx512() => unsafe { $avx512 },
            )?
            $(
                #[cfg(target_arch = "x86_64")]
                // SAFETY: as above.
                tier if tier.has_avx2() => unsafe { $avx2 },
            )?
            _ => $portable,
        }
    };
}

/// `std::array::from_fn` for constants.
macro_rules! table {
    ($i:ident in 0..$len:expr => $entry:expr) => {{
        let $i = 0usize;
        let mut table = [$entry; $len];
        let mut $i = 1;
        while $i < $len {
            table[$i] = $entry;
            $i += 1;
        }
        table
    }};
}

mod block;
mod bulk;
mod counter;
mod error;
mod gost89;
mod kuznyechik;
mod modes;
#[cfg(target_arch = "x86_64")]
mod simd;
mod stream;
#[cfg(test)]
mod tests;
mod wrap;

pub use block::{Block, BlockCipher, Key};
pub use counter::Step;
pub use error::Error;
pub use gost89::{Gost89, Magma, Sbox};
pub use kuznyechik::Kuznyechik;
pub use kuznyechik::PI;
pub use modes::{Cbc, Cfb, Cnt, Ctr, Gost89Mac, Meshing, Mgm, Ofb, Omac, OmacAcpkm};
pub use wrap::{
    cryptopro_unwrap, cryptopro_wrap, diversify_kek, gost89_unwrap, gost89_wrap, kexp15, kimp15,
};
