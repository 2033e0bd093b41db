//! What a file holds besides its message. Nobody has signed that, another program may show it, and
//! rewriting the file loses it.

use super::form::Form;
use super::input::Input;
use super::mail;
use crate::error::Result;
use crate::sink::Sink;
use memchr::memmem;

/// The text around a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Surroundings {
    /// At most PEM's two lines.
    Nothing,
    /// The headers of S/MIME.
    Headers,
    Other,
}

/// More than the letters and dashes of any of PEM's lines.
const LONGEST_LINE: usize = 48;

impl Surroundings {
    /// Reads an input of this form once more to find out, unless it is a binary message.
    pub fn of(input: &mut Input, form: &Form) -> Result<Self> {
        match form {
            Form::Text(_, at) => Self::of_text(input, *at),
            Form::Mail(boundary) => {
                let content = mail::parts(input, boundary)?.content;
                // Mail programs pass over what stands outside the parts. Other viewers do not.
                let mut marks = Marks::default();
                for range in [0..content.start, content.end..u64::MAX] {
                    input.stream_to(range, &mut |piece| {
                        marks.search(piece);
                        Ok(())
                    })?;
                }
                Ok(if marks.show_a_document() {
                    Self::Other
                } else {
                    Self::Headers
                })
            }
            _ => Ok(Self::Nothing),
        }
    }

    /// The message's Base64 begins at the offset `at`.
    fn of_text(input: &mut Input, at: u64) -> Result<Self> {
        let before = input.read_range(0..at)?;
        let is_base64 = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=\\".contains(byte);
        let mut after = Vec::new();
        input.stream_to(at..u64::MAX, &mut |piece| {
            for byte in piece.iter().filter(|byte| !is_blank(byte)) {
                if after.len() <= LONGEST_LINE && !(after.is_empty() && is_base64(byte)) {
                    after.push(*byte);
                }
            }
            Ok(())
        })?;
        Ok(
            match (is_pem_line(&before, "BEGIN"), is_pem_line(&after, "END")) {
                (true, true) => Self::Nothing,
                (false, true)
                    if mail::is_head_of_message(&before) && !hides_a_document(&[&before]) =>
                {
                    Self::Headers
                }
                _ => Self::Other,
            },
        )
    }
}

/// Spaces, quotation, byte-order marks, no-break spaces and the zeros of UTF-16.
fn is_blank(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || b"\0\">\xef\xbb\xbf\xfe\xff\xc2\xa0".contains(byte)
}

/// Whether the text is blank, or one of PEM's lines that begins with this word.
fn is_pem_line(text: &[u8], word: &str) -> bool {
    let text: String = text
        .iter()
        .filter(|byte| !is_blank(byte))
        .map(|byte| char::from(*byte))
        .collect();
    let text = text.replace("\\n", "").replace("\\r", "");
    let label = || {
        text.strip_prefix("-----")?
            .strip_prefix(word)?
            .strip_suffix("-----")
    };
    let is_plain = |one: u8| one.is_ascii_uppercase() || one.is_ascii_digit() || one == b'#';
    let fits = |label: &str| text.len() <= LONGEST_LINE && label.bytes().all(is_plain);
    text.is_empty() || label().is_some_and(fits)
}

/// Whether these fields of a message hold pieces of a PDF or of a ZIP archive, such as an office
/// document. Viewers search a file for those, wherever they are, and anyone can add them to a
/// signature as a "certificate" or an unsigned attribute.
pub fn hides_a_document(fields: &[&[u8]]) -> bool {
    let mut marks = Marks::default();
    fields.iter().for_each(|piece| marks.search(piece));
    marks.show_a_document()
}

/// The same for the bytes that `write` writes.
pub fn writes_a_document(write: impl FnOnce(Sink) -> Result<()>) -> Result<bool> {
    let mut marks = Marks::default();
    write(&mut |bytes| {
        // Each piece is copied for the search.
        bytes.chunks(64 << 10).for_each(|piece| marks.search(piece));
        Ok(())
    })?;
    Ok(marks.show_a_document())
}

/// The marks of those formats that have been seen in bytes that arrive a piece at a time.
#[derive(Default)]
struct Marks {
    has_pdf: bool,
    has_zip: [bool; 2],
    /// The end of the last piece, in which a mark may begin.
    carried: Vec<u8>,
}

impl Marks {
    const PDF: [&[u8]; 4] = [b"%PDF-", b"endobj", b"endstream", b"startxref"];
    /// Random bytes hold a mark of four bytes now and then, so only both of these count.
    const ZIP: [&[u8]; 2] = [b"PK\x01\x02", b"PK\x05\x06"];
    const LONGEST: usize = 9;

    fn search(&mut self, piece: &[u8]) {
        let text = [&self.carried, piece].concat();
        let has = |mark: &[u8]| memmem::find(&text, mark).is_some();
        self.has_pdf |= Self::PDF.into_iter().any(has);
        for (seen, mark) in self.has_zip.iter_mut().zip(Self::ZIP) {
            *seen |= has(mark);
        }
        self.carried = text[text.len().saturating_sub(Self::LONGEST)..].to_vec();
    }

    fn show_a_document(&self) -> bool {
        self.has_pdf || self.has_zip == [true; 2]
    }
}
