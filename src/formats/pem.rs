//! PEM armour, RFC 7468. The Base64 is constant-time, since it carries private keys.

use base64ct::{Base64, Encoding};
use zeroize::Zeroizing;

/// The label of a line that begins a block.
pub fn label(line: &[u8]) -> Option<&str> {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let rest = line.trim_ascii_end().strip_prefix(b"-----BEGIN ")?;
    str::from_utf8(rest.strip_suffix(b"-----")?).ok()
}

/// Decodes Base64 that may be broken by white space anywhere.
pub fn decode(body: &[u8]) -> Option<Zeroizing<Vec<u8>>> {
    let mut bytes = Zeroizing::new(Vec::with_capacity(body.len()));
    bytes.extend(body.iter().filter(|byte| **byte > b' '));
    let len = Base64::decode_in_place(&mut bytes).ok()?.len();
    bytes.truncate(len);
    Some(bytes)
}

/// Turns digits, with no padding or white space, into their bytes. The spare bits of the last
/// digit are ignored. With room for three more bytes, the buffer is not moved.
pub fn decode_digits(buffer: &mut Vec<u8>) -> Option<()> {
    let len = buffer.len() * 3 / 4;
    buffer.resize(buffer.len().next_multiple_of(4), b'A');
    Base64::decode_in_place(buffer).ok()?;
    buffer.truncate(len);
    Some(())
}

/// Appends the Base64 of `bytes`, in lines of 64 digits.
pub fn push_lines(text: &mut Vec<u8>, bytes: &[u8]) {
    let body = Zeroizing::new(Base64::encode_string(bytes));
    for line in body.as_bytes().chunks(64) {
        text.extend(line);
        text.push(b'\n');
    }
}

/// A whole block.
pub fn encode(label: &str, der: &[u8]) -> Zeroizing<Vec<u8>> {
    // Room for all of it, so that growing leaves no copy behind.
    let mut text = Zeroizing::new(Vec::with_capacity(2 * (der.len() + label.len()) + 64));
    text.extend(format!("-----BEGIN {label}-----\n").bytes());
    push_lines(&mut text, der);
    text.extend(format!("-----END {label}-----\n").bytes());
    text
}
