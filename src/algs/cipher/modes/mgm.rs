//! Multilinear Galois Mode.

use super::field::dot;
use crate::algs::cipher::stream::{Leftover, Pending, Scratch, block_from_iv, check_mac, xor};
use crate::algs::cipher::{Block, BlockCipher, Error, Half};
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
        let (mut y, mut z) = (Zeroizing::new(nonce), Zeroizing::new(nonce));
        y.as_mut()[0] &= 0x7f;
        z.as_mut()[0] |= 0x80;
        cipher.encrypt(y.as_mut());
        cipher.encrypt(z.as_mut());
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
        let last = [self.pending.padded().0, Block::from_be_number(bits)];
        let mut hash = self.hash.clone();
        for block in last {
            hash.absorb(&self.cipher, block.as_ref());
        }
        self.cipher.encrypt(hash.sum.as_mut());
        Ok(*hash.sum)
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
            self.cipher.xor_counters(*self.y, Half::Right, blocks);
            *self.y = self.y.add(Half::Right, blocks.len() / C::BLOCK);
        });
    }
}

impl<C: BlockCipher> Hash<C> {
    fn absorb(&mut self, cipher: &C, blocks: &[u8]) {
        let mut scratch = Scratch::new();
        for batch in blocks.chunks(Scratch::SIZE) {
            let h = scratch.first(batch.len());
            h.fill(0);
            cipher.xor_counters(*self.z, Half::Left, h);
            *self.z = self.z.add(Half::Left, batch.len() / C::BLOCK);
            xor(self.sum.as_mut(), dot::<C::Block>(h, batch).as_ref());
        }
    }
}
