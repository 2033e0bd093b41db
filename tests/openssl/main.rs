//! Tests that drive the real `openssl` command, C programs and peers against the built module.
//!
//! Build the module first (`cargo build --release`). `support` explains the harness.

#[macro_use]
extern crate test_runner;

use test_runner::main;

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
mod controls;
mod digests;
mod documents;
mod embedding;
mod examples;
mod exchange;
mod fail_closed;
mod gnutls;
mod guest;
mod harness;
mod hosting;
mod install;
mod kdfs;
mod key_files;
mod keys;
mod light;
mod loading;
mod macs;
mod manual;
mod mgm_tls;
mod model;
mod passwords;
mod recipes;
mod released;
mod safety;
mod services;
mod signatures;
mod tls;
mod tokens;
mod x509;
mod x509_corners;
