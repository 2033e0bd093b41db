//! The ENGINE that the bridge makes in process, and the legacy methods that it hands out.

mod cipher;
mod cms;
mod digest;
mod dual;
mod key_asn1;
mod key_method;
mod mac_key;
mod objects;
mod slot;
mod sys;

pub use dual::set_detour;

use crate::ffi::entry::entry;
use crate::ffi::error::check;
use crate::ffi::host::Unused;
use crate::ffi::{asn1, buffer, handoff};
use crate::ops::catalogue::{KEY_TYPES, Names};
use crate::ops::{Reason, Result};
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering};

/// A legacy method, which is never changed once made, and never freed.
struct Method<T>(*const T);

// SAFETY: see the type.
unsafe impl<T> Send for Method<T> {}
// SAFETY: see the type.
unsafe impl<T> Sync for Method<T> {}

impl<T> Method<T> {
    /// Finishes the result of a `*_meth_new`, unless that failed.
    fn new(method: *mut T, fill: impl FnOnce(*mut T)) -> Result<Self> {
        check("making a legacy method", (!method.is_null()).into())?;
        fill(method);
        Ok(Self(method))
    }
}

/// The methods of one kind that the ENGINE claims, by NID.
#[derive(Default)]
struct Table {
    nids: Vec<c_int>,
    methods: Vec<Method<c_void>>,
}

impl Table {
    fn add<T>(&mut self, nid: c_int, method: &Method<T>) {
        self.nids.push(nid);
        self.methods.push(Method(method.0.cast()));
    }
}

const CIPHERS: usize = 0;
const DIGESTS: usize = 1;
const KEY_METHODS: usize = 2;
const ASN1_METHODS: usize = 3;

type Tables = [Table; 4];

static TABLES: OnceLock<Tables> = OnceLock::new();

/// Makes every method, and registers the ENGINE for the NIDs that need one.
pub fn register() -> Result<()> {
    // Held for good: freeing an ENGINE frees its methods, which keys may still point to.
    // Without `used`, the compiler drops what is never read, and leak checkers then report it.
    #[used]
    static ENGINE: AtomicPtr<sys::ENGINE> = AtomicPtr::new(ptr::null_mut());
    if KEY_TYPES.iter().any(handoff::has_other_engine) {
        return Err(Reason::Unsupported.because("another ENGINE, such as gost-engine, has GOST"));
    }
    let mut tables = Tables::default();
    dual::register()?;
    cipher::register(&mut tables)?;
    digest::register(&mut tables)?;
    mac_key::register(&mut tables)?;
    key_asn1::register(&mut tables)?;
    key_method::register(&mut tables)?;
    TABLES.get_or_init(|| tables);

    let engine = sys::ENGINE_new();
    check("ENGINE_new", (!engine.is_null()).into())?;
    ENGINE.store(engine, Ordering::Relaxed);
    // SAFETY: the ENGINE is new, the strings are static, and `select` has the callbacks' type.
    unsafe {
        sys::ENGINE_set_id(engine, handoff::ENGINE_ID.as_ptr());
        sys::ENGINE_set_name(engine, c"The bridge of the gostrs provider".as_ptr());
        sys::ENGINE_set_ciphers(engine, select::<CIPHERS> as _);
        sys::ENGINE_set_digests(engine, select::<DIGESTS> as _);
        sys::ENGINE_set_pkey_meths(engine, select::<KEY_METHODS> as _);
        sys::ENGINE_set_pkey_asn1_meths(engine, select::<ASN1_METHODS> as _);
        check(
            "ENGINE_register_complete",
            sys::ENGINE_register_complete(engine),
        )
    }
}

/// The NID that OpenSSL has for an algorithm, or 0 if it has none.
fn nid(names: Names) -> c_int {
    asn1::nid(names.first()).unwrap_or(0)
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
