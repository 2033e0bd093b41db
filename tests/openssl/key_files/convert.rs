//! What `gostrs convert` writes, and how.

use super::container::path;
use super::writer::sample;
use super::{blocks, convert, expected_key, prints_key};
use crate::support::*;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

fn mode(dir: &Scratch, name: &str) -> u32 {
    fs::metadata(dir.path(name))
        .expect("a file")
        .permissions()
        .mode()
        & 0o777
}

fn names_in(dir: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(dir.path(folder)).expect("a folder").flatten();
    entries
        .map(|entry| entry.file_name().to_string_lossy().into())
        .collect()
}

/// A directory with the party `a`, and an empty folder `out`.
fn party() -> Scratch {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    fs::create_dir(dir.path("out")).expect("a folder");
    dir
}

#[test]
fn the_key_is_encrypted_and_private_and_the_engine_reads_it() {
    require!(Corpus, Peer::Engine);
    let dir = Scratch::new();
    let container = path("pfx-6b72.000");
    let expected = expected_key(&dir, &container);
    convert(
        &dir,
        format!("{container} --key key --cert cert --pfx pfx --passout pass:Пароль"),
    )
    .ok();
    assert_eq!(blocks(&dir.read("key"), "ENCRYPTED PRIVATE KEY").len(), 1);
    assert_eq!([mode(&dir, "key"), mode(&dir, "pfx")], [0o600; 2]);
    prints_key(
        dir.openssl(Side::Engine, "pkey -in key -passin pass:Пароль"),
        &expected,
    );
    let all = prints_key(
        dir.openssl(Side::Engine, "pkcs12 -in pfx -nodes -passin pass:Пароль"),
        &expected,
    );
    assert_eq!(
        blocks(&all.stdout, "CERTIFICATE"),
        blocks(&dir.read("cert"), "CERTIFICATE")
    );

    convert(
        &dir,
        format!("{container} --no-encrypt --out plain --pfx open"),
    )
    .ok();
    assert_eq!(mode(&dir, "plain"), 0o600);
    assert_eq!(blocks(&dir.read("plain"), "PRIVATE KEY"), [&expected[..]]);
    prints_key(
        dir.openssl(Side::Engine, "pkcs12 -in open -nodes -passin pass:"),
        &expected,
    );
}

#[test]
#[peers]
fn a_gost_cipher_protects_the_output_if_asked() {
    require!(Corpus, Peer::Engine);
    let dir = Scratch::new();
    let (input, expected) = (
        format!("{} --passin pass:1 --passout pass:2", sample()),
        expected_key(&dir, &sample()),
    );
    convert(&dir, format!("{input} --cipher gost89 --pfx pfx")).ok();
    assert_eq!(
        dir.parse("pfx").at(&[2]).oids(),
        [Key::Gost512.digest_oid()]
    );
    let engine = "pkcs12 -in pfx -nomacver -nocerts -nodes -passin pass:2";
    prints_key(dir.openssl(Side::Engine, engine), &expected);
    for (cipher, oid) in [
        ("kuznyechik", "1.2.643.7.1.1.5.2.2"),
        ("magma", "1.2.643.7.1.1.5.1.2"),
    ] {
        convert(&dir, format!("{input} --cipher {cipher} --key {cipher}")).ok();
        assert!(dir.parse(cipher).oids().contains(&oid.into()));
        prints_key(
            dir.openssl(Side::Bridge, format!("pkey -in {cipher} -passin pass:2")),
            &expected,
        );
    }
}

#[test]
#[peers]
fn every_salt_has_32_bytes_and_streebog_no_parameters() {
    let dir = party();
    for cipher in ["aes", "kuznyechik"] {
        let words =
            format!("a.key a.crt --cipher {cipher} --passout pass:2 --force --key key --pfx pfx");
        convert(&dir, words).ok();
        let (key, pfx) = (dir.parse("key"), dir.parse("pfx"));
        let safes = pfx.at(&[1, 1, 0]).inner();
        let bags = safes.at(&[1, 1, 0]).inner();
        let schemes = [
            key.at(&[0]),
            safes.at(&[0, 1, 0, 1, 1]),
            bags.at(&[0, 1, 0, 0]),
        ];
        let salts = schemes.map(|scheme| scheme.at(&[1, 0, 1, 0]));
        for salt in salts.into_iter().chain([pfx.at(&[2, 1])]) {
            assert_eq!(salt.bytes.len(), 32, "{cipher}");
        }
        assert_eq!(
            pfx.at(&[2, 0, 0]).children.len(),
            if cipher == "aes" { 2 } else { 1 }
        );
        let read = dir
            .openssl(
                Side::Bridge,
                "pkcs12 -in pfx -nodes -clcerts -passin pass:2",
            )
            .ok();
        assert_eq!(read.text().matches("localKeyID").count(), 2, "{read}");
    }
}

#[test]
fn the_chain_is_put_in_order_from_any_inputs() {
    require!(Feature::X509);
    let dir = party();
    dir.key(Side::Bridge, "b", Key::Gost512, "A");
    dir.certify(
        Side::Bridge,
        "b",
        "a",
        &["basicConstraints=critical,CA:true"],
    );
    dir.issued(Side::Bridge, "c", Key::Gost2001, "b");
    dir.openssl(
        Side::Plain,
        "crl2pkcs7 -nocrl -certfile a.crt -certfile b.crt -outform DER -out ca.p7b",
    )
    .ok();
    let chain = ["c.crt", "b.crt", "a.crt"]
        .map(|name| dir.read(name))
        .concat();
    convert(
        &dir,
        "ca.p7b c.crt a.crt c.key --no-encrypt --key key --cert chain --pfx pfx",
    )
    .ok();
    assert_eq!(dir.read("chain"), chain);
    assert_eq!(dir.read("key"), dir.read("c.key"));
    convert(&dir, "pfx --no-encrypt")
        .ok()
        .gives([dir.read("c.key"), chain].concat());

    convert(&dir, "c.key a.crt --no-encrypt --pfx out/pfx")
        .fails_naming("belongs to none of the certificates");
    convert(&dir, "c.key a.key --no-encrypt --pfx out/pfx")
        .fails_naming("more than one private key");
    convert(&dir, "c.crt --no-encrypt --key out/key").fails_naming("no private key");
    convert(&dir, "c.key --cert out/cert").fails_naming("no certificate");
    assert!(names_in(&dir, "out").is_empty());
}

#[test]
fn a_pfx_gives_all_of_its_keys_whatever_their_type_and_cipher() {
    require!(Peer::Engine);
    let dir = party();
    dir.openssl(
        Side::Plain,
        "req -x509 -newkey ed25519 -nodes -keyout b.key -out b.crt -subj /CN=b",
    )
    .ok();
    let export = |name| {
        let words = format!(
            "pkcs12 -export -legacy -nomac -certpbe PBE-SHA1-RC2-40 -in {name}.crt -inkey {name}.key -passout pass:1"
        );
        Node::parse(&dir.openssl(Side::Engine, words).ok().stdout)
    };
    let (first, second, at) = (export("a"), export("b"), &[1, 1, 0]);
    let safes = [
        first.at(at).inner().children,
        second.at(at).inner().children,
    ]
    .concat();
    dir.write(
        "both",
        first
            .with(at, Node::octets(Node::sequence(safes).der()))
            .der(),
    );
    let expected = ["a.key", "b.key", "a.crt", "b.crt"]
        .map(|name| dir.read(name))
        .concat();
    convert(&dir, "both --no-encrypt --passin pass:1")
        .env("OPENSSL_MODULES", "modules")
        .ok()
        .gives(expected);
}

#[test]
fn nothing_is_overwritten_without_force() {
    let dir = party();
    dir.write("out/key", "old");
    let both = "a.key a.crt --no-encrypt --cert out/cert --key";
    convert(&dir, format!("{both} out/key")).fails_naming("--force");
    convert(&dir, format!("{both} out/../out/cert --force")).fails_naming("two outputs");
    symlink("out/key", dir.path("link")).expect("a link");
    for special in ["link", "out"] {
        convert(&dir, format!("{both} {special} --force")).fails_naming("not a regular file");
    }
    assert_eq!(
        (names_in(&dir, "out"), dir.read_text("out/key")),
        (vec!["key".into()], "old".into())
    );
    convert(&dir, format!("{both} out/key --force")).ok();
    assert_eq!(
        (dir.read("out/key"), mode(&dir, "out/key")),
        (dir.read("a.key"), 0o600)
    );
}

#[test]
fn a_failure_leaves_no_file() {
    require!(Corpus);
    let dir = party();
    let outputs = "--key out/key --cert out/cert";
    for (words, cause) in [
        (
            format!("{} --passin pass:2 --no-encrypt", sample()),
            "wrong password",
        ),
        (format!("{} --no-encrypt", sample()), "--passin"),
        ("a.key a.crt".into(), "--no-encrypt"),
        ("a.key a.crt --passout pass:".into(), "password is empty"),
        ("a.key a.crt --passout secret".into(), "expected pass:TEXT"),
        (
            "a.key a.crt --no-encrypt --pfx absent/pfx".into(),
            "absent/pfx",
        ),
        ("a.key absent --no-encrypt".into(), "absent"),
    ] {
        convert(&dir, format!("{words} {outputs}"))
            .fails_naming(cause)
            .never_says("secret");
    }
    // The key fits in the limit on file sizes, and the certificate does not.
    dir.write("out/key", "old");
    let limited = dir.tool("prlimit", "--fsize=400").args(gostrs_command());
    let limited = limited.words(format!(
        "convert a.key a.crt --no-encrypt --force {outputs} --module"
    ));
    limited.arg(module()).fails_naming("File too large");
    assert_eq!(
        (names_in(&dir, "out"), dir.read_text("out/key")),
        (vec!["key".into()], "old".into())
    );
}

#[test]
fn a_password_comes_from_each_source() {
    let dir = party();
    dir.openssl(
        Side::Bridge,
        "pkcs8 -topk8 -in a.key -out sealed -passout pass:Пароль",
    )
    .ok();
    let expected = dir.parse("a.key").der();
    let open = |source| convert(&dir, format!("sealed --no-encrypt {source}"));
    prints_key(open("--passin env:WORD").env("WORD", "Пароль"), &expected);
    prints_key(open("--passin stdin").stdin("Пароль\n"), &expected);
    prints_key(open("").stdin("Пароль\n"), &expected);
    let text = "\u{feff}Пароль\r\nmore";
    for file in [
        text.into(),
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    ] {
        dir.write("word", file);
        prints_key(open("--passin file:word"), &expected);
    }
    convert(&dir, "a.key --key out/key")
        .stdin("one\ntwo\n")
        .fails_naming("no password");
    convert(&dir, "a.key --key out/key")
        .stdin("one\none\n")
        .ok();
    prints_key(
        dir.openssl(Side::Bridge, "pkey -in out/key -passin pass:one"),
        &expected,
    );
}
