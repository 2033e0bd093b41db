//! A private key on a token: signing, and key agreement.

use super::agreement::{Agreement, Route};
use super::device::{Link, Token};
use super::fault::Work;
use super::numbers::Numbers;
use super::objects::{self, Entry};
use super::process;
use crate::algs::pk::PublicKey;
use crate::ops::catalogue::DigestSpec;
use crate::ops::key::{Key, Remote};
use crate::ops::settings::Settings;
use crate::ops::{Reason, Result, Secret};
use cryptoki_sys::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

static SIGNED: AtomicBool = AtomicBool::new(false);
static DERIVED: AtomicBool = AtomicBool::new(false);

/// A library sets up what an operation needs at the first one.
fn after_first(done: &AtomicBool) {
    if !done.swap(true, Ordering::Relaxed) {
        process::renew_exit_handler();
    }
}

/// What is known of the key within one session.
struct Found {
    session: u64,
    handle: CK_OBJECT_HANDLE,
    wants_pin_each_time: bool,
    mechanisms: Vec<CK_MECHANISM_TYPE>,
    /// The routes of key agreement that have given a known answer.
    proven: Vec<Route>,
}

impl Found {
    fn new(link: &Link, handle: CK_OBJECT_HANDLE) -> Work<Self> {
        let session = link.session;
        Ok(Self {
            session: link.number,
            handle,
            wants_pin_each_time: session.flag(handle, CKA_ALWAYS_AUTHENTICATE)? == Some(true),
            mechanisms: session.library.mechanisms(session.slot)?,
            proven: Vec::new(),
        })
    }
}

struct TokenKey {
    token: Token,
    public: Key,
    place: String,
    /// Whether the token's PIN may be sent as that of a signature.
    same_signing_pin: Result<bool>,
    /// Touched only under the process's lock.
    found: Mutex<Option<Found>>,
}

/// The key of `entry`, which is on `token`.
pub(super) fn key_of(
    token: Token,
    entry: &Entry,
    public: &Key,
    settings: &Settings,
) -> Result<Key> {
    let place = format!("{} ({})", token.name(), entry.uri(token.description.uri()));
    let (found, own) = (Mutex::new(None), public.clone());
    public.with_remote(Arc::new(TokenKey {
        token,
        public: own,
        place,
        same_signing_pin: settings.same_signing_pin.clone(),
        found,
    }))
}

impl TokenKey {
    fn run<T>(&self, work: impl Fn(&mut Link, &mut Found) -> Work<T>) -> Result<T> {
        self.token.run(|link| {
            let mut found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
            let current = match found.take().filter(|found| found.session == link.number) {
                Some(current) => current,
                None => {
                    let entries = objects::entries(link.session)?;
                    let mut own = entries.iter().filter(|entry| entry.is_for(&self.public));
                    let handle = own.find_map(|entry| entry.private);
                    let gone = || Reason::MissingKey.because("the key is no longer on it");
                    Found::new(link, handle.ok_or_else(gone)?)?
                }
            };
            work(link, found.insert(current))
        })
    }
}

impl Remote for TokenKey {
    fn place(&self) -> &str {
        &self.place
    }

    fn sign(&self, digest: &[u8]) -> Result<Vec<u8>> {
        let mechanism = Numbers::of(self.public.kind()).sign;
        self.run(|link, found| {
            // No token tells how many tries a signing PIN has left.
            if found.wants_pin_each_time && !self.same_signing_pin.clone()? {
                let cause = "the key wants a PIN for each signature; if that is the token's own \
                    PIN, set pkcs11_signing_pin = same (GOSTRS_PKCS11_SIGNING_PIN)";
                return Err(Reason::Setting.because(cause).into());
            }
            link.session.begin_signing(mechanism, found.handle)?;
            if found.wants_pin_each_time {
                link.confirm()?;
            }
            let signature = link.session.sign(digest)?;
            after_first(&SIGNED);
            Ok(signature)
        })
    }

    fn vko(&self, peer: &PublicKey, ukm_le: &[u8], digest: &'static DigestSpec) -> Result<Secret> {
        self.run(|link, found| {
            let agreement = Agreement {
                session: link.session,
                handle: found.handle,
                public: &self.public,
                digest,
                mechanisms: &found.mechanisms,
                is_aktivs: (self.token.description.text("manufacturer")).starts_with("Aktiv"),
            };
            let shared = agreement.run(&mut found.proven, peer, ukm_le)?;
            after_first(&DERIVED);
            Ok(shared)
        })
    }
}
