//! The network in plain Rust. Its tables are indexed by secrets.

use super::{ENCRYPT, Feistel, Gost89, Sbox};

/// For each S-box and each byte of a word, that byte substituted and rotated into place.
static TABLES: [[[u32; 256]; 4]; Sbox::ALL.len()] = {
    let mut tables = [[[0; 256]; 4]; Sbox::ALL.len()];
    let mut sbox = 0;
    while sbox < tables.len() {
        let rows = Sbox::ALL[sbox].rows();
        let mut n = 0;
        while n < 1024 {
            let (place, x) = (n / 256, n % 256);
            let byte = rows[2 * place + 1][x / 16] << 4 | rows[2 * place][x % 16];
            tables[sbox][place][x] = (byte as u32).rotate_left(8 * place as u32 + 11);
            n += 1;
        }
        sbox += 1;
    }
    tables
};

/// Runs the rounds of `order` on N1, the low half of `block`, and N2, the high half.
#[inline]
fn rounds<const BE: bool>(cipher: &Feistel<BE>, order: &[u8], block: u64) -> u64 {
    let [t0, t1, t2, t3] = &TABLES[cipher.sbox as usize];
    let (mut n1, mut n2) = (block as u32, (block >> 32) as u32);
    for index in order {
        let sum = n1.wrapping_add(cipher.keys[usize::from(index & 7)]);
        let [a, b, c, d] = sum.to_le_bytes().map(usize::from);
        (n1, n2) = (n2 ^ t0[a] ^ t1[b] ^ t2[c] ^ t3[d], n1);
    }
    u64::from(n2) << 32 | u64::from(n1)
}

pub fn ecb<const BE: bool>(cipher: &Feistel<BE>, order: &[u8; 32], blocks: &mut [[u8; 8]]) {
    for block in blocks {
        let ordered = |number: u64| if BE { number.swap_bytes() } else { number };
        let output = rounds(cipher, order, ordered(u64::from_le_bytes(*block)));
        // The last round does not exchange the halves.
        *block = ordered(output.rotate_left(32)).to_le_bytes();
    }
}

pub fn absorb_16_rounds(cipher: &Gost89, state: &mut [u8; 8], blocks: &[[u8; 8]]) {
    for block in blocks {
        let input = u64::from_le_bytes(*state) ^ u64::from_le_bytes(*block);
        *state = rounds(cipher, &ENCRYPT[..16], input).to_le_bytes();
    }
}
