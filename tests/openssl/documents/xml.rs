//! The command's side of XML signatures. The rules are tested in `documents/tests/library/xml`.

use super::*;

const SMEV3: &str = include_str!("../../../documents/tests/data/smev3.xml");
const HOUSING: &str = include_str!("../../../documents/tests/data/housing.xml");

#[test]
fn each_kind_is_signed_beside_the_file_and_the_report_says_what_it_covers() {
    require!(Peer::Engine);
    let dir = office();
    for (kind, message, covered) in [
        ("enveloped", HOUSING, "/Envelope (the whole document)"),
        (
            "smev3",
            SMEV3,
            "/SendRequestRequest/SenderProvidedRequestData (Id SIGNED_BY_CONSUMER)",
        ),
        ("wss --actor urn:a", HOUSING, "/Envelope/Body (Id body)"),
        (
            "xades",
            HOUSING,
            "/Envelope/Body/Начисление (Id signed-data-container)",
        ),
    ] {
        dir.write("a.xml", message);
        sign(&dir, "alice", format!("a.xml --force --xml {kind}"))
            .ok()
            .never_says("warning");
        verify(&dir, "a.xml.signed.xml").exits(0).says(covered);
        gostrs(&dir, "verify a.xml.signed.xml").exits(3);
        dir.write(
            "b.xml",
            dir.read_text("a.xml.signed.xml")
                .replace(">1000<", ">9000<"),
        );
        verify(&dir, "b.xml --out content").exits(1);
        assert!(!dir.path("content").exists());
    }
    sign(&dir, "alice", "a.xml --xml wss")
        .exits(2)
        .says("--force");
    verify(&dir, "a.xml.signed.xml --json")
        .ok()
        .says("\"id\": \"signed-data-container\"");
}

#[test]
fn xml_is_signed_and_verified_in_a_pipe() {
    require!(Peer::Engine);
    let dir = office();
    let signed = sign(&dir, "alice", "- --xml enveloped")
        .stdin("<a b='1'/>")
        .ok();
    verify(&dir, "- --out -")
        .stdin(signed.stdout)
        .ok()
        .gives("<a b=\"1\"></a>");
}

#[test]
fn options_that_xml_cannot_honour_are_refused() {
    require!(Peer::Engine);
    let dir = office();
    dir.write("a.xml", HOUSING);
    let before = listing(&dir);
    for (words, cause) in [
        ("--id x", "--id is for"),
        ("--xml enveloped --id x", "--id is for"),
        ("--xml xades --actor x", "--actor is for"),
        ("--xml wss --attached", "--attached"),
        ("--xml wss --add", "--add"),
        ("--xml wss --id absent", "absent"),
    ] {
        sign(&dir, "alice", format!("a.xml {words}"))
            .exits(2)
            .says(cause);
    }
    assert_eq!(listing(&dir), before);
}

#[test]
fn xml_may_still_have_its_signature_beside_it() {
    require!(Peer::Engine);
    let dir = office();
    dir.write("a.xml", HOUSING);
    verify(&dir, "a.xml").exits(2).says("not a signature");
    sign(&dir, "alice", "a.xml").ok();
    verify(&dir, "a.xml").exits(0).says("a.xml.sig");
}

/// An office with `sent/a.xml`, which alice has signed in this way.
fn signed_office(kind: &str) -> Scratch {
    let dir = office();
    dir.write("a.xml", HOUSING);
    std::fs::create_dir(dir.path("sent")).unwrap();
    sign(
        &dir,
        "alice",
        format!("a.xml --xml {kind} --out sent/a.xml"),
    )
    .ok();
    dir
}

#[test]
fn the_plain_words_and_the_page_name_the_part_that_is_signed() {
    require!(Peer::Engine);
    let dir = signed_office("wss");
    let text = verify(&dir, "sent/a.xml --report page.html").ok().text();
    for report in [text, dir.read_text("page.html")] {
        assert!(report.contains("only a part of the file"), "{report}");
        assert!(report.contains("only this part: /Envelope/Body. It was signed by alice"));
        assert!(!report.contains("not changed since"), "{report}");
    }
    verify(&dir, "sent/a.xml --lang ru")
        .ok()
        .says("только этот фрагмент: /Envelope/Body.")
        .says("никем не подписано: /Envelope/Header")
        .never_says("Документ не менялся");
    sign(&dir, "alice", "a.xml --xml enveloped").ok();
    verify(&dir, "a.xml.signed.xml")
        .ok()
        .says("elements and text have not changed")
        .never_says("only this part");
    dir.write("moved.xml", "<a><b Id='x'>1</b><c/></a>");
    sign(&dir, "alice", "moved.xml --xml xades --id x --lang ru")
        .ok()
        .says("не подтвердит эту подпись: подписанный элемент /a/b");
    verify(&dir, "moved.xml.signed.xml")
        .exits(3)
        .says("may take something that was not signed")
        .never_says("and that is proven");
    dir.write("cut.xml", "<a>\n</b>");
    verify(&dir, "cut.xml --lang ru")
        .exits(2)
        .says("строка 2: закрывающий тег");
}

#[test]
fn xml_in_a_folder_or_a_zip_is_checked_by_its_own_signatures() {
    require!(Peer::Engine, Peer::Program("python3"));
    let dir = signed_office("xades");
    let check = |status, summary: &str| {
        dir.tool("python3", "-m zipfile -c sent.zip sent").ok();
        for name in ["sent", "sent.zip"] {
            verify(&dir, name).exits(status).says(summary);
        }
    };
    check(0, "1 valid, 0 invalid");
    dir.write("sent/b.xml", HOUSING);
    dir.write("sent/c.html", "<!DOCTYPE html><p>text");
    check(
        3,
        "1 valid, 0 invalid, 0 not checked, 0 not trusted, 2 unsigned",
    );
    sign(&dir, "alice", "sent/b.xml sent/c.html").ok();
    check(0, "3 valid, 0 invalid");

    // A CMS message among its values does not hide the file's own signatures.
    sign(&dir, "alice", "doc --pem").ok();
    dir.write("d.xml", format!("<a>\n{}</a>", dir.read_text("doc.sig")));
    sign(&dir, "alice", "d.xml --xml enveloped --out sent/d.xml").ok();
    check(0, "4 valid, 0 invalid");

    // Nor does a sound signature beside it.
    let changed = dir.read_text("sent/a.xml").replace(">1000<", ">9000<");
    dir.write("sent/a.xml", changed);
    check(1, "3 valid, 1 invalid");
    sign(&dir, "alice", "sent/a.xml").ok();
    check(1, "4 valid, 1 invalid");
}

#[test]
fn another_documents_signature_of_a_like_name_is_a_note() {
    require!(Peer::Engine);
    let dir = signed_office("enveloped");
    sign(&dir, "alice", "doc --out sent/a.sig").ok();
    verify(&dir, "sent/a.xml")
        .ok()
        .says("the whole document")
        .says("a.sig");
}

#[test]
fn xades_can_be_judged_at_the_time_that_it_claims() {
    require!(Peer::Engine);
    for (kind, claims) in [("xades", true), ("wss", false)] {
        let dir = signed_office(kind);
        let report = verify(&dir, "sent/a.xml --at claimed --json").ok().text();
        assert_eq!(report.contains("\"claimed_time\": null"), !claims);
        assert_eq!(report.contains("claims no time"), !claims, "{report}");
        assert_eq!(
            report.contains("judged at the claimed time"),
            claims,
            "{report}"
        );
    }
}
