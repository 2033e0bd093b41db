//! PKCS#11's numbers for GOST: those of OASIS, and TC26's as the vendors' headers have them.

use crate::ops::catalogue::KeyType;
use cryptoki_sys::*;

const TC26: CK_ULONG = 0xD432_1000;

pub const CKK_GOSTR3410_512: CK_KEY_TYPE = TC26 + 3;
pub const CKK_KUZNYECHIK_TWIN_KEY: CK_KEY_TYPE = TC26 + 6;
pub const CKM_GOSTR3410_512_KEY_PAIR_GEN: CK_MECHANISM_TYPE = TC26 + 5;
pub const CKM_GOSTR3410_512: CK_MECHANISM_TYPE = TC26 + 6;
pub const CKM_GOSTR3410_12_DERIVE: CK_MECHANISM_TYPE = TC26 + 7;
pub const CKM_VKO_GOSTR3410_2012_512: CK_MECHANISM_TYPE = TC26 + 0x38;
pub const CKM_GOST_KEG: CK_MECHANISM_TYPE = TC26 + 0x39;

/// Aktiv's own numbers for VKO-512 and KEG, from its `rtpkcs11t.h`.
pub const CKM_AKTIV_VKO_512: CK_MECHANISM_TYPE = CKM_VENDOR_DEFINED + 4;
pub const CKM_AKTIV_KEG: CK_MECHANISM_TYPE = CKM_VENDOR_DEFINED + 5;

/// The numbers of one size of key.
pub struct Numbers {
    pub key_type: CK_KEY_TYPE,
    pub generate: CK_MECHANISM_TYPE,
    pub sign: CK_MECHANISM_TYPE,
}

impl Numbers {
    pub fn of(kind: &KeyType) -> Self {
        if kind.digest.size == 64 {
            Self {
                key_type: CKK_GOSTR3410_512,
                generate: CKM_GOSTR3410_512_KEY_PAIR_GEN,
                sign: CKM_GOSTR3410_512,
            }
        } else {
            Self {
                key_type: CKK_GOSTR3410,
                generate: CKM_GOSTR3410_KEY_PAIR_GEN,
                sign: CKM_GOSTR3410,
            }
        }
    }
}
