//! What a check has found: facts first, and then the verdict that follows from them.

mod finding;

pub use crate::container::pdf::{Change, Doubt, Fault as PdfFault};
pub use crate::container::recast::Recast;
pub use crate::container::xml::Doubt as XmlDoubt;
pub use crate::pki::path::PathFault;
pub use crate::pki::revocation::status::{Flaw, Obstacle, Revocation, Source};
pub use finding::{Finding, StampRole};

use crate::pki::certificate::Certificate;
use crate::verdict::Verdict;
use jiff::Timestamp;

/// The result of checking one signature file, or one document with the signatures inside it.
///
/// Rely on [`Report::verdict`]. A signer can be valid while the whole is not, as when text that
/// nobody signed stands beside the signed content.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Where the signed content was, once it has been found.
    pub content: Option<Location>,
    /// The size of that content in bytes, if it was read.
    pub size: Option<u64>,
    /// The digests of a message's content as it was checked, each after its algorithm's name.
    pub digests: Vec<(String, Vec<u8>)>,
    /// The problems and notes that are about no one signer.
    pub findings: Vec<Finding>,
    /// The signers, in the order in which the file has them.
    pub signers: Vec<SignerReport>,
}

/// The result of checking a folder or a zip. Each of its files is in an item, is litter, or lies in
/// a zip that an item's signature is of.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FolderReport {
    /// The checks, in the order of their files' paths. There is one at least.
    pub items: Vec<FolderItem>,
    /// The paths of the files that were passed over, such as `Thumbs.db`.
    pub litter: Vec<String>,
}

/// A signature with its document, a file with signatures inside it, or a file that nothing signs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FolderItem {
    /// The path of the file that holds the signatures.
    pub signature: Option<String>,
    /// The path of the document, if that is another file.
    pub document: Option<String>,
    /// What was found.
    pub report: Report,
}

impl FolderReport {
    /// The worst verdict of the items.
    pub fn verdict(&self) -> Verdict {
        let verdicts = self.items.iter().map(|item| item.report.verdict());
        verdicts.max().unwrap_or(Verdict::Unreadable)
    }
}

impl FolderItem {
    /// The path of the document, or failing that of the signature.
    pub fn file(&self) -> &str {
        self.document
            .as_deref()
            .or(self.signature.as_deref())
            .unwrap_or_default()
    }
}

/// Where signed content is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// The signature holds it, and no document was compared with it.
    InSignature,
    /// It is the document that was given with the signature.
    Document,
    /// The signatures are inside it, as in a PDF or in XML.
    AroundSignature,
}

/// The facts about one signer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SignerReport {
    /// The certificate that the signer names, if it is at hand.
    pub certificate: Option<Certificate>,
    /// Whether the signature matches the content and that certificate's key. It is `None` if that
    /// could not be checked. This alone says nothing of who signed.
    pub intact: Option<bool>,
    /// The elements that an intact XML signature covers. The rest of the file is not this signer's.
    pub covers: Vec<SignedElement>,
    /// The CAdES or XAdES level, judged by which attributes are there.
    pub level: Option<Level>,
    /// The time that the signer gives, which decides nothing.
    pub claimed_time: Option<Timestamp>,
    /// The earliest trusted time stamp over the signature.
    pub proof: Option<Proof>,
    /// The time for which the path was judged.
    pub judged_at: Option<Timestamp>,
    /// The signer's certificate and its issuers in turn, as far as they were found.
    pub path: Vec<Link>,
    /// The trusted certificate at which the path ends, if it is sound.
    pub root: Option<Certificate>,
    /// The problems and notes.
    pub findings: Vec<Finding>,
    /// Those who have signed this signer's signature.
    pub countersigners: Vec<SignerReport>,
}

/// An element that an XML signature covers, with all that is inside it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignedElement {
    /// The local names from the root down to it, as in `/Envelope/Body`.
    pub path: String,
    /// The Id by which the signature names it, or `None` if it covers the whole document.
    pub id: Option<String>,
}

/// One certificate of a path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Link {
    /// The certificate.
    pub certificate: Certificate,
    /// Whether it was revoked. It is `None` for the root, and where the issuer is unknown.
    pub revocation: Option<Revocation>,
}

/// A time stamp that matches, by a trusted authority.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The time that the stamp gives.
    pub time: Timestamp,
    /// That time plus the stamp's stated accuracy. The signature existed by then.
    pub at_latest: Timestamp,
    /// The authority's certificate.
    pub authority: Certificate,
}

/// A level of CAdES, RFC 5126 section 4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// The signer has no CAdES attribute.
    Plain,
    /// The signer has signed a reference to its certificate.
    Bes,
    /// The signature has a time stamp.
    T,
    /// The signer also has certificates and revocation data, references to them, and a stamp over
    /// the references.
    XLongType1,
}

impl Level {
    /// The level's usual name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Bes => "BES",
            Self::T => "T",
            Self::XLongType1 => "X Long Type 1",
        }
    }
}

/// The worst verdict of these findings.
pub(crate) fn worst(findings: &[Finding]) -> Verdict {
    findings
        .iter()
        .map(Finding::verdict)
        .max()
        .unwrap_or_default()
}

impl Report {
    /// The verdict on the whole. A report with no signer is never valid.
    pub fn verdict(&self) -> Verdict {
        let signers = self.signers.iter().map(SignerReport::verdict);
        match signers.fold(worst(&self.findings), Verdict::max) {
            Verdict::Valid if self.signers.is_empty() => Verdict::Invalid,
            verdict => verdict,
        }
    }

    /// Whether every signature is right and trusted.
    pub fn is_valid(&self) -> bool {
        self.verdict() == Verdict::Valid
    }

    /// Whether the content is what every signer signed, whoever they are. It is `None` if that
    /// could not be checked.
    pub fn intact(&self) -> Option<bool> {
        let of_signers = self.signers.iter().flat_map(|signer| &signer.findings);
        let is_altered = self
            .findings
            .iter()
            .chain(of_signers)
            .any(Finding::shows_other_content);
        if is_altered
            || self
                .signers
                .iter()
                .any(|signer| signer.intact == Some(false))
        {
            return Some(false);
        }
        let all_checked =
            !self.signers.is_empty() && self.signers.iter().all(|signer| signer.intact.is_some());
        let was_cut_short = self
            .findings
            .iter()
            .any(|finding| finding.verdict() == Verdict::Unreadable);
        (all_checked && !was_cut_short).then_some(true)
    }
}

impl From<Finding> for Report {
    fn from(finding: Finding) -> Self {
        Self {
            findings: vec![finding],
            ..Self::default()
        }
    }
}

impl SignerReport {
    /// The verdict on this signer alone.
    pub fn own_verdict(&self) -> Verdict {
        match worst(&self.findings) {
            // Every lack of these has its finding. This keeps a forgotten one from meaning "valid".
            Verdict::Valid if self.intact != Some(true) || self.root.is_none() => {
                Verdict::Unreadable
            }
            verdict => verdict,
        }
    }

    /// The verdict on this signer and its countersigners.
    pub fn verdict(&self) -> Verdict {
        self.countersigners
            .iter()
            .map(Self::verdict)
            .fold(self.own_verdict(), Verdict::max)
    }

    /// Whether the path is sound and ends at a trusted root of the state's head CA. That says nothing
    /// of the issuer's accreditation, nor of time and revocation.
    pub fn is_under_state_root(&self) -> bool {
        self.root.as_ref().is_some_and(Certificate::is_state_root)
    }

    /// Whether the signer's own certificate was revoked.
    pub fn revocation(&self) -> Option<&Revocation> {
        self.path.first()?.revocation.as_ref()
    }
}
