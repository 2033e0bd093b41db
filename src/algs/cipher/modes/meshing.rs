//! CryptoPro key meshing, RFC 4357 section 2.3.2.

use crate::algs::cipher::stream::Sections;
use crate::algs::cipher::{BlockCipher, Key};
use zeroize::Zeroizing;

/// Whether a GOST 28147-89 mode changes its key as it goes, RFC 4357 section 2.3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meshing {
    /// One key throughout.
    None,
    /// A new key every 1024 bytes.
    CryptoPro,
}

impl Meshing {
    pub(super) fn sections(self) -> Sections {
        Sections::new((self == Self::CryptoPro).then_some(1024))
    }
}

const C: Key = [
    0x69, 0x00, 0x72, 0x22, 0x64, 0xc9, 0x04, 0x23, 0x8d, 0x3a, 0xdb, 0x96, 0x46, 0xe9, 0x2a, 0xc4,
    0x18, 0xfe, 0xac, 0x94, 0x00, 0xed, 0x07, 0x12, 0xc0, 0x86, 0xdc, 0xc2, 0xef, 0x4c, 0xa9, 0x2b,
];

/// Moves to the next key.
pub(super) fn mesh(cipher: &mut impl BlockCipher) {
    let mut key = Zeroizing::new(C);
    cipher.decrypt(&mut *key);
    cipher.rekey(&key);
}

/// Moves to the next key and encrypts the IV under it.
pub(super) fn mesh_with_iv<T: BlockCipher>(cipher: &mut T, iv: &mut T::Block) {
    mesh(cipher);
    *iv = cipher.encrypt_block(*iv);
}
