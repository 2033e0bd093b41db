//! The library's rules, tested through its public face.

#[macro_use]
extern crate test_runner;

mod containers;
mod crl_scopes;
mod der;
mod envelopes;
mod folders;
mod guest;
mod issuers;
mod keys;
mod online;
mod paths;
mod pki;
mod pkits;
mod revocation;
mod signers;
mod signing;
mod stamps;
mod wiping;
mod xml;

use test_runner::main;
