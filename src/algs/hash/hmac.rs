//! HMAC (RFC 2104) over the GOST hashes: RFC 4357 section 3 and RFC 7836 section 4.1.

use zeroize::Zeroizing;

use super::Hash;

/// The largest block of any [`Hash`].
const MAX_BLOCK: usize = 64;

/// An HMAC in progress. Clone a fresh one to use its key again without hashing the pads anew.
#[derive(Clone)]
pub struct Hmac<H> {
    inner: H,
    outer: H,
}

impl<H: Hash> Hmac<H> {
    /// Starts a MAC under a key of any length.
    pub fn new(key: &[u8]) -> Self {
        const { assert!(H::LEN <= H::BLOCK && H::BLOCK <= MAX_BLOCK) };
        let mut block = Zeroizing::new([0; MAX_BLOCK]);
        let block = &mut block[..H::BLOCK];
        if key.len() > H::BLOCK {
            block[..H::LEN].copy_from_slice(Zeroizing::new(H::digest(key)).as_ref());
        } else {
            block[..key.len()].copy_from_slice(key);
        }
        let mut mac = Self {
            inner: H::default(),
            outer: H::default(),
        };
        for (hash, change) in [(&mut mac.inner, 0x36), (&mut mac.outer, 0x36 ^ 0x5C)] {
            block.iter_mut().for_each(|byte| *byte ^= change);
            hash.update(block);
        }
        mac
    }

    /// Appends to the message.
    pub fn update(&mut self, data: &[u8]) {
        self.inner.update(data);
    }

    /// The MAC.
    pub fn finish(mut self) -> H::Output {
        self.outer
            .update(Zeroizing::new(self.inner.finish()).as_ref());
        self.outer.finish()
    }

    /// The MAC of the concatenation of `parts`.
    pub fn mac(key: &[u8], parts: &[&[u8]]) -> H::Output {
        let mut mac = Self::new(key);
        parts.iter().for_each(|part| mac.update(part));
        mac.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algs::hash::testing::hex;
    use crate::algs::hash::{Gost94, Streebog256, Streebog512};

    fn mac<H: Hash>(key: &[u8], parts: &[&[u8]]) -> Vec<u8> {
        Hmac::<H>::mac(key, parts).as_ref().to_vec()
    }

    fn counting(len: u8) -> Vec<u8> {
        (0..len).collect()
    }

    #[test]
    fn rfc7836_hmac() {
        let (key, text) = (counting(32), hex("0126bdb87800af214341456563780100"));
        let short = "a1aa5f7de402d7b3d323f2991c8d4534013137010a83754fd0af6d7cd4922ed9";
        let long = "a59bab22ecae19c65fbde6e5f4e9f5d8549d31f037f9df9b905500e171923a77
                    3d5f1530f2ed7e964cb2eedc29e9ad2f3afe93b2814f79f5000ffc0366c251e6";
        assert_eq!(mac::<Streebog256>(&key, &[&text]), hex(short));
        assert_eq!(mac::<Streebog512>(&key, &[&text]), hex(long));
    }

    #[test]
    fn rfc7836_tls_prf() {
        fn two_blocks<H: Hash>() -> Vec<u8> {
            let key = counting(32);
            let seed =
                hex("1122334455 18471d622dc655c4d2d2269691ca4a560b50aba663553af241f1ada882c9f29a");
            let a1 = mac::<H>(&key, &[&seed]);
            let a2 = mac::<H>(&key, &[&a1]);
            [a1, a2].map(|a| mac::<H>(&key, &[&a, &seed])).concat()
        }
        let short = "ff09664a44745865944f839ebb48965f1544ff1cc8e8f16f247ee5f8a9ebe97f
                     c4e3c7900e46cad3db6a01643063040ec67fc0fd5cd9f90465235237bdff2c02";
        let long = "f35187a3dc9655113a0e84d06fd7526c5fc1fbdec1a0e4673dd6d79d0b920e65
                    ad1bc47bb083b3851cb7cd8e7e6a911a626cf02b29e9e4a58ed766a449a7296d
                    e61a7a26c4d1caeecfd80cca65c71f0f88c1f822c0e8c0ad949d03fee139579f
                    72ba0c3d32c5f954f1cccd54081fc7440278cba1fe7b7a17a986fdff5bd15d1f";
        assert_eq!(two_blocks::<Streebog256>(), hex(short));
        assert_eq!(two_blocks::<Streebog512>(), hex(long));
    }

    #[test]
    fn rfc7836_ipsec_prf_plus() {
        fn two_blocks<H: Hash>() -> Vec<u8> {
            let key = hex("c9a9a77320e2cc559ed72dce6f47e2192ccea95fa648670582c054c0ef36c221");
            let data = hex("0126bdb878001d80603c8544c7270100");
            let t1 = mac::<H>(&key, &[&data, &[1]]);
            let t2 = mac::<H>(&key, &[&t1, &data, &[2]]);
            [t1, t2].concat()
        }
        let short = "2de5ee84e13d7be53616673913370ab054c074b79b69a8a84682a9f04fecd587
                     29f60dda457bf219aa2ef95d7a59be954de008f4a50d504dbdb690be68060153";
        let long = "5da67143a5f12a6d6e4742596f39243fcc615745915b32591006ff78a20863d5
                    f88e4afc17fbbe70b9509573db005e9626369846cb861999716c165dd06a1585
                    4834495a43746cb53f0aba3bc46ebcf8773ca64ad343c122ee2a577557038157
                    ee9c388d96ef71d58be5c1efa1afa95ebe83e39d00e19a5d03dcd60a01bca8e3";
        assert_eq!(two_blocks::<Streebog256>(), hex(short));
        assert_eq!(two_blocks::<Streebog512>(), hex(long));
    }

    /// The values are OpenSSL's HMAC over gost-engine's digests.
    #[test]
    fn keys_of_a_block_and_longer() {
        let text: &[&[u8]] = &[b"text"];
        assert_eq!(
            mac::<Gost94>(&counting(32), text),
            hex("dd6d63d7980bdc5d008128c445f74ef102979c64a3555674f34294a5a2c6a85e")
        );
        assert_eq!(
            mac::<Gost94>(&counting(33), text),
            hex("8b8b748951171a5ca9d10dbb0e5e43f2eba88c1b2d5b49c7ad608b55a7abc5a0")
        );
        assert_eq!(
            mac::<Streebog256>(&counting(64), text),
            hex("fbbc03b7889edba9182ed75a0905e10861204bbe7f4e13afcf3410e99f71f7d8")
        );
        assert_eq!(
            mac::<Streebog256>(&counting(65), text),
            hex("1504734f5ecea43fa829343041473ffdb5b0b72b652056a0a10c3fb8b8d6b50f")
        );
    }

    fn pbkdf2(password: &str, salt: &str, count: u32, len: usize) -> Vec<u8> {
        let keyed = Hmac::<Streebog512>::new(password.as_bytes());
        let block = |index: u32| {
            let mut u = [salt.as_bytes(), &index.to_be_bytes()].concat();
            let mut t = [0; 64];
            for _ in 0..count {
                let mut mac = keyed.clone();
                mac.update(&u);
                u = mac.finish().to_vec();
                t.iter_mut().zip(&u).for_each(|(t, u)| *t ^= u);
            }
            t
        };
        (1..).flat_map(block).take(len).collect()
    }

    /// All of appendix A but the vector of 16,777,216 iterations.
    #[test]
    fn rfc9337_pbkdf2() {
        let check = |password, salt, count, key| {
            let key = hex(key);
            assert_eq!(pbkdf2(password, salt, count, key.len()), key);
        };
        check(
            "password",
            "salt",
            1,
            "64770af7f748c3b1c9ac831dbcfd85c26111b30a8a657ddc3056b80ca73e040d
             2854fd36811f6d825cc4ab66ec0a68a490a9e5cf5156b3a2b7eecddbf9a16b47",
        );
        check(
            "password",
            "salt",
            2,
            "5a585bafdfbb6e8830d6d68aa3b43ac00d2e4aebce01c9b31c2caed56f0236d4
             d34b2b8fbd2c4e89d54d46f50e47d45bbac301571743119e8d3c42ba66d348de",
        );
        check(
            "password",
            "salt",
            4096,
            "e52deb9a2d2aaff4e2ac9d47a41f34c20376591c67807f0477e32549dc341bc7
             867c09841b6d58e29d0347c996301d55df0d34e47cf68f4e3c2cdaf1d9ab86c3",
        );
        check(
            "passwordPASSWORDpassword",
            "saltSALTsaltSALTsaltSALTsaltSALTsalt",
            4096,
            "b2d8f1245fc4d29274802057e4b54e0a0753aa22fc53760b301cf008679e58fe
             4bee9addcae99ba2b0b20f431a9c5e50f395c89387d0945aedeca6eb4015dfc2
             bd2421ee9bb71183ba882ceebfef259f33f9e27dc6178cb89dc37428cf9cc52a
             2baa2d3a",
        );
        check(
            "pass\0word",
            "sa\0lt",
            4096,
            "50df062885b69801a3c10248eb0a27ab6e522ffeb20c991c660f001475d73a4e
             167f782c18e97e92976d9c1d970831ea78ccb879f67068cdac1910740844e830",
        );
    }
}
