//! The one validator, on the model of ETSI EN 319 102-1, and the making of signatures.
//!
//! The validator knows trust and no format: a container gives it the signers and the digests of
//! what they cover.
//!
//! | Section of EN 319 102-1 | File |
//! |---|---|
//! | 5.2.3 and 5.2.7: the signing certificate, and the cryptographic check | `integrity` |
//! | 5.2.5 and 5.2.6: the certificate's path and revocation | `standing` |
//! | 5.2.8: the signature's attributes | `attributes`, `references` |
//! | 5.4: time stamps | `token`, `stamps` |
//! | 5.5: the whole, for a signature with time | `validator` |

mod advice;
pub mod attributes;
pub mod evidence;
pub mod integrity;
pub mod policy;
mod references;
pub mod signing;
mod stamps;
mod standing;
mod token;
pub mod validator;
