//! PKCS#11 URIs, RFC 7512. No error repeats a URI, since it may hold a PIN.

use crate::ops::catalogue::{KEY_TYPES, KeyType, Standard};
use crate::ops::{Error, Reason, Result, Secret};
use std::ffi::OsStr;
use std::fmt::{self, Display, Write};
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

/// The scheme that is always ours.
pub const SCHEME: &str = "gost-pkcs11";

/// The most bytes in a URI.
pub const MAX_URI: usize = 4096;

/// The most bytes in a file that holds a PIN.
const MAX_PIN_FILE: usize = 1024;

/// The attributes that describe a library, a slot or a token.
pub(super) const PLACE_ATTRIBUTES: [&str; 10] = [
    "token",
    "manufacturer",
    "model",
    "serial",
    "slot-id",
    "slot-description",
    "slot-manufacturer",
    "library-description",
    "library-manufacturer",
    "library-version",
];

/// The attribute `type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A private key.
    Private,
    /// A public key.
    Public,
    /// A certificate.
    Certificate,
}

#[derive(Clone)]
enum PinSource {
    Value(Secret),
    File(PathBuf),
}

/// A choice of tokens, and of objects on them. What it leaves out may be anything.
#[derive(Clone, Default)]
pub struct Uri {
    /// Attributes among [`PLACE_ATTRIBUTES`].
    pub(super) place: Vec<(&'static str, Vec<u8>)>,
    /// The label of an object.
    pub object: Option<Vec<u8>>,
    /// `CKA_ID`.
    pub id: Option<Vec<u8>>,
    /// The class of an object.
    pub class: Option<Class>,
    /// The type of a key. It settles the type where the token does not tell 2001 from 2012.
    pub(super) algorithm: Option<&'static KeyType>,
    pin: Option<PinSource>,
}

impl Uri {
    /// Whether `text` begins with one of the two schemes.
    pub fn is_one(text: &[u8]) -> bool {
        after_scheme(text).is_some()
    }

    /// Reads a URI. An attribute that is unknown, repeated or not obeyed is an error.
    pub fn parse(text: &[u8]) -> Result<Self> {
        if text.len() > MAX_URI {
            return Err(Reason::Limit.because(format_args!("a URI has up to {MAX_URI} bytes")));
        }
        let rest =
            after_scheme(text).ok_or_else(|| bad(format_args!("begin it with {SCHEME}:")))?;
        let (path, query) = split(rest, b'?').unwrap_or((rest, &[]));
        let (mut uri, mut seen) = (Self::default(), Vec::new());
        let path = path.split(|byte| *byte == b';').map(|part| (part, false));
        let query = query.split(|byte| *byte == b'&').map(|part| (part, true));
        for (part, in_query) in path.chain(query).filter(|(part, _)| !part.is_empty()) {
            let (name, value) = split(part, b'=').ok_or_else(|| bad("an attribute has no ="))?;
            let name = String::from_utf8_lossy(name).to_ascii_lowercase();
            if seen.contains(&name) {
                return Err(bad(format_args!("{name} is given twice")));
            }
            // As part of a label, it would be stored and printed.
            if value
                .windows(5)
                .any(|text| text.eq_ignore_ascii_case(b"&pin-"))
            {
                return Err(bad("a ? comes before pin-value or pin-source, not a &"));
            }
            uri.take(&name, unescape(value)?, in_query)?;
            seen.push(name);
        }
        Ok(uri)
    }

    fn take(&mut self, name: &str, value: Secret, in_query: bool) -> Result<()> {
        match name {
            // Drafts of the RFC had the PIN in the path, and many manuals still do.
            "pin-value" | "pin-source" if self.pin.is_some() => {
                return Err(bad("give pin-value or pin-source, not both"));
            }
            "pin-value" => self.pin = Some(PinSource::Value(value)),
            "pin-source" => self.pin = Some(PinSource::File(pin_file(&value)?)),
            "module-path" | "module-name" => {
                return Err(bad(format_args!(
                    "{name} is not obeyed: only the setting pkcs11_module names a library"
                )));
            }
            // The name may be the rest of a PIN that has a bare & or ; in it.
            _ if in_query => {
                return Err(bad("only pin-value or pin-source may follow the ?"));
            }
            "object" => self.object = Some(value.to_vec()),
            "id" => self.id = Some(value.to_vec()),
            "algorithm" => {
                let name = String::from_utf8_lossy(&value);
                let mut kinds = KEY_TYPES.iter();
                let kind =
                    kinds.find(|kind| kind.standard != Standard::Y1994 && kind.names.has(&name));
                let unknown = || bad("algorithm must be gost2012_256, gost2012_512 or gost2001");
                self.algorithm = Some(kind.ok_or_else(unknown)?);
            }
            "type" => {
                self.class = Some(match &*value.to_ascii_lowercase() {
                    b"private" => Class::Private,
                    b"public" => Class::Public,
                    b"cert" => Class::Certificate,
                    _ => return Err(bad("type must be private, public or cert")),
                });
            }
            _ => match PLACE_ATTRIBUTES.iter().find(|known| **known == name) {
                Some(name) => self.place.push((name, normal(name, &value)?)),
                None if self.pin.is_some() => return Err(bad("an attribute is unknown")),
                None => return Err(bad(format_args!("the attribute {name:?} is unknown"))),
            },
        }
        Ok(())
    }

    /// Whether it gives a PIN, or says where one is.
    pub fn has_pin(&self) -> bool {
        self.pin.is_some()
    }

    /// Takes its PIN out, for a caller that needs it more than once.
    pub fn take_pin(&mut self) -> Option<Result<Secret>> {
        let pin = self.pin();
        self.pin = None;
        pin
    }

    /// The PIN that it gives. That of a file is its first line.
    pub(super) fn pin(&self) -> Option<Result<Secret>> {
        Some(match self.pin.as_ref()? {
            PinSource::Value(pin) => Ok(pin.clone()),
            PinSource::File(path) => first_line(path).map_err(|error| {
                Reason::Io.because(format_args!("pin-source {}: {error}", path.display()))
            }),
        })
    }

    /// Whether it narrows down the objects by label or ID.
    pub fn names_object(&self) -> bool {
        self.object.is_some() || self.id.is_some()
    }
}

/// The URI without its PIN.
impl Display for Uri {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self
            .place
            .iter()
            .map(|(name, value)| (*name, escape(value)));
        let object = self.object.iter().map(|label| ("object", escape(label)));
        let all_escaped = |id: &Vec<u8>| id.iter().map(|byte| format!("%{byte:02X}")).collect();
        let id = self.id.iter().map(|id| ("id", all_escaped(id)));
        let algorithm = (self.algorithm).map(|kind| ("algorithm", kind.names.first().into()));
        write!(out, "{SCHEME}:")?;
        for (index, (name, value)) in place.chain(object).chain(id).chain(algorithm).enumerate() {
            write!(out, "{}{name}={value}", if index == 0 { "" } else { ";" })?;
        }
        Ok(())
    }
}

fn bad(fault: impl Display) -> Error {
    Reason::Argument.because(format_args!("the token's URI: {fault}"))
}

fn split(text: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = text.iter().position(|byte| *byte == separator)?;
    Some((&text[..at], &text[at + 1..]))
}

fn after_scheme(text: &[u8]) -> Option<&[u8]> {
    let (scheme, rest) = split(text, b':')?;
    let is = |name: &str| scheme.eq_ignore_ascii_case(name.as_bytes());
    (is(SCHEME) || is("pkcs11")).then_some(rest)
}

/// A value as [`super::Description`] has it: numbers without leading zeros, text without the
/// blanks that pad it on a token.
fn normal(name: &str, value: &[u8]) -> Result<Vec<u8>> {
    let text = String::from_utf8_lossy(value);
    let number = |digits: &str| {
        let number = digits.parse::<u64>();
        number.map_err(|_| bad(format_args!("{name} is not a number")))
    };
    Ok(match name {
        "slot-id" => number(&text)?.to_string().into(),
        "library-version" => {
            let (major, minor) = text.split_once('.').unwrap_or((&text, "0"));
            format!("{}.{}", number(major)?, number(minor)?).into()
        }
        _ => value.trim_ascii_end().to_vec(),
    })
}

fn unescape(mut text: &[u8]) -> Result<Secret> {
    let mut bytes = Secret::new(Vec::with_capacity(text.len()));
    while let Some(byte) = text.split_off_first() {
        if *byte != b'%' {
            bytes.push(*byte);
            continue;
        }
        let digits = text.split_off(..2).and_then(|two| str::from_utf8(two).ok());
        let byte = digits.and_then(|digits| crate::ops::hex::decode(digits).ok());
        let byte = byte.filter(|byte| byte.len() == 1);
        bytes.push(byte.ok_or_else(|| bad("a % needs two hexadecimal digits; write % as %25"))?[0]);
    }
    Ok(bytes)
}

fn escape(bytes: &[u8]) -> String {
    let mut text = String::new();
    for byte in bytes {
        if byte.is_ascii_alphanumeric() || b"-._".contains(byte) {
            text.push(char::from(*byte));
        } else {
            _ = write!(text, "%{byte:02X}");
        }
    }
    text
}

fn pin_file(source: &[u8]) -> Result<PathBuf> {
    if source.starts_with(b"|") {
        return Err(bad("pin-source must be a file: no command is run"));
    }
    let path = source.strip_prefix(b"file://");
    let path = path.or(source.strip_prefix(b"file:")).unwrap_or(source);
    Ok(OsStr::from_bytes(path).into())
}

fn first_line(path: &Path) -> std::io::Result<Secret> {
    let mut options = File::options();
    let file = options.read(true).custom_flags(libc::O_NOCTTY).open(path)?;
    let mut bytes = Secret::new(Vec::with_capacity(2 * MAX_PIN_FILE));
    file.take(MAX_PIN_FILE as u64 + 1).read_to_end(&mut bytes)?;
    let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let line = text.split(|byte| b"\r\n".contains(byte)).next();
    match line.unwrap_or_default() {
        _ if bytes.len() > MAX_PIN_FILE => Err(std::io::Error::other(format!(
            "it is longer than {MAX_PIN_FILE} bytes"
        ))),
        // Sent as it is, it would cost a try.
        line if line.contains(&0) => Err(std::io::Error::other("save it as UTF-8, not UTF-16")),
        line => Ok(line.to_vec().into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// From RFC 7512 section 3.
    #[test]
    fn the_examples_of_the_rfc_are_read() {
        let uri = Uri::parse(
            b"pkcs11:token=The%20Software%20PKCS%2311%20Softtoken;manufacturer=Snake%20Oil,%20Inc.;\
            model=1.0;object=my-certificate;type=cert;id=%69%95%3E%5C%F4%BD%EC%91;serial=\
            ?pin-source=file:/etc/token_pin",
        )
        .unwrap();
        assert_eq!(uri.place[0].1, b"The Software PKCS#11 Softtoken");
        assert_eq!(uri.place[3], ("serial", vec![]));
        assert_eq!(uri.id.unwrap(), b"\x69\x95\x3E\x5C\xF4\xBD\xEC\x91");
        assert_eq!(uri.class, Some(Class::Certificate));
        assert!(
            matches!(uri.pin, Some(PinSource::File(path)) if path == Path::new("/etc/token_pin"))
        );

        let uri = Uri::parse(b"pkcs11:library-version=1;slot-id=007?pin-value=the-pin").unwrap();
        assert_eq!(uri.to_string(), "gost-pkcs11:library-version=1.0;slot-id=7");
        assert_eq!(*uri.pin().unwrap().unwrap(), b"the-pin");
        assert!(!Uri::parse(b"PKCS11:").unwrap().names_object());
    }

    #[test]
    fn faults_are_named_and_the_pin_never_is() {
        for (text, cause) in [
            ("pkcs11:objcet=a?pin-value=SECRET", "objcet"),
            ("pkcs11:id=%1?pin-value=SECRET", "hexadecimal"),
            ("pkcs11:id=%::", "hexadecimal"),
            ("pkcs11:id=1;id=1", "twice"),
            ("pkcs11:?pin-value=a&SECRET=b", "may follow"),
            ("pkcs11:pin-value=a;SECRET=b", "unknown"),
            ("pkcs11:?pin-value=a&SECRET", "no ="),
            ("pkcs11:?pin-value=SECRET&pin-source=f", "not both"),
            ("pkcs11:?pin-source=|/bin/true", "no command"),
            ("pkcs11:?module-path=/a.so", "pkcs11_module"),
            ("pkcs11:object=a&pin-value=SECRET", "a ? comes before"),
            ("pkcs11:type=data", "type must"),
        ] {
            let detail = Uri::parse(text.as_bytes()).err().expect(text).detail;
            assert!(detail.contains(cause), "{text}: {detail}");
            assert!(!detail.to_uppercase().contains("SECRET"), "{detail}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_label_and_id_stay_what_they_are(object: Vec<u8>, id: Vec<u8>) {
            let uri = Uri { object: Some(object), id: Some(id), ..Uri::default() };
            let read = Uri::parse(uri.to_string().as_bytes()).unwrap();
            prop_assert!(read.object == uri.object && read.id == uri.id && !read.has_pin());
        }
    }
}
