//! The limits on an XML document, which docs/xml.md states.

/// Bytes in the file. Its text in UTF-8 is at most three times that, so offsets fit 32 bits.
pub const MAX_SIZE: usize = 128 << 20;
pub const MAX_DEPTH: usize = 256;
/// Attributes and namespace declarations of one element.
pub const MAX_ATTRIBUTES: usize = 1024;
/// Bytes in a name, or in a namespace's URI.
pub const MAX_NAME: usize = 1024;
/// Different namespaces in a document.
pub const MAX_NAMESPACES: usize = 16384;
pub const MAX_SIGNATURES: usize = 128;
/// References of all the signatures together.
pub const MAX_REFERENCES: usize = 512;
/// Certificates of one signature.
pub const MAX_CERTIFICATES: usize = 16;
/// Bytes in an element whose text is read, such as a certificate.
pub const MAX_VALUE: usize = 64 << 10;
/// Canonicalisation may read and write so many times the text's size, and [`FREE_WORK`] bytes more.
pub const WORK_FACTOR: usize = 32;
pub const FREE_WORK: usize = 64 << 20;
/// Children of an element on the way to a signed one, among which namesakes are looked for.
pub const MAX_SIBLINGS: usize = 1024;
/// Different names of unsigned elements, which are compared with those of the signed ones.
pub const MAX_UNSIGNED_NAMES: usize = 4096;
