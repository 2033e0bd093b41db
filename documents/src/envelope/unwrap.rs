//! Finds the recipient that a private key opens, and gives the content key.

use crate::asn1::ber::SEQUENCE;
use crate::asn1::build;
use crate::asn1::recipient::{Agreement, Originator, Recipient, Recipients};
use crate::error::{EnvelopeError, Result};
use crate::keys::Identity;
use crate::pki::certificate::Certificate;
use der::Decode;
use gostrs::formats::AlgorithmIdentifier;
use gostrs::formats::key::PublicKeyInfo;
use gostrs::ops::Secret;
use gostrs::ops::exchange::Exchange;
use gostrs::ops::key::Key;

/// The most recipients that a refusal names.
const MAX_NAMED: usize = 5;

/// Every wrap has a MAC, so the key can also be tried on recipients that name another certificate.
/// `senders` are certificates that a key agreement may name.
pub fn content_key(
    identity: &Identity,
    senders: &[Certificate],
    recipients: &Recipients,
) -> Result<Secret> {
    let own_key = identity.key.gost()?;
    let enclosed = recipients
        .certificates
        .iter()
        .flat_map(|one| Certificate::from_der(one.raw));
    let senders: Vec<_> = senders
        .iter()
        .chain(&identity.others)
        .cloned()
        .chain(enclosed)
        .collect();
    let names_us = |one: &&Recipient| {
        identity
            .certificate()
            .is_some_and(|own| own.is_named(one.id))
    };
    let (ours, others): (Vec<_>, Vec<_>) = recipients.list.iter().partition(names_us);
    let mut own_failure = None;
    let mut missing_sender = None;
    for (index, recipient) in ours.iter().chain(&others).enumerate() {
        let originator = match originator_key(recipient, &senders) {
            Ok(originator) => originator,
            Err(missing) => {
                missing_sender.get_or_insert(missing);
                continue;
            }
        };
        match unwrap(own_key, recipient, &originator) {
            Ok(key) => return Ok(key),
            Err(error) if index < ours.len() => own_failure = own_failure.or(Some(error)),
            Err(_) => {}
        }
    }
    let list = &recipients.list;
    let error = match (own_failure, missing_sender) {
        (Some(cause), _) => EnvelopeError::Unwrap(cause.to_string()),
        (None, Some(missing)) => missing,
        (None, None) if list.is_empty() => EnvelopeError::OnlyOtherRecipients,
        (None, None) => EnvelopeError::WrongKey {
            named: list
                .iter()
                .take(MAX_NAMED)
                .map(|one| one.id.to_string())
                .collect(),
            more: list.len() > MAX_NAMED,
        },
    };
    Err(error.into())
}

/// The `SubjectPublicKeyInfo` of the sender of a key agreement. It is empty for key transport.
fn originator_key(
    recipient: &Recipient,
    known: &[Certificate],
) -> std::result::Result<Vec<u8>, EnvelopeError> {
    match recipient.agreement.map(|one| one.originator) {
        None => Ok(Vec::new()),
        Some(Originator::Key(fields)) => Ok(build::value(SEQUENCE, &[fields])),
        Some(Originator::Certificate(id)) => match known.iter().find(|one| one.is_named(id)) {
            Some(sender) => Ok(sender.public_key_info().to_vec()),
            None => Err(EnvelopeError::NeedsOriginator(id.to_string())),
        },
    }
}

fn unwrap(own: &Key, recipient: &Recipient, originator: &[u8]) -> Result<Secret> {
    let malformed = EnvelopeError::MalformedRecipient;
    let algorithm = AlgorithmIdentifier::from_der(recipient.algorithm.raw).map_err(malformed)?;
    let mut exchange = Exchange::default();
    let Some(Agreement { ukm, .. }) = recipient.agreement else {
        exchange.accept_transport(&algorithm)?;
        return Ok(exchange.decrypt(own, recipient.wrapped)?);
    };
    let originator = PublicKeyInfo::from_der(originator).map_err(malformed)?;
    let agreement = exchange.accept_agreement(own, &algorithm, ukm, Some(&originator))?;
    Ok(agreement.unwrap(&exchange.derive(own)?, recipient.wrapped)?)
}
