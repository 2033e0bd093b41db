//! Checks the signatures of an XML document.

use super::request::{Naming, Request};
use crate::ades::evidence::Evidence;
use crate::ades::integrity::Integrity;
use crate::ades::policy::Policy;
use crate::ades::validator::Validator;
use crate::container::appearance::writes_a_document;
use crate::container::form::Form;
use crate::container::input::Input;
use crate::container::xml::{self, CertificateId, Coverage, Document, Doubt, Signature};
use crate::error::{Error, Mismatch, Result, XmlError};
use crate::pki::certificate::Certificate;
use crate::pki::digest::{Algorithm, DigestAlgorithm};
use crate::report::{Finding, Level, Location, Report, SignedElement, SignerReport};
use crate::sink::{Sink, writing};
use gostrs::ops::signer::Signer;

/// The most of the caller's certificates that are tried for a signature that brings none.
const MAX_CANDIDATES: usize = 16;

pub fn check(
    policy: &Policy,
    input: &mut Input,
    request: Request,
    report: &mut Report,
) -> std::result::Result<(), Finding> {
    let document = Document::read(input)?;
    let read = xml::signatures(&document)?;
    if read.is_empty() {
        return Err(Finding::NotASignature);
    }
    report.content = Some(Location::AroundSignature);
    report.size = input.size()?;
    let mut evidence = Evidence::default();
    for der in read.iter().flatten().flat_map(|one| &one.certificates) {
        evidence.add_certificate(der, Some(&policy.trust));
    }
    let validator = Validator::new(policy, evidence);
    for signature in &read {
        report.signers.push(match signature {
            Ok(signature) => validate(policy, &validator, signature),
            Err(error) => {
                validator.checked_signer(Integrity::failed(error.clone()), Level::Plain, None)
            }
        });
    }
    if report.signers.iter().any(|one| one.intact != Some(true)) {
        return Ok(());
    }
    let signatures: Vec<_> = read.iter().flatten().collect();
    let coverage = Coverage::of(&document, &signatures)?;
    let unsigned = Some(coverage.unsigned).filter(|paths| !paths.is_empty());
    let findings = [
        coverage.doubt.map(Finding::Xml),
        unsigned.map(Finding::UnsignedElements),
    ];
    report.findings.extend(findings.into_iter().flatten());
    if let Some(content) = request.content {
        document.forget_work();
        let sink: Sink = &mut writing(content);
        for reference in xml::outermost_content(&signatures) {
            reference.write(sink)?;
        }
    } else if request.naming != Naming::Document
        || coverage.steers_a_browser
        || writes_a_document(|sink| document.write(sink))?
    {
        report.findings.push(Finding::Xml(Doubt::OtherViewer));
    }
    Ok(())
}

/// Whether an input of this form is to be checked as XML, and not as a message or a PDF that is
/// found in its text. Anyone can add such a thing to XML, so XML signatures come first.
pub fn applies_to(input: &mut Input, form: &Form, naming: Naming) -> Result<bool> {
    let is_xml = xml::is_xml(input.start()?);
    if !is_xml || *form == Form::Other {
        return Ok(is_xml);
    }
    input.make_rereadable()?;
    match Document::read(input) {
        Ok(document) => Ok(!xml::signatures(&document).is_ok_and(|found| found.is_empty())),
        Err(Error::Xml(XmlError::Syntax { .. })) => Ok(false),
        // XML that is refused stays refused, unless its name says that it is something else.
        Err(Error::Xml(_)) => Ok(matches!(naming, Naming::Document | Naming::NotXml)),
        Err(error) => Err(error),
    }
}

fn validate(policy: &Policy, validator: &Validator, signature: &Signature) -> SignerReport {
    let parse = |der: &Vec<u8>| policy.trust.parse(der);
    let mut doubts = Vec::new();
    let integrity = match signature.certificates.iter().map(parse).collect() {
        Ok(own) => check_integrity(signature, own, validator.known(), &mut doubts),
        Err(error) => Integrity::failed(error),
    };
    let properties = signature.signed_properties();
    let level = match properties.is_some_and(|one| !one.certificates.is_empty()) {
        true => Level::Bes,
        false => Level::Plain,
    };
    let claimed_time = properties.and_then(|one| one.signing_time);
    let mut report = validator.checked_signer(integrity, level, claimed_time);
    if report.intact == Some(true) {
        let covers = signature.outer_references().map(|reference| SignedElement {
            path: reference.path(),
            id: reference.id.clone(),
        });
        report.covers = covers.collect();
        doubts.extend(xml::doubts(signature));
        report.findings.extend(doubts.into_iter().map(Finding::Xml));
    }
    report
}

/// Core validation, XMLDSig section 3.2. `own` are the signature's certificates, and `known` are
/// tried if it has none.
pub fn check_integrity(
    signature: &Signature,
    own: Vec<Certificate>,
    known: &[Certificate],
    doubts: &mut Vec<Doubt>,
) -> Integrity {
    let candidates = if own.is_empty() { known } else { &own };
    let is_of_method = |certificate: &&Certificate| match certificate.stated_gost_key() {
        Ok(key) => key.kind().oid.to_string() == signature.method.key_type,
        // A GOST key that cannot be read may be the signer's, so it must give its error.
        Err(error) => !matches!(error, Error::NotGost { .. }),
    };
    let candidates = candidates.iter().filter(is_of_method).take(MAX_CANDIDATES);
    let found = find_signer(signature, candidates, known);
    let certificate = found.as_ref().ok().cloned();
    let fault = match (check_references(signature, doubts), found) {
        (Ok(()), Err(Error::Mismatch(Mismatch::Signature))) if own.is_empty() => {
            Some(Finding::CertificateMissing("KeyInfo".into()))
        }
        (checked, found) => checked.and(found).err().map(Finding::from),
    };
    // A lone certificate is the one that the signature names, even if its key did not make it.
    let named = own.first().filter(|_| own.len() == 1).cloned();
    Integrity {
        certificate: certificate.or(named),
        fault,
    }
}

fn check_references(signature: &Signature, doubts: &mut Vec<Doubt>) -> Result<()> {
    for reference in &signature.references {
        let (digest, lacks_space) = digest_of(reference.algorithm, |sink| reference.write(sink))?;
        if digest != reference.digest {
            return Err(Error::from(Mismatch::Content).within(reference.path()));
        }
        doubts.extend(lacks_space.then(|| Doubt::UnsignedSpace(reference.path())));
    }
    Ok(())
}

/// The candidate whose key made the signature, and which its XAdES properties allow.
fn find_signer<'a>(
    signature: &Signature,
    candidates: impl Iterator<Item = &'a Certificate>,
    known: &[Certificate],
) -> Result<Certificate> {
    let algorithm = signature.method.digest;
    let (hash, ()) = digest_of(algorithm, |sink| signature.write_signed_info(sink))?;
    let properties = signature.signed_properties();
    let allowed = properties.map_or(&[][..], |one| &one.certificates);
    let mut failure = Error::from(Mismatch::Signature);
    for certificate in candidates {
        let key = match certificate.gost_key(known) {
            Ok(key) => key,
            Err(error) => {
                failure = error;
                continue;
            }
        };
        if (Signer::new(key.kind()).verify(&key, &hash, &signature.value)).is_err() {
            continue;
        }
        if allowed.is_empty() || allowed.iter().any(|id| names(id, certificate)) {
            return Ok(certificate.clone());
        }
        failure = Mismatch::SigningCertificate.into();
    }
    Err(failure)
}

/// The issuer's name is not compared: writers spell it in many ways, and the digest binds it.
fn names(id: &CertificateId, certificate: &Certificate) -> bool {
    let is_its_serial = |serial: &String| {
        let own = certificate.decimal_serial();
        let stated = serial.trim().trim_start_matches('0');
        // Writers differ on the sign of a serial number that is encoded as a negative one.
        own.is_ok_and(|own| own.starts_with('-') || own.trim_start_matches('0') == stated)
    };
    id.algorithm.digest(certificate.der()) == id.digest && id.serial.iter().all(is_its_serial)
}

/// The digest of what `write` writes, and what `write` returns.
pub fn digest_of<T>(
    algorithm: DigestAlgorithm,
    write: impl FnOnce(Sink) -> Result<T>,
) -> Result<(Vec<u8>, T)> {
    let mut running = Algorithm::Gost(algorithm.spec()).start()?;
    let result = write(&mut |piece| running.update(piece))?;
    Ok((running.finish()?, result))
}
