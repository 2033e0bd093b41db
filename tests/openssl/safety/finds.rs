//! Faults beneath the C interface, each with the right answer.

use gostrs::formats::Oid;
use gostrs::ops::catalogue::{KeyType, cipher};
use gostrs::ops::cipher::{Cipher, MacPlace};
use gostrs::ops::options::{Configure, Value};
use gostrs::ops::settings::Settings;

#[test]
fn an_oid_that_only_prints_like_a_key_type_is_not_one() {
    let with_last_arc = |arc: &[u8]| {
        let oid = Oid::from_bytes(&[&[0x2a, 0x85, 0x03, 2, 2], arc].concat()).unwrap();
        assert_eq!(oid.to_string(), "1.2.643.2.2.19");
        KeyType::by_oid(&oid)
    };
    assert!(with_last_arc(&[19]).is_some());
    assert!(with_last_arc(&[0x80, 19]).is_none());
}

#[test]
fn a_tag_given_for_decryption_is_not_that_of_a_later_encryption() {
    let spec = cipher("magma-ctr-acpkm-omac").unwrap();
    let mut cipher = Cipher::new(spec, &Settings::default());
    cipher.init(Some(false), Some(&[1; 32]), None).unwrap();
    cipher.set("tag", Value::Bytes(&[2; 8])).unwrap();
    cipher.init(Some(true), None, None).unwrap();
    cipher.place_mac(MacPlace::Appended);
    cipher.finish((&[][..], &mut Vec::new())).unwrap();
    assert!(cipher.tag(8).is_err());
}
