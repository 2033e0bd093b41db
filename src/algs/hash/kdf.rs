//! The key derivation functions of RFC 7836.

use std::fmt;

use zeroize::Zeroizing;

use super::{Hmac, Streebog256};

/// Why KDF_TREE refused its parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KdfError {
    /// R is not 1, 2, 3 or 4.
    CounterSize(usize),
    /// The output is empty, or has more blocks than a counter of R bytes can number.
    OutputLength {
        /// The bytes asked for.
        len: usize,
        /// The most that this R allows.
        max: u64,
    },
}

impl fmt::Display for KdfError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CounterSize(r) => write!(f, "the KDF_TREE counter takes 1 to 4 bytes, not {r}"),
            Self::OutputLength { len, max } => {
                write!(
                    f,
                    "KDF_TREE gives 1 to {max} bytes with this counter size, not {len}"
                )
            }
        }
    }
}

impl std::error::Error for KdfError {}

/// KDF_GOSTR3411_2012_256, section 4.5.
pub fn kdf_256(key: &[u8], label: &[u8], seed: &[u8]) -> Zeroizing<[u8; 32]> {
    Zeroizing::new(Hmac::<Streebog256>::mac(
        key,
        &[&[1], label, &[0], seed, &[1, 0]],
    ))
}

/// KDF_TREE_GOSTR3411_2012_256, section 4.4, with a counter of `r` bytes. Fills `out`.
pub fn kdf_tree(
    key: &[u8],
    label: &[u8],
    seed: &[u8],
    r: usize,
    out: &mut [u8],
) -> Result<(), KdfError> {
    if !(1..=4).contains(&r) {
        return Err(KdfError::CounterSize(r));
    }
    let (len, max) = (out.len(), 32 * ((1 << (8 * r)) - 1));
    if !(1..=max).contains(&(len as u64)) {
        return Err(KdfError::OutputLength { len, max });
    }
    let bits = 8 * len as u64;
    let bits = &bits.to_be_bytes()[bits.leading_zeros() as usize / 8..];
    let keyed = Hmac::<Streebog256>::new(key);
    for (chunk, i) in out.chunks_mut(32).zip(1u64..) {
        let mut mac = keyed.clone();
        for part in [&i.to_be_bytes()[8 - r..], label, &[0], seed, bits] {
            mac.update(part);
        }
        chunk.copy_from_slice(&Zeroizing::new(mac.finish())[..chunk.len()]);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algs::hash::testing::hex;

    const KEY: &str = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";
    const LABEL: &str = "26bdb878";
    const SEED: &str = "af21434145656378";

    fn tree(r: usize, len: usize) -> Result<Vec<u8>, KdfError> {
        let mut out = vec![0; len];
        kdf_tree(&hex(KEY), &hex(LABEL), &hex(SEED), r, &mut out).map(|()| out)
    }

    #[test]
    fn rfc7836_examples() {
        let one = hex("a1aa5f7de402d7b3d323f2991c8d4534013137010a83754fd0af6d7cd4922ed9");
        let two = hex(
            "22b6837845c6bef65ea71672b265831086d3c76aebe6dae91cad51d83f79d16b
                       074c9330599d7f8d712fca54392f4ddde93751206b3584c8f43f9e6dc51531f9",
        );
        assert_eq!(kdf_256(&hex(KEY), &hex(LABEL), &hex(SEED))[..], one);
        assert_eq!(tree(1, 32), Ok(one));
        assert_eq!(tree(1, 64), Ok(two));
    }

    #[test]
    fn the_counter_takes_r_bytes_and_the_length_no_leading_zeros() {
        for (r, len, last_counter, bits) in [
            (1, 16, "01", "80"),
            (1, 8160, "ff", "ff00"),
            (2, 8193, "0101", "010008"),
            (3, 33, "000002", "0108"),
            (4, 96, "00000003", "0300"),
        ] {
            let text = hex(&format!("{last_counter} {LABEL} 00 {SEED} {bits}"));
            let block = Hmac::<Streebog256>::mac(&hex(KEY), &[&text]);
            let out = tree(r, len).unwrap();
            let last = out.chunks(32).last().unwrap();
            assert_eq!(last, &block[..last.len()], "R = {r}, {len} bytes");
        }
    }

    #[test]
    fn bad_parameters_are_refused() {
        for r in [0, 5, usize::MAX] {
            assert_eq!(tree(r, 32), Err(KdfError::CounterSize(r)));
        }
        for len in [0, 8161] {
            assert_eq!(tree(1, len), Err(KdfError::OutputLength { len, max: 8160 }));
        }
    }
}
