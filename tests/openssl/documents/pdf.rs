//! Signed PDF, laid out here and signed by gost-engine.

use super::*;

const PAGE: &str = "%PDF-1.7\n1 0 obj\n<< /Type /Catalog /Title (pay 100) >>\nendobj\ntrailer\n<< /Root 1 0 R >>\n%%EOF\n";
const HOLE: usize = 4000;

/// The file with a revision added, which `signer` signs.
fn signed(dir: &Scratch, file: &[u8], signer: &str) -> Vec<u8> {
    let before = [file, b"2 0 obj\n<< /Type /Sig /Filter /CryptoPro#20PDF /SubFilter /adbe.pkcs7.detached /Contents "].concat();
    let after = |len: usize| {
        format!(
            "\n/ByteRange [ 0 {} {}\n{len:<10}] >>\nendobj\n%%EOF\n",
            before.len(),
            before.len() + HOLE + 2
        )
    };
    let after = after(after(0).len());
    let words = format!("cms -sign -binary -outform DER -signer {signer}.crt -inkey {signer}.key");
    let signature = engine(dir, words)
        .stdin([&before, after.as_bytes()].concat())
        .ok()
        .stdout;
    [
        before,
        format!("<{:0<HOLE$}>{after}", hex(signature)).into(),
    ]
    .concat()
}

fn check(dir: &Scratch, file: impl AsRef<[u8]>) -> Cmd {
    dir.write("a.pdf", file);
    verify(dir, "a.pdf")
}

#[test]
fn each_signature_is_checked_over_its_revision() {
    require!(Peer::Engine);
    let dir = office();
    party(&dir, "bob", "ca", &[]);
    let once = signed(&dir, PAGE.as_bytes(), "alice");
    check(&dir, &once)
        .ok()
        .says("(valid): alice")
        .never_says("note");
    shell(&dir, "cat a.pdf | gostrs verify - --trust ca.crt").ok();
    let twice = signed(&dir, &once, "bob");
    // This file has no cross-reference, so nothing shows what bob's revision did to alice's.
    check(&dir, &twice)
        .exits(3)
        .says("cannot be told")
        .says("(valid): bob")
        .says(&format!("signs the first {} of", once.len()));
    gostrs(&dir, "show a.pdf")
        .ok()
        .says("signatures: 2")
        .says("signer: bob");
    let changed = flipped(&once, position(&once, b"pay"));
    check(&dir, &changed)
        .exits(1)
        .says("content does not match");
    check(&dir, signed(&dir, &changed, "bob"))
        .exits(1)
        .says("(INVALID): alice")
        .says("(valid): bob");
    let at = position(&once, b"100");
    let longer = [&once[..at], b"9", &once[at..]].concat();
    check(&dir, signed(&dir, &longer, "bob"))
        .exits(1)
        .says("does not fit");
}

#[test]
fn no_byte_may_lie_outside_the_last_signature() {
    require!(Peer::Engine);
    let dir = office();
    let once = signed(&dir, PAGE.as_bytes(), "alice");
    check(&dir, [&once[..], b"\n"].concat())
        .exits(1)
        .says("1 bytes lie outside");
    check(&dir, [&once, PAGE.as_bytes()].concat())
        .exits(1)
        .says("outside its last signature");
    check(&dir, [b"\n", &once[..]].concat())
        .exits(1)
        .says("does not fit");
    check(&dir, &once[..once.len() - 1])
        .exits(1)
        .says("does not fit");
    check(&dir, PAGE).exits(1).says("no signer");

    // The hole is not signed, so it must hold the signature and nothing else.
    let (mut hidden, end) = (once.clone(), position(&once, b"00>\n"));
    hidden[end - 20..end].copy_from_slice(b"> /Title (pay 900) <");
    check(&dir, &hidden).exits(1).says("nobody signed");
    hidden[end - 20..end].copy_from_slice(&[b'7'; 20]);
    check(&dir, &hidden).exits(1).says("nobody signed");
}

#[test]
fn a_pdf_may_have_its_signature_beside_it_or_a_signed_file_in_it() {
    require!(Peer::Engine);
    let dir = office();
    let inner = signed(&dir, PAGE.as_bytes(), "ca");
    let outer = signed(&dir, &[PAGE.as_bytes(), &inner].concat(), "alice");
    check(&dir, &outer)
        .ok()
        .says("attached PDF")
        .never_says("(valid): ca");
    dir.write("a.pdf", PAGE);
    sign(&dir, "alice", "a.pdf").ok();
    verify(&dir, "a.pdf").ok();
    dir.write("a.pdf", [&inner[..], b"more"].concat());
    sign(&dir, "alice", "a.pdf --force").ok();
    verify(&dir, "a.pdf").exits(1);
    verify(&dir, "a.pdf.sig").ok();
}
