//! The canonical forms of the W3C's examples, and of SMEV's transform.

use super::forge::*;
use super::support::*;
use gostrs_documents::Verdict::{Invalid, Unreadable, Untrusted};

#[track_caller]
fn assert_form(input: &str, uri: &str, transforms: &[&str], expected: &str) {
    let transforms = [&[ENVELOPED], transforms].concat();
    let (report, content) = open(last_in_root(
        input,
        &signature(&reference(uri, &transforms, expected)),
    ));
    assert_eq!(
        report.signers.first().and_then(|one| one.intact),
        Some(true),
        "{input}: {report:?}"
    );
    assert_eq!(content, expected);
}

#[test]
fn the_examples_of_c14n_give_their_forms() {
    for name in ["3.2", "3.6"] {
        let expected = sample(&format!("c14n/{name}.out.xml"));
        assert_form(
            &sample(&format!("c14n/{name}.in.xml")),
            "",
            &[INCLUSIVE],
            &expected,
        );
    }
}

#[test]
fn the_examples_with_a_dtd_are_refused_and_give_their_forms_without_it() {
    let without_dtd = |name: &str, end: &str| {
        let input = sample(&format!("c14n/{name}.in.xml"));
        assert_found(Unreadable, "DTD", &input);
        let (before, rest) = input.split_once("<!DOCTYPE").unwrap();
        let expected = sample(&format!("c14n/{name}.out.xml"));
        (
            format!("{before}{}", rest.split_once(end).unwrap().1),
            expected,
        )
    };
    let (input, expected) = without_dtd("3.1", ">");
    assert_form(&input, "", &[], &expected);
    // A reference selects no comments, whatever its transform would do with them.
    assert_form(
        &input,
        "",
        &[&format!("{INCLUSIVE}#WithComments")],
        &expected,
    );
    let (input, expected) = without_dtd("3.3", "]>");
    assert_form(&input, "", &[], &edit(&expected, " attr=\"default\"", ""));
    // The DTD gives two attributes types whose values are trimmed.
    let (input, expected) = without_dtd("3.4", "]>");
    let untyped = |text: &str| {
        let lines = text
            .lines()
            .filter(|line| !line.contains("<normNames") && !line.contains("<normId"));
        Vec::from_iter(lines).join("\n")
    };
    assert_form(&untyped(&input), "", &[], &untyped(&expected));
}

#[test]
fn a_subtree_inherits_its_context_only_by_inclusive_c14n() {
    let with_id = |name: &str| {
        edit(
            &sample(name),
            " xml:lang=\"en\"",
            " Id=\"e\" xml:lang=\"en\"",
        )
    };
    for number in [1, 2] {
        let input = with_id(&format!("c14n/exc-2.2-{number}.in.xml"));
        assert_form(
            &input,
            "#e",
            &[INCLUSIVE],
            &with_id(&format!("c14n/exc-2.2-{number}.inclusive.out.xml")),
        );
        assert_form(
            &input,
            "#e",
            &[EXCLUSIVE],
            &with_id("c14n/exc-2.2.exclusive.out.xml"),
        );
    }
}

#[test]
fn the_smev_transform_gives_its_forms() {
    let escapes = [
        "short-text",
        "long-text",
        "long-mixed",
        "blocks",
        "blocks-astral",
        "controls",
        "attribute",
        "cdata",
    ];
    let names = (1..=4).map(|number| format!("rules-{number}"));
    for name in names.chain(escapes.map(|name| format!("escape-{name}"))) {
        let input = sample(&format!("smev-transform/{name}.in.xml"));
        let expected = sample(&format!("smev-transform/{name}.out.xml"));
        assert_form(&input, "", &[SMEV], &expected);
        if name != "escape-cdata" {
            assert_form(&input, "", &[EXCLUSIVE, SMEV], &expected);
        }
    }
}

#[test]
fn space_that_the_smev_transform_drops_from_a_value_is_not_trusted() {
    let xml = signed("smev3");
    assert_found(
        Untrusted,
        "white space",
        edit(&xml, ">1000<", ">1<?a?> <?a?>000<"),
    );
    assert_found(
        Invalid,
        "does not match",
        edit(&xml, ">1000<", ">1<!----> <!---->000<"),
    );
}

#[test]
fn comments_in_signed_info_count_only_with_comments() {
    let info = signed_info(&reference("", &[ENVELOPED], "<a></a>"));
    let plain = format!("<a>{}</a>", signature_of(&info));
    assert_valid(edit(&plain, "<ds:Reference", "<!--x--><ds:Reference"));
    let info = edit(
        &edit(&info, "c14n#", "c14n#WithComments"),
        "<ds:Reference",
        "<!--x--><ds:Reference",
    );
    let with_comments = format!("<a>{}</a>", signature_of(&info));
    assert_valid(&with_comments);
    assert_found(
        Invalid,
        "signature does not match",
        edit(&with_comments, "<!--x-->", "<!--y-->"),
    );
}
