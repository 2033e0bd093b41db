//! Private keys in PKCS#8 (RFC 5958), and the password-based encryption of RFC 8018.

use super::legacy::retry_with_legacy;
use super::queue::{explain, take_errors};
use crate::error::{KeyError, Result};
use foreign_types::ForeignTypeRef;
use gostrs::ffi::asn1::{Owned, take_bytes, to_der};
use gostrs::ffi::host::Library;
use gostrs::ffi::{pbe, sys};
use gostrs::ops::Secret;
use openssl::pkey::{PKeyRef, Private};
use std::ffi::{CStr, c_char, c_int, c_long};
use std::ptr;

unsafe extern "C" {
    fn PKCS8_decrypt(
        key: *const sys::X509_SIG,
        password: *const c_char,
        len: c_int,
    ) -> *mut sys::PKCS8_PRIV_KEY_INFO;
    fn d2i_X509_SIG(
        into: *mut *mut sys::X509_SIG,
        der: *mut *const u8,
        len: c_long,
    ) -> *mut sys::X509_SIG;
    fn EVP_PKEY2PKCS8(key: *const sys::EVP_PKEY) -> *mut sys::PKCS8_PRIV_KEY_INFO;
    fn PKCS5_pbe2_set_iv(
        cipher: *const sys::EVP_CIPHER,
        iterations: c_int,
        salt: *mut u8,
        salt_len: c_int,
        iv: *mut u8,
        prf: c_int,
    ) -> *mut sys::X509_ALGOR;
    pub(super) fn i2d_PKCS8_PRIV_KEY_INFO(
        info: *const sys::PKCS8_PRIV_KEY_INFO,
        der: *mut *mut u8,
    ) -> c_int;
    pub(super) fn i2d_X509_ALGOR(algorithm: *const sys::X509_ALGOR, der: *mut *mut u8) -> c_int;
}

/// A password as PKCS#12 takes it, where no password differs from an empty one.
pub(super) fn c_password(password: Option<&CStr>) -> *const c_char {
    password.map_or(ptr::null(), CStr::as_ptr)
}

/// Decrypts an `EncryptedPrivateKeyInfo` to a `PrivateKeyInfo`.
pub fn decrypt(der: &[u8], password: Option<&CStr>) -> Result<Secret> {
    // SAFETY: both functions are of one type.
    let sealed = unsafe { Owned::parse(der, d2i_X509_SIG, sys::X509_SIG_free) }.map_err(explain)?;
    // SAFETY: the key is valid, a length of -1 means a C string, and the new object is passed to
    // and freed by the functions of its own type.
    let plain = retry_with_legacy(|| unsafe {
        let plain = PKCS8_decrypt(sealed.as_ptr(), c_password(password), -1);
        let plain = Owned::new("", plain, sys::PKCS8_PRIV_KEY_INFO_free).ok()?;
        to_der(plain.as_ptr(), i2d_PKCS8_PRIV_KEY_INFO).ok()
    });
    plain.ok_or_else(|| KeyError::WrongPassword(take_errors()).into())
}

/// The `PrivateKeyInfo` of a key.
pub fn encode(key: &PKeyRef<Private>) -> Result<Secret> {
    // SAFETY: the key is valid, and the new object is passed to and freed by the functions of its
    // own type.
    let plain = unsafe {
        let info = EVP_PKEY2PKCS8(key.as_ptr().cast());
        Owned::new("EVP_PKEY2PKCS8", info, sys::PKCS8_PRIV_KEY_INFO_free)
            .and_then(|info| to_der(info.as_ptr(), i2d_PKCS8_PRIV_KEY_INFO))
    };
    plain.map_err(explain)
}

/// Encrypts by PBES2 with a new salt. Returns the scheme's `AlgorithmIdentifier` and the ciphertext.
pub fn encrypt(
    cipher: &str,
    password: &CStr,
    salt_len: c_int,
    iterations: c_int,
    plain: &[u8],
) -> Result<(Secret, Secret)> {
    /// In place of the NID of PBKDF2's function, this means the one that the cipher asks for.
    const CIPHERS_OWN: c_int = -1;
    let len = c_int::try_from(plain.len()).map_err(|_| KeyError::TooLong(c_int::MAX as usize))?;
    let random = ptr::null_mut();
    let mut sealed = ptr::null_mut();
    let mut sealed_len = 0;
    let mut run = || {
        let cipher = pbe::cipher(Library::DEFAULT, cipher, "")?;
        // SAFETY: the objects are valid, a length of -1 means a C string, the other pointer and
        // length are a slice's, and both results are ours to free.
        unsafe {
            let scheme = PKCS5_pbe2_set_iv(
                cipher.as_ptr(),
                iterations,
                random,
                salt_len,
                random,
                CIPHERS_OWN,
            );
            let scheme = Owned::new("PKCS5_pbe2_set_iv", scheme, sys::X509_ALGOR_free)?;
            let made = sys::PKCS12_pbe_crypt_ex(
                scheme.as_ptr(),
                password.as_ptr().cast(),
                -1,
                plain.as_ptr(),
                len,
                &mut sealed,
                &mut sealed_len,
                1,
                ptr::null_mut(),
                ptr::null(),
            );
            let sealed = take_bytes("PKCS12_pbe_crypt", made, sealed_len)?;
            Ok((to_der(scheme.as_ptr(), i2d_X509_ALGOR)?, sealed))
        }
    };
    run().map_err(explain)
}
