//! A private key with its certificates.

use super::container;
use super::contents::Contents;
use super::key::PrivateKey;
use super::password::Passwords;
use super::reader::{Options, Reader};
use crate::error::{KeyError, Result};
use crate::pki::certificate::Certificate;
use std::path::Path;

/// A private key and the certificates that came with it. It can be shared among threads.
#[derive(Debug)]
pub struct Identity {
    pub(crate) key: PrivateKey,
    /// The key's own certificate, if it was given.
    pub(crate) certificate: Option<Certificate>,
    /// Its issuers in turn, then the rest.
    pub(crate) others: Vec<Certificate>,
}

impl Identity {
    /// Reads a file's bytes in any form that a [`Reader`] takes. The password is `""` for a key
    /// that has none.
    pub fn from_bytes(bytes: &[u8], mut password: impl Passwords) -> Result<Self> {
        let mut reader = Reader::new(Options::default(), &mut password);
        reader.read_bytes("the key", bytes)?;
        Self::from_contents(reader.take())
    }

    /// Reads a file or a CryptoPro container's folder. A token, or a choice among several
    /// containers, needs a [`Reader`] with its [`Options`].
    pub fn open(path: impl AsRef<Path>, mut password: impl Passwords) -> Result<Self> {
        let mut reader = Reader::new(Options::default(), &mut password);
        reader.read_path(path.as_ref())?;
        Self::from_contents(reader.take())
    }

    /// Takes what a [`Reader`] found, which must include exactly one private key.
    pub fn from_contents(mut contents: Contents) -> Result<Self> {
        if contents.keys.len() > 1 {
            return Err(KeyError::SeveralKeys(contents.keys.len()).into());
        }
        Ok(Self {
            key: contents.keys.pop().ok_or(KeyError::NoKey)?,
            certificate: contents.certified.then(|| contents.certificates.remove(0)),
            others: contents.certificates,
        })
    }

    /// Adds certificates that did not come with the key: its own, and those of its issuers. If one
    /// of them is the key's, it takes the place of an earlier one.
    pub fn with_certificates(
        self,
        certificates: impl IntoIterator<Item = Certificate>,
    ) -> Result<Self> {
        let all = certificates
            .into_iter()
            .chain(self.certificate)
            .chain(self.others);
        let mut contents = Contents {
            keys: vec![self.key],
            certificates: all.collect(),
            ..Contents::default()
        };
        contents.order_certificates();
        Self::from_contents(contents)
    }

    /// Adds only those of these certificates that the key needs: its own, unless it has one, and
    /// its issuers'.
    pub fn with_chain_from(self, pool: Vec<Certificate>) -> Result<Self> {
        let lacks_own = self.certificate.is_none();
        let pool = [&self.others[..], &pool].concat();
        let is_own = |one: &Certificate| lacks_own && self.key.belongs_to(one);
        let chain = container::chain(self.certificate.clone(), pool, is_own);
        self.with_certificates(chain)
    }

    /// The key's own certificate, if it was given.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }

    /// The other certificates: the issuers in turn, then the rest.
    pub fn other_certificates(&self) -> &[Certificate] {
        &self.others
    }
}
