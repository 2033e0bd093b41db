//! The ciphers through the EVP API: AEAD, key wraps, parameters and call patterns.

use crate::ciphers::{EXAMPLE_KEYS, EXAMPLE_TEXTS};
use crate::model::Block;
use crate::support::*;

/// Runs `c/cipher_steps.c` on both sides; its output must be `expected`.
#[track_caller]
fn gives(dir: &Scratch, steps: &str, expected: &str) {
    for side in Side::OURS {
        dir.c_program(side, "cipher_steps", steps)
            .ok()
            .gives(hex(unhex(expected)));
    }
}

#[track_caller]
fn refuses(dir: &Scratch, steps: &str, cause: &str) {
    for side in Side::OURS {
        dir.c_program(side, "cipher_steps", steps)
            .fails_naming(cause);
    }
}

fn check_mgm(block: Block, key: &str, [nonce, aad, plain, encrypted, tag]: [&str; 5]) {
    let dir = Scratch::new();
    let start = |way| {
        format!(
            "{}-mgm {way} is-aead key={key} iv={nonce} aad={aad}",
            block.name()
        )
    };
    let (seal, open) = (start("enc"), start("dec"));
    for tag in [tag, &tag[..8]] {
        let steps = format!("{seal} update={plain} final get-tag={}", tag.len() / 2);
        gives(&dir, &steps, &format!("{encrypted}{tag}"));
        gives(
            &dir,
            &format!("{open} update={encrypted} tag={tag} final"),
            plain,
        );
    }
    let forged = format!(
        "{open} update={encrypted} tag={}00 final",
        &tag[..tag.len() - 2]
    );
    refuses(&dir, &forged, "MAC mismatch");
    refuses(
        &dir,
        &format!("{open} aad=00 update={encrypted} tag={tag} final"),
        "MAC mismatch",
    );
    refuses(&dir, &format!("{open} update={encrypted} final"), "tag");
    refuses(
        &dir,
        &format!("{seal} update={plain} aad=00"),
        "must come before",
    );
    for len in [3, block.size() + 1] {
        refuses(
            &dir,
            &format!("{open} tag={}", "00".repeat(len)),
            "wrong tag length",
        );
        refuses(
            &dir,
            &format!("{seal} update=00 final get-tag={len}"),
            "wrong tag length",
        );
    }
    refuses(
        &dir,
        &format!("{seal} iv=000102030405060708090a0b"),
        "wrong IV length",
    );
    // A second message under the same nonce would give the key stream away.
    refuses(
        &dir,
        &format!("{seal} update=00 final update=00"),
        "out of order",
    );
}

#[test]
fn rfc_9058_kuznyechik() {
    let example = [
        "1122334455667700ffeeddccbbaa9988",
        "0202020202020202010101010101010104040404040404040303030303030303ea0505050505050505",
        &format!("{}aabbcc", EXAMPLE_TEXTS[0]),
        "a9757b8147956e9055b8a33de89f42fc8075d2212bf9fd5bd3f7069aadc16b39\
         497ab15915a6ba85936b5d0ea9f6851cc60c14d4d3f883d0ab94420695c76deb2c7552",
        "cf5d656f40c34f5c46e8bb0e29fcdb4c",
    ];
    check_mgm(Block::Kuznyechik, EXAMPLE_KEYS[0], example);
}

#[test]
fn rfc_9058_magma() {
    let key = "99aabbccddeeff0011223344556677fedcba98765432100123456789abcdef88";
    let example = [
        "0077665544332211",
        "",
        "22334455667700ff",
        "6a95e1426b259d4e",
        "334ee270450bec9e",
    ];
    check_mgm(Block::Magma, key, example);
}

fn check_wrap(name: &str, [key, iv, secret, wrapped]: [&str; 4]) {
    let dir = Scratch::new();
    let steps = |way, input: &str| format!("{name} {way} key={key} iv={iv} update={input} final");
    gives(&dir, &steps("enc", secret), wrapped);
    gives(&dir, &steps("dec", wrapped), secret);
    let shorter = &wrapped[..wrapped.len() - 2];
    refuses(
        &dir,
        &steps("dec", &format!("{shorter}00")),
        "does not match",
    );
    for side in Side::OURS {
        dir.c_program(side, "cipher_steps", steps("dec", &wrapped[..6]))
            .fails_naming("gostrs");
    }
}

#[test]
fn rfc_9189_kexp15() {
    let secret = "a5576ce7924a24f58113808dbd9ef856f5bdc3b183ce5dadca36a53aa077651d";
    let keys = "2d8ba8c84cb232ff41f10c3ad924134223254f71e5696d3d29c3e4c9daa6b293\
                849eb6340bffae6928a3c3e4ff92eccb1e8f0cf7a188368e6b748e52ea378b0c";
    let wrapped =
        "d7f0f0422367867b25fa4233a954f58bde92e9c9bbfb8816c99f15e6398722a0b2b7bfe8493e9a5c";
    check_wrap("magma-kexp15", [keys, "214a6a29", secret, wrapped]);
    let keys = "7dac56e48a4dc170faa8fcbae20db845450cccc4c6328bdc8d01157cefa2a5f1\
                1f1cbad8866166f01ffaab0152e24bf4609d5f46a5c899c787900d08b9fcad24";
    let wrapped = "250d1b67a270ab04d3f65418e1d380b4cb945f0a3dca51500cf3a1bef37f76c0\
                   7341a9839ccf6cba7189da61eb67176c";
    check_wrap(
        "kuznyechik-kexp15",
        [keys, "214a6a298e99e325", secret, wrapped],
    );
}

#[test]
fn both_28147_key_wraps() {
    let rfc_7836 = [
        "a1aa5f7de402d7b3d323f2991c8d4534013137010a83754fd0af6d7cd4922ed9",
        "af21434145656378",
        "202122232425262728292a2b2c2d2e2f303132333435363738393a3b3c3d3e3f",
        "30280420d15547f8ee85121bc87d4b1027d26027ecc071bba6e72f3fec6f620f56834c5a0404be33f052",
    ];
    check_wrap("gost89-wrap", rfc_7836);
    let rfc_9189 = [
        "3fd999d1684a15cc9bdd5a35067af69817150022e09554ac791a60f161f55349",
        "fbf39d10e800af70",
        "ce0dd6b6704212152be4695a7e89f64c8929a40dbf0a5a55c2ce002b06bab62f",
        "30280420d622d167a5642e29525a295cb9f28f96f28b0efaa7d3a2bee149b01178c2dfd504044c933657",
    ];
    check_wrap("gost89-cryptopro-wrap", rfc_9189);
}

#[test]
fn the_section_size_is_set_before_or_after_the_key() {
    let dir = Scratch::new();
    let (key, text) = (EXAMPLE_KEYS[0], EXAMPLE_TEXTS[0]);
    // R 1323565.1.017-2018.
    let encrypted = "f195d8bec10ed1dbd57b5fa240bda1b8 85eee733f6a13e5df33ce4b33c45dee4
                     4bceeb8f646f4c55001706275e85e800 587c4df568d094393e4834afd0805046";
    let steps = |order: &str| format!("kuznyechik-ctr-acpkm enc {order} update={text} final");
    let start = format!("key={key} iv=1234567890abcef0");
    gives(&dir, &steps(&format!("key-mesh=32 {start}")), encrypted);
    gives(&dir, &steps(&format!("{start} key-mesh=32")), encrypted);
    refuses(
        &dir,
        &steps(&format!("key-mesh=24 {start}")),
        "whole number of blocks",
    );
}

#[test]
fn the_sbox_and_meshing_are_set_on_a_context() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    let (key, iv, text) = (EXAMPLE_KEYS[1], "0102030405060708", random_bytes(1, 1100));
    let engine = |input: &[u8], iv: &str| {
        let command = dir.openssl(Side::Engine, format!("enc -gost89 -K {key} -iv {iv}"));
        command
            .env("CRYPT_PARAMS", "1.2.643.2.2.31.2")
            .stdin(input)
            .ok()
            .stdout
    };
    let steps = |options| {
        format!(
            "gost89 enc {options} key={key} iv={iv} update={}",
            hex(&text)
        )
    };
    let meshed = engine(&text, iv);
    gives(&dir, &steps("paramset=B"), &hex(&meshed));
    // Without meshing, CFB goes on from the last block under the same key.
    let unmeshed = [
        &meshed[..1024],
        &engine(&text[1024..], &hex(&meshed[1016..1024])),
    ]
    .concat();
    gives(&dir, &steps("paramset=B key-mesh=0"), &hex(&unmeshed));
    refuses(&dir, &steps("paramset=E"), "unknown parameter set");
}

/// Every cipher that streams.
fn streaming_ciphers() -> Vec<String> {
    let modes = [
        "ecb",
        "cbc",
        "cfb",
        "ofb",
        "ctr",
        "ctr-acpkm",
        "ctr-acpkm-omac",
        "mgm",
    ];
    let of = |block: Block| modes.map(|mode| format!("{}-{mode}", block.name()));
    let old = ["", "-cnt", "-cnt-12", "-cbc", "-ecb"].map(|mode| format!("gost89{mode}"));
    Block::BOTH.into_iter().flat_map(of).chain(old).collect()
}

#[test]
fn any_chunking_copy_or_restart_gives_the_one_shot_result() {
    let dir = Scratch::new();
    for name in streaming_ciphers() {
        for side in Side::OURS {
            dir.c_program(side, "chunking", "cipher").arg(&name).ok();
        }
    }
}

#[test]
fn a_wrong_or_missing_key_is_named() {
    let dir = Scratch::new();
    for name in streaming_ciphers() {
        refuses(
            &dir,
            &format!("{name} enc key={}", "11".repeat(16)),
            "key length",
        );
        let nonce = match name.as_str() {
            "kuznyechik-mgm" => "iv=000102030405060708090a0b0c0d0e0f",
            "magma-mgm" => "iv=0001020304050607",
            _ => "",
        };
        refuses(
            &dir,
            &format!("{name} enc {nonce} update={} final", "11".repeat(32)),
            "key missing",
        );
    }
}
