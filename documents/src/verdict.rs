//! The four answers that a check can give.

/// The outcome of a check. The variants are ordered from the best to the worst, so the verdict on
/// several things is the greatest of theirs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// Every signature is right and trusted.
    #[default]
    Valid,
    /// The mathematics is right, but trust is not shown. Anyone can make such a signature.
    Untrusted,
    /// The input cannot be read or checked.
    Unreadable,
    /// Something does not match, or a certificate is revoked.
    Invalid,
}
