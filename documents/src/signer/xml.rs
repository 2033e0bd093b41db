//! Adds a signature to an XML document.
//!
//! The signature is inserted with placeholders, and is then read and digested by the code that
//! verifies. So its digests are those of the document as it will be written.

use super::Warning;
use crate::ades::signing::Signatory;
use crate::asn1::name::hex;
use crate::container::input::Input;
use crate::container::xml::Signature;
use crate::container::xml::{self, Coverage, Document, Doubt, Method, Particulars, Profile};
use crate::error::{Result, XmlError};
use crate::pki::certificate::Certificate;
use crate::pki::{clock, nonce::nonce};
use crate::report::Finding;
use crate::sink::writing;
use crate::verdict::Verdict;
use crate::verifier::xml::{check_integrity, digest_of};
use std::io::Write;

pub fn sign(
    signatory: &Signatory,
    input: &mut Input,
    profile: &Profile,
    output: impl Write,
) -> Result<Vec<Warning>> {
    if signatory.authority.is_some() {
        return Err(XmlError::TimeStamp.into());
    }
    let particulars = particulars(signatory)?;
    let document = Document::read(input)?;
    let before: Vec<_> = xml::signatures(&document)?.iter().map(fault).collect();
    for finding in before.iter().flatten() {
        if let (Finding::Error(error), Verdict::Invalid) = (finding, finding.verdict()) {
            return Err(error.clone().within("an earlier signer"));
        }
    }
    let (mut document, position) = xml::insert_template(document, profile, &particulars)?;

    let mut all = xml::signatures(&document)?;
    let own = all.remove(position)?;
    if own.covers_itself() {
        return Err(XmlError::CoversItself.into());
    }
    let is_broken = |(now, before): (_, &Option<Finding>)| {
        fault(now).map(|finding| finding.verdict()) > before.as_ref().map(Finding::verdict)
    };
    if all.iter().zip(&before).any(is_broken) {
        return Err(XmlError::WouldBreakSignature.into());
    }
    let mut doubts = xml::doubts(&own);
    let mut digests = Vec::new();
    for reference in &own.references {
        let (digest, lacks_space) = digest_of(reference.algorithm, |sink| reference.write(sink))?;
        doubts.extend(lacks_space.then(|| Doubt::UnsignedSpace(reference.path())));
        digests.push((reference.digest_span()?, digest));
    }
    if doubts.is_empty() && all.iter().all(Result::is_ok) {
        let mut signatures: Vec<_> = all.iter().flatten().collect();
        signatures.insert(position, &own);
        doubts.extend(Coverage::of(&document, &signatures)?.doubt);
    }
    for (placeholder, digest) in digests {
        document.fill(placeholder, &digest)?;
    }

    let own = xml::signatures(&document)?.remove(position)?;
    let (hash, ()) = digest_of(own.method.digest, |sink| own.write_signed_info(sink))?;
    document.fill(own.value_span()?, &signatory.sign_hash(&hash)?)?;
    document.write(&mut writing(output))?;
    let unchecked = before.into_iter().flatten();
    let unchecked = unchecked.map(Warning::EarlierSignerUnchecked);
    Ok(unchecked
        .chain(doubts.into_iter().map(Warning::Xml))
        .collect())
}

fn particulars(signatory: &Signatory) -> Result<Particulars<'_>> {
    let own = signatory.certificate();
    Ok(Particulars {
        method: Method::for_key(&signatory.key_type())?,
        certificates: signatory
            .certificates
            .iter()
            .map(Certificate::der)
            .collect(),
        issuer: own.issuer().to_rfc_4514()?,
        serial: own.decimal_serial()?,
        time: clock::now(),
        unique: hex(&nonce()?[8..]),
    })
}

/// Why a signature that the document has already is not shown to be right.
fn fault(signature: &Result<Signature>) -> Option<Finding> {
    let check = |signature: &Signature| {
        let own = signature.certificates.iter();
        let own: Vec<_> = own.flat_map(|der| Certificate::from_der(der)).collect();
        check_integrity(signature, own.clone(), &own, &mut Vec::new()).fault
    };
    signature
        .as_ref()
        .map_or_else(|error| Some(error.clone().into()), check)
}
