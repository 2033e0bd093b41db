//! Opens EnvelopedData, AuthenticatedData and EncryptedData, and checks their MACs.

use super::algorithms::{cipher_of, mac_digest_of};
use super::unwrap::content_key;
use crate::asn1::ber::{self, Fields, OCTETS, SEQUENCE, context};
use crate::asn1::frame::Head;
use crate::asn1::kind::Kind;
use crate::asn1::oid;
use crate::asn1::recipient::Recipients;
use crate::asn1::signed::Attributes;
use crate::container::form::{MessageReader, open_message};
use crate::container::input::Input;
use crate::error::{EnvelopeError, Result};
use crate::keys::Identity;
use crate::libcrypto;
use crate::pki::certificate::Certificate;
use crate::pki::digest::{Algorithm, Pass};
use crate::pki::hmac::{self, Hmac};
use crate::sink::{Sink, writing};
use gostrs::ops::Secret;
use gostrs::ops::cipher::{Cipher, MacPlace};
use gostrs::ops::options::{Configure, Value};
use gostrs::ops::settings::Settings;
use std::io::Write;

/// Whether a change to the message would have been noticed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use = "without a MAC, the content may have been changed"]
#[non_exhaustive]
pub enum Integrity {
    /// The message has a MAC, and it matches. That does not say who the sender is.
    Checked,
    /// The cipher of this name makes no MAC.
    Unprotected(&'static str),
    /// The MAC is missing, and [`DecryptOptions::allow_missing_mac`] let that pass.
    MissingMac,
}

/// What opens a message.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Unlock<'a> {
    /// The private key of one of its recipients.
    Recipient(&'a Identity),
    /// The 32 bytes that EncryptedData is encrypted under.
    SecretKey(&'a [u8]),
}

/// The choices of [`Envelope::decrypt`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DecryptOptions {
    /// Certificates of senders, for an envelope that only names its sender's.
    pub originators: Vec<Certificate>,
    /// Whether to open a message whose cipher makes a MAC, and which has lost it.
    pub allow_missing_mac: bool,
}

/// Decrypts an envelope with a recipient's key, and writes its content.
///
/// The content is written as it is decrypted, and the MAC comes last. **After an error, discard
/// what was written.** [`Envelope`] has more choices.
pub fn decrypt(envelope: &mut Input, identity: &Identity, output: impl Write) -> Result<Integrity> {
    Envelope::open(envelope)?.decrypt(
        Unlock::Recipient(identity),
        &DecryptOptions::default(),
        output,
    )
}

/// A message that has been read up to its content, so it is known to be one that can be opened.
pub struct Envelope<'a> {
    head: Head,
    reader: MessageReader<'a>,
}

impl<'a> Envelope<'a> {
    /// Begins to read a message in DER, BER, PEM, Base64 or S/MIME.
    pub fn open(input: &'a mut Input) -> Result<Self> {
        let (head, reader) = open_message(input)?;
        let refusal = match head.kind {
            Kind::Signed | Kind::Digested => EnvelopeError::NotAnEnvelope(head.kind.name()),
            Kind::AuthEnveloped => EnvelopeError::AuthEnveloped,
            _ if !head.has_content => EnvelopeError::Detached,
            Kind::Authenticated => return Ok(Self { head, reader }),
            Kind::Enveloped | Kind::Encrypted => {
                cipher_of(&head)?;
                return Ok(Self { head, reader });
            }
        };
        Err(refusal.into())
    }

    /// The type of the message. [`Kind::Encrypted`] needs a secret key, and the others a private one.
    pub fn kind(&self) -> Kind {
        self.head.kind
    }

    /// Writes the content, as [`decrypt`] does.
    pub fn decrypt(
        self,
        unlock: Unlock,
        options: &DecryptOptions,
        output: impl Write,
    ) -> Result<Integrity> {
        libcrypto::start()?;
        let Self { head, reader } = self;
        let mut fields = head.after_version()?;
        let key = match (head.kind, unlock) {
            (Kind::Encrypted, Unlock::SecretKey(key)) => Secret::new(key.to_vec()),
            (Kind::Encrypted, _) => return Err(EnvelopeError::NeedsSecretKey.into()),
            (_, Unlock::SecretKey(_)) => return Err(EnvelopeError::NeedsPrivateKey.into()),
            (_, Unlock::Recipient(identity)) => content_key(
                identity,
                &options.originators,
                &Recipients::take(&mut fields)?,
            )?,
        };
        let sink: Sink = &mut writing(output);
        match head.kind {
            Kind::Authenticated => check_mac(&head, fields, reader, &key, sink),
            _ => decipher(&head, reader, &key, options.allow_missing_mac, sink),
        }
    }
}

fn decipher(
    head: &Head,
    reader: MessageReader,
    key: &[u8],
    allow_missing_mac: bool,
    sink: Sink,
) -> Result<Integrity> {
    let (spec, parameters) = cipher_of(head)?;
    let mut cipher = Cipher::new(spec, &Settings::default());
    cipher.init(Some(false), Some(key), None)?;
    cipher.set("algorithm-id-params", Value::Bytes(parameters))?;
    cipher.place_mac(MacPlace::Detached);
    let mut plain = Vec::new();
    let tail = reader.finish(&mut |piece| {
        plain.clear();
        cipher.update((piece, &mut plain))?;
        sink(&plain)
    })?;
    let mut fields = Fields::new(&tail);
    let attributes = Attributes::optional(&mut fields, context(1))?;
    fields.end()?;
    let name = spec.names.first();
    match (cipher.tag_len() > 0, attributes.only(oid::CONTENT_MAC)?) {
        (true, Some(mac)) => {
            let checked = cipher.set("tag", Value::Bytes(mac.expect(OCTETS)?.body));
            let checked = checked.and_then(|()| cipher.finish((&[][..], &mut plain)));
            checked.map_err(|_| EnvelopeError::Mac)?;
            Ok(Integrity::Checked)
        }
        (true, None) if allow_missing_mac => Ok(Integrity::MissingMac),
        (true, None) => Err(EnvelopeError::MissingMac(name).into()),
        (false, Some(_)) => Err(EnvelopeError::StrayMac(name).into()),
        (false, None) => Ok(Integrity::Unprotected(name)),
    }
}

/// Checks AuthenticatedData, RFC 5652 section 9.3. `fields` are those after the recipients.
fn check_mac(
    head: &Head,
    mut fields: Fields,
    reader: MessageReader,
    key: &[u8],
    sink: Sink,
) -> Result<Integrity> {
    let mut mac = Hmac::new(mac_digest_of(fields.take(SEQUENCE)?)?, key);
    let digest = fields.optional(context(1))?;
    let digest = digest
        .map(|implicit| {
            Algorithm::parse(ber::Value {
                tag: SEQUENCE,
                ..implicit
            })
        })
        .transpose()?;
    fields.end()?;
    let mut pass = Pass::new(digest)?;
    let tail = reader.finish(&mut |piece| {
        match digest {
            Some(_) => pass.update(piece)?,
            None => mac.update(piece),
        }
        sink(piece)
    })?;
    let mut fields = Fields::new(&tail);
    let attributes = Attributes::optional(&mut fields, context(2))?;
    let stated = fields.take(OCTETS)?.body;
    fields.optional(context(3))?;
    fields.end()?;
    let content_type = head.content_type()?;
    match (digest, attributes.covered()) {
        (Some(digest), Some(covered)) => {
            attributes.check_binding(
                pass.finish()?.get(digest).unwrap_or_default(),
                Some(&content_type),
            )?;
            mac.update(&covered);
        }
        (None, None) if content_type == oid::DATA => {}
        _ => return Err(EnvelopeError::Attributes.into()),
    }
    match hmac::matches(&mac.finish(), stated) {
        true => Ok(Integrity::Checked),
        false => Err(EnvelopeError::Mac.into()),
    }
}
