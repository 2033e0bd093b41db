//! A digest in progress.

use super::catalogue::{DigestId, DigestSpec, SboxSet};
use super::options::{Configure, Declaration, Type, Value, not_taken, refuse};
use super::{Result, Secret};
use crate::algs::cipher::Sbox;
use crate::algs::hash::{Gost94, Hash, Streebog256, Streebog512};
use zeroize::Zeroizing;

/// Any of the digests.
#[derive(Clone)]
pub struct Digest {
    spec: &'static DigestSpec,
    test_set: bool,
    state: State,
}

#[derive(Clone)]
enum State {
    Gost94(Gost94),
    Streebog256(Streebog256),
    Streebog512(Streebog512),
}

impl State {
    fn new(id: DigestId, test_set: bool) -> Self {
        match id {
            DigestId::Gost94 if test_set => Self::Gost94(Gost94::test_set()),
            DigestId::Gost94 => Self::Gost94(Gost94::default()),
            DigestId::Streebog256 => Self::Streebog256(Streebog256::default()),
            DigestId::Streebog512 => Self::Streebog512(Streebog512::default()),
        }
    }
}

impl Digest {
    /// Starts an empty message.
    pub fn new(spec: &'static DigestSpec) -> Self {
        Self {
            spec,
            test_set: false,
            state: State::new(spec.id, false),
        }
    }

    /// The digest of a whole message.
    pub fn of(spec: &'static DigestSpec, data: &[u8]) -> Secret {
        let mut digest = Self::new(spec);
        digest.update(data);
        digest.finish()
    }

    /// Which digest this is.
    pub fn spec(&self) -> &'static DigestSpec {
        self.spec
    }

    /// Starts again, with the same options.
    pub fn reset(&mut self) {
        self.state = State::new(self.spec.id, self.test_set);
    }

    /// Appends to the message.
    pub fn update(&mut self, data: &[u8]) {
        match &mut self.state {
            State::Gost94(hash) => hash.update(data),
            State::Streebog256(hash) => hash.update(data),
            State::Streebog512(hash) => hash.update(data),
        }
    }

    /// The digest of the message so far.
    pub fn finish(&self) -> Secret {
        fn of(hash: &impl Hash) -> Secret {
            Secret::new(Zeroizing::new(hash.clone().finish()).as_ref().to_vec())
        }
        match &self.state {
            State::Gost94(hash) => of(hash),
            State::Streebog256(hash) => of(hash),
            State::Streebog512(hash) => of(hash),
        }
    }
}

impl Configure for Digest {
    const OPTIONS: &'static [Declaration] = &[(c"paramset", Type::Text)];

    /// A new parameter set starts the message again.
    fn set(&mut self, name: &str, value: Value<'_>) -> Result<()> {
        let (DigestId::Gost94, "paramset", Value::Text(text)) = (self.spec.id, name, value) else {
            return Err(not_taken(name));
        };
        let sbox = SboxSet::find(text).map(|set| set.value);
        self.test_set = match (text.to_ascii_lowercase().as_str(), sbox) {
            ("test", _) | (_, Ok(Sbox::HashTest)) => true,
            ("cryptopro", _) | (_, Ok(Sbox::HashCryptoPro)) => false,
            _ => return Err(refuse(name, text, "cryptopro or test")),
        };
        self.reset();
        Ok(())
    }
}
