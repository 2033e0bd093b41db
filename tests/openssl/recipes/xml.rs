//! XML signatures, by the xmlsec that `scripts/get-xmlsec` builds from the page's first block.

use super::*;

#[test]
#[peers]
#[ignore = "make test-recipes"]
fn xmlsec() {
    let built = package_root().join("target/tools/xmlsec");
    if !built.join("ready").exists() {
        test_runner::missing("xmlsec (scripts/get-xmlsec)");
    }
    let dir = reader();
    let [_build, document, sign, verify] = recipe("XML signatures");
    let run = |side, line: &str| {
        let command = dir.program(side, "/bin/sh", "-ec").arg(line);
        command.env("PATH", built.join("bin"))
    };
    dir.write("order.xml", document);
    dir.self_signed(Side::Bridge, "other", Key::Gost256);

    for (signer, checker) in [(Side::Bridge, Side::Engine), (Side::Engine, Side::Bridge)] {
        run(signer, &sign).ok();
        run(checker, &verify).ok();
        let distrusting = verify.replace("ca.crt", "other.crt");
        run(checker, &distrusting).fails_naming("certificate verification failed");
        let changed = dir.read_text("signed.xml").replace("Tea", "Rum");
        dir.write("signed.xml", changed);
        run(checker, &verify).fails_naming("data and digest do not match");
    }

    // xmlsec's own samples, whose certificates have expired.
    for key in ["2001", "2012-256", "2012-512"] {
        let sample = built.join(format!("samples/enveloped-gost{key}.xml"));
        fs::copy(sample, dir.path("sample.xml")).expect("a sample");
        let line = "xmlsec1 --verify --insecure --enabled-key-data x509 sample.xml";
        run(Side::Bridge, line).ok();
    }
}
