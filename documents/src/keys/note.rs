//! What is worth telling a user of an input that was read all the same.

use crate::error::Error;

/// A remark on the inputs. It is no failure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Note {
    /// The container of this name has a second key pair, and none was chosen.
    SecondPair(String),
    /// Certificates lie beside the container of this name, and none is its key's.
    NoneBeside(String),
    /// There are certificates and a private key, and none of them is the key's.
    Uncertified,
    /// A PFX has a bag that is no key, certificate or CRL, which was left out.
    OtherBag,
    /// A file or folder that nobody named could not be read.
    PassedOver {
        /// Its name.
        name: String,
        /// Why it could not be read.
        cause: Error,
    },
}
