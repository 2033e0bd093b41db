//! OpenSSL's table of object names.

use crate::ffi::asn1::{self, Owned};
use crate::ffi::error::check;
pub use crate::ffi::step::Lookup;
use crate::ops::{Reason, Result, catalogue::Names};
use der::asn1::ObjectIdentifier;
use openssl_sys::{ASN1_OBJECT, ASN1_OBJECT_free};
use std::ffi::{CString, c_char, c_int};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

/// Where OpenSSL's own GOST objects lie. A NID never changes.
const GOST_NIDS: [RangeInclusive<c_int>; 3] = [807..=819, 975..=1017, 1173..=1192];

/// The NID that OpenSSL itself has for an algorithm, or 0. Asking it by name would load its config.
pub fn builtin_nid(names: Names) -> c_int {
    static BY_NAME: LazyLock<Vec<(String, c_int)>> = LazyLock::new(|| {
        let nids = GOST_NIDS.into_iter().flatten();
        let mut all: Vec<_> = nids
            .filter_map(|nid| Some((asn1::short_name(nid)?, nid)))
            .collect();
        all.sort();
        all
    });
    let name = names.first();
    let place = BY_NAME.binary_search_by(|(own, _)| own.as_str().cmp(name));
    place.map_or(0, |place| BY_NAME[place].1)
}

unsafe extern "C" {
    pub safe fn OBJ_new_nid(count: c_int) -> c_int;
    fn OBJ_add_object(object: *const ASN1_OBJECT) -> c_int;
    fn ASN1_OBJECT_create(
        nid: c_int,
        oid: *const u8,
        len: c_int,
        short_name: *const c_char,
        long_name: *const c_char,
    ) -> *mut ASN1_OBJECT;
}

/// An object that OpenSSL may not know.
pub struct Object<'a> {
    /// In dotted form, or empty.
    pub oid: &'a str,
    pub short_name: &'a str,
    pub long_name: &'a str,
}

impl Object<'_> {
    /// Its NID, which is `new` unless someone else has defined the OID. Their names stay theirs.
    pub fn register(&self, lookup: Lookup, new: c_int) -> Result<c_int> {
        let find = |text| (lookup == Lookup::Allowed).then(|| asn1::nid(text))?;
        if let Some(nid) = find(self.oid) {
            return Ok(nid);
        }
        let names = [self.short_name, self.long_name];
        if names.map(find) != [None; 2] {
            return Err(Reason::Unsupported.because("another object has this name"));
        }
        let [short, long] = names.map(|name| CString::new(name).unwrap_or_default());
        let oid = ObjectIdentifier::new(self.oid);
        let oid = oid.as_ref().map_or(&[][..], ObjectIdentifier::as_bytes);
        let (len, short, long) = (oid.len() as c_int, short.as_ptr(), long.as_ptr());
        // SAFETY: the OID is a slice and the names are C strings. Each call copies what it takes.
        unsafe {
            let object = ASN1_OBJECT_create(new, oid.as_ptr(), len, short, long);
            let object = Owned::new("ASN1_OBJECT_create", object, ASN1_OBJECT_free)?;
            check("OBJ_add_object", OBJ_add_object(object.as_ptr())).map(|()| new)
        }
    }
}
