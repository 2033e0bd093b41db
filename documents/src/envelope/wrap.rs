//! Wraps the content key for a recipient, RFC 5652 sections 6.2.1 and 6.2.2.

use crate::asn1::ber::{Value, context};
use crate::asn1::build::{self, octets, sequence};
use crate::pki::certificate::Certificate;
use der::Encode;
use gostrs::ffi::host::Library;
use gostrs::ops::Result;
use gostrs::ops::catalogue::Family;
use gostrs::ops::exchange::Exchange;
use gostrs::ops::key::{Generator, Key};
use std::sync::Arc;

pub struct Recipient {
    pub certificate: Certificate,
    pub key: Key,
}

impl Recipient {
    /// Its `RecipientInfo`. `family` is the block cipher of the wrap, where its key allows that.
    pub fn info(&self, content_key: &[u8], family: Family, by_agreement: bool) -> Result<Vec<u8>> {
        let mut exchange = Exchange::default();
        let mut rng = Library::DEFAULT;
        let id = self.certificate.identifier();
        exchange.imply(family);
        if !by_agreement {
            return Ok(sequence(&[
                &build::small(0),
                &id,
                &exchange.transport_algorithm(&self.key)?.to_der()?,
                &octets(&exchange.encrypt(&self.key, content_key, &mut rng)?),
            ]));
        }
        let mut generator = Generator::new(self.key.kind());
        generator.follow(&self.key)?;
        let ephemeral = generator.generate(&mut rng)?;
        exchange.set_peer(&ephemeral, Arc::new(self.key.clone()))?;
        let (agreement, originator) = exchange.offer_agreement(&ephemeral, &mut rng)?;
        let wrapped = agreement.wrap(&exchange.derive(&ephemeral)?, content_key)?;
        let originator = originator.to_der()?;
        let originator = Value::whole(&originator)
            .map(|info| info.body)
            .unwrap_or_default();
        Ok(build::value(
            context(1),
            &[
                &build::small(3),
                &build::value(context(0), &[&build::value(context(1), &[originator])]),
                &build::value(context(1), &[&octets(&agreement.ukm)]),
                &agreement.algorithm(self.key.kind())?.to_der()?,
                &sequence(&[&sequence(&[&id, &octets(&wrapped)])]),
            ],
        ))
    }
}
