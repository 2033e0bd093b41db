//! The check that a signature can be read back before it is written.

use crate::ades::evidence::Evidence;
use crate::asn1::frame::{Head, MAX_FIELDS};
use crate::asn1::signed::{Tail, announced_digests};
use crate::error::{Limit, Result};

/// Refuses a signature that the verifier would refuse for its size or its counts.
pub fn check_limits(head: &Head, tail: &[u8]) -> Result<()> {
    /// More than the OID of the message's type takes.
    const TYPE_LEN: usize = 16;
    if TYPE_LEN + head.fields.len() + head.content_type.len() + tail.len() > MAX_FIELDS {
        return Err(Limit::Fields(MAX_FIELDS >> 20).into());
    }
    announced_digests(head)?;
    Evidence::of(&Tail::parse(tail)?).map(drop)
}
