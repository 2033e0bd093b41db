//! How a signature is written out, and the check that it can be read back.

use crate::ades::evidence::Evidence;
use crate::asn1::frame::{Head, MAX_FIELDS};
use crate::asn1::signed::{Tail, announced_digests};
use crate::container::armour::Encoder;
use crate::error::{Limit, Result};
use crate::sink::{Sink, writing};
use std::io::Write;

/// The form in which a message is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Binary.
    #[default]
    Der,
    /// Base64 between `BEGIN CMS` and `END CMS` lines.
    Pem,
}

impl Encoding {
    /// Writes the bytes that `produce` gives, in this form.
    pub(crate) fn write(
        self,
        output: impl Write,
        produce: impl FnOnce(Sink) -> Result<()>,
    ) -> Result<()> {
        let sink: Sink = &mut writing(output);
        if self == Self::Der {
            return produce(sink);
        }
        let mut encoder = Encoder::default();
        produce(&mut |bytes| encoder.write(bytes, sink))?;
        encoder.finish(sink)
    }
}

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
