//! The key wrap of a key agreement recipient, as a legacy cipher with no name.
//!
//! It assumes that `cms_kek_cipher` derives a key as long as the recipient's cipher takes, gives it
//! to that cipher, and then passes the whole input twice: with no output, to learn the size, and
//! with one.

use super::method::Method;
use super::slot::Slot;
use super::sys::{self, CMS_RecipientInfo, EVP_CIPHER, EVP_CIPHER_CTX};
use crate::bridge::failed_recipient;
use crate::ffi::entry::{Count, Status, entry};
use crate::ffi::error::check;
use crate::ffi::kept::Kept;
use crate::ffi::{abi, buffer};
use crate::ops::exchange::Agreement;
use crate::ops::{Reason, Result, Secret};
use std::ffi::c_int;
use std::ptr;

struct Wrap {
    agreement: Agreement,
    encrypt: bool,
    kek: Secret,
}

impl Wrap {
    fn run(&self, input: &[u8]) -> Result<Secret> {
        if self.encrypt {
            self.agreement.wrap(&self.kek, input).map(Secret::new)
        } else {
            failed_recipient::note(self.agreement.unwrap(&self.kek, input))
        }
    }
}

fn method(kek_len: usize) -> Result<*const EVP_CIPHER> {
    static METHODS: [Kept<Method<EVP_CIPHER>>; 2] = [const { Kept::new() }; _];
    let flags =
        abi::EVP_CIPH_WRAP_MODE | abi::EVP_CIPH_CUSTOM_IV | abi::EVP_CIPH_FLAG_CUSTOM_CIPHER;
    // SAFETY: the method is new, and each callback has the type that its setter takes.
    let fill = |cipher| unsafe {
        sys::EVP_CIPHER_meth_set_flags(cipher, flags);
        sys::EVP_CIPHER_meth_set_impl_ctx_size(cipher, Slot::<Wrap>::SIZE);
        sys::EVP_CIPHER_meth_set_init(cipher, init as _);
        sys::EVP_CIPHER_meth_set_do_cipher(cipher, run as _);
        sys::EVP_CIPHER_meth_set_cleanup(cipher, cleanup as _);
    };
    let make = || Method::new(sys::EVP_CIPHER_meth_new(0, 16, kek_len as c_int), fill);
    Ok(METHODS[usize::from(kek_len > 32)].get_or_make(make)?.0)
}

/// Makes the recipient's cipher the wrap, which then lacks only its key.
///
/// # Safety
/// `recipient` is a valid key agreement recipient that nothing else is using.
pub unsafe fn start(
    recipient: *mut CMS_RecipientInfo,
    agreement: Agreement,
    encrypt: bool,
) -> Result<()> {
    let (method, none) = (method(agreement.kek_len())?, ptr::null());
    // SAFETY: the caller's promise. No ENGINE can claim a method that has no NID.
    unsafe {
        let ctx = sys::CMS_RecipientInfo_kari_get0_ctx(recipient);
        sys::EVP_CIPHER_CTX_reset(ctx);
        sys::EVP_CIPHER_CTX_set_flags(ctx, abi::EVP_CIPHER_CTX_FLAG_WRAP_ALLOW);
        let done = sys::EVP_CipherInit_ex(ctx, method, ptr::null_mut(), none, none, encrypt.into());
        check("EVP_CipherInit_ex", done)?;
        slot(ctx)?.set(Wrap {
            agreement,
            encrypt,
            kek: Secret::default(),
        });
    }
    Ok(())
}

/// # Safety
/// `ctx` is a context of one of these methods, and nothing else uses it for `'a`.
unsafe fn slot<'a>(ctx: *mut EVP_CIPHER_CTX) -> Result<&'a mut Slot<Wrap>> {
    // SAFETY: the caller's promise.
    unsafe { Slot::at(sys::EVP_CIPHER_CTX_get_cipher_data(ctx)) }
}

entry!(
    fn init(ctx: *mut EVP_CIPHER_CTX, key: *const u8, _iv: *const u8, _encrypt: c_int) -> Status {
        // SAFETY: the context is one of ours, and the key has the method's length.
        unsafe {
            let wrap = slot(ctx)?.get()?;
            wrap.kek = Secret::new(buffer::input(key, wrap.agreement.kek_len())?.to_vec());
        }
        Ok(())
    }

    fn run(ctx: *mut EVP_CIPHER_CTX, out: *mut u8, data: *const u8, len: usize) -> Count {
        if data.is_null() {
            return Err(Reason::Order.because("a key wrap takes its whole input in one update"));
        }
        // SAFETY: the context is one of ours, `data` has `len` bytes, and `out` is NULL or has the
        // room that the call without it asked for.
        unsafe {
            let output = slot(ctx)?.get()?.run(buffer::input(data, len)?)?;
            if !out.is_null() {
                buffer::copy_out(&output, out, output.len())?;
            }
            Ok(output.len())
        }
    }

    fn cleanup(ctx: *mut EVP_CIPHER_CTX) -> Status {
        // SAFETY: the context is one of ours, though it may have no data.
        unsafe { slot(ctx) }.map(Slot::clear).or(Ok(()))
    }
);
