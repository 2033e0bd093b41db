//! Lets OpenSSL before 3.5 read the encrypted keys of RFC 9548, which hold their public key.
//!
//! Its `PKCS8_PRIV_KEY_INFO` has no such field, and `PKCS12_item_decrypt_d2i` parses the cipher's
//! output at once, with no hook between. So the key is rewritten there, without the field.
//!
//! It assumes that the function gives the cipher DER parameters and then the whole key in one
//! piece, and ignores the zeros left over. Unless the stack shows that function, nothing is changed.

use super::callers;
use crate::formats::pkcs8::PrivateKeyInfo;
use crate::ops::catalogue::KeyType;
use crate::ops::cipher::Cipher;
use der::Decode;
use std::{iter, mem};

/// Whether the cipher's next output may be a key.
#[derive(Clone, Default)]
pub struct KeyBag(bool);

impl KeyBag {
    pub fn after_parameters(cipher: &Cipher) -> Self {
        // SAFETY: the function has no preconditions.
        Self(!cipher.encrypts() && unsafe { openssl_sys::OpenSSL_version_num() } < 0x3050_0000)
    }

    /// Leaves all but a whole GOST key of version 2 alone.
    pub fn shorten(&mut self, plain: &mut [u8]) {
        if !mem::take(&mut self.0) || !callers::include(callers::named![PKCS12_item_decrypt_d2i_ex])
        {
            return;
        }
        let info = PrivateKeyInfo::from_der(plain).ok();
        let gost = info.filter(|info| KeyType::by_oid(&info.algorithm.oid).is_some());
        if let Some(der) = gost.and_then(|info| info.to_version_1()) {
            let shorter = der.iter().copied().chain(iter::repeat(0));
            iter::zip(plain, shorter).for_each(|(to, from)| *to = from);
        }
    }
}
