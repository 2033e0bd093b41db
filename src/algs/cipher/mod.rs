//! Block ciphers, their modes, MACs and key wraps.
//!
//! Everything works in place, takes its input in chunks of any size unless it says otherwise,
//! and wipes its secrets on drop. ECB is [`BlockCipher::encrypt`] and [`BlockCipher::decrypt`].

mod block;
mod error;
mod gost89;
mod kuznyechik;
mod modes;
mod stream;
#[cfg(test)]
mod tests;
mod wrap;

pub use block::{Block, BlockCipher, Chain, Half, Key};
pub use error::Error;
pub use gost89::{Gost89, Magma, Sbox};
pub use kuznyechik::Kuznyechik;
pub use kuznyechik::PI;
pub use modes::{Cbc, Cfb, Cnt, Ctr, Gost89Mac, Meshing, Mgm, Ofb, Omac, OmacAcpkm};
pub use wrap::{
    cryptopro_unwrap, cryptopro_wrap, diversify_kek, gost89_unwrap, gost89_wrap, kexp15, kimp15,
};
