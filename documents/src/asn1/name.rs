//! Distinguished names, RFC 5280 section 4.1.2.4.

use super::ber::{SET, Value};
use crate::error::Result;
use std::fmt;
use std::hash::{Hash, Hasher};
use unicode_normalization::UnicodeNormalization;

/// The name of a certificate's subject or issuer.
///
/// Two names are equal if RFC 5280 section 7.1 says so: whatever their types of string, letter
/// case and spacing. The text comes from outside and may hold control characters.
#[derive(Clone, Default)]
pub struct Name {
    pub(crate) der: Vec<u8>,
    /// The dotted OID and the text of each attribute.
    parts: Vec<(String, String)>,
    /// The form in which names are compared: the sorted attributes of each component.
    prepared: Vec<Vec<(String, Vec<u8>)>>,
}

impl Name {
    /// The common name.
    pub const COMMON_NAME: &str = "2.5.4.3";
    /// The surname.
    pub const SURNAME: &str = "2.5.4.4";
    /// The organisation.
    pub const ORGANISATION: &str = "2.5.4.10";
    /// The job title.
    pub const TITLE: &str = "2.5.4.12";
    /// The given name and the patronymic.
    pub const GIVEN_NAME: &str = "2.5.4.42";
    /// The e-mail address.
    pub const EMAIL: &str = "1.2.840.113549.1.9.1";
    /// A person's tax number. This and the next four are of RFC 9215 section 5.1.
    pub const INN: &str = "1.2.643.3.131.1.1";
    /// A company's tax number.
    pub const INNLE: &str = "1.2.643.100.4";
    /// A company's registration number.
    pub const OGRN: &str = "1.2.643.100.1";
    /// An entrepreneur's registration number.
    pub const OGRNIP: &str = "1.2.643.100.5";
    /// A person's insurance account number.
    pub const SNILS: &str = "1.2.643.100.3";

    pub(crate) fn parse(name: Value) -> Result<Self> {
        let mut parsed = Self {
            der: name.raw.to_vec(),
            ..Self::default()
        };
        for component in name.items()? {
            parsed.push(component.expect(SET)?)?;
        }
        Ok(parsed)
    }

    /// This name with one more `RelativeDistinguishedName`. The result is only for comparing.
    pub(crate) fn extended(&self, component: Value) -> Result<Self> {
        let mut longer = Self {
            der: Vec::new(),
            ..self.clone()
        };
        longer.push(component).map(|()| longer)
    }

    fn push(&mut self, component: Value) -> Result<()> {
        let mut prepared = Vec::new();
        for attribute in component.items()? {
            let mut fields = attribute.sequence()?;
            let oid = fields.any()?.oid()?;
            let value = fields.any()?;
            prepared.push((oid.clone(), prepare(value)));
            self.parts.push((oid, text(value)));
        }
        prepared.sort();
        self.prepared.push(prepared);
        Ok(())
    }

    /// Every value of the attribute with this dotted OID, joined by commas, so that a second one
    /// cannot hide behind the first.
    pub fn get(&self, oid: &str) -> Option<String> {
        let values = self.parts.iter().filter(|(kind, _)| kind == oid);
        let values: Vec<&str> = values.map(|(_, value)| value.as_str()).collect();
        (!values.is_empty()).then(|| values.join(", "))
    }

    /// The name as RFC 4514 writes it: its last component first, and an attribute for which that
    /// RFC has no keyword as an OID and its encoding in hexadecimal.
    pub(crate) fn to_rfc_4514(&self) -> Result<String> {
        let mut components = Vec::new();
        for component in Value::whole(&self.der)?.items()?.into_iter().rev() {
            let attributes = component.items()?.into_iter().map(rfc_4514_attribute);
            components.push(attributes.collect::<Result<Vec<_>>>()?.join("+"));
        }
        Ok(components.join(","))
    }

    /// The surname and given names.
    pub fn person(&self) -> Option<String> {
        let words = [Self::SURNAME, Self::GIVEN_NAME]
            .into_iter()
            .filter_map(|oid| self.get(oid));
        words.reduce(|first, second| format!("{first} {second}"))
    }

    /// The common name, or failing that the person, the organisation or the first attribute.
    pub fn short(&self) -> String {
        let first = || self.parts.first().map(|(_, value)| value.clone());
        (self.get(Self::COMMON_NAME).or_else(|| self.person()))
            .or_else(|| self.get(Self::ORGANISATION).or_else(first))
            .unwrap_or("(no name)".into())
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.prepared == other.prepared
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.prepared.hash(state);
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(&self.parts).finish()
    }
}

fn rfc_4514_attribute(attribute: Value) -> Result<String> {
    let mut fields = attribute.sequence()?;
    let oid = fields.any()?.oid()?;
    let value = fields.any()?;
    let keyword = match oid.as_str() {
        Name::COMMON_NAME => "CN",
        "2.5.4.6" => "C",
        "2.5.4.7" => "L",
        "2.5.4.8" => "ST",
        "2.5.4.9" => "STREET",
        Name::ORGANISATION => "O",
        "2.5.4.11" => "OU",
        other => other,
    };
    let text = text(value);
    // U+FFFD marks what did not decode, and the two characters after it are not allowed in XML.
    let is_odd = |letter: char| letter.is_control() || ('\u{fffd}'..='\u{ffff}').contains(&letter);
    if keyword == oid || !is_string(value) || text.contains(is_odd) {
        return Ok(format!("{keyword}=#{}", hex(value.raw)));
    }
    let mut written = format!("{keyword}=");
    for (at, letter) in text.char_indices() {
        let is_special = "\"+,;<>\\=".contains(letter)
            || at == 0 && "# ".contains(letter)
            || at + 1 == text.len() && letter == ' ';
        written.extend(is_special.then_some('\\'));
        written.push(letter);
    }
    Ok(written)
}

fn is_string(value: Value) -> bool {
    matches!(value.tag, 0x0c | 0x12..=0x16 | 0x1a | 0x1c | 0x1e)
}

/// Prepares a value for comparison as RFC 4518 does: case folded, in Unicode's form KC, and with
/// single spaces. A value that is no string, or does not decode, is compared by its encoding.
fn prepare(value: Value) -> Vec<u8> {
    let text = text(value);
    if !is_string(value) || text.contains(char::REPLACEMENT_CHARACTER) {
        // No UTF-8 text begins with this byte.
        return [&[0xff], value.raw].concat();
    }
    let folded: String = text.nfkc().flat_map(char::to_lowercase).collect();
    folded
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .into_bytes()
}

/// A string of any ASN.1 type.
pub fn text(value: Value) -> String {
    const UNIVERSAL: u8 = 0x1c;
    const BMP: u8 = 0x1e;
    let unknown = char::REPLACEMENT_CHARACTER;
    match (value.tag, str::from_utf8(value.body)) {
        (BMP, _) => {
            let units = value
                .body
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u16::from_be_bytes);
            let letters = char::decode_utf16(units);
            letters.map(|letter| letter.unwrap_or(unknown)).collect()
        }
        (UNIVERSAL, _) => {
            let units = value
                .body
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(u32::from_be_bytes);
            units
                .map(|unit| char::from_u32(unit).unwrap_or(unknown))
                .collect()
        }
        (_, Ok(text)) => text.into(),
        // Older Russian CAs put code page 1251 into the types of one byte a letter.
        (_, Err(_)) => (value.body.iter())
            .map(|byte| match *byte {
                0..0x80 => char::from(*byte),
                0xa8 => 'Ё',
                0xab => '«',
                0xb8 => 'ё',
                0xb9 => '№',
                0xbb => '»',
                0xc0.. => char::from_u32('А' as u32 + u32::from(byte - 0xc0)).unwrap_or(unknown),
                _ => unknown,
            })
            .collect(),
    }
}

/// The bytes in upper-case hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

/// A serial number, less the zero that only keeps it positive.
pub fn serial(bytes: &[u8]) -> String {
    match bytes {
        [0, rest @ ..] if !rest.is_empty() => hex(rest),
        _ => hex(bytes),
    }
}
