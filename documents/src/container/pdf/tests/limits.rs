//! Files past a limit are refused, and loops end.

use super::builder::{Builder, CATALOG, PAGE, signature, stream, with};
use super::syntax::deflate;
use super::{assert_changes, signed, try_read};
use crate::container::pdf::{Change, Doubt};
use crate::error::{Error, PdfError, PdfLimit as Limit};
use std::io::{self, Read};

#[track_caller]
fn assert_refused(file: Builder, expected: Limit) {
    let result = try_read(&file).map(drop);
    assert!(
        matches!(result, Err(Error::Pdf(PdfError::Limit(limit))) if limit == expected),
        "{result:?}"
    );
}

#[test]
fn counts_are_limited() {
    let signatures = |count| {
        (0..count).fold(Builder::contract(), |file, _| {
            file.put(11, signature("")).save()
        })
    };
    assert_eq!(try_read(&signatures(64)).unwrap().signatures.len(), 64);
    assert_refused(signatures(65), Limit::Signatures);
    let section = |file: Builder, _| {
        let offset = file.bytes.len();
        let text = format!(
            "xref\ntrailer<</Prev {}>>\nstartxref\n{offset}\n%%EOF\n",
            file.previous.unwrap()
        );
        Builder {
            previous: Some(offset),
            ..file.raw(text)
        }
    };
    assert_refused((0..1023).fold(signed(), section), Limit::Revisions);
    assert_refused(
        signed()
            .save_as_stream(20)
            .replace("[20 1 ]", "[20 2000001]"),
        Limit::Objects,
    );
    assert_refused(signed().put(20, "[".repeat(100_000)).save(), Limit::Nesting);
    assert_refused(
        signed()
            .put(20, format!("[{}]", "/".repeat(500_000)))
            .save(),
        Limit::Values,
    );
}

#[test]
fn a_decompression_bomb_is_refused() {
    let bomb = deflate(io::repeat(0).take(33 << 20));
    let head = format!("<</Filter/FlateDecode/Length {}>>stream\n", bomb.len());
    let body = [head.as_bytes(), &bomb, b"\nendstream"].concat();
    assert_refused(
        signed()
            .put(1, with(CATALOG, "/DSS<</CRLs[20 0 R]>>"))
            .put(20, body)
            .save(),
        Limit::Stream,
    );
}

#[test]
fn reading_one_thing_again_and_again_is_refused() {
    let lengths = (20..1000).fold(signed(), |file, number| {
        file.put(number, "<</Length 0>>stream\n-")
    });
    assert_refused(
        lengths.put(1000, stream("", &"-".repeat(1 << 20))).save(),
        Limit::Work,
    );
}

#[test]
fn a_long_list_of_changes_is_cut_but_keeps_what_is_forbidden() {
    let lock = "/Reference[<</TransformMethod/FieldMDP/TransformParams<</Action/All>>>>]";
    let file = Builder::contract().sign(lock);
    let file = (100..5000).fold(file, |file, number| file.row(number, [2, 99, 0]));
    let moved = super::builder::TEXT_FIELD.replace("110", "120");
    let mut expected: Vec<Change> = (100..200).map(Change::Relinked).collect();
    expected.push(Change::Field("note".into()));
    expected.push(Change::Unknown(Doubt::Limit(Limit::Work)));
    assert_changes(file.put(6, moved).save_as_stream(20), &expected);
}

#[test]
fn loops_end() {
    let offset = signed().bytes.len();
    let own_previous = Builder {
        previous: Some(offset),
        ..signed()
    }
    .save();
    let count = (own_previous.bytes.len() - offset) as u64;
    assert_changes(own_previous, &[Change::TrailingBytes(count)]);
    assert_changes(
        signed().put(2, "<</Kids[2 0 R]>>").save(),
        &[Change::Unknown(Doubt::Structure)],
    );
    assert_changes(
        signed()
            .put(6, with(super::builder::TEXT_FIELD, "/Kids[6 0 R]"))
            .save(),
        &[Change::Field("note".into())],
    );
    assert_changes(
        signed().put(4, "4 0 R").save(),
        &[Change::Unknown(Doubt::Object(4))],
    );
    let own_length = signed().put(4, "<</Length 4 0 R>>stream\n\nendstream");
    assert_changes(own_length.save(), &[Change::Unknown(Doubt::Object(4))]);
    let own_container = signed().row(20, [2, 20, 0]).save_as_stream(21);
    assert_changes(own_container, &[Change::Unknown(Doubt::Object(20))]);
    // A long chain is followed without recursion.
    let link =
        |file: Builder, number: u32| file.put(number, format!("<</Next {} 0 R>>", number + 1));
    let chain = (20..20_000).fold(Builder::contract().put(3, with(PAGE, "/B 20 0 R")), link);
    assert_changes(chain.sign("").put(20_000, "1").save(), &[Change::Page(1)]);
}
