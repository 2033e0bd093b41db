//! Both directions against BouncyCastle, in one batch, since the JVM is slow to start.

use super::authority::{Server, stamping_party};
use super::*;

#[test]
#[peers]
fn signatures_stamps_envelopes_and_macs_cross() {
    require!(Peer::Engine, Peer::BouncyCastle);
    let (dir, server, mut jobs) = (office(), Server::new(), Vec::new());
    stamping_party(&dir, "ca");
    // BouncyCastle reads the older types of key only with an inner OCTET STRING.
    dir.configure(Side::Bridge, "GOST_PK_FORMAT = LEGACY_PK_WRAP");
    let mut opened = Vec::new();
    for key in Key::ALL {
        // It needs a `digestParamSet`, which RFC 9215 drops from 512-bit keys and the engine keeps.
        let side = if key == Key::Gost512 {
            Side::Engine
        } else {
            Side::Bridge
        };
        dir.self_signed(side, &key.to_string(), key);
        server.sign(&dir, &key.to_string(), &format!("doc --out {key}.sig"));
        jobs.push(format!("verify-stamped {key}.sig"));
        // It has no key agreement with the keys of 1994.
        let forms = [
            "--cipher gost89",
            "--cipher gost89 --agreement",
            "--mac-only",
            "--mac-only --agreement",
        ];
        for (index, form) in forms.iter().enumerate().filter(|_| key != Key::Gost94) {
            gostrs(
                &dir,
                format!("encrypt doc --to {key}.crt {form} --out {key}.{index}"),
            )
            .ok();
            jobs.push(format!(
                "{} {key} {key}.{index}",
                if index < 2 { "open" } else { "authenticate" }
            ));
            opened.push(format!("{key}.{index}.out"));
        }
    }
    sign(&dir, "alice", "doc").ok();
    jobs.push("countersign gost2012_256 doc.sig".into());
    let options = format!(
        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp {}",
        Peer::JARS
    );
    (dir.tool("java", options)
        .arg(package_root().join("tests/openssl/java/Documents.java"))
        .stdin(jobs.join("\n")))
    .ok();
    opened
        .iter()
        .for_each(|name| assert_eq!(dir.read(name), text(), "{name}"));

    let check = |words: &str| verify(&dir, format!("doc --signature doc.sig.out {words}"));
    check("--trust gost2012_256.crt")
        .ok()
        .says("countersigner (valid): gost2012_256");
    check("")
        .exits(3)
        .says("signer (valid): alice")
        .says("countersigner (NOT TRUSTED)");
    let mut message = dir.parse("doc.sig.out");
    attribute(&mut signers(&mut message)[0], "1.2.840.113549.1.9.6")[0].children[5].bytes[0] ^= 1;
    dir.write("doc.sig.out", message.der());
    check("--trust gost2012_256.crt")
        .exits(1)
        .says("countersigner (INVALID)");
}
