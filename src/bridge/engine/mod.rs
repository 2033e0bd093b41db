//! OpenSSL 3's legacy methods, and the ENGINE that the bridge makes in process to hand them out.

mod cipher;
mod cms;
mod digest;
mod dual;
mod key_asn1;
mod key_method;
mod mac_key;
mod objects;
#[cfg_attr(host_engine, path = "publish_by_engine.rs")]
#[cfg_attr(not(host_engine), path = "publish_directly.rs")]
mod publish;
mod slot;
mod sys;

#[cfg(host_engine)]
pub use dual::set_detour;

use crate::ffi::asn1;
use crate::ffi::error::check;
use crate::ops::catalogue::{KEY_TYPES, Names};
use crate::ops::{Reason, Result};
use std::ffi::{c_int, c_void};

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

/// Makes every method, and puts it where libcrypto and libssl look.
pub fn register() -> Result<()> {
    if KEY_TYPES.iter().any(publish::is_taken) {
        return Err(Reason::Unsupported.because("another ENGINE, such as gost-engine, has GOST"));
    }
    let mut tables = Tables::default();
    dual::register()?;
    cipher::register(&mut tables)?;
    digest::register(&mut tables)?;
    mac_key::register(&mut tables)?;
    key_asn1::register(&mut tables)?;
    key_method::register(&mut tables)?;
    publish::all(tables)
}

/// The NID that OpenSSL has for an algorithm, or 0 if it has none.
fn nid(names: Names) -> c_int {
    asn1::nid(names.first()).unwrap_or(0)
}
