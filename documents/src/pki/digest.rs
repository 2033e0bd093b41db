//! The digests that messages name: the GOST ones, and SHA for the parties that use it.

use crate::asn1::ber::{Fields, NULL, SET, Value};
use crate::asn1::frame::MAX_FIELDS;
use crate::asn1::oid;
use crate::asn1::signed::Attributes;
use crate::error::{Result, Unsupported};
use crate::sink::{Sink, discard};
use gostrs::ops::catalogue::{DIGESTS, DigestId, DigestSpec, KEY_TYPES};
use gostrs::ops::digest::Digest;
use openssl::hash::{Hasher, MessageDigest};
use openssl::nid::Nid;
use std::fmt;

/// Each with its own OID, and those of the RSA, ECDSA and DSA signatures over it.
#[rustfmt::skip]
const SHA: [(Nid, [&str; 4]); 5] = [
    (Nid::SHA1, [oid::SHA1, "1.2.840.113549.1.1.5", "1.2.840.10045.4.1", "1.2.840.10040.4.3"]),
    (Nid::SHA224, ["2.16.840.1.101.3.4.2.4", "1.2.840.113549.1.1.14", "1.2.840.10045.4.3.1", "2.16.840.1.101.3.4.3.1"]),
    (Nid::SHA256, [oid::SHA256, "1.2.840.113549.1.1.11", "1.2.840.10045.4.3.2", "2.16.840.1.101.3.4.3.2"]),
    (Nid::SHA384, ["2.16.840.1.101.3.4.2.2", "1.2.840.113549.1.1.12", "1.2.840.10045.4.3.3", "2.16.840.1.101.3.4.3.3"]),
    (Nid::SHA512, ["2.16.840.1.101.3.4.2.3", "1.2.840.113549.1.1.13", "1.2.840.10045.4.3.4", "2.16.840.1.101.3.4.3.4"]),
];

/// A digest algorithm.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    Gost(&'static DigestSpec),
    Sha(Nid),
}

impl Algorithm {
    pub const SHA1: Self = Self::Sha(Nid::SHA1);
    pub const SHA256: Self = Self::Sha(Nid::SHA256);

    /// The digest of this OID, or of the signature algorithm that has it: writers confuse the two.
    pub fn named(oid: &str) -> Result<Self> {
        let own = DIGESTS.iter().find(|spec| spec.names.dotted() == Some(oid));
        let signed = || {
            KEY_TYPES
                .iter()
                .find(|kind| kind.signature.to_string() == oid)
        };
        let sha = || SHA.iter().find(|(_, oids)| oids.contains(&oid));
        (own.or_else(|| Some(signed()?.digest)).map(Self::Gost))
            .or_else(|| Some(Self::Sha(sha()?.0)))
            .ok_or_else(|| Unsupported::Algorithm(oid.into()).into())
    }

    /// Reads an `AlgorithmIdentifier`.
    pub fn parse(identifier: Value) -> Result<Self> {
        check_parameters(identifier)?;
        Self::named(&identifier.fields().any()?.oid()?)
    }

    pub fn start(self) -> Result<Running> {
        Ok(match self {
            Self::Gost(spec) => Running::Gost(Box::new(Digest::new(spec))),
            Self::Sha(nid) => {
                let digest = MessageDigest::from_nid(nid)
                    .ok_or_else(|| Unsupported::Algorithm(self.to_string()))?;
                Running::Sha(Hasher::new(digest)?)
            }
        })
    }

    pub fn of(self, data: &[u8]) -> Result<Vec<u8>> {
        let mut running = self.start()?;
        running.update(data)?;
        running.finish()
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gost(spec) => spec.names.first(),
            Self::Sha(nid) => nid.long_name().unwrap_or_default(),
        })
    }
}

/// A digest algorithm, for a caller that hashes content itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DigestAlgorithm {
    /// GOST R 34.11-2012 of 256 bits, which goes with keys of 256 bits.
    Streebog256,
    /// GOST R 34.11-2012 of 512 bits, which goes with keys of 512 bits.
    Streebog512,
    /// GOST R 34.11-94, which goes with keys of 1994 and 2001.
    Gost94,
}

impl DigestAlgorithm {
    /// The digest of content, in the byte order of `openssl dgst`.
    pub fn digest(self, content: &[u8]) -> Vec<u8> {
        let mut digest = Digest::new(self.spec());
        digest.update(content);
        digest.finish().to_vec()
    }

    pub(crate) fn of(spec: &DigestSpec) -> Self {
        match spec.id {
            DigestId::Streebog256 => Self::Streebog256,
            DigestId::Streebog512 => Self::Streebog512,
            DigestId::Gost94 => Self::Gost94,
        }
    }

    pub(crate) fn spec(self) -> &'static DigestSpec {
        let found = DIGESTS.iter().find(|spec| Self::of(spec) == self);
        found.expect("the catalogue has every GOST digest")
    }
}

/// The parameters of a digest or an HMAC may only name the usual S-box of GOST R 34.11-94.
pub fn check_parameters(identifier: Value) -> Result<()> {
    let mut fields = identifier.sequence()?;
    fields.any()?;
    fields.optional(NULL)?;
    if fields.is_empty() || fields.any()?.oid()? == oid::CRYPTOPRO_HASH {
        return fields.end();
    }
    Err(Unsupported::DigestParameters.into())
}

/// A digest that is being computed.
#[derive(Clone)]
pub enum Running {
    Gost(Box<Digest>),
    Sha(Hasher),
}

impl Running {
    pub fn update(&mut self, data: &[u8]) -> Result<()> {
        match self {
            Self::Gost(digest) => digest.update(data),
            Self::Sha(hasher) => hasher.update(data)?,
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Gost(digest) => digest.finish().to_vec(),
            Self::Sha(mut hasher) => hasher.finish()?.to_vec(),
        })
    }
}

/// Computes several digests of one content in one pass.
#[derive(Clone)]
pub struct Pass {
    running: Vec<(Algorithm, Running)>,
    size: u64,
    /// The content so far, for as long as it could be the signed attributes of a signature.
    attributes: Option<Vec<u8>>,
}

impl Pass {
    pub fn new(algorithms: impl IntoIterator<Item = Algorithm>) -> Result<Self> {
        let mut running = Vec::new();
        for algorithm in algorithms {
            if running.iter().all(|(other, _)| *other != algorithm) {
                running.push((algorithm, algorithm.start()?));
            }
        }
        Ok(Self {
            running,
            size: 0,
            attributes: Some(Vec::new()),
        })
    }

    pub fn update(&mut self, piece: &[u8]) -> Result<()> {
        self.size += piece.len() as u64;
        if let Some(kept) = &mut self.attributes {
            let is_set = kept.first().or(piece.first()).is_none_or(|tag| *tag == SET);
            match is_set && self.size <= MAX_FIELDS as u64 {
                true => kept.extend_from_slice(piece),
                false => self.attributes = None,
            }
        }
        (self.running.iter_mut()).try_for_each(|(_, running)| running.update(piece))
    }

    pub fn finish(self) -> Result<Digests> {
        let finish = |(algorithm, running): (_, Running)| Ok((algorithm, running.finish()?));
        let has_digest = |set: Vec<u8>| {
            let attributes = Attributes::optional(&mut Fields::new(&set), SET);
            attributes.is_ok_and(|attributes| attributes.has(oid::MESSAGE_DIGEST))
        };
        Ok(Digests {
            values: self
                .running
                .into_iter()
                .map(finish)
                .collect::<Result<_>>()?,
            size: self.size,
            is_signed_attributes: self.attributes.is_some_and(has_digest),
        })
    }
}

/// The digests of one content.
#[derive(Clone, PartialEq, Eq)]
pub struct Digests {
    values: Vec<(Algorithm, Vec<u8>)>,
    /// Bytes in the content.
    pub size: u64,
    /// Whether the content is itself a set of signed attributes. Whoever holds a signature can
    /// present its attributes as a document that was signed without any.
    pub is_signed_attributes: bool,
}

impl Digests {
    /// The digests of content that is in memory.
    pub fn of(algorithms: impl IntoIterator<Item = Algorithm>, content: &[u8]) -> Result<Self> {
        Self::of_stream(algorithms, &mut discard, |sink| sink(content))
    }

    /// The digests of what `stream` gives, which is passed on to `sink` too.
    pub fn of_stream(
        algorithms: impl IntoIterator<Item = Algorithm>,
        sink: Sink,
        stream: impl FnOnce(Sink) -> Result<()>,
    ) -> Result<Self> {
        let mut pass = Pass::new(algorithms)?;
        stream(&mut |piece| pass.update(piece).and_then(|()| sink(piece)))?;
        pass.finish()
    }

    /// A digest that someone else computed. The content's size is then unknown.
    pub fn given(algorithm: Algorithm, value: &[u8]) -> Self {
        Self {
            values: vec![(algorithm, value.to_vec())],
            size: 0,
            is_signed_attributes: false,
        }
    }

    /// Whether these are of the same content as `other`, and by at least the same algorithms.
    pub fn agrees_with(&self, other: &Self) -> bool {
        self.size == other.size && other.values.iter().all(|value| self.values.contains(value))
    }

    /// Each digest after its algorithm's name.
    pub fn named(&self) -> Vec<(String, Vec<u8>)> {
        let values = self.values.iter();
        values
            .map(|(algorithm, value)| (algorithm.to_string(), value.clone()))
            .collect()
    }

    /// Whether these are digests of this content.
    pub fn are_of(&self, content: &[u8]) -> bool {
        let matches = |(algorithm, value): &(Algorithm, Vec<u8>)| {
            algorithm.of(content).is_ok_and(|own| own == *value)
        };
        self.size == content.len() as u64
            && !self.values.is_empty()
            && self.values.iter().all(matches)
    }

    pub fn values(&self) -> impl Iterator<Item = &[u8]> {
        self.values.iter().map(|(_, value)| value.as_slice())
    }

    pub fn get(&self, algorithm: Algorithm) -> Option<&[u8]> {
        let found = self.values.iter().find(|(own, _)| *own == algorithm);
        found.map(|(_, value)| value.as_slice())
    }
}
