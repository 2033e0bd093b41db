//! Makes the keys that the provider generates dual, where no ENGINE generates them.
//!
//! A key manager never sees the `EVP_PKEY`. So while a generation is open, the newest one that
//! `EVP_PKEY_generate` has made on the thread is kept alive, and is made dual once it is seen to
//! hold the very key that was generated.
//!
//! It assumes that `evp_keymgmt_util_assign_pkey` asks the key for its sizes as its last step, and
//! does not touch the key's data after that.

use super::sys::{self, EVP_PKEY};
use crate::bridge::callers;
use crate::ffi::asn1::Owned;
use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// A reference to the newest key of the thread that opened a generation.
#[derive(Default)]
pub struct Newest(Mutex<Option<Owned<EVP_PKEY>>>);

// SAFETY: any thread may give up a reference to a key, and the lock guards the pointer.
unsafe impl Send for Newest {}
// SAFETY: as above.
unsafe impl Sync for Newest {}

thread_local! {
    static OPEN: RefCell<Weak<Newest>> = const { RefCell::new(Weak::new()) };
    /// Apart from it, since every thread that makes a key reads this, and it needs no destructor.
    static MAY_BE_OPEN: Cell<bool> = const { Cell::new(false) };
}

/// Keeps this thread's newest key for as long as the result lives.
pub fn open() -> Arc<Newest> {
    let newest = current().unwrap_or_default();
    let kept = OPEN.try_with(|open| open.replace(Arc::downgrade(&newest)));
    MAY_BE_OPEN.set(kept.is_ok());
    newest
}

fn current() -> Option<Arc<Newest>> {
    OPEN.try_with(|open| open.borrow().upgrade()).ok()?
}

/// # Safety
/// `pkey` is valid.
pub unsafe fn created(pkey: *mut EVP_PKEY) {
    if !MAY_BE_OPEN.get() {
        return;
    }
    let Some(newest) = current() else {
        return MAY_BE_OPEN.set(false);
    };
    if !callers::include(callers::named![EVP_PKEY_generate]) {
        return;
    }
    // SAFETY: the caller's promise, and the new reference is ours to give up.
    unsafe {
        if sys::EVP_PKEY_up_ref(pkey) == 1 {
            newest.swap(Owned::new("EVP_PKEY_up_ref", pkey, sys::EVP_PKEY_free).ok());
        }
    }
}

impl Newest {
    /// Returns the key that was kept, which is so freed outside the lock.
    pub fn swap(&self, pkey: Option<Owned<EVP_PKEY>>) -> Option<Owned<EVP_PKEY>> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut kept, pkey)
    }
}
