//! The status for each kind of change after a PDF's signature, which gost-engine makes.

#[allow(dead_code)]
#[path = "../../../documents/src/container/pdf/tests/builder.rs"]
mod builder;

use super::*;
use builder::{Builder, CATALOG, FIRST_FIELD, RANGE, SECOND_FIELD, TEXT_FIELD, stream, with};

const HOLE: usize = 4000;
const CERTIFIED: &str = "/Reference[<</TransformMethod/DocMDP/TransformParams<</P 2>>>>]";

/// Saves the revision with a signature in object `number`. Its padding is not zero.
fn signed(dir: &Scratch, file: Builder, number: u32, signer: &str, entries: &str) -> Builder {
    let hole = format!("<{}>", "7".repeat(HOLE));
    let dictionary = format!("<</SubFilter/adbe.pkcs7.detached{entries}/Contents{hole}{RANGE}>>");
    let file = file.put(number, dictionary).save();
    let start = file.find(&hole).expect("the hole");
    let covered = [&file.bytes[..start], &file.bytes[start + hole.len()..]].concat();
    let words =
        format!("cms -sign -binary -noattr -outform DER -signer {signer}.crt -inkey {signer}.key");
    let message = engine(dir, words).stdin(covered).ok().stdout;
    file.replace(&hole, &format!("<{:7<HOLE$}>", hex(message)))
}

fn by_alice(dir: &Scratch, entries: &str) -> Builder {
    let file = Builder::contract().put(7, with(FIRST_FIELD, "/V 11 0 R"));
    signed(dir, file, 11, "alice", entries)
}

fn by_bob(dir: &Scratch, file: Builder) -> Builder {
    signed(
        dir,
        file.put(8, with(SECOND_FIELD, "/V 12 0 R/AP<<>>")),
        12,
        "bob",
        "",
    )
}

fn check(dir: &Scratch, file: Builder, words: &str) -> Cmd {
    dir.write("a.pdf", file.bytes);
    verify(dir, format!("a.pdf {words}"))
}

#[test]
fn a_change_gets_the_status_of_its_kind_and_of_who_signed_it() {
    require!(Peer::Engine);
    let dir = office();
    party(&dir, "bob", "ca", &[]);
    type Edit = fn(Builder) -> Builder;
    // The statuses are for: nobody signed it, bob did, and the same two after a certification.
    let edits: [(Edit, &str, [i32; 4]); 5] = [
        (
            |file| file.put(1, with(CATALOG, "/DSS<<>>")),
            "alice",
            [0, 0, 0, 0],
        ),
        (
            |file| file.put(6, with(TEXT_FIELD, "/V(1)")),
            "\"note\"",
            [1, 0, 0, 0],
        ),
        (
            |file| file.put(4, stream("", "")),
            "page 1 changed",
            [1, 3, 1, 1],
        ),
        (|file| file.put(4, "4 0 R"), "cannot be told", [1, 3, 1, 3]),
        (
            |file| file.raw("4 0 obj null endobj\n"),
            "bytes lie outside",
            [1, 1, 1, 1],
        ),
    ];
    let starts = [by_alice(&dir, ""), by_alice(&dir, CERTIFIED)];
    for (edit, words, statuses) in edits {
        let edited = starts.iter().cloned().map(edit);
        let files = edited.flat_map(|file| [file.clone().save(), by_bob(&dir, file)]);
        for (file, status) in files.zip(statuses) {
            check(&dir, file, "").exits(status).says(words);
        }
    }
}

#[test]
fn the_claimed_time_is_the_dictionarys_and_a_last_line_end_is_no_change() {
    require!(Peer::Engine);
    let dir = office();
    let file = by_alice(&dir, "/M(D:20251224194459+03'00')").raw("\r\n");
    check(&dir, file, "--json")
        .ok()
        .says("2025-12-24T16:44:59Z");
}
