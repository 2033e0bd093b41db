//! PDF files.

/// Readers look for the header in the first kilobyte.
pub fn is_pdf(start: &[u8]) -> bool {
    memchr::memmem::find(&start[..start.len().min(1024)], b"%PDF-").is_some()
}
