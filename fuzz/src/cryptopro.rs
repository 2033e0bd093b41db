//! CryptoPro's key bags and containers, the limits on password work, and files as people save them.
//!
//! The input is the plain text. It is encrypted and given its checksums here, so that the parsers
//! behind those are reached. Every bag holds the same key under a MAC, so none may yield another.

use crate::keys::{self, octets, sequence};
use der::asn1::{AnyRef, OctetStringRef};
use der::{Decode, Encode, Sequence};
use gostrs::algs::cipher::{Cfb, Gost89, Gost89Mac, Meshing, Sbox, diversify_kek, gost89_wrap};
use gostrs::algs::hash::kdf_256;
use gostrs::formats::{AlgorithmIdentifier, pem};
use gostrs::ops::catalogue::{PBES2, PBKDF2, Standard};
use gostrs::ops::cryptopro::container::{Choice, Pair};
use gostrs::ops::cryptopro::key_bag::{Opener, SCHEME, Scheme};
use gostrs::ops::key::{Key, Structure};
use gostrs::ops::pbe::Budget;
use gostrs::ops::{Reason, Result, Secret};
use gostrs_documents::keys::saved;

const BAG_KEY: [u8; 32] = [1; 32];
const IV: [u8; 8] = [2; 8];
const UKM: [u8; 8] = [3; 8];
/// Every byte of the private key.
const PRIVATE: u8 = 0x11;

#[derive(Sequence)]
struct Container<'a> {
    header: AnyRef<'a>,
    primary: AnyRef<'a>,
    mask: OctetStringRef<'a>,
    salt: OctetStringRef<'a>,
}

/// The same contents under another tag.
fn tagged(tag: u8, mut der: Vec<u8>) -> Vec<u8> {
    der[0] = tag;
    der
}

/// A key's attributes and algorithm.
fn description(key: &Key) -> Vec<u8> {
    let algorithm = key.algorithm().unwrap().to_der().unwrap();
    sequence(&[&[3, 2, 5, 0xa0], &tagged(0xa0, algorithm)])
}

fn bag(key: &Key) -> Vec<u8> {
    let kek = match key.kind().standard {
        Standard::Y2012 => kdf_256(&BAG_KEY, &[0x26, 0xBD, 0xB8, 0x78], &UKM),
        _ => diversify_kek(Sbox::CryptoProA, &BAG_KEY, &UKM),
    };
    let private = vec![PRIVATE; key.kind().digest.size];
    let (wrapped, mac) = gost89_wrap(Sbox::CryptoProA, &kek, &UKM, &private).unwrap();
    let wrapped = sequence(&[&octets(&wrapped), &octets(&mac)]);
    let content = sequence(&[&octets(&UKM), &wrapped, &tagged(0xa0, description(key))]);
    // Its header of 16 bytes is shaped as an element, so that the mutator can see past it.
    let blob = [octets(&[0; 14]), sequence(&[&content, &octets(&mac)])].concat();
    let algorithm = key.algorithm().unwrap().to_der().unwrap();
    sequence(&[&[2, 1, 0], &algorithm, &octets(&blob)])
}

fn container(key: &Key) -> Vec<u8> {
    let (number, short) = (octets(&vec![5; key.kind().digest.size]), octets(&[6; 8]));
    let [certificate, first, second] = [0x85, 0x8a, 0x8b].map(|tag| tagged(tag, short.clone()));
    let other = tagged(0xa4, description(key));
    let header = sequence(&[&description(key), &other, &certificate, &first, &second]);
    let primary = sequence(&[&number, &tagged(0x80, number.clone())]);
    sequence(&[&header, &primary, &number, &short])
}

pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for key in keys::samples() {
        let (bag, container) = (bag(&key), container(&key));
        open_bag(&bag).unwrap();
        // It gets as far as the fingerprint, which is made up.
        let opened = open_container(&Container::from_der(&container).unwrap(), Choice::Second);
        assert_eq!(opened.err().unwrap().reason, Reason::Password);
        seeds.extend([bag, container]);
    }
    let count = sequence(&[&octets(&[7; 16]), &[2, 2, 7, 0xd0]]);
    let kdf = sequence(&[&PBKDF2.to_der().unwrap(), &count]);
    let pbes2 = sequence(&[&PBES2.to_der().unwrap(), &sequence(&[&kdf, &kdf])]);
    let text = pem::encode("CERTIFICATE", &pbes2).to_vec();
    let body = text.split_inclusive(|byte| *byte == b'\n').nth(1).unwrap();
    seeds.extend([
        sequence(&[&SCHEME.to_der().unwrap(), &count]),
        text.iter().flat_map(|byte| [*byte, 0]).collect(),
        [
            b"Bag Attributes:\r\n",
            &text[..],
            b"Proc-Type: 4\\n",
            &text[..],
        ]
        .concat(),
        [b"A title.\n", body].concat(),
        pbes2,
    ]);
    seeds
}

fn open_bag(plain: &[u8]) -> Result<Secret> {
    let mut bag = plain.to_vec();
    Cfb::new(Gost89::new(&BAG_KEY, Sbox::CryptoProA), &IV)?.encrypt(&mut bag);
    let (key, iv) = (BAG_KEY.into(), IV);
    Opener { key, iv }.open(&bag)
}

fn open_container(container: &Container<'_>, choice: Choice) -> Result<Key> {
    let check = |key: &[u8; 32], content: &[u8]| {
        let mut mac = Gost89Mac::new(Gost89::new(key, Sbox::Tc26Z), Meshing::None);
        mac.update(content);
        octets(&mac.finish()[..4])
    };
    let (header, mask) = (container.header.to_der()?, container.mask.as_bytes());
    let salt = container.salt.as_bytes();
    let mask_check = check(mask.last_chunk().unwrap_or(&[0; 32]), salt);
    let masks = sequence(&[&octets(mask), &octets(salt), &mask_check]);
    let header = sequence(&[&header, &check(&[0; 32], &header)]);
    Pair::from_header(&header, choice)?.open(&container.primary.to_der()?, &masks, b"")
}

pub fn run(input: &[u8]) {
    if let Ok(der) = open_bag(input) {
        // It is written over the bag.
        assert!(der.len() <= input.len());
        let kind = Structure::Private.key_type(&der).unwrap();
        let key = Key::decode(kind, Structure::Private, &der).unwrap();
        let private = key.private().unwrap().le_bytes();
        assert_eq!(private[..32], [PRIVATE; 32]);
    }
    if let Ok(container) = Container::from_der(input) {
        use Choice::{Exchange, First, Second, Signature};
        let _ = open_container(
            &container,
            [First, Second, Signature, Exchange][input.len() % 4],
        );
    }
    let _ = Pair::from_header(input, Choice::First);
    if let Ok(scheme) = AlgorithmIdentifier::from_der(input) {
        let _ = Budget::default().spend_on(&scheme);
        let _ = Scheme::from_der(&scheme.parameters.to_der().unwrap());
    }
    if let Ok(values) = saved::values(input) {
        assert!(values.iter().all(|value| value[0] == 0x30));
        assert!(values.iter().map(|value| value.len()).sum::<usize>() <= input.len());
    }
}
