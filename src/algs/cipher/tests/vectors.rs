//! The specifications' examples.

use super::*;
use aes::cipher::{BlockEncrypt, KeyInit};

/// One cipher's part of GOST R 34.13-2015 appendix A. Modes are given as IV and ciphertext.
struct Appendix {
    plain: &'static str,
    ecb: &'static str,
    ctr: [&'static str; 2],
    ofb: [&'static str; 2],
    cbc: [&'static str; 2],
    cfb: [&'static str; 2],
    mac: &'static str,
}

const LONG_IV: &str = "1234567890abcef0a1b2c3d4e5f0011223344556677889901213141516171819";

const A1: Appendix = Appendix {
    plain: "1122334455667700ffeeddccbbaa9988 00112233445566778899aabbcceeff0a
            112233445566778899aabbcceeff0a00 2233445566778899aabbcceeff0a0011",
    ecb: "7f679d90bebc24305a468d42b9d4edcd b429912c6e0032f9285452d76718d08b
          f0ca33549d247ceef3f5a5313bd4b157 d0b09ccde830b9eb3a02c4c5aa8ada98",
    ctr: [
        "1234567890abcef0",
        "f195d8bec10ed1dbd57b5fa240bda1b8 85eee733f6a13e5df33ce4b33c45dee4
         a5eae88be6356ed3d5e877f13564a3a5 cb91fab1f20cbab6d1c6d15820bdba73",
    ],
    ofb: [
        LONG_IV,
        "81800a59b1842b24ff1f795e897abd95 ed5b47a7048cfab48fb521369d9326bf
         66a257ac3ca0b8b1c80fe7fc10288a13 203ebbc066138660a0292243f6903150",
    ],
    cbc: [
        LONG_IV,
        "689972d4a085fa4d90e52e3d6d7dcc27 2826e661b478eca6af1e8e448d5ea5ac
         fe7babf1e91999e85640e8b0f49d90d0 167688065a895c631a2d9a1560b63970",
    ],
    cfb: [
        LONG_IV,
        "81800a59b1842b24ff1f795e897abd95 ed5b47a7048cfab48fb521369d9326bf
         79f2a8eb5cc68d38842d264e97a238b5 4ffebecd4e922de6c75bd9dd44fbf4d1",
    ],
    mac: "336f4d296059fbe34ddeb35b37749c67",
};

const A2: Appendix = Appendix {
    plain: "92def06b3c130a59 db54c704f8189d20 4a98fb2e67a8024c 8912409b17b57e41",
    ecb: "2b073f0494f372a0 de70e715d3556e48 11d8d9e9eacfbc1e 7c68260996c67efb",
    ctr: [
        "12345678",
        "4e98110c97b7b93c 3e250d93d6e85d69 136d868807b2dbef 568eb680ab52a12d",
    ],
    ofb: [
        "1234567890abcdef234567890abcdef1",
        "db37e0e266903c83 0d46644c1f9a089c a0f83062430e327e c824efb8bd4fdb05",
    ],
    cbc: [
        "1234567890abcdef234567890abcdef134567890abcdef12",
        "96d1b05eea683919 aff76129abb937b9 5058b4a1c4bc0019 20b78b1a7cd7e667",
    ],
    cfb: [
        "1234567890abcdef234567890abcdef1",
        "db37e0e266903c83 0d46644c1f9a089c 24bdd2035315d38b bcc0321421075505",
    ],
    mac: "154e72102030c5bb",
};

/// A shift register of several blocks is as many one-block modes, which take blocks in turn.
fn long_register<C: BlockCipher, M>(
    (cipher, plain): (&C, &[u8]),
    [iv, encrypted]: [&str; 2],
    new: fn(C, &[u8]) -> Result<M, Error>,
    [encrypt, decrypt]: [fn(&mut M, &mut [u8]); 2],
) {
    let (iv, encrypted) = (hex(iv), hex(encrypted));
    for (step, input, output) in [(encrypt, plain, &*encrypted), (decrypt, &encrypted, plain)] {
        let start = |iv| new(cipher.clone(), iv).unwrap();
        let mut modes: Vec<M> = iv.chunks(C::BLOCK).map(start).collect();
        let mut data = input.to_vec();
        for block in data.chunks_mut(C::BLOCK) {
            step(&mut modes[0], block);
            modes.rotate_left(1);
        }
        assert_eq!(data, output);
    }
}

fn check_appendix<C: BlockCipher>(cipher: C, examples: &Appendix) {
    let plain = hex(examples.plain);
    assert_eq!(changed(&plain, |d| cipher.encrypt(d)), hex(examples.ecb));
    assert_eq!(changed(&hex(examples.ecb), |d| cipher.decrypt(d)), plain);
    let mut ctr = Ctr::new(cipher.clone(), &hex(examples.ctr[0])).unwrap();
    assert_eq!(changed(&plain, |d| ctr.apply(d)), hex(examples.ctr[1]));
    let given = (&cipher, &*plain);
    long_register(given, examples.ofb, Ofb::new, [Ofb::apply; 2]);
    long_register(given, examples.cfb, Cfb::new, [Cfb::encrypt, Cfb::decrypt]);
    long_register(
        given,
        examples.cbc,
        Cbc::new,
        [|m, d| m.encrypt(d).unwrap(), |m, d| m.decrypt(d).unwrap()],
    );
    let mut mac = Omac::new(cipher);
    mac.update(&plain);
    assert_eq!(mac.finish().as_ref(), hex(examples.mac));
}

#[test]
fn gost_r_34_13_appendix_a() {
    kuznyechiks(KUZNYECHIK_KEY).for_each(|cipher| check_appendix(cipher, &A1));
    magmas(MAGMA_KEY).for_each(|cipher| check_appendix(cipher, &A2));
}

#[test]
fn rfc_8891_block() {
    let (plain, encrypted) = (hex("fedcba9876543210"), hex("4ee901e5c2d8ca3d"));
    for cipher in magmas(MAGMA_KEY) {
        assert_eq!(changed(&plain, |d| cipher.encrypt(d)), encrypted);
        assert_eq!(changed(&encrypted, |d| cipher.decrypt(d)), plain);
    }
}

fn check_mgm<C: BlockCipher>(cipher: C, example: [&str; 5]) {
    let [nonce, aad, plain, encrypted, tag] = example.map(hex);
    let mut sealer = Mgm::new(cipher, &nonce).unwrap();
    sealer.aad(&aad).unwrap();
    let mut opener = sealer.clone();
    assert_eq!(changed(&plain, |d| sealer.encrypt(d).unwrap()), encrypted);
    assert_eq!(sealer.tag().unwrap().as_ref(), tag);
    assert_eq!(changed(&encrypted, |d| opener.decrypt(d).unwrap()), plain);
    for len in 4..=tag.len() {
        assert_eq!(opener.verify(&tag[..len]), Ok(()));
        let forged = changed(&tag[..len], |tag| tag[len - 1] ^= 1);
        assert_eq!(opener.verify(&forged), Err(Error::Mismatch));
    }
}

#[test]
fn rfc_9058_mgm() {
    let second_key = "99aabbccddeeff0011223344556677fedcba98765432100123456789abcdef88";
    let nonce = "1122334455667700ffeeddccbbaa9988";
    let example = [
        nonce,
        "02020202020202020101010101010101 04040404040404040303030303030303 ea0505050505050505",
        &format!("{} aabbcc", A1.plain),
        "a9757b8147956e9055b8a33de89f42fc 8075d2212bf9fd5bd3f7069aadc16b39
         497ab15915a6ba85936b5d0ea9f6851c c60c14d4d3f883d0ab94420695c76deb 2c7552",
        "cf5d656f40c34f5c46e8bb0e29fcdb4c",
    ];
    kuznyechiks(KUZNYECHIK_KEY).for_each(|cipher| check_mgm(cipher, example));
    let example = [
        nonce,
        &"01".repeat(16),
        "",
        "",
        "7901e9ea2085cd247ed249695f9f8a85",
    ];
    kuznyechiks(second_key).for_each(|cipher| check_mgm(cipher, example));
    let example = [
        "12def06b3c130a59",
        "01010101010101010202020202020202 03030303030303030404040404040404 0505050505050505ea",
        "ffeeddccbbaa99881122334455667700 8899aabbcceeff0a0011223344556677
         99aabbcceeff0a001122334455667788 aabbcceeff0a00112233445566778899 aabbcc",
        "c795066c5f9ea03b85113342459185ae 1f2e00d6bf2b785d940470b8bb9c8e7d
         9a5dd3731f7ddc70ec27cb0ace6fa576 70f65c646abb75d547aa37c3bcb5c34e 03bb9c",
        "a7928069aa10fd10",
    ];
    magmas(MAGMA_KEY).for_each(|cipher| check_mgm(cipher, example));
    let example = [
        "0077665544332211",
        "",
        "22334455667700ff",
        "6a95e1426b259d4e",
        "334ee270450bec9e",
    ];
    magmas(second_key).for_each(|cipher| check_mgm(cipher, example));
}

/// The text of the ACPKM examples, in RFC 8645 and in R 1323565.1.017-2018.
fn acpkm_text() -> Vec<u8> {
    let more = "33445566778899aabbcceeff0a001122 445566778899aabbcceeff0a00112233
                5566778899aabbcceeff0a0011223344";
    [hex(A1.plain), hex(more)].concat()
}

fn check_ctr_acpkm(cipher: impl BlockCipher, encrypted: &str) {
    let mut ctr = Ctr::acpkm(cipher, &hex(A1.ctr[0]), 32).unwrap();
    assert_eq!(changed(&acpkm_text(), |d| ctr.apply(d)), hex(encrypted));
}

fn check_omac_acpkm(cipher: impl BlockCipher, len: usize, tag: &str) {
    let mut mac = OmacAcpkm::new(cipher, 32, 96).unwrap();
    mac.update(&acpkm_text()[..len]);
    assert_eq!(mac.finish().as_ref(), hex(tag));
}

#[test]
fn r_1323565_1_017_acpkm() {
    for cipher in kuznyechiks(KUZNYECHIK_KEY) {
        let encrypted = "f195d8bec10ed1dbd57b5fa240bda1b8 85eee733f6a13e5df33ce4b33c45dee4
                         4bceeb8f646f4c55001706275e85e800 587c4df568d094393e4834afd0805046
                         cf30f57686aeece11cfc6c316b8a896e dffd07ec813636460c4f3b743423163e
                         6409a9c282fac8d469d221e7fbd6de5d";
        check_ctr_acpkm(cipher.clone(), encrypted);
        check_omac_acpkm(cipher.clone(), 24, "b5367f47b62b995eeb2a648c5843145e");
        check_omac_acpkm(cipher, 80, "fbb8dcee45bea67c35f58c5700898e5d");
    }
}

/// RFC 8645 has examples for AES only.
#[derive(Clone)]
struct Aes(aes::Aes256);

impl BlockCipher for Aes {
    type Block = [u8; 16];

    fn tier(&self) -> Tier {
        Tier::current()
    }

    fn rekey(&mut self, key: &Key) {
        self.0 = KeyInit::new(key.into());
    }

    fn encrypt(&self, blocks: &mut [u8]) {
        blocks
            .chunks_exact_mut(16)
            .for_each(|block| self.0.encrypt_block(block.into()));
    }

    fn decrypt(&self, _: &mut [u8]) {
        unreachable!("ACPKM only encrypts");
    }

    fn encrypt_block(&self, mut block: Self::Block) -> Self::Block {
        self.encrypt(&mut block);
        block
    }

    fn xor_counters(&self, _: Self::Block, _: Step, _: &mut [u8]) -> usize {
        0
    }
}

#[test]
fn rfc_8645_acpkm() {
    let cipher = Aes(KeyInit::new(&array::<32>(KUZNYECHIK_KEY).into()));
    let encrypted = "ec5ccbde8c18d3b8725668d0a737f458 1989e74232629d60997de24bc0e39fb8
                     f5aaba0be364f053eef0bc15c2764cea 9e7cc376bd8719c9770fca2de2a37cb5
                     5b2b771bf83a0517be042d8228fe2a95 844e9f08fdf7b8944cb7aab7de3c67b4
                     56b843fc3231de46d5ab14f8ac09c739";
    check_ctr_acpkm(cipher.clone(), encrypted);
    check_omac_acpkm(cipher, 80, "b3adb8921832054c0921e7b808cfa0b8");
}

fn check_kexp15<C: BlockCipher>(mac: C, enc: C, iv: &str, exported: &str) {
    let secret = hex("a5576ce7924a24f58113808dbd9ef856f5bdc3b183ce5dadca36a53aa077651d");
    let (iv, exported) = (hex(iv), hex(exported));
    let import = |bytes: &[u8]| kimp15(mac.clone(), enc.clone(), &iv, bytes);
    assert_eq!(*import(&exported).unwrap(), secret);
    for i in 0..exported.len() {
        assert_eq!(
            import(&changed(&exported, |d| d[i] ^= 1)),
            Err(Error::Mismatch)
        );
        let cause = if i < C::BLOCK {
            Error::WrappedLength(i)
        } else {
            Error::Mismatch
        };
        assert_eq!(import(&exported[..i]), Err(cause));
    }
    assert_eq!(kexp15(mac, enc, &iv, &secret), Ok(exported));
}

#[test]
fn rfc_9189_kexp15() {
    let macs = magmas("2d8ba8c84cb232ff41f10c3ad924134223254f71e5696d3d29c3e4c9daa6b293");
    let encs = magmas("849eb6340bffae6928a3c3e4ff92eccb1e8f0cf7a188368e6b748e52ea378b0c");
    let exported = "d7f0f0422367867b25fa4233a954f58bde92e9c9bbfb8816c99f15e6398722a0
                    b2b7bfe8493e9a5c";
    macs.zip(encs)
        .for_each(|(mac, enc)| check_kexp15(mac, enc, "214a6a29", exported));
    let macs = kuznyechiks("7dac56e48a4dc170faa8fcbae20db845450cccc4c6328bdc8d01157cefa2a5f1");
    let encs = kuznyechiks("1f1cbad8866166f01ffaab0152e24bf4609d5f46a5c899c787900d08b9fcad24");
    let exported = "250d1b67a270ab04d3f65418e1d380b4cb945f0a3dca51500cf3a1bef37f76c0
                    7341a9839ccf6cba7189da61eb67176c";
    macs.zip(encs)
        .for_each(|(mac, enc)| check_kexp15(mac, enc, "214a6a298e99e325", exported));
}

#[test]
fn rfc_7836_key_wrap() {
    let kek = array("a1aa5f7de402d7b3d323f2991c8d4534013137010a83754fd0af6d7cd4922ed9");
    let (ukm, mac) = (array("af21434145656378"), array("be33f052"));
    let key: Vec<u8> = (0x20..0x40).collect();
    let encrypted = hex("d15547f8ee85121bc87d4b1027d26027ecc071bba6e72f3fec6f620f56834c5a");
    let unwrap = |bytes: &[u8]| gost89_unwrap(Sbox::Tc26Z, &kek, &ukm, bytes, &mac);
    assert_eq!(*unwrap(&encrypted).unwrap(), key);
    assert_eq!(
        unwrap(&changed(&encrypted, |d| d[31] ^= 1)),
        Err(Error::Mismatch)
    );
    assert_eq!(unwrap(&encrypted[..24]), Err(Error::WrappedLength(24)));

    // A 512-bit key is twice the blocks, all under the MAC.
    let (long, long_mac) = gost89_wrap(Sbox::Tc26Z, &kek, &ukm, &key.repeat(2)).unwrap();
    assert_eq!(long, encrypted.repeat(2));
    let unwrap = |bytes: &[u8]| gost89_unwrap(Sbox::Tc26Z, &kek, &ukm, bytes, &long_mac);
    assert_eq!(*unwrap(&long).unwrap(), key.repeat(2));
    assert_eq!(
        unwrap(&changed(&long, |d| d[63] ^= 1)),
        Err(Error::Mismatch)
    );

    assert_eq!(
        gost89_wrap(Sbox::Tc26Z, &kek, &ukm, &key),
        Ok((encrypted, mac))
    );
}

/// The K_EXP that appendix A.2.2 prints is the key before diversification.
#[test]
fn rfc_9189_kexp28147() {
    let kek = array("3fd999d1684a15cc9bdd5a35067af69817150022e09554ac791a60f161f55349");
    let key = hex("ce0dd6b6704212152be4695a7e89f64c8929a40dbf0a5a55c2ce002b06bab62f");
    let encrypted = hex("d622d167a5642e29525a295cb9f28f96f28b0efaa7d3a2bee149b01178c2dfd5");
    let (ukm, mac) = (array("fbf39d10e800af70"), array("4c933657"));
    let unwrapped = cryptopro_unwrap(Sbox::Tc26Z, &kek, &ukm, &encrypted, &mac);
    assert_eq!(*unwrapped.unwrap(), key);
    assert_eq!(
        cryptopro_wrap(Sbox::Tc26Z, &kek, &ukm, &key),
        Ok((encrypted, mac))
    );
}

/// Appendix A.2.1. The MAC and the key stream both run on from one record to the next.
#[test]
fn rfc_9189_cnt_imit_records() {
    let macs = gost89s(&"ff".repeat(32), Sbox::Tc26Z);
    for (mac, enc) in macs.zip(gost89s(&"00".repeat(32), Sbox::Tc26Z)) {
        let mut mac = Gost89Mac::new(mac, Meshing::CryptoPro);
        let mut cnt = Cnt::new(enc, &[0; 8], Meshing::CryptoPro).unwrap();
        let mut protect = |header: &str, len: usize| {
            let mut record = vec![0; len];
            mac.update(&hex(header));
            mac.update(&record);
            record.extend(&mac.finish()[..4]);
            changed(&record, |d| cnt.apply(d))
        };
        assert_eq!(
            protect("0000000000000000 1703030007", 7),
            hex("8671cdbf3c1aae0f624b04")
        );
        let record = protect("0000000000000001 1703030800", 2048);
        assert!(record.starts_with(&hex("cfaa0cb42fa5a47a133d73b9f2c0b04f")));
        assert!(record.ends_with(&hex("8e1a96f9a8881fad834596968447")));
    }
}
