//! The `legacy` provider. Windows encrypts a PFX's certificates with RC2, which only that has.

use gostrs::ffi::error::quietly;
use openssl::provider::Provider;
use std::ffi::{CStr, c_char, c_int};
use std::sync::{Mutex, PoisonError};

const OPENSSL_INFO_MODULES_DIR: c_int = 1003;

unsafe extern "C" {
    safe fn OPENSSL_info(what: c_int) -> *const c_char;
}

/// Runs `attempt`, and if that fails, runs it again with `legacy` loaded. The provider is unloaded
/// afterwards, so that the program does not gain weak ciphers by reading a file.
pub fn retry_with_legacy<T>(attempt: impl Fn() -> Option<T>) -> Option<T> {
    static LOADING: Mutex<()> = Mutex::new(());
    quietly(&attempt).or_else(|| {
        let _only_thread = LOADING.lock().unwrap_or_else(PoisonError::into_inner);
        let load = |name: &str| Provider::try_load(None, name, true).ok();
        let _legacy = load("legacy").or_else(|| load(&own_path()?));
        attempt()
    })
}

/// The provider lies in OpenSSL's own folder even when `OPENSSL_MODULES` names another.
fn own_path() -> Option<String> {
    // SAFETY: the result is NULL or a static C string.
    let folder = unsafe { CStr::from_ptr(OPENSSL_info(OPENSSL_INFO_MODULES_DIR).as_ref()?) };
    Some(format!("{}/legacy.so", folder.to_str().ok()?))
}
