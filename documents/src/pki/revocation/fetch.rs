//! Gets CRLs and OCSP responses over the caller's network, each once for many documents.

use super::crl::Crl;
use super::ocsp::{self, Response};
use crate::error::{Error, Result};
use crate::keys::saved;
use crate::network::{self, MAX_ANSWER, MAX_CRL, Network};
use crate::pki::certificate::Certificate;
use crate::pki::memo::Memo;
use crate::pki::nonce::nonce;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// An answer, or a failure to get one, is used again for at most this long.
const LIFETIME: Duration = Duration::from_secs(300);

pub struct Fetcher {
    network: Arc<dyn Network>,
    created: Instant,
    crls: Memo<(u64, String), Result<Crl>>,
    responses: Memo<(u64, String, [u8; 32]), Result<Response>>,
}

impl Fetcher {
    pub fn new(network: Arc<dyn Network>) -> Self {
        Self {
            network,
            created: Instant::now(),
            crls: Memo::new(32),
            responses: Memo::new(256),
        }
    }

    /// A number that changes once in each lifetime. It is part of every key, so old answers are missed.
    fn period(&self) -> u64 {
        self.created.elapsed().as_secs() / LIFETIME.as_secs()
    }

    pub fn crl(&self, url: &str) -> Result<Crl> {
        let fetch = || {
            let values = saved::values(&self.network.get(url, MAX_CRL)?).unwrap_or_default();
            values
                .first()
                .and_then(|der| Crl::from_der(der).ok())
                .ok_or(Error::NotACrl)
        };
        self.crls.get_or_compute((self.period(), url.into()), || {
            fetch().map_err(network::at(url))
        })
    }

    pub fn response(
        &self,
        url: &str,
        subject: &Certificate,
        issuer: &Certificate,
    ) -> Result<Response> {
        let fetch = || {
            let nonce = nonce()?;
            let request = ocsp::request(subject, issuer, &nonce)?;
            let answer =
                self.network
                    .post(url, "application/ocsp-request", &request, MAX_ANSWER)?;
            let response = Response::from_wrapped(&answer)?;
            match response.is_replayed(&nonce)? {
                true => Err(Error::AnswerToAnotherRequest),
                false => Ok(response),
            }
        };
        let key = (self.period(), url.into(), *subject.fingerprint());
        self.responses
            .get_or_compute(key, || fetch().map_err(network::at(url)))
    }
}
