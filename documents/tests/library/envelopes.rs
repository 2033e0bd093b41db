//! Encrypting, decrypting and describing. tests/openssl compares every cipher with gost-engine.

use crate::keys::{PEM, PFX, recipient};
use gostrs_documents::describe::{Description, Details, KeySummary, Object, Passing, Protection};
use gostrs_documents::envelope::{
    Cipher, DecryptOptions, EncryptOptions, Envelope, Integrity, Protect, Unlock,
};
use gostrs_documents::error::EnvelopeError;
use gostrs_documents::{
    Encoding, Error, Identity, Input, Result, Verdict, decrypt, describe, encrypt,
};
use openssl::base64;

/// gost-engine's envelope of `a contract`. It ends with the attribute that holds the MAC.
pub const ENVELOPE: &[u8] = include_bytes!("../data/contract.enc");
const MAC_ATTRIBUTES_LEN: usize = 35;

fn open(envelope: &[u8], identity: &Identity) -> Result<(Vec<u8>, Integrity)> {
    let mut content = Vec::new();
    let integrity = decrypt(&mut Input::stream(envelope), identity, &mut content)?;
    Ok((content, integrity))
}

fn seal(document: &mut Input, options: &EncryptOptions) -> Vec<u8> {
    let recipients = [recipient().certificate().unwrap().clone()];
    let mut envelope = Vec::new();
    encrypt(document, &recipients, options, &mut envelope).unwrap();
    envelope
}

#[test]
fn the_engines_envelope_opens_as_der_and_as_text() {
    let text = base64::encode_block(ENVELOPE);
    for form in [
        ENVELOPE,
        text.as_bytes(),
        text.trim_end_matches('=').as_bytes(),
    ] {
        assert_eq!(
            open(form, &recipient()).unwrap(),
            (b"a contract".into(), Integrity::Checked)
        );
    }
}

#[test]
fn a_change_to_the_content_or_the_mac_is_invalid() {
    for from_end in [1, 16, MAC_ATTRIBUTES_LEN + 1, MAC_ATTRIBUTES_LEN + 10] {
        let mut changed = ENVELOPE.to_vec();
        changed[ENVELOPE.len() - from_end] ^= 1;
        let error = open(&changed, &recipient()).unwrap_err();
        assert!(
            matches!(error, Error::Envelope(EnvelopeError::Mac)),
            "{from_end}: {error}"
        );
        assert_eq!(error.verdict(), Verdict::Invalid);
    }
}

#[test]
fn a_removed_mac_passes_only_when_allowed() {
    // In BER no length needs mending. Three end marks follow the attributes.
    let mut envelope = seal(&mut Input::stream(&b"text"[..]), &EncryptOptions::default());
    let end = envelope.len() - 6;
    envelope.drain(end - MAC_ATTRIBUTES_LEN..end);
    let error = open(&envelope, &recipient()).unwrap_err();
    assert!(
        matches!(error, Error::Envelope(EnvelopeError::MissingMac(_))),
        "{error}"
    );
    let mut options = DecryptOptions::default();
    options.allow_missing_mac = true;
    let mut input = Input::bytes(&envelope);
    let opened = Envelope::open(&mut input).unwrap().decrypt(
        Unlock::Recipient(&recipient()),
        &options,
        Vec::new(),
    );
    assert_eq!(opened.unwrap(), Integrity::MissingMac);
}

#[test]
fn another_key_is_told_whom_the_envelope_is_for() {
    let stranger = Identity::from_bytes(PEM.replace("Alx3", "Blx3").as_bytes(), "").unwrap();
    let error = open(ENVELOPE, &stranger).unwrap_err();
    assert!(
        matches!(&error, Error::Envelope(EnvelopeError::WrongKey { named, .. }) if named[0].ends_with("Test recipient"))
    );
}

#[test]
fn each_protection_says_whether_changes_would_show() {
    let document: Vec<u8> = (0..300_000).map(|index| (index % 251) as u8).collect();
    for (protect, integrity) in [
        (Protect::Best, Integrity::Checked),
        (Protect::MacOnly, Integrity::Checked),
        (Protect::Cipher(Cipher::MagmaOmac), Integrity::Checked),
        (
            Protect::Cipher(Cipher::Gost89),
            Integrity::Unprotected("gost89"),
        ),
    ] {
        let mut options = EncryptOptions::default();
        options.protect = protect;
        let der = seal(&mut Input::bytes(&document), &options);
        options.key_agreement = true;
        options.encoding = Encoding::Pem;
        let pem = seal(&mut Input::stream(&document[..]), &options);
        for envelope in [der, pem] {
            assert_eq!(
                open(&envelope, &recipient()).unwrap(),
                (document.clone(), integrity)
            );
        }
    }
}

#[test]
fn an_envelope_for_nobody_is_refused() {
    let error = encrypt(
        &mut Input::bytes(b""),
        &[],
        &EncryptOptions::default(),
        Vec::new(),
    );
    assert!(matches!(
        error,
        Err(Error::Envelope(EnvelopeError::NoRecipient))
    ));
}

#[test]
fn a_full_output_is_the_writers_error() {
    let error = decrypt(&mut Input::bytes(ENVELOPE), &recipient(), &mut [0; 4][..]);
    assert!(matches!(error, Err(Error::Write(_))));
}

#[test]
fn files_are_described_without_a_password() {
    let described = |file| describe(&mut Input::stream(file)).unwrap();
    let Description::Message(message) = described(ENVELOPE) else {
        panic!()
    };
    let Details::Envelope(envelope) = message.details else {
        panic!()
    };
    let name = "kuznyechik-ctr-acpkm-omac";
    assert_eq!(
        envelope.protection.unwrap(),
        Protection::Cipher {
            name,
            parameters: None,
            makes_mac: true,
            has_mac: true
        }
    );
    assert_eq!(envelope.recipients[0].passing, Passing::Transport);

    assert!(
        matches!(described(PFX), Description::Objects(all) if matches!(all[..], [Object::Pfx]))
    );
    let Description::Objects(all) = described(PEM.as_bytes()) else {
        panic!()
    };
    let [Object::PrivateKey(private), Object::Certificate(_, public)] = &all[..] else {
        panic!("{all:?}")
    };
    let parameters = Some("id-GostR3410-2001-CryptoPro-A-ParamSet");
    assert_eq!(
        [private, public],
        [&KeySummary::Gost {
            algorithm: "gost2012_256",
            parameters
        }; 2]
    );
}
