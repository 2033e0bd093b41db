//! All of the library's `unsafe`: starting the provider, and what the `openssl` crate lacks.

mod start;

pub use start::start;
