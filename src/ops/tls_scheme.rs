//! The CertificateVerify of TLS 1.3, RFC 9367 section 5.3.
//!
//! libssl files every `gost2012_*` key in a slot of its own (`ssl_cert_lookup_by_pkey`), which it
//! closes to TLS 1.3 (`tls12_sigalg_allowed`), and pairs a provider's scheme only with keys of
//! another type (`tls12_check_peer_sigalg`). libcrypto, for its part, takes a certificate's
//! signature only from a `gost2012_*` key (`ASN1_item_verify_ctx`). No key can be both, and a
//! decoder does not see what a key is for, so a setting names the curves that are for TLS 1.3.

use super::catalogue::{KeyType, TLS_SCHEMES, TlsScheme};
use super::digest::Digest;
use super::key::Key;
use super::options::{Configure, Value, choose};
use super::signer::Signer;
use super::{Reason, Result, Rng, Secret};

impl TlsScheme {
    /// Reads names between colons, commas or spaces.
    pub fn list(text: &str) -> Result<Vec<&'static Self>> {
        let choices = TLS_SCHEMES.each_ref().map(|own| (own.names.first(), own));
        let mut schemes = text
            .split([':', ',', ' '])
            .filter(|name| !name.is_empty())
            .map(|name| choose("a scheme", name, &choices))
            .collect::<Result<Vec<_>>>()?;
        schemes.sort_by_key(|scheme| scheme.id);
        schemes.dedup_by_key(|scheme| scheme.id);
        Ok(schemes)
    }

    /// The type that its keys have in files.
    pub const fn kind(&self) -> &'static KeyType {
        self.group.key_type.1
    }

    /// Whether `key` has its standard and its curve.
    pub fn fits(&self, key: &Key) -> bool {
        let on_curve = key
            .parameters()
            .is_ok_and(|own| own.group() == self.group.param_set.value);
        on_curve && key.kind().oid == self.kind().oid
    }

    /// Signs the content that RFC 8446 section 4.4.3 describes.
    pub fn sign(&self, key: &Key, content: &[u8], rng: &mut dyn Rng) -> Result<Vec<u8>> {
        let (signer, digest) = self.prepare(key, content)?;
        signer.sign(key, &digest, rng)
    }

    /// Verifies a signature of such content.
    pub fn verify(&self, key: &Key, content: &[u8], signature: &[u8]) -> Result<()> {
        let (signer, digest) = self.prepare(key, content)?;
        signer.verify(key, &digest, signature)
    }

    /// Other content is refused: its signature would silently be in the wrong byte order.
    fn prepare(&self, key: &Key, content: &[u8]) -> Result<(Signer, Secret)> {
        if !self.fits(key) {
            let name = self.names.first();
            return Err(Reason::InvalidKey.because(format_args!("not on the curve of {name}")));
        }
        let context = content.strip_prefix(&[b' '; 64]);
        if !context.is_some_and(|context| context.starts_with(b"TLS 1.3, ")) {
            return Err(self.only_for_tls());
        }
        let mut signer = Signer::new(self.kind());
        signer.set("byte_order", Value::Text("reversed"))?;
        Ok((signer, Digest::of(self.kind().digest, content)))
    }

    /// The answer to any other use of its keys.
    pub fn only_for_tls(&self) -> super::Error {
        Reason::Setting.because(format_args!(
            "tls13_schemes keeps the keys of {} for TLS 1.3 handshakes",
            self.names.first()
        ))
    }
}
