//! Describes a CMS message.

use super::signed::SignedSummary;
use crate::asn1::ber::{Fields, SEQUENCE, Value, context};
use crate::asn1::frame::{Head, Whole};
use crate::asn1::kind::Kind;
use crate::asn1::oid;
use crate::asn1::recipient::{Originator, Recipient, Recipients};
use crate::asn1::signed::Attributes;
use crate::asn1::stamp::StampInfo;
use crate::container::cms::digest_matches;
use crate::container::form::{Form, open_message};
use crate::container::input::Input;
use crate::envelope::{cipher_of, mac_digest_of};
use crate::error::{Error, Result};
use crate::pki::digest::{Algorithm, Digests, Pass};
use gostrs::ops::catalogue::{CipherSpec, Family, Mode, SBOX_SETS};

/// The most bytes of content that are kept, to be read as a time stamp.
const MAX_STAMP: usize = 64 << 10;

/// A CMS message.
#[derive(Debug)]
#[non_exhaustive]
pub struct Message {
    /// Its type.
    pub kind: Kind,
    /// The form that it came in.
    pub form: Form,
    /// Bytes in its content, or `None` if that is detached.
    pub content_size: Option<u64>,
    /// What its type has to tell.
    pub details: Details,
}

/// What a message of one type has to tell.
#[derive(Debug)]
#[non_exhaustive]
pub enum Details {
    /// The signers of SignedData.
    Signed(SignedSummary),
    /// The digest of DigestedData.
    Digested {
        /// The digest's name.
        algorithm: String,
        /// Whether it is that of the content.
        matches: bool,
    },
    /// The protection and the recipients of an envelope.
    Envelope(EnvelopeSummary),
    /// Nothing, as for DigestedData without its content.
    None,
}

/// A message that is encrypted, or has a MAC.
#[derive(Debug)]
#[non_exhaustive]
pub struct EnvelopeSummary {
    /// How the content is protected, or why that is not understood.
    pub protection: std::result::Result<Protection, Error>,
    /// The recipients that have certificates.
    pub recipients: Vec<RecipientSummary>,
    /// How many more have a password or a shared key.
    pub other_recipients: usize,
}

/// How the content of an envelope is protected.
#[derive(Debug, PartialEq, Eq)]
pub enum Protection {
    /// By an HMAC with the digest of this name.
    Hmac(String),
    /// By a cipher.
    Cipher {
        /// The cipher's name.
        name: &'static str,
        /// The parameter set of GOST 28147-89.
        parameters: Option<String>,
        /// Whether the cipher makes a MAC.
        makes_mac: bool,
        /// Whether the message carries one.
        has_mac: bool,
    },
}

/// One recipient of an envelope.
#[derive(Debug)]
#[non_exhaustive]
pub struct RecipientSummary {
    /// How the message names the recipient's certificate.
    pub certificate: String,
    /// How the content key is passed.
    pub passing: Passing,
}

/// How the content key is passed to a recipient.
#[derive(Debug, PartialEq, Eq)]
pub enum Passing {
    /// By key transport.
    Transport,
    /// By key agreement with a key that is in the message.
    Agreement,
    /// By key agreement with the key of the certificate that is named thus.
    AgreementWith(String),
}

/// A message that has been read to its end.
pub(super) struct Read {
    /// Only the start of the content is kept.
    pub whole: Whole,
    digests: Digests,
}

impl Read {
    pub fn from(input: &mut Input) -> Result<Self> {
        let (head, reader) = open_message(input)?;
        let digest = (head.kind == Kind::Digested).then(|| digest_of(&head));
        let mut pass = Pass::new(digest.and_then(Result::ok))?;
        let mut content = Vec::new();
        let tail = reader.finish(&mut |piece| {
            content.extend(piece.iter().take(MAX_STAMP - content.len()));
            pass.update(piece)
        })?;
        Ok(Self {
            whole: Whole {
                head,
                content,
                tail,
            },
            digests: pass.finish()?,
        })
    }

    pub fn is_stamp(&self) -> bool {
        StampInfo::of(&self.whole).is_ok()
    }

    pub fn describe(&self, form: Form) -> Result<Message> {
        let Whole { head, tail, .. } = &self.whole;
        let details = match head.kind {
            Kind::Signed => Details::Signed(SignedSummary::of(tail)?),
            Kind::Digested if head.has_content => Details::Digested {
                algorithm: digest_of(head)?.to_string(),
                matches: digest_matches(head, tail, &self.digests)?,
            },
            Kind::Digested => Details::None,
            _ => Details::Envelope(envelope(head, tail)?),
        };
        Ok(Message {
            kind: head.kind,
            form,
            content_size: head.has_content.then_some(self.digests.size),
            details,
        })
    }
}

fn digest_of(head: &Head) -> Result<Algorithm> {
    Algorithm::parse(head.after_version()?.any()?)
}

fn envelope(head: &Head, tail: &[u8]) -> Result<EnvelopeSummary> {
    let mut fields = head.after_version()?;
    let recipients = (head.kind != Kind::Encrypted)
        .then(|| Recipients::take(&mut fields))
        .transpose()?;
    let protection = match head.kind {
        Kind::Authenticated => mac_digest_of(fields.take(SEQUENCE)?)
            .map(|digest| Protection::Hmac(Algorithm::Gost(digest).to_string())),
        _ => match cipher_of(head) {
            Ok((spec, parameters)) => Ok(cipher(spec, parameters, tail)?),
            Err(unknown) => Err(unknown),
        },
    };
    Ok(EnvelopeSummary {
        protection,
        recipients: recipients
            .iter()
            .flat_map(|all| &all.list)
            .map(recipient)
            .collect(),
        other_recipients: recipients.map_or(0, |all| all.others),
    })
}

fn cipher(spec: &CipherSpec, parameters: &[u8], tail: &[u8]) -> Result<Protection> {
    let parameter_set = || {
        let mut fields = Value::whole(parameters)?.sequence()?;
        // The IV.
        fields.any()?;
        let oid = fields.any()?.oid()?;
        let known = SBOX_SETS.iter().find(|one| one.oid.to_string() == oid);
        Result::Ok(known.map_or(oid, |one| one.name.into()))
    };
    Ok(Protection::Cipher {
        name: spec.names.first(),
        parameters: (spec.family == Family::Gost89)
            .then(parameter_set)
            .transpose()?,
        makes_mac: spec.mode == Mode::AcpkmOmac,
        has_mac: Attributes::optional(&mut Fields::new(tail), context(1))?.has(oid::CONTENT_MAC),
    })
}

fn recipient(recipient: &Recipient) -> RecipientSummary {
    RecipientSummary {
        certificate: recipient.id.to_string(),
        passing: match recipient.agreement.map(|one| one.originator) {
            None => Passing::Transport,
            Some(Originator::Key(_)) => Passing::Agreement,
            Some(Originator::Certificate(id)) => Passing::AgreementWith(id.to_string()),
        },
    }
}
