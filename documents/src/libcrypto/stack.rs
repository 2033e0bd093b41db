//! libcrypto's stacks, for the types that the `openssl` crate does not wrap.

use gostrs::ffi::asn1::Owned;
use openssl_sys as ossl;
use std::ffi::c_void;

/// The elements of a stack, which stays their owner.
///
/// # Safety
/// It is NULL or a stack of `T`.
pub unsafe fn elements<T>(stack: *const c_void) -> Vec<*mut T> {
    // SAFETY: the caller's promise, and each index is less than the length.
    unsafe {
        (0..ossl::OPENSSL_sk_num(stack.cast()))
            .map(|index| ossl::OPENSSL_sk_value(stack.cast(), index).cast())
            .collect()
    }
}

/// Takes the elements of a stack, and frees it.
///
/// # Safety
/// It is NULL or a stack of `T` that, with them, is the caller's to free, and `free` frees a `T`.
pub unsafe fn take_elements<T>(
    stack: *mut c_void,
    free: unsafe extern "C" fn(*mut T),
) -> Vec<Owned<T>> {
    // SAFETY: the caller's promise.
    unsafe {
        let owned = (elements(stack).into_iter())
            .flat_map(|element| Owned::new("", element, free))
            .collect();
        ossl::OPENSSL_sk_free(stack.cast());
        owned
    }
}
