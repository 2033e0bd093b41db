//! The present time, and how far other people's clocks may be from ours.

use jiff::{SignedDuration, Timestamp};

/// How far ahead of our clock a stamp, a CRL or an OCSP response may be dated.
const TOLERANCE: SignedDuration = SignedDuration::from_mins(5);

/// The time, to the second.
pub fn now() -> Timestamp {
    Timestamp::from_second(Timestamp::now().as_second()).unwrap_or_default()
}

/// Whether `time` is later than `other` by more than two clocks may differ.
pub fn is_clearly_after(time: Timestamp, other: Timestamp) -> bool {
    time.duration_since(other) > TOLERANCE
}
