//! Choosing parameters, and making keys on them.

use super::{Key, Parameters};
use crate::algs::pk::PrivateKey;
use crate::formats::dotted_oid;
use crate::ops::catalogue::{KeyType, SboxSet};
use crate::ops::options::{Configure, Declaration, Type, Value, not_taken, refuse};
use crate::ops::{Result, Rng};

/// The choice of parameters for a new or imported key.
#[derive(Clone)]
pub struct Generator {
    kind: &'static KeyType,
    chosen: Option<Parameters>,
}

impl Generator {
    /// Nothing is chosen yet.
    pub fn new(kind: &'static KeyType) -> Self {
        Self { kind, chosen: None }
    }

    /// Takes the parameters of another key, unless some were chosen.
    pub fn follow(&mut self, template: &Key) -> Result<()> {
        let parameters = *template.parameters()?;
        self.kind.param_set_by_oid(&parameters.set.oid)?;
        self.chosen.get_or_insert(parameters);
        Ok(())
    }

    /// What was chosen, if anything.
    pub fn chosen(&self) -> Option<Parameters> {
        self.chosen
    }

    /// The parameters alone: those chosen, or else the type's default.
    pub fn generate_parameters(&self) -> Key {
        Key::empty(self.kind, Some(self.parameters()))
    }

    /// A new key pair.
    pub fn generate(&self, rng: &mut dyn Rng) -> Result<Key> {
        let parameters = self.parameters();
        Key::pair(
            self.kind,
            parameters,
            PrivateKey::generate(parameters.group(), rng)?,
        )
    }

    fn parameters(&self) -> Parameters {
        let default = || Parameters::new(self.kind, &self.kind.param_sets[0]);
        self.chosen.unwrap_or_else(default)
    }
}

impl Configure for Generator {
    const OPTIONS: &'static [Declaration] = &[
        (c"group", Type::Text),
        (c"paramset", Type::Text),
        (c"digest-paramset", Type::Text),
        (c"encryption-paramset", Type::Text),
    ];

    /// A parameter set brings its own defaults for the other two, so it comes first.
    fn set(&mut self, name: &str, value: Value<'_>) -> Result<()> {
        let Value::Text(text) = value else {
            return Err(not_taken(name));
        };
        let optional_oid = || match SboxSet::find(text) {
            Ok(set) => Ok(Some(set.oid)),
            Err(_) if text == "none" => Ok(None),
            Err(_) => dotted_oid(text)
                .map(Some)
                .ok_or_else(|| refuse(name, text, "an OID or none")),
        };
        let mut parameters = self.parameters();
        match name {
            "group" | "paramset" => {
                parameters = Parameters::new(self.kind, self.kind.param_set(text)?)
            }
            "digest-paramset" => parameters.digest = optional_oid()?,
            "encryption-paramset" => parameters.encryption = optional_oid()?,
            _ => return Err(not_taken(name)),
        }
        // Both are untagged OIDs, so the second alone would be read as the first.
        if parameters.digest.is_none() && parameters.encryption.is_some() {
            return Err(refuse(
                name,
                text,
                "a digest-paramset wherever an encryption-paramset is",
            ));
        }
        self.chosen = Some(parameters);
        Ok(())
    }
}
