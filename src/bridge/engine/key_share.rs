//! NIDs for TLS 1.3 key shares. Without one their type is -1, and `s_client` of 3.0, asking for its
//! name, leaves an error on the queue that ends the connection.
//!
//! It assumes that the methods are an ENGINE's: libcrypto would take the objects' names of its own
//! methods for the key types' names.

use super::key_asn1;
use super::method::Tables;
use crate::bridge::object::{Lookup, OBJ_new_nid, Object};
use crate::ops::Result;
use crate::ops::catalogue::ECDHE_KEY_TYPES;
use std::ffi::c_int;
use std::sync::OnceLock;

static FIRST_NID: OnceLock<c_int> = OnceLock::new();

pub fn register(tables: &mut Tables) -> Result<()> {
    let first = FIRST_NID.get_or_init(|| OBJ_new_nid(ECDHE_KEY_TYPES.len() as c_int));
    for (nid, (names, _)) in (*first..).zip(ECDHE_KEY_TYPES) {
        key_asn1::add_as(tables, nid, names, |_| {})?;
    }
    Ok(())
}

/// Gives the NIDs their objects.
pub fn name() -> Result<()> {
    let nids = FIRST_NID.get().into_iter().flat_map(|first| *first..);
    for (nid, (_, kind)) in nids.zip(ECDHE_KEY_TYPES) {
        let name = format!("ECDHE-{}", kind.names.first());
        let object = Object {
            oid: "",
            short_name: &name,
            long_name: &name,
        };
        object.register(Lookup::Avoided, nid)?;
    }
    Ok(())
}
