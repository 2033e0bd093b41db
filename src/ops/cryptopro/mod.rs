//! Keys as CryptoPro CSP keeps and exports them.

pub mod container;
pub mod folder;
pub mod key_bag;

use super::catalogue::KeyType;
use super::key::Parameters;
use super::{Reason, Result};
use crate::formats::AlgorithmIdentifier;

/// The type and parameters of a key, which CryptoPro may label with its key agreement.
fn describe(algorithm: &AlgorithmIdentifier) -> Result<(&'static KeyType, Parameters)> {
    let oid = algorithm.oid;
    let kind = KeyType::by_oid(&oid)
        .ok_or_else(|| Reason::Unsupported.because(format_args!("{oid} is not a GOST key type")))?;
    let parameters = Parameters::from_algorithm(kind, algorithm)?
        .ok_or_else(|| Reason::MissingParameters.because("the key names no parameter set"))?;
    Ok((kind, parameters))
}
