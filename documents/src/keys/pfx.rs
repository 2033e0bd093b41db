//! Opens a PFX, RFC 7292.

use super::password::{Prompt, c_string};
use crate::asn1::ber::{INTEGER, OCTETS, OID, SEQUENCE, Value, context};
use crate::error::{KeyError, Result};
use crate::libcrypto::pkcs12::{self, Bag, Pfx};
use crate::pki::digest::Algorithm;
use crate::pki::hmac::{self, Hmac};
use der::Decode;
use gostrs::formats::AlgorithmIdentifier;
use gostrs::ops::pbe::Budget;
use std::ffi::{CStr, CString};
use zeroize::Zeroizing;

pub struct Opened {
    pub bags: Vec<Bag>,
    /// The password of the bags' keys. `None` differs from an empty one.
    pub password: Option<Zeroizing<CString>>,
}

/// Asks for the password only if it is not an empty one.
pub fn open(pfx: &Pfx, prompt: &mut Prompt, budget: &mut Budget) -> Result<Opened> {
    let safes = pfx.safes()?;
    for scheme in safes.iter().filter_map(|safe| safe.scheme.as_ref()) {
        budget.spend_on(scheme)?;
    }
    let password = find_password(pfx, prompt, budget)?;
    let mut bags = Vec::new();
    for safe in &safes {
        bags.extend(safe.open(password.as_deref().map(CString::as_c_str))?);
    }
    Ok(Opened { bags, password })
}

/// The password that the MAC confirms.
fn find_password(
    pfx: &Pfx,
    prompt: &mut Prompt,
    budget: &mut Budget,
) -> Result<Option<Zeroizing<CString>>> {
    let der = pfx.to_der()?;
    let Some(mac) = MacData::of(&der)? else {
        return c_string(&prompt.get()?).map(Some);
    };
    let algorithm =
        AlgorithmIdentifier::from_der(mac.algorithm.raw).map_err(KeyError::MalformedAlgorithm)?;
    budget.spend_on_mac(&algorithm, mac.iterations)?;
    let matches = |password| pfx.mac_matches(password) || mac.matches_older_gost(password);
    if matches(None) {
        return Ok(None);
    }
    if matches(Some(c"")) {
        return c_string(b"").map(Some);
    }
    let password = c_string(&prompt.get()?)?;
    match matches(Some(&password)) {
        true => Ok(Some(password.clone())),
        false => Err(KeyError::PfxMac.into()),
    }
}

/// `MacData`, and the bytes that the MAC covers.
struct MacData<'a> {
    covered: &'a [u8],
    algorithm: Value<'a>,
    value: &'a [u8],
    salt: &'a [u8],
    iterations: u64,
}

impl<'a> MacData<'a> {
    fn of(pfx: &'a [u8]) -> Result<Option<Self>> {
        let mut fields = Value::whole(pfx)?.sequence()?;
        fields.take(INTEGER)?;
        let mut safes = fields.take(SEQUENCE)?.fields();
        let Some(mac) = fields.optional(SEQUENCE)? else {
            return Ok(None);
        };
        safes.take(OID)?;
        let mut mac = mac.fields();
        let mut digest = mac.take(SEQUENCE)?.fields();
        let push = |sum: u64, byte: &u8| sum.saturating_mul(256).saturating_add((*byte).into());
        let number = |count: Value| match count.body {
            [0x80..=0xff, ..] => u64::MAX,
            bytes => bytes.iter().fold(0, push),
        };
        Ok(Some(Self {
            covered: safes.take(context(0))?.inner()?.body,
            algorithm: digest.take(SEQUENCE)?,
            value: digest.take(OCTETS)?.body,
            salt: mac.take(OCTETS)?.body,
            iterations: mac.optional(INTEGER)?.map_or(1, number),
        }))
    }

    /// BouncyCastle keys a GOST MAC as RFC 7292 does, and not as RFC 9548. libcrypto tries that
    /// only when an environment variable tells it to, so it is computed here.
    fn matches_older_gost(&self, password: Option<&CStr>) -> bool {
        let Ok(Algorithm::Gost(digest)) = Algorithm::parse(self.algorithm) else {
            return false;
        };
        pkcs12::mac_key(digest.names.first(), password, self.salt, self.iterations).is_some_and(
            |key| {
                let mut mac = Hmac::new(digest, &key);
                mac.update(self.covered);
                hmac::matches(&mac.finish(), self.value)
            },
        )
    }
}
