//! Output feedback.

use crate::algs::cipher::stream::{Leftover, block_from_iv, xor};
use crate::algs::cipher::{BlockCipher, Error};
use zeroize::Zeroizing;

/// OFB, GOST R 34.13-2015 section 5.3.
#[derive(Clone)]
pub struct Ofb<C: BlockCipher> {
    cipher: C,
    register: Zeroizing<C::Block>,
    leftover: Leftover<C::Block>,
}

impl<C: BlockCipher> Ofb<C> {
    /// Starts from an IV of one block.
    pub fn new(cipher: C, iv: &[u8]) -> Result<Self, Error> {
        Ok(Self {
            cipher,
            register: Zeroizing::new(block_from_iv(iv, C::BLOCK)?),
            leftover: Leftover::default(),
        })
    }

    /// Encrypts or decrypts the next bytes.
    pub fn apply(&mut self, data: &mut [u8]) {
        self.leftover.apply(data, |blocks| {
            for block in blocks.chunks_exact_mut(C::BLOCK) {
                *self.register = self.cipher.encrypt_block(*self.register);
                xor(block, self.register.as_ref());
            }
        });
    }

    /// The last block of key stream, or the IV before there is one.
    pub fn iv(&self) -> &[u8] {
        self.register.as_ref()
    }
}
