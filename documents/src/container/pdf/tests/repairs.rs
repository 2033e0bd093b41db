//! Updates that make a viewer repair the file or misread a word, and what a repair would find.

use super::builder::{Builder, PAGE, stream};
use super::{assert_changes, signed, try_read};
use crate::container::pdf::Change::{self, *};
use crate::container::pdf::Doubt;

const AMBIGUOUS: Change = Unknown(Doubt::CrossReference);

fn harmless(file: Builder) -> Builder {
    file.put(20, "null").save()
}

#[test]
fn an_updates_stream_may_not_seem_to_end_or_to_hold_a_header() {
    let long_comment = format!("4 %{}\n0 obj", "-".repeat(5000));
    for data in [
        "x endstream",
        "x endobj",
        "4 +0 obj",
        "4+0 obj",
        "4 0.0obj",
        "4 %\n0 obj",
        "4 0%a%b\r\n%c\n obj",
        "x obj <<",
        &long_comment,
    ] {
        assert_changes(signed().put(20, stream("", data)).save(), &[HiddenObjects]);
    }
    for data in ["x0 obj", "4 x\n0 obj", "an object", "\nobj"] {
        assert_changes(signed().put(20, stream("", data)).save(), &[]);
    }
}

#[test]
fn an_update_may_not_force_a_repair() {
    for (old, new) in [
        ("%%EOF", &*format!("{}%%EOF", " ".repeat(5000))),
        ("startxref\n", "startxref\n%c\n"),
        ("startxref\n", "startxref"),
        ("\nstartxref", "startxref"),
        ("trailer", "4000000000 1\n0000000000 00000 f \ntrailer"),
        ("trailer", "4000000000 0\ntrailer"),
        ("/Size 21", "/Size 9000000"),
        ("/Size 21", "/Size 19"),
        ("trailer", "30 1\n0000000000 00000 f \ntrailer"),
        ("20 1\n", "20\n1\n"),
        ("20 1\n", "20 1 "),
        ("20 1\n", "%c\n20 1\n"),
        ("n \ntrailer", "n\ntrailer"),
    ] {
        assert_changes(harmless(signed()).replace(old, new), &[AMBIGUOUS]);
    }
    let far = signed().put(9_000_000, "null");
    assert_changes(far.save_as_stream(20), &[AMBIGUOUS]);
    let offset = signed().bytes.len();
    let loose = signed().raw("%c\n").save();
    let loose = loose.replace(&(offset + 3).to_string(), &offset.to_string());
    assert_changes(loose, &[AMBIGUOUS]);
    let table = signed().find("\nxref").unwrap() + 1;
    assert_changes(signed().row(20, [1, table, 0]).save(), &[Relinked(20)]);
}

#[test]
fn an_update_keeps_its_words_apart_and_its_numbers_short() {
    let padded = format!("{}4 0 R", "0".repeat(300));
    let page = |contents: &str| PAGE.replace("4 0 R", contents);
    for file in [
        signed().put(3, page("4 0R")).save(),
        signed().put(3, page(&padded)).save(),
        signed().pack(20, &[(3, &page("4 0R"))]).save_as_stream(21),
        harmless(signed()).replace("20 0 obj", "20 0obj "),
        harmless(signed()).replace("obj\nnull", "objnull\n"),
        harmless(signed()).replace("null\nendobj", "nullendobj\n"),
        harmless(signed()).replace("xref\n20 1", "xref20 1"),
        harmless(signed()).replace("/Root 1 0 R", "/Root 1 0R"),
        signed().save_as_stream(20).replace("1 0 R", "1 0R"),
    ] {
        let changes = try_read(&file).unwrap().changes_after(0);
        assert!(matches!(changes[0].change, Unknown(Doubt::Syntax(_))));
    }
    let in_signed_bytes = Builder::contract().put(3, page("4 0R")).sign("");
    assert_changes(harmless(in_signed_bytes), &[]);
}

#[test]
fn no_update_may_follow_a_rival_object_in_the_signed_bytes() {
    let rival = "\n4 0 obj\n<<>>\nendobj\n";
    let mut packed = Builder::contract().pack(12, &[(10, "<<>>")]);
    packed.rows.insert(10, Builder::contract().rows[&10]);
    let dangling = PAGE.replace("4 0 R", "[4 0 R 15 0 R]");
    let attached = format!("<</Type/EmbeddedFile/Length 13 0 R>>\nstream\n{rival}\nendstream");
    for file in [
        (Builder::contract().put(12, attached)).put(13, rival.len().to_string()),
        Builder::contract().raw(rival),
        Builder::contract().raw("4 %\n+0 obj <<>> endobj\n"),
        Builder::contract().put(12, stream("", rival)),
        Builder::contract().raw("15 0 obj <</Type/ObjStm>> endobj\n"),
        (Builder::contract().put(3, dangling)).raw("15 0 obj <<>> endobj\n"),
        packed,
    ] {
        assert_changes(file.clone().sign(""), &[]);
        assert_changes(harmless(file.sign("")), &[AMBIGUOUS]);
    }
    for file in [
        Builder::contract().put(10, "<<>>"),
        Builder::contract().raw("15 0 obj <<>> endobj\n"),
        Builder::contract().put(12, stream("/Type/EmbeddedFile", rival)),
        Builder::contract().put(12, stream("", &format!("%PDF-1.4{rival}"))),
    ] {
        assert_changes(harmless(file.sign("")), &[]);
    }
    // Word lists an object stream only in the revision after the one that holds it.
    let mut hybrid = Builder::contract().pack(12, &[(15, "<<>>")]);
    let rows = hybrid.rows.split_off(&12);
    let hybrid = Builder {
        rows,
        ..hybrid.save()
    };
    assert_changes(harmless(hybrid.save_as_stream(16).sign("")), &[]);
}

#[test]
fn a_file_that_was_signed_as_linearized_must_name_its_true_first_page() {
    let linearized = |entries: &str| {
        let first = |length: usize| format!("<</Linearized 1/L {length:05}{entries}>>");
        let mut file = Builder::default().raw("%PDF-1.7\n").put(15, first(0));
        let shift = file.bytes.len() - 9;
        let contract = Builder::contract();
        for (number, [kind, offset, generation]) in contract.rows {
            file = file.row(number, [kind, offset + shift, generation]);
        }
        let file = file.raw(&contract.bytes[9..]).sign("");
        let length = file.bytes.len();
        harmless(file.replace(&first(0), &first(length)))
    };
    assert_changes(linearized("/O 3/N 1"), &[]);
    for entries in ["/O 12/N 1", "/O 3/N 2", "/O 3/N 1/P 1"] {
        assert_changes(linearized(entries), &[AMBIGUOUS]);
    }
}
