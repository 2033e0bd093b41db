//! What evidence says of a certificate, and what is concluded from it.

use crate::error::Error;
use jiff::Timestamp;

/// A kind of evidence about revocation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// A certificate revocation list.
    Crl,
    /// An OCSP response.
    Ocsp,
}

/// Whether a certificate was revoked at the time for which it was judged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Revocation {
    /// Sound evidence shows that it was not.
    Good {
        /// The kind of the newest such evidence.
        source: Source,
        /// The date of that evidence.
        as_of: Timestamp,
    },
    /// It was.
    Revoked {
        /// The kind of evidence that says so.
        source: Source,
        /// The date of the revocation, or the earlier `invalidityDate`.
        since: Timestamp,
    },
    /// It was revoked only after that time.
    RevokedLater {
        /// The kind of evidence that says so.
        source: Source,
        /// The date of the revocation, or the earlier `invalidityDate`.
        since: Timestamp,
    },
    /// Nothing shows either.
    Unchecked {
        /// What stood in the way. It is empty if no evidence was at hand.
        obstacles: Vec<Obstacle>,
        /// Whether the caller asked for this check, so that its lack denies trust.
        required: bool,
    },
}

/// Why a source of evidence gave no answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Obstacle {
    /// The certificate names neither an OCSP responder nor a CRL to fetch.
    NoAddress,
    /// The certificate is trusted directly, and its issuer's is not.
    NoIssuer,
    /// A request over the network failed.
    Request(Error),
    /// A CRL or a response about the certificate cannot be relied on.
    Unusable {
        /// The kind of evidence.
        source: Source,
        /// Its date.
        issued: Timestamp,
        /// What is wrong with it.
        flaw: Flaw,
    },
}

/// What is wrong with a CRL or an OCSP response.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// Its signature is not that of anyone who may speak for the issuer.
    NotSignedByIssuer,
    /// The responder or the separate CRL key that signed it is revoked.
    SignerRevoked,
    /// Revocation is required, and the separate CRL key that signed it is not shown to be good.
    SignerUnchecked,
    /// It cannot be parsed.
    Malformed,
    /// It has a critical extension with this OID, which we do not know.
    CriticalExtension(String),
    /// It is dated in the future.
    Future,
    /// Newer evidence was due before the time for which the certificate is judged.
    OutOfDate,
    /// It is dated after the certificate's end, when the issuer may stop listing the certificate.
    AfterExpiry,
    /// It covers other certificates, only some reasons, or only the changes to a CRL not at hand.
    Partial,
    /// The responder says that it does not know the certificate.
    UnknownCertificate,
}

/// One revocation, as a CRL or a response states it.
#[derive(Clone, Copy)]
pub struct Entry {
    /// The date of the revocation, or the earlier `invalidityDate` of RFC 5280 section 5.3.2.
    pub since: Timestamp,
    /// The `CRLReason` of RFC 5280 section 5.3.1.
    pub reason: Option<u8>,
}

impl Entry {
    /// `certificateHold`, the one revocation that can be taken back.
    pub fn is_hold(self) -> bool {
        self.reason == Some(6)
    }

    /// `removeFromCRL`, by which a delta CRL takes an entry back.
    pub fn is_removal(self) -> bool {
        self.reason == Some(8)
    }

    /// Whether the reason says that the key was not compromised, by RFC 3161 section 4: it is
    /// `unspecified`, `affiliationChanged`, `superseded` or `cessationOfOperation`.
    pub fn is_retirement(self) -> bool {
        matches!(self.reason, Some(0 | 3 | 4 | 5))
    }
}

/// The time for which a certificate is judged.
#[derive(Clone, Copy)]
pub struct Moment {
    pub time: Timestamp,
    /// Whether the signature is known to have existed then. If it is not, every revocation counts.
    pub is_proven: bool,
    /// A key that was retired after this time, and not compromised, still counts as good.
    pub retirement_after: Option<Timestamp>,
}

impl Moment {
    pub fn proven(time: Timestamp) -> Self {
        Self {
            time,
            is_proven: true,
            retirement_after: None,
        }
    }

    pub fn unproven(time: Timestamp) -> Self {
        Self {
            is_proven: false,
            ..Self::proven(time)
        }
    }

    pub fn allowing_retirement_after(self, time: Timestamp) -> Self {
        Self {
            retirement_after: Some(time),
            ..self
        }
    }

    pub fn is_spoiled_by(self, entry: Entry) -> bool {
        let came_later = self.is_proven && entry.since > self.time;
        let was_retired =
            entry.is_retirement() && self.retirement_after.is_some_and(|time| entry.since > time);
        !came_later && !was_retired
    }
}

/// A set of reasons for revocation: `ReasonFlags` as a big-endian number.
pub type Reasons = u16;

/// Every reason, without the unused first bit.
pub const ALL_REASONS: Reasons = 0x7f80;
/// The bit of `certificateHold`.
pub const HOLD: Reasons = 0x0200;

/// Who supplied a piece of evidence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It came with the signature, so the signer chose it.
    Enclosed,
    /// The user gave it, or had it fetched.
    User,
}

/// What one CRL or OCSP response says of one certificate.
#[derive(Clone)]
pub struct Statement {
    pub source: Source,
    pub origin: Origin,
    /// `thisUpdate`.
    pub issued: Timestamp,
    /// The CRL number, which orders CRLs of the same second.
    pub number: Option<CrlNumber>,
    /// The reasons for revocation that the evidence covers for this certificate.
    pub reasons: Reasons,
    /// When the certificate of its responder or separate CRL key ends.
    pub signer_end: Option<Timestamp>,
    pub claim: Claim,
    /// What keeps the claim from being relied on.
    pub flaw: Option<Flaw>,
}

#[derive(Clone, Copy)]
pub enum Claim {
    Revoked(Entry),
    NotRevoked {
        next_update: Option<Timestamp>,
        /// Certificates that expired at or after this time are still listed.
        keeps_expired_from: Option<Timestamp>,
    },
    /// The evidence makes no claim that can be read.
    None,
}

/// A CRL number of any length. The order of the fields makes numbers compare by value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct CrlNumber {
    len: usize,
    be_bytes: Vec<u8>,
}

impl CrlNumber {
    /// Takes the bytes of a minimal INTEGER.
    pub fn from_be_bytes(bytes: &[u8]) -> Self {
        Self {
            len: bytes.len(),
            be_bytes: bytes.to_vec(),
        }
    }
}
