//! The harness. A test states what it needs, makes a directory and runs commands in it:
//!
//! ```ignore
//! require!(Feature::X509, Peer::Engine);
//! let dir = Scratch::new();
//! dir.self_signed(Side::Bridge, "ca", Key::Gost256);
//! dir.openssl(Side::Engine, "verify -check_ss_sig -CAfile ca.crt ca.crt").ok();
//! dir.openssl(Side::Bridge, "pkey -in ca.crt").fails_naming("could not read");
//! ```
//!
//! `#[peers]`, after `#[test]`, moves a test from `make test` to `make test-peers`.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `GOSTRS_TEST_MODULE` | The module under test; by default `target/release/libgostrs.so`. The command is beside it |
//! | `GOSTRS_TEST_HOST` | A directory whose `bin/` holds `openssl`, `cc` and other programs of another OpenSSL |
//! | `GOSTRS_TEST_TIMES` | A file to which each test's CPU time is appended |
//! | `CI` | When set, a missing corpus or peer is a failure instead of a skip |

#[macro_use]
mod needs;
mod asn1;
mod command;
mod data;
mod features;
mod fixtures;
mod host;
mod page;
mod scratch;

pub use asn1::Node;
pub use command::{Cmd, Output, Running};
pub use data::{hex, random_bytes, unhex};
pub use features::{Feature, host_column};
pub use fixtures::Key;
pub use host::{
    Side, gostrs_command, host_has_engine, host_program, host_version, module, package_root,
};
pub use needs::{Corpus, CorpusFile, Given, OfHost, Peer, Released, Requirement};
pub use page::Page;
pub use scratch::Scratch;
