//! Whether one signature is right, RFC 5652 section 5.6, whoever made it.

use super::references::is_the_signed_certificate;
use crate::asn1::ber::{SEQUENCE, context};
use crate::asn1::oid;
use crate::asn1::signed::SignerInfo;
use crate::error::{Error, Mismatch, Result};
use crate::pki::certificate::Certificate;
use crate::pki::digest::{Algorithm, Digests};
use crate::pki::signature::{Covered, Signature};
use crate::report::Finding;

/// The most certificates with a signer's identifier that are tried.
const MAX_NAMESAKES: usize = 4;

/// What was signed.
#[derive(Clone, Copy)]
pub struct Content<'a> {
    pub digests: &'a Digests,
    /// The OID of the content's type. A countersignature's content has none.
    pub content_type: Option<&'a str>,
}

/// The outcome of the cryptographic check.
pub struct Integrity {
    /// The certificate that the signer names, if it is at hand.
    pub certificate: Option<Certificate>,
    /// Why the signature is not shown to be that certificate's, over this content.
    pub fault: Option<Finding>,
}

impl Integrity {
    /// The outcome for a signer that could not be read.
    pub fn failed(error: Error) -> Self {
        Self {
            certificate: None,
            fault: Some(error.into()),
        }
    }
}

pub fn check(signer: &SignerInfo, content: Content, known: &[Certificate]) -> Integrity {
    let namesakes = known.iter().filter(|one| one.is_named(signer.id));
    let namesakes: Vec<_> = namesakes.take(MAX_NAMESAKES).collect();
    let outcome = |certificate: Option<&&Certificate>, fault| Integrity {
        certificate: certificate.map(|one| (*one).clone()),
        fault,
    };
    let (digest, hash) = match check_content(signer, content) {
        Ok(checked) => checked,
        Err(error) => return outcome(namesakes.first(), Some(error.into())),
    };
    let attributes = signer.signed.covered();
    let signature = Signature {
        algorithm: signer.algorithm,
        digest,
        covered: attributes
            .as_deref()
            .map_or(Covered::Hash(hash), Covered::Bytes),
        value: signer.signature,
    };
    let attempt = |certificate: &Certificate| {
        if !signature.verify(certificate, known)? {
            return Err(Mismatch::Signature.into());
        }
        match is_the_signed_certificate(&signer.signed, certificate)? {
            true => Result::Ok(()),
            false => Err(Mismatch::SigningCertificate.into()),
        }
    };
    let mut first_error = None;
    for certificate in &namesakes {
        match attempt(certificate) {
            Ok(()) => return outcome(Some(certificate), None),
            Err(error) => _ = first_error.get_or_insert(error),
        }
    }
    let missing = || Finding::CertificateMissing(signer.id.to_string());
    outcome(
        namesakes.first(),
        Some(first_error.map_or_else(missing, Finding::from)),
    )
}

/// Checks that the signer's attributes bind this content, and gives the content's digest.
fn check_content<'a>(signer: &SignerInfo, content: Content<'a>) -> Result<(Algorithm, &'a [u8])> {
    let digest = Algorithm::parse(signer.digest)?;
    let hash = content
        .digests
        .get(digest)
        .ok_or(Mismatch::UnannouncedDigest)?;
    if signer.signed.is_present() {
        signer.signed.check_binding(hash, content.content_type)?;
        check_algorithm_protection(signer)?;
    } else if content.content_type.is_some_and(|kind| kind != oid::DATA) {
        return Err(Mismatch::UnsignedContentType.into());
    } else if content.digests.is_signed_attributes {
        return Err(Mismatch::AttributesAsContent.into());
    }
    Ok((digest, hash))
}

/// A signer may sign the names of its algorithms, RFC 6211. They must then be the ones in use.
fn check_algorithm_protection(signer: &SignerInfo) -> Result<()> {
    for protection in signer.signed.values(oid::ALGORITHM_PROTECTION) {
        let mut fields = protection.sequence()?;
        let digest = Algorithm::parse(fields.take(SEQUENCE)?)?;
        let label = fields.take(context(1))?.fields().any()?.oid()?;
        if digest != Algorithm::parse(signer.digest)?
            || label != signer.algorithm.fields().any()?.oid()?
        {
            return Err(Mismatch::ProtectedAlgorithms.into());
        }
    }
    Ok(())
}
