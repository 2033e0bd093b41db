//! The bridge's own library context.
//!
//! Legacy callbacks are not told which context they work for, and any of the program's may be
//! freed while keys parsed elsewhere still live. This one holds the provider alone, is made when
//! first needed, and is never freed.

use crate::ffi::error::{check, failed};
use crate::ffi::host::{Init, Library};
use crate::ffi::kept::Kept;
use crate::ffi::sys::{self, OSSL_LIB_CTX};
use crate::ops::Result;
use std::ffi::{CStr, c_char, c_int};

unsafe extern "C" {
    safe fn OSSL_LIB_CTX_new() -> *mut OSSL_LIB_CTX;
    fn OSSL_PROVIDER_add_builtin(ctx: *mut OSSL_LIB_CTX, name: *const c_char, init: Init) -> c_int;
}

pub fn get() -> Result<Library> {
    static LIBRARY: Kept<Library> = Kept::new();
    LIBRARY.get_or_make(make).copied()
}

fn make() -> Result<Library> {
    let context = OSSL_LIB_CTX_new();
    check("OSSL_LIB_CTX_new", (!context.is_null()).into())?;
    // SAFETY: the context is valid for good.
    let library = unsafe { Library::new(context) };
    load(library, c"gostrs", super::setup::init()?)
}

/// Starts a provider in the context, for good.
pub fn load(library: Library, name: &CStr, init: Init) -> Result<Library> {
    let (context, name) = (library.as_ptr(), name.as_ptr());
    // SAFETY: the context is valid, and the name is a C string.
    unsafe {
        let added = OSSL_PROVIDER_add_builtin(context, name, init);
        check("OSSL_PROVIDER_add_builtin", added)?;
        if sys::OSSL_PROVIDER_load(context, name).is_null() {
            return Err(failed("OSSL_PROVIDER_load"));
        }
    }
    Ok(library)
}
