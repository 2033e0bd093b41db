//! What a widget may paint, and which changes of a field count as filling it in.

use super::builder::{Builder, SECOND_FIELD, TEXT_FIELD, signature, stream, with};
use super::{assert_changes, signed, try_read, with_new_signature};
use crate::container::pdf::Change::{self, *};
use crate::container::pdf::Doubt;
use crate::container::pdf::Permission::{Allowed, Forbidden, Unstated};

const DRAWN: &str = "/AP<</N 30 0 R>>";
const BOX: &str = "/BBox[0 0 100 20]";
const PAINT: &str = "0 0 595 842 re f";

fn mark(field: &str, is_new: bool) -> Change {
    Mark {
        field: field.into(),
        page: 1,
        is_new,
    }
}

#[test]
fn an_invisible_widget_may_paint_nothing() {
    for place in ["", "/Rect[0 0 0 0]"] {
        for states in [DRAWN, "/AP<</D<</On 30 0 R>>>>"] {
            let file = |entries: &str, content: &str| {
                let file = with_new_signature(signed(), &format!("{place}{states}"));
                file.put(30, stream(entries, content)).save()
            };
            assert_changes(file("/BBox[0 0 0 0]", PAINT), &[]);
            assert_changes(file(BOX, "% DSBlank\n"), &[]);
            for entries in ["", BOX, "/BBox[0 0 0]", "/BBox[0 0 9 0]"] {
                assert_changes(file(entries, PAINT), &[Field("C".into())]);
            }
        }
    }
    let line = with_new_signature(signed(), "/Rect[0 700 595 700]/BS<</W 60>>");
    assert_changes(line.save(), &[Field("C".into())]);
}

#[test]
fn a_visible_appearance_needs_a_box_with_an_area() {
    let filled = signed().put(6, with(TEXT_FIELD, &format!("/V(1){DRAWN}")));
    let second = with(SECOND_FIELD, &format!("/V 21 0 R{DRAWN}"));
    let second = signed().put(8, second).put(21, signature(""));
    for (file, name, change) in [
        (filled, "note", FormValue("note".into())),
        (second, "B", mark("B", false)),
    ] {
        let drawn = |entries: &str| file.clone().put(30, stream(entries, PAINT)).save();
        assert_changes(drawn("/BBox[0 0 9 9]/Matrix[0 1 -1 0 0 0]"), &[change]);
        for entries in [
            "",
            "/BBox[0 0 9 0]",
            "/BBox[0 0 9 9]/Matrix[1 1 1 1 0 0]",
            "/BBox[0 0 9 9]/Matrix[.000001 0 0 1 0 0]",
            "/BBox[0 0 9 9]/Matrix[1 0 0 1 900000000 0]",
        ] {
            assert_changes(drawn(entries), &[Field(name.into())]);
        }
    }
}

#[test]
fn an_update_may_not_bring_a_type_3_font() {
    let font = "<</Subtype/Type3/CharProcs<<>>>>";
    let filled = signed().put(6, with(TEXT_FIELD, &format!("/V(1){DRAWN}")));
    let drawn = |font: &str| stream(&format!("{BOX}/Resources<</Font<</F {font}>>>>"), "(a) Tj");
    let by_reference = filled.clone().put(30, drawn("31 0 R"));
    let in_table = by_reference.clone().save_as_stream(31);
    let in_table = in_table.replace("/XRef", "/XRef/CharProcs<<>>");
    for (file, number) in [
        (in_table, 31),
        (filled.put(30, drawn(font)).save(), 30),
        (by_reference.clone().put(31, font).save(), 31),
        (by_reference.pack(32, &[(31, font)]).save_as_stream(33), 31),
    ] {
        let changes = try_read(&file).unwrap().changes_after(0);
        let expected = Unknown(Doubt::Object(number));
        assert!(changes.iter().any(|one| one.change == expected));
    }
}

#[test]
fn an_empty_signature_field_may_get_only_a_blank_appearance() {
    let file = |content: &str| {
        let file = signed().put(8, with(SECOND_FIELD, DRAWN));
        file.put(30, stream(BOX, content)).save()
    };
    assert_changes(file("% DSBlank\n"), &[]);
    assert_changes(file("% DSBlank\r0 0 9 9 re f"), &[Field("B".into())]);
    let added = |entries: &str, content: &str| {
        let field = with("<</FT/Sig/T(C)/Rect[400 0 500 50]>>", entries);
        let file = signed().put(5, "<</Fields[6 0 R 7 0 R 8 0 R 20 0 R]>>");
        file.put(20, field).put(30, stream(BOX, content)).save()
    };
    assert_changes(added(DRAWN, ""), &[mark("C", true)]);
    assert_changes(added(DRAWN, PAINT), &[Field("C".into())]);
    assert_changes(added("/MK<</BG[1]>>", ""), &[Field("C".into())]);
}

#[test]
fn marks_add_up_over_all_revisions_after_a_signature() {
    let first = with_new_signature(signed(), "/Rect[0 600 500 800]").save();
    let second = (first.put(5, "<</Fields[6 0 R 7 0 R 8 0 R 20 0 R 22 0 R]>>"))
        .put(22, "<</FT/Sig/T(D)/Rect[0 400 500 600]/V 23 0 R>>")
        .put(23, signature(""))
        .save();
    let after_next = try_read(&second).unwrap().changes_after(1);
    assert!(!after_next.iter().any(|one| one.change == PageCovered(1)));
    assert_changes(second, &[mark("C", true), mark("D", true), PageCovered(1)]);
}

#[test]
fn a_certification_allows_only_a_new_value_in_an_open_field() {
    for (before, after, expected) in [
        ("/V(1)", "/V(9)", Allowed),
        ("/V(1)", "/V(9)/Ff 1", Allowed),
        ("/V(1)", &*format!("/V(1){DRAWN}"), Unstated),
        ("/V(1)", &format!("/V<FEFF0031>{DRAWN}"), Unstated),
        ("/V(1)", &format!("/V(1 ){DRAWN}"), Unstated),
        ("/V(1)", &format!("/V<FEFF0031200B>{DRAWN}"), Unstated),
        ("/V(1)", &format!("/V/1{DRAWN}"), Unstated),
        ("", &format!("/V( ){DRAWN}"), Unstated),
        ("", &format!("/V(){DRAWN}"), Unstated),
        ("/V(1)/Ff 1", "/V(9)/Ff 1", Unstated),
        ("/V(1)/Ff 1", "/V(1)", Forbidden),
    ] {
        let file = (Builder::contract().put(6, with(TEXT_FIELD, before)))
            .sign("/Reference[<</TransformMethod/DocMDP>>]")
            .put(6, with(TEXT_FIELD, after))
            .put(30, stream(BOX, PAINT));
        let changes = try_read(&file.save()).unwrap().changes_after(0);
        assert_eq!(changes[0].permission, expected, "{before} to {after}");
    }
}

#[test]
fn asking_for_new_appearances_changes_every_field_that_paints() {
    for kind in ["/Tx", "/Btn"] {
        let file = |content: &str| {
            (Builder::contract().put(6, with(&TEXT_FIELD.replace("/Tx", kind), DRAWN)))
                .put(30, stream(BOX, content))
                .sign("")
                .put(5, "<</Fields[6 0 R 7 0 R 8 0 R]/NeedAppearances true>>")
                .save()
        };
        assert_changes(file(PAINT), &[FormValue("note".into())]);
        assert_changes(file("/Tx BMC EMC"), &[]);
    }
}
