//! Encrypts and decrypts: EnvelopedData, AuthenticatedData and EncryptedData of RFC 5652.
//!
//! The provider's operations are driven directly. libcrypto's CMS is not used, so the result is the
//! same on every OpenSSL, and content of any size is streamed.

mod algorithms;
mod decrypt;
mod encrypt;
mod unwrap;
mod wrap;

pub use algorithms::Cipher;
pub(crate) use algorithms::{cipher_of, mac_digest_of};
pub use decrypt::{DecryptOptions, Envelope, Integrity, Unlock, decrypt};
pub use encrypt::{EncryptOptions, Protect, encrypt};
