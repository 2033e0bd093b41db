//! GOST keys on PKCS#11 tokens. `docs/tokens.md` has the rules that a user sees.
//!
//! No library is loaded until a URI or a key file names a token.

#[forbid(unsafe_code)]
mod agreement;
#[forbid(unsafe_code)]
mod device;
#[forbid(unsafe_code)]
mod fault;
#[forbid(unsafe_code)]
mod key;
mod library;
#[forbid(unsafe_code)]
mod manage;
mod numbers;
#[forbid(unsafe_code)]
mod objects;
#[forbid(unsafe_code)]
mod pin;
mod process;
mod refused;
#[forbid(unsafe_code)]
mod select;
#[forbid(unsafe_code)]
mod uri;

pub use device::{Description, PinPrompt, Token, printable};
pub use manage::{generate, import};
pub use objects::Entry;
pub use pin::Tries;
pub use select::{Referred, Selected};
pub use uri::{Class, Uri};

/// Has the processes that this one forks from now on share what tokens refuse, so that a wrong PIN
/// costs a server one try, and not one for each worker. A failure shows at the first login.
pub fn prepare_for_workers() {
    _ = refused::Refused::get();
}
