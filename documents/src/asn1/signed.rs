//! SignedData, RFC 5652 section 5.

use super::ber::{self, Fields, INTEGER, OCTETS, SEQUENCE, SET, Value, context, primitive};
use super::frame::Head;
use super::name::{self, Name};
use super::oid;
use crate::error::{Limit, Malformed, Mismatch, Result};
use std::fmt;

/// How a message names a certificate.
#[derive(Clone, Copy)]
pub enum Identifier<'a> {
    Issued { issuer: Value<'a>, serial: &'a [u8] },
    Key(&'a [u8]),
}

impl<'a> Identifier<'a> {
    pub fn parse(value: Value<'a>) -> Result<Self> {
        match value.tag {
            tag if tag == primitive(0) => Ok(Self::Key(value.body)),
            // `RecipientKeyIdentifier`.
            tag if tag == context(0) => Ok(Self::Key(value.fields().take(OCTETS)?.body)),
            _ => {
                let mut fields = value.sequence()?;
                let issuer = fields.take(SEQUENCE)?;
                let serial = fields.any()?.integer()?;
                fields.end().map(|()| Self::Issued { issuer, serial })
            }
        }
    }
}

impl fmt::Display for Identifier<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Key(id) => write!(f, "key identifier {}", name::hex(id)),
            Self::Issued { issuer, serial } => {
                let issuer = Name::parse(issuer).unwrap_or_default().short();
                write!(f, "serial {} from {issuer}", name::serial(serial))
            }
        }
    }
}

pub struct Attribute<'a> {
    pub oid: String,
    /// Its type and its SET of values, as CAdES stamps them.
    pub body: &'a [u8],
    pub values: Vec<Value<'a>>,
}

#[derive(Default)]
pub struct Attributes<'a> {
    whole: Option<Value<'a>>,
    pub list: Vec<Attribute<'a>>,
}

impl<'a> Attributes<'a> {
    /// Reads the next field, if it has this tag.
    pub fn optional(fields: &mut Fields<'a>, tag: u8) -> Result<Self> {
        let whole = fields.optional(tag)?;
        let mut list = Vec::new();
        let mut count = 0;
        for attribute in whole.map_or(Ok(Vec::new()), Value::items)? {
            let mut fields = attribute.sequence()?;
            let oid = fields.any()?.oid()?;
            let values = fields.take(SET)?.items()?;
            fields.end()?;
            count += values.len();
            if count > ber::MAX_ITEMS {
                return Err(Limit::Attributes(ber::MAX_ITEMS).into());
            }
            let body = attribute.body;
            list.push(Attribute { oid, body, values });
        }
        Ok(Self { whole, list })
    }

    /// The bytes that a signature or a MAC covers if there are attributes: the list, tagged as a SET.
    pub fn covered(&self) -> Option<Vec<u8>> {
        self.whole.map(|whole| [&[SET], &whole.raw[1..]].concat())
    }

    pub fn is_present(&self) -> bool {
        self.whole.is_some()
    }

    pub fn named(&self, oid: &str) -> impl Iterator<Item = &Attribute<'a>> {
        self.list.iter().filter(move |one| one.oid == oid)
    }

    pub fn has(&self, oid: &str) -> bool {
        self.values(oid).next().is_some()
    }

    pub fn values(&self, oid: &str) -> impl Iterator<Item = Value<'a>> {
        self.named(oid).flat_map(|one| one.values.iter().copied())
    }

    /// The value of an attribute that may have only one.
    pub fn only(&self, oid: &str) -> Result<Option<Value<'a>>> {
        let mut values = self.values(oid);
        match (values.next(), values.next()) {
            (first, None) => Ok(first),
            _ => Err(Malformed::RepeatedAttribute.into()),
        }
    }

    /// Checks that signed or authenticated attributes state this digest and this content type.
    /// A countersignature has no content type to compare.
    pub fn check_binding(&self, hash: &[u8], content_type: Option<&str>) -> Result<()> {
        let only = |oid| self.only(oid).map_err(|_| Mismatch::RepeatedAttribute);
        let stated = only(oid::MESSAGE_DIGEST)?;
        if stated.is_none_or(|stated| stated.tag != OCTETS || stated.body != hash) {
            return Err(Mismatch::Content.into());
        }
        let stated = only(oid::CONTENT_TYPE)?.and_then(|stated| stated.oid().ok());
        if content_type.is_some() && stated.as_deref() != content_type {
            return Err(Mismatch::ContentType.into());
        }
        Ok(())
    }
}

/// One signer of a message, RFC 5652 section 5.3.
pub struct SignerInfo<'a> {
    pub id: Identifier<'a>,
    /// The `AlgorithmIdentifier` of the digest.
    pub digest: Value<'a>,
    pub signed: Attributes<'a>,
    /// The `AlgorithmIdentifier` of the signature.
    pub algorithm: Value<'a>,
    pub signature: &'a [u8],
    pub unsigned: Attributes<'a>,
}

impl<'a> SignerInfo<'a> {
    pub fn parse(value: Value<'a>) -> Result<Self> {
        let mut fields = value.sequence()?;
        fields.take(INTEGER)?;
        let signer = Self {
            id: Identifier::parse(fields.any()?)?,
            digest: fields.take(SEQUENCE)?,
            signed: Attributes::optional(&mut fields, context(0))?,
            algorithm: fields.take(SEQUENCE)?,
            signature: fields.take(OCTETS)?.body,
            unsigned: Attributes::optional(&mut fields, context(1))?,
        };
        fields.end().map(|()| signer)
    }
}

/// The `AlgorithmIdentifier`s of the digests that a signed or digested message announces.
pub fn announced_digests(head: &Head) -> Result<Vec<Value<'_>>> {
    let mut fields = head.after_version()?;
    let digests = match fields.any()? {
        list if list.tag == SET => list.items()?,
        one => vec![one],
    };
    fields.end().map(|()| digests)
}

/// The fields after the content.
pub struct Tail<'a> {
    pub certificates: Vec<Value<'a>>,
    pub revocations: Vec<Value<'a>>,
    pub signers: Vec<Value<'a>>,
}

impl<'a> Tail<'a> {
    pub fn parse(tail: &'a [u8]) -> Result<Self> {
        let mut fields = Fields::new(tail);
        let tail = Self {
            certificates: fields.list(context(0))?,
            revocations: fields.list(context(1))?,
            signers: fields.take(SET)?.items()?,
        };
        fields.end().map(|()| tail)
    }
}
