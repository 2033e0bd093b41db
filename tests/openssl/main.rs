//! Tests that drive the real `openssl` command, C programs and peers against the built module.
//!
//! Build the module first (`cargo build --release`). `support` explains the harness.

#[macro_use]
pub mod support;

mod harness;
