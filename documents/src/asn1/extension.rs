//! The extensions of certificates, CRLs, OCSP responses and time stamps, RFC 5280 section 4.2.

use super::ber::{BOOLEAN, OCTETS, Value, context, primitive};
use super::name::Name;
use crate::error::Result;

#[derive(Clone)]
struct Extension {
    oid: String,
    critical: bool,
    value: Vec<u8>,
}

/// A list of extensions.
#[derive(Clone, Default)]
pub struct Extensions(Vec<Extension>);

impl Extensions {
    pub fn parse(list: Vec<Value>) -> Result<Self> {
        let parse = |extension: Value| {
            let mut fields = extension.sequence()?;
            Ok(Extension {
                oid: fields.any()?.oid()?,
                critical: fields.optional(BOOLEAN)?.is_some_and(Value::is_true),
                value: fields.take(OCTETS)?.body.to_vec(),
            })
        };
        list.into_iter().map(parse).collect::<Result<_>>().map(Self)
    }

    /// The encoded value of an extension.
    pub fn bytes(&self, oid: &str) -> Option<&[u8]> {
        let found = self.0.iter().find(|one| one.oid == oid);
        found.map(|one| one.value.as_slice())
    }

    /// The value of an extension, which is an error if it is there and malformed.
    pub fn get(&self, oid: &str) -> Result<Option<Value<'_>>> {
        self.bytes(oid).map(Value::whole).transpose()
    }

    /// The items of an extension that is a SEQUENCE OF, or none if it is absent.
    pub fn items(&self, oid: &str) -> Result<Vec<Value<'_>>> {
        self.get(oid)?.map_or(Ok(Vec::new()), Value::items)
    }

    /// The OID of a critical extension that is not among those that the caller understands.
    pub fn unknown_critical(&self, understood: &[&str]) -> Option<&str> {
        let is_unknown = |one: &&Extension| one.critical && !understood.contains(&one.oid.as_str());
        self.0.iter().find(is_unknown).map(|one| one.oid.as_str())
    }
}

/// A `GeneralName`, RFC 5280 section 4.2.1.6. Equality is that of section 7.
#[derive(Clone)]
pub enum GeneralName {
    Directory(Name),
    Uri(String),
    /// Any other kind, as it was encoded.
    Other(Vec<u8>),
}

impl GeneralName {
    pub fn parse(value: Value) -> Result<Self> {
        Ok(match value.tag {
            tag if tag == context(4) => Self::Directory(Name::parse(value.inner()?)?),
            tag if tag == primitive(6) => Self::Uri(String::from_utf8_lossy(value.body).into()),
            _ => Self::Other(value.raw.to_vec()),
        })
    }

    /// Reads `GeneralNames` under any tag.
    pub fn parse_all(names: Value) -> Result<Vec<Self>> {
        names.items()?.into_iter().map(Self::parse).collect()
    }

    pub fn is(&self, name: &Name) -> bool {
        matches!(self, Self::Directory(own) if own == name)
    }

    pub fn uri(&self) -> Option<&str> {
        match self {
            Self::Uri(uri) => Some(uri),
            _ => None,
        }
    }
}

impl PartialEq for GeneralName {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Directory(one), Self::Directory(other)) => one == other,
            (Self::Uri(one), Self::Uri(other)) => comparable(one) == comparable(other),
            (Self::Other(one), Self::Other(other)) => one == other,
            _ => false,
        }
    }
}

/// A URI's scheme and host in lower case, and the rest of it, whose case matters (section 7.4).
fn comparable(uri: &str) -> (String, &str) {
    let host = uri.find("://").map_or(0, |at| at + "://".len());
    let path = uri[host..].find('/').map_or(uri.len(), |at| host + at);
    let (origin, rest) = uri.split_at(if host == 0 { 0 } else { path });
    (origin.to_ascii_lowercase(), rest)
}
