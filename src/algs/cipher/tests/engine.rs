//! Outputs of gost-engine 3.0.1, for what no specification gives an example of.
//!
//! The key is always `KUZNYECHIK_KEY`, the IV is the start of `IV`, and byte `i` of the text is
//! `i % 251`. A ciphertext of 10,000 bytes is known by its last block.

use super::*;

const IV: &str = "1234567890abcef0a1b2c3d4e5f00112";

fn text(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 251) as u8).collect()
}

#[track_caller]
fn check_end(expected: &str, encrypt: impl FnOnce(&mut [u8])) {
    assert_eq!(changed(&text(10_000), encrypt)[9984..], hex(expected));
}

#[test]
fn gost89_cfb_with_every_s_box() {
    for (sbox, end) in [
        (Sbox::Test, "19a370a3d81650903c1df9735fdd58c0"),
        (Sbox::CryptoProA, "607d72d5a496b8248e9fc1546adf7a7f"),
        (Sbox::CryptoProB, "e3f1a628c974ee6c043b91f84bfa5c54"),
        (Sbox::CryptoProC, "f415363167411774d531f4e4772f357f"),
        (Sbox::CryptoProD, "9073ac4a85140a0bbcb5436f183b3e6f"),
        (Sbox::Tc26Z, "ee2b39caa7d4d730372a6cfc5955fec7"),
    ] {
        for cipher in gost89s(KUZNYECHIK_KEY, sbox) {
            let mut cfb = Cfb::with_meshing(cipher, &hex(IV)[..8], Meshing::CryptoPro).unwrap();
            check_end(end, |d| cfb.encrypt(d));
        }
    }
}

#[test]
fn gost89_cnt_and_cbc() {
    let iv = &hex(IV)[..8];
    for (sbox, end) in [
        (Sbox::CryptoProA, "4b9753ee7fe897b096b11b5e15ffc094"),
        (Sbox::Tc26Z, "b340526e831826909ca4aefb8b1cfe1f"),
    ] {
        for cipher in gost89s(KUZNYECHIK_KEY, sbox) {
            let mut cnt = Cnt::new(cipher, iv, Meshing::CryptoPro).unwrap();
            check_end(end, |d| cnt.apply(d));
        }
    }
    for cipher in gost89s(KUZNYECHIK_KEY, Sbox::Tc26Z) {
        let mut cbc = Cbc::new(cipher, iv).unwrap();
        check_end("dbd22460a6df5fcbcd23aab355fadc52", |d| {
            cbc.encrypt(d).unwrap()
        });
    }
}

fn check_2015_modes<C: BlockCipher>(cipher: &C, section: usize, [cbc, ctr, acpkm]: [&str; 3]) {
    let (iv, new) = (hex(IV), || cipher.clone());
    let (iv, half) = (&iv[..C::BLOCK], &iv[..C::BLOCK / 2]);
    check_end(cbc, |d| Cbc::new(new(), iv).unwrap().encrypt(d).unwrap());
    check_end(ctr, |d| Ctr::new(new(), half).unwrap().apply(d));
    check_end(acpkm, |d| {
        Ctr::acpkm(new(), half, section).unwrap().apply(d)
    });
}

#[test]
fn kuznyechik_and_magma_modes() {
    for cipher in magmas(KUZNYECHIK_KEY) {
        let ends = [
            "e2421ea814f12c54bd49b60d5ef04d41",
            "0a0d8eb8fe1e3d935c2943c324db3012",
            "27326ddb045788399adf66d650428e41",
        ];
        check_2015_modes(&cipher, 1024, ends);
    }
    for cipher in kuznyechiks(KUZNYECHIK_KEY) {
        let ends = [
            "baf86a895eb94b98d0f7e6b341229b72",
            "b28f004ac5077a689055d8a6d7cd5d69",
            "80d13ae063734ec10e6d0353149eec58",
        ];
        check_2015_modes(&cipher, 4096, ends);
        let mut cfb = Cfb::new(cipher.clone(), &hex(IV)).unwrap();
        check_end("f96f8daece83f6536a1f168ed5624554", |d| cfb.encrypt(d));
        let mut ofb = Ofb::new(cipher, &hex(IV)).unwrap();
        check_end("afb8fd76e5d46ab74a6bbccaf371de83", |d| ofb.apply(d));
    }
}

#[test]
fn gost89_mac_of_short_texts_and_around_key_meshing() {
    for (len, cryptopro_a, tc26_z) in [
        (0, "0000000000000000", "0000000000000000"),
        (1, "ff23b62d34479d9e", "34ca403e97e8c066"),
        (8, "72bf725d043ca819", "fd612e79872e957e"),
        (9, "4999c9945916d26b", "29785618b6048c7a"),
        (16, "a9fa371ebd536aa3", "8baf18f127160b08"),
        (1023, "17e187ae4b076045", "ec1bc26981e31607"),
        (1024, "d071be8f74284cf3", "30454b5c8ceb6b62"),
        (1025, "a74b499b40d76637", "935f8b307067d5bc"),
        (1032, "20fa2bfc71e7b80e", "59f26e2461a596e6"),
        (1033, "c7a61781da4a3dd3", "5c86d9f935f45e2d"),
        (2048, "206fbbface1a7b93", "ceeae1a167263142"),
        (2049, "0d95fe08aa84c128", "c49b047cb879a3cb"),
        (5000, "a04c8d1da7c60053", "a30d6c1ad77be9c8"),
    ] {
        for (sbox, expected) in [(Sbox::CryptoProA, cryptopro_a), (Sbox::Tc26Z, tc26_z)] {
            for cipher in gost89s(KUZNYECHIK_KEY, sbox) {
                let mut mac = Gost89Mac::new(cipher, Meshing::CryptoPro);
                mac.update(&text(len));
                assert_eq!(mac.finish(), array(expected), "{len} bytes");
            }
        }
    }
}

#[test]
fn magma_omac_with_and_without_padding() {
    for (len, expected) in [
        (0, "ea5370abcaababbf"),
        (17, "373884213c3d135e"),
        (4096, "380831689003c53c"),
        (4097, "ed94ba5f178acbaa"),
    ] {
        for mut mac in magmas(KUZNYECHIK_KEY).map(Omac::new) {
            mac.update(&text(len));
            assert_eq!(mac.finish(), array(expected), "{len} bytes");
        }
    }
}
