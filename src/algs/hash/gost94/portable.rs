//! The step function of GOST R 34.11-94 by tables. Its addresses depend on the message.

use crate::algs::hash::blocks::xor;
use crate::algs::hash::table::table;

/// C[3] of RFC 5831 section 5.1, least significant word first.
pub(super) const C3: [u64; 4] = [
    0xff00ff00ff00ff00,
    0x00ff00ff00ff00ff,
    0xff0000ff00ffff00,
    0xff00ffff000000ff,
];

/// The substitution and rotation of a GOST 28147-89 round, for each byte of the word.
pub(super) struct Tables([[u32; 256]; 4]);

impl Tables {
    /// `sbox[0]` substitutes the least significant nibble.
    pub(super) const fn new(sbox: &[[u8; 16]; 8]) -> Self {
        Self(table![i in 0..4 => table![x in 0..256 => {
            let byte = sbox[2 * i][x % 16] | sbox[2 * i + 1][x / 16] << 4;
            ((byte as u32) << (8 * i)).rotate_left(11)
        }]])
    }

    #[inline(always)]
    fn round(&self, x: u32) -> u32 {
        let [a, b, c, d] = x.to_le_bytes().map(usize::from);
        self.0[0][a] ^ self.0[1][b] ^ self.0[2][c] ^ self.0[3][d]
    }
}

/// The step function chi, section 5.
pub(super) fn compress(tables: &Tables, h: &mut [u64; 4], m: &[u64; 4]) {
    let s = encrypt(tables, &keys(h, m), h);
    *h = psi::<61>(xor(h, &psi::<1>(xor(m, &psi::<12>(s)))));
}

/// Section 5.1.
fn keys(h: &[u64; 4], m: &[u64; 4]) -> [[u32; 8]; 4] {
    let a = |x: [u64; 4]| [x[1], x[2], x[3], x[0] ^ x[1]];
    let p = |w: [u64; 4]| {
        std::array::from_fn(|k| u32::from_le_bytes(w.map(|word| (word >> (8 * k)) as u8)))
    };
    let (mut u, mut v) = (*h, *m);
    [[0; 4], C3, [0; 4], [0; 4]].map(|c| {
        let key = p(xor(&u, &v));
        (u, v) = (xor(&a(u), &c), a(a(v)));
        key
    })
}

/// Section 5.2. The four encryptions run side by side to hide each other's latency.
fn encrypt(tables: &Tables, keys: &[[u32; 8]; 4], h: &[u64; 4]) -> [u64; 4] {
    let mut halves = h.map(|word| (word as u32, (word >> 32) as u32));
    for round in 0..32 {
        let k = if round < 24 { round % 8 } else { 31 - round };
        for ((n1, n2), key) in halves.iter_mut().zip(keys) {
            (*n1, *n2) = (*n2 ^ tables.round(n1.wrapping_add(key[k])), *n1);
        }
    }
    halves.map(|(n1, n2)| u64::from(n2) | u64::from(n1) << 32)
}

/// PSI of section 5.3, `N` times; four steps at once while that many remain.
pub(super) const fn psi<const N: usize>(mut x: [u64; 4]) -> [u64; 4] {
    let mut left = N;
    while left > 0 {
        // Every tap of the next four steps, but for the one that reads the step before.
        let low = x[0] as u128 | (x[1] as u128) << 64;
        let mut next = (low ^ low >> 16 ^ low >> 32 ^ low >> 48) as u64 ^ x[3] ^ x[3] >> 48;
        if left >= 4 {
            next ^= next << 16;
            x = [x[1], x[2], x[3], next ^ next << 32];
            left -= 4;
        } else {
            x = table![i in 0..4 => x[i] >> 16 | [x[1], x[2], x[3], next][i] << 48];
            left -= 1;
        }
    }
    x
}
