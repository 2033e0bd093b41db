//! The steps that the provider's operations tell of, so that the bridge can act on them without
//! being imported.

use crate::ops::catalogue::KeyType;
use crate::ops::cipher::Cipher;
use crate::ops::key::Key;
use crate::ops::{Error, Result};
use std::ffi::c_int;
use std::sync::Arc;

/// Is told that a generated key has just gone into its `EVP_PKEY`, whose data it may replace.
pub type Placed = Arc<dyn Fn(&Arc<Key>) -> Result<()> + Send + Sync>;

/// What happens to keys.
pub trait Hooks: Sync {
    /// An algorithm is about to be used, which may be that of a `key`.
    fn in_use(&self, key: bool);

    /// Whether keys of this type are someone else's to read.
    fn leaves(&self, kind: &KeyType) -> bool;

    /// A decoder passes on what it has read by `pass`: a key, or else `parameters` alone.
    fn decoded(&self, _parameters: bool, pass: &mut dyn FnMut() -> Result<c_int>) -> Result<c_int> {
        pass()
    }

    /// libcrypto's very next step on this thread makes the `EVP_PKEY` for a key of this type.
    /// `None` takes that back.
    fn key_follows(&self, _kind: Option<&'static KeyType>) {}

    /// A generation begins whose keys are to be dual.
    fn generating(&self) -> Option<Placed> {
        None
    }

    /// A transported key was unwrapped, or failed to.
    fn unwrapped(&self, failure: Option<&Error>);

    /// A watch for a new context of a cipher that messages can name.
    fn watch(&self) -> Box<dyn Watch>;
}

/// What happens to one cipher context. An error refuses the step.
pub trait Watch: Send + Sync {
    /// A watch for a copy of the context.
    fn copy(&self) -> Box<dyn Watch>;

    /// The cipher is about to be initialised.
    fn before_init(&mut self, key: Option<&[u8]>, iv: Option<&[u8]>) -> Result<()>;

    /// It has taken DER parameters.
    fn took_parameters(&mut self, cipher: &Cipher) -> Result<()>;

    /// It has been asked for a random key, and gives this one.
    fn made_key(&mut self, cipher: &Cipher, key: &[u8]) -> Result<()>;

    /// It is about to take data.
    fn before_update(&mut self, input: &[u8]) -> Result<()>;

    /// It has written this, which the caller has not yet seen.
    fn after_update(&mut self, output: &mut [u8]);
}

impl Clone for Box<dyn Watch> {
    fn clone(&self) -> Self {
        self.copy()
    }
}
