//! SignedData and DigestedData, by `cms` and by `smime`.

use crate::support::*;

const TEXT: &str = "sample text\r\n";

/// Changes the text in `message`, where it stands as it is or inside a body of Base64.
fn forge(dir: &Scratch, message: &[u8]) -> Vec<u8> {
    let find = |part: &[u8]| message.windows(part.len()).position(|own| own == part);
    if let Some(at) = find(b"sample") {
        return [&message[..at], b"simple", &message[at + 6..]].concat();
    }
    let (head, body) = message.split_at(find(b"\n\n").expect("a text or a body") + 2);
    let base64 = |words, input: &[u8]| dir.openssl(Side::Plain, words).stdin(input).ok().stdout;
    let forged = forge(dir, &base64("base64 -d", body));
    [head, &base64("base64", &forged)].concat()
}

/// Signs as the party `a` in every form, and verifies the message and a forgery of it.
fn every_form(dir: &Scratch, command: &str, signer: Side, verifier: Side) {
    for (signing, verifying) in [
        ("", ""),
        ("-noattr", ""),
        ("-nodetach -stream", ""),
        ("-nodetach -outform DER", "-inform DER"),
        ("-nodetach -noattr -stream -outform DER", "-inform DER"),
        ("-outform PEM", "-inform PEM -content text"),
    ] {
        dir.write("text", TEXT);
        let sign = format!("{command} -sign -signer a.crt -inkey a.key -in text {signing}");
        let mut message = dir.openssl(signer, sign).ok().stdout;
        let verify = || {
            dir.openssl(
                verifier,
                format!("{command} -verify -CAfile a.crt {verifying}"),
            )
        };
        verify().stdin(&message).ok().gives(TEXT);
        if verifying.contains("-content") {
            dir.write("text", forge(dir, TEXT.as_bytes()));
        } else {
            message = forge(dir, &message);
        }
        let forged = verify().stdin(&message);
        forged.fails_naming("verification failure");
    }
}

fn ourselves_and_the_engine(command: &str, feature: Feature) {
    let dir = Scratch::new();
    for key in Key::ALL {
        dir.self_signed(Side::Bridge, "a", key);
        for side in feature.sides() {
            every_form(&dir, command, side, side);
        }
        if key != Key::Gost94 {
            every_form(&dir, command, Side::Bridge, Side::Engine);
            every_form(&dir, command, Side::Engine, Side::Bridge);
        }
    }
}

#[test]
fn cms_signs_and_verifies_every_form() {
    require!(Feature::CmsSign, Peer::Engine);
    ourselves_and_the_engine("cms", Feature::CmsSign);
}

#[test]
fn smime_signs_and_verifies_every_form() {
    require!(Feature::Pkcs7, Peer::Engine);
    ourselves_and_the_engine("smime", Feature::Pkcs7);
}

/// The commands that sign on this host.
fn commands() -> impl Iterator<Item = &'static str> {
    let commands = [("cms", Feature::CmsSign), ("smime", Feature::Pkcs7)].into_iter();
    commands
        .filter(|row| Side::Bridge.supports(row.1))
        .map(|row| row.0)
}

/// RFC 4490 sections 2.1, 3 and 7.
#[test]
fn identifiers_micalg_and_capabilities_are_rfc_4490s() {
    require!(Feature::CmsSign);
    let dir = Scratch::new();
    let micalgs = [
        "gostr3411-94",
        "gostr3411-94",
        "gostr3411-2012-256",
        "gostr3411-2012-512",
    ];
    for (key, micalg) in Key::ALL.into_iter().zip(micalgs) {
        dir.self_signed(Side::Bridge, "a", key);
        for command in commands() {
            let sign = || {
                dir.openssl(Side::Bridge, command)
                    .words("-sign -signer a.crt -inkey a.key")
            };
            sign()
                .stdin(TEXT)
                .ok()
                .says(&format!("micalg=\"{micalg}\""));
            let message = Node::parse(&sign().words("-outform DER").stdin(TEXT).ok().stdout);
            let signer = message.at(&[1, 0, 4, 0]);
            assert_eq!(signer.at(&[2]).oids(), [key.digest_oid()]);
            if Side::Bridge.supports(Feature::CmsKeyOid) {
                assert_eq!(signer.at(&[4]).oids(), [key.oid()]);
            }
            // Streebog has no parameters, RFC 9215 section 3.
            let parameters = Vec::from_iter((key.digest() == "md_gost94").then(Node::null));
            assert_eq!(signer.at(&[2]).children[1..], parameters, "{command}");
            for capability in ["300806062a8503020209", "300806062a8503020215"] {
                assert!(
                    hex(signer.at(&[3]).der()).contains(capability),
                    "{command} {capability}"
                );
            }
        }
    }
}

#[test]
fn signers_of_every_type_share_one_message() {
    require!(Feature::CmsSign);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "ca", Key::Gost256);
    let mut signers = String::new();
    for key in Key::ALL {
        dir.issued(Side::Bridge, &key.to_string(), key, "ca");
        signers += &format!(" -signer {key}.crt -inkey {key}.key");
    }
    for command in commands() {
        let message = dir
            .openssl(Side::Bridge, format!("{command} -sign {signers}"))
            .stdin(TEXT)
            .ok();
        let verify = format!("{command} -verify -CAfile ca.crt -signer found");
        dir.openssl(Side::Bridge, verify)
            .stdin(message.stdout)
            .ok()
            .gives(TEXT);
        assert_eq!(dir.read_text("found").matches("BEGIN").count(), 4);
    }
}

#[test]
fn a_wrong_digest_or_key_is_named() {
    require!(Feature::CmsSign);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    dir.key(Side::Bridge, "b", Key::Gost256, "A");
    for command in commands() {
        let sign = |words| {
            dir.openssl(
                Side::Bridge,
                format!("{command} -sign -signer a.crt {words}"),
            )
        };
        // Where OpenSSL chooses the signer's OID, it finds none before the module is asked.
        let cause = match Side::Bridge.supports(Feature::CmsKeyOid) {
            true => "needs md_gost12_256",
            false => "unsupported signature algorithm",
        };
        if command == "cms" {
            sign("-inkey a.key -md sha256 -outform DER").fails_naming(cause);
            sign("-inkey a.key -md sha256 -outform DER -noattr").fails_naming(cause);
        }
        sign("-inkey b.key").fails_naming("key values mismatch");
    }
}

#[test]
fn a_pkcs7_signer_that_names_another_digest_gets_the_keys_own() {
    require!(Feature::Pkcs7, Peer::Engine);
    let dir = Scratch::new();
    for key in Key::CURVES {
        dir.self_signed(Side::Bridge, "a", key);
        for side in Feature::Pkcs7.sides() {
            for options in ["-md sha1", "-md sha256", "-md sha256 -noattr -stream"] {
                let sign = "smime -sign -nodetach -signer a.crt -inkey a.key -outform DER";
                let message = dir.openssl(side, sign).words(options).stdin(TEXT).ok();
                for verifier in [side, Side::Engine] {
                    let verify = dir.openssl(verifier, "smime -verify -inform DER -CAfile a.crt");
                    verify.stdin(&message.stdout).ok().gives(TEXT);
                }
            }
        }
    }
}

#[test]
#[peers]
fn osslsigncode_signs_a_script_with_a_gost_key() {
    require!(Feature::Pkcs7, Peer::Engine, OfHost("osslsigncode"));
    let dir = Scratch::new();
    dir.write("script.ps1", "Write-Output 'text'\r\n");
    for (key, digest) in [(Key::Gost256, "sha256"), (Key::Gost512, "sha1")] {
        dir.key(Side::Bridge, "a", key, "A");
        dir.certify(Side::Bridge, "a", "a", &["extendedKeyUsage=codeSigning"]);
        for side in Feature::Pkcs7.sides() {
            let signed = format!("{side:?}-{key}.ps1");
            let sign =
                format!("sign -certs a.crt -key a.key -h {digest} -in script.ps1 -out {signed}");
            dir.program(side, "osslsigncode", sign).ok();
            let verify = |side| {
                let words = format!("verify -CAfile a.crt -in {signed}");
                dir.program(side, "osslsigncode", words)
            };
            for verifier in [side, Side::Engine] {
                verify(verifier).ok().says("Signature verification: ok");
            }
            dir.write(&signed, dir.read_text(&signed).replace("text", "next"));
            verify(side).fails_naming("MISMATCH");
        }
    }
}

#[test]
fn digested_data_crosses_to_and_from_the_engine() {
    require!(Feature::CmsSign, Peer::Engine);
    let dir = Scratch::new();
    for key in Key::CURVES {
        let create = format!("cms -digest_create -md {} -outform DER", key.digest());
        let expected = dir.openssl(Side::Engine, &create).stdin(TEXT).ok().stdout;
        let forged = Node::parse(&expected).changed(&[1, 0, 3], |digest| digest.bytes[0] ^= 1);
        for side in Feature::CmsSign.sides() {
            // The engine gives Streebog the NULL parameters that only the older digest may have.
            let kept = 1 + usize::from(key == Key::Gost2001);
            let own =
                Node::parse(&expected).changed(&[1, 0, 1], |digest| digest.children.truncate(kept));
            dir.openssl(side, &create).stdin(TEXT).ok().gives(own.der());
            let engine = dir.openssl(Side::Engine, "cms -digest_verify -inform DER");
            engine.stdin(own.der()).ok().gives(TEXT);
            let verify = || dir.openssl(side, "cms -digest_verify -inform DER");
            verify().stdin(&expected).ok().gives(TEXT);
            verify()
                .stdin(forged.der())
                .fails_naming("verification failure");
        }
    }
}
