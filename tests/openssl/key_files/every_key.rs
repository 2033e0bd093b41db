//! Every key of the corpus, and every encoding of one, signs for gost-engine.

use super::container::{self, CONTAINERS};
use super::{blocks, convert, prints_key};
use crate::support::*;
use der::Tag;
use num_bigint::BigUint;

/// With this, OpenSSL keys a GOST MAC as BouncyCastle did for its files.
const OLDER_MAC: &str = "LEGACY_GOST_PKCS12";

fn digest_of(public: &Node) -> &'static str {
    let is_its = |key: &Key| public.oids()[0] == key.oid();
    Key::CURVES
        .into_iter()
        .find(is_its)
        .expect("a key on a curve")
        .digest()
}

/// Has `key` sign, and the engine verify: by the public key in `certificate` if there is one, so
/// that the two are shown to match.
fn signs(dir: &Scratch, key: &str, password: &str, certificate: Option<&str>) {
    let ours = |words: String| {
        let command = dir.openssl(Side::Bridge, words);
        match key.contains("gost94mac") {
            true => command.env(OLDER_MAC, "1"),
            false => command,
        }
    };
    let source = format!("pass:{password}");
    match certificate {
        Some(certificate) => dir.openssl(
            Side::Engine,
            format!("x509 -in {certificate} -noout -pubkey -out public"),
        ),
        None => ours(format!("pkey -in {key} -pubout -out public")),
    }
    .ok();
    let public = Node::parse(&blocks(&dir.read("public"), "PUBLIC KEY")[0]);
    ours(format!(
        "pkeyutl -sign -rawin -digest {} -in text -out signature -inkey {key} -passin",
        digest_of(&public)
    ))
    .arg(source)
    .ok();
    let verify = format!(
        "dgst -{} -verify public -signature signature text",
        digest_of(&public)
    );
    dir.openssl(Side::Engine, verify).ok();
}

#[test]
fn every_key_file_signs_and_matches_its_certificate() {
    require!(Corpus, Peer::Engine);
    let dir = Scratch::new();
    dir.write("text", "text");
    let is_key =
        |file: &CorpusFile| file.path.ends_with("key.der") || file.path.ends_with("key.pem");
    let (mut keys, mut certified) = (0, 0);
    for CorpusFile { path, expected, .. } in Corpus::files("").into_iter().filter(is_key) {
        let certificate = match expected.strip_prefix("key of ") {
            Some(named) => format!("corpus/{named}"),
            None => path
                .replace("key.der", "cert.der")
                .replace("key.pem", "cert.pem"),
        };
        // gost-engine too finds that this one pair does not match.
        let belongs = |path: &&str| dir.path(path).exists() && !path.ends_with("root256_cert.pem");
        let certificate = Some(&*certificate).filter(belongs);
        signs(&dir, &path, "", certificate);
        (keys, certified) = (keys + 1, certified + usize::from(certificate.is_some()));
    }
    assert!(
        keys >= 37 && certified >= 21,
        "{keys} keys, {certified} certified"
    );
}

#[test]
fn every_pfx_and_container_signs_and_matches_its_certificate() {
    require!(Corpus, Feature::Pkcs12, Peer::Engine);
    let dir = Scratch::new();
    dir.write("text", "text");
    let files = Corpus::files("")
        .into_iter()
        .filter(|file| file.path.ends_with(".pfx"));
    let mut count = 0;
    for CorpusFile { path, password, .. } in files {
        let password = password.expect("a password");
        let words = format!("{path} --no-encrypt --force --key own.key --cert own.crt --passin");
        convert(&dir, words)
            .arg(format!("pass:{password}"))
            .ok()
            .never_says("note");
        signs(&dir, &path, &password, Some("own.crt"));
        signs(&dir, "own.key", "", Some("own.crt"));
        count += 1;
    }
    assert!(count >= 9, "{count} files");
    for (name, _, pairs) in CONTAINERS {
        for pair in 1..=pairs {
            let uri = format!("cryptopro:{}?key={pair}", container::path(name));
            dir.openssl(Side::Bridge, format!("x509 -in {uri} -out own.crt"))
                .ok();
            signs(&dir, &uri, "", Some("own.crt"));
        }
    }
}

/// The order of CryptoPro-A, RFC 4357 section 11.4.
const Q: &str = "ffffffffffffffffffffffffffffffff6c611070995ad10045841b09b761b893";

#[test]
fn every_encoding_gives_the_key_that_the_engine_reads_from_the_bare_one() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    let (key, q) = (Key::Gost256, BigUint::from_bytes_be(&unhex(Q)));
    let le = |number: &BigUint| {
        let mut bytes = number.to_bytes_le();
        bytes.resize(32, 0);
        bytes
    };
    // A bare key may begin as any of the other forms does.
    for start in [[0x02, 0x1e], [0x04, 0x1e], [0x30, 0x1e]] {
        let bare = [&start[..], &random_bytes(start[0].into(), 29), &[0x11]].concat();
        let plain = key.pkcs8(key.paramset_a(), &bare);
        dir.write_pem("bare", "PRIVATE KEY", &plain);
        let public = dir
            .openssl(Side::Engine, "pkey -in bare -pubout -outform DER")
            .ok()
            .stdout;
        let public = Node::parse(&public).at(&[1]).clone();

        let number = BigUint::from_bytes_le(&bare);
        let masks = [1, 2].map(|seed| BigUint::from_bytes_le(&random_bytes(seed, 31)));
        let divisor = (&masks[0] * &masks[1]).modpow(&(&q - 2u8), &q);
        let masked = [le(&(&number * divisor % &q)), le(&masks[0]), le(&masks[1])].concat();
        let holding = |octets: Vec<u8>| plain.with(&[2], Node::octets(octets));
        let integer = |prefix: &[u8]| {
            holding(Node::primitive(Tag::Integer, [prefix, &number.to_bytes_be()].concat()).der())
        };
        // Only zeros may come before the key's 32 bytes.
        for prefix in [&[1][..], &[0, 1], &[0xff]] {
            let read = dir
                .openssl(Side::Bridge, "pkey")
                .stdin(integer(prefix).der());
            read.fails().gives("");
        }
        for form in [
            plain.clone(),
            holding(masked.clone()),
            holding(Node::octets(&bare).der()),
            holding(Node::octets(&masked).der()),
            integer(&[]),
            integer(&[0]),
            integer(&[0, 0, 0]),
            holding(Node::sequence([Node::octets(&masked), public.inner()]).der()),
            plain.with(&[1, 0], Node::oid("1.2.643.7.1.1.6.1")),
        ] {
            dir.write("form", form.der());
            for side in Side::OURS {
                let ours = dir
                    .openssl(side, "pkey -in form -pubout -outform DER")
                    .ok()
                    .stdout;
                assert_eq!(Node::parse(&ours).at(&[1]), &public);
            }
            prints_key(convert(&dir, "form --no-encrypt"), &plain.der());
        }
    }
}

#[test]
fn a_reversed_signature_is_the_engines_read_backwards() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    dir.write("text", "text");
    let reverse = |from, to| dir.write(to, dir.read(from).into_iter().rev().collect::<Vec<_>>());
    for key in Key::CURVES {
        dir.key(Side::Engine, "a", key, "A");
        let engine = |words| {
            dir.openssl(Side::Engine, format!("dgst -{} {words} text", key.digest()))
                .ok()
        };
        engine("-binary -out digest");
        engine("-sign a.key -out theirs");
        reverse("theirs", "reversed");
        for side in Side::OURS {
            for (sign, verify, option) in [
                (
                    "dgst -sign a.key -out ours OPTION text",
                    "dgst -prverify a.key -signature reversed OPTION text",
                    "-sigopt",
                ),
                (
                    "pkeyutl -sign -inkey a.key -in digest -out ours OPTION",
                    "pkeyutl -verify -inkey a.key -in digest -sigfile reversed OPTION",
                    "-pkeyopt",
                ),
            ] {
                let option = format!("{option} byte_order:reversed");
                dir.openssl(side, sign.replace("OPTION", &option)).ok();
                reverse("ours", "standard");
                engine("-prverify a.key -signature standard");
                dir.openssl(side, verify.replace("OPTION", &option)).ok();
                dir.openssl(side, verify.replace("OPTION", ""))
                    .fails_naming("Verification failure");
            }
        }
    }
}
