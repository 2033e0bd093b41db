//! Where there is no ENGINE, adds the keys' methods to libcrypto's own tables. Ciphers and digests
//! have no such table: they keep their names, and a fetched one runs in the provider.

use super::{ASN1_METHODS, KEY_METHODS, Tables, nid};
use crate::ffi::error::check;
use crate::ops::Result;
use crate::ops::catalogue::KeyType;
use std::ffi::{c_int, c_void};

unsafe extern "C" {
    safe fn EVP_PKEY_type(nid: c_int) -> c_int;
    fn EVP_PKEY_asn1_add0(method: *const c_void) -> c_int;
    fn EVP_PKEY_meth_add0(method: *const c_void) -> c_int;
}

/// Whether the type has an ASN.1 method already. A libcrypto without the header may still run
/// ENGINEs.
pub fn is_taken(kind: &KeyType) -> bool {
    EVP_PKEY_type(nid(kind.names)) != 0
}

pub fn all(tables: Tables) -> Result<()> {
    // SAFETY: each table holds complete methods of its own kind, which only libcrypto frees.
    unsafe {
        for method in &tables[ASN1_METHODS].methods {
            check("EVP_PKEY_asn1_add0", EVP_PKEY_asn1_add0(method.0))?;
        }
        for method in &tables[KEY_METHODS].methods {
            check("EVP_PKEY_meth_add0", EVP_PKEY_meth_add0(method.0))?;
        }
    }
    Ok(())
}
