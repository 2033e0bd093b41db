//! Puts digests and ciphers into the legacy name table, and leaves running them to the provider.
//!
//! X.509, CMS and PBES2 look them up there by NID, and a fetched one has a NID only if the table
//! holds something that has it (`set_legacy_nid`). An entry of libcrypto's own is a few sizes and a
//! mark that says "fetch me by my NID". No function makes such an entry, so these are made by hand.
//!
//! It assumes that the mark follows the flags. The other fields are found by their getters.

use super::object::{Lookup, OBJ_new_nid, Object, builtin_nid};
use crate::ffi::error::check;
use crate::ffi::{self, abi};
use crate::ops::catalogue::{CIPHERS, CipherSpec, DIGESTS, DigestSpec, Mode};
use crate::ops::{Reason, Result};
use std::ffi::{CString, c_char, c_int, c_ulong};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI32, Ordering};

/// `EVP_ORIG_GLOBAL`.
const FETCH_ME: c_int = 1;
const OBJ_NAME_TYPE_CIPHER_METH: c_int = 2;

/// An `EVP_MD` or an `EVP_CIPHER`, with more than twice the room that either needs.
#[repr(C, align(16))]
struct Entry([AtomicI32; 160]);

type Getter<T = c_int> = unsafe extern "C" fn(&Entry) -> T;

#[allow(clashing_extern_declarations, reason = "an entry is either type")]
unsafe extern "C" {
    fn EVP_MD_get_type(md: &Entry) -> c_int;
    fn EVP_MD_get_size(md: &Entry) -> c_int;
    fn EVP_MD_get_block_size(md: &Entry) -> c_int;
    fn EVP_MD_get_flags(md: &Entry) -> c_ulong;
    fn EVP_add_digest(md: &'static Entry) -> c_int;
    fn EVP_CIPHER_get_nid(cipher: &Entry) -> c_int;
    fn EVP_CIPHER_get_block_size(cipher: &Entry) -> c_int;
    fn EVP_CIPHER_get_key_length(cipher: &Entry) -> c_int;
    fn EVP_CIPHER_get_iv_length(cipher: &Entry) -> c_int;
    fn EVP_CIPHER_get_flags(cipher: &Entry) -> c_ulong;
    fn EVP_add_cipher(cipher: &'static Entry) -> c_int;
    fn OBJ_NAME_add(name: *const c_char, kind: c_int, entry: &'static Entry) -> c_int;
}

static FOR_DIGESTS: [Entry; DIGESTS.len()] = [const { Entry::new() }; _];
static FOR_CIPHERS: [Entry; CIPHERS.len()] = [const { Entry::new() }; _];

/// Names all that OpenSSL has a NID for.
pub fn register() -> Result<()> {
    for (spec, entry) in DIGESTS.iter().zip(&FOR_DIGESTS) {
        let fields: [(Getter, _); 3] = [
            (EVP_MD_get_type, builtin_nid(spec.names)),
            (EVP_MD_get_size, spec.size as c_int),
            (EVP_MD_get_block_size, spec.block_size as c_int),
        ];
        entry.fill(&fields, (EVP_MD_get_flags, digest_flags(spec) as c_ulong))?;
        // SAFETY: the entry is complete and static.
        check("EVP_add_digest", unsafe { EVP_add_digest(entry) })?;
    }
    for (spec, entry) in CIPHERS.iter().zip(&FOR_CIPHERS) {
        let nid = builtin_nid(spec.names);
        if nid != 0 {
            fill_cipher(spec, nid, entry)?;
            // SAFETY: the entry is complete and static.
            check("EVP_add_cipher", unsafe { EVP_add_cipher(entry) })?;
        }
    }
    Ok(())
}

/// The flags of a legacy digest.
pub fn digest_flags(spec: &DigestSpec) -> c_int {
    c_int::from(spec.omits_parameters()) * abi::EVP_MD_FLAG_DIGALGID_ABSENT
}

/// Names the MGM ciphers, which OpenSSL has no objects for.
pub fn register_mgm(lookup: Lookup) -> Result<()> {
    static NAMES: [OnceLock<CString>; CIPHERS.len()] = [const { OnceLock::new() }; _];
    let all = CIPHERS.iter().zip(&FOR_CIPHERS).zip(&NAMES);
    for ((spec, entry), kept) in all.filter(|((spec, _), _)| spec.mode == Mode::Mgm) {
        let name = spec.names.first();
        let object = Object {
            oid: spec.names.dotted().unwrap_or_default(),
            short_name: name,
            long_name: name,
        };
        fill_cipher(spec, object.register(lookup, OBJ_new_nid(1))?, entry)?;
        let name = kept
            .get_or_init(|| CString::new(name).unwrap_or_default())
            .as_ptr();
        // `EVP_add_cipher` would look the object up.
        // SAFETY: the entry is complete and static, and the name is never freed.
        let added = unsafe { OBJ_NAME_add(name, OBJ_NAME_TYPE_CIPHER_METH, entry) };
        check("OBJ_NAME_add", added)?;
    }
    Ok(())
}

fn fill_cipher(spec: &CipherSpec, nid: c_int, entry: &Entry) -> Result<()> {
    let fields: [(Getter, _); 4] = [
        (EVP_CIPHER_get_nid, nid),
        (EVP_CIPHER_get_block_size, spec.block_size() as c_int),
        (EVP_CIPHER_get_key_length, spec.key_len() as c_int),
        (EVP_CIPHER_get_iv_length, spec.iv_len() as c_int),
    ];
    let mut flags = ffi::cipher::mode(spec) | abi::EVP_CIPH_CUSTOM_IV | abi::EVP_CIPH_RAND_KEY;
    if spec.mode == Mode::Mgm {
        flags |= abi::EVP_CIPH_FLAG_AEAD_CIPHER;
    }
    entry.fill(&fields, (EVP_CIPHER_get_flags, flags))
}

impl Entry {
    const fn new() -> Self {
        Self([const { AtomicI32::new(0) }; 160])
    }

    /// Sets the fields that the getters read, and the mark.
    fn fill(&self, fields: &[(Getter, c_int)], flags: (Getter<c_ulong>, c_ulong)) -> Result<()> {
        // Each `int` of this one is its own position, which a getter therefore tells.
        let ruler = Self(std::array::from_fn(|place| AtomicI32::new(place as c_int)));
        let set = |place: usize, value: c_int| {
            let unknown = || Reason::Unsupported.because("this OpenSSL lays out its names anew");
            let field = self.0.get(place).ok_or_else(unknown);
            field.map(|field| field.store(value, Ordering::Relaxed))
        };
        // SAFETY: each getter only reads one field, which lies inside the entry.
        unsafe {
            for (get, value) in fields {
                set(get(&ruler) as usize, *value)?;
            }
            let (low_half, width) = (flags.0(&ruler) as u32 as usize, size_of::<c_ulong>() / 4);
            set(low_half, flags.1 as c_int)?;
            set((low_half / width + 1) * width, FETCH_ME)
        }
    }
}
