//! The one catalogue of algorithm names and OIDs. The first name of each is gost-engine's.

mod ciphers;
mod digests;
mod keys;
mod param_sets;

pub use ciphers::{CIPHERS, CipherSpec, Family, MACS, MacMode, MacSpec, Mode, cipher};
pub use digests::{DIGESTS, DigestId, DigestSpec, KDFS, KdfId, KdfSpec, digest};
pub use keys::{
    ECDHE_KEY_TYPES, KEY_TYPES, KeyType, Standard, TLS_GROUPS, TLS_SCHEMES, TlsGroup, TlsScheme,
};
pub use param_sets::{ParamSet, SBOX_SETS, SboxSet};

use crate::formats::Oid;
use std::ffi::CStr;

/// All the names of one thing, between colons, as OpenSSL takes them. Dotted OIDs are names too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Names(pub &'static CStr);

impl Names {
    /// Each name.
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.to_str().unwrap_or_default().split(':')
    }

    /// The usual name.
    pub fn first(self) -> &'static str {
        self.iter().next().unwrap_or_default()
    }

    /// Whether `name`, in any letter case, is among them.
    pub fn has(self, name: &str) -> bool {
        self.iter().any(|own| own.eq_ignore_ascii_case(name))
    }

    /// The first dotted OID among them.
    pub fn dotted(self) -> Option<&'static str> {
        self.iter().find(|name| name.starts_with("1."))
    }

    /// The first OID among them.
    pub fn oid(self) -> Option<Oid> {
        Oid::new(self.dotted()?).ok()
    }

    /// Whether `oid` is among them.
    pub fn has_oid(self, oid: &Oid) -> bool {
        // An encoding with padded or overflowing arcs prints as another OID does.
        let text = oid.to_string();
        self.has(&text) && Oid::new(&text) == Ok(*oid)
    }
}

/// The unprotected CMS attribute that holds the MAC of an `-omac` cipher.
pub const CMS_MAC_ATTRIBUTE: &CStr = c"1.2.643.7.1.0.6.1.1";

/// PBKDF2, RFC 8018 appendix A.2.
pub const PBKDF2: Oid = Oid::new_unwrap("1.2.840.113549.1.5.12");

/// PBES2, RFC 8018 appendix A.4.
pub const PBES2: Oid = Oid::new_unwrap("1.2.840.113549.1.5.13");
