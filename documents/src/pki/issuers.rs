//! Gets a missing issuer's certificate from the addresses in its subject's, RFC 5280 section 4.2.2.1.
//!
//! Nobody has vouched for those addresses, so the number of requests is limited.

use super::certificate::Certificate;
use super::memo::Memo;
use crate::asn1::frame::Whole;
use crate::asn1::signed::Tail;
use crate::error::{Error, Result};
use crate::keys::saved;
use crate::network::{self, MAX_ANSWER, Network};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The most addresses that are tried for one document.
pub const MAX_PER_DOCUMENT: usize = 12;
/// The most requests in one period, for all documents. An answer is used again within its period.
const MAX_PER_PERIOD: usize = 100;
const PERIOD: Duration = Duration::from_secs(300);
/// The most certificates that are taken from one answer.
const MAX_CERTIFICATES: usize = 16;

pub struct IssuerFetcher {
    network: Arc<dyn Network>,
    created: Instant,
    answers: Memo<(u64, String), Result<Vec<Certificate>>>,
    /// The latest period, and the requests that were made in it.
    requests: Mutex<(u64, usize)>,
}

impl IssuerFetcher {
    pub fn new(network: Arc<dyn Network>) -> Self {
        Self {
            network,
            created: Instant::now(),
            answers: Memo::new(4 * MAX_PER_PERIOD),
            requests: Mutex::default(),
        }
    }

    /// The certificates at an address, which holds them bare or in a CMS message.
    pub fn certificates(&self, url: &str) -> Result<Vec<Certificate>> {
        let period = self.created.elapsed().as_secs() / PERIOD.as_secs();
        self.answers.get_or_compute((period, url.into()), || {
            self.count_request(period)?;
            let values = saved::values(&self.network.get(url, MAX_ANSWER)?).unwrap_or_default();
            Ok(values
                .iter()
                .flat_map(|der| certificates_in(der))
                .take(MAX_CERTIFICATES)
                .collect())
        })
    }

    fn count_request(&self, period: u64) -> Result<()> {
        let mut requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        if requests.0 < period {
            *requests = (period, 0);
        }
        requests.1 += 1;
        (requests.1 <= MAX_PER_PERIOD)
            .then_some(())
            .ok_or(Error::TooManyAddresses)
    }
}

/// The addresses of a certificate's issuer that a [`Network`] serves.
pub fn addresses(subject: &Certificate) -> impl Iterator<Item = String> {
    subject
        .issuer_addresses()
        .into_iter()
        .filter(|url| network::is_http(url))
}

fn certificates_in(der: &[u8]) -> Vec<Certificate> {
    let in_message = || -> Result<Vec<Certificate>> {
        let message = Whole::read(der)?;
        let held = Tail::parse(&message.tail)?.certificates;
        Ok(held
            .iter()
            .flat_map(|one| Certificate::from_der(one.raw))
            .collect())
    };
    Certificate::from_der(der)
        .map(|one| vec![one])
        .or_else(|_| in_message())
        .unwrap_or_default()
}
