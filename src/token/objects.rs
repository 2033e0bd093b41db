//! A token's GOST keys, each put together from its private half, public half and certificates.
//!
//! The halves share `CKA_ID`. Their labels often differ, and a certificate may have another ID, so
//! it is matched by its public key.

use super::device::printable;
use super::fault::{Call, Fault, Work};
use super::library::Session;
use super::numbers::CKK_GOSTR3410_512;
use super::uri::Uri;
use crate::algs::pk::PublicKey;
use crate::formats::Oid;
use crate::formats::certificate::Certificate;
use crate::ops::catalogue::{KEY_TYPES, KeyType, SboxSet};
use crate::ops::key::{Key, Parameters, Structure};
use crate::ops::{Reason, Result};
use cryptoki_sys::*;
use der::asn1::OctetStringRef;
use der::{Decode, Encode};

/// A key, or a certificate whose key is not in sight.
#[derive(Clone)]
pub struct Entry {
    /// The ID and label of each of its objects, the keys' first.
    names: Vec<(Vec<u8>, Vec<u8>)>,
    /// Its public key, or why that cannot be had.
    pub public: Result<Key>,
    /// Its curve and point, if nothing on the token tells whether it is a key of 2001 or of 2012.
    /// The type of this value means nothing.
    untyped: Option<Key>,
    /// Its certificates, the one that is valid from the latest date first.
    pub certificates: Vec<Vec<u8>>,
    /// Whether either half of the key was seen. Before a login the private one is not.
    pub has_key: bool,
    pub(super) private: Option<CK_OBJECT_HANDLE>,
}

impl Entry {
    fn new(name: (Vec<u8>, Vec<u8>), public: Result<Key>, has_key: bool) -> Self {
        Self {
            names: vec![name],
            public,
            untyped: None,
            certificates: Vec::new(),
            has_key,
            private: None,
        }
    }

    /// Its `CKA_ID`.
    pub fn id(&self) -> &[u8] {
        &self.names[0].0
    }

    /// The first label that any of its objects has.
    pub fn label(&self) -> &[u8] {
        let mut labels = self.names.iter().map(|(_, label)| &label[..]);
        labels.find(|label| !label.is_empty()).unwrap_or_default()
    }

    /// Whether its private key was seen.
    pub fn has_private(&self) -> bool {
        self.private.is_some()
    }

    /// Whether it is what `uri` names, by its type and by the ID and the label of any of its objects.
    pub fn matches(&self, uri: &Uri) -> bool {
        let names = || self.names.iter();
        uri.id
            .as_ref()
            .is_none_or(|wanted| names().any(|(id, _)| id == wanted))
            && uri
                .object
                .as_ref()
                .is_none_or(|wanted| names().any(|(_, label)| label == wanted))
            && uri.algorithm.is_none_or(|wanted| self.may_be(wanted))
    }

    /// Whether nothing speaks against its being a key of this type.
    pub(super) fn may_be(&self, kind: &KeyType) -> bool {
        match (&self.public, &self.untyped) {
            (Ok(key), _) => key.kind() == kind,
            (_, Some(untyped)) => untyped.kind().digest.size == kind.digest.size,
            (_, None) => true,
        }
    }

    /// Whether it could be a key of 2001 or of 2012, and nothing has said which.
    pub(super) fn lacks_type(&self) -> bool {
        self.public.is_err() && self.untyped.is_some()
    }

    /// Gives it this type, if it [lacks one](Self::lacks_type).
    pub(super) fn settle(&mut self, kind: &'static KeyType) {
        let Some(untyped) = self.untyped.as_ref().filter(|_| self.public.is_err()) else {
            return;
        };
        self.public = untyped
            .parameters()
            .and_then(|parameters| key_from(kind, &parameters.set.oid, untyped.public_le_bytes()?));
    }

    /// Its curve and point, which are known even where its type is not.
    pub(super) fn point(&self) -> Option<&PublicKey> {
        let key = self.public.as_ref().ok().or(self.untyped.as_ref());
        key?.public().ok()
    }

    /// Whether its public key is that of `key`.
    pub fn is_for(&self, key: &Key) -> bool {
        self.point().is_some() && self.point() == key.public().ok()
    }

    /// `token`, narrowed down to this entry.
    pub fn uri(&self, mut token: Uri) -> Uri {
        if self.id().is_empty() {
            token.object = Some(self.label().to_vec());
        } else {
            token.id = Some(self.id().to_vec());
        }
        if self.untyped.is_some() {
            token.algorithm = self.public.as_ref().ok().map(Key::kind);
        }
        token
    }

    pub(super) fn name(&self) -> String {
        format!(
            "'{}' ({})",
            printable(self.label()),
            self.uri(Uri::default())
        )
    }
}

/// The key of a certificate, if that is a GOST one.
pub(super) fn certified_key(certificate: &Certificate) -> Option<Key> {
    let kind = KeyType::by_oid(&certificate.key.algorithm.oid)?;
    Key::decode(kind, Structure::Public, &certificate.key.to_der().ok()?).ok()
}

fn bytes(
    session: Session,
    object: CK_OBJECT_HANDLE,
    attribute: CK_ATTRIBUTE_TYPE,
) -> Call<Vec<u8>> {
    let value = session.attribute(object, attribute)?;
    Ok(value.unwrap_or_default().to_vec())
}

fn names(session: Session, object: CK_OBJECT_HANDLE) -> Call<(Vec<u8>, Vec<u8>)> {
    let id = bytes(session, object, CKA_ID)?;
    Ok((id, bytes(session, object, CKA_LABEL)?))
}

/// Reads all that the session can see.
pub(super) fn entries(session: Session) -> Work<Vec<Entry>> {
    let is_logged_in = session.is_logged_in()?;
    let find = |class| match session.find(class) {
        // Some tokens hide objects by refusing the search.
        Err(Fault::Call(failure)) if failure.code == CKR_USER_NOT_LOGGED_IN && !is_logged_in => {
            Ok(Vec::new())
        }
        result => result,
    };
    let is_gost = |object| -> Call<bool> {
        let key_type = session.number(object, CKA_KEY_TYPE)?;
        Ok(matches!(key_type, Some(CKK_GOSTR3410 | CKK_GOSTR3410_512)))
    };

    let mut entries = Vec::new();
    for object in find(CKO_PUBLIC_KEY)? {
        if is_gost(object)? {
            entries.push(public_half(session, object)?);
        }
    }
    let mut certificates = Vec::new();
    for object in find(CKO_CERTIFICATE)? {
        let der = bytes(session, object, CKA_VALUE)?;
        let Ok(certificate) = Certificate::from_start(&der) else {
            continue;
        };
        if let Some(key) = certified_key(&certificate) {
            certificates.push((certificate.not_before, names(session, object)?, key, der));
        }
    }
    certificates.sort_by(|one, other| one.0.cmp(&other.0));
    for (_, name, key, der) in certificates.into_iter().rev() {
        let unreadable = |entry: &Entry| entry.point().is_none() && entry.id() == name.0;
        let at = entries.iter().position(|entry| entry.is_for(&key));
        let at = at
            .or_else(|| entries.iter().position(unreadable))
            .unwrap_or_else(|| {
                entries.push(Entry::new(name.clone(), Ok(key.clone()), false));
                entries.len() - 1
            });
        let entry = &mut entries[at];
        // A certificate says which standard the key is of, which a token may not.
        if entry.certificates.is_empty() {
            entry.public = Ok(key);
            entry.untyped = None;
        }
        entry.names.push(name);
        entry.certificates.push(der);
    }
    for object in find(CKO_PRIVATE_KEY)? {
        if !is_gost(object)? {
            continue;
        }
        let name = names(session, object)?;
        // Where IDs are empty or repeat, the label decides.
        let fit = |entry: &Entry| {
            let by_id = entry.private.is_none() && entry.names.iter().any(|own| own.0 == name.0);
            by_id.then(|| (entry.names.contains(&name), entry.has_key))
        };
        let best = entries.iter().filter_map(fit).max();
        let mut fitting = entries
            .iter_mut()
            .filter(|entry| best.is_some() && fit(entry) == best);
        match (fitting.next(), fitting.next()) {
            (Some(entry), None) => {
                entry.names.insert(0, name);
                (entry.private, entry.has_key) = (Some(object), true);
                if entry.lacks_type()
                    && let Some(kind) = type_by_digest(session, object)?
                {
                    entry.settle(kind);
                    entry.untyped = None;
                }
            }
            (first, _) => {
                let cause = match first {
                    Some(_) => "several public keys have the private key's ID and label",
                    None => "no public key or certificate has the private key's ID",
                };
                let public = Err(Reason::MissingKey.because(cause));
                entries.push(Entry {
                    private: Some(object),
                    ..Entry::new(name, public, true)
                });
            }
        }
    }
    entries.sort_by(|one, other| (one.label(), one.id()).cmp(&(other.label(), other.id())));
    Ok(entries)
}

fn oid(
    session: Session,
    object: CK_OBJECT_HANDLE,
    attribute: CK_ATTRIBUTE_TYPE,
) -> Call<Option<Oid>> {
    Ok(Oid::from_der(&bytes(session, object, attribute)?).ok())
}

/// The type of a 256-bit key, if this half of it names a digest that tells.
fn type_by_digest(session: Session, half: CK_OBJECT_HANDLE) -> Call<Option<&'static KeyType>> {
    let [_, y2001, y2012, _] = &KEY_TYPES;
    Ok(match oid(session, half, CKA_GOSTR3411_PARAMS)? {
        // The digest of 2001 keys usually goes by the OID of its S-box.
        Some(oid) if SboxSet::by_oid(&oid).is_ok() || y2001.digest.names.has_oid(&oid) => {
            Some(y2001)
        }
        Some(oid) if y2012.digest.names.has_oid(&oid) => Some(y2012),
        _ => None,
    })
}

fn key_from(kind: &'static KeyType, curve: &Oid, point: &[u8]) -> Result<Key> {
    let parameters = Parameters::new(kind, kind.param_set_by_oid(curve)?);
    Key::empty(kind, Some(parameters)).with_public(point)
}

/// Reads a public key. A fault of the key itself is kept in the entry.
pub(super) fn public_half(session: Session, object: CK_OBJECT_HANDLE) -> Call<Entry> {
    let name = names(session, object)?;
    let Some(curve) = oid(session, object, CKA_GOSTR3410_PARAMS)? else {
        let error = Reason::MissingParameters.because("the key names no curve");
        return Ok(Entry::new(name, Err(error), true));
    };
    let value = bytes(session, object, CKA_VALUE)?;
    // OpenSC wraps the point in an OCTET STRING. The length tells, since a bare point may begin
    // with the same bytes.
    let point = match OctetStringRef::from_der(&value) {
        Ok(inner) if ![64, 128].contains(&value.len()) => inner.as_bytes(),
        _ => &value,
    };
    let [.., y2012_256, y2012_512] = &KEY_TYPES;
    let is_curve_of_2012 =
        (y2012_256.param_set_by_oid(&curve)).is_ok_and(|set| set.name.starts_with("id-tc26"));
    let kind = match type_by_digest(session, object)? {
        _ if point.len() > 64 => Some(y2012_512),
        None if is_curve_of_2012 => Some(y2012_256),
        kind => kind,
    };
    let key = key_from(kind.unwrap_or(y2012_256), &curve, point);
    if kind.is_some() || key.is_err() {
        return Ok(Entry::new(name, key, true));
    }
    let error = Reason::MissingParameters.because(
        "the token does not say whether it is of 2001 or of 2012; store its certificate there, \
         or add algorithm=gost2012_256 or algorithm=gost2001 to the URI",
    );
    Ok(Entry {
        untyped: key.ok(),
        ..Entry::new(name, Err(error), true)
    })
}
