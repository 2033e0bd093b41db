//! Writing PBES2 with the GOST ciphers, RFC 9337 section 5.1.1. The host can write it only with
//! a cipher that is in its legacy table.

use super::catalogue::{CipherSpec, DigestId, PBES2, PBKDF2};
use super::cipher::Cipher;
use super::settings::Settings;
use super::{Reason, Result, Rng, Secret};
use crate::algs::hash::{Gost94, Hash, Hmac, Streebog256, Streebog512};
use crate::formats::AlgorithmIdentifier;
use crate::formats::pkcs8::{EncryptedPrivateKeyInfo, Pbes2Parameters, Pbkdf2Parameters};
use der::asn1::{Null, OctetStringRef};
use der::{Any, Decode, Encode};
use zeroize::Zeroizing;

/// As many as OpenSSL's own encoders use.
const ITERATIONS: u32 = 2048;

/// RFC 9337 section 8.
const SALT_LEN: usize = 32;

/// Makes an `EncryptedPrivateKeyInfo` of a `PrivateKeyInfo`.
pub fn encrypt(
    spec: &'static CipherSpec,
    settings: &Settings,
    password: &[u8],
    der: &[u8],
    rng: &mut dyn Rng,
) -> Result<Secret> {
    let digest = settings.pbe_digest.clone()?;
    let unnamed = || Reason::Unsupported.because("the cipher has no OID");
    let oid = spec.names.oid().ok_or_else(unnamed)?;
    let (mut salt, mut iv) = ([0; SALT_LEN], vec![0; spec.iv_len()]);
    rng.fill(&mut salt)?;
    rng.fill(&mut iv)?;
    let key = match digest.id {
        DigestId::Gost94 => pbkdf2::<Gost94>(password, &salt),
        DigestId::Streebog256 => pbkdf2::<Streebog256>(password, &salt),
        DigestId::Streebog512 => pbkdf2::<Streebog512>(password, &salt),
    };
    let mut cipher = Cipher::new(spec, settings);
    cipher.init(Some(true), Some(&*key), Some(&iv))?;
    let parameters = Some(Any::from_der(&cipher.parameters(rng)?)?);
    // The plaintext is staged here, so the vector must never move.
    let mut data = Secret::new(Vec::with_capacity(der.len() + spec.block_size()));
    cipher.update((der, &mut *data))?;
    cipher.finish((&[][..], &mut *data))?;

    let kdf = Pbkdf2Parameters {
        salt: OctetStringRef::new(&salt)?,
        iterations: ITERATIONS,
        prf: AlgorithmIdentifier::with(digest.hmac, &Null)?,
    };
    let scheme = Pbes2Parameters {
        kdf: AlgorithmIdentifier::with(PBKDF2, &kdf)?,
        cipher: AlgorithmIdentifier { oid, parameters },
    };
    let info = EncryptedPrivateKeyInfo {
        algorithm: AlgorithmIdentifier::with(PBES2, &scheme)?,
        data: OctetStringRef::new(&data)?,
    };
    Ok(info.to_der()?.into())
}

/// The first 32 bytes of PBKDF2, which lie in its first block.
fn pbkdf2<H: Hash>(password: &[u8], salt: &[u8]) -> Zeroizing<[u8; 32]> {
    let keyed = Hmac::<H>::new(password);
    let mut key = Zeroizing::new([0; 32]);
    let mut last = Zeroizing::new(Hmac::<H>::mac(password, &[salt, &1_u32.to_be_bytes()]));
    for _ in 0..ITERATIONS {
        key.iter_mut()
            .zip(last.as_ref())
            .for_each(|(sum, byte)| *sum ^= byte);
        let mut mac = keyed.clone();
        mac.update(last.as_ref());
        *last = mac.finish();
    }
    key
}
