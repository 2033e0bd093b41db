//! What a mode needs from a block cipher.

use super::stream::{Scratch, xor};
use crate::algs::cpu::Tier;
use zeroize::Zeroize;

/// Every GOST cipher takes a 256-bit key.
pub type Key = [u8; 32];

/// One block of 8 or 16 bytes.
pub trait Block: Copy + Default + AsRef<[u8]> + AsMut<[u8]> + Zeroize + Send + Sync {
    /// The block as a big-endian number.
    fn to_be_number(self) -> u128;

    /// The block that holds the low bits of `number`, big-endian.
    fn from_be_number(number: u128) -> Self;

    /// Adds to one big-endian half, with no carry out of it: `incr_l` and `incr_r` of RFC 9058.
    fn add(self, half: Half, count: usize) -> Self {
        let bits = 4 * size_of::<Self>();
        let shift = if half == Half::Left { bits } else { 0 };
        let mask = ((1 << bits) - 1) << shift;
        let number = self.to_be_number();
        let sum = number.wrapping_add((count as u128) << shift);
        Self::from_be_number(sum & mask | number & !mask)
    }
}

impl Block for [u8; 8] {
    fn to_be_number(self) -> u128 {
        u64::from_be_bytes(self).into()
    }

    fn from_be_number(number: u128) -> Self {
        (number as u64).to_be_bytes()
    }
}

impl Block for [u8; 16] {
    fn to_be_number(self) -> u128 {
        u128::from_be_bytes(self)
    }

    fn from_be_number(number: u128) -> Self {
        number.to_be_bytes()
    }
}

/// The half of a block that counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    /// The first bytes.
    Left,
    /// The last bytes.
    Right,
}

/// The encryptions in which each block waits for the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chain {
    /// The text is added to the state before the cipher.
    Cbc,
    /// The text is added to the state after the cipher.
    Cfb,
    /// The text never enters the state.
    Ofb,
}

/// A keyed block cipher.
///
/// Every method takes any number of whole blocks and leaves a trailing part of one untouched.
/// The provided methods are the inner loops of the modes; a cipher overrides those that it can
/// run faster in one piece.
pub trait BlockCipher: Clone + Send + Sync {
    /// `[u8; Self::BLOCK]`.
    type Block: Block;

    /// The block size in bytes.
    const BLOCK: usize = size_of::<Self::Block>();

    /// The kernels that this object runs.
    fn tier(&self) -> Tier;

    /// Replaces the key, keeping the S-box and the tier.
    fn rekey(&mut self, key: &Key);

    /// Encrypts each block on its own (ECB).
    fn encrypt(&self, blocks: &mut [u8]);

    /// Decrypts each block on its own (ECB).
    fn decrypt(&self, blocks: &mut [u8]);

    /// Adds to block `i` the encryption of `first.add(half, i)`.
    fn xor_counters(&self, first: Self::Block, half: Half, blocks: &mut [u8]) {
        let mut counter = first;
        xor_encrypted(self, blocks, || {
            let next = counter.add(half, 1);
            std::mem::replace(&mut counter, next)
        });
    }

    /// Encrypts `blocks` one after another, from and into the feedback `state`.
    fn chain(&self, chain: Chain, state: &mut Self::Block, blocks: &mut [u8]) {
        let state = state.as_mut();
        for block in blocks.chunks_exact_mut(Self::BLOCK) {
            if chain == Chain::Cbc {
                xor(state, block);
                self.encrypt(state);
                block.copy_from_slice(state);
            } else {
                self.encrypt(state);
                xor(block, state);
                if chain == Chain::Cfb {
                    state.copy_from_slice(block);
                }
            }
        }
    }

    /// CBC encryption that keeps only the `state`.
    fn absorb(&self, state: &mut Self::Block, blocks: &[u8]) {
        for block in blocks.chunks_exact(Self::BLOCK) {
            xor(state.as_mut(), block);
            self.encrypt(state.as_mut());
        }
    }
}

/// Adds to each block the encryption of the next value of `input`.
pub(super) fn xor_encrypted<C: BlockCipher>(
    cipher: &C,
    blocks: &mut [u8],
    mut input: impl FnMut() -> C::Block,
) {
    let mut scratch = Scratch::new();
    for batch in blocks.chunks_mut(Scratch::SIZE) {
        let stream = scratch.first(batch.len() - batch.len() % C::BLOCK);
        for block in stream.chunks_exact_mut(C::BLOCK) {
            block.copy_from_slice(input().as_ref());
        }
        cipher.encrypt(stream);
        xor(batch, stream);
    }
}
