//! A caller's input and output, which may be the same memory.

use crate::ops::Result;

/// The two buffers of one call. The modes work in place, so the input is first moved to the
/// output; since [`Self::stage`] takes `self`, the two are never borrowed at once.
pub trait Buffers<'a> {
    /// The input.
    fn input(&self) -> &[u8];

    /// Returns the first `len` bytes of the output, which hold the start of the input from `at`
    /// on. Fails, having written nothing, if the output is shorter.
    fn stage(self, len: usize, at: usize) -> Result<&'a mut [u8]>;
}

/// An input, and a vector that the output is appended to.
impl<'a> Buffers<'a> for (&[u8], &'a mut Vec<u8>) {
    fn input(&self) -> &[u8] {
        self.0
    }

    fn stage(self, len: usize, at: usize) -> Result<&'a mut [u8]> {
        let (input, output) = self;
        let start = output.len();
        output.resize(start + at.min(len), 0);
        output.extend(input.iter().take(len.saturating_sub(at)));
        output.resize(start + len, 0);
        Ok(&mut output[start..])
    }
}

/// Writes `bytes` as the whole output.
pub(super) fn write<'a>(buffers: impl Buffers<'a>, bytes: &[u8]) -> Result<usize> {
    buffers
        .stage(bytes.len(), bytes.len())?
        .copy_from_slice(bytes);
    Ok(bytes.len())
}
