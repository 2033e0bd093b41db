//! The password-based scheme of CryptoPro's PFX files, in OpenSSL's table of such schemes.
//!
//! A scheme is given no data: it only sets up a cipher, through which PKCS#12 then passes the
//! whole bag at once. So a cipher does the unwrapping. It is no cipher for anyone else to list or
//! fetch, and has a provider to itself in the bridge's own library context.

use super::object::{Lookup, OBJ_new_nid, Object};
use super::{fips, library};
use crate::ffi::asn1::to_der;
use crate::ffi::core::Handle;
use crate::ffi::entry::{self, Algorithm, Function, Status, entry, functions, need};
use crate::ffi::error::check;
use crate::ffi::host::{Library, Shared, Unused};
use crate::ffi::kept::Kept;
use crate::ffi::params::Requests;
use crate::ffi::sys::{ASN1_TYPE, EVP_CIPHER_CTX, i2d_ASN1_TYPE};
use crate::ffi::{abi, buffer, pbe, process};
use crate::ops::catalogue::Names;
use crate::ops::cryptopro::key_bag::{Opener, Scheme};
use crate::ops::options::{self, exactly};
use crate::ops::{Reason, Result};
use openssl_sys::EVP_DecryptInit_ex;
use std::ffi::{CStr, c_int};
use std::ptr;
use std::sync::OnceLock;

const NAME: &CStr = c"cryptopro-key-bag";

const OBJECT: Object = Object {
    oid: "1.2.840.113549.1.12.1.80",
    short_name: "PBE-CryptoPro",
    long_name: "CryptoPro key bag",
};

const EVP_PBE_TYPE_OUTER: c_int = 0;

static CIPHERS: [Algorithm; 2] = Algorithm::list(&[&[Algorithm::new(
    Names(NAME),
    functions! {
        OSSL_FUNC_CIPHER_NEWCTX => new,
        OSSL_FUNC_CIPHER_FREECTX => entry::free::<Context>,
        OSSL_FUNC_CIPHER_DECRYPT_INIT => decrypt_init,
        OSSL_FUNC_CIPHER_UPDATE => update,
        OSSL_FUNC_CIPHER_FINAL => finish,
        OSSL_FUNC_CIPHER_GET_PARAMS => get_params,
        OSSL_FUNC_CIPHER_GET_CTX_PARAMS => get_context_params,
    },
)]]);

/// Present from the key's arrival until the bag's.
type Context = Option<Opener>;

type Keygen = unsafe extern "C" fn(
    *mut EVP_CIPHER_CTX,
    *const u8,
    c_int,
    *const ASN1_TYPE,
    Unused,
    Unused,
    c_int,
) -> Status;

unsafe extern "C" {
    safe fn EVP_PBE_alg_add_type(
        kind: c_int,
        nid: c_int,
        cipher: c_int,
        digest: c_int,
        keygen: Keygen,
    ) -> c_int;
    fn EVP_PBE_find(kind: c_int, nid: c_int, cipher: Unused, md: Unused, keygen: Unused) -> c_int;
}

/// The NID under which the scheme is added at load, before its object can be.
pub fn reserved_nid() -> c_int {
    static NID: OnceLock<c_int> = OnceLock::new();
    *NID.get_or_init(|| OBJ_new_nid(1))
}

pub fn add_object(lookup: Lookup) -> Result<()> {
    match OBJECT.register(lookup, reserved_nid())? {
        theirs if theirs != reserved_nid() && process::has_one_thread() => add_scheme(theirs),
        _ => Ok(()),
    }
}

pub fn add_scheme(nid: c_int) -> Result<()> {
    let none = ptr::null_mut();
    let added = EVP_PBE_alg_add_type(EVP_PBE_TYPE_OUTER, nid, -1, -1, keygen);
    check("EVP_PBE_alg_add_type", added)?;
    // The first look-up sorts the table, with no lock, so it is made before threads can.
    // SAFETY: each output may be NULL.
    check("EVP_PBE_find", unsafe {
        EVP_PBE_find(EVP_PBE_TYPE_OUTER, nid, none, none, none)
    })
}

fn cipher_library() -> Result<Library> {
    static LIBRARY: Kept<Library> = Kept::new();
    LIBRARY
        .get_or_make(|| library::load(library::get()?, NAME, init))
        .copied()
}

fn describe(requests: Requests) -> Result<()> {
    requests.answer(|name, param| match name {
        b"keylen" => param.put_number(32),
        b"ivlen" => param.put_number(8),
        b"blocksize" => param.put_number(1),
        _ => Ok(()),
    })
}

entry!(
    fn keygen(
        context: *mut EVP_CIPHER_CTX,
        password: *const u8,
        password_len: c_int,
        parameters: *const ASN1_TYPE,
        _cipher: Unused,
        _digest: Unused,
        encrypt: c_int,
    ) -> Status {
        if encrypt != 0 {
            return Err(Reason::Unsupported.because("CryptoPro key bags are only read"));
        }
        fips::check()?;
        // SAFETY: the arguments are those of an `EVP_PBE_KEYGEN`, and the key and the IV have the
        // lengths that the cipher declares.
        unsafe {
            let scheme = Scheme::from_der(&to_der(parameters, i2d_ASN1_TYPE)?)?;
            let password = buffer::input(password, buffer::length(password_len)?)?;
            let opener = scheme.with_password(password);
            let cipher = pbe::cipher(cipher_library()?, Names(NAME).first(), "provider=gostrs")?;
            let (key, iv) = (opener.key.as_ptr(), opener.iv.as_ptr());
            let done = EVP_DecryptInit_ex(context, cipher.as_ptr(), ptr::null_mut(), key, iv);
            check("EVP_DecryptInit_ex", done)
        }
    }

    fn init(
        _handle: *const Handle,
        _upcalls: *const Function,
        functions: Option<&mut *const Function>,
        _context: Option<&mut *mut Shared>,
    ) -> Status {
        *need(functions)? = functions! { OSSL_FUNC_PROVIDER_QUERY_OPERATION => query }.as_ptr();
        Ok(())
    }

    fn query(_host: Unused, operation: c_int, no_cache: Option<&mut c_int>) -> *const Algorithm {
        *need(no_cache)? = 0;
        Ok(match operation {
            abi::OSSL_OP_CIPHER => CIPHERS.as_ptr(),
            _ => ptr::null(),
        })
    }

    fn new(_host: Unused) -> Option<Box<Context>> {
        Ok(None)
    }

    fn get_params(requests: Requests) -> Status {
        describe(requests)
    }

    fn get_context_params(_context: Unused, requests: Requests) -> Status {
        describe(requests)
    }

    fn decrypt_init(
        context: Option<&mut Context>,
        key: *const u8,
        key_len: usize,
        iv: *const u8,
        iv_len: usize,
        _params: Unused,
    ) -> Status {
        // SAFETY: each pointer comes with its length.
        let (key, iv) = unsafe { (buffer::input(key, key_len)?, buffer::input(iv, iv_len)?) };
        *need(context)? = Some(Opener {
            key: options::key(key)?,
            iv: exactly(Reason::IvLength, iv)?,
        });
        Ok(())
    }

    fn update(
        context: Option<&mut Context>,
        out: *mut u8,
        out_len: Option<&mut usize>,
        room: usize,
        bag: *const u8,
        bag_len: usize,
    ) -> Status {
        let opener = need(context)?.take();
        let opener = opener.ok_or_else(|| Reason::Order.because("a key bag comes in one piece"))?;
        // SAFETY: each pointer comes with its length, and the bag is read before the output is
        // written.
        unsafe {
            let key = opener.open(buffer::input(bag, bag_len)?)?;
            buffer::deliver((out, out_len, room), bag_len, || Ok(key))
        }
    }

    fn finish(_context: Unused, _out: Unused, out_len: Option<&mut usize>, _room: usize) -> Status {
        *need(out_len)? = 0;
        Ok(())
    }
);
