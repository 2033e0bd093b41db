//! Tells what form an input is in, and opens the CMS message that it holds.

use super::armour::{self, Decoder};
use super::input::{ALL, Input};
use super::recoded::{self, Coding};
use super::{mail, pdf};
use crate::asn1::frame::{Head, Reader};
use crate::asn1::kind::Kind;
use crate::error::{Error, Result};
use std::io::BufRead;

/// The form of an input, judged by its first bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// A CMS message in DER or BER.
    Binary(Kind),
    /// A CMS message in Base64, which begins at this offset.
    Text(Kind, u64),
    /// A CMS message in a rarer kind of text.
    Recoded(Kind, Coding),
    /// Clear-signed S/MIME, with the boundary between its parts.
    Mail(String),
    /// A PDF, signed or not.
    Pdf,
    /// Anything else.
    Other,
}

impl Form {
    /// Looks at the first 64 KiB of the input, which a later job still gets.
    pub fn of(input: &mut Input) -> Result<Self> {
        let start = input.start()?;
        let text = || armour::find(start).map(|(at, kind)| Self::Text(kind, at as u64));
        Ok((Kind::of(start).map(Self::Binary))
            .or_else(|| mail::boundary(start).map(Self::Mail))
            .or_else(|| pdf::is_pdf(start).then_some(Self::Pdf))
            .or_else(|| recoded::find(start).map(|(kind, coding)| Self::Recoded(kind, coding)))
            .or_else(text)
            .unwrap_or(Self::Other))
    }

    /// The kind of message, if the input is one message in binary or as text.
    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Binary(kind) | Self::Text(kind, _) | Self::Recoded(kind, _) => Some(*kind),
            _ => None,
        }
    }
}

/// A message whose content has not been read yet.
pub type MessageReader<'a> = Reader<Box<dyn BufRead + 'a>>;

/// Opens the message that the input is, or the signature of clear-signed mail.
pub fn open_message<'a>(input: &'a mut Input) -> Result<(Head, MessageReader<'a>)> {
    let text = match Form::of(input)? {
        Form::Binary(_) => return Reader::open(input.range(ALL)?),
        Form::Recoded(_, coding) => {
            return Reader::open(recoded::decode(input.range(ALL)?, coding)?);
        }
        Form::Text(_, start) => start..u64::MAX,
        Form::Mail(boundary) => mail::parts(input, &boundary)?.signature,
        _ if input.start()?.is_empty() => return Err(Error::Empty),
        _ => return Err(Error::NotAMessage),
    };
    Reader::open(Box::new(Decoder::new(input.range(text)?)))
}
