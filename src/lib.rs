//! An OpenSSL provider for the Russian GOST algorithms.
//!
//! The layers are listed from the bottom up. Each imports only from those before it.

// The standards' mathematics: no OpenSSL, no ASN.1, no I/O.
// Randomness is passed in.
// `unsafe` only in SIMD kernels.
pub mod algs;

// DER structures, on `der`, and PEM.
// They know the shape of a thing, not its meaning.
// No `unsafe`.
#[forbid(unsafe_code)]
pub mod formats;

// Keys, the stateful operations that both front ends drive,
// and the one catalogue of names and OIDs.
// No `unsafe`.
#[forbid(unsafe_code)]
pub mod ops;

// `OSSL_PARAM`, BIOs, the error queue, the RNG and the panic boundary,
// each wrapped once.
// `unsafe` throughout.
pub mod ffi;

// PKCS#11: a private key that lives elsewhere. It calls the vendor's library, and never OpenSSL.
// `unsafe` for those calls, `fork` and exit.
pub mod token;

// One file per legacy look-up of OpenSSL 3. Translation only, and no import of `dispatch`:
// without it the rest is still a working provider.
// `unsafe` to take C's arguments and to call libcrypto.
mod bridge;

// One file per provider operation. Translation only, and no import of `bridge`.
// The tables are generic over a row of the catalogue.
// `unsafe` to take C's arguments.
mod dispatch;

// `OSSL_provider_init`: the provider's context, settings and capabilities.
// The only place that knows both `dispatch` and `bridge`.
// `unsafe` to talk to the core.
pub mod provider;

#[cfg(test)]
#[macro_use]
extern crate test_runner;

#[cfg(test)]
use test_runner::main;
