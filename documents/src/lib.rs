//! Signs, verifies, encrypts and decrypts documents with the GOST algorithms.

#![deny(unsafe_code)]

mod ades;
mod asn1;
mod container;
pub mod describe;
pub mod envelope;
pub mod error;
pub mod keys;
#[allow(unsafe_code)]
mod libcrypto;
pub mod network;
mod pki;
pub mod report;
mod signer;
mod sink;
mod verdict;
mod verifier;

pub use asn1::kind::Kind;
pub use asn1::name::Name;
pub use container::form::Form;
pub use container::input::Input;
pub use describe::describe;
pub use envelope::{decrypt, encrypt};
pub use error::{Error, Result};
pub use keys::Identity;
pub use network::Network;
pub use pki::certificate::{Certificate, Lapse, Period, Usage};
pub use pki::digest::DigestAlgorithm;
pub use pki::revocation::crl::Crl;
pub use report::{Finding, Report};
pub use signer::{Addition, Encoding, Signer, Warning};
pub use verdict::Verdict;
pub use verifier::{Naming, Request, Verifier, VerifierBuilder};
