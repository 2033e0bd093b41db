//! The ways in which a request can fail.

use std::time::Duration;

/// Why a [`Network`](crate::Network) got no answer. No text in it may hold a password.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// The server answered with this HTTP status.
    #[error("http status: {0}")]
    Status(u16),
    /// The answer is longer than this many bytes.
    #[error("the answer is longer than {} MiB", .0 >> 20)]
    TooLong(u64),
    /// No whole answer came in this time.
    #[error("no answer in {} s", .0.as_secs())]
    TimedOut(Duration),
    /// Anything else, in the client's own words.
    #[error("{0}")]
    Other(String),
}
