//! The digests, and OpenSSL's own constructions over them.

use gost94::{Gost94CryptoPro, Gost94Test};
use streebog::{Digest, Streebog256, Streebog512};

use crate::model::hmac;
use crate::support::*;

const DIGESTS: [&str; 3] = ["md_gost94", "md_gost12_256", "md_gost12_512"];

#[test]
fn every_name_gives_the_oracles_value() {
    let dir = Scratch::new();
    // Runs of 0xFF carry through Streebog's checksum.
    for text in [random_bytes(1, 100_001), vec![0xff; 192]] {
        for (names, expected) in [
            (
                "md_gost94 1.2.643.2.2.9",
                Gost94CryptoPro::digest(&text).to_vec(),
            ),
            (
                "md_gost12_256 streebog256 1.2.643.7.1.1.2.2",
                Streebog256::digest(&text).to_vec(),
            ),
            (
                "md_gost12_512 streebog512 1.2.643.7.1.1.2.3",
                Streebog512::digest(&text).to_vec(),
            ),
        ] {
            for name in names.split(' ') {
                for side in Side::OURS {
                    let command = dir.openssl(side, format!("dgst -{name} -binary"));
                    command.stdin(&text).ok().gives(&expected);
                }
            }
        }
    }
}

#[test]
fn digests_and_hmacs_are_the_engines_even_of_nothing() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    let files = [0, 1, 32, 64, 65, 5000].map(|len| {
        dir.write(&len.to_string(), random_bytes(2, len));
        len.to_string()
    });
    for digest in DIGESTS {
        for options in ["", "-hmac key", &format!("-hmac {}", "k".repeat(65))] {
            let command = format!("dgst -{digest} {options} -r {}", files.join(" "));
            let expected = dir.openssl(Side::Engine, &command).ok().stdout;
            for side in Side::OURS {
                dir.openssl(side, &command).ok().gives(&expected);
            }
        }
    }
}

#[test]
fn the_test_set_is_chosen_by_parameter() {
    let dir = Scratch::new();
    let text = "This is message, length=32 bytes";
    for side in Side::OURS {
        let digest = |set| dir.c_program(side, "digest_paramset", set).arg(text);
        digest("test").ok().gives(hex(Gost94Test::digest(text)));
        digest("cryptopro")
            .ok()
            .gives(hex(Gost94CryptoPro::digest(text)));
        digest("other").fails_naming("expected cryptopro or test");
    }
}

#[test]
fn any_chunking_or_copy_gives_the_one_shot_digest() {
    let dir = Scratch::new();
    for side in Side::OURS {
        for digest in DIGESTS {
            dir.c_program(side, "chunking", "digest").arg(digest).ok();
        }
    }
}

/// HMAC_GOSTR3411 of RFC 4490 section 6 has a block of 32 bytes; those of RFC 7836 have 64.
#[test]
fn hmac_has_the_right_block_size() {
    let dir = Scratch::new();
    let (key, text) = (random_bytes(3, 32), b"sample text");
    let expected = [
        hmac::<Gost94CryptoPro>(32, &key, text),
        hmac::<Streebog256>(64, &key, text),
        hmac::<Streebog512>(64, &key, text),
    ];
    for (digest, expected) in DIGESTS.iter().zip(expected) {
        for side in Side::OURS {
            let options = format!("-digest {digest} -macopt hexkey:{}", hex(&key));
            let command = dir.openssl(side, format!("mac {options} -binary HMAC"));
            command.stdin(text).ok().gives(&expected);
        }
    }
}
