//! Where each kind of message may have its signed elements, and what it may leave unsigned.

use super::forge::*;
use super::support::*;
use gostrs_documents::Verdict::{Invalid, Untrusted};
use gostrs_documents::{Finding, XmlProfile};

const TYPES: &str = "urn://x-artefacts-smev-gov-ru/services/message-exchange/types/1.3";

fn envelope(header: &str, body: &str) -> String {
    format!("<s:Envelope xmlns:s=\"{SOAP}\"><s:Header>{header}</s:Header>{body}</s:Envelope>")
}

fn body(content: &str) -> String {
    format!("<s:Body xmlns:s=\"{SOAP}\" Id=\"b\">{content}</s:Body>")
}

fn security(content: &str) -> String {
    format!("<w:Security xmlns:w=\"{WSSE}\">{content}</w:Security>")
}

#[test]
fn a_forwarded_smev_request_has_three_signers_and_its_content_is_the_outermost() {
    let payload = "<Request xmlns=\"urn:payload\" Id=\"p\">1000</Request>";
    let data = format!(
        "<SenderProvidedRequestData xmlns=\"{TYPES}\" Id=\"d\"><MessageID>1</MessageID>\
         <MessagePrimaryContent>{payload}</MessagePrimaryContent>\
         <PersonalSignature>{}</PersonalSignature></SenderProvidedRequestData>",
        signature_by_id("p", payload)
    );
    let canonical = |text: &str| text.replace(&format!("Info xmlns:ds=\"{DS}\""), "Info");
    let request = format!(
        "<Request xmlns=\"{TYPES}\" Id=\"r\">{}<ReplyTo>x</ReplyTo>\
         <SenderInformationSystemSignature>{}</SenderInformationSystemSignature></Request>",
        edit(&data, &format!(" xmlns=\"{TYPES}\""), ""),
        signature_by_id("d", &canonical(&data)),
    );
    let message = format!(
        "<GetRequestResponse xmlns=\"{TYPES}\"><RequestMessage>{request}<AttachmentContentList/>\
         <SMEVSignature>{}</SMEVSignature></RequestMessage></GetRequestResponse>",
        signature_by_id("r", &canonical(&request)),
    );
    let xml = envelope("", &body(&message));
    let report = assert_valid(&xml);
    let ids = report
        .signers
        .iter()
        .map(|one| one.covers[0].id.clone().unwrap());
    assert_eq!(Vec::from_iter(ids), ["p", "d", "r"]);
    assert!(
        matches!(&report.findings[..], [Finding::UnsignedElements(paths)]
        if paths == &["/Envelope/Body/GetRequestResponse/RequestMessage/AttachmentContentList"])
    );
    assert_eq!(open(&xml).1, canonical(&request));
    assert_found(
        Untrusted,
        "not where",
        xml.replace("SMEVSignature", "CallerInformationSystemSignature"),
    );
    assert_found(
        Untrusted,
        "not where",
        xml.replace("RequestMessage", "ResponseMessage"),
    );
    assert_found(
        Untrusted,
        "nobody signed",
        edit(&xml, "<AttachmentContentList/>", "<Other/>"),
    );
    let twin = "<AttachmentContentList><MessageID>2</MessageID></AttachmentContentList>";
    assert_found(
        Untrusted,
        "has the name of",
        edit(&xml, "<AttachmentContentList/>", twin),
    );
}

#[test]
fn a_signature_must_cover_some_of_the_payload() {
    let stamp = "<Stamp Id=\"t\">now</Stamp>";
    let of_header = security(&signature_by_id("t", stamp));
    assert_found(
        Untrusted,
        "covers nothing",
        envelope(&(of_header + stamp), &body("<pay/>")),
    );
    let object = format!("<ds:Object xmlns:ds=\"{DS}\" Id=\"o\">x</ds:Object>");
    let with_object = |signature: String| format!("<a>{}</a>", last_in_root(&signature, &object));
    assert_found(
        Untrusted,
        "covers nothing",
        with_object(signature_by_id("o", &object)),
    );
    // The enveloped transform leaves nothing of an element that is inside the signature.
    assert_found(
        Untrusted,
        "covers nothing",
        with_object(signature(&reference("#o", &[ENVELOPED], ""))),
    );
}

#[test]
fn an_element_in_no_known_place_is_signed_with_a_warning_and_not_trusted() {
    let xml = envelope("", &body("<op><part Id='x'/><rest/></op>"));
    let xades = XmlProfile::Xades {
        id: Some("x".into()),
    };
    for profile in [xades, wss(Some("x"), None)] {
        let mut signed = Vec::new();
        let warnings = SIGNER.sign_xml(
            gostrs_documents::Input::bytes(xml.as_bytes()),
            &profile,
            &mut signed,
        );
        assert_eq!(warnings.unwrap().len(), 1);
        assert_found(
            Untrusted,
            "/Envelope/Body/op/part and its signature are not where",
            &signed,
        );
        assert_eq!(open(&signed).1, "<part Id=\"x\"></part>");
    }
}

#[test]
fn an_operation_or_a_lone_row_may_be_signed_in_place_of_the_body() {
    let by_id = |content: &str| sign(&envelope("", &body(content)), &wss(Some("x"), None));
    assert_valid(by_id("<op Id='x'/>"));
    let rows = by_id(
        "<op><request><ogrn>1</ogrn><pXmlFile><ROWSET><ROW Id='x'/></ROWSET></pXmlFile></request></op>",
    );
    assert_valid(&rows);
    assert_found(
        Untrusted,
        "not the only",
        edit(&rows, "</ROWSET>", "<ROW/></ROWSET>"),
    );
    assert_found(Untrusted, "not where", by_id("<op Id='x'/><other/>"));
}

#[test]
fn nothing_unsigned_may_hide_in_a_signature() {
    for kind in KINDS {
        for hidden in [
            "<ds:Object><x/></ds:Object>",
            "<ds:Object>9000</ds:Object>",
            "<ds:Итог/>",
            "9000",
        ] {
            let xml = edit(
                &signed(kind),
                "</ds:Signature>",
                &format!("{hidden}</ds:Signature>"),
            );
            assert_found(Untrusted, "nobody signed", xml);
        }
    }
}

#[test]
fn an_enveloped_signature_may_not_stand_inside_a_value() {
    let xml = sign("<a><sum>1000</sum></a>", &profile("enveloped"));
    let signature = element(&xml, "ds:Signature");
    assert_found(
        Untrusted,
        "inside the text",
        format!("<a><sum>1{signature}000</sum></a>"),
    );
    let xml = sign("<sum>1000</sum>", &profile("enveloped"));
    assert_valid(&xml);
    let signature = element(&xml, "ds:Signature");
    assert_found(
        Untrusted,
        "inside the text",
        format!("<sum>1<!---->{signature}000</sum>"),
    );
}

#[test]
fn a_second_signer_cannot_hide_a_twin_by_signing_it() {
    let xml = edit(
        &signed("wss"),
        "<soap:Header>",
        "<soap:Header><x><п:Сумма>9000</п:Сумма></x>",
    );
    assert_found(
        Untrusted,
        "has the name of",
        sign(&xml, &profile("enveloped")),
    );
    assert_valid(sign(&signed("wss"), &profile("enveloped")));
}

#[test]
fn the_xpath_filter_leaves_out_every_signature_and_each_is_checked() {
    let filter = "<ds:Transform Algorithm=\"http://www.w3.org/TR/1999/REC-xpath-19991116\">\
        <ds:XPath> not( ancestor-or-self::ds:Signature )</ds:XPath></ds:Transform></ds:Transforms>";
    let one = signature(&edit(
        &reference("", &[], "<a></a>"),
        "</ds:Transforms>",
        filter,
    ));
    assert_eq!(assert_valid(format!("<a>{one}{one}</a>")).signers.len(), 2);
    assert_valid(sign(&format!("<a>{one}</a>"), &profile("enveloped")));
    assert_found(
        Invalid,
        "malformed",
        format!("<a>{one}<Signature xmlns='{DS}'><b/></Signature></a>"),
    );
}

#[test]
fn a_prefix_may_not_be_given_another_meaning() {
    for kind in KINDS {
        assert_eq!(
            verify(edit(&signed(kind), "http://пример.рф", "http://другой.рф")).verdict(),
            Invalid
        );
    }
    let xml = signed("smev3");
    assert_found(Untrusted, "not where", edit(&xml, SOAP, "urn:not-soap"));
    assert_found(
        Untrusted,
        "not where",
        xml.replace("t:SendRequestRequest", "SendRequestRequest"),
    );
}

#[test]
fn a_signed_header_cannot_change_places_with_the_payload() {
    let signed = |parts: [(&str, &str); 2]| {
        let to = |(id, text)| reference(&format!("#{id}"), &[EXCLUSIVE], text);
        signature(&parts.map(to).concat())
    };
    let unsigned_body = |content: &str| format!("<s:Body>{content}</s:Body>");
    let (route, pay) = ("<Route Id=\"h\">1</Route>", body("<pay>1000</pay>"));
    let both = signed([("h", route), ("b", &pay)]);
    assert_valid(envelope(&(security(&both) + route), &pay));
    let operation = "<pay Id=\"p\">1000</pay>";
    let with_operation = security(&signed([("h", route), ("p", operation)]));
    let rows = ["<row Id=\"x\">1</row>", "<row Id=\"y\">2</row>"];
    let of_rows = security(&signed([("x", rows[0]), ("y", rows[1])]));
    let one_row = format!("<op><rowset>{}</rowset></op>", rows[1]);
    for moved in [
        envelope(&(security(&both) + &pay), &unsigned_body(route)),
        envelope(&security(&(both + route)), &pay),
        envelope(&(with_operation + operation), &unsigned_body(route)),
        envelope(&(of_rows + rows[0]), &unsigned_body(&one_row)),
    ] {
        assert_found(Untrusted, "not where", moved);
    }
}

#[test]
fn an_enveloped_signature_may_not_fill_an_empty_field() {
    let xml = sign("<a><note></note></a>", &profile("enveloped"));
    let signature = element(&xml, "ds:Signature");
    assert_found(
        Untrusted,
        "not where",
        format!("<a><note>{signature}</note></a>"),
    );
}

#[test]
fn a_twin_is_found_in_any_namespace_and_any_unsigned_place() {
    let content = "<op xmlns:p='urn:p'><p:Date/><p:PublicKey/><p:KeyName/><p:Sum/><p:Header/></op>";
    let xml = sign(&envelope("", &body(content)), &wss(None, None));
    assert_valid(&xml);
    let housing = "xmlns='http://dom.gosuslugi.ru/schema/integration/base/'";
    for (place, twin) in [
        (
            "<s:Header>",
            "<RequestHeader><Date xmlns='urn:p'>1</Date></RequestHeader>",
        ),
        (
            "<s:Header>",
            &format!("<x {housing}><RequestHeader><Date/></RequestHeader></x>"),
        ),
        (
            "<s:Header>",
            &format!("<RequestHeader {housing}><Date>1</Date></RequestHeader>"),
        ),
        (
            "<ds:KeyInfo>",
            "<ds:KeyValue><ds:PublicKey><ds:X509SKI>1</ds:X509SKI></ds:PublicKey></ds:KeyValue>",
        ),
        ("<s:Header>", "<Sum>1</Sum>"),
        ("<s:Header>", &format!("<Sum xmlns='{DS}'>1</Sum>")),
        (
            "<ds:KeyInfo>",
            "<ds:KeyValue><PublicKey xmlns='urn:p'>1</PublicKey></ds:KeyValue>",
        ),
        ("<ds:KeyInfo>", "<ds:KeyName>1</ds:KeyName>"),
    ] {
        assert_found(
            Untrusted,
            "has the name of",
            edit(&xml, place, &format!("{place}{twin}")),
        );
    }
    let data = "<t:SenderProvidedRequestData";
    let list = "<t:AttachmentContentList><t:MessagePrimaryContent/></t:AttachmentContentList>";
    assert_found(
        Untrusted,
        "has the name of",
        edit(&signed("smev3"), data, &format!("{list}{data}")),
    );
}

#[test]
fn a_signed_property_may_have_no_twin_in_a_header() {
    let xml = sign(
        &envelope("", &body("<op Id='signed-data-container'/>")),
        &profile("xades"),
    );
    assert_valid(&xml);
    let twin = "<s:Header><SigningTime xmlns='http://uri.etsi.org/01903/v1.3.2#'>1</SigningTime>";
    assert_found(Untrusted, "has the name of", edit(&xml, "<s:Header>", twin));
}
