//! How keys pass between the provider and the bridge, which do not import each other and meet
//! only through libcrypto. A key is left here, on this thread, for the length of one call, so no
//! pointer travels in a parameter where another module could supply or misread it.

use crate::ops::Result;
use crate::ops::catalogue::KeyType;
use crate::ops::key::Key;
use std::cell::Cell;
use std::ffi::CStr;
use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

/// In an import: take the key that was left. In a query: leave the key.
pub const PARAM: &CStr = c"gostrs-handoff";

/// The property of the key managers whose keys the bridge operates.
pub const BRIDGED: &CStr = c"provider=gostrs,gostrs.bridge=yes";

thread_local! {
    // Empty between calls, so it needs no destructor and works while a thread is ending.
    static KEY: Cell<ManuallyDrop<Option<Arc<Key>>>> = const { Cell::new(ManuallyDrop::new(None)) };
    static EXPECTED: Cell<Option<&'static KeyType>> = const { Cell::new(None) };
}

/// Leaves a key, or none, and returns what was there.
pub fn swap_key(key: Option<Arc<Key>>) -> Option<Arc<Key>> {
    ManuallyDrop::into_inner(KEY.replace(ManuallyDrop::new(key)))
}

/// Says which type of key, if any, libcrypto's very next `EVP_PKEY_new` on this thread is for,
/// and returns what was said before.
pub fn swap_expected(kind: Option<&'static KeyType>) -> Option<&'static KeyType> {
    EXPECTED.replace(kind)
}

/// Set by the bridge. See [`make_template`].
pub static MAKE_TEMPLATE: OnceLock<unsafe fn() -> Result<()>> = OnceLock::new();

/// Has the bridge move the key that was last expected to the key manager that it does not operate.
/// A decoder cannot choose that one, and only its keys can be the template of a new key.
///
/// # Safety
/// That key is alive, and no other thread has it.
pub unsafe fn make_template() -> Result<()> {
    // SAFETY: the caller's promise.
    MAKE_TEMPLATE.get().map_or(Ok(()), |make| unsafe { make() })
}

/// Whether an ENGINE other than the bridge's, such as gost-engine, operates this type of key.
/// It would be handed our keys, and could not read them.
#[cfg(host_engine)]
pub fn has_other_engine(kind: &KeyType) -> bool {
    use openssl_sys::ENGINE;
    use std::ffi::{c_char, c_int};
    unsafe extern "C" {
        safe fn ENGINE_get_pkey_meth_engine(nid: c_int) -> *mut ENGINE;
        fn ENGINE_get_id(engine: *const ENGINE) -> *const c_char;
        fn ENGINE_finish(engine: *mut ENGINE) -> c_int;
    }
    let engine = ENGINE_get_pkey_meth_engine(super::asn1::nid(kind.names.first()).unwrap_or(0));
    // SAFETY: the ENGINE is a functional reference, which is given back; a registered one has an ID.
    !engine.is_null()
        && unsafe {
            let other = CStr::from_ptr(ENGINE_get_id(engine)) != ENGINE_ID;
            ENGINE_finish(engine);
            other
        }
}

/// This host has no ENGINEs.
#[cfg(not(host_engine))]
pub fn has_other_engine(_: &KeyType) -> bool {
    false
}

/// The ID of the bridge's ENGINE.
#[cfg(host_engine)]
pub const ENGINE_ID: &CStr = c"gostrs";
