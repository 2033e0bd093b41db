//! What anyone can add to signed XML to make another program read something else.

use super::support::*;
use gostrs_documents::Verdict::{Unreadable, Untrusted, Valid};
use gostrs_documents::{Encoding, Input, Naming, Request, Verdict, Verifier};

/// The verdict on a file that is read as it is, under this name.
fn verdict_as(name: &str, xml: &str) -> Verdict {
    let verifier = Verifier::builder()
        .trust([SIGNER.certificate().clone()])
        .build();
    let request = Request::new().naming(Naming::of(name));
    verifier
        .check(&mut Input::bytes(xml.as_bytes()), request)
        .verdict()
}

#[test]
fn a_value_in_several_nodes_is_not_trusted() {
    let xml = sign(
        "<a><sum>10 00</sum><note></note></a>",
        &profile("enveloped"),
    );
    for value in [
        "1<!---->0 00",
        "<!--9-->10 00",
        "10 00<!--9-->",
        "1<![CDATA[0 00]]>",
        "10<![CDATA[ ]]>00",
        "<![CDATA[]]>10 00",
        "<![CDATA[1]]><![CDATA[0 00]]>",
    ] {
        assert_found(
            Untrusted,
            "in /a/sum makes",
            edit(&xml, ">10 00<", &format!(">{value}<")),
        );
    }
    assert_found(
        Untrusted,
        "in /a/note makes",
        edit(&xml, "<note>", "<note><!--9-->"),
    );
    assert_found(
        Untrusted,
        "another value",
        edit(&signed("smev3"), ">1000<", "><?x 9?>1000<"),
    );
    assert_valid(edit(&xml, ">10 00<", "><![CDATA[10 00]]><"));
    assert_valid(edit(&xml, ">10 00<", ">1&#48; 00<"));
    assert_valid(edit(&xml, "<note>", "<!--between--><note>"));
}

#[test]
fn a_message_inside_xml_does_not_make_it_valid() {
    let mut pem = Vec::new();
    SIGNER
        .sign_attached(Input::bytes(b"hello"), Encoding::Pem, &mut pem)
        .unwrap();
    let pem = String::from_utf8(pem).unwrap();
    let detached = openssl::base64::encode_block(&SIGNER.sign(Input::bytes(b"hello")).unwrap());
    let mail = format!(
        "MIME-Version: 1.0\nContent-Type: multipart/signed; \
         protocol=\"application/pkcs7-signature\"; boundary=\"b\"\n\n--b\nhello\n--b\n\
         Content-Type: application/pkcs7-signature\nContent-Transfer-Encoding: base64\n\n\
         {detached}\n\n--b--\n"
    );
    for message in [pem, mail] {
        assert_valid(&message);
        let xml = format!(
            "<p:a xmlns:p='urn:p'><p:sum>1</p:sum><p:b><![CDATA[\n{message}]]></p:b></p:a>"
        );
        assert_found(Untrusted, "the XML around it", &xml);
        assert_found(Untrusted, "the XML around it", edit(&xml, "</p:sum>", ""));
        assert_ne!(verdict_as("a.xml", &xml), Valid);
        assert_eq!(verdict_as("a.sig", &xml), Valid);
        assert_found(Unreadable, "DTD", format!("<!DOCTYPE p:a>{xml}"));
        assert_found(Unreadable, "1.1", format!("<?xml version='1.1'?>{xml}"));
        let signed = sign(&xml, &profile("enveloped"));
        assert_eq!(assert_valid(&signed).signers[0].covers.len(), 1);
        assert_found(
            Verdict::Invalid,
            "does not match",
            edit(&signed, ">1<", ">9<"),
        );
    }
}

#[test]
fn xml_that_a_viewer_takes_for_another_kind_of_file_is_not_trusted() {
    let xml = sign("<a><b>1</b></a>", &profile("enveloped"));
    assert_eq!(verdict_as("a.xml", &xml), Valid);
    // A browser ends this comment at once, and shows the rest.
    let as_page = format!("<!-->9000-->{xml}");
    for name in [
        "a.html",
        "a.doc",
        "a.eml",
        "a.pdf.sig",
        "a.txt",
        "a.txt.",
        "a.hta",
    ] {
        assert_eq!(verdict_as(name, &as_page), Untrusted, "{name}");
    }
    for as_pdf in [
        format!("<!--%PDF-1.7-->{xml}"),
        format!("{xml}<!--startxref-->"),
    ] {
        assert_eq!(verdict_as("a.pdf", &as_pdf), Untrusted);
        assert_eq!(assert_valid(&as_pdf).signers[0].covers.len(), 1);
    }
}

#[test]
fn the_search_for_twins_counts_long_names_as_work() {
    let names = format!("<{}/>", "n".repeat(1000)).repeat(1000);
    let xml = edit(
        &signed("wss"),
        "<soap:Header>",
        &format!("<soap:Header>{names}"),
    );
    let own = element(&xml, "ds:Signature");
    assert_valid(&xml);
    assert_found(Unreadable, "more work", edit(&xml, own, &own.repeat(40)));
}

#[test]
fn nothing_unsigned_may_decide_what_a_browser_shows() {
    let envelope = format!("<s:Envelope xmlns:s='{SOAP}'><s:Body><op/></s:Body></s:Envelope>");
    let xml = sign(&envelope, &wss(None, None));
    assert_eq!(verdict_as("a.xml", &xml), Valid);
    let script = "<script xmlns='http://www.w3.org/1999/xhtml'/><wsse:Security";
    for steered in [
        format!("<?xml-stylesheet type='text/xsl' href='#x'?>{xml}"),
        edit(&xml, "<wsse:Security", script),
        edit(
            &xml,
            "<wsse:Security",
            &script.replace("1999/xhtml", "1998/Math/MathML"),
        ),
    ] {
        assert_eq!(verdict_as("a.xml", &steered), Untrusted);
        assert_valid(&steered);
    }
}
