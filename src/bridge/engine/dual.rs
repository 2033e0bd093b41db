//! Dual keys: provider keys that also have a legacy ASN.1 method.
//!
//! CMS and PKCS#7 ask a key's ASN.1 method for their algorithm identifiers, and libcrypto gives a
//! provider's key none.
//!
//! It assumes that `pkey_set_type` leaves in place a method that the `EVP_PKEY` had while it was
//! empty. So a key is given its type first, and its provider's data second.

use super::method::has_engine;
use super::sys::{self, CRYPTO_EX_DATA, EVP_PKEY};
use super::{detour, generated, nid};
use crate::bridge::library;
use crate::ffi::asn1::Owned;
use crate::ffi::entry::{Status, entry};
use crate::ffi::error::check;
use crate::ffi::hooks::Placed;
use crate::ffi::host::Unused;
use crate::ffi::{abi, handoff};
use crate::ops::catalogue::KeyType;
use crate::ops::key::Key;
use crate::ops::{Reason, Result};
use std::cell::Cell;
use std::ffi::{CString, c_int, c_long};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

/// The highest of our `ex_data` indexes. Each belongs to one library context, and is someone else's
/// in another, so nothing is ever stored under one.
static LAST_INDEX: AtomicI32 = AtomicI32::new(0);

thread_local! {
    /// This thread's last new key and its `ex_data`. Never read unless known to be alive.
    static NEWEST: Cell<(*mut EVP_PKEY, *mut CRYPTO_EX_DATA)> = const { Cell::new((ptr::null_mut(), ptr::null_mut())) };
    /// The type of this thread's next new key.
    static EXPECTED: Cell<Option<&'static KeyType>> = const { Cell::new(None) };
    /// While a decoder passes on parameters: NULL, then a reference to the key that took them.
    static TEMPLATE: Cell<Option<*mut EVP_PKEY>> = const { Cell::new(None) };
}

/// Asks to be told of every new `EVP_PKEY`: the only sight of one that a decoder's key goes into.
pub fn observe() -> Result<()> {
    let (class, none) = (abi::CRYPTO_EX_INDEX_EVP_PKEY, ptr::null());
    // SAFETY: the callbacks have the types of CRYPTO_get_ex_new_index(3).
    let index = unsafe {
        sys::CRYPTO_get_ex_new_index(class, 0, ptr::null_mut(), created as _, copied as _, none)
    };
    LAST_INDEX.fetch_max(index, Ordering::Relaxed);
    check("CRYPTO_get_ex_new_index", index + 1)
}

/// Makes this thread's next new `EVP_PKEY` a dual key of this type, or calls that off.
pub fn expect(kind: Option<&'static KeyType>) {
    EXPECTED.set(kind);
}

/// Runs a decoder's callback, which may itself read keys. Parameters are then moved to the key
/// manager that the ENGINE does not operate: a decoder cannot choose that one, and only its keys
/// can be the template of a new key.
pub fn while_decoding(parameters: bool, pass: &mut dyn FnMut() -> Result<c_int>) -> Result<c_int> {
    let outer = TEMPLATE.replace((parameters && has_engine()).then(ptr::null_mut));
    let result = pass();
    expect(None);
    if let Some(pkey) = TEMPLATE.replace(outer).filter(|pkey| !pkey.is_null()) {
        // SAFETY: the reference is ours, and the decoder's caller has not yet been given the key.
        unsafe {
            let pkey = Owned::new("EVP_PKEY_new", pkey, sys::EVP_PKEY_free)?;
            key(pkey.as_ptr()).map_or(Ok(()), |key| assign(pkey.as_ptr(), key))?;
        }
    }
    result
}

/// Opens a generation, and returns what makes each of its keys dual.
pub fn generating() -> Placed {
    let newest = generated::open();
    Arc::new(move |made: &Arc<Key>| {
        let Some(pkey) = newest.swap(None) else {
            return Ok(());
        };
        let pkey = pkey.as_ptr();
        // SAFETY: the key is alive. If it holds `made`, `EVP_PKEY_generate` has not yet returned it.
        unsafe {
            let ours = sys::EVP_PKEY_get_id(pkey) == nid(made.kind().names);
            if ours && key(pkey).is_ok_and(|held| Arc::ptr_eq(&held, made)) {
                assign(pkey, made.clone())?;
            }
        }
        Ok(())
    })
}

/// The key inside an `EVP_PKEY` of any instance of this provider.
///
/// # Safety
/// `pkey` is NULL or valid.
pub unsafe fn key(pkey: *const EVP_PKEY) -> Result<Arc<Key>> {
    // SAFETY: the caller's promise, and the requests are a valid array.
    let key = handoff::ask(|requests| unsafe {
        if !pkey.is_null() && !sys::EVP_PKEY_get0_provider(pkey).is_null() {
            sys::EVP_PKEY_get_params(pkey, requests);
        }
    });
    key.ok_or_else(|| Reason::MissingKey.because("no GOST key was given"))
}

/// Makes `pkey` a dual key that holds `key`. Without the ENGINE, it is a key of ours already.
///
/// # Safety
/// `pkey` is valid, and no other thread has it.
pub unsafe fn assign(mut pkey: *mut EVP_PKEY, key: Arc<Key>) -> Result<()> {
    // Parameters alone serve only as a template, which a legacy method may not be given.
    let template = key.public_le_bytes().is_err() && key.check_undamaged().is_ok();
    let properties = if template {
        ptr::null()
    } else {
        handoff::BRIDGED.as_ptr()
    };
    // Under an object's name, libcrypto would hand the context back to the ENGINE.
    let name = CString::new(key.kind().names_oid_first.first()).unwrap_or_default();
    // SAFETY: the caller's promise; the strings are C strings, and the parameters a valid array.
    unsafe {
        let ctx = if has_engine() {
            sys::EVP_PKEY_CTX_new_from_name(library::get()?.as_ptr(), name.as_ptr(), properties)
        } else {
            sys::EVP_PKEY_CTX_new_from_pkey(ptr::null_mut(), pkey, ptr::null())
        };
        let ctx = Owned::new("EVP_PKEY_CTX_new", ctx, sys::EVP_PKEY_CTX_free)?;
        let (ctx, all) = (ctx.as_ptr(), abi::OSSL_KEYMGMT_SELECT_ALL);
        check("EVP_PKEY_fromdata_init", sys::EVP_PKEY_fromdata_init(ctx))?;
        give_type(pkey, key.kind())?;
        let done = handoff::give(key, |params| {
            sys::EVP_PKEY_fromdata(ctx, &mut pkey, all, params)
        });
        check("EVP_PKEY_fromdata", done)
    }
}

/// Empties `pkey` and gives it the ASN.1 method.
///
/// # Safety
/// As [`assign`].
unsafe fn give_type(pkey: *mut EVP_PKEY, kind: &KeyType) -> Result<()> {
    let index = LAST_INDEX.load(Ordering::Relaxed);
    // SAFETY: the caller's promise.
    unsafe {
        let done = sys::EVP_PKEY_set_type(pkey, nid(kind.names));
        check("EVP_PKEY_set_type", done)?;
        // Changes nothing, but [`copied`] is called only for a key that has room for the index.
        let room = sys::EVP_PKEY_set_ex_data(pkey, index, sys::EVP_PKEY_get_ex_data(pkey, index));
        check("EVP_PKEY_set_ex_data", room)
    }
}

entry!(
    fn created(
        pkey: *mut EVP_PKEY,
        _value: Unused,
        data: *mut CRYPTO_EX_DATA,
        _index: c_int,
        _argl: c_long,
        _argp: Unused,
    ) {
        NEWEST.set((pkey, data));
        // CMS takes a detour before it makes any key, so one that is still set was given up.
        detour::set(None);
        let Some(kind) = EXPECTED.take() else {
            // SAFETY: the key is complete.
            unsafe { generated::created(pkey) };
            return Ok(());
        };
        // SAFETY: the key is complete, and `EVP_PKEY_new` has not yet returned it.
        unsafe {
            if TEMPLATE.get() == Some(ptr::null_mut()) && sys::EVP_PKEY_up_ref(pkey) == 1 {
                TEMPLATE.set(Some(pkey));
            }
            give_type(pkey, kind)
        }
    }

    /// The last step of `EVP_PKEY_dup`, whose copy is a plain provider key so far.
    fn copied(
        to: *mut CRYPTO_EX_DATA,
        _from: Unused,
        _value: Unused,
        _index: c_int,
        _argl: c_long,
        _argp: Unused,
    ) -> Status {
        let (pkey, data) = NEWEST.get();
        if data != to {
            return Ok(());
        }
        // SAFETY: `to` is alive and lies inside `pkey`, which `EVP_PKEY_dup` has not yet returned.
        unsafe {
            match key(pkey) {
                Ok(key) if sys::EVP_PKEY_get_id(pkey) == nid(key.kind().names) => assign(pkey, key),
                _ => Ok(()),
            }
        }
    }
);
