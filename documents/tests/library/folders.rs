//! Folders and zips: pairing, what is left unsigned, and archives that programs unpack differently.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::Verdict::{self, Invalid, Unreadable, Untrusted, Valid};
use gostrs_documents::error::FolderError;
use gostrs_documents::report::{FolderReport, Recast};
use gostrs_documents::{Error, Finding, Folder, Input, Naming, SignatureNames};
use openssl::base64::encode_block;
use std::cell::Cell;

fn signature(office: &Office, content: &[u8]) -> Der {
    Message {
        content: content.into(),
        attached: false,
        ..office.plain()
    }
    .der()
}

fn check(office: &Office, files: &[(&str, &[u8])]) -> Result<FolderReport, Error> {
    let mut folder = Folder::new();
    for (name, bytes) in files {
        folder
            .add(name.as_bytes(), || Ok(Input::bytes(bytes)))
            .unwrap();
    }
    office.verifier([]).build().verify_folder(folder)
}

#[track_caller]
fn expect_items(office: &Office, files: &[(&str, &[u8])], expected: &[(&str, Verdict)]) {
    let report = check(office, files).unwrap();
    let found: Vec<_> = report
        .items
        .iter()
        .map(|item| (item.file(), item.report.verdict()))
        .collect();
    assert_eq!(found, expected, "{report:?}");
}

/// A zip of stored entries, as APPNOTE lays it out.
fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    zip_with(files, &[])
}

/// The same, with these extra fields in every header.
fn zip_with(files: &[(&str, &[u8])], extra: &[u8]) -> Vec<u8> {
    let mut body = Vec::new();
    let mut directory = Vec::new();
    for (name, bytes) in files {
        let mut crc = flate2::Crc::new();
        crc.update(bytes);
        let size = (bytes.len() as u32).to_le_bytes();
        let name_len = (name.len() as u16).to_le_bytes();
        let shared = [
            &[20, 0, 0, 8, 0, 0, 0, 0, 0, 0][..],
            &crc.sum().to_le_bytes(),
            &size,
            &size,
            &name_len,
            &(extra.len() as u16).to_le_bytes(),
        ]
        .concat();
        let offset = (body.len() as u32).to_le_bytes();
        directory.extend(
            [
                &b"PK\x01\x02\x14\x03"[..],
                &shared,
                &[0; 10],
                &offset,
                name.as_bytes(),
                extra,
            ]
            .concat(),
        );
        body.extend([&b"PK\x03\x04"[..], &shared, name.as_bytes(), extra, bytes].concat());
    }
    let count = (files.len() as u16).to_le_bytes();
    let place = [directory.len(), body.len()]
        .map(|number| (number as u32).to_le_bytes())
        .concat();
    [
        &body[..],
        &directory,
        b"PK\x05\x06\0\0\0\0",
        &count,
        &count,
        &place,
        &[0, 0],
    ]
    .concat()
}

fn refusal(zip: &[u8]) -> FolderError {
    match Folder::from_zip(Input::bytes(zip))
        .err()
        .as_ref()
        .map(Error::innermost)
    {
        Some(Error::Folder(error)) => error.clone(),
        other => panic!("{other:?}"),
    }
}

fn position(bytes: &[u8], part: &[u8]) -> usize {
    bytes
        .windows(part.len())
        .position(|window| window == part)
        .unwrap()
}

#[test]
fn signatures_find_their_documents_by_digest_and_names_are_a_hint() {
    let office = Office::new();
    let one = signature(&office, b"one");
    let two = signature(&office, b"two");
    expect_items(
        &office,
        &[
            ("a.bin", b"one"),
            ("b.bin", b"two"),
            ("x/1.p7s", &two),
            ("2.bin", &one),
        ],
        &[("a.bin", Valid), ("b.bin", Valid)],
    );
    expect_items(
        &office,
        &[("a", b"one"), ("copy", b"one"), ("copy.sig", &one)],
        &[("a", Valid), ("copy", Valid)],
    );
    // The file that a signature is named after must match, even if the signed one lies elsewhere.
    expect_items(
        &office,
        &[
            ("a.txt", b"forged"),
            ("A.TXT.sig", &one),
            ("old/a.txt", b"one"),
        ],
        &[("a.txt", Invalid), ("old/a.txt", Untrusted)],
    );
    expect_items(
        &office,
        &[("a.xml", b"forged"), ("a_SGN_1.sgn", &one)],
        &[("a.xml", Invalid)],
    );
    expect_items(
        &office,
        &[("a.sig", &one), ("b", b"two")],
        &[("a.sig", Unreadable), ("b", Untrusted)],
    );
    expect_items(
        &office,
        &[("a", b"one"), ("a.sig", &one[..100])],
        &[("a", Untrusted), ("a.sig", Unreadable)],
    );
    let attached = office.plain().der();
    expect_items(&office, &[("a.sig", &attached)], &[("a.sig", Valid)]);
    expect_items(
        &office,
        &[("a.sig", &attached), ("b", TEXT)],
        &[("b", Valid)],
    );
    expect_items(
        &office,
        &[("a.sig", &attached), ("a", b"forged")],
        &[("a", Invalid)],
    );
}

#[test]
fn each_document_is_read_as_often_however_many_signatures_there_are() {
    let office = Office::new();
    let texts: Vec<_> = (0..20).map(|number| format!("text {number}")).collect();
    let signatures: Vec<_> = texts
        .iter()
        .map(|text| signature(&office, text.as_bytes()))
        .collect();
    let opened = Cell::new(0);
    let mut folder = Folder::new();
    for (text, signature) in texts.iter().zip(&signatures) {
        let open = || {
            opened.set(opened.get() + 1);
            Ok(Input::bytes(text.as_bytes()))
        };
        folder.add(text.as_bytes(), open).unwrap();
        folder
            .add(format!("of {text}.p7s").as_bytes(), || {
                Ok(Input::bytes(signature))
            })
            .unwrap();
    }
    let report = office.verifier([]).build().verify_folder(folder).unwrap();
    assert_eq!(
        (report.verdict(), report.items.len(), opened.get()),
        (Valid, 20, 40)
    );
}

#[test]
fn nothing_hides_as_litter_or_as_a_signature() {
    let office = Office::new();
    let one = signature(&office, b"one");
    let pasted = format!("Pay 900 roubles\n\n{}\n", encode_block(&one));
    let verdict = |name, bytes| {
        check(&office, &[("a", b"one"), ("a.sig", &one), (name, bytes)])
            .unwrap()
            .verdict()
    };
    for name in ["Thumbs.db", "x/.DS_Store", "__MACOSX/x/._a"] {
        assert_eq!(verdict(name, b"\0\x05\x16\x07"), Valid, "{name}");
        assert_eq!(verdict(name, b"PK\x03\x04"), Untrusted, "{name}");
        assert_ne!(verdict(name, b"%PDF-1.7\n"), Valid, "{name}");
    }
    assert_eq!(verdict("__MACOSX/terms.txt", b"Pay"), Untrusted);
    assert_eq!(verdict("__MACOSX/._terms.txt", b"Pay"), Untrusted);
    assert_eq!(verdict("._terms.txt", b"\0\x05\x16\x07Pay"), Untrusted);
    assert_eq!(verdict("terms.txt", pasted.as_bytes()), Untrusted);
    for name in ["terms.html", "terms.html.", "terms.html. "] {
        assert_eq!(verdict(name, &one), Untrusted, "{name}");
        assert_eq!(Naming::of(name), Naming::Markup, "{name}");
    }
    for files in [&[][..], &[("Thumbs.db", &b"x"[..])]] {
        assert!(matches!(
            check(&office, files),
            Err(Error::Folder(FolderError::Empty))
        ));
    }
}

#[test]
fn zips_are_opened_and_a_signed_one_covers_its_files() {
    let office = Office::new();
    let one = signature(&office, b"one");
    let inner = zip(&[("a", b"one"), ("a.sig", &one), ("b", b"two")]);
    let outer = zip(&[("in.zip", &inner)]);
    expect_items(
        &office,
        &[("out.zip", &outer)],
        &[("out.zip/in.zip/a", Valid), ("out.zip/in.zip/b", Untrusted)],
    );
    let whole = signature(&office, &inner);
    expect_items(
        &office,
        &[("in.zip", &inner), ("in.zip.sig", &whole)],
        &[("in.zip", Valid), ("in.zip/a", Valid)],
    );
    expect_items(
        &office,
        &[("in.docx", &inner), ("none.zip", &zip(&[]))],
        &[("in.docx", Untrusted), ("none.zip", Untrusted)],
    );
    let deep = (0..5).fold(inner, |inner, _| zip(&[("z.zip", &inner)]));
    expect_items(
        &office,
        &[("z.zip", &deep)],
        &[(&["z.zip"; 6].join("/"), Unreadable)],
    );
}

#[test]
fn a_zip_that_programs_would_unpack_differently_is_refused() {
    for (one, other) in [
        ("a", "a"),
        ("Акт", "акт"),
        ("й", "и\u{306}"),
        ("x/a", "x\\a"),
        ("a", "./a"),
        ("a", "a. "),
        ("a", "\u{1}a"),
        ("a", "a;1"),
        ("a;1", "a;1."),
    ] {
        assert!(
            matches!(
                refusal(&zip(&[(one, b"1"), (other, b"2")])),
                FolderError::SameName(_)
            ),
            "{other}"
        );
    }
    for name in ["../a", "/a", "x\\..\\..\\a"] {
        assert!(
            matches!(refusal(&zip(&[(name, b"1")])), FolderError::OutsideName(_)),
            "{name}"
        );
    }
    assert!(matches!(
        refusal(&zip(&[("a/", b"1")])),
        FolderError::Inconsistent(_)
    ));
    let sound = zip(&[("a", b"one"), ("b", b"two")]);
    let directory = position(&sound, b"PK\x01\x02");
    let changed = |changes: &[(usize, u8)]| {
        let mut zip = sound.clone();
        changes.iter().for_each(|(at, byte)| zip[*at] = *byte);
        zip
    };
    // The local header's method, CRC, sizes and name.
    for at in [8, 14, 18, 22, 30] {
        assert_eq!(
            refusal(&changed(&[(at, 9)])),
            FolderError::Inconsistent("a".into()),
            "{at}"
        );
    }
    assert_eq!(refusal(&changed(&[(31, b'x')])), FolderError::Damaged);
    // The second entry lies at the first one's offset, or is left out of the count.
    assert_eq!(
        refusal(&changed(&[(directory + 47 + 42, 0)])),
        FolderError::Layout
    );
    assert_eq!(
        refusal(&changed(&[(sound.len() - 14, 1), (sound.len() - 12, 1)])),
        FolderError::Layout
    );
    for padded in [
        [&sound[..], b"more"].concat(),
        [&sound[..], &sound].concat(),
    ] {
        assert_eq!(refusal(&padded), FolderError::Layout);
    }
    assert!(matches!(
        refusal(&changed(&[(25, 0x7f), (directory + 27, 0x7f)])),
        FolderError::TooLarge(_)
    ));
    let office = Office::new();
    let link = changed(&[(directory + 41, 0xa1)]);
    expect_items(
        &office,
        &[("l.zip", &link)],
        &[("l.zip/a", Unreadable), ("l.zip/b", Untrusted)],
    );
}

#[test]
fn an_entrys_two_names_must_be_of_one_kind() {
    let unicode = |version: u8, plain: &str, name: &str| {
        let mut crc = flate2::Crc::new();
        crc.update(plain.as_bytes());
        let head = [0x75, 0x70, name.len() as u8 + 5, 0, version];
        [&head[..], &crc.sum().to_le_bytes(), name.as_bytes()].concat()
    };
    let sound = zip_with(&[("___.txt", b"1")], &unicode(1, "___.txt", "Акт.txt"));
    let office = Office::new();
    expect_items(
        &office,
        &[("z.zip", &sound)],
        &[("z.zip/Акт.txt", Untrusted)],
    );
    for (plain, extra) in [
        ("terms.txt", unicode(1, "terms.txt", "Thumbs.db")),
        ("terms.db", unicode(1, "terms.db", "Thumbs.db")),
        ("terms.html", unicode(1, "terms.html", "terms.sig")),
        ("terms.html;1", unicode(1, "terms.html;1", "terms")),
        ("a.txt", unicode(2, "a.txt", "b.txt")),
        ("a.txt", unicode(1, "a.txt", "a.txt").repeat(2)),
        ("a.txt", [1, 0, 0, 0].repeat(2)),
    ] {
        let refusal = refusal(&zip_with(&[(plain, b"1")], &extra));
        assert!(matches!(refusal, FolderError::Inconsistent(_)), "{extra:?}");
    }
}

#[test]
fn a_path_is_limited_with_those_of_the_zips_around_it() {
    let name = "n".repeat(1025);
    assert_eq!(refusal(&zip(&[(&name, b"1")])), FolderError::LongName(1024));
    let inner = zip(&[(&name[1..], b"1")]);
    assert!(Folder::from_zip(Input::bytes(&inner)).is_ok());
    expect_items(
        &Office::new(),
        &[("z.zip", &inner)],
        &[("z.zip", Unreadable)],
    );
}

#[test]
fn a_stored_zip_is_not_taken_for_its_first_entry() {
    let office = Office::new();
    let base64 = encode_block(&signature(&office, b"one"));
    let pem = format!("-----BEGIN CMS-----\n{base64}\n-----END CMS-----\n");
    let inner = zip(&[("s.sig", format!("\n{pem}").as_bytes()), ("a", b"one")]);
    expect_items(&office, &[("in.zip", &inner)], &[("in.zip/a", Valid)]);
}

#[test]
fn copies_of_a_report_are_limited() {
    let office = Office::new();
    let message = Message {
        attached: false,
        signers: 50,
        ..office.plain()
    }
    .der();
    let names: Vec<_> = (0..3000).map(|number| number.to_string()).collect();
    let mut files: Vec<_> = names.iter().map(|name| (&**name, TEXT)).collect();
    files.push(("0.sig", &message));
    let report = check(&office, &files).unwrap();
    let valid = report.items.iter().filter(|item| item.report.is_valid());
    assert!((1000..2000).contains(&valid.count()));
    assert_eq!((report.verdict(), report.items.len()), (Unreadable, 3000));
}

#[test]
fn no_changed_byte_of_a_zip_brings_a_panic_or_other_content() {
    let sound = zip(&[("a", b"one"), ("b", b"two")]);
    for at in 0..sound.len() {
        assert!(
            Folder::from_zip(Input::bytes(&sound[..at])).is_err(),
            "{at}"
        );
        let mut changed = sound.clone();
        changed[at] ^= 0xff;
        let is_content = [31..34, 65..68].iter().any(|range| range.contains(&at));
        assert!(
            Folder::from_zip(Input::bytes(&changed)).is_err() || !is_content,
            "{at}"
        );
    }
}

#[test]
fn the_usual_names_of_signatures_are_known() {
    let names = [
        "Act.xml.sig",
        "act.P7S",
        "act_xml.sig",
        "act_(1).xml.sig",
        "act.xml (2).sig",
        "act.xml.2.sig",
        "act_SGN_001.sgn",
        "act2.xml.sig",
        "act.pdf.sig",
        "act.txt",
    ];
    assert_eq!(
        SignatureNames::new(names).of("act.xml"),
        [0, 1, 2, 3, 4, 5, 6]
    );
}

#[test]
fn signatures_come_in_rarer_codings() {
    let office = Office::new();
    let verifier = office.verifier([]).build();
    let message = office.plain().der();
    let base64 = encode_block(&message);
    let pem = format!("-----BEGIN CMS-----\n{base64}\n-----END CMS-----\n");
    for text in [
        base64.replace('+', "-").replace('/', "_").replace('=', ""),
        message.iter().map(|byte| format!("{byte:02x}")).collect(),
        message.iter().map(|byte| format!("{byte:02X} ")).collect(),
        encode_block(base64.as_bytes()),
        encode_block(pem.as_bytes()),
    ] {
        assert_outcome(
            VALID,
            &verifier.verify(Input::bytes(format!("{text}\r\n").as_bytes())),
        );
        let with_text = format!("{text}\nЗаплатите 900!");
        assert!(
            !verifier
                .verify(Input::bytes(with_text.as_bytes()))
                .is_valid(),
            "{text}"
        );
    }
}

#[test]
fn a_mismatch_names_the_form_that_was_signed() {
    let office = Office::new();
    let verifier = office.verifier([]).build();
    let cases: [(&[u8], &[u8], _); 9] = [
        (b"a\r\nb\r\n", b"a\nb\n", Some(Recast::CrLf)),
        (b"a\nb\n", b"a\r\nb\r\n", Some(Recast::Lf)),
        (b"ab", b"ab\n", Some(Recast::LastLineEnd)),
        (b"\x4f\x04b\0", "яb".as_bytes(), Some(Recast::Utf16)),
        (b"ab", b"\xff\xfea\0b\0", Some(Recast::Utf8)),
        (b"Zm9v", b"foo", Some(Recast::Base64)),
        (b"Z\0m\x009\0v\0", b"foo", Some(Recast::Base64)),
        (b"foo", b"Zm9v", Some(Recast::Decoded)),
        (b"foo", b"bar", None),
    ];
    for (signed, document, expected) in cases {
        let signature = signature(&office, signed);
        let alone = verifier.verify_detached(Input::bytes(&signature), Input::bytes(document));
        let in_folder = check(&office, &[("a", document), ("a.sig", &signature)]).unwrap();
        for report in [&alone, &in_folder.items[0].report] {
            assert_outcome((Invalid, "HASH_FAILURE"), report);
            let form = report.findings.iter().find_map(|finding| match finding {
                Finding::SignedOtherForm(form) => Some(*form),
                _ => None,
            });
            assert_eq!(form, expected);
        }
    }
}
