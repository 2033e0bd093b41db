//! Reads whatever holds keys and certificates, in the form in which it was handed out.

use super::contents::{Contents, Other, unbundle};
use super::holder::{self, Holder, Loose};
use super::key::{PrivateKey, certifies};
use super::note::Note;
use super::password::{Passwords, Prompt, c_string};
use super::token::{self, Keys};
use super::{container, pfx, saved};
use crate::error::{Error, KeyError, Result};
use crate::libcrypto;
use crate::libcrypto::pkcs12::{Bag, Pfx};
use crate::pki::certificate::Certificate;
use der::Decode;
use gostrs::formats::pkcs8::EncryptedPrivateKeyInfo;
use gostrs::ops::cryptopro::container::Choice;
use gostrs::ops::cryptopro::folder::Folder;
use gostrs::ops::key::Structure;
use gostrs::ops::pbe::Budget;
use gostrs::ops::settings::Settings;
use gostrs::ops::{Reason, Secret};
use gostrs::token::{Referred, Uri};
use std::collections::HashSet;
use std::ffi::CString;
use std::fs::File;
use std::io::{self, Read};
use std::mem;
use std::path::{Path, PathBuf};

/// The most bytes in a file of keys, certificates or CRLs.
pub const MAX_FILE: usize = 64 << 20;

/// The choices that some inputs need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What is done with the private keys.
    pub keys: Keys,
    /// Which key pair of a container is taken, if not the first.
    pub pair: Option<Choice>,
    /// The name, folder or number of one container in a zip, a drive or a registry export.
    pub container: Option<String>,
    /// The path of the vendor's PKCS#11 library, for keys on tokens.
    pub pkcs11_module: Option<String>,
    /// Whether a key that wants a PIN for each signature is sent the PIN of its token.
    pub same_signing_pin: bool,
}

/// Gathers the keys and certificates of one or more inputs.
///
/// An input is PEM, DER or Base64 in any encoding of text, a PFX, a `.p7b` bundle, a CryptoPro
/// container, a folder, zip or registry export that holds containers, or a token's URI.
pub struct Reader<'a> {
    /// The options may be changed between inputs.
    pub options: Options,
    /// The remarks so far. They are worth showing even after an error.
    pub notes: Vec<Note>,
    prompt: Prompt<'a>,
    contents: Contents,
    /// Certificates that were found, not named. They give way to a named one of the same key.
    beside: Vec<Certificate>,
    met_container: bool,
    met_holder: bool,
    folders_read: HashSet<PathBuf>,
    /// The work that the present file has asked for.
    budget: Budget,
}

impl<'a> Reader<'a> {
    /// A reader that has read nothing yet.
    pub fn new(options: Options, passwords: &'a mut dyn Passwords) -> Self {
        Self {
            options,
            notes: Vec::new(),
            prompt: Prompt::new(passwords),
            contents: Contents::default(),
            beside: Vec::new(),
            met_container: false,
            met_holder: false,
            folders_read: HashSet::new(),
            budget: Budget::default(),
        }
    }

    /// Reads a file, a folder or a token's URI. An error names the input.
    pub fn read_path(&mut self, path: &Path) -> Result<()> {
        libcrypto::start()?;
        let text = path.as_os_str().as_encoded_bytes();
        if Uri::is_one(text) {
            let uri = Uri::parse(text).map_err(token::failed)?;
            let found =
                token::by_uri(uri, self.options.keys, &self.settings(), self.prompt.source)?;
            self.contents.certificates.extend(found.certificate);
            self.contents.keys.extend(found.key);
            self.contents.references.extend(found.reference);
            return Ok(());
        }
        let path = holder::container_of(path).unwrap_or(path);
        let name = path.display().to_string();
        if path.is_dir() {
            self.prompt.begin(&name);
            return self.folder(path, &name);
        }
        let read = || {
            let file = File::open(path).map_err(Error::read)?;
            let size = file.metadata().map_err(Error::read)?.len();
            read_secret(file, size)
        };
        read()
            .and_then(|bytes| self.read_bytes(&name, &bytes))
            .map_err(|error| error.within(&name))
    }

    /// Reads the bytes of a file. `name` stands for it in notes and in the question for a password.
    pub fn read_bytes(&mut self, name: &str, bytes: &[u8]) -> Result<()> {
        libcrypto::start()?;
        self.prompt.begin(name);
        self.budget = Budget::default();
        match holder::from_file(bytes) {
            Some(holder) => self.holder(name, holder?),
            None => self.values(bytes),
        }
    }

    /// Takes what the inputs have given since the last call.
    pub fn take(&mut self) -> Contents {
        let mut contents = mem::take(&mut self.contents);
        let mut beside = mem::take(&mut self.beside);
        beside.retain(|found| {
            let is_named = |key| contents.certificates.iter().any(|one| certifies(one, key));
            !found.stated_gost_key().is_ok_and(is_named)
        });
        contents.certificates.extend(beside);
        self.notes.extend(contents.order_certificates());
        contents
    }

    /// Fails if the options make a choice that no input so far has offered.
    pub fn check_choices(&self) -> Result<()> {
        if self.options.pair.is_some() && !self.met_container {
            return Err(KeyError::PairWithoutContainer.into());
        }
        if self.options.container.is_some() && !self.met_holder {
            return Err(KeyError::ChoiceWithoutHolder.into());
        }
        Ok(())
    }

    fn settings(&self) -> Settings {
        Settings {
            pkcs11_module: self.options.pkcs11_module.clone(),
            same_signing_pin: Ok(self.options.same_signing_pin),
            ..Settings::default()
        }
    }

    fn opens_keys(&self) -> bool {
        self.options.keys != Keys::Skip
    }

    fn values(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.is_empty() {
            return Err(Error::Empty);
        }
        for value in saved::values(bytes).map_err(KeyError::from)? {
            match Pfx::parse(&value) {
                Some(pfx) => self.pfx(&pfx)?,
                None => unbundle(value)
                    .iter()
                    .try_for_each(|part| self.value(part))?,
            }
        }
        Ok(())
    }

    fn pfx(&mut self, pfx: &Pfx) -> Result<()> {
        let opened = pfx::open(pfx, &mut self.prompt, &mut self.budget)?;
        for bag in &opened.bags {
            match bag {
                Bag::Plain(der) => self.value(der)?,
                Bag::EncryptedKey(der) if self.opens_keys() => {
                    let info =
                        EncryptedPrivateKeyInfo::from_der(der).map_err(KeyError::MalformedKey)?;
                    self.budget.spend_on(&info.algorithm)?;
                    let password = opened.password.as_deref().map(CString::as_c_str);
                    self.contents.keys.push(PrivateKey::decrypt(der, password)?);
                }
                Bag::EncryptedKey(_) => {}
                Bag::Other => self.notes.push(Note::OtherBag),
            }
        }
        Ok(())
    }

    fn value(&mut self, der: &[u8]) -> Result<()> {
        let is_gost_key = Structure::Private.key_type(der).is_some();
        if let Some(referred) = Referred::from_der(der) {
            let settings = self.settings();
            let found = token::by_reference(
                der,
                referred?,
                self.options.keys,
                &settings,
                self.prompt.source,
            )?;
            self.beside.extend(found.certificate);
            self.contents.keys.extend(found.key);
            self.contents.references.extend(found.reference);
        } else if let Ok(certificate) = Certificate::from_der(der) {
            self.contents.certificates.push(certificate);
        } else if let Ok(info) = EncryptedPrivateKeyInfo::from_der(der) {
            if self.opens_keys() {
                self.budget.spend_on(&info.algorithm)?;
                let password = c_string(&self.prompt.get()?)?;
                self.contents
                    .keys
                    .push(PrivateKey::decrypt(der, Some(&password))?);
            }
        } else if !is_gost_key && let Some(kind) = Other::of(der) {
            self.contents.others.push((kind, der.to_vec()));
        } else {
            let key = PrivateKey::parse(der)?.ok_or(KeyError::UnknownValue)?;
            if self.opens_keys() {
                self.contents.keys.push(key);
            }
        }
        Ok(())
    }

    /// Reads a container, or a folder with containers somewhere under it.
    fn folder(&mut self, path: &Path, name: &str) -> Result<()> {
        let real = path
            .canonicalize()
            .map_err(|error| Error::read(error).within(name))?;
        // A shell makes six inputs of `name.000/*`.
        if !self.folders_read.insert(real.clone()) {
            return Ok(());
        }
        if !holder::is_container(path) {
            let read = holder::from_folder(path).and_then(|mut holder| {
                self.notes.append(&mut holder.notes);
                match holder.has_container() {
                    true => self.holder(name, holder),
                    false => Err(KeyError::NoContainer.into()),
                }
            });
            return read.map_err(|error| error.within(name));
        }
        let folder = Folder::open(path, self.options.pair.unwrap_or_default())?;
        let mut beside = holder::certificates_in(path);
        if let Some(parent) = real.parent().filter(|_| folder.pair.certificate.is_none()) {
            beside.extend(holder::certificates_in(parent));
        }
        self.container(name, &folder, &beside)
    }

    fn holder(&mut self, name: &str, holder: Holder) -> Result<()> {
        if holder.has_container() {
            self.met_holder = true;
            let wanted = self.options.container.as_deref();
            let folder = holder.open(wanted, self.options.pair.unwrap_or_default())?;
            return self.container(name, &folder, &holder.loose);
        }
        if holder.loose.is_empty() {
            return Err(KeyError::EmptyHolder.into());
        }
        for Loose { path, bytes, .. } in holder.loose {
            bytes
                .and_then(|bytes| self.values(&bytes))
                .map_err(|error| error.within(path))?;
        }
        Ok(())
    }

    fn container(&mut self, name: &str, folder: &Folder, beside: &[Loose]) -> Result<()> {
        self.met_container = true;
        if folder.pair.has_sibling && self.options.pair.is_none() {
            self.notes.push(Note::SecondPair(name.into()));
        }
        let beside = container::certificates(beside, &mut self.notes);
        let inside = folder
            .pair
            .certificate
            .as_deref()
            .map(Certificate::from_der)
            .transpose();
        let inside =
            inside.map_err(|_| Error::from(KeyError::ContainerCertificate).within(name))?;
        let opens_keys = self.opens_keys();
        let pin = || self.prompt.get().map_err(|cause| Reason::Io.because(cause));
        let key = opens_keys.then(|| folder.key(pin)).transpose()?;

        let is_own = |one: &Certificate| match &key {
            Some(key) => certifies(one, key),
            None => one
                .stated_gost_key()
                .is_ok_and(|key| folder.pair.has_fingerprint_of(key)),
        };
        let had_any = !beside.is_empty();
        let chain = container::chain(inside.clone(), beside, is_own);
        if chain.is_empty() && had_any {
            self.notes.push(Note::NoneBeside(name.into()));
        }
        for certificate in chain {
            match inside.as_ref() == Some(&certificate) {
                true => self.contents.certificates.push(certificate),
                false => self.beside.push(certificate),
            }
        }
        self.contents.keys.extend(key.map(PrivateKey::of));
        Ok(())
    }
}

/// Reads up to [`MAX_FILE`] bytes that may be secret, and leaves no copy of them behind.
/// `expected` is their number, or 0 if that is not known.
pub fn read_secret(mut source: impl Read, expected: u64) -> Result<Secret> {
    if expected > MAX_FILE as u64 {
        return Err(KeyError::TooLong(MAX_FILE).into());
    }
    let mut bytes = Secret::new(vec![0; expected as usize + 4096]);
    let mut len = 0;
    while len <= MAX_FILE {
        if len == bytes.len() {
            let mut larger = Secret::new(vec![0; (2 * len).min(MAX_FILE + 1)]);
            larger[..len].copy_from_slice(&bytes);
            bytes = larger;
        }
        match source.read(&mut bytes[len..]) {
            Ok(0) => {
                bytes.truncate(len);
                return Ok(bytes);
            }
            Ok(count) => len += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::read(error)),
        }
    }
    Err(KeyError::TooLong(MAX_FILE).into())
}
