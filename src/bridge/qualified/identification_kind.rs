//! The extension that says how the CA identified the subject.

use crate::bridge::object::{Lookup, OBJ_new_nid, Object};
use crate::ffi::asn1::Owned;
use crate::ffi::entry::{Text, entry, need};
use crate::ffi::error::{check, quietly};
use crate::ffi::host::Unused;
use crate::ops::Result;
use crate::ops::options::choose;
use openssl_sys::{ASN1_INTEGER as Integer, ASN1_INTEGER_free};
use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

pub const OBJECT: Object = Object {
    oid: "1.2.643.100.114",
    short_name: "identificationKind",
    long_name: "Identification Kind",
};

/// By value.
const KINDS: [&str; 4] = [
    "personal",
    "remote-cert",
    "remote-passport",
    "remote-system",
];

/// `X509V3_EXT_METHOD`.
#[repr(C)]
struct Method {
    nid: c_int,
    flags: c_int,
    item: unsafe extern "C" fn() -> *const c_void,
    without_item: [usize; 4],
    to_text: unsafe extern "C" fn(Unused, *const Integer) -> *const c_char,
    from_text: unsafe extern "C" fn(Unused, Unused, Text) -> *const Integer,
    other_forms: [usize; 5],
}

unsafe extern "C" {
    safe fn X509V3_EXT_get_nid(nid: c_int) -> *const Method;
    fn X509V3_EXT_add(method: *mut Method) -> c_int;
    fn ASN1_INTEGER_it() -> *const c_void;
    safe fn ASN1_INTEGER_new() -> *mut Integer;
    fn ASN1_INTEGER_set_uint64(integer: *mut Integer, value: u64) -> c_int;
    fn ASN1_INTEGER_get_uint64(value: *mut u64, integer: *const Integer) -> c_int;
    fn i2s_ASN1_INTEGER(method: Unused, integer: *const Integer) -> *const c_char;
    fn CRYPTO_strdup(text: *const c_char, file: *const c_char, line: c_int) -> *const c_char;
}

pub fn register(lookup: Lookup) -> Result<()> {
    // Held for good: OpenSSL keeps the pointer.
    #[used]
    static METHOD: AtomicPtr<Method> = AtomicPtr::new(ptr::null_mut());
    let nid = OBJECT.register(lookup, OBJ_new_nid(1))?;
    if !X509V3_EXT_get_nid(nid).is_null() {
        return Ok(());
    }
    let method = Box::into_raw(Box::new(Method {
        nid,
        flags: 0,
        item: ASN1_INTEGER_it,
        without_item: [0; 4],
        to_text,
        from_text,
        other_forms: [0; 5],
    }));
    METHOD.store(method, Ordering::Relaxed);
    // SAFETY: the method is valid and never freed.
    check("X509V3_EXT_add", unsafe { X509V3_EXT_add(method) })?;
    // The first look-up sorts the table, with no lock, so it is made before threads can.
    X509V3_EXT_get_nid(nid);
    Ok(())
}

entry!(
    fn to_text(_method: Unused, integer: *const Integer) -> *const c_char {
        let mut value = u64::MAX;
        // SAFETY: the integer is the extension's, and the text is a C string.
        unsafe {
            quietly(|| ASN1_INTEGER_get_uint64(&mut value, integer));
            let Some(name) = usize::try_from(value).ok().and_then(|at| KINDS.get(at)) else {
                return Ok(i2s_ASN1_INTEGER(ptr::null_mut(), integer));
            };
            let text = CString::new(format!("{name} ({value})")).unwrap_or_default();
            Ok(CRYPTO_strdup(text.as_ptr(), ptr::null(), 0))
        }
    }

    fn from_text(_method: Unused, _context: Unused, text: Text) -> *const Integer {
        let words = KINDS.into_iter().zip(0..);
        let digits = ["0", "1", "2", "3"].into_iter().zip(0..);
        let choices: Vec<_> = words.chain(digits).collect();
        let value = choose("identificationKind", need(text.get()?)?.trim(), &choices)?;
        // SAFETY: the integer is new, and is the caller's once it is set.
        unsafe {
            let integer = Owned::new("ASN1_INTEGER_new", ASN1_INTEGER_new(), ASN1_INTEGER_free)?;
            let done = ASN1_INTEGER_set_uint64(integer.as_ptr(), value);
            check("ASN1_INTEGER_set_uint64", done).map(|()| integer.release().cast_const())
        }
    }
);
