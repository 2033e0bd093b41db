//! Keys, and the stateful operations that both front ends drive.

pub mod catalogue;
pub mod cipher;
pub mod cryptopro;
pub mod digest;
mod error;
pub mod exchange;
pub mod hex;
pub mod kdf;
pub mod key;
pub mod mac;
pub mod options;
pub mod pbe;
pub mod pbes2;
pub mod settings;
pub mod signer;
mod tls_scheme;

pub use crate::algs::pk::Rng;
pub use error::{Error, Reason, Result};

/// A value that is wiped on drop.
pub type Secret = zeroize::Zeroizing<Vec<u8>>;
