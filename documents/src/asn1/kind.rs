//! The content types of CMS that are messages of their own.

use super::ber::{Fields, Header, SEQUENCE};

/// The type of a CMS message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// SignedData: a signature.
    Signed,
    /// EnvelopedData: content that is encrypted for recipients.
    Enveloped,
    /// DigestedData: content with its digest.
    Digested,
    /// EncryptedData: content under a secret key.
    Encrypted,
    /// AuthenticatedData: content with a MAC.
    Authenticated,
    /// AuthEnvelopedData, for which no GOST cipher is defined.
    AuthEnveloped,
}

impl Kind {
    const ALL: [Self; 6] = [
        Self::Signed,
        Self::Enveloped,
        Self::Digested,
        Self::Encrypted,
        Self::Authenticated,
        Self::AuthEnveloped,
    ];

    pub(crate) fn oid(self) -> &'static str {
        match self {
            Self::Signed => "1.2.840.113549.1.7.2",
            Self::Enveloped => "1.2.840.113549.1.7.3",
            Self::Digested => "1.2.840.113549.1.7.5",
            Self::Encrypted => "1.2.840.113549.1.7.6",
            Self::Authenticated => "1.2.840.113549.1.9.16.1.2",
            Self::AuthEnveloped => "1.2.840.113549.1.9.16.1.23",
        }
    }

    /// What a user calls it, followed by the standard's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Signed => "a signature (SignedData)",
            Self::Enveloped => "an envelope (EnvelopedData)",
            Self::Digested => "content with its digest (DigestedData)",
            Self::Encrypted => "content under a secret key (EncryptedData)",
            Self::Authenticated => "content with a MAC (AuthenticatedData)",
            Self::AuthEnveloped => "an envelope (AuthEnvelopedData)",
        }
    }

    /// The kind of message that begins with these bytes.
    pub(crate) fn of(mut start: &[u8]) -> Option<Self> {
        (Header::take(&mut start).ok()?.tag == SEQUENCE).then_some(())?;
        Self::named(&Fields::new(start).any().ok()?.oid().ok()?)
    }

    pub(crate) fn named(oid: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.oid() == oid)
    }

    pub(crate) fn is_encrypted(self) -> bool {
        matches!(
            self,
            Self::Enveloped | Self::Encrypted | Self::AuthEnveloped
        )
    }
}
