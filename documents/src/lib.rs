//! Signs, verifies, encrypts and decrypts documents with the GOST algorithms.
//!
//! | To | Use |
//! |---|---|
//! | Sign, or add a signer | [`Signer`], made once from an [`Identity`] and shared among threads |
//! | Check a signature, signed mail, a PDF or XML | [`Verifier`], which gives a [`Report`] and its [`Verdict`] |
//! | Check a folder or a zip | [`Folder`] and [`Verifier::verify_folder`] |
//! | Make or open an envelope | [`encrypt`] and [`decrypt`] |
//! | Learn what a file is | [`describe()`] |
//! | Read keys, certificates and CRLs in any form | [`Identity::open`] and [`keys`] |
//!
//! A document is an [`Input`]: any reader, of any size, which is read a piece at a time. Every
//! failure is an [`Error`]. The library prints nothing and reads no environment variable, and it
//! reaches the network only through a [`Network`] that it is given. Names that it returns come from
//! other people's files, so escape them before you show them.
//!
//! # In your process
//!
//! The library links OpenSSL's libcrypto, and has the gostrs provider built in, so it needs no
//! module on disk and no config. At its first use of libcrypto it looks for gostrs in the default
//! context. If that is absent, or has its bridge off, it loads its own copy there for good. That
//! copy takes no settings, and registers the GOST names and key types with libcrypto but no ENGINE.
//! libcrypto does not lock those tables, so a program whose other threads use OpenSSL should make
//! its first [`Identity`] or [`Verifier`] before it starts them.
//!
//! Your config file, providers, allocator and panic hook stay as they are. The `legacy` provider is
//! loaded only while an old PFX is being opened.
//!
//! Private keys, passwords and content keys are wiped when they are dropped. The content of
//! documents is not, nor is a copy that you make, or that an [`Input`] makes of a key file.

#![deny(unsafe_code)]
#![cfg_attr(feature = "fuzzing", allow(missing_docs))]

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

/// The readers that the fuzzer drives. They are no part of the library's interface.
#[cfg(feature = "fuzzing")]
pub mod internals {
    pub use crate::asn1::{ber, build, frame, oid, recipient, signed, stamp};
    pub use crate::container::{armour, mail, pdf, xml};

    pub fn name(value: ber::Value) -> crate::Result<crate::Name> {
        crate::Name::parse(value)
    }
}

pub use asn1::kind::Kind;
pub use asn1::name::Name;
pub use container::folder::Folder;
pub use container::folder::names::SignatureNames;
pub use container::form::Form;
pub use container::input::Input;
pub use container::recoded::Coding;
pub use container::xml::Profile as XmlProfile;
pub use describe::describe;
pub use envelope::{decrypt, encrypt};
pub use error::{Error, Result};
pub use keys::Identity;
pub use network::Network;
pub use pki::authorities::Authorities;
pub use pki::certificate::{Certificate, Lapse, Period, Usage};
pub use pki::digest::DigestAlgorithm;
pub use pki::revocation::crl::Crl;
pub use pki::state_roots::{STATE_ROOTS, StateRoot};
pub use report::{Finding, Report};
pub use signer::{Addition, Encoding, Signer, Warning};
pub use verdict::Verdict;
pub use verifier::{Naming, Request, Verifier, VerifierBuilder};
