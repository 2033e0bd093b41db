//! The commands that sign, verify, encrypt and decrypt documents.
//!
//! Keys, certificates, stamps and revocations are made by gost-engine on the system's OpenSSL, so
//! they are the same on every host, and owe nothing to the code under test.

mod authority;
mod bouncycastle;
mod cades;
mod corpus;
mod envelopes;
mod files;
mod forms;
mod frame;
mod limits;
mod manual;
mod many;
mod pdf;
mod pdf_peers;
mod pdf_revisions;
mod received;
mod revocation;
mod show;
mod signing;
mod stamps;
mod trust;
mod words;
mod xml;

use crate::support::*;

/// Every byte value, and both kinds of line end.
fn text() -> Vec<u8> {
    [&b"one\r\ntwo\n"[..], &(0..=255).collect::<Vec<u8>>()].concat()
}

fn start() -> Vec<std::path::PathBuf> {
    [gostrs_command(), vec!["--module".into(), module()]].concat()
}

/// The command, with a config that would break it if it were read.
fn gostrs(dir: &Scratch, words: impl AsRef<str>) -> Cmd {
    let start = start();
    let command = dir.tool(&start[0], "").args(&start[1..]).words(words);
    command.env("OPENSSL_CONF", dir.path("Engine.cnf"))
}

/// A shell line in which `gostrs` is the command.
fn shell(dir: &Scratch, line: &str) -> Cmd {
    let start: Vec<_> = start().iter().map(|word| format!("{word:?}")).collect();
    let line = line.replace("gostrs", &start.join(" "));
    dir.tool("bash", "-o pipefail -c").arg(line)
}

fn engine(dir: &Scratch, words: impl AsRef<str>) -> Cmd {
    dir.openssl(Side::Engine, words)
}

trait Exits {
    /// Runs, and asserts the exit code.
    fn exits(self, code: i32) -> Output;
}

impl Exits for Cmd {
    #[track_caller]
    fn exits(self, code: i32) -> Output {
        let output = self.run();
        assert_eq!(output.code, Some(code), "{output}");
        output
    }
}

/// The root `ca`, the party `alice` under it, and the document `doc`.
fn office() -> Scratch {
    let dir = Scratch::new();
    dir.self_signed(Side::Engine, "ca", Key::Gost256);
    party(&dir, "alice", "ca", &[]);
    dir.write("doc", text());
    dir
}

fn party(dir: &Scratch, name: &str, issuer: &str, extensions: &[&str]) {
    dir.key(Side::Engine, name, Key::Gost256, "A");
    dir.certify(Side::Engine, name, issuer, extensions);
}

fn sign(dir: &Scratch, signer: &str, words: impl AsRef<str>) -> Cmd {
    gostrs(dir, format!("sign --key {signer}.key --cert {signer}.crt")).words(words)
}

fn verify(dir: &Scratch, words: impl AsRef<str>) -> Cmd {
    gostrs(dir, "verify --trust ca.crt").words(words)
}

/// The fields of a message, as a path from its root.
const FIELDS: [usize; 2] = [1, 0];

/// The SET of signers, which is a signed message's last field.
fn signers(message: &mut Node) -> &mut Vec<Node> {
    &mut message
        .at_mut(&FIELDS)
        .children
        .last_mut()
        .expect("signers")
        .children
}

/// The values of one of a signer's attributes, signed or not.
fn attribute<'a>(signer: &'a mut Node, oid: &str) -> &'a mut Vec<Node> {
    let lists = signer
        .children
        .iter_mut()
        .filter(|field| field.tag.is_context_specific());
    let mut all = lists.flat_map(|list| &mut list.children);
    let found = all.find(|one| one.children[0] == Node::oid(oid));
    &mut found.expect("the attribute").children[1].children
}

/// A value with this tag byte, which holds others.
fn tagged(tag: u8, children: impl Into<Vec<Node>>) -> Node {
    Node {
        tag: tag.try_into().expect("a tag"),
        ..Node::sequence(children)
    }
}

/// The bytes with the lowest bit of one changed.
fn flipped(bytes: &[u8], at: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[at] ^= 1;
    bytes
}

#[track_caller]
fn position(bytes: &[u8], part: &[u8]) -> usize {
    let found = bytes.windows(part.len()).position(|window| window == part);
    found.expect("the part is there")
}

/// The names in the folder, less those of the harness.
fn listing(dir: &Scratch) -> Vec<String> {
    let names = std::fs::read_dir(dir.path(""))
        .expect("the folder")
        .flatten();
    let names = names.map(|entry| entry.file_name().to_string_lossy().into_owned());
    let mut names: Vec<_> = names.filter(|name| !name.starts_with("command-")).collect();
    names.sort();
    names
}
