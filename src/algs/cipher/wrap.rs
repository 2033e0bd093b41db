//! Key wraps. An unwrapped key is handed out only when its MAC matches.

use super::stream::check_mac;
use super::{BlockCipher, Cfb, Ctr, Error, Gost89, Gost89Mac, Key, Meshing, Omac, Sbox};
use zeroize::Zeroizing;

/// GOST 28147-89 key wrap, RFC 4357 section 6.1, of a key of 32 or 64 bytes.
/// Returns `CEK_ENC` and `CEK_MAC`.
pub fn gost89_wrap(
    sbox: Sbox,
    kek: &Key,
    ukm: &[u8; 8],
    key: &[u8],
) -> Result<(Vec<u8>, [u8; 4]), Error> {
    let cipher = wrapping_cipher(sbox, kek, key.len())?;
    let mut encrypted = key.to_vec();
    cipher.encrypt(&mut encrypted);
    Ok((encrypted, key_mac(cipher, ukm, key)))
}

/// GOST 28147-89 key unwrap, RFC 4357 section 6.2, of a key of 32 or 64 bytes.
pub fn gost89_unwrap(
    sbox: Sbox,
    kek: &Key,
    ukm: &[u8; 8],
    encrypted: &[u8],
    mac: &[u8; 4],
) -> Result<Zeroizing<Vec<u8>>, Error> {
    let cipher = wrapping_cipher(sbox, kek, encrypted.len())?;
    let mut key = Zeroizing::new(encrypted.to_vec());
    cipher.decrypt(&mut key);
    check_mac(&key_mac(cipher, ukm, &key), mac)?;
    Ok(key)
}

/// CryptoPro key wrap, RFC 4357 section 6.3: [`gost89_wrap`] under a diversified KEK.
pub fn cryptopro_wrap(
    sbox: Sbox,
    kek: &Key,
    ukm: &[u8; 8],
    key: &[u8],
) -> Result<(Vec<u8>, [u8; 4]), Error> {
    gost89_wrap(sbox, &diversify_kek(sbox, kek, ukm), ukm, key)
}

/// CryptoPro key unwrap, RFC 4357 section 6.4: [`gost89_unwrap`] under a diversified KEK.
pub fn cryptopro_unwrap(
    sbox: Sbox,
    kek: &Key,
    ukm: &[u8; 8],
    encrypted: &[u8],
    mac: &[u8; 4],
) -> Result<Zeroizing<Vec<u8>>, Error> {
    gost89_unwrap(sbox, &diversify_kek(sbox, kek, ukm), ukm, encrypted, mac)
}

/// CryptoPro KEK diversification, RFC 4357 section 6.5.
pub fn diversify_kek(sbox: Sbox, kek: &Key, ukm: &[u8; 8]) -> Zeroizing<Key> {
    let mut key = Zeroizing::new(*kek);
    for bits in ukm {
        // The words whose bit is set, then the others.
        let mut sums = Zeroizing::new([0u32; 2]);
        for (j, word) in key.as_chunks().0.iter().enumerate() {
            let sum = &mut sums[usize::from(!bits >> j & 1)];
            *sum = sum.wrapping_add(u32::from_le_bytes(*word));
        }
        let iv = (u64::from(sums[1]) << 32 | u64::from(sums[0])).to_le_bytes();
        Cfb::from_block(Gost89::new(&key, sbox), iv).encrypt(&mut *key);
    }
    key
}

/// KExp15, RFC 9189 section 8.2.1. The IV is half a block; the result is a block longer than
/// the secret.
pub fn kexp15<C: BlockCipher>(
    mac_cipher: C,
    enc_cipher: C,
    iv: &[u8],
    secret: &[u8],
) -> Result<Vec<u8>, Error> {
    let mut ctr = Ctr::new(enc_cipher, iv)?;
    let mut exported = [secret, export_mac(mac_cipher, iv, secret).as_ref()].concat();
    ctr.apply(&mut exported);
    Ok(exported)
}

/// KImp15, RFC 9189 section 8.2.1.
pub fn kimp15<C: BlockCipher>(
    mac_cipher: C,
    enc_cipher: C,
    iv: &[u8],
    exported: &[u8],
) -> Result<Zeroizing<Vec<u8>>, Error> {
    let mut ctr = Ctr::new(enc_cipher, iv)?;
    let len = exported.len().checked_sub(C::BLOCK);
    let len = len.ok_or(Error::WrappedLength(exported.len()))?;
    let mut plain = Zeroizing::new(exported.to_vec());
    ctr.apply(&mut plain);
    let (secret, mac) = plain.split_at(len);
    check_mac(export_mac(mac_cipher, iv, secret).as_ref(), mac)?;
    plain.truncate(len);
    Ok(plain)
}

fn wrapping_cipher(sbox: Sbox, kek: &Key, key_len: usize) -> Result<Gost89, Error> {
    match key_len {
        32 | 64 => Ok(Gost89::new(kek, sbox)),
        _ => Err(Error::WrappedLength(key_len)),
    }
}

fn key_mac(cipher: Gost89, ukm: &[u8; 8], key: &[u8]) -> [u8; 4] {
    let mut mac = Gost89Mac::with_iv(cipher, ukm, Meshing::None);
    mac.update(key);
    let [a, b, c, d, ..] = mac.finish();
    [a, b, c, d]
}

fn export_mac<C: BlockCipher>(cipher: C, iv: &[u8], secret: &[u8]) -> C::Block {
    let mut mac = Omac::new(cipher);
    mac.update(iv);
    mac.update(secret);
    mac.finish()
}
