//! Certificates, and whether they can be relied on.

pub mod budget;
pub mod certificate;
pub mod clock;
pub mod digest;
pub mod hmac;
pub mod memo;
pub mod nonce;
pub mod path;
pub mod revocation;
pub mod signature;
pub mod trust;
