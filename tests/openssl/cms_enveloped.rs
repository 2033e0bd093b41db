//! EnvelopedData and EncryptedData with GOST 28147-89, RFC 4490.

use crate::support::*;

/// Paths in an envelope with one recipient.
pub const RECIPIENT: &[usize] = &[1, 0, 1, 0];
pub const CONTENT_ALGORITHM: &[usize] = &[1, 0, 2, 1];
pub const CONTENT: &[usize] = &[1, 0, 2, 2];

pub const TRANSPORT: &str = "transport";
pub const AGREEMENT: &str = "agreement";

/// Key transport, and key agreement if `side` can write it.
pub fn recipient_kinds(side: Side) -> impl Iterator<Item = &'static str> {
    let agreement = side.supports(Feature::CmsKeyAgreement).then_some(AGREEMENT);
    [TRANSPORT].into_iter().chain(agreement)
}

/// `cms -encrypt` for the party `a`, with a recipient of the given kind.
pub fn seal(dir: &Scratch, side: Side, kind: &str, options: &str) -> Cmd {
    let words = format!("cms -encrypt -binary -outform DER -recip a.crt {options}");
    dir.openssl(side, words).env("GOSTRS_CMS_RECIPIENT", kind)
}

/// `cms -decrypt` by the party `a`.
pub fn open(dir: &Scratch, side: Side, message: &[u8]) -> Cmd {
    dir.openssl(side, "cms -decrypt -binary -inform DER -inkey a.key")
        .stdin(message)
}

/// Long enough for key meshing.
fn text() -> Vec<u8> {
    random_bytes(1, 3000)
}

#[test]
fn key_transport_is_the_default_and_is_laid_out_as_section_4_2_says() {
    require!(Feature::CmsEncrypt);
    let dir = Scratch::new();
    for key in Key::ALL {
        for paramset in key.paramsets() {
            dir.key(Side::Bridge, "a", key, paramset);
            dir.certify(Side::Bridge, "a", "a", &[]);
            let message = seal(&dir, Side::Bridge, "", "-gost89")
                .stdin(text())
                .ok()
                .stdout;
            open(&dir, Side::Bridge, &message).ok().gives(text());
            let (recipient, certificate) = (
                Node::parse(&message).at(RECIPIENT).clone(),
                dir.parse("a.crt"),
            );
            let algorithm = certificate.at(&[0, 6, 0]);
            assert_eq!(recipient.at(&[2]), algorithm);
            let transport = recipient.at(&[3]).inner();
            assert_eq!(transport.at(&[1, 1, 0]), algorithm);
            let lengths = [[0, 0], [0, 1], [1, 2]].map(|path| transport.at(&path).bytes.len());
            assert_eq!(lengths, [32, 4, 8]);
        }
    }
}

#[test]
fn key_transport_crosses_to_and_from_the_engine() {
    require!(Feature::CmsDecrypt, Peer::Engine);
    let dir = Scratch::new();
    for key in Key::CURVES {
        dir.self_signed(Side::Engine, "a", key);
        for (command, feature) in [("cms", Feature::CmsDecrypt), ("smime", Feature::ReadPkcs7)] {
            let mut routes: Vec<_> = feature.sides().map(|side| (Side::Engine, side)).collect();
            routes.extend(Feature::CmsEncrypt.sides().map(|side| (side, Side::Engine)));
            for (sender, recipient) in routes {
                for (stream, sbox) in [("", "1.2.643.7.1.2.5.1.1"), ("-stream", "1.2.643.2.2.31.3")]
                {
                    // Only the sender has the setting: the recipient must obey the message.
                    let encrypt = dir.openssl(
                        sender,
                        format!("{command} -encrypt -binary -gost89 {stream} a.crt"),
                    );
                    let message = encrypt.env("CRYPT_PARAMS", sbox).stdin(text()).ok().stdout;
                    let decrypt = format!("{command} -decrypt -recip a.crt -inkey a.key");
                    dir.openssl(recipient, decrypt)
                        .stdin(message)
                        .ok()
                        .gives(text());
                }
            }
        }
    }
}

#[test]
fn smime_makes_and_opens_envelopes_for_gost94_keys() {
    require!(Feature::Pkcs7);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost94);
    // PKCS#7 has only key transport, whatever the setting.
    dir.configure(Side::Bridge, "cms_recipient = agreement");
    let message = dir
        .openssl(Side::Bridge, "smime -encrypt -binary -gost89 a.crt")
        .stdin(text())
        .ok();
    for command in ["smime", "cms"] {
        let decrypt = dir.openssl(Side::Bridge, format!("{command} -decrypt -inkey a.key"));
        decrypt.stdin(&message.stdout).ok().gives(text());
    }
}

#[test]
fn key_agreement_is_laid_out_as_section_4_1_says() {
    require!(Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    let schemes = [
        "1.2.643.2.2.97",
        "1.2.643.2.2.96",
        "1.2.643.7.1.1.6.1",
        "1.2.643.7.1.1.6.2",
    ];
    for (key, scheme) in Key::ALL.into_iter().zip(schemes) {
        dir.self_signed(Side::Bridge, "a", key);
        dir.self_signed(Side::Bridge, "sender", key);
        let sender_key = dir.parse("sender.crt").at(&[0, 6]).clone();
        for (wrap, wrap_oid) in [
            ("cryptopro", "1.2.643.2.2.13.1"),
            ("gost89", "1.2.643.2.2.13.0"),
        ] {
            for sender in ["", "-keyopt sender_key:sender.key"] {
                let options =
                    format!("-gost89 -keyopt wrap:{wrap} -keyopt crypt_params:B {sender}");
                let command = seal(&dir, Side::Bridge, AGREEMENT, &options).stdin(text());
                if (key, wrap) == (Key::Gost94, "gost89") {
                    command.fails_naming("only the CryptoPro wrap");
                    continue;
                }
                let message = command.ok().stdout;
                open(&dir, Side::Bridge, &message).ok().gives(text());
                open(&dir, Side::Bridge, &message)
                    .words("-recip a.crt")
                    .ok()
                    .gives(text());
                let recipient = Node::parse(&message).at(RECIPIENT).clone();
                assert_eq!(recipient.at(&[0]).bytes, [3]);
                assert_eq!(recipient.at(&[1, 0, 0]), sender_key.at(&[0]));
                assert_eq!(
                    recipient.at(&[1, 0, 1]) == sender_key.at(&[1]),
                    !sender.is_empty()
                );
                assert_eq!(recipient.at(&[2, 0]).bytes.len(), 8);
                let wrap = [
                    Node::oid(wrap_oid),
                    Node::sequence([Node::oid("1.2.643.2.2.31.2")]),
                ];
                assert_eq!(
                    recipient.at(&[3]),
                    &Node::sequence([Node::oid(scheme), Node::sequence(wrap)])
                );
                assert_eq!(recipient.at(&[4, 0, 1]).inner().children.len(), 2);
            }
        }
    }
}

#[test]
fn the_config_chooses_the_kind_of_recipient() {
    require!(Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost2001);
    let encrypt = |setting| {
        dir.configure(Side::Bridge, &format!("cms_recipient = {setting}"));
        dir.openssl(
            Side::Bridge,
            "cms -encrypt -gost89 -outform DER -recip a.crt",
        )
    };
    for (setting, version) in [(TRANSPORT, 0), (AGREEMENT, 3)] {
        let message = Node::parse(&encrypt(setting).ok().stdout);
        assert_eq!(message.at(RECIPIENT).at(&[0]).bytes, [version]);
    }
    encrypt("other").fails_naming("cms_recipient");
}

/// RFC 4491 section 2.3: the key's `encryptionParamSet`, which is CryptoPro-A by default.
#[test]
fn the_recipients_key_chooses_the_sbox_of_the_wrap() {
    require!(Feature::CmsEncrypt);
    let dir = Scratch::new();
    for (option, sbox) in [
        ("", "1.2.643.2.2.31.1"),
        ("-pkeyopt encryption-paramset:C", "1.2.643.2.2.31.3"),
    ] {
        dir.openssl(
            Side::Bridge,
            format!("genpkey -algorithm gost2001 {option} -out a.key"),
        )
        .ok();
        dir.certify(Side::Bridge, "a", "a", &[]);
        let message = seal(&dir, Side::Bridge, TRANSPORT, "-gost89")
            .stdin("text")
            .ok()
            .stdout;
        let transport = Node::parse(&message).at(RECIPIENT).at(&[3]).inner();
        assert_eq!(transport.at(&[1, 0]), &Node::oid(sbox));
        open(&dir, Side::Bridge, &message).ok().gives("text");
    }
}

#[test]
fn recipients_of_every_type_share_one_envelope_and_a_stranger_gets_nothing() {
    require!(Feature::CmsEncrypt);
    let dir = Scratch::new();
    let names = ["b", "c", "d", "e", "f"];
    for (name, key) in names
        .into_iter()
        .zip(Key::ALL.into_iter().chain([Key::Gost256]))
    {
        dir.self_signed(Side::Bridge, name, key);
    }
    dir.openssl(
        Side::Plain,
        "req -x509 -newkey rsa:1024 -nodes -subj /CN=a -keyout a.key -out a.crt",
    )
    .ok();
    dir.key(Side::Bridge, "stranger", Key::Gost256, "A");
    let others = names.map(|name| format!("-recip {name}.crt")).join(" ");
    for kind in recipient_kinds(Side::Bridge) {
        let message = seal(&dir, Side::Bridge, kind, &format!("-gost89 {others}"))
            .stdin(text())
            .ok()
            .stdout;
        let open_as = |name| {
            let words = format!("cms -decrypt -inform DER -inkey {name}.key");
            dir.openssl(Side::Bridge, words).stdin(&message)
        };
        for name in names.into_iter().chain(["a"]) {
            open_as(name)
                .words(format!("-recip {name}.crt"))
                .ok()
                .gives(text());
            open_as(name).ok().gives(text());
        }
        open_as("stranger").fails().gives("");
    }
}

#[test]
fn encrypted_data_crosses_to_and_from_the_engine() {
    require!(Feature::CmsDecrypt, Peer::Engine);
    let dir = Scratch::new();
    let key = format!("-secretkey {}", hex(random_bytes(2, 32)));
    for cipher in ["gost89", "magma-ctr-acpkm", "kuznyechik-ctr-acpkm"] {
        // The engine decrypts the ACPKM ciphers only up to their TLS sections.
        let text = if cipher == "gost89" {
            text()
        } else {
            random_bytes(3, 1000)
        };
        for side in Feature::CmsDecrypt.sides() {
            for (writer, reader) in [(side, Side::Engine), (Side::Engine, side)] {
                for stream in ["", "-stream"] {
                    let encrypt =
                        format!("cms -EncryptedData_encrypt -binary -{cipher} {key} {stream}");
                    let encrypt = dir
                        .openssl(writer, encrypt)
                        .env("CRYPT_PARAMS", "1.2.643.2.2.31.4");
                    let decrypt = dir.openssl(reader, format!("cms -EncryptedData_decrypt {key}"));
                    decrypt
                        .stdin(encrypt.stdin(&text).ok().stdout)
                        .ok()
                        .gives(&text);
                }
            }
        }
    }
}

/// A copy of `message` with a change inside the DER that the OCTET STRING at `path` holds.
fn changed_inside(
    message: &Node,
    path: &[usize],
    inner: &[usize],
    change: impl FnOnce(&mut Node),
) -> Node {
    message.with(
        path,
        Node::octets(message.at(path).inner().changed(inner, change).der()),
    )
}

fn flip(node: &mut Node) {
    *node.bytes.last_mut().unwrap() ^= 1;
}

fn unknown(node: &mut Node) {
    *node = Node::oid("1.2.643.9.9");
}

/// The damaged message gives no output and an error that names `cause`.
#[track_caller]
pub fn refused(dir: &Scratch, damaged: &Node, cause: &str) {
    for recipient in ["", "-recip a.crt"] {
        open(dir, Side::Bridge, &damaged.der())
            .words(recipient)
            .fails_naming(cause)
            .gives("");
    }
}

/// Makes the party `a`, and has the engine seal a message for it.
fn engines_envelope(dir: &Scratch) -> Node {
    dir.self_signed(Side::Engine, "a", Key::Gost256);
    Node::parse(
        &seal(dir, Side::Engine, "", "-gost89")
            .stdin("text")
            .ok()
            .stdout,
    )
}

#[test]
fn damage_to_a_key_transport_is_named() {
    require!(Feature::CmsDecrypt, Peer::Engine);
    let dir = Scratch::new();
    let message = engines_envelope(&dir);
    let inside = |path: &[usize], change: fn(&mut Node)| {
        changed_inside(&message, &[1, 0, 1, 0, 3], path, change)
    };
    refused(&dir, &inside(&[0, 0], flip), "does not match");
    refused(&dir, &inside(&[0, 1], flip), "does not match");
    refused(
        &dir,
        &inside(&[1, 0], unknown),
        "'1.2.643.9.9' is not one of",
    );
    refused(&dir, &inside(&[1, 1, 1], flip), "not on its curve");
    refused(
        &dir,
        &inside(&[1, 2], |ukm| ukm.bytes.truncate(7)),
        "invalid UKM",
    );
    refused(
        &dir,
        &inside(&[], |all| all.children.truncate(1)),
        "transportParameters",
    );
    refused(
        &dir,
        &message.with(&[1, 0, 1, 0, 3], Node::octets([1, 2])),
        "malformed encoding",
    );
}

#[test]
fn damage_to_a_key_agreement_is_named() {
    require!(Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost2001);
    let message = Node::parse(
        &seal(&dir, Side::Bridge, AGREEMENT, "-gost89")
            .stdin("text")
            .ok()
            .stdout,
    );
    let changed = |path: &[usize], change: fn(&mut Node)| {
        message.changed(&[RECIPIENT, path].concat(), change)
    };
    refused(&dir, &changed(&[1, 0, 1], flip), "not on its curve");
    refused(&dir, &changed(&[2, 0], flip), "does not match");
    refused(
        &dir,
        &changed(&[2, 0], |ukm| ukm.bytes.push(0)),
        "invalid UKM",
    );
    refused(
        &dir,
        &changed(&[], |all| drop(all.children.remove(2))),
        "invalid UKM",
    );
    refused(
        &dir,
        &changed(&[3, 0], unknown),
        "key agreement algorithm 1.2.643.9.9",
    );
    refused(&dir, &changed(&[3, 1, 0], unknown), "key wrap 1.2.643.9.9");
    refused(
        &dir,
        &changed(&[3, 1, 1, 0], unknown),
        "'1.2.643.9.9' is not one of",
    );
    refused(
        &dir,
        &changed(&[3], |all| all.children.truncate(1)),
        "key wrap parameters",
    );
    refused(&dir, &changed(&[4, 0, 1], flip), "does not match");
}

/// One changed byte here crashes gost-engine.
#[test]
fn damage_to_the_cipher_parameters_is_named() {
    require!(Feature::CmsDecrypt, Peer::Engine);
    let dir = Scratch::new();
    let message = engines_envelope(&dir);
    let changed = |path: &[usize], change: fn(&mut Node)| {
        message.changed(&[CONTENT_ALGORITHM, path].concat(), change)
    };
    refused(
        &dir,
        &changed(&[1, 1], unknown),
        "'1.2.643.9.9' is not one of",
    );
    refused(
        &dir,
        &changed(&[1, 0], |iv| iv.bytes.push(0)),
        "wrong IV length",
    );
    refused(
        &dir,
        &changed(&[1], |all| all.children.truncate(1)),
        "cipher parameters",
    );
    refused(
        &dir,
        &changed(&[1], |all| *all = Node::null()),
        "cipher parameters",
    );
    refused(
        &dir,
        &changed(&[], |all| all.children.truncate(1)),
        "parameter",
    );

    let (der, parameters) = (message.der(), message.at(CONTENT_ALGORITHM).at(&[1]).der());
    let start = der
        .windows(parameters.len())
        .position(|window| window == parameters)
        .unwrap();
    // Nothing protects the IV, in bytes 4 to 11.
    for at in (0..4).chain(12..parameters.len()) {
        let mut damaged = der.clone();
        damaged[start + at] ^= 0x40;
        open(&dir, Side::Bridge, &damaged).fails().gives("");
    }
}

#[test]
fn a_content_cipher_with_a_shorter_key_is_refused_with_the_fix() {
    require!(Feature::CmsEncrypt);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for kind in recipient_kinds(Side::Bridge) {
        for (cipher, cause) in [("-des3", "got 24"), ("-aes128", "got 16")] {
            seal(&dir, Side::Bridge, kind, cipher)
                .stdin(text())
                .fails_naming(cause)
                .says("a cipher with a 256-bit key");
        }
    }
}
