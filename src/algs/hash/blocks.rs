//! What both hashes do with a message: cut it into blocks and add the blocks up.

use zeroize::Zeroize;

/// The bytes that do not yet fill a block of `N`.
#[derive(Clone)]
pub(super) struct Pending<const N: usize> {
    bytes: [u8; N],
    len: usize,
}

impl<const N: usize> Pending<N> {
    pub(super) const EMPTY: Self = Self {
        bytes: [0; N],
        len: 0,
    };

    /// Appends `data`, handing every run of whole blocks to `absorb`.
    pub(super) fn push(&mut self, mut data: &[u8], mut absorb: impl FnMut(&[[u8; N]])) {
        if self.len > 0 {
            let (head, rest) = data.split_at(data.len().min(N - self.len));
            self.bytes[self.len..][..head.len()].copy_from_slice(head);
            self.len += head.len();
            if self.len < N {
                return;
            }
            absorb(std::slice::from_ref(&self.bytes));
            data = rest;
        }
        let (blocks, tail) = data.as_chunks();
        if !blocks.is_empty() {
            absorb(blocks);
        }
        self.bytes[..tail.len()].copy_from_slice(tail);
        self.len = tail.len();
    }

    /// The last block, filled up with zeros, and the number of message bytes in it (under `N`).
    pub(super) fn zero_padded(&mut self) -> (&mut [u8; N], usize) {
        self.bytes[self.len..].fill(0);
        (&mut self.bytes, self.len)
    }
}

impl<const N: usize> Drop for Pending<N> {
    fn drop(&mut self) {
        self.bytes.zeroize();
    }
}

/// The first `W` little-endian words of `bytes`.
#[inline]
pub(super) fn words_from_le_bytes<const W: usize>(bytes: &[u8]) -> [u64; W] {
    let (words, _) = bytes.as_chunks();
    std::array::from_fn(|i| u64::from_le_bytes(words[i]))
}

/// The first `N` bytes of `words`, little-endian.
#[inline]
pub(super) fn words_to_le_bytes<const N: usize>(words: &[u64]) -> [u8; N] {
    let mut bytes = [0; N];
    for (chunk, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
        *chunk = word.to_le_bytes();
    }
    bytes
}

/// Adds a little-endian block to the checksum, dropping the last carry.
#[inline]
pub(super) fn add_block<const W: usize>(sum: &mut [u64; W], block: &[u8]) {
    let mut carry = 0;
    for (word, addend) in sum.iter_mut().zip(words_from_le_bytes::<W>(block)) {
        let wide = u128::from(*word)
            .wrapping_add(addend.into())
            .wrapping_add(carry);
        *word = wide as u64;
        carry = wide >> 64;
    }
}

/// The XOR of two blocks.
#[inline]
pub(super) fn xor<const W: usize>(a: &[u64; W], b: &[u64; W]) -> [u64; W] {
    std::array::from_fn(|i| a[i] ^ b[i])
}
