//! The ways to load the provider, and what loading it leaves alone.

use streebog::{Digest, Streebog256};

use crate::support::*;

/// Makes a key, signs with it and verifies, with `route` completing each command.
fn does_the_basics(dir: &Scratch, route: impl Fn(&str, &str) -> Cmd) {
    dir.write("text", "abc");
    route("dgst", "-md_gost12_256 -binary text")
        .ok()
        .gives(Streebog256::digest("abc"));
    route("genpkey", "-algorithm gost2012_256 -out a.key").ok();
    route("dgst", "-sign a.key -out text.sig text").ok();
    route("dgst", "-prverify a.key -signature text.sig text").ok();
    route("req", "-new -x509 -key a.key -subj /CN=a -out a.crt").ok();
}

#[test]
fn from_the_shipped_config() {
    let dir = Scratch::new();
    let config = package_root().join("conf/openssl.cnf");
    let route = |command: &str, words: &str| {
        dir.openssl(Side::Plain, command)
            .words(words)
            .env("OPENSSL_CONF", &config)
    };
    does_the_basics(&dir, route);
    route("verify", "-check_ss_sig -CAfile a.crt a.crt").ok();
}

#[test]
fn from_the_command_line_with_and_without_default() {
    let dir = Scratch::new();
    dir.openssl(Side::Plain, "dgst -md_gost12_256").fails();
    for providers in [
        "-provider gostrs -provider default",
        "-provider default -provider gostrs",
        "-provider gostrs",
    ] {
        for bridge in ["off", "on"] {
            let route = |command: &str, words: &str| {
                let line = format!("{command} {providers} {words}");
                dir.openssl(Side::Plain, line).env("GOSTRS_BRIDGE", bridge)
            };
            does_the_basics(&dir, route);
        }
        for words in [
            "verify -check_ss_sig -CAfile a.crt a.crt",
            "cms -sign -nodetach -signer a.crt -inkey a.key -in text -out text.cms",
            "cms -verify -CAfile a.crt -in text.cms",
        ] {
            let (command, rest) = words.split_once(' ').unwrap();
            dir.openssl(Side::Plain, format!("{command} {providers} {rest}"))
                .ok();
        }
    }
}

#[test]
fn a_chosen_set_of_providers_is_not_widened() {
    let dir = Scratch::new();
    let list = dir.openssl(
        Side::Plain,
        "list -providers -provider base -provider gostrs",
    );
    list.ok().says("gostrs").never_says("default");
    dir.write(
        "Bridge.cnf",
        Side::Bridge
            .config()
            .replace("default = default_provider\n", ""),
    );
    dir.openssl(Side::Bridge, "list -providers")
        .ok()
        .says("gostrs")
        .never_says("default");
}

#[test]
fn by_a_program_into_any_library_context_and_again() {
    let dir = Scratch::new();
    for library in ["private", "default"] {
        for bridge in ["on", "off"] {
            let output = dir
                .c_program(Side::Plain, "load", library)
                .env("GOSTRS_BRIDGE", bridge)
                .ok();
            let version = env!("CARGO_PKG_VERSION");
            let output = output.says(&format!("version={version} status=1 bridge={bridge}"));
            assert_eq!(
                output
                    .text()
                    .matches(&hex(Streebog256::digest("abc")))
                    .count(),
                3
            );
            assert_eq!(output.stderr, "");
        }
    }
}

#[test]
fn the_environment_wins_over_the_config() {
    let dir = Scratch::new();
    let load = |side| dir.c_program(side, "load", "default");
    load(Side::Bridge).ok().says("bridge=on");
    load(Side::NoBridge).ok().says("bridge=off");
    load(Side::Bridge)
        .env("GOSTRS_BRIDGE", "off")
        .ok()
        .says("bridge=off");
    load(Side::NoBridge)
        .env("GOSTRS_BRIDGE", "on")
        .ok()
        .says("bridge=on");
}

#[test]
fn a_mistyped_setting_is_named_by_what_depends_on_it() {
    let dir = Scratch::new();
    let encrypt = format!("enc -gost89 -K {} -iv 0000000000000000", "11".repeat(32));
    for side in Side::OURS {
        for (setting, command) in [
            ("CRYPT_PARAMS", encrypt.as_str()),
            ("GOST_PK_FORMAT", "genpkey -algorithm gost2012_256"),
        ] {
            dir.configure(side, &format!("{setting} = nonsense"));
            dir.openssl(side, command)
                .stdin("text")
                .fails_naming(setting)
                .says("nonsense");
            dir.openssl(side, "dgst -md_gost12_256").ok();
        }
    }
}

#[test]
fn rsa_and_ecdsa_are_unchanged() {
    let dir = Scratch::new();
    dir.write("text", "text");
    let plain = |words: &str| dir.openssl(Side::Plain, words).ok();
    plain("genpkey -algorithm RSA -out rsa.key");
    plain("genpkey -algorithm EC -pkeyopt group:P-256 -out ec.key");
    dir.certify(Side::Plain, "rsa", "rsa", &["basicConstraints=CA:true"]);
    let aes = format!("enc -aes-128-ctr -K {0} -iv {0} -in text", "11".repeat(16));
    for side in Side::OURS {
        let ours = |words: &str| dir.openssl(side, words).ok();
        dir.certify(side, "ec", "rsa", &[]);
        for words in [
            "pkey -in rsa.key -text",
            "pkey -in ec.key -text",
            "pkey -in ec.key -pubout",
            "x509 -in ec.crt -text",
            "dgst -sha256 -sign rsa.key text",
            "verify -CAfile rsa.crt ec.crt",
            "cms -sign -noattr -outform DER -signer rsa.crt -inkey rsa.key -in text",
            "dgst -hmac key text",
            "ciphers ALL:!aGOST:!kGOST:!kGOST18",
            &aes,
        ] {
            assert_eq!(ours(words).gives(plain(words).stdout).stderr, "", "{words}");
        }
        for party in ["rsa", "ec"] {
            let key = format!("-inkey {party}.key");
            ours(&format!(
                "cms -sign -signer {party}.crt {key} -in text -out signed"
            ));
            plain("cms -verify -CAfile rsa.crt -in signed").gives("text");
            ours(&format!(
                "cms -encrypt -aes256 -in text -out sealed {party}.crt"
            ));
            plain(&format!("cms -decrypt {key} -in sealed")).gives("text");
            ours(&format!("cms -decrypt {key} -in sealed")).gives("text");
            ours(&format!(
                "pkcs12 -export -in {party}.crt {key} -passout pass:x -out p12"
            ));
            let open = "pkcs12 -in p12 -passin pass:x -nodes";
            ours(open).gives(plain(open).stdout);
        }
    }
}

#[test]
fn success_leaves_the_error_queue_empty() {
    let dir = Scratch::new();
    for key in Key::ALL {
        dir.self_signed(Side::Bridge, "party", key);
        let is_2012 = matches!(key, Key::Gost256 | Key::Gost512);
        let newest = if is_2012 {
            "kuznyechik-ctr-acpkm-omac"
        } else {
            "gost89"
        };
        for (feature, job, cipher) in [
            (Feature::X509, "x509", "gost89"),
            (Feature::CmsSign, "sign", "gost89"),
            (Feature::CmsEncrypt, "envelope", "gost89"),
            (Feature::OmacInCms, "envelope", newest),
            (Feature::Pkcs7, "pkcs7", "gost89"),
            (Feature::Pkcs12, "pkcs12", "gost89"),
            (Feature::Pkcs12, "pkcs12", "magma-ctr-acpkm"),
        ] {
            for side in feature.sides() {
                for recipient in crate::cms_enveloped::recipient_kinds(side) {
                    let program = dir.c_program(side, "error_queue", format!("{job} {cipher}"));
                    program.env("GOSTRS_CMS_RECIPIENT", recipient).ok();
                }
            }
        }
    }
}
