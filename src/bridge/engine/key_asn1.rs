//! The ASN.1 methods of the key types. libssl lists no GOST suite unless it finds them.
//!
//! Whatever is left out here, libcrypto asks of a dual key's provider.

use super::sys::{self, Address, EVP_PKEY, EVP_PKEY_ASN1_METHOD, PKCS8_PRIV_KEY_INFO, X509_PUBKEY};
use super::{Method, Tables, cms, dual, nid, objects};
use crate::bridge::{fips, settings};
use crate::ffi::asn1::to_der;
use crate::ffi::entry::{Status, entry, need, rows};
use crate::ffi::error::check;
use crate::ffi::{abi, buffer};
use crate::ops::Result;
use crate::ops::catalogue::{KEY_TYPES, Names};
use crate::ops::key::{Key, Structure};
use crate::ops::settings::Level;
use std::ffi::{CString, c_int, c_long, c_void};
use std::ptr;

/// Without the ENGINE they read no keys, so that a library context has only what its providers do.
pub fn register(tables: &mut Tables, level: Level) -> Result<()> {
    let decoders = rows!(KEY_TYPES, ROW in [0 1 2 3] => {
        [read_public::<ROW> as Address, read_private::<ROW> as _]
    });
    for (kind, decoders) in KEY_TYPES.iter().zip(decoders) {
        let none = ptr::null();
        let [read, private] = decoders.map(|own| if level == Level::On { own } else { none });
        let write = write_public as _;
        // SAFETY: the method is new, and each callback has the type that its setter takes.
        add(tables, kind.names, |method| unsafe {
            sys::EVP_PKEY_asn1_set_public(method, read, write, none, none, none, none);
            sys::EVP_PKEY_asn1_set_private(method, private, none, none);
            sys::EVP_PKEY_asn1_set_ctrl(method, control as _);
        })?;
    }
    Ok(())
}

/// Makes a method and adds it to the tables.
pub fn add(
    tables: &mut Tables,
    names: Names,
    fill: impl FnOnce(*mut EVP_PKEY_ASN1_METHOD),
) -> Result<Method<EVP_PKEY_ASN1_METHOD>> {
    add_as(tables, nid(names), names, fill)
}

/// As [`add`], under another NID than that of the names.
pub fn add_as(
    tables: &mut Tables,
    nid: c_int,
    names: Names,
    fill: impl FnOnce(*mut EVP_PKEY_ASN1_METHOD),
) -> Result<Method<EVP_PKEY_ASN1_METHOD>> {
    let name = CString::new(names.first().to_ascii_uppercase()).unwrap_or_default();
    // SAFETY: the name is a C string, and is copied.
    let new = unsafe { sys::EVP_PKEY_asn1_new(nid, 0, name.as_ptr(), name.as_ptr()) };
    let method = Method::new(new, fill)?;
    tables[super::ASN1_METHODS].add(nid, &method);
    Ok(method)
}

entry!(
    fn read_public<const ROW: usize>(pkey: *mut EVP_PKEY, public: *const X509_PUBKEY) -> Status {
        // SAFETY: both are valid, and `pkey` is new.
        unsafe {
            let der = to_der(public, sys::i2d_X509_PUBKEY)?;
            let key = Key::decode_certified(&KEY_TYPES[ROW], &der);
            match settings()?.tls13_scheme(&key)? {
                // libcrypto drops the error and turns to the provider's decoder.
                Some(scheme) => Err(scheme.only_for_tls()),
                None => dual::assign(pkey, key.into()),
            }
        }
    }

    /// Reached when the library context at hand has no decoder of ours.
    fn read_private<const ROW: usize>(
        pkey: *mut EVP_PKEY,
        info: *const PKCS8_PRIV_KEY_INFO,
    ) -> Status {
        fips::check()?;
        // Also when the decoder refused the key over this setting.
        settings()?.tls13_schemes.clone()?;
        // SAFETY: both are valid, and `pkey` is new.
        unsafe {
            let der = to_der(info, sys::i2d_PKCS8_PRIV_KEY_INFO)?;
            let key = Key::decode(&KEY_TYPES[ROW], Structure::Private, &der)?;
            dual::assign(pkey, key.into())
        }
    }

    fn write_public(public: *mut X509_PUBKEY, pkey: *const EVP_PKEY) -> Status {
        // SAFETY: both are valid. `public` takes over the copy of the key's bytes, and its
        // algorithm, undefined at first, is then filled in.
        unsafe {
            let info = dual::key(pkey)?.public_key_info()?;
            let (bytes, none) = (info.key.raw_bytes(), ptr::null_mut());
            let (len, undefined) = (buffer::int(bytes.len())?, sys::OBJ_nid2obj(0));
            let copy = sys::CRYPTO_memdup(bytes.as_ptr(), bytes.len(), ptr::null(), 0);
            check("OPENSSL_memdup", (!copy.is_null()).into())?;
            let done =
                sys::X509_PUBKEY_set0_param(public, undefined, abi::V_ASN1_UNDEF, none, copy, len);
            check("X509_PUBKEY_set0_param", done)?;
            let mut algorithm = ptr::null_mut();
            sys::X509_PUBKEY_get0_param(none as _, none as _, none as _, &mut algorithm, public);
            objects::set_algorithm(algorithm, &info.algorithm)
        }
    }

    fn control(pkey: *mut EVP_PKEY, command: c_int, number: c_long, pointer: *mut c_void) -> c_int {
        // SAFETY: the key is valid, and `number` and `pointer` are what `command` takes.
        unsafe {
            let key = dual::key(pkey)?;
            let answer =
                |value: c_int| need(pointer.cast::<c_int>().as_mut()).map(|place| *place = value);
            let writing = number == 0;
            match command {
                // Two means that the digest is mandatory.
                abi::ASN1_PKEY_CTRL_DEFAULT_MD_NID => {
                    return answer(nid(key.kind().digest.names)).map(|()| 2);
                }
                abi::ASN1_PKEY_CTRL_PKCS7_SIGN if writing => {
                    cms::pkcs7_signer(&key, pointer.cast())?
                }
                abi::ASN1_PKEY_CTRL_PKCS7_ENCRYPT if writing => {
                    cms::pkcs7_recipient(&key, pointer.cast())?
                }
                abi::ASN1_PKEY_CTRL_CMS_SIGN if writing => cms::signer(&key, pointer.cast())?,
                abi::ASN1_PKEY_CTRL_PKCS7_SIGN
                | abi::ASN1_PKEY_CTRL_PKCS7_ENCRYPT
                | abi::ASN1_PKEY_CTRL_CMS_SIGN => {}
                abi::ASN1_PKEY_CTRL_CMS_ENVELOPE => cms::recipient(&key, pointer.cast(), writing)?,
                abi::ASN1_PKEY_CTRL_CMS_RI_TYPE => answer(cms::recipient_type(&key)?)?,
                abi::ASN1_PKEY_CTRL_CMS_IS_RI_TYPE_SUPPORTED => {
                    answer(cms::reads_recipient(number).into())?
                }
                _ => return Ok(-2),
            }
        }
        Ok(1)
    }
);
