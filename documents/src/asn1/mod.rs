//! BER frames and the structures of CMS (RFC 5652). Nothing here calls libcrypto.
//!
//! Real messages are BER at any depth, and a signature covers bytes exactly as they came, so values
//! are read in place and never encoded again.

pub mod ber;
pub mod build;
pub mod extension;
pub mod frame;
pub mod kind;
pub mod name;
pub mod oid;
pub mod recipient;
pub mod signed;
pub mod stamp;
