//! OpenSSL's table of object names.

use crate::ffi::asn1;
use crate::ffi::error::check;
use crate::ops::Result;
use std::ffi::{CStr, c_char, c_int};

unsafe extern "C" {
    fn OBJ_create(oid: *const c_char, short: *const c_char, long: *const c_char) -> c_int;
}

/// An object that OpenSSL may not know.
pub struct Object {
    pub oid: &'static CStr,
    pub short_name: &'static CStr,
    pub long_name: &'static CStr,
}

impl Object {
    /// Its NID, if it has one.
    pub fn find(&self) -> Option<c_int> {
        asn1::nid(self.oid.to_str().ok()?)
    }

    /// Its NID. An object that someone else has named keeps that name.
    pub fn register(&self) -> Result<c_int> {
        if let Some(nid) = self.find() {
            return Ok(nid);
        }
        let [oid, short, long] = [self.oid, self.short_name, self.long_name].map(CStr::as_ptr);
        // SAFETY: all are C strings.
        let nid = unsafe { OBJ_create(oid, short, long) };
        check("OBJ_create", nid).map(|()| nid)
    }
}
