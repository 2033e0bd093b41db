//! Time stamps, RFC 3161.

use super::ber::{BOOLEAN, GENERALIZED_TIME, INTEGER, OCTETS, OID, SEQUENCE, Value, context};
use super::extension::{Extensions, GeneralName};
use super::frame::Whole;
use super::kind::Kind;
use super::{build, name, oid};
use crate::error::{Error, Malformed, Result};
use jiff::{SignedDuration, Timestamp};

/// What an authority states in a token: `TSTInfo`, section 2.4.2.
pub struct StampInfo<'a> {
    /// The `AlgorithmIdentifier` of the imprint.
    pub digest: Value<'a>,
    pub imprint: &'a [u8],
    pub time: Timestamp,
    /// By how many whole seconds the true time may differ from `time`.
    pub accuracy: SignedDuration,
    pub nonce: Option<&'a [u8]>,
    /// The name that the authority gives itself.
    pub authority: Option<GeneralName>,
    pub extensions: Extensions,
}

impl<'a> StampInfo<'a> {
    pub fn of(token: &'a Whole) -> Result<Self> {
        if token.head.kind != Kind::Signed || token.head.content_type()? != oid::STAMP_INFO {
            return Err(Malformed::TimeStamp.into());
        }
        let mut fields = Value::whole(&token.content)?.sequence()?;
        fields.take(INTEGER)?;
        fields.take(OID)?;
        let mut imprint = fields.take(SEQUENCE)?.fields();
        fields.take(INTEGER)?;
        let time = fields.take(GENERALIZED_TIME)?.time()?;
        let accuracy = fields.optional(SEQUENCE)?.map(whole_seconds).transpose()?;
        // The ordering.
        fields.optional(BOOLEAN)?;
        let nonce = fields.optional(INTEGER)?.map(|nonce| nonce.body);
        let authority = fields
            .optional(context(0))?
            .map(|name| GeneralName::parse(name.inner()?));
        let extensions = Extensions::parse(fields.list(context(1))?)?;
        fields.end()?;
        Ok(Self {
            digest: imprint.take(SEQUENCE)?,
            imprint: imprint.take(OCTETS)?.body,
            time,
            accuracy: accuracy.unwrap_or_default(),
            nonce,
            authority: authority.transpose()?,
            extensions,
        })
    }
}

/// Reads the `seconds` of an `Accuracy`.
fn whole_seconds(accuracy: Value) -> Result<SignedDuration> {
    let bytes = accuracy
        .fields()
        .optional(INTEGER)?
        .map_or(&[][..], |seconds| seconds.body);
    let push = |sum: i64, byte: &u8| sum.saturating_mul(256).saturating_add((*byte).into());
    Ok(SignedDuration::from_secs(bytes.iter().fold(0, push)))
}

/// `TimeStampReq`, which asks for the authority's certificate too. The nonce is an INTEGER's bytes.
pub fn request(digest: &str, imprint: &[u8], nonce: &[u8]) -> Vec<u8> {
    build::sequence(&[
        &build::small(1),
        &build::sequence(&[&build::algorithm(digest), &build::octets(imprint)]),
        &build::value(INTEGER, &[nonce]),
        &[BOOLEAN, 1, 0xff],
    ])
}

/// The token in a `TimeStampResp`.
pub fn granted(response: &[u8]) -> Result<&[u8]> {
    let mut fields = Value::whole(response)?.sequence()?;
    let mut status = fields.take(SEQUENCE)?.fields();
    if let [0 | 1] = status.take(INTEGER)?.body {
        return Ok(fields.take(SEQUENCE)?.raw);
    }
    let reasons = status.list(SEQUENCE)?.into_iter().map(name::text);
    Err(Error::StampRefused(reasons.collect()))
}
