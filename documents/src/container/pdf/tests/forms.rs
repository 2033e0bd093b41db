//! Filling in, signing again, and what a certification allows.

use super::builder::{
    Builder, CATALOG, FIRST_FIELD, SECOND_FIELD, TEXT_FIELD, signature, stream, with,
};
use super::{assert_changes, signed, try_read, with_new_signature};
use crate::container::pdf::Change::{self, *};
use crate::container::pdf::Permission::{self, Allowed, Forbidden, Unstated};

fn field(name: &str) -> Change {
    Field(name.into())
}

fn mark(field: &str, is_new: bool) -> Change {
    Mark {
        field: field.into(),
        page: 1,
        is_new,
    }
}

fn fill(file: Builder) -> Builder {
    file.put(6, with(TEXT_FIELD, "/V(yes)/AP<</N 30 0 R>>"))
        .put(30, stream("/BBox[0 0 100 20]", "(yes) Tj"))
}

fn sign_second(file: Builder, entries: &str) -> Builder {
    file.put(8, with(SECOND_FIELD, &format!("/V 21 0 R{entries}")))
        .put(21, signature(""))
}

/// The strictest thing that the first signature says of what followed it.
fn permission(file: Builder) -> Permission {
    let changes = try_read(&file.save()).unwrap().changes_after(0);
    let is_said =
        |permission: &Permission| changes.iter().any(|later| later.permission == *permission);
    [Forbidden, Unstated, Allowed]
        .into_iter()
        .find(is_said)
        .unwrap()
}

#[test]
fn a_value_is_named_with_those_who_signed_it() {
    let file = sign_second(fill(signed()).save(), "")
        .save()
        .put(6, with(TEXT_FIELD, "/V(no)"))
        .save();
    let changes = try_read(&file).unwrap().changes_after(0);
    let changes: Vec<_> = changes
        .into_iter()
        .map(|later| (later.change, later.covered_by))
        .collect();
    let value = FormValue("note".into());
    let second = Signature {
        prepared_field: Some("B".into()),
    };
    assert_eq!(
        changes,
        [(value.clone(), vec![1]), (second, vec![1]), (value, vec![])]
    );
}

#[test]
fn filling_in_may_not_move_hide_rename_or_script_a_field() {
    for changed in [
        TEXT_FIELD.replace("110 30", "595 842"),
        TEXT_FIELD.replace("note", "sum"),
        with(TEXT_FIELD, "/F 2"),
        with(TEXT_FIELD, "/AA<</F<</S/JavaScript>>>>"),
        with(TEXT_FIELD, "/MK<</BG[1]>>"),
    ] {
        assert_changes(signed().put(6, changed).save(), &[field("note")]);
    }
    assert_changes(
        signed().put(5, "<</Fields[7 0 R 8 0 R]>>").save(),
        &[field("note")],
    );
    assert_changes(signed().put(6, with(TEXT_FIELD, "/Ff 1/F 128")).save(), &[]);
    let with_xfa = signed().put(5, "<</Fields[6 0 R 7 0 R 8 0 R]/XFA[]>>");
    assert_changes(with_xfa.save(), &[Form("XFA".into())]);
}

#[test]
fn a_further_signature_may_have_a_modest_mark() {
    assert_changes(with_new_signature(signed(), "/Rect[0 0 0 0]").save(), &[]);
    assert_changes(sign_second(signed(), "").save(), &[]);
    assert_changes(
        sign_second(signed(), "/AP<<>>/F 132").save(),
        &[mark("B", false)],
    );
    let placed = |place: &str| with_new_signature(signed(), &format!("/Rect[{place}]")).save();
    assert_changes(placed("250 20 500 120"), &[mark("C", true)]);
    assert_changes(placed("595 842 0 400"), &[mark("C", true), PageCovered(1)]);
    assert_changes(placed("50 20 90 60"), &[mark("C", true), PageCovered(1)]);
    let unlisted = with_new_signature(signed(), "/Rect[0 400 595 842]");
    let unlisted = unlisted.replace(
        "[6 0 R 7 0 R 8 0 R 20 0 R]\n",
        "[6 0 R 7 0 R 8 0 R       ]\n",
    );
    assert_changes(unlisted.save(), &[mark("C", true), PageCovered(1)]);
}

#[test]
fn only_signature_fields_may_be_added_and_only_empty_ones_signed() {
    for (old, new) in [
        ("/FT/Sig/T(C)", "/FT/Btn/T(C)"),
        ("/Widget/V 21", "/Square/V 21"),
        ("/V 21", "/V 11"),
    ] {
        assert_changes(
            with_new_signature(signed(), "").replace(old, new).save(),
            &[field("C")],
        );
    }
    assert_changes(
        with_new_signature(signed(), "")
            .replace("(C)", "(B)")
            .save(),
        &[field("B")],
    );
    for entries in ["/AA<<>>", "/Parent 6 0 R"] {
        assert_changes(with_new_signature(signed(), entries).save(), &[field("C")]);
    }
    assert_changes(
        signed().put(8, with(SECOND_FIELD, "/MK<</BG[1]>>")).save(),
        &[field("B")],
    );
    assert_changes(sign_second(signed(), "/F 2").save(), &[field("B")]);
    assert_changes(
        signed()
            .put(7, with(FIRST_FIELD, "/V 11 0 R/AP<<>>"))
            .save(),
        &[field("A")],
    );
    let replaced = signed()
        .put(7, with(FIRST_FIELD, "/V 21 0 R"))
        .put(21, signature(""));
    assert_changes(replaced.save(), &[field("A")]);
}

#[test]
fn the_forms_defaults_may_change_unless_a_field_is_drawn_from_them() {
    let form = |entries: &str| with("<</Fields[6 0 R 7 0 R 8 0 R]>>", entries);
    let usual = form("/DA(/Helv 0 Tf)/DR<</Font<</Helv<<>>>>>>/SigFlags 3");
    let value = [FormValue("note".into())];
    let signed_with = |entries: &str, drawing: &str| {
        let file = Builder::contract().put(6, with(TEXT_FIELD, entries));
        file.put(12, stream("", drawing)).save().sign("")
    };
    assert_changes(signed().put(5, &usual).save(), &[]);
    assert_changes(
        signed_with("/V(1)/AP<</N 12 0 R>>", "/F1 9 Tf")
            .put(5, &usual)
            .save(),
        &[],
    );
    assert_changes(
        signed_with("/V(1)/DA(/F1 9 Tf)", "").put(5, &usual).save(),
        &[],
    );
    assert_changes(
        signed_with("/V(1)", "").put(5, form("/DA(1 g)")).save(),
        &value,
    );
    assert_changes(
        signed_with("/V(1)/DA(/Helv 9 Tf)", "")
            .put(5, &usual)
            .save(),
        &value,
    );
    assert_changes(
        signed_with("/AP<</N 12 0 R>>", "/Helv 9 Tf")
            .put(5, &usual)
            .save(),
        &value,
    );
    let redrawn = signed_with("/V(1)/AP<</N 12 0 R>>", "").put(5, form("/NeedAppearances true"));
    assert_changes(redrawn.save(), &value);
    let unlisted = Builder::contract()
        .put(9, "[6 0 R 7 0 R 8 0 R 12 0 R]")
        .put(12, TEXT_FIELD);
    assert_changes(unlisted.sign("").put(5, &usual).save(), &[Annotation(1)]);
}

#[test]
fn each_level_of_certification_allows_what_the_standard_says() {
    type Edit = fn(Builder) -> Builder;
    let edits: [(Edit, [Permission; 3]); 6] = [
        (|file| file.put(1, with(CATALOG, "/DSS<<>>")), [Allowed; 3]),
        (fill, [Forbidden, Allowed, Allowed]),
        (
            |file| sign_second(file, "/AP<<>>"),
            [Forbidden, Allowed, Allowed],
        ),
        (
            |file| with_new_signature(file, "/Rect[400 0 500 50]"),
            [Forbidden, Forbidden, Allowed],
        ),
        (
            |file| file.put(9, "[6 0 R 7 0 R 8 0 R <<>>]"),
            [Forbidden, Forbidden, Allowed],
        ),
        (|file| file.put(4, stream("", "")), [Forbidden; 3]),
    ];
    let certified = |level: &str| {
        let reference = format!(
            "/Reference[<</TransformMethod/DocMDP/Data 1 0 R/TransformParams<<{level}>>>>]"
        );
        Builder::contract().sign(&reference)
    };
    for (edit, [first, second, third]) in edits {
        let levels = ["/P 1", "/P 2", "/P 3", "", "/P 9"];
        assert_eq!(
            levels.map(|level| permission(edit(certified(level)))),
            [first, second, third, second, first]
        );
        assert_eq!(permission(edit(signed())), Unstated);
    }
    let stamp = with_new_signature(certified("/P 1"), "")
        .replace("ETSI.CAdES.detached", "ETSI.RFC3161       ");
    assert_eq!(permission(stamp), Allowed);
}

#[test]
fn a_lock_forbids_the_fields_that_it_names() {
    for (lock, expected) in [
        ("/Action/All", Forbidden),
        ("/Action/Include/Fields[(note)]", Forbidden),
        ("/Action/Include/Fields[<feff006e006f00740065>]", Forbidden),
        ("/Action/Include/Fields[(note.kid)]", Forbidden),
        ("/Action/Include/Fields[(not)(notes)]", Unstated),
        ("/Action/Exclude/Fields[(note)]", Unstated),
        ("/Action/Exclude/Fields[(B)]", Forbidden),
        ("/Action/Include/Fields[]/P 1", Forbidden),
        ("/Action/Include/Fields[]/P 2", Unstated),
    ] {
        let reference =
            format!("/Reference[<</TransformMethod/FieldMDP/TransformParams<<{lock}>>>>]");
        assert_eq!(
            permission(fill(Builder::contract().sign(&reference))),
            expected,
            "{lock}"
        );
        let locked =
            Builder::contract().put(7, with(FIRST_FIELD, &format!("/V 11 0 R/Lock<<{lock}>>")));
        assert_eq!(
            permission(fill(locked.put(11, signature("")).save())),
            expected,
            "{lock}"
        );
    }
}

#[test]
fn the_logical_structure_may_only_take_in_a_new_signature() {
    let root = |kids: &str, parents: &str| {
        format!("<</K[13 0 R {kids}]/ParentTree<</Nums[0[13 0 R]{parents}]>>>>")
    };
    let paragraph = "<</S/P/P 12 0 R/Pg 3 0 R/K 0>>";
    let tagged = Builder::contract().put(1, with(CATALOG, "/StructTreeRoot 12 0 R"));
    let tagged = tagged.put(12, root("", "")).put(13, paragraph).sign("");
    let update = |kids: &str, parents: &str| {
        let file =
            with_new_signature(tagged.clone(), "/StructParent 1").put(12, root(kids, parents));
        file.put(22, "<</S/Form/P 12 0 R/K<</Type/OBJR/Obj 20 0 R>>>>")
    };
    assert_changes(update("22 0 R", "1 22 0 R").save(), &[]);
    for file in [
        update("22 0 R", "1 22 0 R").put(13, with(paragraph, "/ActualText(Pay 900)")),
        update("22 0 R", "2 22 0 R"),
        update("<</S/P/K 0>>", ""),
    ] {
        assert_changes(file.save(), &[Catalog("StructTreeRoot".into())]);
    }
}
