//! What a signature may contain, and how its signer is found and judged.

use super::forge::*;
use super::support::*;
use crate::pki::{Office, REVOKED, VALID, assert_outcome, person};
use gostrs_documents::Verdict::{Invalid, Unreadable, Untrusted};
use gostrs_documents::report::Level;
use gostrs_documents::{Identity, Input, Signer, Verifier};
use openssl::base64::encode_block;
use openssl::pkey::PKey;

fn simple() -> String {
    format!(
        "<a>{}</a>",
        signature(&reference("", &[ENVELOPED], "<a></a>"))
    )
}

#[test]
fn both_families_of_uri_are_read() {
    let info = signed_info(&reference("", &[ENVELOPED], "<a></a>"));
    let info = info.replace(CRYPTOPRO, "http://www.w3.org/2001/04/xmldsig-more#");
    assert_valid(format!("<a>{}</a>", signature_of(&info)));
}

#[test]
fn the_method_must_be_that_of_the_key() {
    let info = signed_info(&reference("", &[ENVELOPED], "<a></a>"));
    let info = edit(
        &info,
        "gostr34102012-gostr34112012-256",
        "gostr34102001-gostr3411",
    );
    assert_found(
        Invalid,
        "does not match",
        format!("<a>{}</a>", signature_of(&info)),
    );
}

#[test]
fn whatever_is_not_supported_is_named() {
    let xpath = |namespace: &str, expression: &str| {
        format!(
            "http://www.w3.org/TR/1999/REC-xpath-19991116\"><ds:XPath xmlns:d=\"{namespace}\">{expression}</ds:XPath>"
        )
    };
    let enveloped = format!("{ENVELOPED}\">");
    let then_enveloped = format!("{EXCLUSIVE}\"/><ds:Transform Algorithm=\"{ENVELOPED}");
    #[rustfmt::skip]
    let cases = [
        ("gostr34102012-gostr34112012-256", "hmac-gostr3411", "hmac-gostr3411"),
        ("algorithms:gostr34112012-256", "algorithms:sha256", "sha256"),
        (EXCLUSIVE, "http://www.w3.org/2006/12/xml-c14n11", "xml-c14n11"),
        (ENVELOPED, "http://www.w3.org/TR/1999/REC-xslt-19991116", "xslt"),
        (ENVELOPED, "http://www.w3.org/2000/09/xmldsig#base64", "base64"),
        (ENVELOPED, &then_enveloped, "enveloped-signature"),
        (&enveloped, &xpath(DS, "false()"), "false()"),
        (&enveloped, &xpath("urn:other", "not(ancestor-or-self::d:Signature)"), "ancestor-or-self"),
        ("URI=\"\"", "URI=\"absent.xml\"", "absent.xml"),
        ("URI=\"\"", "URI=\"#xpointer(/)\"", "xpointer"),
        ("URI=\"\"", "URI=\"#%61\"", "%61"),
        (" URI=\"\"", "", "without a URI"),
        ("</ds:SignatureMethod>", "<ds:HMACOutputLength/></ds:SignatureMethod>", "HMACOutputLength"),
        ("<ds:X509Data>", "<ds:RetrievalMethod URI='absent.cer'/><ds:X509Data>", "RetrievalMethod"),
        ("</ds:KeyInfo>", "</ds:KeyInfo><ds:Object><ds:Manifest/></ds:Object>", "Manifest"),
    ];
    for (from, to, words) in cases {
        assert_found(Unreadable, words, edit(&simple(), from, to));
    }
    assert_found(
        Unreadable,
        "PKIPath",
        signed("wss").replace("#X509v3", "#X509PKIPathv1"),
    );
    let stamp = "</xades:SignedProperties><xades:UnsignedProperties><xades:UnsignedSignatureProperties>\
        <xades:SignatureTimeStamp/></xades:UnsignedSignatureProperties></xades:UnsignedProperties>";
    assert_found(
        Unreadable,
        "SignatureTimeStamp",
        edit(&signed("xades"), "</xades:SignedProperties>", stamp),
    );
}

#[test]
fn no_part_of_a_signature_may_be_repeated_or_missing() {
    let xml = signed("xades");
    let parts = [
        "ds:SignedInfo",
        "ds:SignatureValue",
        "ds:Transforms",
        "ds:DigestValue",
    ];
    for name in parts {
        let part = element(&xml, name);
        assert_found(Invalid, "malformed", edit(&xml, part, &part.repeat(2)));
        assert_eq!(verify(edit(&xml, part, "")).verdict(), Invalid, "{name}");
    }
    let info = element(&xml, "ds:SignedInfo");
    assert_found(
        Invalid,
        "SignedInfo",
        edit(&xml, "</ds:Object>", &format!("</ds:Object>{info}")),
    );
    assert_found(
        Invalid,
        "KeyInfo",
        edit(&xml, "</ds:KeyInfo>", "</ds:KeyInfo><ds:KeyInfo/>"),
    );
    assert_found(Invalid, "Reference", format!("<a>{}</a>", signature("")));
}

#[test]
fn every_reference_and_every_signature_counts() {
    let references =
        reference("", &[ENVELOPED], "<a></a>") + &reference("", &[ENVELOPED], "<b></b>");
    assert_found(
        Invalid,
        "does not match",
        format!("<a>{}</a>", signature(&references)),
    );
    let xml = sign(&signed("wss"), &wss(None, Some("urn:second")));
    assert_eq!(assert_valid(&xml).signers.len(), 2);
    let report = verify(edit(&xml, "<ds:SignedInfo>", "<ds:SignedInfo> "));
    assert_eq!(
        Vec::from_iter(report.signers.iter().map(|one| one.intact)),
        [Some(false), Some(true)]
    );
}

#[test]
fn a_comment_hides_nothing_in_a_digest() {
    let other = format!("<ds:DigestValue><!--{0}-->", digest("<a>x</a>"));
    let xml = edit(&simple(), "<ds:DigestValue>", &other);
    assert_valid(&xml);
    assert_found(Invalid, "does not match", edit(&xml, "<a>", "<a>x"));
}

#[test]
fn an_id_that_occurs_twice_under_any_name_is_invalid() {
    for (kind, id) in [
        ("smev3", "SIGNED_BY_CONSUMER"),
        ("wss", "body"),
        ("xades", "signed-data-container"),
    ] {
        for name in ["Id", "ID", "id", "xml:id", "soap:Id"] {
            for value in [
                id.into(),
                format!(" {id} "),
                format!("&#{};{}", id.as_bytes()[0], &id[1..]),
            ] {
                let xml = edit(
                    &signed(kind),
                    "<soap:Header",
                    &format!("<soap:Header {name}='{value}'"),
                );
                assert_found(Invalid, "more than once", xml);
            }
        }
        assert_found(
            Invalid,
            "is gone",
            edit(&signed(kind), &format!("Id=\"{id}\""), "Was=''"),
        );
    }
    let xml = signed("wss");
    let token = element(&xml, "wsse:BinarySecurityToken");
    assert_found(
        Invalid,
        "more than once",
        edit(&xml, token, &token.repeat(2)),
    );
    // Data often numbers its rows so, and no reference depends on those.
    assert_valid(sign("<a><b id='1'/><c id='1'/></a>", &profile("enveloped")));
}

#[test]
fn xades_properties_count_only_if_they_are_signed_and_in_place() {
    let xml = signed("xades");
    let signer = &assert_valid(&xml).signers[0];
    assert!(signer.level == Some(Level::Bes) && signer.claimed_time.is_some());
    assert_found(
        Invalid,
        "does not match",
        edit(&xml, "SigningTime>20", "SigningTime>19"),
    );
    assert_found(
        Invalid,
        "Target",
        edit(&xml, "Target=\"#", "Target=\"#other"),
    );
    let properties = element(&xml, "xades:SignedProperties");
    let forged = edit(
        &edit(properties, " Id=", " Was="),
        "SigningTime>20",
        "SigningTime>19",
    );
    assert_found(
        Invalid,
        "SignedProperties",
        edit(&xml, properties, &(forged.clone() + properties)),
    );
    let aside = format!(
        "</ds:Object><ds:Object xmlns:xades='http://uri.etsi.org/01903/v1.3.2#'>{properties}</ds:Object>"
    );
    let swapped = edit(&edit(&xml, properties, &forged), "</ds:Object>", &aside);
    assert_found(Untrusted, "properties are not signed", &swapped);
    let signer = &verify(&swapped).signers[0];
    assert!(signer.level == Some(Level::Plain) && signer.claimed_time.is_none());
    let object = edit(element(&xml, "ds:Object"), "Target=", "Was=");
    let added = edit(
        &simple(),
        "</ds:KeyInfo>",
        &format!("</ds:KeyInfo>{object}"),
    );
    assert_found(Untrusted, "properties are not signed", added);
}

#[test]
fn the_signer_is_the_certificate_whose_key_signed_and_xades_binds_it() {
    let own = encode_block(SIGNER.certificate().der());
    let office = Office::new();
    let both = format!(
        "{}</ds:X509Certificate><ds:X509Certificate>{own}",
        encode_block(&office.signer.der)
    );
    let report = assert_valid(edit(&simple(), &own, &both));
    assert_eq!(
        report.signers[0].certificate.as_ref(),
        Some(SIGNER.certificate())
    );
    assert_found(
        Invalid,
        "does not match",
        edit(&simple(), &own, &encode_block(&office.signer.der)),
    );
    let same_key = person("Other")
        .key(&PKey::private_key_from_pem(KEY).unwrap())
        .by(&office.ca);
    assert_found(
        Invalid,
        "another certificate",
        edit(&signed("xades"), &own, &encode_block(&same_key.der)),
    );
}

#[test]
fn a_certificate_that_is_left_out_comes_from_the_caller() {
    let xml = simple();
    let xml = edit(&xml, element(&xml, "ds:KeyInfo"), "");
    assert_valid(&xml);
    let report = Verifier::builder()
        .build()
        .verify(Input::bytes(xml.as_bytes()));
    assert_outcome((Unreadable, "NO_SIGNING_CERTIFICATE_FOUND"), &report);
}

#[test]
fn the_signer_is_judged_as_that_of_cms_is() {
    SIGNER.certificate();
    let office = Office::new();
    let key = PKey::private_key_from_pem(KEY).unwrap();
    let holder = || person("Holder").key(&key);
    let signed_by = |party: &crate::pki::Party| {
        let identity = Identity::from_bytes(&key.private_key_to_pem_pkcs8().unwrap(), "").unwrap();
        let identity =
            identity.with_certificates(vec![party.certificate(), office.ca.certificate()]);
        try_sign(
            &Signer::new(identity.unwrap()).unwrap(),
            HOUSING,
            &profile("xades"),
        )
        .unwrap()
    };
    let good = holder().by(&office.ca);
    let check = |verifier: gostrs_documents::VerifierBuilder, xml: &[u8]| {
        verifier.build().verify(Input::bytes(xml))
    };
    let xml = signed_by(&good);
    assert_outcome(VALID, &check(office.verifier([]), &xml));
    assert_outcome(
        (Untrusted, "NO_CERTIFICATE_CHAIN_FOUND"),
        &check(Verifier::builder(), &xml),
    );
    assert_outcome(
        REVOKED,
        &check(
            office.verifier([office.ca.crl().revoke(&good, -1, &[])]),
            &xml,
        ),
    );
    let expired = signed_by(&holder().span(-20, -10).by(&office.ca));
    assert_outcome(
        (Untrusted, "OUT_OF_BOUNDS"),
        &check(office.verifier([]), &expired),
    );
    let server = signed_by(
        &holder()
            .with(crate::pki::purposes(&[crate::pki::SERVER]))
            .by(&office.ca),
    );
    assert_outcome(
        (Untrusted, "CHAIN_CONSTRAINTS"),
        &check(office.verifier([]), &server),
    );
}
