//! DER, written field by field and with none of the library's code, so that it can be wrong on purpose.

use jiff::{SignedDuration, Timestamp};
use std::sync::LazyLock;

pub type Der = Vec<u8>;

pub const TRUE: &[u8] = &[1, 1, 0xff];

/// Times in these tests are in days from the start of the run.
pub fn day(days: i64) -> Timestamp {
    static START: LazyLock<i64> = LazyLock::new(|| Timestamp::now().as_second());
    Timestamp::from_second(*START).unwrap() + SignedDuration::from_hours(24 * days)
}

pub fn tlv(tag: u8, parts: &[Der]) -> Der {
    let body = parts.concat();
    let size: Vec<u8> = body
        .len()
        .to_be_bytes()
        .into_iter()
        .skip_while(|byte| *byte == 0)
        .collect();
    let length = match body.len() {
        0..128 => vec![body.len() as u8],
        _ => [vec![128 + size.len() as u8], size].concat(),
    };
    [vec![tag], length, body].concat()
}

pub fn seq(parts: &[Der]) -> Der {
    tlv(0x30, parts)
}

pub fn set(tag: u8, parts: &[Der]) -> Der {
    let mut parts = parts.to_vec();
    parts.sort();
    tlv(tag, &parts)
}

/// Nothing, if there are no parts.
pub fn optional(tag: u8, parts: &[Der]) -> Der {
    if parts.is_empty() {
        Vec::new()
    } else {
        tlv(tag, parts)
    }
}

pub fn bytes(tag: u8, body: impl AsRef<[u8]>) -> Der {
    tlv(tag, &[body.as_ref().to_vec()])
}

pub fn octets(body: impl AsRef<[u8]>) -> Der {
    bytes(4, body)
}

pub fn integer(number: u32) -> Der {
    let all = u64::from(number).to_be_bytes();
    let first = (0..7)
        .find(|at| all[*at] != 0 || all[at + 1] >= 0x80)
        .unwrap_or(7);
    bytes(2, &all[first..])
}

pub fn oid(dotted: &str) -> Der {
    let arcs: Vec<u64> = dotted.split('.').map(|arc| arc.parse().unwrap()).collect();
    let mut body = Vec::new();
    for arc in [40 * arcs[0] + arcs[1]].iter().chain(&arcs[2..]) {
        let groups = (0..10)
            .rev()
            .map(|group| (group, (arc >> (7 * group)) as u8 & 0x7f));
        let groups = groups.skip_while(|(group, bits)| *group > 0 && *bits == 0);
        body.extend(groups.map(|(group, bits)| if group > 0 { bits | 0x80 } else { bits }));
    }
    bytes(6, body)
}

pub fn utc_time(days: i64) -> Der {
    bytes(0x17, day(days).strftime("%y%m%d%H%M%SZ").to_string())
}

pub fn tagged_time(tag: u8, days: i64) -> Der {
    bytes(tag, day(days).strftime("%Y%m%d%H%M%SZ").to_string())
}

pub fn time(days: i64) -> Der {
    tagged_time(0x18, days)
}

/// A name that has only a common name, in a UTF8String.
pub fn name(text: &str) -> Der {
    seq(&[component(0x31, bytes(12, text))])
}

pub fn component(tag: u8, common_name: Der) -> Der {
    tlv(tag, &[seq(&[oid("2.5.4.3"), common_name])])
}

pub fn extension(kind: &str, value: Der) -> Der {
    seq(&[oid(kind), octets(value)])
}

pub fn critical(kind: &str, value: Der) -> Der {
    seq(&[oid(kind), TRUE.into(), octets(value)])
}

pub fn attribute(kind: &str, value: Der) -> Der {
    seq(&[oid(kind), set(0x31, &[value])])
}

/// An attribute of S/MIME's arc, by its last number.
pub fn cades(number: u8, value: Der) -> Der {
    attribute(&format!("1.2.840.113549.1.9.16.2.{number}"), value)
}

pub fn uri(address: &str) -> Der {
    bytes(0x86, address)
}

/// The `distributionPoint` field with this one full name.
pub fn point_name(general_name: Der) -> Der {
    tlv(0xa0, &[tlv(0xa0, &[general_name])])
}
