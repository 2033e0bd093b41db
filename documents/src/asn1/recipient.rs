//! The recipients of EnvelopedData and AuthenticatedData, RFC 5652 section 6.2.

use super::ber::{Fields, INTEGER, MAX_ITEMS, OCTETS, SEQUENCE, SET, Value, context};
use super::signed::Identifier;
use crate::error::{Limit, Result};

/// Whose key a key agreement is with.
#[derive(Clone, Copy)]
pub enum Originator<'a> {
    /// The fields of a `SubjectPublicKeyInfo`.
    Key(&'a [u8]),
    Certificate(Identifier<'a>),
}

#[derive(Clone, Copy)]
pub struct Agreement<'a> {
    pub originator: Originator<'a>,
    pub ukm: Option<&'a [u8]>,
}

/// One wrapped key.
pub struct Recipient<'a> {
    pub id: Identifier<'a>,
    /// `None` for key transport.
    pub agreement: Option<Agreement<'a>>,
    /// An `AlgorithmIdentifier`.
    pub algorithm: Value<'a>,
    pub wrapped: &'a [u8],
}

pub struct Recipients<'a> {
    /// The certificates that the sender has enclosed.
    pub certificates: Vec<Value<'a>>,
    pub list: Vec<Recipient<'a>>,
    /// How many more have a password or a shared key instead of a certificate.
    pub others: usize,
}

impl<'a> Recipients<'a> {
    /// Reads `originatorInfo` and `recipientInfos`.
    pub fn take(fields: &mut Fields<'a>) -> Result<Self> {
        let enclosed = fields.optional(context(0))?;
        let enclosed = enclosed.map(|info| info.fields().list(context(0)));
        let mut recipients = Self {
            certificates: enclosed.transpose()?.unwrap_or_default(),
            list: Vec::new(),
            others: 0,
        };
        for info in fields.take(SET)?.items()? {
            match info.tag {
                SEQUENCE => recipients.list.push(transport(info.fields())?),
                tag if tag == context(1) => recipients.list.extend(agreement(info.fields())?),
                _ => recipients.others += 1,
            }
            if recipients.list.len() > MAX_ITEMS {
                return Err(Limit::Items(MAX_ITEMS).into());
            }
        }
        Ok(recipients)
    }
}

fn transport(mut fields: Fields<'_>) -> Result<Recipient<'_>> {
    fields.take(INTEGER)?;
    Ok(Recipient {
        id: Identifier::parse(fields.any()?)?,
        agreement: None,
        algorithm: fields.take(SEQUENCE)?,
        wrapped: fields.take(OCTETS)?.body,
    })
}

fn agreement<'a>(mut fields: Fields<'a>) -> Result<Vec<Recipient<'a>>> {
    fields.take(INTEGER)?;
    let originator = match fields.take(context(0))?.inner()? {
        key if key.tag == context(1) => Originator::Key(key.body),
        id => Originator::Certificate(Identifier::parse(id)?),
    };
    let ukm = fields.optional(context(1))?;
    let ukm = ukm.map(|ukm| ukm.inner()?.expect(OCTETS)).transpose()?;
    let (ukm, algorithm) = (ukm.map(|ukm| ukm.body), fields.take(SEQUENCE)?);
    let one = |key: Value<'a>| {
        let mut fields = key.sequence()?;
        Ok(Recipient {
            id: Identifier::parse(fields.any()?)?,
            agreement: Some(Agreement { originator, ukm }),
            algorithm,
            wrapped: fields.take(OCTETS)?.body,
        })
    };
    fields
        .take(SEQUENCE)?
        .items()?
        .into_iter()
        .map(one)
        .collect()
}
