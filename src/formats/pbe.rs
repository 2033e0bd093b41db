//! The parameters of password-based schemes.

use der::Sequence;
use der::asn1::{AnyRef, OctetStringRef, UintRef};

/// `PBEParameter` and `PBKDF2-params`, RFC 8018 appendices A.3 and A.2, and `pkcs-12PbeParams`,
/// RFC 7292 appendix C, which all begin alike.
#[derive(Sequence)]
pub struct SaltAndCount<'a> {
    /// The salt.
    pub salt: OctetStringRef<'a>,
    count: UintRef<'a>,
    key_length_or_prf: Option<AnyRef<'a>>,
    prf: Option<AnyRef<'a>>,
}

impl SaltAndCount<'_> {
    /// The iteration count. One that does not fit is past every limit anyway.
    pub fn iterations(&self) -> u64 {
        let push = |count: u64, byte: &u8| count.saturating_mul(256) | u64::from(*byte);
        self.count.as_bytes().iter().fold(0, push)
    }
}
