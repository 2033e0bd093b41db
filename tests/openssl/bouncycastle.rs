//! Both directions against BouncyCastle, for what gost-engine lacks: GOST R 34.10-94 and key
//! agreement recipients with GOST 28147-89. The JVM is slow to start, so each test has one batch.

use crate::cms_enveloped::{AGREEMENT, TRANSPORT, seal};
use crate::support::*;

/// BouncyCastle reads the older types of key only with an inner OCTET STRING.
fn scratch() -> Scratch {
    let dir = Scratch::new();
    dir.configure(Side::Bridge, "GOST_PK_FORMAT = LEGACY_PK_WRAP");
    dir
}

/// Runs `java/Peer.java`.
fn run(dir: &Scratch, jobs: &[String]) {
    let java = dir.tool(
        "java",
        format!(
            "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp {}",
            Peer::JARS
        ),
    );
    java.arg(package_root().join("tests/openssl/java/Peer.java"))
        .stdin(jobs.join("\n"))
        .ok();
}

/// BouncyCastle has three of the parameter sets.
#[test]
#[peers]
fn gost94_keys_certificates_and_signatures_cross() {
    require!(Feature::CmsSign, Peer::BouncyCastle);
    let (dir, mut jobs) = (scratch(), Vec::new());
    dir.write("text", "text");
    let sets = [
        ("A", "1.2.643.2.2.32.2"),
        ("B", "1.2.643.2.2.32.3"),
        ("XA", "1.2.643.2.2.33.1"),
    ];
    for (set, oid) in sets {
        dir.key(Side::Bridge, set, Key::Gost94, set);
        dir.certify(Side::Bridge, set, set, &[]);
        let sign = format!("cms -sign -nodetach -signer {set}.crt -inkey {set}.key -in text");
        dir.openssl(Side::Bridge, format!("{sign} -outform DER -out {set}.ours"))
            .ok();
        jobs.extend([
            format!("verify-certificate {set}"),
            format!("verify {set} {set}.ours"),
            format!("sign-gost94 {set} {set}.theirs"),
            format!("make-gost94 bc{set} {oid}"),
        ]);
    }
    run(&dir, &jobs);
    for (set, _) in sets {
        assert_eq!(dir.read(&format!("{set}.ours.out")), b"text");
        let verify = format!("cms -verify -certfile {set}.crt -CAfile {set}.crt -inform DER");
        dir.openssl(Side::Bridge, format!("{verify} -in {set}.theirs"))
            .ok()
            .gives("text");
        // Signing with its key requires that key to be its certificate's.
        dir.certify(Side::Bridge, set, &format!("bc{set}"), &[]);
        dir.openssl(
            Side::Bridge,
            format!("verify -check_ss_sig -CAfile bc{set}.crt {set}.crt"),
        )
        .ok();
    }
}

#[test]
#[peers]
fn envelopes_cross() {
    require!(Feature::CmsKeyAgreement, Peer::BouncyCastle);
    let (dir, text) = (scratch(), random_bytes(1, 3000));
    dir.write("text", &text);
    let (mut jobs, mut ours, mut theirs) = (Vec::new(), Vec::new(), Vec::new());
    let schemes = ["1.2.643.2.2.96", "1.2.643.7.1.1.6.1", "1.2.643.7.1.1.6.2"];
    for (key, scheme) in Key::CURVES.into_iter().zip(schemes) {
        for name in [key.to_string(), format!("{key}-sender")] {
            let mut generate = dir.openssl(
                Side::Bridge,
                format!("genpkey -algorithm {key} -out {name}.key"),
            );
            if key == Key::Gost512 {
                // BouncyCastle reads no private key without one.
                generate = generate.words(format!("-pkeyopt digest-paramset:{}", key.digest_oid()));
            }
            generate.ok();
            dir.certify(Side::Bridge, &name, &name, &[]);
        }
        dir.write("a.crt", dir.read(&format!("{key}.crt")));
        for (kind, options) in [
            (TRANSPORT, ""),
            (AGREEMENT, ""),
            (AGREEMENT, "-keyopt wrap:gost89"),
            (AGREEMENT, &format!("-keyopt sender_key:{key}-sender.key")),
        ] {
            let name = format!("ours{}", ours.len());
            seal(&dir, Side::Bridge, kind, options)
                .words(format!("-gost89 -in text -out {name}"))
                .ok();
            jobs.push(format!("open {key} {name}"));
            ours.push(name);
        }
        for wrap in ["1.2.643.2.2.13.0", "1.2.643.2.2.13.1"] {
            let name = format!("theirs{}", theirs.len());
            jobs.push(format!("agree {key}-sender {key} {scheme} {wrap} {name}"));
            theirs.push(format!(
                "cms -decrypt -inform DER -in {name} -inkey {key}.key"
            ));
        }
    }
    run(&dir, &jobs);
    for name in ours {
        assert!(dir.read(&format!("{name}.out")) == text, "{name}");
    }
    for words in theirs {
        dir.openssl(Side::Bridge, words).ok().gives(&text);
    }
}
