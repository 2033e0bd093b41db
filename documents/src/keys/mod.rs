//! Keys, certificates and CRLs, in every form that people are given them in.
//!
//! Most programs need only [`Identity::open`], [`certificates`] and [`crls`]. A [`Reader`] takes
//! several inputs, tokens and choices among containers, and [`Protection`] writes a key out.

mod container;
mod contents;
mod export;
mod holder;
mod identity;
mod key;
mod list;
mod note;
mod password;
mod pfx;
mod reader;
pub mod saved;
mod token;

pub use contents::{Contents, Other, Reference};
pub use export::{KeyCipher, Protection};
pub use gostrs::ops::Secret;
pub use gostrs::ops::cryptopro::container::Choice as Pair;
pub use holder::{container_of, is_container};
pub use identity::Identity;
pub use key::PrivateKey;
pub use list::{LIST_ADDRESS, MAX_LIST};
pub use note::Note;
pub use password::{Locked, Passwords};
pub use reader::{MAX_FILE, Options, Reader, read_secret};
pub use token::{Keys, Pin};

use crate::error::{KeyError, Result};
use crate::pki::certificate::Certificate;

/// The certificates in a file's bytes, of which there must be one at least.
pub fn certificates(file: &[u8]) -> Result<Vec<Certificate>> {
    at_least_one(public_contents(file)?.certificates, KeyError::NoCertificate)
}

/// The entries of the Ministry's list of accredited CAs, or of a bundle of certificates. An entry
/// that is no certificate is `None`.
pub fn listed_certificates(file: &[u8]) -> Result<Vec<Option<Certificate>>> {
    let entries = list::entries(file)?;
    match entries.iter().any(Option::is_some) {
        true => Ok(entries),
        false => Ok(certificates(file)?.into_iter().map(Some).collect()),
    }
}

/// The CRLs in a file's bytes, each in DER. There must be one at least.
pub fn crls(file: &[u8]) -> Result<Vec<Vec<u8>>> {
    at_least_one(public_contents(file)?.into_crls(), KeyError::NoCrl)
}

fn public_contents(file: &[u8]) -> Result<Contents> {
    let mut no_password = "";
    let options = Options {
        keys: Keys::Skip,
        ..Options::default()
    };
    let mut reader = Reader::new(options, &mut no_password);
    reader.read_bytes("the file", file)?;
    Ok(reader.take())
}

fn at_least_one<T>(found: Vec<T>, otherwise: KeyError) -> Result<Vec<T>> {
    match found.is_empty() {
        true => Err(otherwise.into()),
        false => Ok(found),
    }
}
