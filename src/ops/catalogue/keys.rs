//! Key types, and the TLS 1.3 groups made of them.

use super::param_sets::{CURVES_256, CURVES_512, MODP};
use super::{DIGESTS, DigestSpec, Names, ParamSet};
use crate::formats::Oid;
use crate::ops::Result;
use std::ffi::CStr;

/// The edition of GOST R 34.10.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// 1994, in a prime field.
    Y1994,
    /// 2001, on a curve.
    Y2001,
    /// 2012, on a curve.
    Y2012,
}

/// A type of key.
#[derive(Debug, PartialEq, Eq)]
pub struct KeyType {
    /// Its names. A key labelled with the OID of its key agreement is the same key.
    pub names: Names,
    /// The same names with the OID first. See `docs/architecture.md` for what the order decides.
    pub names_oid_first: Names,
    /// The OID that it is written with.
    pub oid: Oid,
    /// Its standard.
    pub standard: Standard,
    /// Its curves or groups. The first is the default.
    pub param_sets: &'static [ParamSet],
    /// The only digest it signs with.
    pub digest: &'static DigestSpec,
    /// Its signature algorithm in certificates.
    pub signature: Oid,
    /// Its key agreement algorithm in CMS.
    pub agreement: Oid,
}

macro_rules! names {
    ($($name:literal),+) => {
        match CStr::from_bytes_with_nul(names!(@join $($name),+).as_bytes()) {
            Ok(names) => Names(names),
            Err(_) => panic!("a name holds a NUL"),
        }
    };
    (@join $first:literal $(, $name:literal)*) => { concat!($first, $(":", $name,)* "\0") };
}

macro_rules! key_type {
    ($name:literal, $oid:literal, [$($alias:literal),+], $($field:ident: $value:expr),+ $(,)?) => {
        KeyType {
            names: names!($name, $oid, $($alias),+),
            names_oid_first: names!($oid, $name, $($alias),+),
            oid: Oid::new_unwrap($oid),
            $($field: $value),+
        }
    };
}

/// Every key type that files hold.
pub static KEY_TYPES: [KeyType; 4] = [
    key_type! {
        "gost94", "1.2.643.2.2.20",
        ["GOST R 34.10-94", "id-GostR3410-94", "id-GostR3410-94DH", "GOST R 34.10-94 DH",
         "1.2.643.2.2.99"],
        standard: Standard::Y1994,
        param_sets: &MODP,
        digest: &DIGESTS[0],
        signature: Oid::new_unwrap("1.2.643.2.2.4"),
        agreement: Oid::new_unwrap("1.2.643.2.2.97"),
    },
    key_type! {
        "gost2001", "1.2.643.2.2.19",
        ["GOST R 34.10-2001", "id-GostR3410-2001", "id-GostR3410-2001DH", "GOST R 34.10-2001 DH",
         "1.2.643.2.2.98"],
        standard: Standard::Y2001,
        param_sets: &CURVES_256,
        digest: &DIGESTS[0],
        signature: Oid::new_unwrap("1.2.643.2.2.3"),
        agreement: Oid::new_unwrap("1.2.643.2.2.96"),
    },
    key_type! {
        "gost2012_256", "1.2.643.7.1.1.1.1",
        ["GOST R 34.10-2012 with 256 bit modulus", "id-tc26-gost3410-12-256",
         "id-tc26-agreement-gost-3410-2012-256", "1.2.643.7.1.1.6.1"],
        standard: Standard::Y2012,
        param_sets: &CURVES_256,
        digest: &DIGESTS[1],
        signature: Oid::new_unwrap("1.2.643.7.1.1.3.2"),
        agreement: Oid::new_unwrap("1.2.643.7.1.1.6.1"),
    },
    key_type! {
        "gost2012_512", "1.2.643.7.1.1.1.2",
        ["GOST R 34.10-2012 with 512 bit modulus", "id-tc26-gost3410-12-512",
         "id-tc26-agreement-gost-3410-2012-512", "1.2.643.7.1.1.6.2"],
        standard: Standard::Y2012,
        param_sets: &CURVES_512,
        digest: &DIGESTS[2],
        signature: Oid::new_unwrap("1.2.643.7.1.1.3.3"),
        agreement: Oid::new_unwrap("1.2.643.7.1.1.6.2"),
    },
];

impl KeyType {
    /// The key type that a file names.
    pub fn by_oid(oid: &Oid) -> Option<&'static Self> {
        let own = KEY_TYPES.iter().find(|kind| kind.oid == *oid);
        own.or_else(|| KEY_TYPES.iter().find(|kind| kind.names.has_oid(oid)))
    }

    /// Finds one of its parameter sets by letter, name or dotted OID.
    pub fn param_set(&self, text: &str) -> Result<&'static ParamSet> {
        ParamSet::among(self.param_sets, text)
    }

    /// The parameter set that a file names.
    pub fn param_set_by_oid(&self, oid: &Oid) -> Result<&'static ParamSet> {
        ParamSet::by_oid_among(self.param_sets, oid)
    }

    /// Bytes in a signature.
    pub fn signature_len(&self) -> usize {
        2 * self.digest.size
    }

    /// The PEM label of its parameters.
    pub fn parameters_label(&self) -> String {
        format!("{} PARAMETERS", self.names.first().to_ascii_uppercase())
    }
}

/// The names under which 2012 keys do the ECDHE of RFC 9367 section 6.1.1 instead of VKO.
pub static ECDHE_KEY_TYPES: [(Names, &KeyType); 2] = [
    (Names(c"gost2012_256-ecdhe"), &KEY_TYPES[2]),
    (Names(c"gost2012_512-ecdhe"), &KEY_TYPES[3]),
];

/// A TLS 1.3 group.
#[derive(Debug)]
pub struct TlsGroup {
    /// Its IANA name.
    pub name: &'static str,
    /// Its IANA number.
    pub id: u16,
    /// Its row of [`ECDHE_KEY_TYPES`].
    pub key_type: &'static (Names, &'static KeyType),
    /// Its curve.
    pub param_set: &'static ParamSet,
}

/// RFC 9367 section 6.1.2.
#[rustfmt::skip]
pub static TLS_GROUPS: [TlsGroup; 7] = {
    const fn group(name: &'static str, id: u16, row: usize, set: &'static ParamSet) -> TlsGroup {
        TlsGroup { name, id, key_type: &ECDHE_KEY_TYPES[row], param_set: set }
    }
    [
        group("GC256A", 0x22, 0, &CURVES_256[6]),
        group("GC256B", 0x23, 0, &CURVES_256[7]),
        group("GC256C", 0x24, 0, &CURVES_256[8]),
        group("GC256D", 0x25, 0, &CURVES_256[9]),
        group("GC512A", 0x26, 1, &CURVES_512[0]),
        group("GC512B", 0x27, 1, &CURVES_512[1]),
        group("GC512C", 0x28, 1, &CURVES_512[2]),
    ]
};

/// A TLS 1.3 signature scheme, and the type of the keys that are read as its own.
#[derive(Debug)]
pub struct TlsScheme {
    /// Its IANA name.
    pub names: Names,
    /// Its IANA number.
    pub id: u16,
    /// The group that has the same curve.
    pub group: &'static TlsGroup,
}

/// RFC 9367 section 5.
pub static TLS_SCHEMES: [TlsScheme; 7] = {
    const fn scheme(name: &'static CStr, id: u16, row: usize) -> TlsScheme {
        TlsScheme {
            names: Names(name),
            id,
            group: &TLS_GROUPS[row],
        }
    }
    [
        scheme(c"gostr34102012_256a", 0x0709, 0),
        scheme(c"gostr34102012_256b", 0x070a, 1),
        scheme(c"gostr34102012_256c", 0x070b, 2),
        scheme(c"gostr34102012_256d", 0x070c, 3),
        scheme(c"gostr34102012_512a", 0x070d, 4),
        scheme(c"gostr34102012_512b", 0x070e, 5),
        scheme(c"gostr34102012_512c", 0x070f, 6),
    ]
};
