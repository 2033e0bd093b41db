//! The library's only way to the network, which the caller supplies.

use crate::error::{Error, NetworkError};

/// An HTTP client. The library uses it for time stamps, OCSP, CRLs and issuers, and only when the caller
/// gives it one.
///
/// An implementation bounds the time of each request. The addresses begin with `http://` or
/// `https://`. Those of OCSP and CRLs come from certificates that lead to a trusted root.
/// Those of issuers come from any certificate.
pub trait Network: Send + Sync {
    /// Gets the body at `url`, and fails if that is longer than `limit` bytes.
    fn get(&self, url: &str, limit: u64) -> Result<Vec<u8>, NetworkError>;

    /// Posts `body` to `url`, and fails if the answer is longer than `limit` bytes.
    fn post(
        &self,
        url: &str,
        content_type: &str,
        body: &[u8],
        limit: u64,
    ) -> Result<Vec<u8>, NetworkError>;
}

/// The most bytes in a time stamp or an OCSP response.
pub const MAX_ANSWER: u64 = 1 << 20;
/// The most bytes in a CRL.
pub const MAX_CRL: u64 = 64 << 20;

/// Whether the address has a scheme that a [`Network`] serves.
pub fn is_http(url: &str) -> bool {
    let scheme = url.split_once("://").unwrap_or_default().0;
    ["http", "https"]
        .iter()
        .any(|known| scheme.eq_ignore_ascii_case(known))
}

/// The address as it may be shown: without its user name and password.
///
/// A password may hold a bare `/` or `@`, so everything up to the last `@` is left out.
pub fn without_credentials(url: &str) -> String {
    match (url.split_once("://"), url.rsplit_once('@')) {
        (Some((scheme, _)), Some((_, place))) if !scheme.contains('@') => {
            format!("{scheme}://{place}")
        }
        (_, Some((_, place))) => place.into(),
        _ => url.into(),
    }
}

/// Puts an address, as it may be shown, before the error that a request to it met.
pub(crate) fn at(url: &str) -> impl Fn(Error) -> Error {
    move |cause| cause.within(without_credentials(url))
}
