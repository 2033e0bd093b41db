//! Finds every certification path that the certificates at hand allow, as RFC 4158 describes.
//!
//! libcrypto alone follows the first issuer that fits, and Russian CAs are often certified twice or
//! have a self-signed twin. So the search is ours, and libcrypto judges each path that it finds.

use super::budget::Budget;
use super::certificate::Certificate;
use super::issuers::{self, MAX_PER_DOCUMENT};
use super::trust::Trust;
use crate::error::Error;
use crate::network;
use jiff::Timestamp;
use openssl::x509::X509VerifyResult;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

/// The most certificates in a path.
const MAX_LEN: usize = 16;

/// Why a path does not vouch for its certificate. Each variant is about the path's top.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PathFault {
    /// The path ends at a root that is not trusted.
    UntrustedRoot,
    /// The issuer of the last certificate is not at hand.
    UnknownIssuer,
    /// The certificate that the last one names as its issuer did not sign it.
    BadSignature,
    /// The path ends at a trust anchor and breaks a rule of RFC 5280 section 6.1. This is
    /// libcrypto's account of the rule.
    Rejected(&'static str),
    /// The path cannot be checked.
    Unchecked(Error),
}

/// A certificate and its issuers in turn, as far as they could be found.
#[derive(Clone)]
pub struct Path {
    pub certificates: Vec<Certificate>,
    /// `None` if the path is sound and ends at a trust anchor, leaving time and revocation aside.
    pub fault: Option<PathFault>,
}

impl Path {
    pub fn is_trusted(&self) -> bool {
        self.fault.is_none()
    }

    /// The last certificate. A path is never empty.
    pub fn top(&self) -> &Certificate {
        &self.certificates[self.certificates.len() - 1]
    }

    pub fn is_valid_at(&self, time: Timestamp) -> bool {
        self.certificates
            .iter()
            .all(|one| one.lapse(time).is_none())
    }

    /// How much a faulty path tells the user. The greatest is reported.
    fn informativeness(&self) -> (u8, usize) {
        let rank = match self.fault {
            Some(PathFault::Rejected(_) | PathFault::Unchecked(_)) => 2,
            Some(PathFault::UntrustedRoot) => 1,
            _ => 0,
        };
        (rank, self.certificates.len())
    }
}

/// The search for paths within one message.
pub struct PathFinder<'a> {
    pub trust: &'a Trust,
    /// The certificates at hand. Being here makes none of them trusted.
    pub known: Vec<Certificate>,
    pub budget: Budget,
    found: RefCell<HashMap<Certificate, Rc<[Path]>>>,
    /// The certificates that were fetched, and their issuers from the store.
    fetched: RefCell<Vec<Certificate>>,
    /// For each certificate whose issuer was to be fetched, why each address failed.
    fetch_failures: RefCell<HashMap<Certificate, Vec<Error>>>,
    addresses_tried: Cell<usize>,
}

impl<'a> PathFinder<'a> {
    pub fn new(trust: &'a Trust, mut known: Vec<Certificate>) -> Self {
        trust.authorities.add_issuers(&mut known);
        Self {
            trust,
            known,
            budget: Budget::default(),
            found: RefCell::default(),
            fetched: RefCell::default(),
            fetch_failures: RefCell::default(),
            addresses_tried: Cell::new(0),
        }
    }

    /// The trusted paths of a certificate that matter at this time, or else the one faulty path
    /// that tells the most.
    ///
    /// A path goes on past a trusted CA to a trusted root if it can, so that the CA's own
    /// revocation is seen.
    pub fn paths(&self, leaf: &Certificate, time: Timestamp) -> Vec<Path> {
        let all = self.search(leaf);
        let goes_on = |short: &Path| {
            all.iter().any(|long| {
                long.certificates.len() > short.certificates.len()
                    && long.certificates.starts_with(&short.certificates)
                    && long.is_valid_at(time)
            })
        };
        all.iter().filter(|path| !goes_on(path)).cloned().collect()
    }

    /// Whether the key of `issuer` is known to have signed `subject`.
    pub fn is_issued_by(&self, subject: &Certificate, issuer: &Certificate) -> bool {
        self.budget.signature_check(subject.der().len())
            && matches!(
                self.trust.verify_issuance(subject, issuer, &self.known),
                Ok(true)
            )
    }

    /// An anchor, or a CA of the store, that has the name of this certificate's issuer and another key.
    pub fn issuers_namesake(&self, subject: &Certificate) -> Option<Certificate> {
        let name = subject.issuer();
        let pinned = self
            .known
            .iter()
            .filter(|one| one.subject() == name && self.trust.is_anchor(one));
        (self.trust.anchors_called(name, subject).into_iter())
            .chain(pinned.cloned())
            .chain(self.trust.authorities.called(name))
            .find(|one| !one.may_have_issued(subject) || !self.is_issued_by(subject, one))
    }

    /// Why this certificate's issuer could not be fetched.
    pub fn fetch_failures(&self, subject: &Certificate) -> Vec<Error> {
        self.fetch_failures
            .borrow()
            .get(subject)
            .cloned()
            .unwrap_or_default()
    }

    /// Tries, once, to fetch the issuer that a path lacks, and says whether that gave one.
    fn fetch_issuer(&self, path: &Path) -> bool {
        let (Some(fetcher), Some(PathFault::UnknownIssuer)) =
            (&self.trust.issuer_fetcher, &path.fault)
        else {
            return false;
        };
        let subject = path.top();
        let mut failures = self.fetch_failures.borrow_mut();
        if failures.contains_key(subject) {
            return false;
        }
        let failures = failures.entry(subject.clone()).or_default();
        let is_issuer =
            |one: &Certificate| one.may_have_issued(subject) && self.is_issued_by(subject, one);
        for url in issuers::addresses(subject) {
            if self.addresses_tried.replace(self.addresses_tried.get() + 1) >= MAX_PER_DOCUMENT {
                failures.push(Error::TooManyAddresses);
                break;
            }
            match fetcher.certificates(&url) {
                Ok(mut answer) if answer.iter().any(is_issuer) => {
                    self.trust.authorities.add_issuers(&mut answer);
                    self.fetched.borrow_mut().extend(answer);
                    return true;
                }
                other => failures.push(network::at(&url)(
                    other.err().unwrap_or(Error::NotTheIssuer),
                )),
            }
        }
        false
    }

    fn search(&self, leaf: &Certificate) -> Rc<[Path]> {
        let search = || {
            let mut found = Vec::new();
            self.extend(&mut vec![leaf.clone()], None, &mut found);
            while !found.iter().any(Path::is_trusted)
                && found.iter().any(|path| self.fetch_issuer(path))
            {
                found.clear();
                self.extend(&mut vec![leaf.clone()], None, &mut found);
            }
            if found.iter().any(Path::is_trusted) {
                found.retain(Path::is_trusted);
                return found.into();
            }
            let lone = || Path {
                certificates: vec![leaf.clone()],
                fault: Some(PathFault::UnknownIssuer),
            };
            let best = found.into_iter().rev().max_by_key(Path::informativeness);
            Rc::from([best.unwrap_or_else(lone)])
        };
        self.found
            .borrow_mut()
            .entry(leaf.clone())
            .or_insert_with(search)
            .clone()
    }

    /// Adds to `found` every path that begins with `path`. `unchecked` tells of a signature in it
    /// that we could not check ourselves, and that libcrypto may know better.
    fn extend(
        &self,
        path: &mut Vec<Certificate>,
        unchecked: Option<&Error>,
        found: &mut Vec<Path>,
    ) {
        let Some(top) = path.last().cloned() else {
            return;
        };
        let is_anchor = self.trust.is_anchor(&top);
        if is_anchor
            && path
                .iter()
                .all(|one| self.budget.signature_check(one.der().len()))
        {
            let fault = match (self.trust.judge(path), unchecked) {
                (Ok(X509VerifyResult::OK), _) => None,
                (Ok(_), Some(cause)) => Some(PathFault::Unchecked(cause.clone())),
                (Ok(rule), None) => Some(PathFault::Rejected(rule.error_string())),
                (Err(cause), _) => Some(PathFault::Unchecked(cause)),
            };
            found.push(Path {
                certificates: path.clone(),
                fault,
            });
        }
        let is_root = top.may_have_issued(&top) && self.is_issued_by(&top, &top);
        let mut dead_end = Some(if is_root {
            PathFault::UntrustedRoot
        } else {
            PathFault::UnknownIssuer
        });
        if !is_root && path.len() < MAX_LEN {
            for issuer in self.possible_issuers(&top, path) {
                if !self.budget.signature_check(top.der().len()) {
                    return;
                }
                let issuance = self.trust.verify_issuance(&top, &issuer, &self.known);
                if let Ok(false) = issuance {
                    let names_this_key = issuer.key_identifier().is_some()
                        && top.authority_key_identifier().is_some();
                    dead_end = dead_end.map(|fault| {
                        if names_this_key {
                            PathFault::BadSignature
                        } else {
                            fault
                        }
                    });
                    continue;
                }
                dead_end = None;
                path.push(issuer);
                self.extend(path, unchecked.or(issuance.as_ref().err()), found);
                path.pop();
            }
        }
        if let Some(fault) = dead_end.filter(|_| !is_anchor) {
            found.push(Path {
                certificates: path.clone(),
                fault: Some(fault),
            });
        }
    }

    /// The certificates that `subject` names as its issuer, less those that would make a loop.
    fn possible_issuers(&self, subject: &Certificate, path: &[Certificate]) -> Vec<Certificate> {
        let anchors = self.trust.anchors_called(subject.issuer(), subject);
        let fetched = self.fetched.borrow();
        let mut issuers: Vec<Certificate> = Vec::new();
        for issuer in anchors
            .iter()
            .chain(&self.known)
            .chain(fetched.iter())
            .filter(|one| one.may_have_issued(subject))
        {
            let is_twin = |one: &Certificate| {
                one.public_key_info() == issuer.public_key_info()
                    && one.subject() == issuer.subject()
            };
            if !issuers.contains(issuer) && !path.iter().any(is_twin) {
                issuers.push(issuer.clone());
            }
        }
        issuers
    }
}
