//! From a URI or a key file's reference to the one key that is meant. Nothing is guessed.

use super::device::{PinPrompt, Token};
use super::key::key_of;
use super::objects::{self, Entry};
use super::uri::{Class, Uri};
use crate::formats::pkcs8::{PrivateKeyInfo, Reference};
use crate::ops::catalogue::KeyType;
use crate::ops::key::{Key, Parameters};
use crate::ops::settings::Settings;
use crate::ops::{Reason, Result, Secret};
use der::Decode;

impl Token {
    /// Its GOST keys and certificates, as far as they can be seen with or without a login.
    pub fn entries(&self) -> Result<Vec<Entry>> {
        self.run(|link| objects::entries(link.session))
    }

    /// The one token that `uri` matches or, of several, the one that shows such an entry. A token
    /// that cannot be searched is passed over: a JaCarta shows each of its applets as a token.
    pub(super) fn holding(
        module: Option<&str>,
        uri: &Uri,
        is_wanted: &dyn Fn(&Entry) -> bool,
    ) -> Result<Self> {
        let mut tokens = Self::some(module, uri)?;
        let (mut holders, mut failures) = (Vec::new(), String::new());
        if tokens.len() > 1 {
            for (index, token) in tokens.iter().enumerate() {
                match token.entries() {
                    Ok(entries) => holders.extend(entries.iter().any(is_wanted).then_some(index)),
                    Err(error) => failures += &format!("; could not search {}", error.detail),
                }
            }
        }
        // A URI that names no object fits any token's key, which would then get another's PIN.
        let is_named = uri.object.is_some() || uri.id.is_some();
        if let [index] = holders[..]
            && (is_named || failures.is_empty())
        {
            return Ok(tokens.swap_remove(index));
        }
        Self::only(tokens).map_err(|error| error.reason.because(error.detail + &failures))
    }

    /// Logs in, unless the token asks for no login and already shows the wanted private key.
    fn log_in_for(
        &self,
        uri: &Uri,
        prompt: &mut dyn PinPrompt,
        is_wanted: &dyn Fn(&Entry) -> bool,
    ) -> Result<()> {
        let is_usable = |entry: &Entry| entry.has_private() && is_wanted(entry);
        if !self.says_login_is_required() && !uri.has_pin() && self.entries()?.iter().any(is_usable)
        {
            return Ok(());
        }
        self.log_in(uri, prompt)
    }
}

/// A key or certificate that has been found.
pub struct Selected {
    /// Where it is.
    pub token: Token,
    /// What it is.
    pub entry: Entry,
}

impl Selected {
    /// Logs in, and finds the private key that `uri` names.
    pub fn private(module: Option<&str>, uri: &Uri, prompt: &mut dyn PinPrompt) -> Result<Self> {
        if matches!(uri.class, Some(Class::Certificate | Class::Public)) {
            let cause = "a private key is needed, and the URI's type names something else";
            return Err(Reason::Argument.because(cause));
        }
        let is_wanted = |entry: &Entry| entry.matches(uri);
        let token = Token::holding(module, uri, &is_wanted)?;
        token.log_in_for(uri, prompt, &is_wanted)?;
        Ok(Self::among(token, true, &is_wanted, &uri.to_string())?.typed_by(uri))
    }

    /// Finds the key or certificate that `uri` names. It logs in only if the public objects
    /// leave that open.
    pub fn public(module: Option<&str>, uri: &Uri, prompt: &mut dyn PinPrompt) -> Result<Self> {
        let is_wanted = |entry: &Entry| entry.matches(uri);
        let token = Token::holding(module, uri, &is_wanted)?;
        // The private half may name the type that the public one leaves out.
        if let [entry] = &best(token.entries()?, &is_wanted)[..]
            && (uri.algorithm.is_some() || !entry.lacks_type())
        {
            let entry = entry.clone();
            return Ok(Self { token, entry }.typed_by(uri));
        }
        let login = token.log_in(uri, prompt);
        let found = Self::among(token, false, &is_wanted, &uri.to_string());
        let found = found.map(|found| found.typed_by(uri));
        let Err(refusal) = login else {
            return found;
        };
        found
            .and_then(|found| found.public_key().map(|_| found))
            .map_err(|error| {
                (error.reason).because(format_args!("{}; {}", error.detail, refusal.detail))
            })
    }

    /// Takes the type of the key from `uri`, if the token does not tell it.
    fn typed_by(mut self, uri: &Uri) -> Self {
        if let Some(kind) = uri.algorithm {
            self.entry.settle(kind);
        }
        self
    }

    fn among(
        token: Token,
        private: bool,
        is_wanted: &dyn Fn(&Entry) -> bool,
        wanted: &str,
    ) -> Result<Self> {
        let mut entries = token.entries()?;
        entries.retain(|entry| !private || entry.has_private());
        let what = if private {
            "private key"
        } else {
            "key or certificate"
        };
        let names = |entries: &[Entry]| {
            entries
                .iter()
                .map(Entry::name)
                .collect::<Vec<_>>()
                .join(", ")
        };
        let cause = match &best(entries.clone(), is_wanted)[..] {
            [entry] => {
                return Ok(Self {
                    token,
                    entry: entry.clone(),
                });
            }
            [] if entries.is_empty() => format!("it has no GOST {what}"),
            [] => format!(
                "no GOST {what} matches {wanted}; it has {}",
                names(&entries)
            ),
            several => format!("several keys match; choose one of {}", names(several)),
        };
        Err(token.located(Reason::MissingKey.because(cause)))
    }

    /// Its public key.
    pub fn public_key(&self) -> Result<Key> {
        self.entry.public.clone().map_err(|error| {
            let cause = format_args!("the key {}: {}", self.entry.name(), error.detail);
            self.token.located(error.reason.because(cause))
        })
    }

    /// Its newest certificate.
    pub fn certificate(&self) -> Result<&[u8]> {
        self.entry
            .certificates
            .first()
            .map(Vec::as_slice)
            .ok_or_else(|| {
                let cause = format_args!("the key {} has no certificate", self.entry.name());
                self.token.located(Reason::MissingKey.because(cause))
            })
    }

    /// Its URI, which holds no PIN.
    pub fn uri(&self) -> Uri {
        self.entry.uri(self.token.description.uri())
    }

    /// The DER of a key file that refers to it.
    pub fn reference(&self) -> Result<Secret> {
        let (key, uri) = (self.public_key()?, self.uri().to_string());
        let reference = Reference {
            uri: uri.as_bytes(),
            public_le_bytes: key.public_le_bytes()?,
        };
        Ok(reference.encode(key.algorithm()?)?)
    }

    /// The key, which keeps the login alive.
    pub fn into_key(self, settings: &Settings) -> Result<Key> {
        let public = self.public_key()?;
        key_of(self.token, &self.entry, &public, settings)
    }
}

/// The wanted entries. A CA's certificate gives way to a key, and an unreadable key to a sound one.
fn best(mut entries: Vec<Entry>, is_wanted: &dyn Fn(&Entry) -> bool) -> Vec<Entry> {
    entries.retain(is_wanted);
    let rank = |entry: &Entry| (entry.has_key, entry.point().is_some());
    let top = entries.iter().map(rank).max();
    entries.retain(|entry| Some(rank(entry)) == top);
    entries
}

/// What a key file says of a key on a token.
pub struct Referred {
    /// Where the key is.
    pub uri: Uri,
    /// Its public key.
    pub public: Key,
}

impl Referred {
    /// Reads a `PrivateKeyInfo`. `None` if that is no reference.
    pub fn from_der(der: &[u8]) -> Option<Result<Self>> {
        let info = PrivateKeyInfo::from_der(der).ok()?;
        let kind = KeyType::by_oid(&info.algorithm.oid)?;
        let reference = info.reference()?;
        let read = || {
            let uri = Uri::parse(reference.uri)?;
            // Anyone can write a key file, and must not get a PIN file read by it.
            if uri.has_pin() {
                return Err(Reason::Encoding.because("a reference to a token may not give a PIN"));
            }
            let parameters = Parameters::from_algorithm(kind, &info.algorithm)?;
            let public = Key::empty(kind, parameters).with_public(reference.public_le_bytes)?;
            public.public()?;
            Ok(Self { uri, public })
        };
        Some(read())
    }

    /// Logs in and finds the key. Its public key decides, not its ID, which may have passed on.
    pub fn select(&self, module: Option<&str>, prompt: &mut dyn PinPrompt) -> Result<Selected> {
        let is_wanted = |entry: &Entry| entry.is_for(&self.public);
        let token = Token::holding(module, &self.uri, &is_wanted)?;
        token.log_in_for(&self.uri, prompt, &is_wanted)?;
        let mut selected = Selected::among(token, true, &is_wanted, "the key file's public key")?;
        // The file's type of key has chosen the decoder.
        selected.entry.public = Ok(self.public.clone());
        Ok(selected)
    }
}
