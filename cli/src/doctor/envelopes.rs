//! Tries the dual key. A key that was read from a file must be the provider's, and yet have the
//! legacy method that CMS asks about recipients. The bridge gets both by relying on how libcrypto
//! makes a key, so an OpenSSL that it has not met may undo that.

use super::report::Report;
use crate::failure::Attempt;
use crate::system::{self, describe as failed};
use gostrs::ffi::host::Library;
use gostrs::formats::pem;
use gostrs::ops::catalogue::KEY_TYPES;
use gostrs::ops::key::{Generator, Structure};
use gostrs::ops::settings::Settings;
use gostrs_documents::envelope::{self, EncryptOptions, Protect};
use gostrs_documents::{Certificate, Input};
use openssl::asn1::Asn1Time;
use openssl::cms::{CMSOptions, CmsContentInfo};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::{PKey, Private};
use openssl::stack::Stack;
use openssl::symm::Cipher;
use openssl::x509::{X509, X509Builder};

const TEXT: &[u8] = b"gostrs doctor";

/// What is tried: its name, and how.
type Step = (&'static str, fn(&Party) -> Attempt<()>);

/// Each level of the bridge promises some of these, from the first on.
const STEPS: [Step; 4] = [
    ("as a provider key", Party::is_the_providers),
    ("opening key transport", |party| party.open_ours(false)),
    ("writing envelopes", Party::write),
    ("opening key agreement", |party| party.open_ours(true)),
];

/// `bridge` is the provider's parameter of that name.
pub fn check(bridge: &str, report: &mut Report) {
    let promised = match bridge {
        "on" => &STEPS[..],
        "on: names only" => &STEPS[..2],
        _ if bridge.starts_with("light") => &STEPS[..3],
        _ => return,
    };
    let all = || {
        let party = Party::new().map_err(|cause| format!("in a certificate: {cause}"))?;
        let run = |(name, step): &Step| step(&party).map_err(|cause| format!("{name}: {cause}"));
        promised.iter().try_for_each(run)
    };
    match system::in_child(all).flatten() {
        Ok(()) => {
            let names: Vec<_> = promised.iter().map(|(name, _)| *name).collect();
            report.fact("file keys", format_args!("work {}", names.join(", ")));
        }
        Err(cause) => {
            report.fact("file keys", "fail");
            report.fault(
                format_args!("a key that was read from a file fails {cause}"),
                "if that names a setting, change it; else report it with this OpenSSL's version. \
                 `gostrs encrypt` and `gostrs decrypt` do not depend on it",
            );
        }
    }
}

fn explain(error: impl ToString) -> String {
    error.to_string()
}

/// A new key and its certificate, both as libcrypto reads them from PEM.
struct Party {
    key: PKey<Private>,
    certificate: X509,
}

impl Party {
    fn new() -> Attempt<Self> {
        let kind = &KEY_TYPES[2];
        let ours = Generator::new(kind)
            .generate(&mut { Library::DEFAULT })
            .map_err(explain)?;
        let der = ours
            .encode(Structure::Private, &Settings::default())
            .map_err(explain)?;
        let key = PKey::private_key_from_pem(&pem::encode("PRIVATE KEY", &der)).map_err(failed)?;
        let digest = MessageDigest::from_name(kind.digest.names.first());
        let digest = digest.ok_or("OpenSSL does not know Streebog's name")?;
        let certify = || {
            let (mut builder, now) = (X509Builder::new()?, Asn1Time::days_from_now(0)?);
            builder.set_not_before(&now)?;
            builder.set_not_after(&now)?;
            builder.set_pubkey(&key)?;
            builder.sign(&key, digest)?;
            X509::from_pem(&builder.build().to_pem()?)
        };
        Ok(Self {
            certificate: certify().map_err(failed)?,
            key,
        })
    }

    fn is_the_providers(&self) -> Attempt<()> {
        let public = self.certificate.public_key().map_err(failed)?;
        if !system::is_provided(&self.key) || !system::is_provided(&public) {
            return Err("it is a legacy key".into());
        }
        (public.public_eq(&self.key).then_some(()))
            .ok_or("it does not match its certificate".into())
    }

    /// libcrypto opens what the command has written without it.
    fn open_ours(&self, by_agreement: bool) -> Attempt<()> {
        let recipient =
            Certificate::from_der(&self.certificate.to_der().map_err(failed)?).map_err(explain)?;
        let mut options = EncryptOptions::default();
        options.protect = Protect::Cipher(envelope::Cipher::Gost89);
        options.key_agreement = by_agreement;
        let mut der = Vec::new();
        envelope::encrypt(&mut Input::bytes(TEXT), &[recipient], &options, &mut der)
            .map_err(explain)?;
        self.open(&der)
    }

    fn write(&self) -> Attempt<()> {
        let cipher = Cipher::from_nid(Nid::ID_GOST28147_89);
        let cipher = cipher.ok_or("OpenSSL does not know gost89's name")?;
        let write = || {
            let mut recipients = Stack::new()?;
            recipients.push(self.certificate.clone())?;
            CmsContentInfo::encrypt(&recipients, TEXT, cipher, CMSOptions::BINARY)?.to_der()
        };
        self.open(&write().map_err(failed)?)
    }

    fn open(&self, der: &[u8]) -> Attempt<()> {
        let open = |message: CmsContentInfo| message.decrypt(&self.key, &self.certificate);
        let text = CmsContentInfo::from_der(der)
            .and_then(open)
            .map_err(failed)?;
        (text == TEXT)
            .then_some(())
            .ok_or("the content comes out wrong".into())
    }
}
