//! The `Signer`. What it writes is checked by gost-engine in the tests of the command.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::error::Limit;
use gostrs_documents::{
    Addition, DigestAlgorithm, Error, Identity, Input, Signer, Verdict, Verifier, Warning,
};
use openssl::pkey::PKey;

const KEY: &[u8] = include_bytes!("../data/signer.pem");

fn signer() -> Signer {
    Signer::new(Identity::from_bytes(KEY, "").unwrap()).unwrap()
}

#[test]
fn one_signer_and_one_verifier_serve_many_threads() {
    let signer = signer();
    let verifier = Verifier::builder()
        .trust([signer.certificate().clone()])
        .build();
    std::thread::scope(|scope| {
        for thread in 0..8_u8 {
            let (signer, verifier) = (&signer, &verifier);
            scope.spawn(move || {
                for round in 0..10 {
                    let signature = signer.sign(Input::stream(&[thread, round][..])).unwrap();
                    let verdict = |text: &[u8]| {
                        verifier
                            .verify_detached(Input::stream(&signature[..]), Input::bytes(text))
                            .verdict()
                    };
                    assert_eq!(verdict(&[thread, round]), Verdict::Valid);
                    assert_eq!(verdict(&[thread, round + 1]), Verdict::Invalid);
                }
            });
        }
    });
}

#[test]
fn a_digest_stands_for_its_document() {
    // RFC 6986 section 10.1.2, in the order of the bytes.
    let text = b"012345678901234567890123456789012345678901234567890123456789012";
    let digest = DigestAlgorithm::Streebog256.digest(text);
    assert_eq!(digest[..4], [0x9d, 0x15, 0x1e, 0xef]);
    let signer = signer();
    let verifier = Verifier::builder()
        .trust([signer.certificate().clone()])
        .build();
    let signature = signer.sign_digest(&digest).unwrap();
    assert!(
        verifier
            .verify_detached(Input::bytes(&signature), Input::bytes(text))
            .is_valid()
    );
    let verdict = |algorithm, digest: &[u8]| {
        verifier
            .verify_digest(Input::bytes(&signature), algorithm, digest)
            .verdict()
    };
    assert_eq!(
        verdict(DigestAlgorithm::Streebog256, &digest),
        Verdict::Valid
    );
    assert_eq!(
        verdict(DigestAlgorithm::Streebog256, &[0; 32]),
        Verdict::Invalid
    );
    assert_eq!(
        verdict(DigestAlgorithm::Streebog256, &digest[1..]),
        Verdict::Unreadable
    );
    assert_eq!(
        verdict(DigestAlgorithm::Gost94, &digest),
        Verdict::Unreadable
    );
    assert!(matches!(
        signer.sign_digest(&digest[1..]),
        Err(Error::DigestLength { .. })
    ));
}

#[test]
fn a_signer_is_not_added_past_the_verifier_s_limits() {
    let office = Office::new();
    let add = |message: Message| {
        let mut output = Vec::new();
        let added = signer().add_to(
            &mut Input::bytes(&message.der()),
            Addition::new(),
            &mut output,
        );
        assert_eq!(added.is_err(), output.is_empty());
        added.map(|_| {
            office
                .verifier([])
                .build()
                .verify(Input::bytes(&output))
                .signers
                .len()
        })
    };
    let with_certificates = |count: u32| {
        let mut message = office.plain();
        message
            .certificates
            .extend((2..count).map(|number| seq(&[integer(number)])));
        message
    };
    assert_eq!(add(with_certificates(1023)).unwrap(), 2);
    assert!(matches!(add(with_certificates(1024)), Err(Error::Limit(_))));
    let with_stamps = |count| {
        (0..count).fold(office.plain(), |message, _| {
            message.stamped(&office.tsa, -1)
        })
    };
    assert_eq!(add(with_stamps(126)).unwrap(), 2);
    assert!(matches!(
        add(with_stamps(127)),
        Err(Error::Limit(Limit::Signatures(128)))
    ));
    let room = (16 << 20) - office.plain().der().len();
    let nearly_full = office
        .plain()
        .unsigned(attribute("1.2.3", octets(vec![0; room - 200])));
    assert!(matches!(
        add(nearly_full),
        Err(Error::Limit(Limit::Fields(16)))
    ));
}

#[test]
fn signing_warns_of_the_certificate_s_periods() {
    let office = Office::new();
    assert!(signer().warnings().is_empty());
    let key = PKey::private_key_from_pem(KEY).unwrap();
    let warnings = |draft: Draft| {
        let identity = Identity::from_bytes(KEY, "")
            .unwrap()
            .with_certificates([draft.key(&key).by(&office.ca).certificate()]);
        Signer::new(identity.unwrap()).unwrap().warnings()
    };
    assert!(matches!(
        warnings(person("Signer").span(-9, -1))[..],
        [Warning::Validity(_)]
    ));
    let period = extension("2.5.29.16", seq(&[tagged_time(0x81, -1)]));
    assert!(matches!(
        warnings(person("Signer").with(period))[..],
        [Warning::KeyPeriod(_)]
    ));
}
