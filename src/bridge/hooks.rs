//! Hands each step that the provider or libcrypto tells of to the workaround that acts on it.

#[cfg(host_methods)]
use super::engine::{detour, dual};
use super::failed_recipient::{self, StandIn};
use super::password_recipient::DoublePass;
use super::pfx_key::KeyBag;
use super::{lost_mac, other_engine, tables};
use crate::ffi::entry::entry;
use crate::ffi::error::check;
use crate::ffi::hooks::{Hooks, Watch};
use crate::ffi::host::Unused;
use crate::ffi::{abi, sys};
use crate::ops::catalogue::KeyType;
use crate::ops::cipher::Cipher;
use crate::ops::{Error, Result};
use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::ptr;

/// The bridge, as the provider's operations see it.
pub struct Bridge;

impl Hooks for Bridge {
    fn in_use(&self, key: bool) {
        tables::on_use(key);
    }

    fn leaves(&self, kind: &KeyType) -> bool {
        other_engine::operates(kind)
    }

    #[cfg(host_methods)]
    fn decoded(&self, parameters: bool, pass: &mut dyn FnMut() -> Result<c_int>) -> Result<c_int> {
        dual::while_decoding(parameters, pass)
    }

    #[cfg(host_methods)]
    fn key_follows(&self, kind: Option<&'static KeyType>) {
        dual::expect(kind);
    }

    #[cfg(host_methods)]
    fn generating(&self) -> Option<crate::ffi::hooks::Placed> {
        Some(dual::generating())
    }

    fn unwrapped(&self, failure: Option<&Error>) {
        failed_recipient::set(failure);
    }

    fn watch(&self) -> Box<dyn Watch> {
        Box::<Workarounds>::default()
    }
}

#[derive(Clone, Default)]
struct Workarounds {
    stand_in: StandIn,
    double_pass: DoublePass,
    key_bag: KeyBag,
    has_parameters: bool,
}

impl Watch for Workarounds {
    fn copy(&self) -> Box<dyn Watch> {
        Box::new(self.clone())
    }

    fn before_init(&mut self, key: Option<&[u8]>, iv: Option<&[u8]>) -> Result<()> {
        if iv.is_some() {
            (self.double_pass, self.key_bag, self.has_parameters) = Default::default();
        }
        key.map_or(Ok(()), |key| self.stand_in.refuse(key))
    }

    fn took_parameters(&mut self, cipher: &Cipher) -> Result<()> {
        self.double_pass = DoublePass::after_parameters(cipher);
        self.key_bag = KeyBag::after_parameters(cipher);
        self.has_parameters = true;
        lost_mac::refuse_early(cipher)
    }

    fn made_key(&mut self, cipher: &Cipher, key: &[u8]) -> Result<()> {
        if self.has_parameters {
            lost_mac::refuse_reader(cipher)?;
        }
        self.stand_in = StandIn::made(cipher, key);
        self.key_bag = KeyBag::default();
        Ok(())
    }

    fn before_update(&mut self, input: &[u8]) -> Result<()> {
        self.double_pass.refuse(input)
    }

    fn after_update(&mut self, output: &mut [u8]) {
        self.double_pass.wrote(output);
        self.key_bag.shorten(output);
    }
}

thread_local! {
    /// Set while [`observe`] waits to be told of a BIO of its own.
    static PROBING: Cell<bool> = const { Cell::new(false) };
}

unsafe extern "C" {
    safe fn BIO_s_null() -> *const openssl_sys::BIO_METHOD;
}

/// Asks to be told of objects that come and go, unless that was done before. libcrypto keeps such
/// wishes in the thread's default library context, and tells of what happens while that is so.
pub fn observe() -> Result<()> {
    PROBING.set(true);
    // SAFETY: the BIO is NULL or new.
    unsafe { openssl_sys::BIO_free_all(openssl_sys::BIO_new(BIO_s_null())) };
    if !PROBING.replace(false) {
        return Ok(());
    }
    let (class, none) = (abi::CRYPTO_EX_INDEX_BIO, ptr::null());
    // SAFETY: the callback has the type of CRYPTO_get_ex_new_index(3).
    let index = unsafe {
        sys::CRYPTO_get_ex_new_index(class, 0, ptr::null_mut(), none, none, bio_freed as _)
    };
    check("CRYPTO_get_ex_new_index", index + 1)?;
    #[cfg(host_methods)]
    dual::observe()?;
    Ok(())
}

entry!(
    /// libcrypto does not say when a message or a connection is done with, but it then frees their
    /// BIOs, and it frees none between a recipient and the content. So this is when to forget what
    /// a call that was given up has left for a later step.
    fn bio_freed(
        _bio: Unused,
        _value: Unused,
        _data: Unused,
        _index: c_int,
        _argl: c_long,
        _argp: Unused,
    ) {
        PROBING.set(false);
        failed_recipient::forget();
        #[cfg(host_methods)]
        detour::set(None);
        Ok(())
    }
);
