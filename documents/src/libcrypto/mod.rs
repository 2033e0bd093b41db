//! All of the library's `unsafe`: starting the provider, and what the `openssl` crate lacks.

mod legacy;
pub mod path;
pub mod pkcs12;
pub mod pkcs8;
mod queue;
mod stack;
mod start;

pub use start::start;
