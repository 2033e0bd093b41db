//! Certificates, and whether they can be relied on.

pub mod certificate;
pub mod clock;
pub mod digest;
pub mod hmac;
