//! Signatures and key agreement.
