//! Tests that drive the real `openssl` command, C programs and peers against the built module.
//!
//! Build the module first (`cargo build --release`). `support` explains the harness.

#[macro_use]
pub mod support;

mod bouncycastle;
mod ciphers;
mod ciphers_evp;
mod cms_acpkm;
mod cms_corpus;
mod cms_enveloped;
mod cms_signed;
mod command;
mod compatibility;
mod digests;
mod examples;
mod exchange;
mod gnutls;
mod harness;
mod install;
mod kdfs;
mod key_files;
mod keys;
mod loading;
mod macs;
mod model;
mod passwords;
mod safety;
mod services;
mod signatures;
mod tls;
mod x509;
mod x509_corners;
