//! Files that another program would show differently from what was signed.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::Verdict::{Invalid, Unreadable};
use gostrs_documents::{Input, Naming, Report, Request};

const UNSIGNED: Outcome = (Invalid, "UNSIGNED_CONTENT");
const PDF: &[u8] = b"%PDF-1.7\n1 0 obj\n(pay 900)\nendobj\n";

fn check(office: &Office, file: &[u8], naming: Naming) -> Report {
    office
        .verifier([])
        .build()
        .check(&mut Input::bytes(file), Request::new().naming(naming))
}

#[test]
fn a_message_that_is_also_a_pdf_or_an_archive_is_not_valid() {
    let office = Office::new();
    for hidden in [PDF, &PDF[9..], b"PK\x03\x04 PK\x01\x02 PK\x05\x06"] {
        let mut as_certificate = office.plain();
        as_certificate.certificates.push(seq(&[octets(hidden)]));
        for file in [
            as_certificate.der(),
            office
                .plain()
                .unsigned(attribute("1.2.3", octets(hidden)))
                .der(),
        ] {
            for naming in [Naming::Document, Naming::Message] {
                assert_outcome(UNSIGNED, &check(&office, &file, naming));
            }
            let mut content = Vec::new();
            let taken_out = office.verifier([]).build().check(
                &mut Input::bytes(&file),
                Request::new().content_to(&mut content),
            );
            assert!(taken_out.is_valid() && content == TEXT);
        }
    }
    let of_a_pdf = Message {
        content: PDF.into(),
        ..office.plain()
    }
    .der();
    assert_outcome(VALID, &check(&office, &of_a_pdf, Naming::Message));
    assert_outcome(UNSIGNED, &check(&office, &of_a_pdf, Naming::Document));
}

const PART: &str = "Content-Type: text/plain\r\n\r\nPay 100\r\n";
const SIGNATURE_HEADERS: &str =
    "Content-Type: application/pkcs7-signature\r\nContent-Transfer-Encoding: base64\r\n\r\n";

fn mail(office: &Office) -> String {
    let signature = Message {
        content: PART.into(),
        attached: false,
        ..office.plain()
    }
    .der();
    let signature = openssl::base64::encode_block(&signature);
    let headers = "MIME-Version: 1.0\r\nContent-Type: multipart/signed; protocol=\"application/pkcs7-signature\"; boundary=\"b\"\r\n";
    format!(
        "{headers}\r\npreamble\r\n--b\r\n{PART}\r\n--b\r\n{SIGNATURE_HEADERS}{signature}\r\n--b--\r\nepilogue\r\n"
    )
}

#[test]
fn mail_has_exactly_its_two_parts_for_every_reader() {
    let office = Office::new();
    let mail = mail(&office);
    for saved in [
        mail.clone(),
        mail.replace("\r\n", "\n"),
        mail.replace("--b\r\n", "--b \t\r\n"),
        mail.replace("\"b\"", "b"),
    ] {
        assert_outcome(VALID, &check(&office, saved.as_bytes(), Naming::Mail));
    }
    let third = "Content-Type: text/plain\r\n\r\nPay 900\r\n";
    for (old, new) in [
        ("--b--\r\n", format!("--b\r\n{third}")),
        ("--b--\r\n", format!("--b\r\n{third}--b--\r\n")),
        ("MIME-Version", "\r\nMIME-Version".into()),
        (
            "MIME-Version",
            "Subject: x\r\nPay 900\r\nMIME-Version".into(),
        ),
        ("\"b\"", "\"\"\"b\"\"\"".into()),
        (
            "application/pkcs7-signature\r\n",
            "application/pkcs7-x\r\n".into(),
        ),
        ("epilogue", format!("--b\r\n{third}")),
        ("preamble", format!("preamble\r--b\r{third}")),
        ("preamble\r\n--b", format!("{third}--bb")),
        ("application/pkcs7-signature\r\n", "text/plain\r\n".into()),
        (
            SIGNATURE_HEADERS,
            format!("{SIGNATURE_HEADERS}Pay 900.\r\n"),
        ),
        (SIGNATURE_HEADERS, format!("\r\n{SIGNATURE_HEADERS}")),
        ("boundary=\"b\"", "boundary=\"b\"; boundary=\"c\"".into()),
        ("boundary=\"b\"", "boundary=\"b\"; boundary*0=\"c\"".into()),
        ("boundary=\"b\"", "micalg=\"; boundary=b; \"".into()),
        (
            "boundary=\"b\"\r\n",
            "boundary=\"b\"\r\nContent-Type: text/plain\r\n".into(),
        ),
    ] {
        let changed = mail.replace(old, &new);
        assert_ne!(changed, mail);
        assert_outcome(
            (Unreadable, "FORMAT_FAILURE"),
            &check(&office, changed.as_bytes(), Naming::Mail),
        );
    }
}

#[test]
fn a_message_that_is_one_attachment_among_others_does_not_sign_the_mail() {
    let office = Office::new();
    let attachment = format!(
        "Content-Type: application/pkcs7-mime\r\n\r\n{}\r\n",
        openssl::base64::encode_block(&office.plain().der())
    );
    assert_outcome(VALID, &check(&office, attachment.as_bytes(), Naming::Mail));
    let mixed = format!(
        "Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\nPay 900\r\n--b\r\n{attachment}--b--\r\n"
    );
    let pasted = attachment.replace(
        "application/pkcs7-mime\r\n\r\n",
        "text/plain\r\n\r\nPay 900.\r\n",
    );
    for (file, naming) in [
        (&mixed, Naming::Mail),
        (&mixed, Naming::Message),
        (&pasted, Naming::Mail),
    ] {
        assert_outcome(UNSIGNED, &check(&office, file.as_bytes(), naming));
    }
}

#[test]
fn mail_that_is_also_a_pdf_or_an_archive_is_not_valid() {
    let office = Office::new();
    let mail = mail(&office);
    for (old, new) in [
        ("preamble", "%PDF-1.7"),
        ("epilogue", "1 0 obj (pay 900) endobj"),
        ("epilogue", "PK\x01\x02 PK\x05\x06"),
    ] {
        assert_outcome(
            UNSIGNED,
            &check(&office, mail.replace(old, new).as_bytes(), Naming::Mail),
        );
    }
}

#[test]
fn text_around_a_message_is_seen_in_a_stream_too() {
    let office = Office::new();
    let text = openssl::base64::encode_block(&office.plain().der());
    let verifier = office.verifier([]).build();
    assert_outcome(VALID, &verifier.verify(Input::stream(text.as_bytes())));
    assert_outcome(
        VALID,
        &verifier.verify(Input::stream(&office.plain().der()[..])),
    );
    assert_outcome(
        UNSIGNED,
        &verifier.verify(Input::stream(format!("Pay 900.\n{text}").as_bytes())),
    );
}

#[test]
fn a_boundary_that_programs_read_differently_needs_quotes() {
    let office = Office::new();
    let mail = mail(&office).replace("--b", "--a=b");
    assert_outcome(
        VALID,
        &check(
            &office,
            mail.replace("\"b\"", "\"a=b\"").as_bytes(),
            Naming::Mail,
        ),
    );
    assert!(
        !check(
            &office,
            mail.replace("\"b\"", "a=b").as_bytes(),
            Naming::Mail
        )
        .is_valid()
    );
}

#[test]
fn a_document_hidden_in_the_fields_is_found_in_every_form() {
    let office = Office::new();
    let hiding = |message: Message| message.unsigned(attribute("1.2.3", octets(PDF))).der();
    let encoded = openssl::base64::encode_block;
    assert_outcome(
        UNSIGNED,
        &check(
            &office,
            encoded(&hiding(office.plain())).as_bytes(),
            Naming::Document,
        ),
    );
    let mail = mail(&office);
    let own = mail
        .split(SIGNATURE_HEADERS)
        .nth(1)
        .and_then(|rest| rest.lines().next())
        .unwrap();
    let other = encoded(&hiding(Message {
        content: PART.into(),
        attached: false,
        ..office.plain()
    }));
    assert_outcome(
        UNSIGNED,
        &check(&office, mail.replace(own, &other).as_bytes(), Naming::Mail),
    );
    // One mark of an archive stands before the content, and the other after it.
    let split = Message {
        more_digests: vec![seq(&[oid("1.2.3"), octets(b"PK\x01\x02")])],
        ..office.plain()
    };
    let split = split
        .unsigned(attribute("1.2.3", octets(b"PK\x05\x06")))
        .der();
    assert_outcome(UNSIGNED, &check(&office, &split, Naming::Document));
}

#[test]
fn no_message_is_valid_under_the_name_of_a_page() {
    let office = Office::new();
    for file in [mail(&office).into_bytes(), office.plain().der()] {
        assert_outcome(VALID, &check(&office, &file, Naming::Document));
        assert_outcome(UNSIGNED, &check(&office, &file, Naming::Markup));
    }
}
