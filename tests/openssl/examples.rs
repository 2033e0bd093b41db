//! `include/gostrs.h`, and the programs of `examples/`.

use crate::command::STREEBOG_EXAMPLE;
use crate::support::{Cmd, Feature, Key, Peer, Scratch, Side, package_root, random_bytes};
use gostrs::ops::catalogue::{
    CIPHERS, DIGESTS, ECDHE_KEY_TYPES, KDFS, KEY_TYPES, MACS, TLS_GROUPS, TLS_SCHEMES,
};
use gostrs::ops::options::{Configure, Type};
use gostrs::ops::{cipher, digest, exchange, kdf, key, mac, signer};
use std::fs;

fn example(dir: &Scratch, side: Side, name: &str, words: impl AsRef<str>) -> Cmd {
    let binary = dir.compile(&format!("examples/{name}.c"));
    dir.program(side, binary.to_str().expect("a UTF-8 path"), words)
}

/// What follows the name of each macro that begins with `GOSTRS_` and `prefix`, which is checked
/// to be named after its value unless that is an OID.
fn defined(prefix: &str) -> Vec<String> {
    let header = fs::read_to_string(package_root().join("include/gostrs.h")).unwrap();
    let start = format!("#define GOSTRS_{prefix}_");
    let lines = header
        .lines()
        .filter_map(|line| line.strip_prefix(&start)?.split_once(' '));
    let check = |(name, rest): (&str, &str)| {
        let value = rest
            .split('"')
            .nth(1)
            .unwrap()
            .replace('-', "_")
            .to_uppercase();
        assert!(prefix == "OID" || value.ends_with(name), "{name} is {rest}");
        rest.to_owned()
    };
    lines.map(check).collect()
}

#[test]
fn the_header_names_every_algorithm() {
    fn same(prefix: &str, names: impl Iterator<Item = &'static str>) {
        assert_eq!(
            defined(prefix),
            names.map(|name| format!("{name:?}")).collect::<Vec<_>>()
        );
    }
    same("DIGEST", DIGESTS.iter().map(|spec| spec.names.first()));
    same("CIPHER", CIPHERS.iter().map(|spec| spec.names.first()));
    same("MAC", MACS.iter().map(|spec| spec.names.first()));
    same("KDF", KDFS.iter().map(|spec| spec.names.first()));
    let keys = KEY_TYPES.iter().map(|kind| kind.names);
    same(
        "KEY",
        keys.chain(ECDHE_KEY_TYPES.iter().map(|row| row.0))
            .map(|names| names.first()),
    );
    same(
        "OID",
        KEY_TYPES.iter().map(|kind| kind.names_oid_first.first()),
    );
    same(
        "SCHEME",
        TLS_SCHEMES.iter().map(|scheme| scheme.names.first()),
    );
    same("GROUP", TLS_GROUPS.iter().map(|group| group.name));
}

#[test]
fn the_header_names_every_option_with_its_type() {
    for (prefix, options) in [
        ("DIGEST", digest::Digest::OPTIONS),
        ("CIPHER", cipher::Cipher::OPTIONS),
        ("MAC", mac::Mac::OPTIONS),
        ("KDF", kdf::Kdf::OPTIONS),
        ("KEYGEN", key::Generator::OPTIONS),
        ("SIGNATURE", signer::Signer::OPTIONS),
        ("EXCHANGE", exchange::Exchange::OPTIONS),
    ] {
        let line = |(name, kind): &(_, Type)| {
            format!("{name:?} /* {} */", format!("{kind:?}").to_lowercase())
        };
        let mut expected: Vec<_> = options.iter().map(line).collect();
        let mut found = defined(&format!("PARAM_{prefix}"));
        expected.sort();
        found.sort();
        assert_eq!(found, expected);
    }
}

#[test]
fn hash_needs_no_config() {
    let (dir, [message, digest]) = (Scratch::new(), STREEBOG_EXAMPLE);
    let hash = || example(&dir, Side::Plain, "hash", "").stdin(message);
    hash().ok().gives(format!("{digest}\n"));
    hash()
        .env("OPENSSL_MODULES", dir.path("none"))
        .fails_naming("gostrs.so");
}

#[test]
fn sign_makes_signatures_that_the_engine_verifies() {
    require!(Peer::Engine);
    let (dir, message) = (Scratch::new(), random_bytes(1, 40_000));
    dir.write("message", &message);
    for key in [Key::Gost256, Key::Gost512] {
        dir.key(Side::Engine, "a", key, "A");
        for side in Side::OURS {
            dir.write(
                "signature",
                example(&dir, side, "sign", "a.key")
                    .stdin(&message)
                    .ok()
                    .stdout,
            );
            let verify = format!(
                "dgst -{} -prverify a.key -signature signature message",
                key.digest()
            );
            dir.openssl(Side::Engine, verify).ok();
        }
    }
}

#[test]
fn envelope_is_opened_by_the_engine_and_wraps_with_the_contents_cipher() {
    require!(Peer::Engine);
    let (dir, message) = (Scratch::new(), random_bytes(2, 1000));
    for (name, key) in [
        ("old", Key::Gost2001),
        ("short", Key::Gost256),
        ("long", Key::Gost512),
    ] {
        dir.self_signed(Side::Engine, name, key);
    }
    dir.openssl(
        Side::Plain,
        "req -x509 -newkey rsa:1024 -noenc -subj /CN=rsa",
    )
    .words("-keyout rsa.key -out rsa.crt")
    .ok();
    let all = &["old", "short", "long", "rsa"][..];
    for (cipher, wrap, names) in [
        ("aes-256-cbc", "GOST R 34.10-2001", all),
        ("gost89", "GOST R 34.10-2001", all),
        ("kuznyechik-ctr-acpkm", "kuznyechik-kexp15", &all[1..3]),
        ("magma-ctr-acpkm", "magma-kexp15", &all[1..3]),
    ] {
        // OpenSSL finds a content cipher's OID only in the table that the bridge fills.
        let able = |side: &Side| cipher.starts_with("aes") || *side == Side::Bridge;
        for side in Side::OURS.into_iter().filter(able) {
            let words = format!("{cipher} {}.crt", names.join(".crt "));
            dir.write(
                "sealed",
                example(&dir, side, "envelope", words)
                    .stdin(&message)
                    .ok()
                    .stdout,
            );
            dir.openssl(Side::Engine, "asn1parse -inform DER -in sealed")
                .ok()
                .says(wrap);
            for name in names {
                let open = format!(
                    "cms -decrypt -inform DER -in sealed -recip {name}.crt -inkey {name}.key"
                );
                dir.openssl(Side::Engine, open).ok().gives(&message);
            }
        }
    }
}

#[test]
fn tls_client_fetches_a_page_from_the_engine_and_checks_the_certificate() {
    require!(Feature::Tls12, Peer::Engine);
    let dir = Scratch::new();
    for name in ["server", "stranger"] {
        dir.self_signed(Side::Engine, name, Key::Gost256);
    }
    let serve = "s_server -www -naccept 2 -accept 127.0.0.1:0 -cert server.crt -key server.key";
    let mut server = dir.openssl(Side::Engine, serve).stdin_open().spawn();
    let banner = server.wait_for("ACCEPT 127.0.0.1:").text();
    let port = banner.rsplit(':').next().unwrap();
    let fetch = |trusted| {
        example(
            &dir,
            Side::Bridge,
            "tls_client",
            format!("localhost {port} {trusted}"),
        )
    };
    fetch("server.crt")
        .ok()
        .says("connected with GOST2012-")
        .says("200 ok");
    fetch("stranger.crt").fails_naming("certificate verify failed");
}
