//! Writes EnvelopedData and AuthenticatedData under a new key.

use super::algorithms::Cipher;
use super::wrap::Recipient;
use crate::asn1::ber::{MAX_ITEMS, SET, context};
use crate::asn1::frame::{Head, Sizes, Writer};
use crate::asn1::kind::Kind;
use crate::asn1::{build, oid};
use crate::container::armour::Encoding;
use crate::container::input::{ALL, Input};
use crate::error::{EnvelopeError, Error, Result};
use crate::libcrypto;
use crate::pki::certificate::Certificate;
use crate::pki::hmac::Hmac;
use crate::sink::Sink;
use gostrs::ffi::host::Library;
use gostrs::ops::Secret;
use gostrs::ops::catalogue::{self, CipherSpec, Family, SboxSet, Standard};
use gostrs::ops::cipher::{self, MacPlace};
use gostrs::ops::options::{Configure, Value};
use gostrs::ops::settings::Settings;
use std::io::Write;

/// How the content is protected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protect {
    /// By [`Cipher::KuznyechikOmac`], or by [`Cipher::Gost89`] if a recipient's key is older than 2012.
    #[default]
    Best,
    /// By this cipher.
    Cipher(Cipher),
    /// By a MAC alone, so it stays readable. The message is AuthenticatedData.
    MacOnly,
}

/// The choices of [`encrypt`]. The default suits most recipients.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EncryptOptions {
    /// How the content is protected.
    pub protect: Protect,
    /// Whether the key is passed by key agreement instead of key transport.
    pub key_agreement: bool,
    /// The form in which the message is written.
    pub encoding: Encoding,
    /// Certificates of issuers, for recipients whose keys inherit their parameters.
    pub issuers: Vec<Certificate>,
}

/// Encrypts a document for the holders of these certificates, and writes the envelope.
///
/// It returns the cipher, or `None` for [`Protect::MacOnly`]. The message is DER if the input can
/// seek, and BER if it is a stream. Whether the certificates are valid and trusted is not checked.
/// After an error, what was written is not a whole message.
///
/// ```
/// use gostrs_documents::envelope::{EncryptOptions, Integrity};
/// use gostrs_documents::{Identity, Input, decrypt, encrypt, keys};
///
/// // The sender needs only the recipient's certificate.
/// let recipients = keys::certificates(&std::fs::read("tests/data/recipient.pem")?)?;
/// let mut envelope = Vec::new();
/// encrypt(&mut Input::bytes(b"a contract"), &recipients, &EncryptOptions::default(), &mut envelope)?;
///
/// let identity = Identity::open("tests/data/recipient.pem", "")?;
/// let mut content = Vec::new();
/// let integrity = decrypt(&mut Input::bytes(&envelope), &identity, &mut content)?;
/// assert_eq!(integrity, Integrity::Checked);
/// assert_eq!(content, b"a contract");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn encrypt(
    document: &mut Input,
    recipients: &[Certificate],
    options: &EncryptOptions,
    output: impl Write,
) -> Result<Option<Cipher>> {
    libcrypto::start()?;
    let sender = Sender::new(recipients, options)?;
    let cipher = match options.protect {
        Protect::Best if sender.has_old_recipient() => Some(Cipher::Gost89),
        Protect::Best => Some(Cipher::KuznyechikOmac),
        Protect::Cipher(cipher) => Some(cipher),
        Protect::MacOnly => None,
    };
    options.encoding.write(output, |sink| match cipher {
        Some(cipher) => sender.envelop(cipher.spec()?, document, sink),
        None => sender.authenticate(document, sink),
    })?;
    Ok(cipher)
}

fn random(len: usize) -> Result<Secret> {
    let mut bytes = Secret::new(vec![0; len]);
    openssl::rand::rand_priv_bytes(&mut bytes)?;
    Ok(bytes)
}

/// The content key of one message, and those whom it is wrapped for.
struct Sender {
    key: Secret,
    recipients: Vec<Recipient>,
    by_agreement: bool,
}

impl Sender {
    fn new(certificates: &[Certificate], options: &EncryptOptions) -> Result<Self> {
        match certificates.len() {
            0 => return Err(EnvelopeError::NoRecipient.into()),
            1..=MAX_ITEMS => {}
            _ => return Err(EnvelopeError::TooManyRecipients(MAX_ITEMS).into()),
        }
        let recipient = |certificate: &Certificate| {
            let key = certificate.gost_key(&options.issuers)?;
            Ok(Recipient {
                certificate: certificate.clone(),
                key,
            })
        };
        Ok(Self {
            recipients: certificates.iter().map(recipient).collect::<Result<_>>()?,
            key: random(32)?,
            by_agreement: options.key_agreement,
        })
    }

    /// Whether some recipient's key is older than 2012.
    fn has_old_recipient(&self) -> bool {
        self.recipients
            .iter()
            .any(|one| one.key.kind().standard != Standard::Y2012)
    }

    fn recipient_infos(&self, family: Family) -> Result<Vec<u8>> {
        let info = |one: &Recipient| {
            let info = one.info(&self.key, family, self.by_agreement);
            info.map_err(|cause| Error::PublicKey {
                holder: one.certificate.name(),
                cause,
            })
        };
        let infos: Vec<_> = self.recipients.iter().map(info).collect::<Result<_>>()?;
        Ok(build::set(SET, &infos))
    }

    /// The keyed cipher, and its `AlgorithmIdentifier`.
    fn start_cipher(&self, spec: &'static CipherSpec) -> Result<(cipher::Cipher, Vec<u8>)> {
        let mut cipher = cipher::Cipher::new(spec, &Settings::default());
        if spec.family == Family::Gost89 && self.has_old_recipient() {
            cipher.set("paramset", Value::Text(SboxSet::A.name))?;
        }
        cipher.init(Some(true), Some(&self.key), Some(&random(spec.iv_len())?))?;
        cipher.place_mac(MacPlace::Detached);
        let parameters = cipher.parameters(&mut { Library::DEFAULT })?;
        let oid = build::oid(spec.names.dotted().unwrap_or_default());
        Ok((cipher, build::sequence(&[&oid, &parameters])))
    }

    fn envelop(&self, spec: &'static CipherSpec, document: &mut Input, sink: Sink) -> Result<()> {
        let (mut cipher, algorithm) = self.start_cipher(spec)?;
        let mac_len = cipher.tag_len();
        // RFC 5652 section 6.1.
        let version = if self.by_agreement || mac_len > 0 {
            2
        } else {
            0
        };
        let head = Head {
            kind: Kind::Enveloped,
            fields: [build::small(version), self.recipient_infos(spec.family)?].concat(),
            content_type: build::oid(oid::DATA),
            cipher: algorithm,
            has_content: true,
        };
        let tail = unprotected_attributes(&vec![0; mac_len]).len();
        let sizes = document.size()?.map(|content| Sizes { content, tail });
        let mut writer = Writer::open(&head, sizes, sink)?;
        let mut encrypted = Vec::new();
        document.stream_to(ALL, &mut |piece| {
            encrypted.clear();
            cipher.update((piece, &mut encrypted))?;
            writer.content(&encrypted)
        })?;
        cipher.finish((&[][..], &mut encrypted))?;
        let mac = if mac_len > 0 {
            cipher.tag(mac_len)?
        } else {
            &[]
        };
        writer.finish(&unprotected_attributes(mac))
    }

    fn authenticate(&self, document: &mut Input, sink: Sink) -> Result<()> {
        let digest = catalogue::digest(if self.has_old_recipient() {
            "md_gost94"
        } else {
            "md_gost12_256"
        })?;
        let algorithm = build::algorithm(&digest.hmac.to_string());
        let head = Head {
            kind: Kind::Authenticated,
            fields: [
                build::small(0),
                self.recipient_infos(Family::Gost89)?,
                algorithm,
            ]
            .concat(),
            content_type: build::oid(oid::DATA),
            cipher: Vec::new(),
            has_content: true,
        };
        let tail = build::octets(&vec![0; digest.size]).len();
        let sizes = document.size()?.map(|content| Sizes { content, tail });
        let mut writer = Writer::open(&head, sizes, sink)?;
        let mut mac = Hmac::new(digest, &self.key);
        document.stream_to(ALL, &mut |piece| {
            mac.update(piece);
            writer.content(piece)
        })?;
        writer.finish(&build::octets(&mac.finish()))
    }
}

/// The field that carries the encrypted MAC of an `-omac` cipher. It is absent if there is none.
fn unprotected_attributes(mac: &[u8]) -> Vec<u8> {
    match mac {
        [] => Vec::new(),
        _ => build::set(
            context(1),
            &[build::attribute(oid::CONTENT_MAC, &build::octets(mac))],
        ),
    }
}
