//! The legacy name table, on a host that has no legacy methods to put in it.
//!
//! X.509, CMS and PBES2 look digests and ciphers up there by NID, and a fetched one has a NID only
//! if the table already holds something that has it (`set_legacy_nid`). So each name gets a
//! stand-in first, and then the object that is fetched while the stand-in is there.

use super::library;
use crate::ffi::error::{check, failed};
use crate::ffi::sys::{self, EVP_CIPHER, EVP_MD, OSSL_LIB_CTX};
use crate::ffi::{abi, asn1};
use crate::ops::catalogue::{CIPHERS, DIGESTS, Mode, Names};
use crate::ops::{Reason, Result};
use std::ffi::{c_char, c_int};
use std::ptr;
use std::sync::atomic::{AtomicI32, Ordering};

unsafe extern "C" {
    fn EVP_MD_fetch(
        ctx: *mut OSSL_LIB_CTX,
        name: *const c_char,
        query: *const c_char,
    ) -> *mut EVP_MD;
    fn EVP_MD_get_type(md: *const EVP_MD) -> c_int;
    fn EVP_add_digest(md: *const EVP_MD) -> c_int;
    fn EVP_CIPHER_get_nid(cipher: *const EVP_CIPHER) -> c_int;
    fn EVP_add_cipher(cipher: *const EVP_CIPHER) -> c_int;
    fn OBJ_NAME_add(name: *const c_char, table: c_int, object: *const c_char) -> c_int;
    fn OBJ_NAME_remove(name: *const c_char, table: c_int) -> c_int;
}

/// One of the table's two kinds of object.
struct Kind<T> {
    table: c_int,
    nid: unsafe extern "C" fn(*const T) -> c_int,
    fetch: unsafe extern "C" fn(*mut OSSL_LIB_CTX, *const c_char, *const c_char) -> *mut T,
    add: unsafe extern "C" fn(*const T) -> c_int,
}

/// A NID followed by zeros, which is how libcrypto's own entries say "fetch me by my NID". It is
/// more than twice the size of either kind, and static, since another thread may pick it up.
#[repr(C, align(16))]
struct StandIn([AtomicI32; 160]);

impl StandIn {
    const fn new() -> Self {
        Self([const { AtomicI32::new(0) }; 160])
    }
}

pub fn register() -> Result<()> {
    static FOR_DIGESTS: [StandIn; DIGESTS.len()] = [const { StandIn::new() }; _];
    static FOR_CIPHERS: [StandIn; CIPHERS.len()] = [const { StandIn::new() }; _];
    let digests = Kind {
        table: abi::OBJ_NAME_TYPE_MD_METH,
        nid: EVP_MD_get_type,
        fetch: EVP_MD_fetch,
        add: EVP_add_digest,
    };
    let ciphers = Kind {
        table: abi::OBJ_NAME_TYPE_CIPHER_METH,
        nid: EVP_CIPHER_get_nid,
        fetch: sys::EVP_CIPHER_fetch,
        add: EVP_add_cipher,
    };
    digests.name(DIGESTS.iter().map(|spec| spec.names), &FOR_DIGESTS)?;
    let named = CIPHERS.iter().filter(|spec| spec.mode != Mode::Mgm);
    ciphers.name(named.map(|spec| spec.names), &FOR_CIPHERS)
}

impl<T> Kind<T> {
    /// Names those of the algorithms that OpenSSL has a NID for.
    fn name(&self, all: impl Iterator<Item = Names>, stand_ins: &'static [StandIn]) -> Result<()> {
        let library = library::get()?.as_ptr();
        let nids: Vec<_> = all.filter_map(|names| asn1::nid(names.first())).collect();
        // The first fetch makes the objects of all the algorithms.
        let mut pairs = nids.iter().zip(stand_ins);
        let mut result = pairs.try_for_each(|(nid, stand_in)| self.stand_in(*nid, stand_in));
        for nid in nids {
            let name = sys::OBJ_nid2sn(nid);
            // SAFETY: the name is a C string. The object and its library context are never freed.
            unsafe {
                result = result.and_then(|()| {
                    let object = (self.fetch)(library, name, ptr::null());
                    if object.is_null() || (self.nid)(object) != nid {
                        return Err(failed("fetching an algorithm under its NID"));
                    }
                    check("OBJ_NAME_add", (self.add)(object))
                });
                if result.is_err() {
                    OBJ_NAME_remove(name, self.table);
                }
            }
        }
        result
    }

    fn stand_in(&self, nid: c_int, stand_in: &'static StandIn) -> Result<()> {
        stand_in.0[0].store(nid, Ordering::Relaxed);
        let object = ptr::from_ref(stand_in);
        // SAFETY: the getter reads one `int` inside the stand-in, and so confirms where the NID
        // lies before libcrypto is given it. The name and the stand-in are static.
        unsafe {
            if (self.nid)(object.cast()) != nid {
                return Err(Reason::Unsupported.because("this OpenSSL lays out its names anew"));
            }
            let added = OBJ_NAME_add(sys::OBJ_nid2sn(nid), self.table, object.cast());
            check("OBJ_NAME_add", added)
        }
    }
}
