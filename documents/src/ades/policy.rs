//! What the caller has asked for, which holds for every document.

use crate::pki::certificate::Certificate;
use crate::pki::revocation::checker::Sources;
use crate::pki::trust::Trust;
use jiff::Timestamp;

/// The validation constraints of EN 319 102-1 section 5.1.4.
pub struct Policy {
    pub trust: Trust,
    /// Certificates that messages leave out. They are not trusted.
    pub certificates: Vec<Certificate>,
    pub sources: Sources,
    /// When the caller knows that the signatures were made.
    pub signed_at: Option<Timestamp>,
    /// Whether a signer's own word is taken for that.
    pub believes_claims: bool,
}
