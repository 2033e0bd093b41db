//! GOST R 34.11-94 (RFC 5831).
//!
//! Libraries disagree on the empty message. RFC 5831 section 6 pads it to one block of zeros
//! and hashes that block, as gost-engine and this module do: `3f25bc1f…` with the CryptoPro
//! set. Nettle (so GnuTLS), libgcrypt and RustCrypto skip the block and give `981e5f3c…`.
//! On every other message they all agree.

mod portable;

use zeroize::Zeroize;

use super::Hash;
use super::blocks::{Pending, add_block, words_from_le_bytes, words_to_le_bytes};
use crate::algs::cpu::Tier;

const fn unpack(packed: [u32; 16]) -> [[u8; 16]; 8] {
    let mut sbox = [[0; 16]; 8];
    let mut n = 0;
    while n < 128 {
        sbox[n / 16][n % 16] = (packed[n % 16] >> (28 - 4 * (n / 16))) as u8 & 15;
        n += 1;
    }
    sbox
}

/// A parameter set of RFC 4357 section 11.2, in the form each kernel needs.
struct Params {
    portable: portable::Tables,
}

impl Params {
    const fn new(sbox: &[[u8; 16]; 8]) -> Self {
        Self {
            portable: portable::Tables::new(sbox),
        }
    }
}

static CRYPTOPRO: Params = Params::new(&unpack([
    0xA57477D1, 0x4FFA66E3, 0x54C7424A, 0x60ECB419, 0x82909D75, 0x1D4FC90B, 0x3B122F54, 0x7908A0AF,
    0xD13E1A38, 0xC7B181C6, 0xE6560587, 0x0325EBFE, 0x9C6DF86D, 0x2EABDE20, 0xBA893C92, 0xF8D353BC,
]));
static TEST: Params = Params::new(&unpack([
    0x4E5764D1, 0xAB8DCBBF, 0x941A7A4D, 0x2CD11010, 0xD6A05735, 0x8D38F2F7, 0x0F49D15A, 0xEA2F8D94,
    0x62EE4309, 0xB3F4A6A2, 0x18C698E3, 0xC17CE57E, 0x706B0966, 0xF7023C8B, 0x5595BF28, 0x39B32ECC,
]));

/// GOST R 34.11-94, with the CryptoPro parameter set unless made by [`Gost94::test_set`].
#[derive(Clone)]
pub struct Gost94 {
    state: State,
    pending: Pending<32>,
}

/// The variables of RFC 5831 section 6, least significant word first.
#[derive(Clone)]
struct State {
    h: [u64; 4],
    sum: [u64; 4],
    /// L. The standard gives it 256 bits, but no machine can count past 128.
    bits: u128,
    params: &'static Params,
    tier: Tier,
}

impl Gost94 {
    /// An empty hash with the CryptoPro parameter set that runs on `tier`.
    pub fn with_tier(tier: Tier) -> Self {
        Self::new(&CRYPTOPRO, tier)
    }

    /// An empty hash with the standard's test parameter set.
    pub fn test_set() -> Self {
        Self::new(&TEST, Tier::current())
    }

    fn new(params: &'static Params, tier: Tier) -> Self {
        Self {
            state: State {
                h: [0; 4],
                sum: [0; 4],
                bits: 0,
                params,
                tier,
            },
            pending: Pending::EMPTY,
        }
    }
}

impl Default for Gost94 {
    fn default() -> Self {
        Self::with_tier(Tier::current())
    }
}

impl Hash for Gost94 {
    const LEN: usize = 32;
    const BLOCK: usize = 32;
    type Output = [u8; 32];

    fn update(&mut self, data: &[u8]) {
        self.pending
            .push(data, |blocks| self.state.absorb(blocks, 32 * blocks.len()));
    }

    fn finish(mut self) -> [u8; 32] {
        let state = &mut self.state;
        let (block, len) = self.pending.zero_padded();
        if len > 0 || state.bits == 0 {
            state.absorb(std::slice::from_ref(block), len);
        }
        let bits = [state.bits as u64, (state.bits >> 64) as u64, 0, 0];
        let mut trailer = [words_to_le_bytes(&bits), words_to_le_bytes(&state.sum)];
        state.compress(&trailer);
        trailer.zeroize();
        words_to_le_bytes(&state.h)
    }
}

impl State {
    /// Takes in blocks that hold `len` bytes of the message.
    fn absorb(&mut self, blocks: &[[u8; 32]], len: usize) {
        self.compress(blocks);
        for block in blocks {
            add_block(&mut self.sum, block);
        }
        self.bits += 8 * len as u128;
    }

    fn compress(&mut self, blocks: &[[u8; 32]]) {
        let _ = self.tier;
        for block in blocks {
            portable::compress(
                &self.params.portable,
                &mut self.h,
                &words_from_le_bytes(block),
            );
        }
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.h.zeroize();
        self.sum.zeroize();
    }
}

#[cfg(test)]
mod tests {
    use ::gost94::Digest;

    use super::*;
    use crate::algs::hash::testing::{agrees_in_any_chunking, hex, le_bytes_of_number};

    #[test]
    fn rfc5831_examples() {
        for (message, digest) in [
            (
                "This is message, length=32 bytes",
                "FAFF37A6 15A81669 1CFF3EF8 B68CA247 E09525F3 9F811983 2EB81975 D366C4B1",
            ),
            (
                "Suppose the original message has length = 50 bytes",
                "0852F562 3B89DD57 AEB4781F E54DF14E EAFBC135 0613763A 0D770AA6 57BA1A47",
            ),
        ] {
            let hashes = Tier::available().map(|tier| Gost94::new(&TEST, tier));
            for hash in hashes.chain([Gost94::test_set()]) {
                assert_eq!(
                    hash.chain(message.as_bytes()).finish()[..],
                    le_bytes_of_number(digest)
                );
            }
        }
    }

    #[test]
    fn the_empty_message_hashes_as_in_gost_engine() {
        let engine = hex("3f25bc1fbbce27ca10fb1958f319473ae7e17482c3b53ecf47a7e2de8aabe4c8");
        for tier in Tier::available() {
            assert_eq!(Gost94::with_tier(tier).finish()[..], engine);
            assert_eq!(Gost94::with_tier(tier).chain(b"").finish()[..], engine);
        }
    }

    #[test]
    fn agrees_with_the_gost94_crate() {
        agrees_in_any_chunking(Gost94::with_tier, |m| {
            ::gost94::Gost94CryptoPro::digest(m).to_vec()
        });
        agrees_in_any_chunking(
            |tier| Gost94::new(&TEST, tier),
            |m| ::gost94::Gost94Test::digest(m).to_vec(),
        );
    }
}
