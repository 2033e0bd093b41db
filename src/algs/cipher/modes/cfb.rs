//! Cipher feedback.

use super::cbc::shift_through;
use super::meshing::{Meshing, mesh_with_iv};
use crate::algs::cipher::bulk;
use crate::algs::cipher::stream::{Sections, block_from_iv};
use crate::algs::cipher::{Block, BlockCipher, Error, Gost89};
use zeroize::Zeroizing;

/// CFB with whole-block feedback: GOST R 34.13-2015 section 5.5 and RFC 5830 section 7.
#[derive(Clone)]
pub struct Cfb<C: BlockCipher> {
    cipher: C,
    /// Ciphertext, but for the last `unused` bytes, which are key stream.
    register: Zeroizing<C::Block>,
    unused: usize,
    sections: Sections,
}

impl Cfb<Gost89> {
    /// As [`Cfb::new`], with a choice of key meshing.
    pub fn with_meshing(cipher: Gost89, iv: &[u8], meshing: Meshing) -> Result<Self, Error> {
        let mut cfb = Self::new(cipher, iv)?;
        cfb.sections = meshing.sections();
        Ok(cfb)
    }
}

impl<C: BlockCipher> Cfb<C> {
    /// Starts from an IV of one block. The key never changes.
    pub fn new(cipher: C, iv: &[u8]) -> Result<Self, Error> {
        Ok(Self::from_block(cipher, block_from_iv(iv, C::BLOCK)?))
    }

    pub(in crate::algs::cipher) fn from_block(cipher: C, iv: C::Block) -> Self {
        Self {
            cipher,
            register: Zeroizing::new(iv),
            unused: 0,
            sections: Sections::new(None),
        }
    }

    /// Encrypts the next bytes.
    pub fn encrypt(&mut self, data: &mut [u8]) {
        self.process(data, encrypt_blocks, |stream, byte| {
            *byte ^= *stream;
            *stream = *byte;
        });
    }

    /// Decrypts the next bytes.
    pub fn decrypt(&mut self, data: &mut [u8]) {
        self.process(data, decrypt_blocks, |stream, byte| {
            (*stream, *byte) = (*byte, *byte ^ *stream);
        });
    }

    /// The feedback register: between blocks, the last ciphertext block or the IV.
    pub fn iv(&self) -> &[u8] {
        self.register.as_ref()
    }

    fn process(
        &mut self,
        data: &mut [u8],
        whole: impl Fn(&C, &mut C::Block, &mut [u8]),
        byte: impl Fn(&mut u8, &mut u8),
    ) {
        let part = |stream: &mut [u8], data: &mut [u8]| {
            stream.iter_mut().zip(data).for_each(|(s, d)| byte(s, d));
        };
        for (rekey, piece) in self.sections.split(data) {
            if rekey {
                mesh_with_iv(&mut self.cipher, &mut self.register);
            }
            let (head, rest) = piece.split_at_mut(self.unused.min(piece.len()));
            part(&mut self.register.as_mut()[C::BLOCK - self.unused..], head);
            self.unused -= head.len();
            let (blocks, tail) = rest.split_at_mut(rest.len() - rest.len() % C::BLOCK);
            if !blocks.is_empty() {
                whole(&self.cipher, &mut self.register, blocks);
            }
            if !tail.is_empty() {
                *self.register = self.cipher.encrypt_block(*self.register);
                part(self.register.as_mut(), tail);
                self.unused = C::BLOCK - tail.len();
            }
        }
    }
}

fn encrypt_blocks<C: BlockCipher>(cipher: &C, register: &mut C::Block, blocks: &mut [u8]) {
    let mut last = *register;
    for block in blocks.chunks_exact_mut(C::BLOCK) {
        last = cipher.encrypt_block(last).xor(Block::read(block));
        block.copy_from_slice(last.as_ref());
    }
    *register = last;
}

fn decrypt_blocks<C: BlockCipher>(cipher: &C, register: &mut C::Block, blocks: &mut [u8]) {
    bulk::with_scratch(blocks.len(), |range, stream| {
        let batch = &mut blocks[range];
        shift_through(register.as_mut(), batch, stream);
        cipher.encrypt(stream);
        bulk::xor(cipher.tier(), batch, stream);
    });
}
