//! Forgets what a call that was given up left on its thread for a later step.
//!
//! libcrypto does not say when a message or a connection is done with, but it then frees their
//! BIOs, and it frees none between a recipient and the content.

use crate::ffi::entry::entry;
use crate::ffi::error::check;
use crate::ffi::host::Unused;
use crate::ffi::{abi, sys};
use crate::ops::Result;
use crate::ops::exchange::failure;
use std::ffi::{c_int, c_long};
use std::ptr;

/// Asks to be told of every BIO that is freed.
pub fn register() -> Result<()> {
    let (class, none) = (abi::CRYPTO_EX_INDEX_BIO, ptr::null());
    // SAFETY: the callback has the type of CRYPTO_get_ex_new_index(3).
    let index = unsafe {
        sys::CRYPTO_get_ex_new_index(class, 0, ptr::null_mut(), none, none, bio_freed as _)
    };
    check("CRYPTO_get_ex_new_index", index + 1)
}

entry!(
    fn bio_freed(
        _bio: Unused,
        _value: Unused,
        _data: Unused,
        _index: c_int,
        _argl: c_long,
        _argp: Unused,
    ) {
        failure::forget();
        #[cfg(host_engine)]
        super::engine::set_detour(None);
        Ok(())
    }
);
