//! The trust anchors, and what has been found out about certificates so far.

use super::authorities::Authorities;
use super::certificate::Certificate;
use super::issuers::IssuerFetcher;
use super::memo::Memo;
use super::signature::verify_structure;
use crate::asn1::name::Name;
use crate::error::{Error, Result};
use crate::libcrypto::path::{SystemRoots, validate_path};
use openssl::x509::X509VerifyResult;
use std::collections::HashMap;
use std::sync::OnceLock;

/// How many results of each kind are kept.
const REMEMBERED: usize = 512;
/// Longer certificates are not kept.
const MAX_REMEMBERED_LEN: usize = 8 << 10;

type Fingerprint = [u8; 32];

/// The certificates that the user trusts. One serves every message and every thread.
pub struct Trust {
    anchors: HashMap<Name, Vec<Certificate>>,
    /// A certificate with one of these fingerprints is an anchor, wherever it was found.
    pub pinned: Vec<Fingerprint>,
    /// Where to look for the issuers that a message leaves out. Nothing from there is trusted.
    pub authorities: Authorities,
    pub issuer_fetcher: Option<IssuerFetcher>,
    /// The system's roots, if they are trusted too. They are loaded when they are first needed.
    system: Option<OnceLock<Option<SystemRoots>>>,
    system_by_subject: Memo<Vec<u8>, Vec<Certificate>>,
    parsed: Memo<Vec<u8>, Result<Certificate>>,
    issuances: Memo<[Fingerprint; 2], Result<bool>>,
    judgements: Memo<Vec<Fingerprint>, Result<X509VerifyResult>>,
}

impl Trust {
    pub fn new(certificates: Vec<Certificate>, with_system: bool) -> Self {
        let mut anchors = HashMap::<_, Vec<_>>::new();
        for certificate in certificates {
            anchors
                .entry(certificate.subject().clone())
                .or_default()
                .push(certificate);
        }
        Self {
            anchors,
            pinned: Vec::new(),
            authorities: Authorities::default(),
            issuer_fetcher: None,
            system: with_system.then(OnceLock::new),
            system_by_subject: Memo::new(REMEMBERED),
            parsed: Memo::new(REMEMBERED),
            issuances: Memo::new(REMEMBERED),
            judgements: Memo::new(REMEMBERED),
        }
    }

    /// The anchors that the user named, as against the system's.
    pub fn named_anchors(&self) -> impl Iterator<Item = &Certificate> {
        self.anchors.values().flatten()
    }

    /// The anchors whose subject is this name. `holder` is a certificate in which the name stands.
    pub fn anchors_called(&self, name: &Name, holder: &Certificate) -> Vec<Certificate> {
        let mut found = self.anchors.get(name).cloned().unwrap_or_default();
        if let Some(system) = &self.system {
            // A store that cannot be read vouches for nothing.
            let look_up = || {
                let holder = holder.x509().ok()?;
                let roots = system.get_or_init(|| SystemRoots::open().ok()).as_ref()?;
                let roots = roots.with_subject(&name.der, holder).ok()?;
                Some(
                    roots
                        .iter()
                        .flat_map(|der| Certificate::from_der(der))
                        .collect(),
                )
            };
            if holder.x509().is_ok() && name.der.len() <= MAX_REMEMBERED_LEN {
                let compute = || look_up().unwrap_or_default();
                found.extend(
                    self.system_by_subject
                        .get_or_compute(name.der.clone(), compute),
                );
            }
        }
        found
    }

    pub fn is_anchor(&self, certificate: &Certificate) -> bool {
        self.pinned.contains(certificate.fingerprint())
            || self
                .anchors_called(certificate.subject(), certificate)
                .contains(certificate)
    }

    /// Parses a certificate, or finds it among those that earlier messages held.
    pub fn parse(&self, der: &[u8]) -> Result<Certificate> {
        match der.len() <= MAX_REMEMBERED_LEN {
            true => self
                .parsed
                .get_or_compute(der.to_vec(), || Certificate::from_der(der)),
            false => Certificate::from_der(der),
        }
    }

    /// Whether the key of `issuer` signed `subject`.
    pub fn verify_issuance(
        &self,
        subject: &Certificate,
        issuer: &Certificate,
        known: &[Certificate],
    ) -> Result<bool> {
        let verify = |known| verify_structure(subject.der(), issuer, known);
        let pair = [*subject.fingerprint(), *issuer.fingerprint()];
        match self.issuances.get_or_compute(pair, || verify(&[])) {
            // This answer depends on what the message holds, so it is not remembered.
            Err(Error::InheritedParameters { .. }) => verify(known),
            answer => answer,
        }
    }

    /// What libcrypto says of a path that ends at an anchor, leaving time and revocation aside.
    pub fn judge(&self, path: &[Certificate]) -> Result<X509VerifyResult> {
        let fingerprints = path.iter().map(|one| *one.fingerprint()).collect();
        self.judgements.get_or_compute(fingerprints, || {
            validate_path(
                &path
                    .iter()
                    .map(Certificate::x509)
                    .collect::<Result<Vec<_>>>()?,
            )
        })
    }
}
