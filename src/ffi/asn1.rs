//! libcrypto's objects: owning them, and turning them into DER and back.

use super::entry::Text;
use super::error::{failed, quietly};
use super::{buffer, sys};
use crate::ops::{Result, Secret};
use std::ffi::{CString, c_int, c_long};
use std::ptr::{self, NonNull};

/// An object of libcrypto that is freed on drop.
pub struct Owned<T>(NonNull<T>, unsafe extern "C" fn(*mut T));

impl<T> Owned<T> {
    /// Takes the result of `maker`, which failed if that is NULL.
    ///
    /// # Safety
    /// The object is the caller's to free, and `free` is its type's function for that.
    pub unsafe fn new(
        maker: &str,
        object: *mut T,
        free: unsafe extern "C" fn(*mut T),
    ) -> Result<Self> {
        NonNull::new(object)
            .map(|object| Self(object, free))
            .ok_or_else(|| failed(maker))
    }

    /// Parses DER.
    ///
    /// # Safety
    /// `d2i` and `free` are the functions of one type.
    pub unsafe fn parse(
        der: &[u8],
        d2i: sys::D2i<T>,
        free: unsafe extern "C" fn(*mut T),
    ) -> Result<Self> {
        let (mut start, len) = (der.as_ptr(), c_long::from(buffer::int(der.len())?));
        // SAFETY: the pointer and length are a slice's, and the result is a new object.
        unsafe { Self::new("d2i", d2i(ptr::null_mut(), &mut start, len), free) }
    }

    /// The object, which stays owned.
    pub fn as_ptr(&self) -> *mut T {
        self.0.as_ptr()
    }

    /// The object, for another owner.
    pub fn release(self) -> *mut T {
        std::mem::ManuallyDrop::new(self).as_ptr()
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: see `new`.
        unsafe { self.1(self.as_ptr()) }
    }
}

/// An object's DER.
///
/// # Safety
/// `object` is NULL or of the type of `i2d`.
pub unsafe fn to_der<T>(object: *const T, i2d: sys::I2d<T>) -> Result<Secret> {
    let mut der = ptr::null_mut();
    // SAFETY: the caller's promise; given NULL, `i2d` allocates a buffer and returns its length.
    unsafe {
        let len = if object.is_null() {
            0
        } else {
            i2d(object, &mut der)
        };
        take_bytes("i2d", der, len)
    }
}

/// Copies a buffer that `maker` allocated, then wipes and frees it.
///
/// # Safety
/// `bytes` is NULL or an allocation of OpenSSL's of `len` bytes that is the caller's to free.
pub unsafe fn take_bytes(maker: &str, bytes: *mut u8, len: c_int) -> Result<Secret> {
    let len = usize::try_from(len)
        .ok()
        .filter(|_| !bytes.is_null())
        .ok_or_else(|| failed(maker))?;
    // SAFETY: the caller's promise.
    unsafe {
        let copy = Secret::new(buffer::input(bytes, len)?.to_vec());
        sys::CRYPTO_clear_free(bytes.cast(), len, ptr::null(), 0);
        Ok(copy)
    }
}

/// The NID of a name or dotted OID, if OpenSSL knows it.
pub fn nid(name: &str) -> Option<c_int> {
    let name = CString::new(name).ok()?;
    // SAFETY: the name is a C string.
    Some(quietly(|| unsafe { sys::OBJ_txt2nid(name.as_ptr()) })).filter(|nid| *nid != 0)
}

/// The short name of a NID.
pub fn short_name(nid: c_int) -> Option<String> {
    let name = quietly(|| sys::OBJ_nid2sn(nid));
    // SAFETY: the name is NULL or a C string that lives as long as OpenSSL does.
    unsafe { Text::new(name) }.get().ok()?.map(str::to_owned)
}
