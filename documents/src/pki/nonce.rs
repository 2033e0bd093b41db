//! The random number that ties an answer to its request.

use crate::error::Result;

/// The bytes of a random, positive INTEGER.
pub fn nonce() -> Result<[u8; 16]> {
    let mut nonce = [0; 16];
    openssl::rand::rand_bytes(&mut nonce)?;
    nonce[0] = nonce[0] & 0x3f | 0x40;
    Ok(nonce)
}
