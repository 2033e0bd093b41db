//! Hands the legacy methods out through an ENGINE, the only source of ciphers and digests that
//! libcrypto and libssl prefer to a provider.

use super::sys::{Address, ENGINE};
use super::{ASN1_METHODS, CIPHERS, DIGESTS, KEY_METHODS, Tables, dual};
use crate::ffi::entry::entry;
use crate::ffi::error::check;
use crate::ffi::host::Unused;
use crate::ffi::{buffer, handoff};
use crate::ops::Result;
use std::ffi::{c_char, c_int, c_void};
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

pub use handoff::has_other_engine as is_taken;

unsafe extern "C" {
    safe fn ENGINE_new() -> *mut ENGINE;
    fn ENGINE_set_id(engine: *mut ENGINE, id: *const c_char) -> c_int;
    fn ENGINE_set_name(engine: *mut ENGINE, name: *const c_char) -> c_int;
    fn ENGINE_set_ciphers(engine: *mut ENGINE, select: Address) -> c_int;
    fn ENGINE_set_digests(engine: *mut ENGINE, select: Address) -> c_int;
    fn ENGINE_set_pkey_meths(engine: *mut ENGINE, select: Address) -> c_int;
    fn ENGINE_set_pkey_asn1_meths(engine: *mut ENGINE, select: Address) -> c_int;
    fn ENGINE_register_complete(engine: *mut ENGINE) -> c_int;
}

static TABLES: OnceLock<Tables> = OnceLock::new();

/// Registers the ENGINE for the NIDs in the tables.
pub fn all(tables: Tables) -> Result<()> {
    // Held for good: freeing an ENGINE frees its methods, which keys may still point to.
    // Without `used`, the compiler drops what is never read, and leak checkers then report it.
    #[used]
    static ENGINE: AtomicPtr<ENGINE> = AtomicPtr::new(ptr::null_mut());
    TABLES.get_or_init(|| tables);
    let engine = ENGINE_new();
    check("ENGINE_new", (!engine.is_null()).into())?;
    ENGINE.store(engine, Ordering::Relaxed);
    // SAFETY: the ENGINE is new, the strings are static, and `select` has the callbacks' type.
    unsafe {
        ENGINE_set_id(engine, handoff::ENGINE_ID.as_ptr());
        ENGINE_set_name(engine, c"The bridge of the gostrs provider".as_ptr());
        ENGINE_set_ciphers(engine, select::<CIPHERS> as _);
        ENGINE_set_digests(engine, select::<DIGESTS> as _);
        ENGINE_set_pkey_meths(engine, select::<KEY_METHODS> as _);
        ENGINE_set_pkey_asn1_meths(engine, select::<ASN1_METHODS> as _);
        check("ENGINE_register_complete", ENGINE_register_complete(engine))
    }
}

entry!(
    /// Lists a table's NIDs, or gives the method for one.
    fn select<const TABLE: usize>(
        _engine: Unused,
        method: Option<&mut *const c_void>,
        nids: Option<&mut *const c_int>,
        nid: c_int,
    ) -> c_int {
        let Some(table) = TABLES.get().map(|tables| &tables[TABLE]) else {
            return Ok(0);
        };
        let Some(method) = method else {
            nids.into_iter()
                .for_each(|nids| *nids = table.nids.as_ptr());
            return buffer::int(table.nids.len());
        };
        let position = table.nids.iter().position(|own| *own == nid);
        let found = position.filter(|_| TABLE != ASN1_METHODS || !dual::take_detour(nid));
        *method = found.map_or(ptr::null(), |position| table.methods[position].0);
        Ok(position.is_some().into())
    }
);
