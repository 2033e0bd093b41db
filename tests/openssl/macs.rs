//! The MACs through `openssl mac`, `dgst -mac` and `EVP_MAC`.

use crate::ciphers::{EXAMPLE_KEYS, EXAMPLE_TEXTS};
use crate::model::Block;
use crate::support::*;

const MACS: [&str; 6] = [
    "gost-mac",
    "gost-mac-12",
    "magma-mac",
    "kuznyechik-mac",
    "magma-ctr-acpkm-omac",
    "kuznyechik-ctr-acpkm-omac",
];

fn macopts(key: &[u8], options: &str) -> String {
    let options: String = options
        .split_whitespace()
        .map(|o| format!(" -macopt {o}"))
        .collect();
    format!("-macopt hexkey:{}{options}", hex(key))
}

fn mac(dir: &Scratch, side: Side, name: &str, key: &[u8], options: &str) -> Cmd {
    dir.openssl(
        side,
        format!("mac -binary {} {name}", macopts(key, options)),
    )
}

fn dgst(dir: &Scratch, side: Side, name: &str, key: &[u8], options: &str) -> Cmd {
    dir.openssl(
        side,
        format!("dgst -binary -mac {name} {}", macopts(key, options)),
    )
}

/// Both commands give `expected` on both sides.
#[track_caller]
fn check(dir: &Scratch, name: &str, key: &[u8], options: &str, text: &[u8], expected: &[u8]) {
    for side in Side::OURS {
        mac(dir, side, name, key, options)
            .stdin(text)
            .ok()
            .gives(expected);
        dgst(dir, side, name, key, options)
            .stdin(text)
            .ok()
            .gives(expected);
    }
}

#[test]
fn gost_r_34_13_appendix_a() {
    let dir = Scratch::new();
    let tags = [
        ("kuznyechik-mac", "336f4d296059fbe3"),
        ("magma-mac", "154e7210"),
    ];
    for (i, (name, tag)) in tags.into_iter().enumerate() {
        let (key, text, tag) = (unhex(EXAMPLE_KEYS[i]), unhex(EXAMPLE_TEXTS[i]), unhex(tag));
        check(
            &dir,
            name,
            &key,
            &format!("size:{}", tag.len()),
            &text,
            &tag,
        );
    }
}

#[test]
fn r_1323565_1_017_omac_acpkm() {
    let (key, text) = (unhex(EXAMPLE_KEYS[0]), unhex(EXAMPLE_TEXTS[0]));
    let (tag, sections) = (
        unhex("b5367f47b62b995eeb2a648c5843145e"),
        "key-mesh:32 master-key-mesh:96",
    );
    assert_eq!(Block::Kuznyechik.omac_acpkm(&key, 32, 96, &text[..24]), tag);
    check(
        &Scratch::new(),
        "kuznyechik-ctr-acpkm-omac",
        &key,
        sections,
        &text[..24],
        &tag,
    );
}

#[test]
fn omac_and_omac_acpkm_follow_their_definitions() {
    let (dir, key) = (Scratch::new(), random_bytes(1, 32));
    for block in Block::BOTH {
        for len in [0, 15, 16, 5000] {
            let (name, text) = (block.name(), random_bytes(2, len));
            check(
                &dir,
                &format!("{name}-mac"),
                &key,
                "",
                &text,
                &block.omac(&key, &text),
            );
            let expected = block.omac_acpkm(&key, 64, 240, &text);
            let name = format!("{name}-ctr-acpkm-omac");
            let usual = block.pick(4096, 1024);
            check(
                &dir,
                &name,
                &key,
                "",
                &text,
                &block.omac_acpkm(&key, usual, usual, &text),
            );
            check(
                &dir,
                &name,
                &key,
                "key-mesh:64 master-key-mesh:240",
                &text,
                &expected,
            );
        }
    }
}

/// Under the name of OMAC-ACPKM the engine's `dgst -mac` gives plain OMAC, so that is left out.
#[test]
fn macs_are_the_engines() {
    require!(Peer::Engine);
    let (dir, key) = (Scratch::new(), random_bytes(3, 32));
    for (name, options) in [
        ("gost-mac", ""),
        ("gost-mac", "size:8"),
        ("gost-mac", "paramset:id-Gost28147-89-CryptoPro-B-ParamSet"),
        ("gost-mac-12", ""),
        ("magma-mac", ""),
        ("kuznyechik-mac", ""),
    ] {
        for len in [1, 8, 9, 1024, 1025, 20_000] {
            let text = random_bytes(4, len);
            let expected = dgst(&dir, Side::Engine, name, &key, options)
                .stdin(&text)
                .ok()
                .stdout;
            check(&dir, name, &key, options, &text, &expected);
        }
    }
}

/// The MAC inside the wrapped key of RFC 7836 appendix B.11 starts from the UKM.
#[test]
fn the_28147_mac_takes_an_iv() {
    let dir = Scratch::new();
    let kek = unhex("a1aa5f7de402d7b3d323f2991c8d4534013137010a83754fd0af6d7cd4922ed9");
    for side in Side::OURS {
        let command = mac(&dir, side, "gost-mac-12", &kek, "hexiv:af21434145656378");
        command
            .stdin(Vec::from_iter(0x20..0x40))
            .ok()
            .gives(unhex("be33f052"));
    }
}

#[test]
fn any_chunking_copy_or_restart_gives_the_one_shot_mac() {
    let dir = Scratch::new();
    for name in MACS {
        dir.c_program(Side::Bridge, "chunking", "mac")
            .arg(name)
            .ok();
    }
}

#[test]
fn wrong_lengths_are_named() {
    let dir = Scratch::new();
    for name in MACS {
        for (len, options, cause) in [
            (31, "", "wrong key length"),
            (33, "", "wrong key length"),
            (32, "size:17", "expected 1 to"),
            (32, "size:0", "expected 1 to"),
        ] {
            mac(&dir, Side::Bridge, name, &vec![1; len], options).fails_naming(cause);
            for side in Side::OURS {
                dgst(&dir, side, name, &vec![1; len], options).fails_naming(cause);
            }
        }
    }
    mac(&dir, Side::Bridge, "gost-mac", &[1; 32], "hexiv:01").fails_naming("wrong IV length");
}
