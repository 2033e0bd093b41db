//! Encrypted PKCS#8, through the host's password-based schemes.

use super::asn1::{Owned, take_bytes, to_der};
use super::error::quietly;
use super::host::Library;
use super::{buffer, sys};
use crate::formats::pkcs8::{EncryptedPrivateKeyInfo, PrivateKeyInfo};
use crate::ops::{Reason, Result, Secret};
use der::Encode;
use std::ffi::{CString, c_int};
use std::ptr;

/// Finds a cipher among the providers, or else in the legacy table.
pub fn cipher(library: Library, name: &str, properties: &str) -> Result<Owned<sys::EVP_CIPHER>> {
    let c_string = |text| CString::new(text).unwrap_or_default();
    let (c_name, properties) = (c_string(name), c_string(properties));
    // SAFETY: both are C strings. Freeing a legacy cipher does nothing.
    let found = quietly(|| unsafe {
        let mut cipher =
            sys::EVP_CIPHER_fetch(library.as_ptr(), c_name.as_ptr(), properties.as_ptr());
        if cipher.is_null() && properties.is_empty() {
            cipher = sys::EVP_get_cipherbyname(c_name.as_ptr()).cast_mut();
        }
        Owned::new("EVP_CIPHER_fetch", cipher, sys::EVP_CIPHER_free)
    });
    found.map_err(|_| Reason::Unsupported.because(format_args!("no cipher is named '{name}'")))
}

/// Encrypts a `PrivateKeyInfo` by PBES2, with the host's defaults for the rest, and for the
/// iterations if they are 0.
pub fn encrypt(
    library: Library,
    cipher: &Owned<sys::EVP_CIPHER>,
    password: &[u8],
    iterations: c_int,
    der: &[u8],
) -> Result<Secret> {
    let (password, len) = (password.as_ptr(), buffer::int(password.len())?);
    // SAFETY: each object is made by, passed to and freed by the functions of its own type.
    unsafe {
        let info = Owned::parse(
            der,
            sys::d2i_PKCS8_PRIV_KEY_INFO,
            sys::PKCS8_PRIV_KEY_INFO_free,
        )?;
        let (cipher, salt, ctx) = (cipher.as_ptr(), ptr::null_mut(), library.as_ptr());
        let made = sys::PKCS8_encrypt_ex(
            -1,
            cipher,
            password,
            len,
            salt,
            0,
            iterations,
            info.as_ptr(),
            ctx,
            ptr::null(),
        );
        to_der(
            Owned::new("PKCS8_encrypt", made, sys::X509_SIG_free)?.as_ptr(),
            sys::i2d_X509_SIG,
        )
    }
}

/// Decrypts to a `PrivateKeyInfo`. Under a stream cipher with no MAC, only the shape of the
/// result tells a wrong password.
pub fn decrypt(
    library: Library,
    info: &EncryptedPrivateKeyInfo,
    password: &[u8],
) -> Result<Secret> {
    let (data, mut out, mut out_len) = (info.data.as_bytes(), ptr::null_mut(), 0);
    // SAFETY: the pointers and lengths are slices', and the output is ours to free.
    let der = unsafe {
        let algorithm = Owned::parse(
            &info.algorithm.to_der()?,
            sys::d2i_X509_ALGOR,
            sys::X509_ALGOR_free,
        )?;
        let made = sys::PKCS12_pbe_crypt_ex(
            algorithm.as_ptr(),
            password.as_ptr(),
            buffer::int(password.len())?,
            data.as_ptr(),
            buffer::int(data.len())?,
            &mut out,
            &mut out_len,
            0,
            library.as_ptr(),
            ptr::null(),
        );
        take_bytes("PKCS12_pbe_crypt", made, out_len)
    };
    let key = der
        .ok()
        .and_then(|der| PrivateKeyInfo::from_start(&der).ok()?.to_der().ok());
    key.map(Secret::new)
        .ok_or_else(|| Reason::Password.because("the key does not decrypt with it, or is damaged"))
}
