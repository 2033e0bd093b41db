//! Key agreement on a token. Vendors disagree on the mechanisms' numbers, layouts and byte orders,
//! so each VKO has a list of routes, and a route is used only after it has given a known answer.

use super::fault::{Fault, Work};
use super::library::{Layout, Session, Template};
use super::numbers::*;
use crate::algs::pk::{PrivateKey, PublicKey};
use crate::ops::catalogue::{DIGESTS, DigestSpec, Standard};
use crate::ops::digest::Digest;
use crate::ops::key::Key;
use crate::ops::{Error, Reason, Secret};
use cryptoki_sys::*;

/// One way to ask a token for a VKO.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Route {
    mechanism: CK_MECHANISM_TYPE,
    /// If the mechanism is KEG, the number of UKM bytes that it is sent.
    keg_ukm_len: Option<usize>,
}

impl Route {
    fn vko(mechanism: CK_MECHANISM_TYPE) -> Self {
        Self {
            mechanism,
            keg_ukm_len: None,
        }
    }

    /// Aktiv's sample sends KEG the 16 bytes that it uses; version 2.21 of the library is said to
    /// take all 32 of RFC 9189.
    fn keg(mechanism: CK_MECHANISM_TYPE) -> [Self; 2] {
        [16, 32].map(|len| Self {
            mechanism,
            keg_ukm_len: Some(len),
        })
    }
}

/// A private key on a token, and the VKO that is wanted of it.
pub struct Agreement<'a> {
    pub session: Session,
    pub handle: CK_OBJECT_HANDLE,
    pub public: &'a Key,
    pub digest: &'static DigestSpec,
    /// The mechanisms that the token lists.
    pub mechanisms: &'a [CK_MECHANISM_TYPE],
    /// Whether Aktiv made the token.
    pub is_aktivs: bool,
}

impl Agreement<'_> {
    /// Derives the shared key by the first route that works. `proven` holds the routes that have
    /// given the known answer in this session.
    pub fn run(&self, proven: &mut Vec<Route>, peer: &PublicKey, ukm_le: &[u8]) -> Work<Secret> {
        let mut routes = self.routes(ukm_le.len());
        routes.retain(|route| self.mechanisms.contains(&route.mechanism));
        routes.sort_by_key(|route| !proven.contains(route));
        let (mut wrong, mut refused) = (None, None);
        for route in routes {
            // KEG's other forms are for a token that refuses, not for one that computes wrongly.
            if wrong.is_some() && route.keg_ukm_len.is_some() {
                continue;
            }
            let mut attempt = || {
                if !proven.contains(&route) {
                    if !self.gives_known_answer(route)? {
                        return Ok(None);
                    }
                    proven.push(route);
                }
                self.derive(route, peer, ukm_le).map(Some)
            };
            match attempt() {
                Ok(Some(shared)) => return Ok(shared),
                Ok(None) => wrong = wrong.or(Some(route.mechanism)),
                Err(Fault::Call(failure)) if failure.is_refusal() => refused = Some(failure),
                Err(fault) => return Err(fault),
            }
        }
        let (key, digest) = (self.public.kind().names.first(), self.digest.names.first());
        Err(match (wrong, refused) {
            (Some(mechanism), _) => Reason::Unsupported.because(format_args!(
                "its key agreement (mechanism {mechanism:#x}) gives a wrong answer to a known question"
            )),
            (None, Some(failure)) => Error::from(failure),
            (None, None) => Reason::Unsupported.because(format_args!(
                "it cannot derive keys (VKO with {digest} for a {key} key), \
                 which decrypting and serving TLS 1.2 need"
            )),
        }
        .into())
    }

    /// The routes to this VKO, in the order in which they are tried.
    fn routes(&self, ukm_len: usize) -> Vec<Route> {
        let kind = self.public.kind();
        let digest = DIGESTS.iter().position(|spec| spec == self.digest);
        match (kind.standard, digest) {
            (Standard::Y2001, Some(0)) if ukm_len <= 8 => vec![Route::vko(CKM_GOSTR3410_DERIVE)],
            (Standard::Y2012, Some(1)) => vec![Route::vko(CKM_GOSTR3410_12_DERIVE)],
            (Standard::Y2012, Some(2)) => {
                let mut routes = [CKM_VKO_GOSTR3410_2012_512, CKM_AKTIV_VKO_512]
                    .map(Route::vko)
                    .to_vec();
                // With a 512-bit key, KEG is this VKO and nothing more. Aktiv's samples use KEG. Of
                // other vendors we have none, and VKO's form is the one that nobody disputes.
                if kind.digest.size == 64 && ukm_len <= 16 {
                    let place = if self.is_aktivs { 0 } else { 1 };
                    let keg = [CKM_GOST_KEG, CKM_AKTIV_KEG].into_iter();
                    routes.splice(place..place, keg.flat_map(Route::keg));
                }
                routes
            }
            _ => Vec::new(),
        }
    }

    /// Has the token agree with a key whose private half is known, and so the answer too. Without
    /// this, a wrong shared key would look like any other.
    fn gives_known_answer(&self, route: Route) -> Work<bool> {
        if self.session.flag(self.handle, CKA_DERIVE)? == Some(false) {
            let cause = "the key was made for signing only (CKA_DERIVE is false)";
            return Err(Reason::Unsupported.because(cause).into());
        }
        let own = self.public.public()?;
        let scalar = vec![0x15; own.group().scalar_len()];
        let known = PrivateKey::from_le_bytes(own.group(), &scalar).map_err(Error::from)?;
        let ukm = [1, 2, 3, 4, 5, 6, 7, 8];
        let point = known.agree(own, &ukm).map_err(Error::from)?;
        Ok(self.derive(route, &known.public_key(), &ukm)? == Digest::of(self.digest, &point))
    }

    fn derive(&self, route: Route, peer: &PublicKey, ukm_le: &[u8]) -> Work<Secret> {
        let mut ukm = ukm_le.to_vec();
        ukm.resize(ukm.len().max(8), 0);
        let (layout, key_type) = match route.mechanism {
            CKM_GOSTR3410_DERIVE => (Layout::Oasis, CKK_GOST28147),
            CKM_GOSTR3410_12_DERIVE => (Layout::Flat, CKK_GOST28147),
            _ => (Layout::Ecdh, CKK_KUZNYECHIK_TWIN_KEY),
        };
        if let Some(len) = route.keg_ukm_len {
            // RFC 9189 section 8.3.1: the first 16 bytes are the number, big-endian.
            ukm.resize(len, 0);
            ukm[..16].reverse();
        }
        let template = Template::of_class(CKO_SECRET_KEY)
            .number(CKA_KEY_TYPE, key_type)
            .flag(CKA_TOKEN, false)
            .flag(CKA_SENSITIVE, false)
            .flag(CKA_EXTRACTABLE, true);
        let mechanism = (route.mechanism, layout);
        let inputs = (peer.le_bytes(), &ukm[..]);
        let shared = (self.session).derive(mechanism, self.handle, inputs, template)?;
        let unreadable = "it does not let the result of key agreement be read";
        shared
            .filter(|key| key.len() == self.digest.size)
            .ok_or_else(|| Reason::Unsupported.because(unreadable).into())
    }
}
