//! Hands the legacy methods out. An ENGINE is the only source of ciphers and digests that libcrypto
//! and libssl prefer to a provider.

use super::method::{ASN1_METHODS, CIPHERS, CLAIMED, DIGESTS, KEY_METHODS, Tables};
use super::sys::{self, Address};
use super::{detour, nid};
use crate::bridge::fips;
use crate::bridge::other_engine::{self, Engine};
use crate::ffi::buffer;
use crate::ffi::entry::{entry, need};
use crate::ffi::error::check;
use crate::ffi::host::Unused;
use crate::ops::Result;
use crate::ops::catalogue::MACS;
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

static HIDES_SUITES: AtomicBool = AtomicBool::new(false);

/// Adds the ASN.1 methods to libcrypto's own table.
pub fn without_engine(tables: Tables) -> Result<()> {
    static HELD: OnceLock<Tables> = OnceLock::new();
    for method in &HELD.get_or_init(|| tables)[ASN1_METHODS].methods {
        // SAFETY: the method is a complete one of this kind, and never freed.
        check("EVP_PKEY_asn1_add0", unsafe {
            sys::EVP_PKEY_asn1_add0(method.0)
        })?;
    }
    Ok(())
}

/// Registers an ENGINE for the NIDs in the tables.
pub fn by_engine(tables: Tables) -> Result<()> {
    // Held for good: freeing an ENGINE frees its methods, which keys may still point to.
    // Without `used`, the compiler drops what is never read, and leak checkers then report it.
    #[used]
    static ENGINE: AtomicPtr<Engine> = AtomicPtr::new(ptr::null_mut());
    let engines = need(other_engine::functions())?;
    let selectors: [Address; 4] = [
        select::<CIPHERS> as _,
        select::<DIGESTS> as _,
        select::<KEY_METHODS> as _,
        select::<ASN1_METHODS> as _,
    ];
    // SAFETY: the ENGINE is new, the strings are static, and `select` has the callbacks' type.
    unsafe {
        let engine = (engines.new)();
        check("ENGINE_new", (!engine.is_null()).into())?;
        ENGINE.store(engine, Ordering::Relaxed);
        CLAIMED.get_or_init(|| tables);
        (engines.set_id)(engine, other_engine::ID.as_ptr());
        (engines.set_name)(engine, c"The bridge of the gostrs provider".as_ptr());
        for (set, select) in engines.set_selectors.iter().zip(selectors) {
            set(engine, select);
        }
        let done = (engines.register_complete)(engine);
        check("ENGINE_register_complete", done)
    }
}

/// Under `fips=yes`, keeps libssl from offering suites whose every step would be refused. It lists
/// none without the ASN.1 methods of the MAC keys, which it seeks under a lock that rules out
/// asking for the policy then.
pub fn follow_policy() -> Result<()> {
    HIDES_SUITES.store(fips::check().is_err(), Ordering::Relaxed);
    Ok(())
}

fn is_withheld(wanted: c_int) -> bool {
    let is_mac = || MACS.iter().any(|spec| nid(spec.names) == wanted);
    detour::take(wanted) || HIDES_SUITES.load(Ordering::Relaxed) && is_mac()
}

entry!(
    /// Lists a table's NIDs, or gives the method for one.
    fn select<const TABLE: usize>(
        _engine: Unused,
        method: Option<&mut *const c_void>,
        nids: Option<&mut *const c_int>,
        nid: c_int,
    ) -> c_int {
        let table = &need(CLAIMED.get())?[TABLE];
        let Some(method) = method else {
            nids.into_iter()
                .for_each(|nids| *nids = table.nids.as_ptr());
            return buffer::int(table.nids.len());
        };
        let position = table.nids.iter().position(|own| *own == nid);
        let found = position.filter(|_| TABLE != ASN1_METHODS || !is_withheld(nid));
        *method = found.map_or(ptr::null(), |position| table.methods[position].0);
        Ok(position.is_some().into())
    }
);
