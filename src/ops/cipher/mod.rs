//! A cipher with its key, IV and options.
//!
//! OpenSSL gives these in any order and in several calls, so nothing is derived from them until
//! the first data arrives.

mod buffers;
mod message;
mod parameters;
mod stream;
pub(super) mod wrap;

pub use buffers::Buffers;

use super::catalogue::{CipherSpec, Family, Mode, SboxSet};
use super::exchange::failure;
use super::options::{self, Configure, Declaration, Type, Value, check_len, not_taken};
use super::settings::Settings;
use super::{Reason, Result, Rng, Secret, kdf, mac};
use crate::algs::cipher::Sbox;
use crate::algs::hash::TlsTree;
use message::{Ending, Message};
use stream::Keyed;
use subtle::ConstantTimeEq;
use wrap::Wrapper;

/// Bytes in the KDF seed of an `-omac` cipher.
const SEED_LEN: usize = 8;

/// Bytes in the shortest MGM tag, RFC 9058 section 4.
const SHORTEST_TAG: usize = 4;

/// Where the encrypted MAC of an `-omac` cipher travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacPlace {
    /// After the ciphertext, as in RFC 9337.
    Appended,
    /// Apart from it, as a tag.
    Detached,
    /// Apart from it, if at all: OpenSSL carries none in EncryptedData or PKCS#7.
    DetachedIfGiven,
}

/// Any of the ciphers.
#[derive(Clone)]
pub struct Cipher {
    spec: &'static CipherSpec,
    encrypt: bool,
    key: Option<Secret>,
    iv: [u8; 16],
    /// Whether MGM has a nonce that it has not yet encrypted under.
    fresh_iv: bool,
    sbox: Result<&'static SboxSet>,
    section: Option<usize>,
    /// Present when the cipher works for CMS or PBES2.
    seed: Option<[u8; SEED_LEN]>,
    padding: bool,
    mac_place: MacPlace,
    tag_len: usize,
    /// The tag to check, or the one that encryption made.
    tag: Option<Vec<u8>>,
    /// The last result of [`Self::random_key`], until a key is given.
    stand_in_key: Option<Secret>,
    serves_recipient: bool,
    /// The key that a recipient's wrap tries when the given one does not open it.
    second_kek: Option<Secret>,
    /// Whether this is PBES2: DER parameters were given, and no stand-in key was asked for, as
    /// CMS and PKCS#7 always do.
    may_open_key: bool,
    keyed: Option<Box<Keyed>>,
    tls_tree: Option<Box<TlsTree>>,
    message: Option<Message>,
    finished: bool,
}

impl Cipher {
    /// A cipher with no key, and an IV of zeros.
    pub fn new(spec: &'static CipherSpec, settings: &Settings) -> Self {
        let sbox = match (spec.family, spec.sbox) {
            (Family::Gost89, None) => settings.crypt_params.clone(),
            (_, fixed) => Ok(fixed.unwrap_or(SboxSet::Z)),
        };
        Self::with_sbox(spec, sbox)
    }

    /// The key wrap of a CMS key agreement recipient.
    pub(super) fn for_recipient(
        spec: &'static CipherSpec,
        sbox: &'static SboxSet,
        encrypt: bool,
        iv: &[u8],
        second_kek: Option<Secret>,
    ) -> Result<Self> {
        let mut cipher = Self::with_sbox(spec, Ok(sbox));
        (cipher.serves_recipient, cipher.second_kek) = (true, second_kek);
        cipher.init(Some(encrypt), None, Some(iv)).map(|()| cipher)
    }

    fn with_sbox(spec: &'static CipherSpec, sbox: Result<&'static SboxSet>) -> Self {
        Self {
            spec,
            encrypt: true,
            key: None,
            iv: [0; 16],
            fresh_iv: false,
            sbox,
            section: None,
            seed: None,
            padding: true,
            mac_place: MacPlace::Appended,
            tag_len: spec.family.block(),
            tag: None,
            stand_in_key: None,
            serves_recipient: false,
            second_kek: None,
            may_open_key: false,
            keyed: None,
            tls_tree: None,
            message: None,
            finished: false,
        }
    }

    /// Which cipher this is.
    pub fn spec(&self) -> &'static CipherSpec {
        self.spec
    }

    /// Starts a message. What is not given stays as it was.
    pub fn init(
        &mut self,
        encrypt: Option<bool>,
        key: Option<&[u8]>,
        iv: Option<&[u8]>,
    ) -> Result<()> {
        if let Some(iv) = iv {
            check_len(Reason::IvLength, iv.len(), self.spec.iv_len())?;
        }
        if let Some(key) = key {
            check_len(Reason::KeyLength, key.len(), self.spec.key_len())?;
            self.refuse_stand_in(key)?;
            (self.key, self.keyed, self.tls_tree) = (Some(Secret::new(key.to_vec())), None, None);
        }
        if let Some(iv) = iv {
            if iv != self.iv() {
                (self.seed, self.may_open_key) = (None, false);
            }
            self.iv[..iv.len()].copy_from_slice(iv);
            self.fresh_iv = true;
        }
        // A tag may be given before the key, but never serves two messages, nor an encryption.
        if self.message.take().is_some() || encrypt == Some(true) {
            self.tag = None;
        }
        self.encrypt = encrypt.unwrap_or(self.encrypt);
        self.finished = false;
        Ok(())
    }

    /// A new key.
    pub fn random_key(&mut self, rng: &mut dyn Rng) -> Result<Secret> {
        let mut key = Secret::new(vec![0; self.spec.key_len()]);
        rng.fill(&mut key)?;
        self.may_open_key = false;
        self.stand_in_key = (!self.encrypt).then(|| key.clone());
        Ok(key)
    }

    /// Refuses to decrypt under the random key that stands in for one that failed to unwrap.
    fn refuse_stand_in(&mut self, key: &[u8]) -> Result<()> {
        let Some(stand_in) = self.stand_in_key.take() else {
            return Ok(());
        };
        match failure::take() {
            Some(error) if stand_in.ct_eq(key).into() => Err(error),
            _ => Ok(()),
        }
    }

    /// Starts a TLS record under its TLSTREE key and its own IV, RFC 9189 section 4.1.1.
    pub fn start_record(&mut self, sequence: u64) -> Result<()> {
        let (family, iv_len) = (self.spec.family, self.spec.iv_len());
        if self.spec.mode != Mode::Acpkm {
            return Err(not_taken("TLSTREE"));
        }
        if family == Family::Magma && sequence > u32::MAX.into() {
            return Err(Reason::Limit.because("the Magma suite allows 2^32 records"));
        }
        let root = options::key(self.key()?)?;
        let new_tree = || Box::new(TlsTree::new(&root, family.tls_tree_masks()));
        if let (key, true) = self.tls_tree.get_or_insert_with(new_tree).key(sequence) {
            self.keyed = Some(Box::new(Keyed::new(family, key, Sbox::Tc26Z)));
        }
        let first = self
            .iv()
            .iter()
            .fold(0, |sum, byte| sum << 8 | u64::from(*byte));
        let iv = first.wrapping_add(sequence).to_be_bytes();
        self.message = Some(self.start(&iv[8 - iv_len..])?);
        Ok(())
    }

    /// An update with no output: associated data, or a question about the size of a key wrap's
    /// result. Returns the length that OpenSSL reports.
    pub fn without_output(&mut self, input: &[u8]) -> Result<usize> {
        if self.spec.is_wrap() {
            return Ok(self.wrapped(input)?.len());
        }
        self.message()?.associate(input).map(|()| input.len())
    }

    /// Takes the next bytes, or the whole input of a key wrap. Returns how many it wrote.
    pub fn update<'a>(&mut self, buffers: impl Buffers<'a>) -> Result<usize> {
        if self.spec.is_wrap() {
            let output = self.wrapped(buffers.input())?;
            return buffers::write(buffers, &output);
        }
        let (ending, opens_key) = (self.ending(), self.may_open_key && self.message.is_none());
        let output = self.message()?.update(ending, buffers)?;
        if opens_key && !self.encrypt {
            parameters::drop_public_key(output);
        }
        Ok(output.len())
    }

    /// As [`Self::update`], but ECB and CBC take whole blocks only and hold none back.
    pub fn update_blocks<'a>(&mut self, buffers: impl Buffers<'a>) -> Result<usize> {
        match self.spec.mode {
            Mode::Ecb | Mode::Cbc => self.message()?.update_blocks(buffers),
            _ => self.update(buffers),
        }
    }

    fn wrapped(&self, input: &[u8]) -> Result<Secret> {
        let wrapper = Wrapper {
            spec: self.spec,
            sbox: self.sbox.clone()?.value,
            kek: self.key()?,
            iv: self.iv(),
        };
        match (self.encrypt, self.serves_recipient) {
            (true, true) => {
                wrap::check_content_key(input).and_then(|()| wrapper.wrap(input).map(Secret::new))
            }
            (true, false) => wrapper.wrap(input).map(Secret::new),
            (false, true) => failure::note(match (wrapper.unwrap(input), &self.second_kek) {
                (Err(_), Some(kek)) => Wrapper { kek, ..wrapper }.unwrap(input),
                (result, _) => result,
            }),
            (false, false) => wrapper.unwrap(input),
        }
    }

    /// Ends the message: pads it or checks its padding, makes its tag or checks it.
    pub fn finish<'a>(&mut self, buffers: impl Buffers<'a>) -> Result<usize> {
        if self.spec.is_wrap() {
            return Ok(0);
        }
        let (ending, encrypt, expected) = (self.ending(), self.encrypt, self.tag.clone());
        let detached = self.has_tag() && ending != Ending::Mac;
        let optional = self.mac_place == MacPlace::DetachedIfGiven;
        let message = self.message()?;
        let written = message.finish(ending, buffers)?;
        match (detached, encrypt, expected) {
            (true, true, _) => self.tag = Some(message.tag()?),
            (true, false, Some(expected)) => message.verify(&expected)?,
            (true, false, None) if !optional => {
                return Err(Reason::Order.because("the tag must be set before the final call"));
            }
            _ => {}
        }
        self.finished = self.has_tag();
        Ok(written)
    }

    /// The IV as it was given.
    pub fn iv(&self) -> &[u8] {
        &self.iv[..self.spec.iv_len()]
    }

    /// The IV as the mode has changed it.
    pub fn current_iv(&self) -> &[u8] {
        let running = self.message.as_ref().map(Message::current_iv);
        running
            .and_then(|iv| iv.get(..self.spec.iv_len()))
            .unwrap_or(self.iv())
    }

    /// Whether a key has been given.
    pub fn has_key(&self) -> bool {
        self.key.is_some()
    }

    /// Whether ECB and CBC pad.
    pub fn padding(&self) -> bool {
        self.padding
    }

    /// Bytes in the tag; none if the cipher makes no tag.
    pub fn tag_len(&self) -> usize {
        if self.has_tag() { self.tag_len } else { 0 }
    }

    /// The first `len` bytes of the tag of a message that has been encrypted.
    pub fn tag(&self, len: usize) -> Result<&[u8]> {
        self.check_tag_len(len)?;
        let tag = self
            .tag
            .as_deref()
            .filter(|_| self.encrypt && self.finished);
        let none = || Reason::Order.because("a tag exists only after the final call of encryption");
        tag.and_then(|tag| tag.get(..len)).ok_or_else(none)
    }

    /// Says where an `-omac` cipher's MAC travels. Other ciphers are not affected.
    pub fn place_mac(&mut self, place: MacPlace) {
        if self.spec.mode == Mode::AcpkmOmac {
            self.mac_place = place;
        }
    }

    fn has_tag(&self) -> bool {
        matches!(self.spec.mode, Mode::Mgm | Mode::AcpkmOmac)
    }

    fn check_tag_len(&self, len: usize) -> Result<()> {
        let block = self.spec.family.block();
        match self.spec.mode {
            Mode::Mgm if (SHORTEST_TAG..=block).contains(&len) => Ok(()),
            Mode::Mgm => Err(Reason::TagLength.because(format_args!(
                "expected {SHORTEST_TAG} to {block} bytes, got {len}"
            ))),
            Mode::AcpkmOmac => check_len(Reason::TagLength, len, block),
            _ => Err(not_taken("tag")),
        }
    }

    fn check_not_begun(&self, what: &str) -> Result<()> {
        match self.message {
            Some(_) => Err(Reason::Order.because(format_args!("{what} must come before the data"))),
            None => Ok(()),
        }
    }

    fn ending(&self) -> Ending {
        match self.spec.mode {
            Mode::Ecb | Mode::Cbc if self.padding => Ending::Padded,
            Mode::Ecb | Mode::Cbc => Ending::Aligned,
            Mode::AcpkmOmac if self.mac_place == MacPlace::Appended => Ending::Mac,
            _ => Ending::Free,
        }
    }

    fn key(&self) -> Result<&[u8]> {
        let missing = || Reason::MissingKey.because("the cipher has no key");
        self.key.as_ref().map(|key| &key[..]).ok_or_else(missing)
    }

    fn message(&mut self) -> Result<&mut Message> {
        if self.finished {
            return Err(Reason::Order.because("the message has ended; initialise the cipher again"));
        }
        if self.message.is_none() {
            if self.spec.mode == Mode::Mgm && !self.fresh_iv {
                return Err(Reason::Order.because("MGM needs a new nonce for each message"));
            }
            let iv = self.iv;
            self.message = Some(self.start(&iv[..self.spec.iv_len()])?);
            self.fresh_iv &= !self.encrypt;
        }
        self.message
            .as_mut()
            .ok_or_else(|| Reason::Internal.because("no message"))
    }

    fn start(&mut self, iv: &[u8]) -> Result<Message> {
        let CipherSpec { family, mode, .. } = *self.spec;
        let set = self.sbox.clone()?;
        let usual = if self.seed.is_some() {
            family.cms_section()
        } else {
            family.section()
        };
        let section = self.section.unwrap_or(usual);
        let meshing = self.section.map_or(set.meshing(), mac::meshing);
        let mut mac = None;
        let keyed = match self.keyed.take() {
            _ if mode == Mode::AcpkmOmac => {
                let keys = kdf::key_pair(self.key()?, &self.seed.unwrap_or_default())?;
                mac = Some(mac::State::omac(family, &keys[1]));
                Box::new(Keyed::new(family, &keys[0], set.value))
            }
            Some(keyed) => keyed,
            None => Box::new(Keyed::new(family, &*options::key(self.key()?)?, set.value)),
        };
        let stream = self.keyed.insert(keyed).start(mode, iv, section, meshing)?;
        Ok(Message::new(stream, mac, self.encrypt, family.block()))
    }
}

impl Configure for Cipher {
    const OPTIONS: &'static [Declaration] = &[
        (c"keylen", Type::Number),
        (c"ivlen", Type::Number),
        (c"padding", Type::Number),
        (c"paramset", Type::Text),
        (c"alg_id_param", Type::Bytes),
        (c"algorithm-id-params", Type::Bytes),
        (c"key-mesh", Type::Number),
        (c"taglen", Type::Number),
        (c"tag", Type::Bytes),
    ];

    fn set(&mut self, name: &str, value: Value<'_>) -> Result<()> {
        use Mode::{Acpkm, AcpkmOmac, Cfb, Cnt};
        let spec = self.spec;
        match (name, value) {
            ("keylen", Value::Number(len)) => {
                check_len(Reason::KeyLength, options::size(len), spec.key_len())?;
            }
            ("ivlen", Value::Number(len)) => {
                check_len(Reason::IvLength, options::size(len), spec.iv_len())?;
            }
            ("padding", Value::Number(padding)) => self.padding = padding != 0,
            ("paramset", Value::Text(text)) if spec.family == Family::Gost89 => {
                self.check_not_begun(name)?;
                (self.sbox, self.keyed) = (Ok(SboxSet::find(text)?), None);
            }
            ("alg_id_param" | "algorithm-id-params", Value::Bytes(der)) => {
                self.set_parameters(der)?;
            }
            ("key-mesh", Value::Number(size)) => {
                let size = options::size(size);
                self.check_not_begun(name)?;
                match (spec.family, spec.mode) {
                    (Family::Gost89, Cfb | Cnt) => {}
                    (_, Acpkm | AcpkmOmac)
                        if size > 0 && size.is_multiple_of(spec.family.block()) => {}
                    (_, Acpkm | AcpkmOmac) => {
                        return Err(options::refuse(name, size, "a whole number of blocks"));
                    }
                    _ => return Err(not_taken(name)),
                }
                self.section = Some(size);
            }
            ("taglen", Value::Number(len)) => {
                self.check_tag_len(options::size(len))?;
                self.tag_len = options::size(len);
                self.place_mac(MacPlace::Detached);
            }
            ("tag", Value::Bytes(_)) if self.encrypt && self.has_tag() => {
                return Err(Reason::Order.because("a tag is set only for decryption"));
            }
            ("tag", Value::Bytes(tag)) => {
                self.set("taglen", Value::Number(tag.len() as u64))?;
                self.tag = Some(tag.to_vec());
            }
            _ => return Err(not_taken(name)),
        }
        Ok(())
    }
}
