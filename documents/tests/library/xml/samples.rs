//! Documents that xmlsec, CryptoPro, ViPNet and SMEV signed.

use super::support::*;
use gostrs_documents::Verdict::{Invalid, Untrusted};
use gostrs_documents::{DigestAlgorithm, Finding, Input, Verifier};

/// Each file, the paths that each of its signers covers, and a piece of its signed text.
#[rustfmt::skip]
const SAMPLES: [(&str, &[&[&str]], &str); 8] = [
    ("xmlsec/enveloped-gost2001.xml", &[&["/Envelope"]], "Hello"),
    ("xmlsec/enveloped-gost2012-256.xml", &[&["/Envelope"]], "Hello"),
    ("xmlsec/enveloped-gost2012-512.xml", &[&["/Envelope"]], "Hello"),
    ("cryptopro-corefx/xml/enveloped-2001.xml", &[&["/MyXML"]], "some data"),
    ("cryptopro-corefx/xml/enveloped-2012-256.xml", &[&["/MyXML"]], "some data"),
    ("cryptopro-corefx/xml/enveloped-2012-512.xml", &[&["/MyXML"]], "some data"),
    ("vipnet/smev2-wss.xml", &[&["/Envelope/Body"]], "<!-- Здесь"),
    ("gisgmp/smev2-two-signatures.xml", &[&["/Envelope/Header/Header", "/Envelope/Body"], &["/Envelope/Body"]], "UNIFO"),
];

#[test]
fn every_sample_is_intact_and_in_place_until_it_is_changed() {
    for (name, covers, text) in SAMPLES {
        let xml = sample(name);
        let report = verify(&xml);
        assert_eq!(
            (report.intact(), report.verdict()),
            (Some(true), Untrusted),
            "{name}: {report:?}"
        );
        assert!(
            !findings(&report).any(|one| matches!(one, Finding::Xml(_))),
            "{name}: {report:?}"
        );
        let paths = |index: usize| {
            Vec::from_iter(report.signers[index].covers.iter().map(|one| &*one.path))
        };
        assert_eq!(
            Vec::from_iter((0..report.signers.len()).map(paths)),
            covers,
            "{name}"
        );
        assert_found(
            Invalid,
            "does not match",
            edit(&xml, text, &format!("x{text}")),
        );
    }
}

#[test]
fn a_sample_is_valid_for_one_who_trusts_its_signers_at_their_time() {
    let xml = sample("gisgmp/smev2-two-signatures.xml");
    let signers = verify(&xml)
        .signers
        .into_iter()
        .map(|one| one.certificate.unwrap());
    let trusting = || Verifier::builder().trust(signers.clone());
    let then = trusting()
        .signed_at("2011-09-09T12:15:39Z".parse().unwrap())
        .build();
    let report = then.verify(Input::stream(xml.as_bytes()));
    assert!(report.is_valid(), "{report:?}");
    let report = trusting().build().verify(Input::stream(xml.as_bytes()));
    assert!(findings(&report).any(|one| one.code() == Some("OUT_OF_BOUNDS_NO_POE")));
}

#[test]
fn the_content_is_the_bytes_whose_digest_the_sample_states() {
    let (_, content) = open(sample("gisgmp/smev2-two-signatures.xml"));
    let digest = DigestAlgorithm::Gost94.digest(content.as_bytes());
    assert_eq!(
        openssl::base64::encode_block(&digest),
        "acivl1p/l/aEtQoHJlkezFywapOcAipW90WvTnaac3A="
    );
}
