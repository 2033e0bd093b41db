//! An OpenSSL provider for the Russian GOST algorithms.
//!
//! The layers are listed from the bottom up. Each imports only from those before it.

// The standards' mathematics: no OpenSSL, no ASN.1, no I/O.
// Randomness is passed in.
// `unsafe` only in SIMD kernels.
pub mod algs;
