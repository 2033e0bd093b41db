//! The provider's settings. They are read once, at load, and never change.

use super::catalogue::{self, DigestSpec, SboxSet, TlsScheme};
use super::key::Key;
use super::options::choose;
use super::{Reason, Result};
use std::ffi::CStr;

/// A setting's name in the provider's config section, and the environment variable that
/// overrides it.
pub type Name = (&'static CStr, &'static CStr);

const BRIDGE: Name = (c"bridge", c"GOSTRS_BRIDGE");
const CRYPT_PARAMS: Name = (c"CRYPT_PARAMS", c"CRYPT_PARAMS");
const PBE_PARAMS: Name = (c"PBE_PARAMS", c"GOST_PBE_HMAC");
const PK_FORMAT: Name = (c"GOST_PK_FORMAT", c"GOST_PK_FORMAT");
const CMS_RECIPIENT: Name = (c"cms_recipient", c"GOSTRS_CMS_RECIPIENT");
const TLS13_SCHEMES: Name = (c"tls13_schemes", c"GOSTRS_TLS13_SCHEMES");
/// The setting that names a token's library.
pub const PKCS11_MODULE: Name = (c"pkcs11_module", c"GOSTRS_PKCS11_MODULE");
/// The setting that lets a token's PIN be sent for each signature.
pub const SIGNING_PIN: Name = (c"pkcs11_signing_pin", c"GOSTRS_PKCS11_SIGNING_PIN");
const TLS13_GROUPS: Name = (c"tls13_groups", c"GOSTRS_TLS13_GROUPS");
const UNCHECKED_MAC: Name = (c"unchecked_mac", c"GOSTRS_UNCHECKED_MAC");
const QUALIFIED_NAMES: Name = (c"qualified_names", c"GOSTRS_QUALIFIED_NAMES");

/// Every setting.
pub const NAMES: [Name; 11] = [
    BRIDGE,
    CRYPT_PARAMS,
    PBE_PARAMS,
    PK_FORMAT,
    CMS_RECIPIENT,
    TLS13_SCHEMES,
    PKCS11_MODULE,
    SIGNING_PIN,
    TLS13_GROUPS,
    UNCHECKED_MAC,
    QUALIFIED_NAMES,
];

/// How many of OpenSSL's legacy look-ups are answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// All, through an ENGINE.
    On,
    /// Those for names and ASN.1, while every operation runs in the provider.
    Light,
    /// None.
    Off,
}

/// A mistyped setting fails the operations that depend on it, not the load: OpenSSL hides errors
/// in its config file, so a failed load would show only as GOST being absent.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The level of the bridge.
    pub bridge: Result<Level>,
    /// The parameter set of the GOST 28147-89 ciphers that do not have a fixed one.
    pub crypt_params: Result<&'static SboxSet>,
    /// The digest of PBKDF2 when a GOST cipher protects a key.
    pub pbe_digest: Result<&'static DigestSpec>,
    /// Whether PKCS#8 keys are written with an inner OCTET STRING.
    pub wrap_private_key: Result<bool>,
    /// Whether CMS recipients are written by key agreement instead of key transport.
    pub cms_agreement: Result<bool>,
    /// The TLS 1.3 signature schemes to offer.
    pub tls13_schemes: Result<Vec<&'static TlsScheme>>,
    /// The vendor's library for tokens.
    pub pkcs11_module: Option<String>,
    /// Whether a key that wants a PIN for each signature is sent that of its token.
    pub same_signing_pin: Result<bool>,
    /// Whether to offer the TLS 1.3 groups.
    pub tls13_groups: Result<bool>,
    /// Whether an `-omac` message that carries no MAC is decrypted all the same.
    pub unchecked_mac: Result<bool>,
    /// Whether `INNLE` and `identificationKind` are defined at load, and not when first needed.
    pub qualified_names_on_load: Result<bool>,
}

impl Settings {
    /// Reads each setting through `get`.
    pub fn read(get: impl Fn(Name) -> Option<String>) -> Self {
        fn one<T>(
            get: impl Fn(Name) -> Option<String>,
            name: Name,
            default: &str,
            parse: impl Fn(&str) -> Result<T>,
        ) -> Result<T> {
            let text = get(name).unwrap_or_default();
            let text = Some(text.trim()).filter(|text| !text.is_empty());
            parse(text.unwrap_or(default)).map_err(|error| {
                let name = name.0.to_string_lossy();
                Reason::Setting.because(format_args!("{name}: {}", error.detail))
            })
        }
        let either = |no: &'static str, yes: &'static str| {
            move |text: &str| choose("the value", text, &[(no, false), (yes, true)])
        };
        Self {
            bridge: one(&get, BRIDGE, "on", |text| {
                let levels = switch(Level::On, Level::Off);
                choose(
                    "the value",
                    text,
                    &[&levels[..], &[("light", Level::Light)]].concat(),
                )
            }),
            crypt_params: one(&get, CRYPT_PARAMS, "Z", SboxSet::find),
            pbe_digest: one(&get, PBE_PARAMS, "md_gost12_512", catalogue::digest),
            wrap_private_key: one(&get, PK_FORMAT, "RAW", either("RAW", "LEGACY_PK_WRAP")),
            cms_agreement: one(
                &get,
                CMS_RECIPIENT,
                "transport",
                either("transport", "agreement"),
            ),
            tls13_schemes: one(&get, TLS13_SCHEMES, "", TlsScheme::list),
            pkcs11_module: get(PKCS11_MODULE)
                .map(|text| text.trim().to_owned())
                .filter(|text| !text.is_empty()),
            same_signing_pin: one(&get, SIGNING_PIN, "none", either("none", "same")),
            tls13_groups: one(&get, TLS13_GROUPS, "on", |text| {
                choose("the value", text, &switch(true, false))
            }),
            unchecked_mac: one(&get, UNCHECKED_MAC, "refuse", either("refuse", "allow")),
            qualified_names_on_load: one(
                &get,
                QUALIFIED_NAMES,
                "on_use",
                either("on_use", "on_load"),
            ),
        }
    }

    /// The scheme whose key `key` is read as, if any. Parameters alone are not a key.
    pub fn tls13_scheme(&self, key: &Key) -> Result<Option<&'static TlsScheme>> {
        let schemes = self.tls13_schemes.as_ref().map_err(Clone::clone)?;
        let fits = |scheme: &&TlsScheme| scheme.fits(key) && key.public().is_ok();
        Ok(schemes.iter().copied().find(fits))
    }
}

/// The words for on and off.
fn switch<T: Copy>(on: T, off: T) -> Vec<(&'static str, T)> {
    let on = ["on", "yes", "true", "1"].map(|word| (word, on));
    let off = ["off", "no", "false", "0"].map(|word| (word, off));
    [on, off].concat()
}

impl Default for Settings {
    fn default() -> Self {
        Self::read(|_| None)
    }
}
