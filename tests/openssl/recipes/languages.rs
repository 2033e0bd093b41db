//! PHP, Python, Ruby and Node.

use super::*;

fn engine_digest(dir: &Scratch) -> String {
    let digest = dir.openssl(Side::Engine, "dgst -md_gost12_256 -binary letter.txt");
    hex(digest.ok().stdout)
}

/// Runs a script that prints the letter's digest, and then the page of a site that demands a
/// certificate. It must refuse the same site under another root.
fn hashes_and_calls(interpreter: &'static str, [script]: [String; 1]) -> Scratch {
    require!(Peer::Program(interpreter));
    let dir = reader();
    let (_site, port) = engine_site(&dir, "-CAfile ca.crt -Verify 1 -verify_return_error");
    let script = localised(&dir, &script, port);

    dir.self_signed(Side::Bridge, "other", Key::Gost256);
    dir.write("script", script.replace("ca.crt", "other.crt"));
    let refused = program(&dir, interpreter, "script").run();
    refused.says("certificate verify failed").never_says(PAGE);

    dir.write("script", script);
    let printed = program(&dir, interpreter, "script").ok().text();
    assert_eq!(printed, format!("{}\n{PAGE}", engine_digest(&dir)));
    dir
}

fn engine_verifies_the_letter(dir: &Scratch) {
    let words = "cms -verify -binary -inform DER -in letter.txt.sig -CAfile ca.crt";
    let verify = || dir.openssl(Side::Engine, words);
    verify().words("-content letter.txt").ok().gives(LETTER);
    verify().fails_naming("no content");
}

#[test]
#[peers]
#[ignore = "make test-recipes"]
fn php() {
    engine_verifies_the_letter(&hashes_and_calls("php", recipe("PHP")));
}

#[test]
#[peers]
#[ignore = "make test-recipes"]
fn python() {
    hashes_and_calls("python3", recipe("Python"));
}

#[test]
#[peers]
#[ignore = "make test-recipes"]
fn ruby() {
    engine_verifies_the_letter(&hashes_and_calls("ruby", recipe("Ruby")));
}

#[test]
#[peers]
#[ignore = "make test-recipes"]
fn node() {
    require!(Peer::Program("node"));
    let dir = reader();
    let [script, command] = recipe("Node");
    dir.write("sign.js", script);
    program(&dir, "node", "sign.js").fails_naming("Digest method not supported");
    assert_eq!(shell(&dir, &command).ok().text(), engine_digest(&dir));
    let verify = "dgst -md_gost12_256 -prverify client.key -signature letter.raw letter.txt";
    dir.openssl(Side::Engine, verify).ok();
}
