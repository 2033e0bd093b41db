//! What the modes and key wraps refuse.

use std::fmt;

/// Why an input was refused. Lengths are in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The IV or nonce has the wrong length.
    IvLength {
        /// What the mode takes.
        expected: usize,
        /// What it was given.
        got: usize,
    },
    /// CBC was given a length that is not a whole number of blocks.
    PartialBlock(usize),
    /// An ACPKM section size is zero or not a whole number of blocks.
    SectionSize(usize),
    /// An MGM tag is shorter than 4 bytes or longer than a block.
    TagLength(usize),
    /// A key to wrap or unwrap has a length that the algorithm does not take.
    WrappedLength(usize),
    /// MGM was given associated data after the text began.
    AadAfterText,
    /// MGM was given neither associated data nor text.
    EmptyMessage,
    /// The associated data and text together pass MGM's limit for this block size.
    MessageTooLong,
    /// The tag or the wrapped key's MAC does not match.
    Mismatch,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::IvLength { expected, got } => {
                write!(f, "the IV must be {expected} bytes long, not {got}")
            }
            Self::PartialBlock(got) => write!(f, "{got} bytes are not a whole number of blocks"),
            Self::SectionSize(got) => {
                write!(
                    f,
                    "a section must be one or more whole blocks, not {got} bytes"
                )
            }
            Self::TagLength(got) => {
                write!(
                    f,
                    "the tag must be from 4 bytes to one block long, not {got}"
                )
            }
            Self::WrappedLength(got) => write!(f, "a wrapped key cannot be {got} bytes long"),
            Self::AadAfterText => f.write_str("associated data must come before the text"),
            Self::EmptyMessage => f.write_str("MGM needs some associated data or text"),
            Self::MessageTooLong => f.write_str("the message is too long for MGM with this cipher"),
            Self::Mismatch => f.write_str("the MAC does not match: wrong key or damaged data"),
        }
    }
}

impl std::error::Error for Error {}
