//! The library's rules, tested through its public face.

mod envelopes;
mod guest;
mod keys;
mod wiping;
