//! Block ciphers, their modes, MACs and key wraps.
