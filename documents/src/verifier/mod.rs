//! The [`Verifier`], which hands what each container finds to the validator.

mod folder;
mod mail;
mod message;
mod pdf;
mod recast;
mod request;
pub(crate) mod xml;

pub use request::{Naming, Request};

use crate::ades::policy::Policy;
use crate::container::folder::Folder;
use crate::container::form::Form;
use crate::container::input::Input;
use crate::container::xml::{Doubt, is_xml};
use crate::error::Error;
use crate::libcrypto;
use crate::network::Network;
use crate::pki::authorities::Authorities;
use crate::pki::certificate::Certificate;
use crate::pki::clock;
use crate::pki::digest::DigestAlgorithm;
use crate::pki::issuers::IssuerFetcher;
use crate::pki::path::{Path, PathFinder};
use crate::pki::revocation::checker::Sources;
use crate::pki::revocation::crl::Crl;
use crate::pki::revocation::fetch::Fetcher;
use crate::pki::state_roots::STATE_ROOTS;
use crate::pki::trust::Trust;
use crate::report::{Finding, FolderReport, Report};
use jiff::Timestamp;
use request::Document;
use std::sync::Arc;

/// Checks signatures. Make one, and use it for every document and from any thread.
///
/// It reads CMS in DER, BER, PEM and Base64, signed mail, PDF and XML. Whatever is wrong with
/// the input is a finding in the [`Report`], and never a panic or a `Valid` verdict.
///
/// ```
/// use gostrs_documents::{Certificate, Identity, Input, Signer, Verdict, Verifier};
///
/// # let pem = include_bytes!("../../tests/data/signer.pem");
/// # let signer = Signer::new(Identity::from_bytes(pem, "")?)?;
/// # let signature = signer.sign(Input::bytes(b"Pay 100 roubles"))?;
/// # let root: Certificate = signer.certificate().clone();
/// let verifier = Verifier::builder().trust([root]).build();
///
/// let report = verifier.verify_detached(Input::bytes(&signature), Input::bytes(b"Pay 100 roubles"));
/// assert!(report.is_valid());
///
/// let report = verifier.verify_detached(Input::bytes(&signature), Input::bytes(b"Pay 900 roubles"));
/// assert_eq!(report.verdict(), Verdict::Invalid);
/// assert_eq!(report.signers[0].findings[0].code(), Some("HASH_FAILURE"));
/// # Ok::<(), gostrs_documents::Error>(())
/// ```
pub struct Verifier {
    policy: Policy,
}

/// The choices for a [`Verifier`]. At first nothing is trusted, and the network is not used.
#[derive(Default)]
#[must_use]
pub struct VerifierBuilder {
    anchors: Vec<Certificate>,
    system_roots: bool,
    certificates: Vec<Certificate>,
    sources: Sources,
    signed_at: Option<Timestamp>,
    believes_claims: bool,
    pinned: Vec<[u8; 32]>,
    authorities: Authorities,
    issuer_fetcher: Option<IssuerFetcher>,
}

impl VerifierBuilder {
    /// Trusts these certificates, which need not be self-signed.
    pub fn trust(mut self, certificates: impl IntoIterator<Item = Certificate>) -> Self {
        self.anchors.extend(certificates);
        self
    }

    /// Trusts the roots of the system's OpenSSL too.
    pub fn trust_system_roots(mut self) -> Self {
        self.system_roots = true;
        self
    }

    /// Trusts any certificate with one of these SHA-256 fingerprints, wherever it is found.
    pub fn trust_fingerprints(mut self, fingerprints: impl IntoIterator<Item = [u8; 32]>) -> Self {
        self.pinned.extend(fingerprints);
        self
    }

    /// Trusts the [roots of the state's head CA](crate::STATE_ROOTS) by their fingerprints. Their
    /// certificates must come from the message, or from [`Self::authorities`].
    pub fn trust_state_roots(self) -> Self {
        self.trust_fingerprints(STATE_ROOTS.map(|root| root.fingerprint))
    }

    /// Looks in this store for the issuers that signatures leave out. They are not trusted.
    pub fn authorities(self, authorities: Authorities) -> Self {
        Self {
            authorities,
            ..self
        }
    }

    /// Fetches a missing issuer from the addresses in its subject's certificate. Whoever made the
    /// signature chose those, so `network` should refuse hosts that a stranger must not reach.
    pub fn fetch_issuers(mut self, network: Arc<dyn Network>) -> Self {
        self.issuer_fetcher = Some(IssuerFetcher::new(network));
        self
    }

    /// Judges a signer whose time is not otherwise known at the time that it claims, with a note.
    /// Whoever holds an expired or revoked key can claim any time.
    pub fn believe_claimed_times(mut self) -> Self {
        self.believes_claims = true;
        self
    }

    /// Supplies certificates that signatures leave out. They are not trusted.
    pub fn certificates(mut self, certificates: impl IntoIterator<Item = Certificate>) -> Self {
        self.certificates.extend(certificates);
        self
    }

    /// Uses these CRLs too. If one is of a certificate's issuer but gives no answer, and nothing
    /// else does, the signer is not trusted.
    pub fn crls(mut self, crls: impl IntoIterator<Item = Crl>) -> Self {
        self.sources.crls.extend(crls);
        self
    }

    /// Asks the certificates' issuers about revocation. An answer is kept for up to five minutes.
    pub fn online(mut self, network: Arc<dyn Network>) -> Self {
        self.sources.fetcher = Some(Fetcher::new(network));
        self
    }

    /// Trusts a signer only if every certificate below the root is shown not to be revoked.
    pub fn require_revocation(mut self) -> Self {
        self.sources.required = true;
        self
    }

    /// Says when the signatures were made, for those that no trusted stamp dates. Without this they
    /// are judged at the time of each check.
    pub fn signed_at(mut self, time: Timestamp) -> Self {
        self.signed_at = Some(time);
        self
    }

    /// Makes the verifier.
    pub fn build(self) -> Verifier {
        let Self {
            anchors,
            system_roots,
            certificates,
            sources,
            signed_at,
            believes_claims,
            pinned,
            authorities,
            issuer_fetcher,
        } = self;
        let mut trust = Trust::new(anchors, system_roots);
        trust.pinned = pinned;
        trust.authorities = authorities;
        trust.issuer_fetcher = issuer_fetcher;
        Verifier {
            policy: Policy {
                trust,
                believes_claims,
                certificates,
                sources,
                signed_at,
            },
        }
    }
}

impl Verifier {
    /// Starts the choices for a verifier.
    pub fn builder() -> VerifierBuilder {
        VerifierBuilder::default()
    }

    /// Checks a signed PDF, signed XML, signed mail, or a signature that holds its content.
    ///
    /// To get at the content of the last three, use [`Request::content_to`].
    pub fn verify(&self, mut signed: Input) -> Report {
        self.check(&mut signed, Request::new())
    }

    /// Checks that a signature is of this document. If it holds content, the two must be equal.
    pub fn verify_detached(&self, mut signature: Input, mut document: Input) -> Report {
        self.check(&mut signature, Request::new().document(&mut document))
    }

    /// Checks a detached signature against the digest of its document alone.
    pub fn verify_digest(
        &self,
        mut signature: Input,
        algorithm: DigestAlgorithm,
        digest: &[u8],
    ) -> Report {
        let document = Document::Digest(algorithm, digest);
        self.check(
            &mut signature,
            Request {
                document,
                ..Request::new()
            },
        )
    }

    /// Checks a signature or a signed document, with every choice that a [`Request`] has.
    pub fn check(&self, signed: &mut Input, request: Request) -> Report {
        let mut report = Report::default();
        let checked = self.dispatch(signed, request, &mut report);
        report.findings.extend(checked.err());
        report
    }

    /// Checks every signature in a folder or a zip, and reports each file that nothing signs.
    ///
    /// It fails if there is no file to report on.
    pub fn verify_folder(&self, folder: Folder) -> Result<FolderReport, Error> {
        libcrypto::start()?;
        folder::check(
            &self.policy,
            &|input, request| self.check(input, request),
            folder,
        )
    }

    /// Whether this is a CA's certificate with a sound path to a trusted root. Time and revocation
    /// are left aside, since an old signature needs the CA of its day.
    pub fn leads_to_root(&self, certificate: &Certificate) -> Result<bool, Error> {
        libcrypto::start()?;
        let finder = PathFinder::new(&self.policy.trust, vec![certificate.clone()]);
        Ok(certificate.is_authority()
            && finder
                .paths(certificate, clock::now())
                .iter()
                .any(Path::is_trusted))
    }

    fn dispatch(
        &self,
        signed: &mut Input,
        request: Request,
        report: &mut Report,
    ) -> Result<(), Finding> {
        libcrypto::start()?;
        let stands_alone = !request.has_document();
        let form = Form::of(signed)?;
        if stands_alone && xml::applies_to(signed, &form, request.naming)? {
            return xml::check(&self.policy, signed, request, report);
        }
        let is_message_in_xml = stands_alone
            && request.naming != Naming::Message
            && form != Form::Pdf
            && is_xml(signed.start()?);
        match form {
            Form::Pdf if stands_alone && request.content.is_some() => Err(Finding::IsOwnContent),
            Form::Pdf if stands_alone => pdf::check(&self.policy, signed, report),
            Form::Mail(boundary) if stands_alone => {
                mail::check(&self.policy, signed, &boundary, request, report)
            }
            Form::Mail(_) => Err(Finding::HasOwnContent),
            Form::Other if stands_alone && request.naming != Naming::Message => {
                Err(Finding::NotASignature)
            }
            _ => message::check(&self.policy, signed, request, report),
        }?;
        report
            .findings
            .extend(is_message_in_xml.then_some(Finding::Xml(Doubt::AroundMessage)));
        Ok(())
    }
}
