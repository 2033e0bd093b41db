//! PFX files from CryptoPro CSP, and the limits on encrypted keys.

use super::writer::{self, bag, bag_under, sample};
use super::{CRYPTOPRO, GIVE_UP, blocks, convert, expected_key, prints_key};
use crate::support::*;
use der::Tag;

const FILES: [(&str, &str); 4] = [
    ("2001", ""),
    ("2012-256", ""),
    ("2012-512", ""),
    ("cli-2012-256", "1"),
];

fn files() -> [(String, &'static str); 4] {
    FILES.map(|(name, password)| (format!("{CRYPTOPRO}/{name}.pfx"), password))
}

/// Asserts that the PFX gives `expected` in each way that programs open one.
fn opens(dir: &Scratch, path: &str, password: &str, expected: &[u8]) {
    let source = format!("pass:{password}");
    let openssl = |words| {
        dir.openssl(Side::Bridge, format!("{words} -in {path} -passin"))
            .arg(&source)
    };
    let output = prints_key(openssl("pkcs12 -nodes"), expected);
    assert_eq!(blocks(&output.stdout, "CERTIFICATE").len(), 1);
    prints_key(openssl("pkey"), expected);
    prints_key(
        dir.c_program(Side::Bridge, "pfx_parse", path).arg(password),
        expected,
    );
    prints_key(
        convert(dir, format!("{path} --no-encrypt --passin")).arg(&source),
        expected,
    );
}

#[test]
fn each_gives_its_expected_key() {
    require!(Corpus);
    let dir = Scratch::new();
    for (path, password) in files() {
        let expected = expected_key(&dir, &path);
        opens(&dir, &path, password, &expected);
        if password.is_empty() {
            prints_key(dir.c_program(Side::Bridge, "pfx_parse", &path), &expected);
            let unasked = convert(&dir, format!("{path} --no-encrypt"));
            prints_key(unasked.env("GOSTRS_BRIDGE", "off"), &expected);
        }
    }
}

#[test]
fn a_cyrillic_password_is_taken_as_utf16() {
    require!(Corpus);
    let dir = Scratch::new();
    assert_eq!(bag_under(&dir, "1", 0), bag(&dir, &sample()));
    let password = "Пароль для ключа №1, ёж";
    dir.write("ru.pfx", writer::pfx_under(&dir, password).der());
    opens(&dir, "ru.pfx", password, &expected_key(&dir, &sample()));
}

#[test]
fn under_fips_no_bag_is_opened() {
    require!(Corpus);
    let dir = Scratch::new();
    let (path, password) = &files()[1];
    dir.write("bag.der", bag(&dir, path).der());
    for side in [Side::Bridge, Side::Light, Side::NoBridge] {
        let open = || {
            dir.openssl(
                side,
                format!("pkey -noout -in bag.der -passin pass:{password}"),
            )
        };
        open().ok();
        let config = side
            .config()
            .replace("[init]\n", "[init]\nalg_section = fips\n");
        // The store's loader for files is not of the FIPS provider, but says that it may be used.
        let config = config.replace("[providers]\n", "[providers]\nbase = default_provider\n");
        dir.write(
            &format!("{side:?}.cnf"),
            config + "[fips]\ndefault_properties = fips=yes\n",
        );
        open().fails_naming("fips=yes");
    }
}

#[test]
fn the_lone_bag_opens_with_the_bridge_on_or_off() {
    require!(Corpus);
    let dir = Scratch::new();
    for (path, password) in files() {
        let (bag, expected) = (bag(&dir, &path), expected_key(&dir, &path));
        dir.write("bag.der", bag.der());
        dir.write_pem("bag.pem", "ENCRYPTED PRIVATE KEY", &bag);
        for (side, words) in [
            (Side::Bridge, "pkey -in bag.der"),
            (Side::Bridge, "pkey -in bag.pem"),
            (Side::Bridge, "pkcs8 -in bag.pem"),
            (Side::NoBridge, "pkey -in bag.der"),
            (Side::NoBridge, "pkey -in bag.pem"),
        ] {
            prints_key(
                dir.openssl(side, format!("{words} -passin pass:{password}")),
                &expected,
            );
        }
        prints_key(
            convert(
                &dir,
                format!("bag.pem --no-encrypt --passin pass:{password}"),
            ),
            &expected,
        );
    }
}

/// Asserts that each reader of a lone encrypted key refuses it.
fn refused(dir: &Scratch, key: &Node, password: &str, cause: &str) {
    dir.write_pem("bad.pem", "ENCRYPTED PRIVATE KEY", key);
    for side in Side::OURS {
        let words = format!("pkey -in bad.pem -passin pass:{password}");
        dir.openssl(side, words).limit(GIVE_UP).fails_naming(cause);
    }
    let words = format!("bad.pem --no-encrypt --passin pass:{password}");
    convert(dir, words).limit(GIVE_UP).fails_naming(cause);
}

fn integer(be_bytes: &[u8]) -> Node {
    Node::primitive(Tag::Integer, be_bytes)
}

#[test]
fn a_wrong_password_damage_and_parameters_past_the_limits_are_named() {
    require!(Corpus);
    let dir = Scratch::new();
    let bag = bag(&dir, &sample());
    refused(&dir, &bag, "2", "wrong password");
    refused(&dir, &bag_under(&dir, "1", 1), "1", "key bag is damaged");
    let too_many = bag.with(&[0, 1, 1], integer(&[1, 0, 0]));
    refused(&dir, &too_many, "1", "65536 iterations; 1 to 65535");
    refused(
        &dir,
        &bag.with(&[0, 1, 1], integer(&[0])),
        "1",
        "0 iterations",
    );
    for len in [7, 257] {
        let salt = Node::octets(vec![1; len]);
        refused(
            &dir,
            &bag.with(&[0, 1, 0], salt),
            "1",
            "bytes of salt; 8 to 256",
        );
    }
    dir.write(
        "bad.pfx",
        writer::with_bag(&dir.parse(&sample()), too_many).der(),
    );
    dir.openssl(
        Side::Bridge,
        "pkcs12 -in bad.pfx -nomacver -nodes -passin pass:1",
    )
    .fails_naming("65536 iterations");
}

#[test]
fn pbes2_past_the_limit_is_refused_before_any_work() {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    dir.openssl(
        Side::Bridge,
        "pkcs8 -topk8 -v2 gost89 -in a.key -out sealed -passout pass:1",
    )
    .ok();
    let (sealed, limit) = (dir.parse("sealed"), "up to 10000000 are allowed");
    for count in [&10_000_001u32.to_be_bytes()[..], &[0x7f; 4], &[0x7f; 20]] {
        refused(
            &dir,
            &sealed.with(&[0, 1, 0, 1, 1], integer(count)),
            "1",
            limit,
        );
    }

    dir.openssl(
        Side::Bridge,
        "pkcs12 -export -in a.crt -inkey a.key -out a.pfx -passout pass:1",
    )
    .ok();
    let (pfx, many) = (dir.parse("a.pfx"), integer(&[0x7f; 4]));
    let safes = pfx.at(&[1, 1, 0]).inner();
    let certificates = safes.with(&[0, 1, 0, 1, 1, 1, 0, 1, 1], many.clone());
    let bags = safes
        .at(&[1, 1, 0])
        .inner()
        .with(&[0, 1, 0, 0, 1, 0, 1, 1], many.clone());
    let key = safes.with(&[1, 1, 0], Node::octets(bags.der()));
    let without_mac = |safes: Node| {
        let pfx = pfx.with(&[1, 1, 0], Node::octets(safes.der()));
        pfx.changed(&[], |pfx| pfx.children.truncate(2))
    };
    for bad in [
        pfx.with(&[2, 2], many),
        without_mac(certificates),
        without_mac(key),
    ] {
        dir.write("bad.pfx", bad.der());
        convert(&dir, "bad.pfx --no-encrypt --passin pass:1")
            .limit(GIVE_UP)
            .fails_naming(limit);
    }
}

#[test]
#[peers]
fn curl_presents_one_to_a_gost_engine_server() {
    require!(Corpus, Feature::Tls12, Peer::Engine, Peer::Program("curl"));
    let dir = Scratch::new();
    dir.self_signed(Side::Engine, "server", Key::Gost256);
    for (path, password) in files() {
        let serve = "s_server -accept 127.0.0.1:0 -naccept 1 -tls1_2 -www -Verify 1 -cert server.crt -key server.key";
        let mut server = dir.openssl(Side::Engine, serve).stdin_open().spawn();
        let started = server.wait_for("ACCEPT 127.0.0.1:").text();
        let address = started.split("ACCEPT ").last().expect("an address");
        let words = format!(
            "-sS --cacert server.crt --cert-type P12 --cert {path}:{password} https://{address}/"
        );
        let page = dir.program(Side::Bridge, "curl", words).ok();
        let own = dir.openssl(
            Side::Plain,
            format!("pkcs12 -nokeys -in {path} -passin pass:{password}"),
        );
        let own = blocks(&own.ok().stdout, "CERTIFICATE");
        assert_eq!(blocks(&page.stdout, "CERTIFICATE"), own);
    }
}

#[test]
fn certificates_under_rc2_do_not_stop_the_store_and_rc2_stays_unoffered() {
    require!(Corpus, Feature::Pkcs12, Feature::CmsDecrypt);
    let dir = Scratch::new();
    let (pfx, sealed) = (
        "corpus/cryptoarm/KU-keyEncipherment.pfx",
        "corpus/cryptoarm/KU-keyEncipherment.txt.enc",
    );
    let legacy = format!("pkcs12 -legacy -nokeys -passin pass:1 -in {pfx}");
    let certificates = blocks(
        &dir.openssl(Side::Engine, legacy).ok().stdout,
        "CERTIFICATE",
    );
    let form = if dir.read(sealed)[0] == 0x30 {
        "DER"
    } else {
        "PEM"
    };
    for side in [Side::Bridge, Side::Light] {
        let text = dir
            .openssl(
                side,
                format!("cms -decrypt -inform {form} -in {sealed} -inkey {pfx} -passin pass:1"),
            )
            .ok();
        dir.openssl(Side::Plain, "sha256")
            .stdin(text.stdout)
            .ok()
            .says("f7054641df0d");
        let all = dir
            .openssl(side, format!("storeutl -passin pass:1 {pfx}"))
            .ok();
        assert_eq!(blocks(&all.stdout, "CERTIFICATE"), certificates);
        dir.openssl(side, format!("pkey -passin pass:2 -in {pfx}"))
            .fails_naming("wrong password");
        for words in ["pkcs12 -nokeys", "x509 -noout"] {
            dir.openssl(side, format!("{words} -passin pass:1 -in {pfx}"))
                .fails_naming("RC2-40-CBC");
        }
    }
    // One changed byte of the certificates.
    let mut bytes = dir.read(pfx);
    bytes[1000] ^= 1;
    dir.write("changed.pfx", bytes);
    dir.openssl(Side::Bridge, "pkey -passin pass:1 -in changed.pfx")
        .fails_naming("MAC of the PFX does not verify");

    // The cure for `PKCS12_parse` that the doctor names.
    let doctor = dir
        .program(Side::Bridge, "env", "")
        .args(gostrs_command())
        .arg("doctor");
    crate::command::with_hosts_openssl(doctor)
        .ok()
        .says("gostrs convert old.pfx --pfx new.pfx");
    let parse = |file: &str| dir.c_program(Side::Bridge, "pfx_parse", format!("{file} 1"));
    parse(pfx).fails();
    super::convert(
        &dir,
        format!("{pfx} --pfx new.pfx --passin pass:1 --passout pass:1"),
    )
    .ok();
    parse("new.pfx").ok();
}
