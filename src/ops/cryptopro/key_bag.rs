//! The encrypted key of a PFX that CryptoPro CSP exported.

use crate::algs::cipher::{self, Cfb, Gost89, Sbox, diversify_kek, gost89_unwrap};
use crate::algs::hash::{Gost94, Hash, kdf_256};
use crate::formats::Oid;
use crate::formats::cryptopro::WrappedKey;
use crate::formats::pbe::SaltAndCount;
use crate::formats::pkcs8::{EncryptedPrivateKeyInfo, PrivateKeyInfo};
use crate::ops::catalogue::Standard;
use crate::ops::key::{Key, MAX_KEY_FILE, Structure};
use crate::ops::options::exactly;
use crate::ops::settings::Settings;
use crate::ops::{Reason, Result, Secret};
use der::{Decode, Encode};
use zeroize::Zeroizing;

/// The password-based scheme.
pub const SCHEME: Oid = Oid::new_unwrap("1.2.840.113549.1.12.1.80");

/// The most bytes of salt. CryptoPro writes 16.
pub const MAX_SALT: usize = 256;

const SBOX: Sbox = Sbox::CryptoProA;
const EXPORT_LABEL: [u8; 4] = [0x26, 0xBD, 0xB8, 0x78];

/// The scheme's parameters, within their limits.
pub struct Scheme {
    salt: Vec<u8>,
    iv: [u8; 8],
    /// The scheme counts in two bytes. CryptoPro writes 2000.
    iterations: u16,
}

impl Scheme {
    /// Reads the parameters of the algorithm identifier.
    pub fn from_der(der: &[u8]) -> Result<Self> {
        let read = SaltAndCount::from_der(der).map_err(Reason::malformed("key bag parameters"))?;
        let (salt, count) = (read.salt.as_bytes(), read.iterations());
        let iterations = u16::try_from(count).ok().filter(|count| *count > 0);
        let iterations = iterations.ok_or_else(|| {
            let most = u16::MAX;
            Reason::Limit.because(format_args!(
                "the key bag asks for {count} iterations; 1 to {most} are allowed"
            ))
        })?;
        let iv = salt.first_chunk().filter(|_| salt.len() <= MAX_SALT);
        let iv = *iv.ok_or_else(|| {
            let len = salt.len();
            Reason::Limit.because(format_args!(
                "the key bag has {len} bytes of salt; 8 to {MAX_SALT} are allowed"
            ))
        })?;
        Ok(Self {
            salt: salt.to_vec(),
            iv,
            iterations,
        })
    }

    /// The scheme of an encrypted key.
    pub fn of(info: &EncryptedPrivateKeyInfo) -> Result<Self> {
        Self::from_der(&info.algorithm.parameters.to_der()?)
    }

    /// Derives the key of the bag.
    pub fn with_password(&self, password: &[u8]) -> Opener {
        let step = |before: &[u8], count: u16| {
            let hash = Gost94::default().chain(before).chain(&self.salt);
            Zeroizing::new(hash.chain(&count.to_be_bytes()).finish())
        };
        let first = step(&utf16_le(password), 1);
        Opener {
            key: (2..=self.iterations).fold(first, |key, count| step(&*key, count)),
            iv: self.iv,
        }
    }
}

/// What opens a bag.
#[derive(Clone)]
pub struct Opener {
    /// The key of both of its layers.
    pub key: Zeroizing<cipher::Key>,
    /// The IV of the outer one.
    pub iv: [u8; 8],
}

impl Opener {
    /// Turns the encrypted bytes of a bag into a plain PKCS#8 key, which is shorter.
    pub fn open(&self, bag: &[u8]) -> Result<Secret> {
        if bag.len() > MAX_KEY_FILE {
            let text = format_args!("the key bag is longer than {MAX_KEY_FILE} bytes");
            return Err(Reason::Limit.because(text));
        }
        let mut plain = Secret::new(bag.to_vec());
        Cfb::new(Gost89::new(&self.key, SBOX), &self.iv)?.decrypt(&mut plain);
        let info = PrivateKeyInfo::from_start(&plain).map_err(|_| {
            Reason::Password.because("the CryptoPro key bag does not decrypt with it")
        })?;
        let wrapped = WrappedKey::from_blob(info.key.as_bytes())
            .map_err(Reason::malformed("CryptoPro key bag"))?;
        self.unwrap(&wrapped)?
            .encode(Structure::Private, &Settings::default())
    }

    fn unwrap(&self, wrapped: &WrappedKey) -> Result<Key> {
        let (kind, parameters) = super::describe(&wrapped.algorithm)?;
        let ukm = exactly(Reason::Ukm, wrapped.ukm)?;
        let mac = exactly(Reason::TagLength, wrapped.mac)?;
        let kek = match kind.standard {
            Standard::Y2012 => kdf_256(&*self.key, &EXPORT_LABEL, &ukm),
            Standard::Y1994 | Standard::Y2001 => diversify_kek(SBOX, &self.key, &ukm),
        };
        let private =
            gost89_unwrap(SBOX, &kek, &ukm, wrapped.encrypted, &mac).map_err(|error| {
                Reason::Unwrap.because(format_args!("the CryptoPro key bag is damaged: {error}"))
            })?;
        Key::empty(kind, Some(parameters)).with_private(&private)
    }
}

/// A password as Windows holds it. One that is not UTF-8 is taken byte by byte, as OpenSSL takes
/// it for the MAC of the same file.
fn utf16_le(password: &[u8]) -> Secret {
    let mut wide = Secret::new(Vec::with_capacity(2 * password.len()));
    match str::from_utf8(password) {
        Ok(text) => wide.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
        Err(_) => wide.extend(password.iter().flat_map(|byte| [*byte, 0])),
    }
    wide
}
