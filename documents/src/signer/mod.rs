//! The [`Signer`], which makes CAdES signatures.

mod add;
mod output;
mod xml;

pub use crate::container::armour::Encoding;
pub use add::Addition;

use crate::ades::signing::{Authority, Signatory};
use crate::asn1::ber::{SET, context};
use crate::asn1::frame::{Head, Sizes, Writer};
use crate::asn1::kind::Kind;
use crate::asn1::{build, oid};
use crate::container::cms::hash_document;
use crate::container::input::{ALL, Input};
use crate::container::xml::{Doubt, Profile};
use crate::error::{Result, SigningError};
use crate::keys::Identity;
use crate::libcrypto;
use crate::network::{Network, is_http};
use crate::pki::certificate::{Certificate, Lapse};
use crate::pki::clock;
use crate::pki::digest::{DigestAlgorithm, Digests};
use crate::report::Finding;
use crate::sink::discard;
use std::io::Write;
use std::sync::Arc;

/// Makes CAdES signatures with one key. Make one, and use it for every document and from any thread.
///
/// A signature is CAdES-BES, or CAdES-T with [`Signer::with_time_stamps`]. It holds every
/// certificate of the [`Identity`].
///
/// ```
/// use gostrs_documents::{Identity, Input, Signer, Verifier};
///
/// # let key_file = include_bytes!("../../tests/data/signer.pem");
/// # let password = "";
/// let signer = Signer::new(Identity::from_bytes(key_file, password)?)?;
/// let signature = signer.sign(Input::bytes(b"Pay 100 roubles"))?;
///
/// // The document may stay elsewhere: its digest is enough, for signing and for verifying.
/// let algorithm = signer.digest_algorithm();
/// let digest = algorithm.digest(b"Pay 100 roubles");
/// let another = signer.sign_digest(&digest)?;
///
/// let verifier = Verifier::builder().trust([signer.certificate().clone()]).build();
/// for signature in [signature, another] {
///     assert!(verifier.verify_digest(Input::bytes(&signature), algorithm, &digest).is_valid());
/// }
/// # Ok::<(), gostrs_documents::Error>(())
/// ```
pub struct Signer {
    signatory: Signatory,
}

/// Something that does not stop signing, and that the person who signs should know.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Warning {
    /// The signer's certificate is not valid now.
    Validity(Lapse),
    /// The certificate's `privateKeyUsagePeriod` does not allow signing now.
    KeyPeriod(Lapse),
    /// The signature that gains a signer has this one already.
    SignedAlready,
    /// A signer that was there already could not be checked, for this cause.
    EarlierSignerUnchecked(Finding),
    /// The XML is signed, and for this reason a [`Verifier`](crate::Verifier) will not trust it.
    Xml(Doubt),
}

impl Signer {
    /// Takes a GOST key with its certificate, whose key usage must allow signing.
    pub fn new(identity: Identity) -> Result<Self> {
        libcrypto::start()?;
        Signatory::new(identity).map(|signatory| Self { signatory })
    }

    /// Has each signature stamped by the RFC 3161 authority at `url`. Without a sound stamp, no
    /// signature is made.
    pub fn with_time_stamps(mut self, url: &str, network: Arc<dyn Network>) -> Result<Self> {
        if !is_http(url) {
            return Err(SigningError::AuthorityAddress.into());
        }
        self.signatory.authority = Some(Authority {
            url: url.into(),
            network,
        });
        Ok(self)
    }

    /// The key's own certificate.
    pub fn certificate(&self) -> &Certificate {
        self.signatory.certificate()
    }

    /// The digest that goes with the key.
    pub fn digest_algorithm(&self) -> DigestAlgorithm {
        self.signatory.digest_algorithm()
    }

    /// The reasons for which a signature that is made now would not be trusted.
    pub fn warnings(&self) -> Vec<Warning> {
        let now = clock::now();
        let key_period = self.certificate().private_key_period().ok().flatten();
        let key_lapse = key_period.and_then(|period| period.lapse(now));
        let validity = self.certificate().lapse(now).map(Warning::Validity);
        validity
            .into_iter()
            .chain(key_lapse.map(Warning::KeyPeriod))
            .collect()
    }

    /// Makes a detached signature of a document, in DER.
    pub fn sign(&self, document: Input) -> Result<Vec<u8>> {
        let mut signature = Vec::new();
        self.sign_detached(document, Encoding::Der, &mut signature)
            .map(|()| signature)
    }

    /// Makes a detached signature, in DER, of the document that has this digest by
    /// [`Signer::digest_algorithm`].
    pub fn sign_digest(&self, digest: &[u8]) -> Result<Vec<u8>> {
        let mut signature = Vec::new();
        self.write_detached(digest, Encoding::Der, &mut signature)
            .map(|()| signature)
    }

    /// Writes a detached signature of a document.
    pub fn sign_detached(
        &self,
        mut document: Input,
        encoding: Encoding,
        output: impl Write,
    ) -> Result<()> {
        let digests = hash_document(&mut document, &[self.signatory.digest()], &mut discard)?;
        self.write_detached(self.own_digest(&digests), encoding, output)
    }

    /// Writes a signature that holds the document. That of a stream is BER, since DER states sizes
    /// first.
    pub fn sign_attached(
        &self,
        mut document: Input,
        encoding: Encoding,
        output: impl Write,
    ) -> Result<()> {
        let head = self.head(true);
        let algorithms = [self.signatory.digest()];
        encoding.write(output, |sink| {
            if document.size()?.is_none() {
                let mut writer = Writer::open(&head, None, sink)?;
                let digests = hash_document(&mut document, &algorithms, &mut |piece| {
                    writer.content(piece)
                })?;
                return writer.finish(&self.tail(&head, self.own_digest(&digests))?);
            }
            let digests = hash_document(&mut document, &algorithms, &mut discard)?;
            let tail = self.tail(&head, self.own_digest(&digests))?;
            let mut writer = Writer::open(
                &head,
                Some(Sizes {
                    content: digests.size,
                    tail: tail.len(),
                }),
                sink,
            )?;
            document.stream_to(ALL, &mut |piece| writer.content(piece))?;
            writer.finish(&tail)
        })
    }

    /// Writes a signature anew, with this signer beside those that it has. They are checked first,
    /// but for trust, so that nobody signs beside a wrong signature or one of another document.
    pub fn add_to(
        &self,
        signature: &mut Input,
        addition: Addition,
        output: impl Write,
    ) -> Result<Vec<Warning>> {
        let notes = add::add(&self.signatory, signature, addition, output)?;
        let unchecked = notes
            .unchecked
            .into_iter()
            .map(Warning::EarlierSignerUnchecked);
        Ok(unchecked
            .chain(notes.signed_already.then_some(Warning::SignedAlready))
            .collect())
    }

    /// Writes an XML document with a signature in it. Its encoding, prefixes and layout stay, and
    /// nothing is written if a signature that it has is wrong or would be broken.
    ///
    /// ```
    /// use gostrs_documents::{Identity, Input, Signer, Verifier, XmlProfile};
    ///
    /// # let pem = include_bytes!("../../tests/data/signer.pem");
    /// # let signer = Signer::new(Identity::from_bytes(pem, "")?)?;
    /// # let verifier = Verifier::builder().trust([signer.certificate().clone()]).build();
    /// let mut signed = Vec::new();
    /// signer.sign_xml(Input::bytes(b"<pay>100</pay>"), &XmlProfile::Enveloped, &mut signed)?;
    ///
    /// let report = verifier.verify(Input::bytes(&signed));
    /// assert!(report.is_valid());
    /// assert_eq!(report.signers[0].covers[0].path, "/pay");
    /// # Ok::<(), gostrs_documents::Error>(())
    /// ```
    pub fn sign_xml(
        &self,
        mut document: Input,
        profile: &Profile,
        output: impl Write,
    ) -> Result<Vec<Warning>> {
        xml::sign(&self.signatory, &mut document, profile, output)
    }

    fn write_detached(&self, digest: &[u8], encoding: Encoding, output: impl Write) -> Result<()> {
        let head = self.head(false);
        let tail = self.tail(&head, digest)?;
        let sizes = Sizes {
            content: 0,
            tail: tail.len(),
        };
        encoding.write(output, |sink| {
            Writer::open(&head, Some(sizes), sink)?.finish(&tail)
        })
    }

    fn own_digest<'a>(&self, digests: &'a Digests) -> &'a [u8] {
        digests.get(self.signatory.digest()).unwrap_or_default()
    }

    fn head(&self, has_content: bool) -> Head {
        let digests = build::set(SET, &[build::algorithm(self.signatory.digest_oid())]);
        Head {
            kind: Kind::Signed,
            fields: [build::small(1), digests].concat(),
            content_type: build::oid(oid::DATA),
            cipher: Vec::new(),
            has_content,
        }
    }

    /// The certificates and the one signer.
    fn tail(&self, head: &Head, digest: &[u8]) -> Result<Vec<u8>> {
        let signer = self.signatory.signer_info(&head.content_type, digest)?;
        let certificates: Vec<_> = self
            .signatory
            .certificates
            .iter()
            .map(Certificate::der)
            .collect();
        let tail = [
            build::set(context(0), &certificates),
            build::set(SET, &[signer]),
        ]
        .concat();
        output::check_limits(head, &tail).map(|()| tail)
    }
}
