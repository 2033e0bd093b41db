//! Signature nonces, hashed from the key, the digest and fresh randomness.
//!
//! A generator that repeats itself then still gives each message its own secret nonce. The hash
//! is BLAKE2b (RFC 7693), because it sees the private key and has to be constant-time on every
//! processor, which Streebog's tables are not. Verifiers cannot tell how a nonce was made.

use zeroize::Zeroizing;

use super::{Error, Rng};

const FRESH_LEN: usize = 32;

/// Twice as many bytes as `key` has, so that reducing them modulo q leaves no bias; then zeros.
pub fn derive(
    label: [u8; 2],
    key: &[u8],
    digest: &[u8],
    rng: &mut dyn Rng,
) -> Result<[u8; 128], Error> {
    let mut fresh = [0; FRESH_LEN];
    rng.fill(&mut fresh)?;
    let mut message = Zeroizing::new([&[0], &label[..], &fresh, key, digest].concat());
    let mut out = [0; 128];
    for half in out[..2 * key.len()].chunks_mut(64) {
        half.copy_from_slice(blake2b(&message).map(u64::to_le_bytes).as_flattened());
        message[0] += 1;
    }
    Ok(out)
}

const IV: [u64; 8] = [
    0x6a09_e667_f3bc_c908,
    0xbb67_ae85_84ca_a73b,
    0x3c6e_f372_fe94_f82b,
    0xa54f_f53a_5f1d_36f1,
    0x510e_527f_ade6_82d1,
    0x9b05_688c_2b3e_6c1f,
    0x1f83_d9ab_fb41_bd6b,
    0x5be0_cd19_137e_2179,
];

/// The order in which each round takes the message words, one hexadecimal digit for each.
const SIGMA: [u64; 10] = [
    0x0123_4567_89ab_cdef,
    0xea48_9fd6_1c02_b753,
    0xb8c0_52fd_ae36_7194,
    0x7931_dcbe_265a_40f8,
    0x9057_24af_e1bc_683d,
    0x2c6a_0b83_4d75_fe19,
    0xc51f_ed4a_0763_928b,
    0xdb7e_c139_50f4_862a,
    0x6fe9_b308_c2d7_14a5,
    0xa284_7615_fb9e_3cd0,
];

/// Unkeyed BLAKE2b-512 of a message that is not empty.
fn blake2b(message: &[u8]) -> [u64; 8] {
    let mut state = IV;
    state[0] ^= 0x0101_0040;
    let mut length = 0;
    for block in message.chunks(128) {
        length += block.len();
        let words = super::math::limbs::from_le_bytes(block);
        let mut v = [0; 16];
        v[..8].copy_from_slice(&state);
        v[8..].copy_from_slice(&IV);
        v[12] ^= length as u64;
        if length == message.len() {
            v[14] = !v[14];
        }
        for order in SIGMA.iter().chain(&SIGMA[..2]) {
            round(&mut v, &words, *order);
        }
        state = std::array::from_fn(|i| state[i] ^ v[i] ^ v[i + 8]);
    }
    state
}

#[inline(always)]
fn round(v: &mut [u64; 16], words: &[u64; 16], mut order: u64) {
    // The four columns, then the four diagonals.
    for slant in 0..2 {
        for a in 0..4 {
            let [b, c, d] = [1, 2, 3].map(|row| 4 * row + (a + slant * row) % 4);
            for (first, second) in [(32, 24), (16, 63)] {
                order = order.rotate_left(4);
                v[a] = v[a]
                    .wrapping_add(words[order as usize & 15])
                    .wrapping_add(v[b]);
                v[d] = (v[d] ^ v[a]).rotate_right(first);
                v[c] = v[c].wrapping_add(v[d]);
                v[b] = (v[b] ^ v[c]).rotate_right(second);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::blake2b;

    #[test]
    fn blake2b_matches_rfc_7693_and_coreutils() {
        let start = |message: &[u8]| blake2b(message)[0].swap_bytes();
        assert_eq!(start(b"abc"), 0xba80_a53f_981c_4d0d);
        // From `b2sum`, for one full block and for two blocks.
        assert_eq!(start(&[b'a'; 128]), 0xfc6c_71f6_88f4_3ea7);
        assert_eq!(start(&[b'a'; 163]), 0xc71c_410f_f92f_6a08);
    }
}
