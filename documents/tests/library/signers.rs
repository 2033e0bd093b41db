//! A signer's algorithms, attributes and references.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::Verdict::{Invalid, Unreadable, Untrusted};
use gostrs_documents::{Identity, Input, Signer, Verifier};
use openssl::hash::MessageDigest;
use openssl::pkey::PKey;
use openssl::rsa::{Padding, Rsa};
use openssl::sha::sha256;
use openssl::sign::RsaPssSaltlen;

const UNSUPPORTED: Outcome = (Unreadable, "UNSUPPORTED");

fn replaced_last(bytes: &[u8], old: &[u8], new: &[u8]) -> Der {
    let at = bytes
        .windows(old.len())
        .rposition(|window| window == old)
        .unwrap();
    [&bytes[..at], new, &bytes[at + old.len()..]].concat()
}

#[test]
fn the_key_and_the_digest_decide_a_gost_signer_s_algorithm() {
    let signer =
        Signer::new(Identity::from_bytes(include_bytes!("../data/signer.pem"), "").unwrap())
            .unwrap();
    let verifier = Verifier::builder()
        .trust([signer.certificate().clone()])
        .build();
    let signature = signer.sign(Input::bytes(TEXT)).unwrap();
    let own = seq(&[oid("1.2.643.7.1.1.1.1")]);
    // The labels of 2001 take the same room if they have NULL parameters.
    for (outcome, label) in [
        (VALID, seq(&[oid("1.2.643.2.2.19"), vec![5, 0]])),
        (VALID, seq(&[oid("1.2.643.2.2.3"), vec![5, 0]])),
        (VALID, seq(&[oid("1.2.643.7.1.1.3.3")])),
        (UNSUPPORTED, seq(&[oid("1.2.643.7.1.1.1.9")])),
    ] {
        let relabelled = replaced_last(&signature, &own, &label);
        assert_outcome(
            outcome,
            &verifier.verify_detached(Input::bytes(&relabelled), Input::bytes(TEXT)),
        );
        assert!(
            !verifier
                .verify_detached(Input::bytes(&relabelled), Input::bytes(b"other"))
                .is_valid()
        );
    }
}

#[test]
fn an_algorithm_that_we_lack_is_no_forgery() {
    let office = Office::new();
    let report = expect(
        UNSUPPORTED,
        office.verifier([]),
        Message {
            label: seq(&[oid("1.2.3.4")]),
            ..office.plain()
        },
    );
    assert_eq!(report.intact(), None);
    let key = PKey::generate_x25519().unwrap();
    let signer = person("Signer").key(&key).by(&office.ca);
    expect(
        UNSUPPORTED,
        office.verifier([]),
        Message {
            sign: Some(Box::new(|_| vec![1; 64])),
            ..signer.message(&[&office.ca])
        },
    );
    let sha3 = seq(&[oid("2.16.840.1.101.3.4.2.8")]);
    let message = office.plain().der();
    let at = message
        .windows(sha3.len())
        .rposition(|window| window == sha256_id())
        .unwrap();
    let other_digest = [&message[..at], &sha3, &message[at + sha3.len()..]].concat();
    assert_outcome(
        UNSUPPORTED,
        &office
            .verifier([])
            .build()
            .verify(Input::bytes(&other_digest)),
    );
}

#[test]
fn pss_and_eddsa_signers_are_checked() {
    let office = Office::new();
    let rsa = PKey::from_rsa(Rsa::generate(1024).unwrap()).unwrap();
    let ed25519 = PKey::generate_ed25519().unwrap();
    let mask = seq(&[oid("1.2.840.113549.1.1.8"), sha256_id()]);
    let pss = seq(&[
        oid("1.2.840.113549.1.1.10"),
        seq(&[
            tlv(0xa0, &[sha256_id()]),
            tlv(0xa1, &[mask]),
            tlv(0xa2, &[integer(32)]),
        ]),
    ]);
    for (key, label) in [(&rsa, pss), (&ed25519, seq(&[oid("1.3.101.112")]))] {
        let sign = |data: &[u8]| {
            if key.rsa().is_err() {
                return openssl::sign::Signer::new_without_digest(key)
                    .unwrap()
                    .sign_oneshot_to_vec(data)
                    .unwrap();
            }
            let mut signer = openssl::sign::Signer::new(MessageDigest::sha256(), key).unwrap();
            signer.set_rsa_padding(Padding::PKCS1_PSS).unwrap();
            signer
                .set_rsa_pss_saltlen(RsaPssSaltlen::DIGEST_LENGTH)
                .unwrap();
            signer.sign_oneshot_to_vec(data).unwrap()
        };
        let signer = person("Signer").key(key).by(&office.ca);
        let message = || Message {
            label: label.clone(),
            ..signer.message(&[&office.ca])
        };
        expect(
            VALID,
            office.verifier([]),
            Message {
                sign: Some(Box::new(sign)),
                ..message()
            },
        );
        expect(
            (Invalid, "SIG_CRYPTO_FAILURE"),
            office.verifier([]),
            Message {
                sign: Some(Box::new(|_| sign(b"other"))),
                ..message()
            },
        );
    }
}

#[test]
fn an_unknown_attribute_is_passed_over_whatever_its_tags() {
    let office = Office::new();
    // [APPLICATION 1000], [31] of indefinite length around [PRIVATE 200], and a relative OID.
    for value in [
        &[0x5f, 0x87, 0x68, 1, 7][..],
        &[0xbf, 0x1f, 0x80, 0xdf, 0x81, 0x48, 0, 0, 0],
        &[0x0d, 1, 1],
    ] {
        let unknown = || attribute("1.2.3.4", value.to_vec());
        expect(
            VALID,
            office.verifier([]),
            office.plain().signed(unknown()).unsigned(unknown()),
        );
    }
}

#[test]
fn the_signed_reference_must_match_in_digest_issuer_and_serial() {
    let office = Office::new();
    let Office {
        signer,
        expired,
        ca,
        ..
    } = &office;
    let referring = |der: &[u8], id: Der| {
        office
            .plain()
            .without_reference()
            .signed(cades(47, seq(&[seq(&[seq(&[octets(sha256(der)), id])])])))
    };
    expect(
        VALID,
        office.verifier([]),
        referring(&signer.der, Vec::new()),
    );
    let other_issuer = Party {
        issuer_name: name("Root"),
        ..signer.clone()
    }
    .issuer_serial();
    for message in [
        referring(&ca.der, signer.issuer_serial()),
        referring(&signer.der, expired.issuer_serial()),
        referring(&signer.der, other_issuer),
    ] {
        expect(
            (Invalid, "NO_SIGNING_CERTIFICATE_FOUND"),
            office.verifier([]),
            message,
        );
    }
}

#[test]
fn a_reference_is_met_by_any_certificate_at_hand() {
    let office = Office::new();
    let Office { root, ca, tsa, .. } = &office;
    let referring = |der: &[u8], id: Der| {
        let references = cades(21, seq(&[seq(&[hash_of(der), id])]));
        office
            .signer
            .message(&[])
            .unsigned(references)
            .unsigned(cades(23, seq(std::slice::from_ref(&ca.der))))
    };
    expect(
        VALID,
        office.verifier([]),
        referring(&root.der, root.issuer_serial()),
    );
    expect(
        VALID,
        office.verifier([]).certificates([tsa.certificate()]),
        referring(&tsa.der, tsa.issuer_serial()),
    );
    expect(
        (Untrusted, "NO_CERTIFICATE_CHAIN_FOUND"),
        office.verifier([]),
        referring(&tsa.der, tsa.issuer_serial()),
    );
    for message in [
        referring(&root.der, ca.issuer_serial()),
        referring(b"other", root.issuer_serial()),
        referring(b"other", Vec::new()),
    ] {
        expect(
            (Invalid, "SIG_CONSTRAINTS_FAILURE"),
            office.verifier([]),
            message,
        );
    }
}

#[test]
fn signed_algorithms_must_be_those_in_use() {
    let office = Office::new();
    let protecting = |label| {
        office.plain().signed(attribute(
            "1.2.840.113549.1.9.52",
            seq(&[sha256_id(), tlv(0xa1, &[oid(label)])]),
        ))
    };
    expect(
        VALID,
        office.verifier([]),
        protecting("1.2.840.10045.4.3.2"),
    );
    expect(
        (Invalid, "SIG_CONSTRAINTS_FAILURE"),
        office.verifier([]),
        protecting("1.2.840.10045.4.3.3"),
    );
}

#[test]
fn signed_attributes_are_no_document_of_their_own() {
    let office = Office::new();
    let without_attributes = |content: Der| {
        let mut signing =
            openssl::sign::Signer::new(MessageDigest::sha256(), &office.signer.key).unwrap();
        let id = seq(&[office.ca.name.clone(), integer(office.signer.serial)]);
        let signer = seq(&[
            integer(1),
            id,
            sha256_id(),
            seq(&[oid("1.2.840.10045.2.1")]),
            octets(signing.sign_oneshot_to_vec(&content).unwrap()),
        ]);
        let certificates = tlv(0xa0, &[office.signer.der.clone(), office.ca.der.clone()]);
        let fields = [
            integer(1),
            set(0x31, &[sha256_id()]),
            seq(&[oid(DATA), tlv(0xa0, &[octets(content)])]),
            certificates,
            set(0x31, &[signer]),
        ];
        office.verifier([]).build().verify(Input::bytes(&seq(&[
            oid("1.2.840.113549.1.7.2"),
            tlv(0xa0, &[seq(&fields)]),
        ])))
    };
    assert_outcome(VALID, &without_attributes(b"1 rouble".to_vec()));
    let attributes = set(
        0x31,
        &[
            attribute("1.2.840.113549.1.9.4", octets(sha256(TEXT))),
            attribute("1.2.840.113549.1.9.3", oid(DATA)),
        ],
    );
    assert_outcome(
        (Invalid, "SIG_CONSTRAINTS_FAILURE"),
        &without_attributes(attributes),
    );
}
