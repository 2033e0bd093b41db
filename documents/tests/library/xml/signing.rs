//! Signing XML. That other programs accept the signatures is tested in `peers`.

use super::support::*;
use gostrs_documents::XmlProfile;

fn encoded(text: &str, encoding: &str) -> Vec<u8> {
    let declared = |label: &str| edit(text, "UTF-8", label);
    let wide = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{}", declared("UTF-16"))
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    match encoding {
        "mark" => format!("\u{feff}{text}").into(),
        "crlf" => text.replace('\n', "\r\n").into(),
        "le" => wide(u16::to_le_bytes),
        "be" => wide(u16::to_be_bytes),
        "1251" => encoding_rs::WINDOWS_1251
            .encode(&declared("Windows-1251"))
            .0
            .into(),
        _ => text.into(),
    }
}

pub const ENCODINGS: [&str; 6] = ["plain", "mark", "crlf", "le", "be", "1251"];

pub fn encoded_message(kind: &str, encoding: &str) -> Vec<u8> {
    encoded(message(kind), encoding)
}

#[test]
fn every_encoding_gives_the_same_content_and_keeps_the_user_s_bytes() {
    for kind in KINDS {
        let (_, expected) = open(signed(kind));
        assert!(expected.contains("ООО «Ёлка» &amp; партнёры"));
        for encoding in ENCODINGS {
            let original = encoded_message(kind, encoding);
            let signed = try_sign(&SIGNER, &original, &profile(kind)).unwrap();
            assert_valid(&signed);
            assert_eq!(open(&signed).1, expected, "{kind}, {encoding}");
            let mut rest = signed.iter();
            assert!(
                original.iter().all(|byte| rest.any(|other| other == byte)),
                "{kind}, {encoding}"
            );
        }
    }
}

#[test]
fn each_kind_adds_only_its_signature_in_its_place() {
    let adds = |kind: &str, name: &str, expected: &dyn Fn(&str) -> String| {
        let xml = signed(kind);
        assert_eq!(xml, expected(element(&xml, name)));
    };
    let before = |text: &str, tag: &str, added: &str| edit(text, tag, &format!("{added}{tag}"));
    adds("enveloped", "ds:Signature", &|added| {
        before(HOUSING, "</soap:Envelope>", added)
    });
    adds("xades", "ds:Signature", &|added| {
        edit(HOUSING, "'10.0.1.1'>", &format!("'10.0.1.1'>{added}"))
    });
    adds("smev3", "t:CallerInformationSystemSignature", &|added| {
        let with_id = edit(
            SMEV3,
            "RequestData>",
            "RequestData Id=\"SIGNED_BY_CONSUMER\">",
        );
        before(&with_id, "</t:SendRequestRequest>", added)
    });
    adds("wss", "wsse:Security", &|added| {
        assert!(added.contains(" soap:actor=\"http://smev.gosuslugi.ru/actors/smev\">"));
        let wsu = WSSE.replace("secext", "utility");
        let with_id = edit(
            HOUSING,
            "<soap:Body",
            &format!("<soap:Body xmlns:wsu=\"{wsu}\" wsu:Id=\"body\""),
        );
        before(&with_id, "</soap:Header>", added)
    });
}

#[test]
fn a_soap_envelope_of_any_shape_is_signed() {
    let actor = "urn:a\"<&>\n中";
    for xml in [
        format!("<Envelope xmlns='{SOAP}'><Body/></Envelope>"),
        format!(
            "<wsse:Envelope xmlns:wsse='{SOAP}' xmlns:wsu='urn:other'><wsse:Header/><wsse:Body><wsu:a/></wsse:Body></wsse:Envelope>"
        ),
        format!(
            "<s:Envelope xmlns:s='{SOAP}'><s:Header Id='body' ></s:Header ><s:Body a='/>'/></s:Envelope>"
        ),
        "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope'><s:Body/></s:Envelope>"
            .into(),
    ] {
        let once = sign(&xml, &wss(None, Some(actor)));
        assert_eq!(once.contains(":role="), xml.contains("2003"));
        let thrice = sign(&sign(&once, &wss(None, Some(actor))), &wss(None, None));
        assert_eq!(assert_valid(&thrice).signers.len(), 3);
        assert_eq!(thrice.matches("<wsse:Security ").count(), 2);
    }
}

#[test]
fn smev_data_keeps_its_id_and_an_empty_wrapper_is_used() {
    let xml = edit(SMEV3, "RequestData>", "RequestData Id='данные'>");
    let xml = edit(
        &xml,
        "</t:SendRequestRequest>",
        "<t:CallerInformationSystemSignature/></t:SendRequestRequest>",
    );
    for id in [None, Some("данные".into())] {
        let report = assert_valid(sign(&xml, &XmlProfile::Smev3 { id }));
        assert_eq!(report.signers[0].covers[0].id.as_deref(), Some("данные"));
    }
    let types = "urn://x-artefacts-smev-gov-ru/services/message-exchange/types";
    let ack = format!(
        "<AckRequest xmlns='{types}/1.1'><AckTargetMessage xmlns='{types}/basic/1.1'>1</AckTargetMessage></AckRequest>"
    );
    assert_valid(sign(&ack, &profile("smev3")));
}

#[test]
fn what_cannot_be_signed_is_refused_with_its_cause() {
    let twice = edit(
        HOUSING,
        "<soap:Header",
        "<soap:Header id='signed-data-container'",
    );
    #[rustfmt::skip]
    let cases = [
        ("plain text".into(), profile("enveloped"), "not XML"),
        ("<a/>".into(), profile("wss"), "not a SOAP envelope"),
        (HOUSING.into(), profile("smev3"), "not a SMEV 3 request"),
        (SMEV3.into(), profile("xades"), "no element has the Id \"signed-data-container\""),
        (HOUSING.into(), wss(Some("absent"), None), "no element has the Id \"absent\""),
        (HOUSING.into(), wss(None, Some("\u{1}")), "actor"),
        (edit(HOUSING, "<soap:Header", "<soap:Header Id='h'"), wss(Some("h"), None), "holds the place"),
        (twice, profile("xades"), "more than once"),
        (edit(SMEV3, "<п:Сумма>", "<x xmlns=''/><п:Сумма>"), profile("smev3"), "cannot take x"),
        (signed("smev3"), profile("smev3"), "not empty"),
        (signed("enveloped"), profile("enveloped"), "would break"),
        (signed("wss"), profile("xades"), "would break"),
        (edit(&signed("wss"), ">1000<", ">9000<"), wss(None, None), "an earlier signer"),
    ];
    for (xml, profile, words) in cases {
        let error = try_sign(&SIGNER, xml, &profile)
            .expect_err(words)
            .to_string();
        assert!(error.contains(words), "{words}: {error}");
    }
}
