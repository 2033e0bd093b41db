//! Multilinear Galois Mode.

use super::field::dot;
use crate::algs::cipher::bulk;
use crate::algs::cipher::counter::{self, Step};
use crate::algs::cipher::stream::{Leftover, Pending, Scratch, block_from_iv, check_mac};
use crate::algs::cipher::{Block, BlockCipher, Error};
use zeroize::Zeroizing;

/// MGM, RFC 9058: one message's associated data, then its text, then its tag.
///
/// A call that fails changes nothing. Decrypted text must not be trusted before
/// [`Mgm::verify`] succeeds.
#[derive(Clone)]
pub struct Mgm<C: BlockCipher> {
    cipher: C,
    nonce: C::Block,
    y: Zeroizing<C::Block>,
    leftover: Leftover<C::Block>,
    hash: Hash<C>,
    pending: Pending<C::Block>,
    aad_len: u64,
    text_len: u64,
}

/// The sum of the blocks so far, each multiplied by the encryption of its own counter Z.
#[derive(Clone)]
struct Hash<C: BlockCipher> {
    z: Zeroizing<C::Block>,
    sum: Zeroizing<C::Block>,
}

impl<C: BlockCipher> Mgm<C> {
    /// The most bytes of associated data and text together: under 2^(n/2) bits.
    pub const MAX_LEN: u64 = (1 << (4 * C::BLOCK - 3)) - 1;

    /// Starts a message. The nonce is one block, whose first bit is ignored.
    pub fn new(cipher: C, nonce: &[u8]) -> Result<Self, Error> {
        let nonce: C::Block = block_from_iv(nonce, C::BLOCK)?;
        let mut pair = Scratch::<32>::new();
        let pair = pair.first(2 * C::BLOCK);
        for block in pair.chunks_exact_mut(C::BLOCK) {
            block.copy_from_slice(nonce.as_ref());
        }
        pair[0] &= 0x7f;
        pair[C::BLOCK] |= 0x80;
        cipher.encrypt(pair);
        let [y, z] = [&pair[..C::BLOCK], &pair[C::BLOCK..]].map(|b| Zeroizing::new(Block::read(b)));
        let sum = Zeroizing::default();
        Ok(Self {
            cipher,
            nonce,
            y,
            leftover: Leftover::default(),
            hash: Hash { z, sum },
            pending: Pending::default(),
            aad_len: 0,
            text_len: 0,
        })
    }

    /// Takes the next bytes of associated data.
    pub fn aad(&mut self, data: &[u8]) -> Result<(), Error> {
        if self.text_len > 0 && !data.is_empty() {
            return Err(Error::AadAfterText);
        }
        self.aad_len += self.admit(data.len())?;
        self.authenticate(data);
        Ok(())
    }

    /// Encrypts the next bytes.
    pub fn encrypt(&mut self, data: &mut [u8]) -> Result<(), Error> {
        self.count_text(data.len())?;
        self.apply_stream(data);
        self.authenticate(data);
        Ok(())
    }

    /// Decrypts the next bytes.
    pub fn decrypt(&mut self, data: &mut [u8]) -> Result<(), Error> {
        self.count_text(data.len())?;
        self.authenticate(data);
        self.apply_stream(data);
        Ok(())
    }

    /// The tag of the message so far, a whole block. A shorter tag is its first bytes.
    pub fn tag(&self) -> Result<C::Block, Error> {
        if self.aad_len + self.text_len == 0 {
            return Err(Error::EmptyMessage);
        }
        let bits = u128::from(8 * self.aad_len) << (4 * C::BLOCK) | u128::from(8 * self.text_len);
        let mut last = [0; 32];
        let (data, lengths) = last[..2 * C::BLOCK].split_at_mut(C::BLOCK);
        data.copy_from_slice(self.pending.padded().0.as_ref());
        lengths.copy_from_slice(C::Block::from_be_number(bits).as_ref());
        let mut hash = self.hash.clone();
        hash.absorb(&self.cipher, &last[..2 * C::BLOCK]);
        Ok(self.cipher.encrypt_block(*hash.sum))
    }

    /// Compares a tag of 4 bytes to one block with the message's, in constant time.
    pub fn verify(&self, tag: &[u8]) -> Result<(), Error> {
        if !(4..=C::BLOCK).contains(&tag.len()) {
            return Err(Error::TagLength(tag.len()));
        }
        let expected = Zeroizing::new(self.tag()?);
        check_mac(&expected.as_ref()[..tag.len()], tag)
    }

    /// The nonce, as it was given.
    pub fn iv(&self) -> &[u8] {
        self.nonce.as_ref()
    }

    fn admit(&self, len: usize) -> Result<u64, Error> {
        let fits = len as u64 <= Self::MAX_LEN - self.aad_len - self.text_len;
        fits.then_some(len as u64).ok_or(Error::MessageTooLong)
    }

    /// The first text also closes the associated data.
    fn count_text(&mut self, len: usize) -> Result<(), Error> {
        let len = self.admit(len)?;
        if len > 0 && self.text_len == 0 && self.aad_len > 0 {
            let (last, _) = std::mem::take(&mut self.pending).padded();
            self.hash.absorb(&self.cipher, last.as_ref());
        }
        self.text_len += len;
        Ok(())
    }

    fn authenticate(&mut self, data: &[u8]) {
        self.pending
            .feed(data, |blocks| self.hash.absorb(&self.cipher, blocks));
    }

    fn apply_stream(&mut self, data: &mut [u8]) {
        self.leftover.apply(data, |blocks| {
            counter::xor_stream(&self.cipher, &mut self.y, Step::Right, blocks);
        });
    }
}

impl<C: BlockCipher> Hash<C> {
    fn absorb(&mut self, cipher: &C, blocks: &[u8]) {
        bulk::with_scratch(blocks.len(), |range, h| {
            h.fill(0);
            counter::xor_stream(cipher, &mut self.z, Step::Left, h);
            *self.sum = self.sum.xor(dot(cipher.tier(), h, &blocks[range]));
        });
    }
}
