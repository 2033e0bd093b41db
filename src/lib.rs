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
