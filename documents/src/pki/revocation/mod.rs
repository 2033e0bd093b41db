//! Whether a certificate was revoked.
//!
//! Each CRL and OCSP response is first turned into a `Statement` about the certificate, by
//! `checker`. `weigh` then decides among the statements, with no more cryptography.
//!
//! libcrypto's own CRL check is not used. `get_crl_sk` picks one CRL by a score, and answers only
//! for the time of the check, so it cannot tell a revocation before a stamp from one after it, see
//! a hold lifted, or let OCSP answer for a CRL's signer.

pub mod checker;
pub mod crl;
mod dossier;
pub mod fetch;
pub mod ocsp;
mod scope;
pub mod status;
mod weigh;
