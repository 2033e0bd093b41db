//! The modes as their specifications state them, on the RustCrypto block ciphers and hashes.
//! They give expected values where no peer can.

use kuznyechik::cipher::{BlockEncrypt, KeyInit};
use streebog::{Digest, Streebog256};

/// A block cipher of GOST R 34.12-2015.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    Kuznyechik,
    Magma,
}

/// Encrypts one block.
type Encryptor = Box<dyn Fn(&[u8]) -> Vec<u8>>;

pub fn xor(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

impl Block {
    pub const BOTH: [Block; 2] = [Block::Kuznyechik, Block::Magma];

    pub fn name(self) -> &'static str {
        self.pick("kuznyechik", "magma")
    }

    pub fn size(self) -> usize {
        self.pick(16, 8)
    }

    pub fn pick<T>(self, kuznyechik: T, magma: T) -> T {
        if self == Block::Kuznyechik {
            kuznyechik
        } else {
            magma
        }
    }

    fn keyed(self, key: &[u8]) -> Encryptor {
        fn keyed<C: BlockEncrypt + KeyInit + 'static>(key: &[u8]) -> Encryptor {
            let cipher = C::new_from_slice(key).unwrap();
            Box::new(move |block| {
                let mut block = block.to_vec();
                cipher.encrypt_block(block.as_mut_slice().into());
                block
            })
        }
        match self {
            Block::Kuznyechik => keyed::<kuznyechik::Kuznyechik>(key),
            Block::Magma => keyed::<magma::Magma>(key),
        }
    }

    pub fn ecb(self, key: &[u8], data: &[u8]) -> Vec<u8> {
        data.chunks(self.size()).flat_map(self.keyed(key)).collect()
    }

    /// CFB if the ciphertext is fed back, else OFB.
    pub fn feedback(self, key: &[u8], iv: &[u8], data: &[u8], ciphertext: bool) -> Vec<u8> {
        let (encrypt, mut register) = (self.keyed(key), iv.to_vec());
        let step = |block| {
            register = encrypt(&register);
            let out = xor(block, &register);
            if ciphertext {
                register.clone_from(&out);
            }
            out
        };
        data.chunks(self.size()).flat_map(step).collect()
    }

    /// RFC 8645 section 5.2.2.
    pub fn ctr_acpkm(self, key: &[u8], iv: &[u8], section: usize, data: &[u8]) -> Vec<u8> {
        let (mut key, mut counter, mut out) = (key.to_vec(), 0u64, Vec::new());
        for section in data.chunks(section) {
            let encrypt = self.keyed(&key);
            for block in section.chunks(self.size()) {
                let input = [iv, &counter.to_be_bytes()[8 - iv.len()..]].concat();
                out.extend(xor(block, &encrypt(&input)));
                counter += 1;
            }
            key = self.ecb(&key, &Vec::from_iter(0x80..0xa0));
        }
        out
    }

    fn double(self, block: &[u8]) -> Vec<u8> {
        let next = block.iter().skip(1).chain(&[0]);
        let mut out: Vec<u8> = block
            .iter()
            .zip(next)
            .map(|(a, b)| a << 1 | b >> 7)
            .collect();
        out[self.size() - 1] ^= (block[0] >> 7) * self.pick(0x87, 0x1b);
        out
    }

    /// CBC-MAC in which `keys` gives each block's cipher key and first subkey.
    fn chain(self, data: &[u8], keys: impl Fn(usize) -> (Vec<u8>, Vec<u8>)) -> Vec<u8> {
        let whole = !data.is_empty() && data.len().is_multiple_of(self.size());
        let mut data = data.to_vec();
        if !whole {
            data.push(0x80);
            data.resize(data.len().next_multiple_of(self.size()), 0);
        }
        let (mut state, mut current) = (vec![0; self.size()], keys(0).0);
        let mut encrypt = self.keyed(&current);
        for (index, block) in data.chunks(self.size()).enumerate() {
            let (key, subkey) = keys(index * self.size());
            if key != current {
                (encrypt, current) = (self.keyed(&key), key);
            }
            state = xor(&state, block);
            if (index + 1) * self.size() == data.len() {
                state = xor(&state, &if whole { subkey } else { self.double(&subkey) });
            }
            state = encrypt(&state);
        }
        state
    }

    /// GOST R 34.13-2015 section 5.6.
    pub fn omac(self, key: &[u8], data: &[u8]) -> Vec<u8> {
        let subkey = self.double(&self.ecb(key, &vec![0; self.size()]));
        self.chain(data, |_| (key.to_vec(), subkey.clone()))
    }

    /// RFC 8645 section 6.3.6.
    pub fn omac_acpkm(self, key: &[u8], section: usize, master: usize, data: &[u8]) -> Vec<u8> {
        let each = 32 + self.size();
        let zeros = vec![0; each * (data.len() / section + 1)];
        let keys = self.ctr_acpkm(key, &vec![0xff; self.size() / 2], master, &zeros);
        self.chain(data, |offset| {
            let (key, subkey) = keys[offset / section * each..][..each].split_at(32);
            (key.to_vec(), subkey.to_vec())
        })
    }

    /// The `-omac` ciphers, RFC 9337 section 5.1.1: the ciphertext, then the encrypted MAC.
    pub fn ctr_acpkm_omac(self, key: &[u8], ukm: &[u8], section: usize, data: &[u8]) -> Vec<u8> {
        let (iv, seed) = ukm.split_at(self.size() / 2);
        let keys = kdf_tree(key, b"kdf tree", seed, 1, 64);
        let text = [data, &self.omac(&keys[32..], data)].concat();
        self.ctr_acpkm(&keys[..32], iv, section, &text)
    }
}

/// RFC 2104, for a key no longer than the hash's `block`.
pub fn hmac<H: Digest>(block: usize, key: &[u8], data: &[u8]) -> Vec<u8> {
    let padded = [key, &vec![0; block - key.len()]].concat();
    let hash = |pad, data: &[u8]| H::digest([&xor(&padded, &vec![pad; block]), data].concat());
    hash(0x5c, &hash(0x36, data)).to_vec()
}

/// RFC 7836 section 4.4, for outputs of 32 to 8191 bytes.
pub fn kdf_tree(key: &[u8], label: &[u8], seed: &[u8], r: usize, len: usize) -> Vec<u8> {
    let bits = u16::try_from(8 * len).unwrap().to_be_bytes();
    let block = |i: u32| {
        let input = [&i.to_be_bytes()[4 - r..], label, &[0], seed, &bits].concat();
        hmac::<Streebog256>(64, key, &input)
    };
    (1..).flat_map(block).take(len).collect()
}
