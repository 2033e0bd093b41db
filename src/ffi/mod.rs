//! The C side of OpenSSL, each piece wrapped once.

pub mod abi;
pub mod asn1;
pub mod buffer;
pub mod cipher;
pub mod core;
pub mod entry;
pub mod error;
pub mod handoff;
pub mod hooks;
pub mod host;
pub mod io;
pub mod kept;
mod library;
pub mod libssl;
pub mod params;
pub mod pbe;
pub mod process;
pub mod step;
pub mod sys;
