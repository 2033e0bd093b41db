//! Starts the provider, which is built in.

use crate::error::{Error, Result};
use gostrs::ffi::sys;
use openssl::error::ErrorStack;
use openssl::provider::Provider;
use std::ptr;
use std::sync::OnceLock;

/// Makes GOST keys and digests known to libcrypto's default context, once for the process.
pub fn start() -> Result<()> {
    static STARTED: OnceLock<Result<()>> = OnceLock::new();
    STARTED.get_or_init(load).clone()
}

fn load() -> Result<()> {
    unsafe extern "C" {
        fn OSSL_PROVIDER_add_builtin(
            context: *mut u8,
            name: *const std::ffi::c_char,
            init: *const (),
        ) -> i32;
    }
    // SAFETY: NULL is the default context, the name is a C string, and the function is an
    // `OSSL_provider_init_fn`.
    unsafe {
        if sys::OSSL_PROVIDER_available(ptr::null_mut(), c"gostrs".as_ptr()) == 1 {
            return Ok(());
        }
        let init = gostrs::provider::provider_init as *const ();
        if OSSL_PROVIDER_add_builtin(ptr::null_mut(), c"gostrs".as_ptr(), init) != 1 {
            return Err(Error::from(ErrorStack::get()));
        }
    }
    std::mem::forget(Provider::try_load(None, "gostrs", true)?);
    Ok(())
}
