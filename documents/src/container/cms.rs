//! A signed or digested CMS message, read in one pass.

use super::appearance::hides_a_document;
use super::form::open_message;
use super::input::{ALL, Input};
use crate::asn1::ber::{Fields, OCTETS};
use crate::asn1::frame::Head;
use crate::asn1::kind::Kind;
use crate::asn1::signed::announced_digests;
use crate::error::Result;
use crate::pki::digest::{Algorithm, Digests};
use crate::sink::Sink;

/// A message with the digests of its content in place of the content.
pub struct Message {
    pub head: Head,
    /// The digests of the content that it holds, which is empty if the message is detached.
    pub digests: Digests,
    /// The fields after the content.
    pub tail: Vec<u8>,
}

impl Message {
    /// Whether the fields around the content, which anyone can add to, hold another document.
    pub fn hides_a_document(&self) -> bool {
        hides_a_document(&[&self.head.fields, &self.tail])
    }

    /// Reads a message, and gives its content to `sink`. The content is hashed by the digests that
    /// the message announces, and by `more`. A message of another kind is left unread, and that
    /// kind is the inner error.
    pub fn read(
        input: &mut Input,
        more: &[Algorithm],
        sink: Sink,
    ) -> Result<std::result::Result<Self, Kind>> {
        let (head, reader) = open_message(input)?;
        if !matches!(head.kind, Kind::Signed | Kind::Digested) {
            return Ok(Err(head.kind));
        }
        let mut tail = Vec::new();
        let algorithms = [&announced(&head)?, more].concat();
        let digests = Digests::of_stream(algorithms, sink, |sink| {
            reader.finish(sink).map(|fields| tail = fields)
        })?;
        Ok(Ok(Self {
            head,
            digests,
            tail,
        }))
    }
}

/// The digests that a message announces, less those that we lack.
pub fn announced(head: &Head) -> Result<Vec<Algorithm>> {
    Ok(announced_digests(head)?
        .into_iter()
        .flat_map(Algorithm::parse)
        .collect())
}

/// Whether the digest in a DigestedData is among these.
pub fn digest_matches(head: &Head, tail: &[u8], digests: &Digests) -> Result<bool> {
    let digest = Algorithm::parse(head.after_version()?.any()?)?;
    Ok(digests.get(digest) == Some(Fields::new(tail).take(OCTETS)?.body))
}

/// Hashes a whole document, and gives it to `sink` too.
pub fn hash_document(
    document: &mut Input,
    algorithms: &[Algorithm],
    sink: Sink,
) -> Result<Digests> {
    Digests::of_stream(algorithms.iter().copied(), sink, |sink| {
        document.stream_to(ALL, sink)
    })
}
