//! Turns a file's bytes into text and back, XML 1.0 section 4.3.3 and appendix F.
//!
//! Parsers disagree about a file whose declaration contradicts its first bytes, so that is refused.
//! Each encoding here maps bytes to text one to one, so writing the text gives the same bytes.

use crate::error::{Result, XmlError, XmlSyntax, XmlUnsupported, excerpt};
use crate::sink::Sink;
use encoding_rs::{WINDOWS_1251, mem};
use quick_xml::events::attributes::Attributes;

/// The declaration ends within so many characters.
const MAX_DECLARATION: usize = 1024;
/// Bytes of text that are encoded at a time.
const PIECE: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Charset {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1251,
    Latin1,
    Ascii,
}

/// How a document's text is written in its file.
#[derive(Clone, Copy)]
pub struct Encoding {
    charset: Charset,
    byte_order_mark: &'static [u8],
}

/// Whether the bytes begin as XML does.
pub fn is_xml(start: &[u8]) -> bool {
    let mut units = Encoding::sniff(start)
        .units(start)
        .skip_while(|unit| matches!(unit, 0x09 | 0x0a | 0x0d | 0x20));
    let begins_markup = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x80) => byte.is_ascii_alphabetic() || b"?!_".contains(&byte),
        _ => true,
    };
    units.next() == Some(b'<'.into()) && units.next().is_some_and(begins_markup)
}

/// The text of a file, without its byte-order mark.
pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding)> {
    let mut encoding = Encoding::sniff(&bytes);
    let start = encoding.units(&bytes).take(MAX_DECLARATION);
    let start: String = start.map(|unit| char::from(unit.min(0xff) as u8)).collect();
    let label = declared_encoding(&start)?;
    if let Some(label) = &label {
        encoding.charset = encoding.declared_as(label)?;
    }
    bytes.drain(..encoding.byte_order_mark.len());
    let text = match encoding.charset {
        Charset::Utf8 => String::from_utf8(bytes).ok(),
        Charset::Ascii => String::from_utf8(bytes).ok().filter(|text| text.is_ascii()),
        Charset::Latin1 => Some(mem::decode_latin1(&bytes).into_owned()),
        // The code page has no character 0x98, and decoders differ in what they make of it.
        Charset::Windows1251 if bytes.contains(&0x98) => None,
        Charset::Windows1251 => decode_with(WINDOWS_1251, &bytes),
        Charset::Utf16Le => decode_with(encoding_rs::UTF_16LE, &bytes),
        Charset::Utf16Be => decode_with(encoding_rs::UTF_16BE, &bytes),
    };
    let implied = if encoding.is_wide() {
        "UTF-16"
    } else {
        "UTF-8"
    };
    let mut text = text.ok_or_else(|| XmlError::WrongEncoding(label.unwrap_or(implied.into())))?;
    text.shrink_to_fit();
    Ok((text, encoding))
}

fn decode_with(encoding: &'static encoding_rs::Encoding, bytes: &[u8]) -> Option<String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
    Some(text.into_owned())
}

/// Checks the XML declaration with which the text begins, if it has one, and gives its encoding.
fn declared_encoding(start: &str) -> Result<Option<String>> {
    let is_declaration = |rest: &&str| rest.starts_with([' ', '\t', '\r', '\n', '?']);
    let Some(rest) = start.strip_prefix("<?xml").filter(is_declaration) else {
        return Ok(None);
    };
    let damaged = || XmlError::Syntax {
        line: 1,
        fault: XmlSyntax::Declaration,
    };
    let (content, _) = rest.split_once("?>").ok_or_else(damaged)?;
    let fields: std::result::Result<Vec<_>, _> = Attributes::new(content, 0).collect();
    let fields = fields.map_err(|_| damaged())?;
    let mut fields = fields.iter().peekable();
    let mut take = |name: &str| {
        let field = fields.next_if(|field| field.key.0 == name)?;
        Some(field.value.as_ref())
    };
    let version = take("version").ok_or_else(damaged)?;
    let encoding = take("encoding");
    if !matches!(take("standalone"), None | Some("yes" | "no")) || fields.next().is_some() {
        return Err(damaged().into());
    }
    match version {
        "1.0" => Ok(encoding.map(String::from)),
        other => Err(XmlUnsupported::Version(excerpt(other)).into()),
    }
}

impl Encoding {
    /// What the first bytes show. Text of one byte for each ASCII character counts as UTF-8.
    fn sniff(start: &[u8]) -> Self {
        let (charset, byte_order_mark): (_, &[u8]) = match start {
            [0xef, 0xbb, 0xbf, ..] => (Charset::Utf8, b"\xef\xbb\xbf"),
            [0xff, 0xfe, ..] => (Charset::Utf16Le, b"\xff\xfe"),
            [0xfe, 0xff, ..] => (Charset::Utf16Be, b"\xfe\xff"),
            [b'<', 0, ..] => (Charset::Utf16Le, b""),
            [0, b'<', ..] => (Charset::Utf16Be, b""),
            _ => (Charset::Utf8, b""),
        };
        Self {
            charset,
            byte_order_mark,
        }
    }

    fn is_wide(self) -> bool {
        matches!(self.charset, Charset::Utf16Le | Charset::Utf16Be)
    }

    /// The code units after the byte-order mark.
    fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> {
        let width = if self.is_wide() { 2 } else { 1 };
        let units = bytes[self.byte_order_mark.len()..].chunks_exact(width);
        units.map(move |unit| match self.charset {
            Charset::Utf16Le => u16::from_le_bytes([unit[0], unit[1]]),
            Charset::Utf16Be => u16::from_be_bytes([unit[0], unit[1]]),
            _ => unit[0].into(),
        })
    }

    /// The character set of this label, which must agree with the first bytes.
    fn declared_as(self, label: &str) -> Result<Charset> {
        let declared = match label.to_ascii_lowercase().as_str() {
            "utf-8" | "utf8" => Charset::Utf8,
            "utf-16" if self.is_wide() => self.charset,
            "utf-16" | "utf-16le" => Charset::Utf16Le,
            "utf-16be" => Charset::Utf16Be,
            "windows-1251" | "cp1251" => Charset::Windows1251,
            "iso-8859-1" => Charset::Latin1,
            "us-ascii" | "ascii" => Charset::Ascii,
            _ => return Err(XmlUnsupported::Encoding(excerpt(label)).into()),
        };
        let is_open = !self.is_wide() && self.byte_order_mark.is_empty();
        let is_narrow = !matches!(declared, Charset::Utf16Le | Charset::Utf16Be);
        match declared == self.charset || is_open && is_narrow {
            true => Ok(declared),
            false => Err(XmlError::WrongEncoding(label.into()).into()),
        }
    }

    /// Writes text as the file had it. A character that the encoding lacks becomes a reference, so
    /// it may stand only in content and in the values of attributes.
    pub fn write(self, mut text: &str, sink: Sink) -> Result<()> {
        sink(self.byte_order_mark)?;
        while !text.is_empty() {
            let end = (PIECE..text.len()).find(|end| text.is_char_boundary(*end));
            let (piece, rest) = text.split_at(end.unwrap_or(text.len()));
            let wide = |order: fn(u16) -> [u8; 2]| piece.encode_utf16().flat_map(order);
            match self.charset {
                Charset::Utf8 => sink(piece.as_bytes()),
                Charset::Utf16Le => sink(&Vec::from_iter(wide(u16::to_le_bytes))),
                Charset::Utf16Be => sink(&Vec::from_iter(wide(u16::to_be_bytes))),
                Charset::Windows1251 => sink(&WINDOWS_1251.encode(piece).0),
                Charset::Latin1 => sink(&narrowed(piece, 0xff)),
                Charset::Ascii => sink(&narrowed(piece, 0x7f)),
            }?;
            text = rest;
        }
        Ok(())
    }
}

/// One byte for each character up to `last`, and a reference for each of the others.
fn narrowed(text: &str, last: u8) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match u8::try_from(character) {
            Ok(byte) if byte <= last => bytes.push(byte),
            _ => bytes.extend(format!("&#{};", u32::from(character)).bytes()),
        }
    }
    bytes
}
