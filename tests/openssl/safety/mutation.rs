//! Seeded damage to each kind of file, through the `openssl` and `gostrs` commands. A signal or a
//! panic fails.

use crate::key_files::convert;
use crate::support::*;

/// Mutants of each file.
const MUTANTS: u64 = 24;

/// Every path in the tree.
fn paths(node: &Node, path: &[usize], found: &mut Vec<Vec<usize>>) {
    found.push(path.into());
    for (index, child) in node.children.iter().enumerate() {
        paths(child, &[path, &[index]].concat(), found);
    }
}

/// Changes one element and keeps the lengths around it right, or one byte anywhere.
fn mutant(original: &Node, seed: u64) -> Vec<u8> {
    let dice = random_bytes(seed, 5);
    let pick =
        |at: usize, len: usize| (usize::from(dice[at]) << 8 | usize::from(dice[at + 1])) % len;
    let mut all = Vec::new();
    paths(original, &[], &mut all);
    let path = &all[pick(0, all.len())];
    let changed = original.changed(path, |node| match dice[4] % 5 {
        0 => *node = Node::null(),
        1 => drop((node.bytes.pop(), node.children.pop())),
        2 if node.children.is_empty() => node.bytes.extend(&dice),
        2 => node.children.push(node.children[0].clone()),
        _ => {}
    });
    let mut der = changed.der();
    if changed == *original {
        let at = pick(2, der.len());
        der[at] ^= 1 << (dice[0] % 8);
    }
    der
}

/// [`mutate_for`] a file and the `openssl` command `read`.
fn mutate(dir: &Scratch, file: &str, read: &str) -> Vec<Vec<u8>> {
    let read = || dir.openssl(Side::Bridge, format!("{read} -in mutant"));
    mutate_for(dir, file, &dir.parse(file), read)
}

/// Runs `read` with the file `mutant` holding `original`, which must succeed, and then each of its
/// mutants, some of which must fail. Returns what those that succeeded printed.
fn mutate_for(dir: &Scratch, file: &str, original: &Node, read: impl Fn() -> Cmd) -> Vec<Vec<u8>> {
    let run = |der| {
        dir.write("mutant", der);
        read().run().never_says("panic")
    };
    assert!(run(original.der()).success(), "{file}");
    let base = file.bytes().map(u64::from).sum::<u64>() * MUTANTS;
    let outputs = (0..MUTANTS).map(|seed| run(mutant(original, base + seed)));
    let passed: Vec<_> = outputs
        .filter(Output::success)
        .map(|output| output.stdout)
        .collect();
    assert!(
        passed.len() < MUTANTS as usize,
        "no mutant of {file} failed"
    );
    passed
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
    mutate(&dir, "encrypted", "pkey -inform DER -passin pass:word");
}

#[test]
fn certificates_and_signed_messages() {
    require!(Feature::CmsSign);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    mutate(&dir, "a.crt", "x509 -inform DER -text -pubkey");
    let sign = "cms -sign -binary -nodetach -signer a.crt -inkey a.key -outform DER -out signed";
    dir.openssl(Side::Bridge, sign).stdin("text").ok();
    let passed = mutate(&dir, "signed", "cms -verify -inform DER -noverify");
    assert!(passed.iter().all(|text| text == b"text"));
}

#[test]
fn envelopes() {
    require!(Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for recipient in ["transport", "agreement"] {
        for cipher in ["gost89", "magma-ctr-acpkm", "kuznyechik-ctr-acpkm-omac"] {
            let name = format!("{recipient}-{cipher}");
            let encrypt = format!("cms -encrypt -binary -{cipher} -outform DER -out {name} a.crt");
            let encrypt = dir.openssl(Side::Bridge, encrypt).stdin("text");
            encrypt.env("GOSTRS_CMS_RECIPIENT", recipient).ok();
            mutate(&dir, &name, "cms -decrypt -inform DER -inkey a.key");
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
        let mut pfx = dir.parse(name);
        let open = |octets: &mut Node| {
            octets.children = vec![octets.inner()];
            octets.bytes.clear();
        };
        open(pfx.at_mut(&[1, 1, 0]));
        for safe in &mut pfx.at_mut(&[1, 1, 0, 0]).children {
            if safe.at(&[1, 0]).children.is_empty() {
                open(safe.at_mut(&[1, 0]));
            }
        }
        let read = || convert(&dir, "mutant --passin pass:1 --no-encrypt");
        mutate_for(&dir, name, &pfx, read);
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
