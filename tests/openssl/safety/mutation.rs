//! Seeded damage to each kind of file, through the `openssl` and `gostrs` commands. A signal or a
//! panic fails, and so does a protected message that opens with other content.

use super::mutants::{self, Mutant};
use crate::cms_enveloped::{AGREEMENT, CONTENT, TRANSPORT, seal};
use crate::key_files::convert;
use crate::support::*;

/// How many changes of each sort are tried where not all are.
const SAMPLE: usize = 16;

const TEXT: &str = "pay 100";

/// Runs `read` with the file `mutant` holding `der`.
fn run(dir: &Scratch, der: Vec<u8>, read: impl Fn() -> Cmd) -> Output {
    dir.write("mutant", der);
    read().run().never_says("panic")
}

/// [`mutate_for`] a file and the `openssl` command `read`.
fn mutate(dir: &Scratch, file: &str, read: &str) -> Vec<Vec<u8>> {
    mutate_for(dir, &dir.parse(file), || reader(dir, read))
}

fn reader(dir: &Scratch, words: &str) -> Cmd {
    dir.openssl(Side::Bridge, format!("{words} -in mutant"))
}

/// Reads `original`, which must succeed, and then a sample of its mutants, some of which must fail.
/// Returns what the original and the mutants that succeeded printed.
fn mutate_for(dir: &Scratch, original: &Node, read: impl Fn() -> Cmd) -> Vec<Vec<u8>> {
    let sound = run(dir, original.der(), &read);
    assert!(sound.success(), "{sound}");
    let changed = mutants::sample(mutants::all(&mutants::opened(original)), SAMPLE);
    let changed = changed.iter().map(|mutant| mutant.node.der());
    let mutants = changed.chain(mutants::flipped(original, SAMPLE));
    let outputs = mutants.map(|der| run(dir, der, &read));
    let passed: Vec<_> = outputs.filter(Output::success).collect();
    assert!(passed.len() < 2 * SAMPLE, "no mutant failed: {sound}");
    let outputs = [sound].into_iter().chain(passed);
    outputs.map(|output| output.stdout).collect()
}

/// No mutant that `read` accepts holds anything but the text.
fn none_gives_other_content(dir: &Scratch, mutants: Vec<Mutant>, read: &str) {
    assert!(mutants.len() >= SAMPLE);
    for Mutant { change, node, .. } in mutants {
        let output = run(dir, node.der(), || reader(dir, read));
        let forged = output.success() && output.stdout != TEXT.as_bytes();
        assert!(!forged, "'{change}' gives other content: {output}");
    }
}

/// A sample of changes leaves the text as it is or is refused, and no change to the structure gets
/// another text, at the path `content`, past the readers. The first of them must read the original.
fn is_protected(dir: &Scratch, message: &[u8], content: &[usize], readers: &[&str]) {
    let message = Node::parse(message);
    for text in mutate_for(dir, &message, || reader(dir, readers[0])) {
        assert_eq!(String::from_utf8_lossy(&text), TEXT);
    }
    let forged = mutants::opened(&message.changed(content, |text| text.bytes[4] ^= 8));
    for read in readers {
        none_gives_other_content(dir, mutants::of_message(&forged, SAMPLE), read);
    }
}

#[test]
fn keys() {
    let dir = Scratch::new();
    for key in [Key::Gost94, Key::Gost512] {
        let name = format!("{key}.key");
        dir.key(Side::Bridge, &key.to_string(), key, "A");
        mutate(&dir, &name, "pkey -inform DER -check -text");
        dir.openssl(Side::Bridge, format!("pkey -pubout -in {name} -out public"))
            .ok();
        mutate(&dir, "public", "pkey -inform DER -pubin -pubcheck -text");
    }
    let encrypt = "pkcs8 -topk8 -in gost94.key -out encrypted -passout pass:word -iter 2";
    dir.openssl(Side::Bridge, encrypt)
        .words("-v2 magma-ctr-acpkm-omac")
        .ok();
    let keys = mutate(&dir, "encrypted", "pkey -inform DER -passin pass:word");
    assert!(keys.iter().all(|key| *key == dir.read("gost94.key")));
}

#[test]
fn certificates() {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    mutate(&dir, "a.crt", "x509 -inform DER -text -pubkey");
}

#[test]
#[peers]
fn signed_messages() {
    require!(Feature::CmsSign, Feature::ReadPkcs7);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    let sign = "cms -sign -binary -nodetach -nocerts -signer a.crt -inkey a.key -outform DER";
    for (options, command) in [("", "cms"), ("-noattr", "smime")] {
        let sign = dir.openssl(Side::Bridge, sign).words(options);
        let verify = format!("{command} -verify -inform DER -certfile a.crt -noverify");
        let message = sign.stdin(TEXT).ok().stdout;
        is_protected(&dir, &message, &[1, 0, 2, 1, 0], &[&verify]);
    }
}

const DECRYPT: &str = "cms -decrypt -inform DER -inkey a.key";

fn envelope_with_a_mac(kind: &str, cipher: &str, readers: &[&str]) {
    require!(Feature::OmacInCms, Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    let message = seal(&dir, Side::Bridge, kind, cipher).stdin(TEXT).ok();
    is_protected(&dir, &message.stdout, CONTENT, readers);
}

#[test]
#[peers]
fn key_transport_with_a_mac() {
    let smime = DECRYPT.replace("cms", "smime");
    envelope_with_a_mac(TRANSPORT, "-kuznyechik-ctr-acpkm-omac", &[DECRYPT, &smime]);
}

#[test]
fn key_agreement_with_a_mac() {
    envelope_with_a_mac(AGREEMENT, "-magma-ctr-acpkm-omac", &[DECRYPT]);
}

/// Nothing protects the content of these, but a damaged recipient must not turn it into garbage.
#[test]
fn envelopes_without_a_mac() {
    require!(Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for kind in [TRANSPORT, AGREEMENT] {
        for cipher in ["-gost89", "-magma-ctr-acpkm"] {
            let message = seal(&dir, Side::Bridge, kind, cipher).stdin(TEXT).ok();
            let message = mutants::opened(&Node::parse(&message.stdout));
            mutate_for(&dir, &message, || reader(&dir, DECRYPT));
            let mut changed = mutants::all(&message);
            changed.retain(|mutant| mutant.path.starts_with(&[1, 0, 1]));
            // With no encrypted key left, OpenSSL asks the module nothing and takes a random key.
            changed.retain(|mutant| mutant.change != "drop [1, 0, 1, 0, 4, 0]");
            none_gives_other_content(&dir, mutants::sample(changed, 4 * SAMPLE), DECRYPT);
        }
    }
}

/// With no MAC, damage reaches the bags, which `gostrs convert` walks itself.
#[test]
fn pfx_files() {
    require!(Feature::Pkcs12);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for (name, options) in [
        ("plain", "-nomac -keypbe NONE -certpbe NONE"),
        (
            "sealed",
            "-nomac -keypbe gost89 -certpbe magma-ctr-acpkm -iter 2",
        ),
        (
            "whole",
            "-keypbe gost89 -certpbe NONE -macalg md_gost12_512 -iter 2",
        ),
    ] {
        let export = format!("pkcs12 -export -in a.crt -inkey a.key -passout pass:1 -out {name}");
        dir.openssl(Side::Bridge, format!("{export} {options}"))
            .ok();
        let read = || convert(&dir, "mutant --passin pass:1 --no-encrypt");
        let outputs = mutate_for(&dir, &dir.parse(name), read);
        let unchanged = outputs.iter().all(|output| *output == outputs[0]);
        assert!(unchanged || name != "whole", "a change got past the MAC");
    }
}

/// A few bytes that claim to be 255 MiB, in a process that could not have as many.
#[test]
fn a_claimed_length_is_not_allocated() {
    const CLAIM: [u8; 5] = [0x84, 0x0f, 0xf0, 0, 0];
    let dir = Scratch::new();
    dir.key(Side::Bridge, "a", Key::Gost256, "A");
    let encrypt = dir.openssl(Side::Bridge, "pkeyutl -encrypt -inkey a.key");
    let transport = encrypt.stdin([7; 32]).ok().stdout;
    let parameters = dir.parse("a.key").at(&[1, 1]).der();
    // The ephemeral key's parameters, and its BIT STRING.
    for start in [&parameters[..], &[0x03, 0x43, 0, 0x04, 0x40]] {
        let mut damaged = transport.clone();
        let at = transport
            .windows(start.len())
            .position(|bytes| bytes == start);
        damaged[at.expect("the element") + 1..][..CLAIM.len()].copy_from_slice(&CLAIM);
        dir.program(Side::Bridge, "prlimit", "--as=200000000")
            .arg(host_program("openssl"))
            .words("pkeyutl -decrypt -inkey a.key")
            .stdin(damaged)
            .fails_naming("malformed encoding");
    }
}
