//! Dual keys: provider keys that also have a legacy ASN.1 method.
//!
//! CMS and PKCS#7 ask a key's ASN.1 method for their algorithm identifiers, and libcrypto gives a
//! provider's key none. But it leaves in place a method that the `EVP_PKEY` had while it was
//! empty. So a key is given its type first, and its provider's data second.

use super::nid;
use super::sys::{self, CRYPTO_EX_DATA, EVP_PKEY};
use crate::bridge::library;
use crate::ffi::asn1::Owned;
use crate::ffi::entry::{Status, entry};
use crate::ffi::error::check;
use crate::ffi::host::Unused;
use crate::ffi::params::List;
use crate::ffi::{abi, handoff};
use crate::ops::catalogue::KeyType;
use crate::ops::key::Key;
use crate::ops::{Reason, Result};
use std::cell::Cell;
use std::ffi::{CString, c_int, c_long, c_void};
use std::ptr;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};

/// The index of the `ex_data` that marks a key as dual, so that its copies are made dual too.
static MARK: AtomicI32 = AtomicI32::new(-1);

thread_local! {
    /// This thread's last new key and its `ex_data`. Never read unless known to be alive.
    static NEWEST: Cell<(*mut EVP_PKEY, *mut CRYPTO_EX_DATA)> = const { Cell::new((ptr::null_mut(), ptr::null_mut())) };
    /// This thread's last new key that was expected. Likewise.
    static EXPECTED: Cell<*mut EVP_PKEY> = const { Cell::new(ptr::null_mut()) };
    static DETOUR: Cell<Option<c_int>> = const { Cell::new(None) };
}

/// Asks to be told of every new `EVP_PKEY`: the only sight of one that a decoder's key goes into.
pub fn register() -> Result<()> {
    let (class, none) = (abi::CRYPTO_EX_INDEX_EVP_PKEY, ptr::null());
    // SAFETY: the callbacks have the types of CRYPTO_get_ex_new_index(3).
    let index = unsafe {
        sys::CRYPTO_get_ex_new_index(class, 0, ptr::null_mut(), created as _, copied as _, none)
    };
    MARK.store(index, Ordering::Relaxed);
    handoff::MAKE_TEMPLATE.get_or_init(|| make_template);
    check("CRYPTO_get_ex_new_index", index + 1)
}

/// The key inside an `EVP_PKEY` of any instance of this provider.
///
/// # Safety
/// `pkey` is NULL or valid.
pub unsafe fn key(pkey: *const EVP_PKEY) -> Result<Arc<Key>> {
    // A program may have asked for the parameter itself.
    handoff::swap_key(None);
    // SAFETY: the caller's promise, and the list is a valid array.
    unsafe {
        if !pkey.is_null() && !sys::EVP_PKEY_get0_provider(pkey).is_null() {
            sys::EVP_PKEY_get_params(pkey, List::default().bytes(handoff::PARAM, &[]).requests());
        }
    }
    handoff::swap_key(None).ok_or_else(|| Reason::MissingKey.because("no GOST key was given"))
}

/// Makes `pkey` a dual key that holds `key`.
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
    let (library, params) = (library::get()?, List::default().bytes(handoff::PARAM, &[]));
    // SAFETY: the caller's promise; the strings are C strings, and the list a valid array.
    unsafe {
        let ctx = sys::EVP_PKEY_CTX_new_from_name(library.as_ptr(), name.as_ptr(), properties);
        let ctx = Owned::new("EVP_PKEY_CTX_new_from_name", ctx, sys::EVP_PKEY_CTX_free)?;
        check(
            "EVP_PKEY_fromdata_init",
            sys::EVP_PKEY_fromdata_init(ctx.as_ptr()),
        )?;
        give_type(pkey, key.kind())?;
        handoff::swap_key(Some(key));
        let done = sys::EVP_PKEY_fromdata(
            ctx.as_ptr(),
            &mut pkey,
            abi::OSSL_KEYMGMT_SELECT_ALL,
            params.params(),
        );
        handoff::swap_key(None);
        check("EVP_PKEY_fromdata", done)
    }
}

/// # Safety
/// As [`handoff::make_template`].
unsafe fn make_template() -> Result<()> {
    // SAFETY: the caller's promise.
    unsafe { assign(EXPECTED.get(), key(EXPECTED.get())?) }
}

/// Empties `pkey` and gives it the ASN.1 method and the mark.
///
/// # Safety
/// As [`assign`].
unsafe fn give_type(pkey: *mut EVP_PKEY, kind: &KeyType) -> Result<()> {
    // SAFETY: the caller's promise. The mark is never dereferenced.
    unsafe {
        check(
            "EVP_PKEY_set_type",
            sys::EVP_PKEY_set_type(pkey, nid(kind.names)),
        )?;
        let mark = ptr::dangling_mut();
        check(
            "EVP_PKEY_set_ex_data",
            sys::EVP_PKEY_set_ex_data(pkey, MARK.load(Ordering::Relaxed), mark),
        )
    }
}

/// Sends this thread's next context for this type of key to the provider, or calls that off.
///
/// CMS makes the ephemeral key of a key agreement with the recipient's key as the template, which
/// `EVP_PKEY_generate` refuses a legacy method if that is a provider's key. `int_ctx_new` takes
/// the provider when it finds no ASN.1 method for the type, so the method is withheld once.
pub fn set_detour(kind: Option<&KeyType>) {
    DETOUR.set(kind.map(|kind| nid(kind.names)));
}

/// Whether to withhold the ASN.1 method of `nid` this time.
#[cfg(host_engine)]
pub fn take_detour(nid: c_int) -> bool {
    DETOUR.get() == Some(nid) && DETOUR.take().is_some()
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
        set_detour(None);
        let Some(kind) = handoff::swap_expected(None) else {
            return Ok(());
        };
        EXPECTED.set(pkey);
        // SAFETY: the key is complete, and `EVP_PKEY_new` has not yet returned it.
        unsafe { give_type(pkey, kind) }
    }

    /// The last step of `EVP_PKEY_dup`, whose copy is a plain provider key so far.
    fn copied(
        to: *mut CRYPTO_EX_DATA,
        _from: Unused,
        mark: Option<&*mut c_void>,
        _index: c_int,
        _argl: c_long,
        _argp: Unused,
    ) -> Status {
        let (pkey, data) = NEWEST.get();
        if data != to || mark.is_none_or(|mark| mark.is_null()) {
            return Ok(());
        }
        // SAFETY: `to` is alive and lies inside `pkey`, which `EVP_PKEY_dup` has not yet returned.
        // A key that was marked may since have been given something else.
        unsafe { key(pkey).map_or(Ok(()), |key| assign(pkey, key)) }
    }
);
