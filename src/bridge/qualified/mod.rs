//! The names and extensions of qualified certificates, RFC 9215 section 5.1, as far as OpenSSL
//! lacks them.
//!
//! OpenSSL refuses to define a name or an OID twice, and many configs define these, some of them
//! after the providers are loaded. So ours wait for the first use of a key, and fill in what is left.

pub mod identification_kind;

use super::object::{Lookup, OBJ_new_nid, Object};
use crate::ffi::{asn1, error::check};
use crate::ops::Result;
use std::ffi::{c_int, c_long, c_ulong};

const INNLE: Object = Object {
    oid: "1.2.643.100.4",
    short_name: "INNLE",
    long_name: "INNLE",
};

/// The NIDs of INN, OGRN, SNILS and OGRNIP, with their number of digits.
const NUMBERS: [(c_int, c_long); 4] = [(1004, 12), (1005, 13), (1006, 11), (1226, 15)];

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

pub fn add_attributes(lookup: Lookup) -> Result<()> {
    let innle = INNLE.register(lookup, OBJ_new_nid(1));
    add_string_rules(innle.clone().ok()).and(innle.map(drop))
}

/// INNLE's NID, if anyone has defined it.
pub fn innle() -> Option<c_int> {
    asn1::nid(INNLE.oid)
}

/// Gives a rule to each of the attributes that is defined and has none.
pub fn add_string_rules(innle: Option<c_int>) -> Result<()> {
    let all = innle.map(|nid| (nid, 10)).into_iter().chain(NUMBERS);
    for (nid, digits) in all.filter(|(nid, _)| !has_own_rule(*nid)) {
        let done = ASN1_STRING_TABLE_add(nid, digits, digits, B_ASN1_NUMERICSTRING, STABLE_NO_MASK);
        check("ASN1_STRING_TABLE_add", done)?;
        // The first look-up sorts the table, with no lock, so it is made before threads can.
        ASN1_STRING_TABLE_get(nid);
    }
    Ok(())
}

/// Whether gostrs, the program or its config's `stbl_section` has set the attribute's type.
fn has_own_rule(nid: c_int) -> bool {
    // SAFETY: the result is NULL or an entry of OpenSSL's table.
    let rule = unsafe { ASN1_STRING_TABLE_get(nid).as_ref() };
    rule.is_some_and(|rule| rule.flags & STABLE_FLAGS_MALLOC != 0)
}
