//! Signs, verifies, encrypts and decrypts documents with the GOST algorithms.

#![deny(unsafe_code)]

mod asn1;
mod container;
pub mod error;
pub mod keys;
#[allow(unsafe_code)]
mod libcrypto;
pub mod network;
mod pki;
mod sink;
mod verdict;

pub use asn1::kind::Kind;
pub use asn1::name::Name;
pub use container::form::Form;
pub use container::input::Input;
pub use error::{Error, Result};
pub use keys::Identity;
pub use network::Network;
pub use pki::certificate::{Certificate, Lapse, Period, Usage};
pub use verdict::Verdict;
