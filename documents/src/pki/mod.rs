//! Certificates, and whether they can be relied on.

pub mod authorities;
pub mod budget;
pub mod certificate;
pub mod clock;
pub mod digest;
pub mod hmac;
pub mod issuers;
pub mod memo;
pub mod nonce;
pub mod path;
pub mod revocation;
pub mod signature;
pub mod state_roots;
pub mod trust;
