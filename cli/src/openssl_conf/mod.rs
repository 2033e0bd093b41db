//! OpenSSL's config file, config(5): read as libcrypto reads it, but remembering where each line
//! stands, and edited so that it loads gostrs.
//!
//! Names and values are bytes, as they are to OpenSSL. Files and the environment come from the
//! caller, through [`Surroundings`].

mod edit;
mod model;
mod parse;
mod syntax;
#[cfg(test)]
mod tests;

pub use edit::{Undone, enable, replace_section, undo};
pub use model::*;
pub use syntax::quote;
