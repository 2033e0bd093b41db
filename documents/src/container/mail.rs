//! Clear-signed S/MIME: `multipart/signed`, RFC 8551 section 3.5.3.
//!
//! A mail program shows every part that it finds. So this reader refuses a message that such a
//! program might divide differently, or in which it would find more than the two parts.

use super::armour::{self, WINDOW};
use super::input::{ALL, Input};
use crate::error::{Malformed, Result};
use std::ops::Range;

/// The most bytes of padding after a boundary, which is the longest line of RFC 5322.
const MAX_LINE: u64 = 1000;

/// The headers with which a mail or one of its parts begins.
struct Headers {
    /// The value of each `Content-Type`. A sound message has one.
    content_types: Vec<String>,
    /// Whether more than white space follows the headers.
    has_body: bool,
    /// Whether every line is a header. At one that is not, some programs begin the body.
    is_well_formed: bool,
}

impl Headers {
    fn parse(text: &[u8]) -> Option<Self> {
        let text = String::from_utf8_lossy(text).replace("\r\n", "\n");
        let (headers, body) = text
            .trim_start_matches(['\u{feff}', '\n'])
            .split_once("\n\n")?;
        let unfolded = headers.replace("\n ", " ").replace("\n\t", " ");
        let content_type = |line: &str| {
            let (name, value) = line.split_once(':')?;
            name.trim_end()
                .eq_ignore_ascii_case("content-type")
                .then(|| value.to_owned())
        };
        let is_header = |(index, line): (usize, &str)| {
            let has_name = line.split_once(':').is_some_and(|(name, _)| {
                !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_graphic())
            });
            // A mailbox puts a line of its own before each mail.
            has_name || index == 0 && line.starts_with("From ")
        };
        let begins_at_once = !text.trim_start_matches('\u{feff}').starts_with('\n');
        Some(Self {
            is_well_formed: begins_at_once
                && unfolded.split(['\n', '\r']).enumerate().all(is_header),
            content_types: unfolded
                .split(['\n', '\r'])
                .filter_map(content_type)
                .collect(),
            has_body: !body.trim().is_empty(),
        })
    }

    /// Whether the one `Content-Type` is that of a CMS message or signature.
    fn announce_cms(&self) -> bool {
        let [value] = &self.content_types[..] else {
            return false;
        };
        let media_type = value
            .split(';')
            .next()
            .unwrap_or_default()
            .trim()
            .to_lowercase();
        let subtype = media_type.strip_prefix("application/").unwrap_or_default();
        ["pkcs7-mime", "pkcs7-signature"].contains(&subtype.strip_prefix("x-").unwrap_or(subtype))
    }
}

/// Whether the text is the headers of a mail or a part whose body is a CMS message, and no more.
pub fn is_head_of_message(text: &[u8]) -> bool {
    Headers::parse(text).is_some_and(|headers| {
        headers.is_well_formed && headers.announce_cms() && !headers.has_body
    })
}

/// Whether the text begins with the headers of a mail of several parts, in which a message is only
/// one attachment among others.
pub fn is_other_mail(start: &[u8]) -> bool {
    let is_multipart = |value: &String| value.trim_start().to_lowercase().starts_with("multipart/");
    Headers::parse(start).is_some_and(|headers| headers.content_types.iter().any(is_multipart))
}

/// The boundary between the parts, if the text begins with the headers of a clear-signed message.
pub fn boundary(start: &[u8]) -> Option<String> {
    boundary_parameter(start).map(|value| unquoted(&value).unwrap_or(&value).into())
}

fn unquoted(value: &str) -> Option<&str> {
    value.strip_prefix('"')?.strip_suffix('"')
}

/// The boundary as it is written, with any quotes.
fn boundary_parameter(start: &[u8]) -> Option<String> {
    let headers = Headers::parse(start)?;
    let mut parameters = headers.content_types.first()?.split(';').map(str::trim);
    parameters
        .next()
        .filter(|kind| kind.eq_ignore_ascii_case("multipart/signed"))?;
    parameters.find_map(|parameter| {
        let (name, value) = parameter.split_once('=')?;
        let is_boundary = name.trim().eq_ignore_ascii_case("boundary");
        is_boundary.then(|| value.trim().into())
    })
}

/// Whether every mail program would take the same boundary from these headers as [`boundary`].
fn is_unambiguous(start: &[u8], boundary: &str) -> bool {
    let types = Headers::parse(start)
        .filter(|headers| headers.is_well_formed)
        .map(|headers| headers.content_types)
        .unwrap_or_default();
    let [value] = &types[..] else {
        return false;
    };
    // The characters of RFC 2046 section 5.1.1. Programs differ on most of them outside quotes, and
    // some decode the encoded word that `=?` begins.
    let is_quoted = boundary_parameter(start).is_some_and(|written| unquoted(&written).is_some());
    let marks = if is_quoted { "'()+_,-./:=? " } else { "+_-." };
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || marks.contains(letter);
    let mentions = |text: &str| text.to_lowercase().matches("boundary").count();
    let comments_and_escapes = |text: &str| text.matches(['(', '\\']).count();
    let is_whole = |parameter: &str| parameter.matches('"').count().is_multiple_of(2);
    !boundary.is_empty()
        && boundary.chars().all(is_allowed)
        && !boundary.contains("=?")
        && !boundary.ends_with(' ')
        && mentions(value) == mentions(boundary) + 1
        && comments_and_escapes(value) == comments_and_escapes(boundary)
        && value.split(';').all(is_whole)
}

/// Where the two parts lie in the file.
pub struct Parts {
    /// The first part with its own headers, which is what is signed.
    pub content: Range<u64>,
    /// The Base64 of the signature.
    pub signature: Range<u64>,
}

/// Finds the two parts of signed mail.
pub fn parts(mail: &mut Input, boundary: &str) -> Result<Parts> {
    mail.make_rereadable()?;
    if !is_unambiguous(mail.start()?, boundary) {
        return Err(Malformed::MailHeaders.into());
    }
    let delimiter = format!("--{boundary}");
    let [first, second, last] = find_delimiters(mail, delimiter.as_bytes())?[..] else {
        return Err(Malformed::MailParts.into());
    };
    // The rest of a delimiter's line must be exactly this, apart from white space.
    let mut line_after = |at: u64, expected: &[u8]| {
        let from = at + delimiter.len() as u64;
        let text = mail.read_range(from..from + MAX_LINE)?;
        let line = text
            .split_inclusive(|byte| *byte == b'\n')
            .next()
            .unwrap_or_default();
        let is_whole = line.ends_with(b"\n") || (text.len() as u64) < MAX_LINE;
        match is_whole && line.trim_ascii_end() == expected {
            true => Result::Ok((from + line.len() as u64, line.ends_with(b"\r\n"))),
            false => Err(Malformed::MailParts.into()),
        }
    };
    let (content_start, crlf) = line_after(first, b"")?;
    let (part_start, _) = line_after(second, b"")?;
    line_after(last, b"--")?;
    // The line break before a delimiter belongs to it, and is of the same kind as the one after.
    let line_break = match &mail.read_range(second - 2..second)?[..] {
        b"\r\n" if crlf => 2,
        [_, b'\n'] => 1,
        _ => return Err(Malformed::MailParts.into()),
    };
    // A delimiter among the mail's own headers divides nothing.
    let before = mail.read_range(0..first.min(WINDOW as u64))?;
    if Headers::parse(&before).is_none() || !mail.read_range(first - 1..first)?.ends_with(b"\n") {
        return Err(Malformed::MailParts.into());
    }
    let part = mail.read_range(part_start..last.min(part_start + WINDOW as u64))?;
    let (offset, _) = armour::find(&part).ok_or(Malformed::MailSignature)?;
    if !is_head_of_message(&part[..offset]) {
        return Err(Malformed::MailSignature.into());
    }
    Ok(Parts {
        content: content_start..content_start.max(second - line_break),
        signature: part_start + offset as u64..last,
    })
}

/// The offsets of the first four lines that begin with the delimiter. A bare carriage return ends
/// a line too, as it does for some mail programs.
fn find_delimiters(mail: &mut Input, delimiter: &[u8]) -> Result<Vec<u64>> {
    let mut found = Vec::new();
    // The bytes that are still to be searched, after one byte of those that have been.
    let mut window = Vec::new();
    let mut offset = 0;
    mail.stream_to(ALL, &mut |piece| {
        window.extend_from_slice(piece);
        for end_of_line in memchr::memchr2_iter(b'\n', b'\r', &window) {
            if found.len() < 4 && window[end_of_line + 1..].starts_with(delimiter) {
                found.push(offset + end_of_line as u64 + 1);
            }
        }
        let searched = window.len().saturating_sub(delimiter.len());
        window.drain(..searched);
        offset += searched as u64;
        Ok(())
    })?;
    Ok(found)
}

/// Gives every line the ending CR LF, with which mail is signed and which mailboxes often drop.
#[derive(Default)]
pub struct CanonicalLines {
    after_return: bool,
}

impl CanonicalLines {
    pub fn convert(&mut self, piece: &[u8]) -> Vec<u8> {
        let mut text = Vec::with_capacity(piece.len() + piece.len() / 16);
        for byte in piece {
            if *byte == b'\n' && !self.after_return {
                text.push(b'\r');
            }
            text.push(*byte);
            self.after_return = *byte == b'\r';
        }
        text
    }
}
