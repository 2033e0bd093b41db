//! The parts of a PFX, RFC 7292. `PKCS12_parse` would keep one key and drop the rest, and has no
//! limit on iterations, so the bags are walked here.

use super::legacy::retry_with_legacy;
use super::pkcs8::{c_password, i2d_PKCS8_PRIV_KEY_INFO, i2d_X509_ALGOR};
use super::queue::{explain, take_errors};
use super::stack::{elements, take_elements};
use crate::error::{Error, KeyError, Result};
use der::Decode;
use foreign_types::ForeignType;
use gostrs::ffi::asn1::{Owned, to_der};
use gostrs::ffi::error::quietly;
use gostrs::ffi::sys;
use gostrs::formats::AlgorithmIdentifier;
use gostrs::ops::Secret;
use openssl::md::Md;
use openssl::pkcs12::Pkcs12;
use openssl_sys::{self as ossl, PKCS7, PKCS12};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

const NID_KEY_BAG: c_int = 150;
const NID_SHROUDED_KEY_BAG: c_int = 151;
const NID_CERT_BAG: c_int = 152;
const NID_CRL_BAG: c_int = 153;
const NID_SAFE_CONTENTS_BAG: c_int = 155;

enum SafeBag {}

unsafe extern "C" {
    fn PKCS12_verify_mac(pfx: *mut PKCS12, password: *const c_char, len: c_int) -> c_int;
    fn PKCS12_unpack_authsafes(pfx: *const PKCS12) -> *mut c_void;
    fn PKCS12_unpack_p7data(safe: *mut PKCS7) -> *mut c_void;
    fn PKCS12_unpack_p7encdata(
        safe: *mut PKCS7,
        password: *const c_char,
        len: c_int,
    ) -> *mut c_void;
    fn PKCS12_SAFEBAG_free(bag: *mut SafeBag);
    fn PKCS12_SAFEBAG_get_nid(bag: *const SafeBag) -> c_int;
    fn PKCS12_SAFEBAG_get0_p8inf(bag: *const SafeBag) -> *const sys::PKCS8_PRIV_KEY_INFO;
    fn PKCS12_SAFEBAG_get0_pkcs8(bag: *const SafeBag) -> *const sys::X509_SIG;
    fn PKCS12_SAFEBAG_get0_safes(bag: *const SafeBag) -> *const c_void;
    fn PKCS12_SAFEBAG_get1_cert(bag: *const SafeBag) -> *mut ossl::X509;
    fn PKCS12_SAFEBAG_get1_crl(bag: *const SafeBag) -> *mut ossl::X509_CRL;
    fn PKCS12_key_gen_utf8(
        password: *const c_char,
        len: c_int,
        salt: *const u8,
        salt_len: c_int,
        purpose: c_int,
        iterations: c_int,
        key_len: c_int,
        key: *mut u8,
        digest: *const ossl::EVP_MD,
    ) -> c_int;
}

/// What a bag holds, in DER.
pub enum Bag {
    /// A certificate, a CRL or a key.
    Plain(Secret),
    EncryptedKey(Secret),
    Other,
}

/// One list of bags, which may be encrypted.
pub struct Safe {
    content: Owned<PKCS7>,
    /// The scheme that encrypts it.
    pub scheme: Option<AlgorithmIdentifier>,
}

impl Safe {
    pub fn open(&self, password: Option<&CStr>) -> Result<Vec<Bag>> {
        let safe = self.content.as_ptr();
        // SAFETY: the safe is valid, a length of -1 means a C string, and the result is NULL or a
        // new stack of bags.
        let own_bags = retry_with_legacy(|| unsafe {
            let stack = match self.scheme {
                Some(_) => PKCS12_unpack_p7encdata(safe, c_password(password), -1),
                None => PKCS12_unpack_p7data(safe),
            };
            (!stack.is_null()).then(|| take_elements(stack, PKCS12_SAFEBAG_free))
        });
        let mut bags = Vec::new();
        for bag in own_bags.ok_or_else(|| KeyError::LockedPfxPart(take_errors()))? {
            // SAFETY: the bag is valid.
            unsafe { unpack(bag.as_ptr(), &mut bags) }.map_err(explain)?;
        }
        Ok(bags)
    }
}

pub struct Pfx(Pkcs12);

impl Pfx {
    /// Parses `der`, if it is a PFX.
    pub fn parse(der: &[u8]) -> Option<Self> {
        Pkcs12::from_der(der).ok().map(Self)
    }

    /// The PFX in DER, whatever BER it came in.
    pub fn to_der(&self) -> Result<Secret> {
        // SAFETY: the PFX is valid, and the function is that of its type.
        unsafe { to_der(self.0.as_ptr(), ossl::i2d_PKCS12) }.map_err(explain)
    }

    pub fn safes(&self) -> Result<Vec<Safe>> {
        // SAFETY: the PFX is valid, and the result is NULL or a new stack of `PKCS7`.
        let safes =
            unsafe { take_elements(PKCS12_unpack_authsafes(self.0.as_ptr()), ossl::PKCS7_free) };
        if safes.is_empty() {
            return Err(KeyError::EmptyPfx(take_errors()).into());
        }
        let describe = |content| scheme(&content).map(|scheme| Safe { content, scheme });
        safes.into_iter().map(describe).collect()
    }

    /// Whether the MAC is right. A GOST MAC is keyed as RFC 9548 says.
    pub fn mac_matches(&self, password: Option<&CStr>) -> bool {
        let len = password.map_or(0, |_| -1);
        // SAFETY: the PFX is valid, and a length of -1 means a C string.
        quietly(|| unsafe { PKCS12_verify_mac(self.0.as_ptr(), c_password(password), len) }) == 1
    }

    /// Gives the PFX its MAC, with a new salt.
    pub fn set_mac(
        &mut self,
        digest: &str,
        password: &CStr,
        salt_len: c_int,
        iterations: c_int,
    ) -> Result<()> {
        let digest = Md::fetch(None, digest, None)?;
        let (pfx, random) = (self.0.as_ptr(), ptr::null_mut());
        // SAFETY: the objects are valid, and a length of -1 means a C string.
        let done = unsafe {
            ossl::PKCS12_set_mac(
                pfx,
                password.as_ptr(),
                -1,
                random,
                salt_len,
                iterations,
                digest.as_ptr(),
            )
        };
        (done == 1)
            .then_some(())
            .ok_or_else(|| Error::Libcrypto(take_errors()))
    }
}

/// The key of a MAC by RFC 7292 appendix B.
pub fn mac_key(
    digest: &str,
    password: Option<&CStr>,
    salt: &[u8],
    iterations: u64,
) -> Option<Secret> {
    const MAC_KEY: c_int = 3;
    let digest = Md::fetch(None, digest, None).ok()?;
    let mut key = Secret::new(vec![0; digest.size()]);
    let salt_len = salt.len().try_into().ok()?;
    let iterations = iterations.try_into().ok()?;
    // SAFETY: a length of -1 means a C string, and the other pointers come with their lengths.
    let done = quietly(|| unsafe {
        PKCS12_key_gen_utf8(
            c_password(password),
            password.map_or(0, |_| -1),
            salt.as_ptr(),
            salt_len,
            MAC_KEY,
            iterations,
            key.len() as c_int,
            key.as_mut_ptr(),
            digest.as_ptr(),
        )
    });
    (done == 1).then_some(key)
}

/// The scheme of a safe that is encrypted.
fn scheme(safe: &Owned<PKCS7>) -> Result<Option<AlgorithmIdentifier>> {
    // SAFETY: the safe is valid, and its type says which member of the union is; that may be NULL.
    unsafe {
        let safe = &*safe.as_ptr();
        if ossl::OBJ_obj2nid(safe.type_) != ossl::NID_pkcs7_encrypted {
            return Ok(None);
        }
        let encrypted = safe.d.encrypted.as_ref().ok_or(KeyError::EmptyPfxPart)?;
        identifier((*encrypted.enc_data).algorithm).map(Some)
    }
}

/// # Safety
/// `algorithm` is NULL or valid.
unsafe fn identifier(algorithm: *const sys::X509_ALGOR) -> Result<AlgorithmIdentifier> {
    // SAFETY: the caller's promise.
    let der = unsafe { to_der(algorithm, i2d_X509_ALGOR) }.map_err(explain)?;
    AlgorithmIdentifier::from_der(&der).map_err(|error| KeyError::MalformedAlgorithm(error).into())
}

/// # Safety
/// `bag` is valid. OpenSSL's parser bounds its depth.
unsafe fn unpack(bag: *const SafeBag, bags: &mut Vec<Bag>) -> gostrs::ops::Result<()> {
    // SAFETY: the caller's promise, and the bag's type says which of its accessors applies.
    let read = unsafe {
        match PKCS12_SAFEBAG_get_nid(bag) {
            NID_KEY_BAG => Bag::Plain(to_der(
                PKCS12_SAFEBAG_get0_p8inf(bag),
                i2d_PKCS8_PRIV_KEY_INFO,
            )?),
            NID_SHROUDED_KEY_BAG => {
                Bag::EncryptedKey(to_der(PKCS12_SAFEBAG_get0_pkcs8(bag), sys::i2d_X509_SIG)?)
            }
            NID_CERT_BAG => {
                let read = Owned::new(
                    "reading a certificate",
                    PKCS12_SAFEBAG_get1_cert(bag),
                    ossl::X509_free,
                )?;
                Bag::Plain(to_der(read.as_ptr(), ossl::i2d_X509)?)
            }
            NID_CRL_BAG => {
                let read = Owned::new(
                    "reading a CRL",
                    PKCS12_SAFEBAG_get1_crl(bag),
                    ossl::X509_CRL_free,
                )?;
                Bag::Plain(to_der(read.as_ptr(), ossl::i2d_X509_CRL)?)
            }
            NID_SAFE_CONTENTS_BAG => {
                let inner = elements::<SafeBag>(PKCS12_SAFEBAG_get0_safes(bag));
                return inner.into_iter().try_for_each(|bag| unpack(bag, bags));
            }
            _ => Bag::Other,
        }
    };
    bags.push(read);
    Ok(())
}
