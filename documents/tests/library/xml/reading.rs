//! XML that is damaged, ambiguous or past a limit.

use super::forge::*;
use super::support::*;
use gostrs_documents::Verdict::Unreadable;
use gostrs_documents::{Encoding, Finding, Input, Naming, Request, Verifier};
use std::io::{self, Read};

#[test]
fn what_is_not_well_formed_is_refused() {
    #[rustfmt::skip]
    let damaged = [
        "<a>", "<a></b>", "<a/></a>", "<a/><a/>", "<a/>x", "<a/>&#32;", "<a/><![CDATA[]]>", "<!-- -->",
        "<a b='1' b='2'/>", "<a xmlns:p='u' xmlns:q='u' p:b='1' q:b='2'/>", "<a b='1'c='2'/>", "<a b=1/>",
        "<a b/>", "<a b='<'/>", "<a b='&'/>", "<a b='&#0;'/>", "<a b='&#1;'/>", "<a b='&x;'/>", "<a/ >",
        "<a xmlns='u' xmlns='v'/>", "<a xmlns:p=''/>", "<p:a/>", "<a p:b='1'/>", "<a xmlns:xml='u'/>",
        "<a xmlns:xmlns='u'/>", "<a xmlns='http://www.w3.org/XML/1998/namespace'/>", "<xmlns:a/>",
        "<a:b:c xmlns:a='u'/>", "<a xmlns:='u'/>", "<a><1/></a>", "<a>< b/></a>", "<a></ a>", "<a></a b>",
        "<a>&nbsp;</a>", "<a>&</a>", "<a>&#xFFFE;</a>", "<a>&#xD800;</a>", "<a>&#+65;</a>", "<a>&#X41;</a>",
        "<a>\0</a>", "<a>\u{ffff}</a>", "<a>]]></a>", "<a><!-- -- --></a>", "<a><!-- ---></a>", "<a><!--></a>",
        "<a><![cdata[x]]></a>", "<a><?></a>", "<a><??></a>", "<a><?XML x?></a>", "<a><?xml version='1.0'?></a>",
        " <?xml version='1.0'?><a/>", "<?xml?><a/>", "<?xml encoding='UTF-8' version='1.0'?><a/>",
        "<?xml version='1.0' encoding='UTF-8' encoding='windows-1251'?><a/>",
    ];
    for xml in damaged {
        let error = try_sign(&SIGNER, xml, &profile("enveloped")).expect_err(xml);
        assert!(
            error.to_string().contains("not well-formed"),
            "{xml}: {error}"
        );
    }
    assert_found(Unreadable, "line 3: an end tag", "<a>\n<b>\n</a>");
}

#[test]
fn a_dtd_is_refused_by_name_in_any_encoding() {
    let xml = edit(
        &signed("wss"),
        "?>",
        "?><!DOCTYPE a [<!ENTITY b SYSTEM 'absent.txt'>]>",
    );
    assert_found(Unreadable, "DTD", &xml);
    let wide = format!("\u{feff}{}", edit(&xml, "UTF-8", "UTF-16"));
    assert_found(
        Unreadable,
        "DTD",
        Vec::from_iter(wide.encode_utf16().flat_map(u16::to_be_bytes)),
    );
    assert_found(Unreadable, "DTD", "<!doctype a [ never closed");
}

#[test]
fn an_encoding_that_parsers_would_differ_on_is_refused() {
    let xml = signed("wss");
    let declared = |label: &str| edit(&xml, "UTF-8", label);
    assert_found(
        Unreadable,
        "not in windows-1251",
        format!("\u{feff}{}", declared("windows-1251")),
    );
    assert_found(Unreadable, "not in UTF-16", declared("UTF-16"));
    assert_found(Unreadable, "not in US-ASCII", declared("US-ASCII"));
    assert_found(
        Unreadable,
        "not in UTF-8",
        Vec::from_iter(xml.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_found(Unreadable, "not in UTF-8", b"<a>\xff</a>");
    assert_found(Unreadable, "UTF-7 is not supported", declared("UTF-7"));
    assert_found(Unreadable, "version 1.1", edit(&xml, "\"1.0\"", "\"1.1\""));
}

#[test]
fn each_limit_is_allowed_and_no_more() {
    let check = |limit: usize, words: &str, make: &dyn Fn(usize) -> String| {
        let at_limit = format!("{:?}", verify(make(limit)));
        assert!(!at_limit.contains("Limit"), "{words}: {at_limit}");
        assert_found(Unreadable, words, make(limit + 1));
    };
    let numbered =
        |count: usize, item: &dyn Fn(usize) -> String| String::from_iter((0..count).map(item));
    check(256, "256 deep", &|n| "<a>".repeat(n) + &"</a>".repeat(n));
    check(1024, "1024 attributes", &|n| {
        format!("<a{}/>", numbered(n, &|i| format!(" b{i}=''")))
    });
    check(1024, "1024 bytes", &|n| format!("<{}/>", "a".repeat(n)));
    check(1024, "1024 bytes", &|n| {
        format!("<a xmlns='{}'/>", "u".repeat(n))
    });
    check(16384, "16384 namespaces", &|n| {
        format!("<a>{}</a>", numbered(n, &|i| format!("<b xmlns='{i}'/>")))
    });
    let whole = reference("", &[ENVELOPED], "<a></a>");
    let part = reference("#b", &[EXCLUSIVE], "<b Id=\"b\"></b>");
    check(512, "512 references", &|n| {
        format!("<a><b Id='b'/>{}</a>", signature(&part.repeat(n)))
    });
    let one = format!("<a>{}</a>", signature(&whole));
    let certificate = element(&one, "ds:X509Certificate");
    check(16, "16 certificates", &|n| {
        edit(&one, certificate, &certificate.repeat(n))
    });
    let spaced = |n: usize| {
        edit(
            certificate,
            "</",
            &(" ".repeat(n - certificate.len()) + "</"),
        )
    };
    check(65536, "64 KiB", &|n| edit(&one, certificate, &spaced(n)));
    let in_header = |text: String| {
        edit(
            &signed("wss"),
            "<soap:Header>",
            &format!("<soap:Header>{text}"),
        )
    };
    assert_found(
        Unreadable,
        "4096 names",
        in_header(numbered(4097, &|i| format!("<h{i}/>"))),
    );
    let many = |n: usize| format!("<a xmlns:ds='{DS}'>{}</a>", "<ds:Signature/>".repeat(n));
    assert_eq!(verify(many(128)).signers.len(), 128);
    assert_found(Unreadable, "128 signatures", many(129));
}

#[test]
fn references_cannot_make_a_small_file_take_long() {
    let comment = format!("<!--{}-->", "x".repeat(1 << 20));
    let references = reference("", &[ENVELOPED], "<a></a>").repeat(500);
    assert_found(
        Unreadable,
        "more work",
        format!("<a>{comment}{}</a>", signature(&references)),
    );
}

#[test]
fn an_endless_stream_is_refused() {
    let stream = b"<a>".chain(io::repeat(b' '));
    let report = Verifier::builder().build().verify(Input::stream(stream));
    assert!(
        matches!(&report.findings[..], [Finding::Error(error)] if error.to_string().contains("128 MiB"))
    );
}

#[test]
fn cms_inside_xml_is_the_signature_only_if_the_xml_has_none() {
    let mut pem = Vec::new();
    SIGNER
        .sign_attached(Input::bytes(b"text"), Encoding::Pem, &mut pem)
        .unwrap();
    let xml = format!("<a>\n{}</a>", String::from_utf8(pem).unwrap());
    assert!(matches!(
        verify(sign(&xml, &profile("enveloped"))).signers[0].covers[..],
        [_]
    ));
    let verifier = Verifier::builder()
        .trust([SIGNER.certificate().clone()])
        .build();
    let check = |naming| {
        verifier.check(
            &mut Input::bytes(xml.as_bytes()),
            Request::new().naming(naming),
        )
    };
    assert!(check(Naming::Message).is_valid());
    assert!(!check(Naming::Document).is_valid());
    assert!(matches!(
        verify(HOUSING).findings[..],
        [Finding::NotASignature]
    ));
}
