//! The key wraps, in the form that CMS carries.

use crate::algs::cipher::{
    Key, Kuznyechik, Magma, Sbox, cryptopro_unwrap, cryptopro_wrap, gost89_unwrap, gost89_wrap,
    kexp15, kimp15,
};
use crate::formats::recipient::EncryptedKey;
use crate::ops::catalogue::{CipherSpec, Family, Mode};
use crate::ops::options::{self, check_len, exactly};
use crate::ops::{Reason, Result, Secret};
use der::asn1::OctetStringRef;
use der::{Decode, Encode};
use zeroize::Zeroizing;

/// Bytes in the key that a recipient is sent.
pub(in crate::ops) const CONTENT_KEY_LEN: usize = 32;

/// Refuses a key that cannot be sent, and names the fix: `cms` and `smime` of OpenSSL 3.0 take
/// Triple DES unless they are told otherwise.
pub(in crate::ops) fn check_content_key(key: &[u8]) -> Result<()> {
    check_len(Reason::KeyLength, key.len(), CONTENT_KEY_LEN).map_err(|error| {
        let fix = "give the content a cipher with a 256-bit key, such as kuznyechik-ctr-acpkm";
        error
            .reason
            .because(format_args!("{}; {fix}", error.detail))
    })
}

/// A key wrap with its key and IV.
pub(in crate::ops) struct Wrapper<'a> {
    pub spec: &'static CipherSpec,
    pub sbox: Sbox,
    pub kek: &'a [u8],
    pub iv: &'a [u8],
}

impl Wrapper<'_> {
    /// The output of KExp15, or a DER `Gost28147-89-EncryptedKey`.
    pub fn wrap(&self, key: &[u8]) -> Result<Vec<u8>> {
        if self.spec.mode == Mode::Kexp15 {
            let [mac, enc] = &*self.export_keys()?;
            return Ok(match self.spec.family {
                Family::Magma => kexp15(Magma::new(mac), Magma::new(enc), self.iv, key),
                _ => kexp15(Kuznyechik::new(mac), Kuznyechik::new(enc), self.iv, key),
            }?);
        }
        let wrap = if self.spec.mode == Mode::Wrap {
            gost89_wrap
        } else {
            cryptopro_wrap
        };
        let (key, mac) = wrap(self.sbox, &*options::key(self.kek)?, &self.ukm()?, key)?;
        let (key, mac) = (OctetStringRef::new(&key)?, OctetStringRef::new(&mac)?);
        Ok(EncryptedKey { key, mac }.to_der()?)
    }

    /// The inverse of [`Self::wrap`].
    pub fn unwrap(&self, wrapped: &[u8]) -> Result<Secret> {
        let key = if self.spec.mode == Mode::Kexp15 {
            let [mac, enc] = &*self.export_keys()?;
            match self.spec.family {
                Family::Magma => kimp15(Magma::new(mac), Magma::new(enc), self.iv, wrapped),
                _ => kimp15(Kuznyechik::new(mac), Kuznyechik::new(enc), self.iv, wrapped),
            }
        } else {
            let parts =
                EncryptedKey::from_der(wrapped).map_err(Reason::malformed("wrapped key"))?;
            let mac = exactly(Reason::TagLength, parts.mac.as_bytes())?;
            let (kek, ukm) = (options::key(self.kek)?, self.ukm()?);
            let unwrap = if self.spec.mode == Mode::Wrap {
                gost89_unwrap
            } else {
                cryptopro_unwrap
            };
            unwrap(self.sbox, &kek, &ukm, parts.key.as_bytes(), &mac)
        };
        key.map_err(|error| {
            Reason::Unwrap.because(format_args!(
                "{error}; the key is wrong or the message damaged"
            ))
        })
    }

    fn ukm(&self) -> Result<[u8; 8]> {
        exactly(Reason::Ukm, self.iv)
    }

    fn export_keys(&self) -> Result<Zeroizing<[Key; 2]>> {
        check_len(Reason::KeyLength, self.kek.len(), 64)?;
        let mut keys = Zeroizing::new([[0; 32]; 2]);
        keys.as_flattened_mut().copy_from_slice(self.kek);
        Ok(keys)
    }
}
