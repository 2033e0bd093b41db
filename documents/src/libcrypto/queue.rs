//! libcrypto's error queue.

use crate::error::Error;
use gostrs::ops::{self, Reason};
use openssl::error::ErrorStack;

/// Empties the queue into one line, the oldest error first.
pub fn take_errors() -> String {
    let mut messages = Vec::new();
    for error in ErrorStack::get().errors() {
        let parts = [error.reason(), error.data()].into_iter().flatten();
        let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
        let message = parts.join(": ");
        if !message.is_empty() && !messages.contains(&message) {
            messages.push(message);
        }
    }
    messages.join("; ")
}

/// Wraps the provider's error, with libcrypto's own account if the failure was there.
pub fn explain(error: ops::Error) -> Error {
    match error.reason {
        Reason::Host => Error::Libcrypto(format!("{} failed: {}", error.detail, take_errors())),
        _ => Error::Provider(error),
    }
}
