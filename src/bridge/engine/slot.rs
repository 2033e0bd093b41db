//! A Rust value in the bytes that libcrypto keeps for a legacy cipher or digest.

use crate::ffi::entry::need;
use crate::ops::{Reason, Result};
use std::ffi::{c_int, c_void};
use std::ptr;

/// libcrypto zeroes these bytes, copies them with `memcpy`, and may clean up a copy before it has
/// told us of it. So the value counts only in the slot whose own address is `owner`.
#[repr(C)]
pub struct Slot<T> {
    owner: *const Self,
    value: *mut T,
}

impl<T> Slot<T> {
    pub const SIZE: c_int = size_of::<Self>() as c_int;

    /// # Safety
    /// `data` is NULL or the data of a context whose method keeps a `Slot<T>` there, and nothing
    /// else uses it for `'a`.
    pub unsafe fn at<'a>(data: *mut c_void) -> Result<&'a mut Self> {
        // SAFETY: the caller's promise; all zeros is an empty slot.
        need(unsafe { data.cast::<Self>().as_mut() })
    }

    /// Gives `to` its own copy of the value of `from`, which other threads may be copying too.
    ///
    /// # Safety
    /// As [`Self::at`], except that `from` is only read.
    pub unsafe fn copy(to: *mut c_void, from: *const c_void) -> Result<()>
    where
        T: Clone,
    {
        // SAFETY: the caller's promise; a slot that owns its value points to a live box.
        unsafe {
            let from = from.cast::<Self>().as_ref().filter(|from| from.is_filled());
            from.map_or(Ok(()), |from| {
                Self::at(to).map(|to| to.set((*from.value).clone()))
            })
        }
    }

    pub fn get(&mut self) -> Result<&mut T> {
        if !self.is_filled() {
            return Err(Reason::Order.because("the context is not initialised"));
        }
        // SAFETY: a slot that owns its value points to a live box.
        Ok(unsafe { &mut *self.value })
    }

    pub fn set(&mut self, value: T) {
        self.clear();
        self.value = Box::into_raw(Box::new(value));
        self.owner = ptr::from_ref(self);
    }

    pub fn clear(&mut self) {
        if self.is_filled() {
            // SAFETY: as in `get`; the slot is emptied below.
            drop(unsafe { Box::from_raw(self.value) });
        }
        self.owner = ptr::null();
    }

    fn is_filled(&self) -> bool {
        ptr::eq(self.owner, self)
    }
}
