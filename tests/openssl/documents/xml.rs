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
