//! Streebog's round function by tables. Its addresses depend on the message.

use super::consts::{C, PI, linear};
use crate::algs::hash::blocks::xor;

/// `TABLE[i][x]` is l of the word whose byte `i` is Pi(x).
static TABLE: [[u64; 256]; 8] = {
    let mut table = [[0; 256]; 8];
    let mut n = 0;
    while n < 8 * 256 {
        let (i, x) = (n / 256, n % 256);
        table[i][x] = linear((PI[x] as u64) << (8 * i));
        n += 1;
    }
    table
};

/// L(P(S(x))), RFC 6986 section 7.
#[inline(always)]
fn lps(x: [u64; 8]) -> [u64; 8] {
    let mut out = [0; 8];
    for (word, table) in x.into_iter().zip(&TABLE) {
        for (out, byte) in out.iter_mut().zip(word.to_le_bytes()) {
            *out ^= table[usize::from(byte)];
        }
    }
    out
}

/// The round function g, RFC 6986 section 8.
pub(super) fn compress(h: &mut [u64; 8], n: &[u64; 8], m: &[u64; 8]) {
    let mut key = lps(xor(h, n));
    let mut state = *m;
    for c in &C {
        state = lps(xor(&state, &key));
        key = lps(xor(&key, c));
    }
    *h = xor(&xor(h, m), &xor(&state, &key));
}
