//! Keys and certificates in every form. The files in tests/data were written by gost-engine.

use gostrs_documents::error::{KeyError, SavedError};
use gostrs_documents::keys::{self, Keys, Locked, Note, Options, Reader, Secret};
use gostrs_documents::{Error, Identity};
use openssl::x509::X509;

pub const PEM: &str = include_str!("../data/recipient.pem");
pub const PFX: &[u8] = include_bytes!("../data/recipient.pfx");
/// Its certificate is under RC2, and its MAC is keyed as BouncyCastle does.
pub const OLD_PFX: &[u8] = include_bytes!("../data/recipient-rc2.pfx");
pub const PASSWORD: &str = "a-password-that-must-be-wiped";

pub fn recipient() -> Identity {
    Identity::from_bytes(PEM.as_bytes(), "").unwrap()
}

fn key_alone() -> &'static str {
    &PEM[..PEM.find("-----BEGIN CERT").unwrap()]
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let expected = X509::from_pem(PEM.as_bytes()).unwrap().to_der().unwrap();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let forms: [Vec<u8>; 6] = [
        PEM.replace('\n', "\r\n").into(),
        PEM.replace('\n', "\\n").replace('/', "\\/").into(),
        PEM.replace('\n', " ").into(),
        PEM.replace('=', "").into(),
        format!("\u{feff}Ключ:\n{PEM}").into(),
        utf16(&format!("\u{feff}{PEM}")),
    ];
    for form in forms {
        let identity = Identity::from_bytes(&form, "").unwrap();
        assert_eq!(identity.certificate().unwrap().der(), expected);
    }
}

#[test]
fn damaged_base64_is_refused() {
    for (from, to) in [
        ("MEYC", "MEY"),
        ("MEYC", "ME*YC"),
        ("Tgc\n", "Tgc?\n"),
        ("Tgc\n", "TgcA\n"),
    ] {
        let error = Identity::from_bytes(PEM.replace(from, to).as_bytes(), "").unwrap_err();
        assert!(
            matches!(error, Error::Key(KeyError::Saved(SavedError::Damaged(1)))),
            "{to}: {error}"
        );
    }
}

#[test]
fn a_password_is_asked_for_once_and_only_when_needed() {
    for (file, expected) in [(PEM.as_bytes(), 0), (PFX, 1), (OLD_PFX, 1)] {
        let mut asked = 0;
        let identity = Identity::from_bytes(file, |_: Locked| {
            asked += 1;
            Ok(Secret::new(PASSWORD.into()))
        });
        assert_eq!(identity.unwrap().certificate(), recipient().certificate());
        assert_eq!(asked, expected);
    }
}

#[test]
fn a_wrong_or_withheld_password_is_an_error() {
    for file in [PFX, OLD_PFX] {
        let error = Identity::from_bytes(file, "wrong").unwrap_err();
        assert!(matches!(error, Error::Key(KeyError::PfxMac)), "{error}");
    }
    let error = Identity::from_bytes(PFX, |_: Locked| Err("cancelled".into())).unwrap_err();
    assert_eq!(error.to_string(), "cancelled");
}

#[test]
fn an_identity_has_exactly_one_key() {
    let error = |text: &str| Identity::from_bytes(text.as_bytes(), "").unwrap_err();
    assert!(matches!(
        error(&PEM.repeat(2)),
        Error::Key(KeyError::SeveralKeys(2))
    ));
    assert!(matches!(
        error(&PEM[key_alone().len()..]),
        Error::Key(KeyError::NoKey)
    ));
    assert!(matches!(
        keys::certificates(key_alone().as_bytes()),
        Err(Error::Key(KeyError::NoCertificate))
    ));
    assert!(matches!(
        keys::crls(PEM.as_bytes()),
        Err(Error::Key(KeyError::NoCrl))
    ));
}

#[test]
fn a_certificate_that_came_apart_finds_its_key() {
    let identity = Identity::from_bytes(key_alone().as_bytes(), "").unwrap();
    assert_eq!(identity.certificate(), None);
    let identity = identity.with_certificates(keys::certificates(PEM.as_bytes()).unwrap());
    assert_eq!(identity.unwrap().certificate(), recipient().certificate());
}

#[test]
fn the_certificate_of_another_key_is_noted_and_not_taken() {
    let mut password = "";
    let mut options = Options::default();
    options.keys = Keys::Open;
    let mut reader = Reader::new(options, &mut password);
    reader
        .read_bytes("file", PEM.replace("Alx3", "Blx3").as_bytes())
        .unwrap();
    assert!(!reader.take().certified);
    assert!(matches!(reader.notes[..], [Note::Uncertified]));
}

#[test]
fn an_endless_key_file_is_refused() {
    let error = keys::read_secret(std::io::repeat(0), 0).unwrap_err();
    assert!(matches!(
        error,
        Error::Key(KeyError::TooLong(keys::MAX_FILE))
    ));
}
