//! The names and extensions of qualified certificates, RFC 9215 section 5.1, as far as OpenSSL
//! lacks them.
//!
//! OpenSSL refuses to define a name or an OID twice, and many configs define these, some of them
//! after the providers are loaded. So ours wait for the first use of a key, and fill in what is left.

pub mod identification_kind;

use super::object::{Lookup, OBJ_new_nid, Object};
use crate::ffi::asn1;
use std::ffi::{c_int, c_long, c_ulong};

const INNLE: Object = Object {
    oid: "1.2.643.100.4",
    short_name: "INNLE",
    long_name: "INNLE",
};

/// The attributes that are a NumericString, with their number of digits.
const NUMBERS: [(&str, c_long); 5] = [
    ("1.2.643.3.131.1.1", 12), // INN
    ("1.2.643.100.1", 13),     // OGRN
    ("1.2.643.100.3", 11),     // SNILS
    ("1.2.643.100.4", 10),     // INNLE
    ("1.2.643.100.5", 15),     // OGRNIP
];

const B_ASN1_NUMERICSTRING: c_ulong = 0x01;
const STABLE_FLAGS_MALLOC: c_ulong = 0x01;
const STABLE_NO_MASK: c_ulong = 0x02;

/// `ASN1_STRING_TABLE`.
#[repr(C)]
struct StringRule {
    nid: c_int,
    sizes: [c_long; 2],
    mask: c_ulong,
    flags: c_ulong,
}

unsafe extern "C" {
    safe fn ASN1_STRING_TABLE_get(nid: c_int) -> *const StringRule;
    safe fn ASN1_STRING_TABLE_add(
        nid: c_int,
        least: c_long,
        most: c_long,
        mask: c_ulong,
        flags: c_ulong,
    ) -> c_int;
}

pub fn add_extension(lookup: Lookup) {
    _ = identification_kind::register(lookup);
}

pub fn add_attributes(lookup: Lookup) {
    _ = INNLE.register(lookup, OBJ_new_nid(1));
    add_string_rules();
}

/// Gives a rule to each of the attributes that is defined and has none.
pub fn add_string_rules() {
    for (oid, digits) in NUMBERS {
        if let Some(nid) = asn1::nid(oid).filter(|nid| !has_own_rule(*nid)) {
            ASN1_STRING_TABLE_add(nid, digits, digits, B_ASN1_NUMERICSTRING, STABLE_NO_MASK);
            // The first look-up sorts the table, with no lock, so it is made before threads can.
            ASN1_STRING_TABLE_get(nid);
        }
    }
}

/// Whether gostrs, the program or its config's `stbl_section` has set the attribute's type.
fn has_own_rule(nid: c_int) -> bool {
    // SAFETY: the result is NULL or an entry of OpenSSL's table.
    let rule = unsafe { ASN1_STRING_TABLE_get(nid).as_ref() };
    rule.is_some_and(|rule| rule.flags & STABLE_FLAGS_MALLOC != 0)
}
