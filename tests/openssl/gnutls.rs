//! Both directions against GnuTLS's `certtool`.

use crate::passwords::export;
use crate::support::*;

const CERTTOOL: Peer = Peer::Program("certtool");

/// Each key type with certtool's name for it, and a curve that both have by both names.
const KEYS: [(Key, &str, &str, &str); 4] = [
    (Key::Gost2001, "gost01", "A", "CryptoPro-A"),
    (Key::Gost256, "gost12-256", "XA", "CryptoPro-XchA"),
    (Key::Gost256, "gost12-256", "TCB", "TC26-256-B"),
    (Key::Gost512, "gost12-512", "A", "TC26-512-A"),
];

/// GnuTLS rates GOST R 34.11-94 as broken unless told otherwise.
fn certtool(dir: &Scratch, words: impl AsRef<str>) -> Cmd {
    dir.tool("certtool", words).words("--verify-allow-broken")
}

/// The party `a`, made by certtool: a CA with a self-signed certificate.
fn party(dir: &Scratch, key_type: &str, curve: &str) {
    dir.write(
        "template",
        "cn = a\nca\ncert_signing_key\ncrl_signing_key\nsigning_key\ncrl_next_update = 9\n",
    );
    certtool(
        dir,
        format!("-p --key-type {key_type} --curve {curve} --no-text --outfile a.key"),
    )
    .ok();
    certtool(
        dir,
        "-s --load-privkey a.key --template template --outfile a.crt",
    )
    .ok();
}

#[test]
#[peers]
fn certtool_accepts_our_certificates_and_signatures() {
    require!(Feature::CmsSign, CERTTOOL);
    let dir = Scratch::new();
    dir.write("text", "text");
    for (key, _, paramset, _) in KEYS {
        dir.self_signed(Side::Bridge, "ca", key);
        dir.key(Side::Bridge, "a", key, paramset);
        dir.certify(Side::NoBridge, "a", "ca", &[]);
        certtool(&dir, "--verify --load-ca-certificate ca.crt --infile a.crt")
            .ok()
            .says("is trusted");
        for attributes in ["", "-noattr"] {
            let sign =
                "cms -sign -binary -signer a.crt -inkey a.key -in text -outform DER -out message";
            dir.openssl(Side::Bridge, sign).words(attributes).ok();
            let verify = || {
                certtool(
                    &dir,
                    "--p7-verify --inder --load-ca-certificate ca.der --infile message",
                )
            };
            dir.write("ca.der", dir.parse("ca.crt").der());
            verify()
                .words("--load-data text")
                .ok()
                .says("Signature status: ok");
            verify()
                .words("--load-data a.crt")
                .fails_naming("verification failed");
        }
    }
}

#[test]
#[peers]
fn we_accept_certtools_keys_certificates_and_signatures() {
    require!(Feature::CmsSign, CERTTOOL);
    let dir = Scratch::new();
    dir.write("text", "text");
    for (key, key_type, paramset, curve) in KEYS {
        party(&dir, key_type, curve);
        dir.key(Side::Bridge, "b", key, paramset);
        dir.openssl(Side::Bridge, "req -new -key b.key -subj /CN=b -out b.csr")
            .ok();
        dir.write("template", "cn = b\ncrl_next_update = 9\n");
        // No option makes it accept GOST R 34.11-94 in a request.
        let subject = if key == Key::Gost2001 {
            "--load-privkey b.key"
        } else {
            "--load-request b.csr"
        };
        let authority = "--load-ca-certificate a.crt --load-ca-privkey a.key --template template";
        certtool(&dir, format!("-c {subject} {authority} --outfile b.crt")).ok();
        certtool(&dir, format!("--generate-crl {authority} --outfile a.crl")).ok();
        dir.openssl(
            Side::Bridge,
            "verify -check_ss_sig -CAfile a.crt -crl_check -CRLfile a.crl b.crt",
        )
        .ok();
        // We sign with its key, and it with ours.
        dir.certify(Side::Bridge, "b", "a", &[]);
        certtool(&dir, "--verify --load-ca-certificate a.crt --infile b.crt").ok();
        let signer = "--load-privkey b.key --load-certificate b.crt";
        certtool(
            &dir,
            format!("--p7-sign --p7-time {signer} --infile text --outfile message"),
        )
        .ok();
        dir.openssl(
            Side::Bridge,
            "cms -verify -CAfile a.crt -inform PEM -in message",
        )
        .ok()
        .gives("text");
    }
}

/// One key in 256 has a high byte of zero, which certtool leaves out.
#[test]
#[peers]
fn keys_that_certtool_has_shortened_are_read() {
    require!(CERTTOOL);
    let dir = Scratch::new();
    for key in Key::CURVES {
        // Two bytes fewer would have the length of a bare key.
        for len in [key.size() - 1, key.size() - 3] {
            let whole = key.pkcs8(key.paramset_a(), &vec![0x5a; len]);
            let digest = Node::oid(key.digest_oid());
            let whole = whole.changed(&[1, 1], |parameters| {
                parameters.children.resize(2, digest);
            });
            dir.write_pem("whole.key", "PRIVATE KEY", &whole);
            certtool(&dir, "-k --infile whole.key --no-text --outfile a.key").ok();
            assert_eq!(dir.parse("a.key").at(&[2]).inner().bytes.len(), len);
            for side in Side::OURS {
                let read = dir.openssl(side, "pkey -in a.key -outform DER").ok();
                assert_eq!(Node::parse(&read.stdout).at(&[2]), whole.at(&[2]));
            }
        }
    }
}

/// One direction only: certtool writes with 600,000 iterations, which take it many seconds.
#[test]
#[peers]
fn certtool_opens_our_pfx_files() {
    require!(Feature::Pkcs12, CERTTOOL);
    let dir = Scratch::new();
    for (key, key_type, _, curve) in KEYS {
        party(&dir, key_type, curve);
        let sbox = if key == Key::Gost2001 { "A" } else { "Z" };
        let write = export(&dir, Side::Bridge, "gost89", key.digest()).arg("pass:Пароль");
        write.env("CRYPT_PARAMS", sbox).ok();
        let info = certtool(&dir, "--p12-info --inder --infile a.pfx --password Пароль").ok();
        let info = info.never_says("error").says("BEGIN CERTIFICATE").text();
        dir.write(
            "bag.pem",
            &info[info.find("-----BEGIN ENCRYPTED").unwrap()..],
        );
        certtool(
            &dir,
            "--pubkey-info --load-privkey bag.pem --password Пароль --no-text --outfile theirs.pub",
        )
        .ok();
        assert_eq!(
            dir.parse("theirs.pub").at(&[1]),
            dir.parse("a.crt").at(&[0, 6, 1])
        );
    }
}
