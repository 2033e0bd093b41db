//! Keys on PKCS#11 tokens.

use super::contents::Reference;
use super::key::PrivateKey;
use super::password::{Locked, Passwords};
use crate::error::{Error, KeyError, Result};
use crate::pki::certificate::Certificate;
use gostrs::ops::settings::Settings;
use gostrs::ops::{self, Reason, Secret};
use gostrs::token::{Class, Description, PinPrompt, Referred, Selected, Uri};

/// The PIN of a token: the one in its URI, or else the one that the caller gives.
pub struct Pin<'a> {
    source: &'a mut dyn Passwords,
    known: Option<Secret>,
}

impl<'a> Pin<'a> {
    /// Takes the PIN out of `uri`, so that its source is read once.
    pub fn new(source: &'a mut dyn Passwords, uri: &mut Uri) -> Result<Self> {
        let known = uri.take_pin().transpose().map_err(failed)?;
        Ok(Self { source, known })
    }

    /// Whether there is a PIN without asking anybody.
    pub fn is_given(&self) -> bool {
        self.known.is_some() || self.source.is_given()
    }
}

impl PinPrompt for Pin<'_> {
    fn ask(&mut self, token: &Description) -> ops::Result<Secret> {
        let pin = match self.known.take() {
            Some(pin) => pin,
            None => (self.source.ask(Locked::Token(token)))
                .map_err(|cause| Reason::Io.because(cause))?,
        };
        Ok(self.known.insert(pin).clone())
    }

    fn is_attended(&self) -> bool {
        !self.is_given() && self.source.is_attended()
    }
}

pub(super) fn failed(error: ops::Error) -> Error {
    KeyError::Token(error).into()
}

/// What is done with a private key that is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keys {
    /// It is opened, so its password or PIN is asked for.
    #[default]
    Open,
    /// The same, but a key on a token is only referred to.
    OpenFiles,
    /// It is passed over.
    Skip,
}

/// What a token gave.
#[derive(Default)]
pub(super) struct Found {
    pub key: Option<PrivateKey>,
    pub reference: Option<Reference>,
    pub certificate: Option<Certificate>,
}

/// Finds what a URI names.
pub(super) fn by_uri(
    mut uri: Uri,
    keys: Keys,
    settings: &Settings,
    source: &mut dyn Passwords,
) -> Result<Found> {
    let module = settings.pkcs11_module.as_deref();
    let mut pin = Pin::new(source, &mut uri)?;
    let names_key = !matches!(uri.class, Some(Class::Certificate | Class::Public));
    let wants_key = keys != Keys::Skip && names_key;
    // A reference is no secret, so writing one needs no PIN. One that is given is checked.
    let select = match wants_key && (keys == Keys::Open || pin.is_given()) {
        true => Selected::private,
        false => Selected::public,
    };
    let mut selected = select(module, &uri, &mut pin).map_err(failed)?;
    if wants_key && !selected.entry.has_key {
        // What is in sight without the PIN may be only a CA's certificate.
        selected = Selected::private(module, &uri, &mut pin).map_err(failed)?;
    }
    if wants_key && keys == Keys::Open {
        return open(selected, settings);
    }
    let refer = || {
        Ok(Reference {
            der: selected.reference()?.to_vec(),
            uri: selected.uri().to_string(),
            public: selected.public_key()?,
        })
    };
    Ok(Found {
        key: None,
        reference: (names_key && selected.entry.has_key)
            .then(refer)
            .transpose()
            .map_err(failed)?,
        certificate: certificate(&selected),
    })
}

/// Finds what a key file refers to. `der` is the file's value.
pub(super) fn by_reference(
    der: &[u8],
    mut referred: Referred,
    keys: Keys,
    settings: &Settings,
    source: &mut dyn Passwords,
) -> Result<Found> {
    if keys != Keys::Open {
        let reference = Reference {
            der: der.to_vec(),
            uri: referred.uri.to_string(),
            public: referred.public,
        };
        return Ok(Found {
            reference: Some(reference),
            ..Found::default()
        });
    }
    let mut pin = Pin::new(source, &mut referred.uri)?;
    let selected = referred.select(settings.pkcs11_module.as_deref(), &mut pin);
    open(selected.map_err(failed)?, settings)
}

fn open(selected: Selected, settings: &Settings) -> Result<Found> {
    Ok(Found {
        certificate: certificate(&selected),
        key: Some(PrivateKey::of(selected.into_key(settings).map_err(failed)?)),
        reference: None,
    })
}

fn certificate(selected: &Selected) -> Option<Certificate> {
    Certificate::from_der(selected.certificate().ok()?).ok()
}
