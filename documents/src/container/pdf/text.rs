//! Text strings and dates, ISO 32000-1 sections 7.9.2 and 7.9.4.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

/// PDFDocEncoding from 0x80 to 0xa0. The rest that it defines is as in Latin-1.
const UPPER_CODES: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{fffd}€";

pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        String::from_utf16_lossy(&units.collect::<Vec<u16>>())
    };
    match bytes {
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest).into(),
        _ => bytes.iter().map(|byte| character(*byte)).collect(),
    }
}

fn character(byte: u8) -> char {
    let upper = byte
        .checked_sub(0x80)
        .and_then(|index| UPPER_CODES.chars().nth(index.into()));
    upper.unwrap_or(byte.into())
}

/// A key or another name, cut to a length that suits a report.
pub fn name(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&bytes[..bytes.len().min(127)]).into()
}

/// Reads `D:20251224194459+03'00'`. All after the year may be left out; no zone means UTC.
pub fn date(bytes: &[u8]) -> Option<Timestamp> {
    let text = decode(bytes);
    let text = text.trim().strip_prefix("D:").unwrap_or(text.trim());
    let (digits, zone) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    if !matches!(digits.len(), 4 | 6 | 8 | 10 | 12 | 14) {
        return None;
    }
    let part = |at: usize, default: i8| digits.get(at..at + 2).map_or(Ok(default), str::parse).ok();
    let year = digits[..4].parse().ok()?;
    let time = DateTime::new(
        year,
        part(4, 1)?,
        part(6, 1)?,
        part(8, 0)?,
        part(10, 0)?,
        part(12, 0)?,
        0,
    );
    let zone: Vec<u8> = zone.bytes().filter(|byte| !b"':".contains(byte)).collect();
    let pair = |tens: &u8, ones: &u8| {
        let digit = |byte: &u8| char::from(*byte).to_digit(10);
        Some((digit(tens)? * 10 + digit(ones)?) as i32)
    };
    let minutes = match zone.get(1..).unwrap_or_default() {
        [] => 0,
        [tens, ones] => pair(tens, ones)? * 60,
        [tens, ones, minute_tens, minute_ones] => {
            pair(tens, ones)? * 60 + pair(minute_tens, minute_ones).filter(|part| *part < 60)?
        }
        _ => return None,
    };
    let seconds = match zone.first() {
        None | Some(b'Z') => 0,
        Some(b'+') => minutes * 60,
        Some(b'-') => minutes * -60,
        Some(_) => return None,
    };
    Offset::from_seconds(seconds)
        .ok()?
        .to_timestamp(time.ok()?)
        .ok()
}
