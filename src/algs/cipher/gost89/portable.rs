//! The network in plain Rust. Its tables are indexed by secrets.

use super::{Network, Order, Sbox};

/// For each S-box and each byte of a word, that byte substituted and rotated into place.
static TABLES: [[[u32; 256]; 4]; 8] = table!(sbox in 0..8 => {
    let rows = Sbox::ALL[sbox].rows();
    table!(place in 0..4 => table!(x in 0..256 => {
        let byte = rows[2 * place + 1][x / 16] << 4 | rows[2 * place][x % 16];
        (byte as u32).rotate_left(8 * place as u32 + 11)
    }))
});

pub fn rounds(network: &Network, order: &Order, block: u64) -> u64 {
    let [t0, t1, t2, t3] = &TABLES[network.sbox as usize];
    let g = |half: u32, key| {
        let sum = half.wrapping_add(network.key(key));
        let [a, b, c, d] = sum.to_le_bytes().map(usize::from);
        t0[a] ^ t1[b] ^ t2[c] ^ t3[d]
    };
    let (mut n1, mut n2) = (block as u32, (block >> 32) as u32);
    for &[first, second] in order {
        n2 ^= g(n1, first);
        n1 ^= g(n2, second);
    }
    u64::from(n2) << 32 | u64::from(n1)
}
