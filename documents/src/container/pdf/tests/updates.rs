//! Updates that change the pages, or hide that they do, and those that only seem to.

use super::builder::{Builder, CATALOG, PAGE, TEXT_FIELD, stream, with};
use super::{assert_changes, signed, try_read};
use crate::container::pdf::Change::{self, *};
use crate::container::pdf::Doubt;

const AMBIGUOUS: Change = Unknown(Doubt::CrossReference);

fn forged() -> String {
    stream("", "BT /F1 18 Tf 20 700 Td (Pay 900) Tj ET")
}

/// A signed file with these objects in place of the contract's.
fn signed_with(objects: &[(u32, &str)]) -> Builder {
    let file = objects
        .iter()
        .fold(Builder::contract(), |file, (number, body)| {
            file.put(*number, body)
        });
    file.save().sign("")
}

#[test]
fn validation_data_and_metadata_are_harmless() {
    let store = "/DSS<</Certs[20 0 R]/CRLs[21 0 R]/VRI<</AB<</OCSP[22 0 R]/Cert[20 0 R]>>>>>>";
    let file = (signed().put(
        1,
        with(CATALOG, &format!("{store}/Metadata 23 0 R/Version/2.0")),
    ))
    .put(20, stream("", "certificate"))
    .put(21, stream("", "list"))
    .put(22, stream("", "response"))
    .put(23, stream("", "<x/>"))
    .put(24, "<</Producer(another)>>")
    .save_with("/Root 1 0 R/Info 24 0 R");
    let changes = try_read(&file).unwrap().changes_after(0);
    assert_eq!(
        changes
            .into_iter()
            .map(|later| later.change)
            .collect::<Vec<_>>(),
        [Metadata, ValidationData]
    );
    // Dropping the store hides nothing.
    let data = try_read(&file.put(1, CATALOG).save())
        .unwrap()
        .validation_data;
    assert_eq!(data.certificates, [b"certificate"]);
    assert_eq!(data.crls, [b"list"]);
    assert_eq!(data.ocsp_responses, [b"response"]);
    assert_eq!(data.unread, None);
}

#[test]
fn one_damaged_item_of_the_store_leaves_the_others() {
    let file = (signed().put(1, with(CATALOG, "/DSS<</CRLs[20 0 R 21 0 R]>>")))
        .put(20, stream("/Filter/FlateDecode", "not deflated"))
        .put(21, stream("", "list"));
    let data = try_read(&file.save()).unwrap().validation_data;
    assert_eq!(data.crls, [b"list"]);
    assert_eq!(data.unread, Some(Doubt::Stream));
}

#[test]
fn the_same_value_in_another_form_is_no_change() {
    let content = stream("", "BT /F1 18 Tf 20 700 Td (Pay 100) Tj ET");
    assert_changes(signed().put(4, &content).put(3, PAGE).save(), &[]);
    let moved = signed()
        .put(3, PAGE.replace("4 0 R", "20 0 R"))
        .put(20, &content);
    assert_changes(moved.row(4, [0; 3]).save(), &[]);
    let explicit = "/MediaBox[0.0 0 595.32 842]/CropBox[0 0 595.32 842]/Rotate 0";
    assert_changes(signed().put(3, with(PAGE, explicit)).save(), &[]);
    assert_changes(
        signed()
            .pack(20, &[(3, PAGE), (1, CATALOG)])
            .save_as_stream(21),
        &[],
    );
    assert_changes(signed().put(20, forged()).raw("%iText-5\n").save(), &[]);
}

#[test]
fn a_page_may_not_change_by_any_route() {
    let courier = "<</F1<</Type/Font/Subtype/Type1/BaseFont/Courier>>>>";
    for file in [
        signed().put(4, forged()).save(),
        signed().row(4, [0; 3]).save(),
        signed().put(10, courier).save(),
        signed().pack(20, &[(10, courier)]).save_as_stream(21),
        signed().put(3, with(PAGE, "/CropBox[0 0 100 100]")).save(),
        signed().put(3, with(PAGE, "/Rotate 180")).save(),
        signed()
            .put(3, with(PAGE, "/Contents 20 0 R"))
            .put(20, forged())
            .save(),
        signed().put(3, with(PAGE, "/C#6fntents null")).save(),
        signed().put(4, forged()).save().put(20, "null").save(),
        signed_with(&[(3, &PAGE.replace("4 0 R", "[4 0 R 20 0 R]"))])
            .put(20, forged())
            .save(),
    ] {
        assert_changes(file, &[Page(1)]);
    }
}

#[test]
fn a_value_that_some_viewer_tells_apart_is_not_the_same() {
    let image = |entries: &str| stream(&format!("/Subtype/Image{entries}"), "-");
    let resources = PAGE.replace(
        "/Font 10 0 R",
        "/XObject<</I 12 0 R>>/Properties<</L 13 0 R>>",
    );
    let layer = "<</Type/OCG/Name(hidden)>>";
    let file = || signed_with(&[(3, &resources), (12, &image("/Width 1")), (13, layer)]);
    assert_changes(file().put(12, image("/Width 1")).put(13, layer).save(), &[]);
    for file in [
        file().put(12, image("/Width 1.0")),
        file().put(12, image("/Width 1/F null")),
        file().put(3, with(&resources, "/MediaBox null")),
        file()
            .put(3, resources.replace("13 0 R", "20 0 R"))
            .put(20, layer),
        file().put(3, resources.replace("13 0 R", layer)),
    ] {
        assert_changes(file.save(), &[Page(1)]);
    }
    let packed = signed()
        .pack(20, &[(3, PAGE)])
        .replace("/Type/ObjStm", "/Type/ObjStm/DP<<>>");
    assert_changes(packed.save_as_stream(21), &[Unknown(Doubt::Stream)]);
}

#[test]
fn the_page_tree_and_the_catalog_may_not_change() {
    let tree = "<</Type/Pages/Count 1/Kids[20 0 R]/MediaBox[0 0 595.32001 842]>>";
    assert_changes(signed().put(2, tree).put(20, PAGE).save(), &[PageTree]);
    assert_changes(
        signed()
            .put(2, "<</Type/Pages/Count 1/Kids[3 0 R]>>")
            .save(),
        &[PageTree],
    );
    let root = signed().put(20, with(CATALOG, "/OpenAction<</S/JavaScript>>"));
    assert_changes(
        root.save_with("/Root 20 0 R"),
        &[Catalog("OpenAction".into())],
    );
    let layers = signed().put(1, with(CATALOG, "/OCProperties<</D<</BaseState/OFF>>>>"));
    assert_changes(layers.save(), &[Catalog("OCProperties".into())]);
    assert_changes(
        signed().put(20, "null").save_with(""),
        &[Unknown(Doubt::Structure)],
    );
}

#[test]
fn annotations_may_not_be_added_changed_reordered_or_removed() {
    let note = "<</Subtype/FreeText/Rect[0 0 99 99]/Contents(100)>>";
    let annotated = || signed_with(&[(9, "[6 0 R 7 0 R 8 0 R 12 0 R]"), (12, note)]);
    for file in [
        signed().put(9, "[6 0 R 7 0 R 8 0 R 20 0 R]").put(20, note),
        signed().put(9, format!("[6 0 R 7 0 R 8 0 R {note}]")),
        signed().put(9, "[7 0 R 8 0 R]"),
        signed().put(9, "[8 0 R 7 0 R 6 0 R]"),
        annotated().put(12, note.replace("100", "900")),
        annotated().row(12, [0; 3]),
    ] {
        assert_changes(file.save(), &[Annotation(1)]);
    }
}

#[test]
fn an_object_that_two_paths_reach_must_satisfy_both() {
    let as_metadata = signed().put(1, with(CATALOG, "/Metadata 4 0 R")).save();
    assert_changes(as_metadata.put(4, forged()).save(), &[Page(1)]);
    let as_info = signed().put(10, "<</Title(no fonts)>>");
    assert_changes(as_info.save_with("/Root 1 0 R/Info 10 0 R"), &[Page(1)]);
    // The field is also the page's table of fonts, where its value is the font named V.
    let as_fonts = signed_with(&[(3, &PAGE.replace("10 0 R", "6 0 R"))]);
    let filled = as_fonts.put(6, with(TEXT_FIELD, "/V<</Type/Font>>"));
    assert_changes(filled.save(), &[Page(1), FormValue("note".into())]);
}

#[test]
fn a_cross_reference_may_not_select_what_was_hidden_in_the_signed_bytes() {
    let hidden = Builder::contract()
        .raw(format!("4 0 obj\n{}\nendobj\n", forged()))
        .save()
        .sign("");
    let offset = hidden.find("4 0 obj").unwrap();
    assert_changes(
        hidden.row(4, [1, offset, 0]).save(),
        &[Relinked(4), Page(1), AMBIGUOUS],
    );
    let packed = Builder::contract()
        .pack(12, &[(10, "<<>>")])
        .put(10, "<</F1<<>>>>")
        .save()
        .sign("");
    assert_changes(
        packed.row(10, [2, 12, 0]).save_as_stream(20),
        &[Relinked(10), Page(1)],
    );
}

#[test]
fn an_object_stream_may_not_change_under_its_members() {
    let packed = || {
        Builder::contract()
            .pack(12, &[(10, "<</F1<<>>>>")])
            .save_as_stream(13)
            .sign("")
    };
    let mut unlisted = packed().pack(12, &[(10, "<<>>")]);
    unlisted.rows.remove(&10);
    assert_changes(unlisted.save(), &[Unknown(Doubt::Object(12))]);
    assert_changes(
        packed().pack(12, &[(10, "<<>>")]).save_as_stream(20),
        &[Page(1)],
    );
    assert_changes(
        packed().row(12, [0; 3]).save(),
        &[Unknown(Doubt::Object(12))],
    );
}

#[test]
fn bytes_that_are_no_revision_are_stray() {
    let object = format!("4 0 obj\n{}\nendobj", forged());
    assert_changes(signed().raw("\r\n"), &[]);
    assert_changes(signed().raw("\0\t\0"), &[]);
    assert_changes(signed().raw("x"), &[TrailingBytes(1)]);
    assert_changes(signed().raw(&object), &[TrailingBytes(object.len() as u64)]);
    assert_changes(
        signed().raw(&object).save(),
        &[StrayBytes(object.len() as u64 + 1)],
    );
    let ending = format!("startxref\n{}\n%%EOF", signed().previous.unwrap());
    for file in [
        signed().raw(" ".repeat(2000)),
        signed().raw(&object).raw("\n").raw(ending),
        signed()
            .put(4, forged())
            .save()
            .replace("xref\n4 1", "xref\n4 2"),
        signed().put(4, forged()).save().replace("%%EOF", ""),
        signed()
            .put(4, forged())
            .save()
            .replace("/Prev ", "/Prev 9"),
    ] {
        assert!(
            matches!(try_read(&file).unwrap().changes_after(0)[..], [ref only] if matches!(only.change, TrailingBytes(_)))
        );
    }
}

#[test]
fn an_update_may_hold_nothing_for_a_repairing_viewer_to_find() {
    let mut unlisted = signed().pack(20, &[(10, "<<>>")]);
    unlisted.rows.remove(&10);
    let offset = signed().bytes.len();
    for file in [
        signed().put(20, stream("", &format!("\n4 0 obj\n{}", forged()))),
        signed().put(20, "(\ntrailer <</Root 21 0 R>>)"),
        signed().raw("% 10 0 obj <<>>\n"),
        signed().row(4, [0; 3]).put_rows(20).row(20, [1, offset, 0]),
        unlisted,
    ] {
        assert_changes(file.save(), &[HiddenObjects]);
    }
    let repeated = signed().put(20, "null");
    let rows = repeated.rows.clone();
    let offset = repeated.bytes.len();
    assert_changes(
        Builder {
            rows,
            ..repeated.put_rows(21)
        }
        .row(21, [1, offset, 0])
        .save(),
        &[],
    );
}

#[test]
fn an_update_that_viewers_read_differently_cannot_be_judged() {
    let update = || signed().put(20, stream("", "data")).save();
    let twice = update().replace("trailer", "20 1\n0000000000 00000 f \ntrailer");
    assert_changes(twice, &[AMBIGUOUS]);
    assert_changes(update().replace(" 00000 n", " 0 n"), &[AMBIGUOUS]);
    assert_changes(
        update().replace("/Length 4", "/Length 2"),
        &[Unknown(Doubt::Object(20))],
    );
    assert_changes(
        update().replace("20 0 obj", "04 0 obj"),
        &[Unknown(Doubt::Object(20))],
    );
    assert_changes(
        signed()
            .put(1, CATALOG)
            .save()
            .replace("/Size 12", "/Size 10"),
        &[Unknown(Doubt::Object(10))],
    );
    let offset = signed().bytes.len();
    let regenerated = signed()
        .raw("10 1 obj <<>> endobj\n")
        .row(10, [1, offset, 1]);
    assert_changes(regenerated.save(), &[Unknown(Doubt::Object(10))]);
}

#[test]
fn damage_matters_only_where_the_document_uses_it() {
    assert_changes(
        signed_with(&[(12, "<< damaged")]).put(20, "null").save(),
        &[],
    );
    let pdf = try_read(
        &signed_with(&[(10, "<</F1 20 0 R damaged")])
            .put(20, "<<>>")
            .save(),
    )
    .unwrap();
    assert!(matches!(
        pdf.changes_after(0)[0].change,
        Unknown(Doubt::Syntax(_))
    ));
}

#[test]
fn a_hybrid_file_is_read_with_its_stream() {
    let table = Builder::contract().save().pack(12, &[(10, "<</F1<<>>>>")]);
    let trailer = format!("/Root 1 0 R/XRefStm {}", table.bytes.len());
    let hybrid = table.put_rows(13).save_with(&trailer).sign("");
    // Many writers copy `/XRefStm` into every later trailer.
    assert_changes(hybrid.clone().put(20, "null").save_with(&trailer), &[]);
    let same = hybrid.clone().put(10, "<</F1<<>>>>");
    assert_changes(same.save_with(&trailer), &[]);
    assert_changes(hybrid.put(10, "<<>>").save_with(&trailer), &[Page(1)]);
    // Within one revision, viewers differ on which of the two wins.
    let both = signed().put(20, "null");
    let trailer = format!("/Root 1 0 R/XRefStm {}", both.bytes.len());
    let both = both.put_rows(21).put(20, "null").save_with(&trailer);
    let changes = try_read(&both).unwrap().changes_after(0);
    assert!(changes.iter().any(|later| later.change == AMBIGUOUS));
    let update = signed().put(4, forged());
    let trailer = format!("/Root 1 0 R/XRefStm {}", update.bytes.len());
    assert_changes(update.put_rows(20).save_with(&trailer), &[Page(1)]);
}

#[test]
fn a_linearized_file_has_two_sections_in_one_revision() {
    let linearized = |length: usize| {
        let head = format!("%PDF-1.7\n30 0 obj <</Linearized 1/L {length:05}>> endobj\n");
        let first = "xref\n30 1\n0000000009 00000 n \ntrailer<</Size 31/Root 1 0 R/Prev 00000>>\nstartxref\n0\n%%EOF\n";
        let mut body = Builder::contract().replace("%PDF-1.7\n", &format!("{head}{first}"));
        body.rows
            .values_mut()
            .for_each(|row| row[1] += head.len() + first.len() - 9);
        let body = body.save_with("");
        let main = body.previous.unwrap();
        let body = (body.replace("/Prev 00000", &format!("/Prev {main:05}"))).replace(
            &format!("startxref\n{main}"),
            &format!("startxref\n{}", head.len()),
        );
        Builder {
            previous: Some(head.len()),
            size: 31,
            ..body
        }
        .sign("")
    };
    let updated = |length: usize| linearized(length).put(20, "null").save();
    assert_changes(updated(1), &[]);
    assert_changes(linearized(1).put(4, forged()).save(), &[Page(1)]);
    assert_changes(updated(updated(1).bytes.len()), &[AMBIGUOUS]);
}

#[test]
fn updates_of_an_encrypted_file_cannot_be_judged() {
    let trailer = "/Root 1 0 R/Encrypt<</V 2>>";
    assert_changes(
        signed().save_with(trailer),
        &[Encryption, Unknown(Doubt::Encrypted)],
    );
    let encrypted = Builder::contract()
        .put(11, super::signature(""))
        .save_with(trailer);
    assert_changes(encrypted.clone(), &[]);
    assert_changes(
        encrypted.put(20, "null").save_with(trailer),
        &[Unknown(Doubt::Encrypted)],
    );
}
