//! The specifications' examples, computed through libcrypto by whatever it has loaded.

use crate::failure::Attempt;
use crate::system::{self, describe};
use gostrs::ffi::params::List;
use gostrs::ops::hex;
use openssl::cipher::Cipher;
use openssl::cipher_ctx::CipherCtx;
use openssl::md::Md;
use openssl::md_ctx::MdCtx;
use openssl::pkey::{PKey, Private};
use openssl::pkey_ctx::PkeyCtx;
use std::ffi::CStr;

/// RFC 6986 section 10.1.
const STREEBOG_MESSAGE: &str = "012345678901234567890123456789012345678901234567890123456789012";

/// Key and plaintext from GOST R 34.13-2015 appendix A.1.
const KUZNYECHIK: [&str; 2] = [
    "8899aabbccddeeff0011223344556677fedcba98765432100123456789abcdef",
    "1122334455667700ffeeddccbbaa998800112233445566778899aabbcceeff0a\
     112233445566778899aabbcceeff0a002233445566778899aabbcceeff0a0011",
];

/// The same from appendix A.2.
const MAGMA: [&str; 2] = [
    "ffeeddccbbaa99887766554433221100f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff",
    "92def06b3c130a59db54c704f8189d204a98fb2e67a8024c8912409b17b57e41",
];

/// Key and text from RFC 7836 appendix B.
const HMAC: [&str; 2] = [
    "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f",
    "0126bdb87800af214341456563780100",
];

/// An algorithm, how to run it, and its answer in the order of bytes that OpenSSL gives.
type Example = (&'static CStr, fn(&CStr) -> Attempt<Vec<u8>>, &'static str);

const EXAMPLES: [Example; 10] = [
    (
        c"md_gost12_256",
        |name| digest(name, List::default(), STREEBOG_MESSAGE),
        "9d151eefd8590b89daa6ba6cb74af9275dd051026bb149a452fd84e5e57b5500",
    ),
    (
        c"md_gost12_512",
        |name| digest(name, List::default(), STREEBOG_MESSAGE),
        "1b54d01a4af5b9d5cc3d86d68d285462b19abc2475222f35c085122be4ba1ffa\
         00ad30f8767b3a82384c6574f024c311e2a481332b08ef7f41797891c1646f48",
    ),
    (
        c"md_gost94",
        // RFC 5831 section 7.3.1.
        |name| {
            let options = List::default().text(c"paramset", "test");
            digest(name, options, "This is message, length=32 bytes")
        },
        "b1c466d37519b82e8319819ff32595e047a28cb6f83eff1c6916a815a637fffa",
    ),
    (
        c"kuznyechik-ecb",
        |name| encrypt(name, KUZNYECHIK, ""),
        "7f679d90bebc24305a468d42b9d4edcdb429912c6e0032f9285452d76718d08b\
         f0ca33549d247ceef3f5a5313bd4b157d0b09ccde830b9eb3a02c4c5aa8ada98",
    ),
    (
        c"kuznyechik-ctr",
        |name| encrypt(name, KUZNYECHIK, "1234567890abcef0"),
        "f195d8bec10ed1dbd57b5fa240bda1b885eee733f6a13e5df33ce4b33c45dee4\
         a5eae88be6356ed3d5e877f13564a3a5cb91fab1f20cbab6d1c6d15820bdba73",
    ),
    (
        c"magma-ecb",
        |name| encrypt(name, MAGMA, ""),
        "2b073f0494f372a0de70e715d3556e4811d8d9e9eacfbc1e7c68260996c67efb",
    ),
    (
        c"magma-ctr",
        |name| encrypt(name, MAGMA, "12345678"),
        "4e98110c97b7b93c3e250d93d6e85d69136d868807b2dbef568eb680ab52a12d",
    ),
    (
        c"kuznyechik-mac",
        |name| mac(name, None, KUZNYECHIK),
        "336f4d296059fbe34ddeb35b37749c67",
    ),
    (
        c"magma-mac",
        |name| mac(name, None, MAGMA),
        "154e72102030c5bb",
    ),
    (
        c"HMAC",
        |name| mac(name, Some(c"md_gost12_256"), HMAC),
        "a1aa5f7de402d7b3d323f2991c8d4534013137010a83754fd0af6d7cd4922ed9",
    ),
];

/// Returns how many examples there are, or the first that fails.
pub fn run() -> Attempt<usize> {
    for (name, compute, expected) in EXAMPLES {
        let failed = |cause: &str| format!("{}: {cause}", name.to_string_lossy());
        if compute(name).map_err(|cause| failed(&cause))? != bytes(expected)? {
            return Err(failed("the answer is wrong"));
        }
    }
    signature().map_err(|cause| format!("gost2012_256: {cause}"))?;
    Ok(EXAMPLES.len() + 1)
}

fn bytes(text: &str) -> Attempt<Vec<u8>> {
    Ok(hex::decode(text).map_err(|error| error.detail)?.to_vec())
}

fn le_bytes_of_number(text: &str) -> Attempt<Vec<u8>> {
    Ok(bytes(text)?.into_iter().rev().collect())
}

fn digest(name: &CStr, options: List, message: &str) -> Attempt<Vec<u8>> {
    let digest = Md::fetch(None, &name.to_string_lossy(), None).map_err(describe)?;
    let mut context = MdCtx::new().map_err(describe)?;
    system::start_digest(&mut context, &digest, &options)?;
    let mut out = vec![0; digest.size()];
    context
        .digest_update(message.as_bytes())
        .map_err(describe)?;
    context.digest_final(&mut out).map_err(describe)?;
    Ok(out)
}

fn encrypt(name: &CStr, [key, text]: [&str; 2], iv: &str) -> Attempt<Vec<u8>> {
    let cipher = Cipher::fetch(None, &name.to_string_lossy(), None).map_err(describe)?;
    let mut iv = bytes(iv)?;
    iv.resize(cipher.iv_length(), 0);
    let mut context = CipherCtx::new().map_err(describe)?;
    context
        .encrypt_init(Some(&cipher), Some(&bytes(key)?), Some(&iv))
        .map_err(describe)?;
    let mut out = Vec::new();
    context
        .cipher_update_vec(&bytes(text)?, &mut out)
        .map_err(describe)?;
    Ok(out)
}

fn mac(name: &CStr, digest: Option<&CStr>, [key, text]: [&str; 2]) -> Attempt<Vec<u8>> {
    system::mac(name, digest, &bytes(key)?, &bytes(text)?)
}

/// The private key of RFC 7091 section 7.
pub fn example_key() -> Attempt<PKey<Private>> {
    // PKCS#8 for gost2012_256 on the test curve, up to the key's own bytes.
    let header = "3046020100301f06082a85030701010101301306072a85030202230006082a850307010102020420";
    let d = "7A929ADE789BB9BE10ED359DD39A72C11B60961F49397EEE1D19CE9891EC3B28";
    let der = [bytes(header)?, le_bytes_of_number(d)?].concat();
    PKey::private_key_from_der(&der).map_err(describe)
}

/// That section's signature verifies, and not for another digest.
fn signature() -> Attempt<()> {
    let e = le_bytes_of_number("2DFBC1B372D89A1188C09C52E0EEC61FCE52032AB1022E8E67ECE6672B043EE5")?;
    let s_and_r = bytes(
        "01456C64BA4642A1653C235A98A60249BCD6D3F746B631DF928014F6C5BF9C40\
         41AA28D2F1AB148280CD9ED56FEDA41974053554A42767B83AD043FD39DC0493",
    )?;
    let key = example_key()?;
    let verify = |digest: &[u8]| {
        let mut context = PkeyCtx::new(&key)?;
        context.verify_init()?;
        context.verify(digest, &s_and_r)
    };
    if !verify(&e).map_err(describe)? {
        return Err("the right signature does not verify".into());
    }
    match verify(&[1; 32]) {
        Ok(true) => Err("a wrong signature verifies".into()),
        _ => Ok(()),
    }
}
