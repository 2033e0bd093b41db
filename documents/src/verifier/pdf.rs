//! Checks the signatures and document stamps of a PDF, and weighs what changed after each.

use crate::ades::attributes::{imprint_digest, needed_digests};
use crate::ades::evidence::Evidence;
use crate::ades::integrity::Content;
use crate::ades::policy::Policy;
use crate::ades::validator::Validator;
use crate::asn1::ber::Fields;
use crate::asn1::frame::Whole;
use crate::asn1::kind::Kind;
use crate::asn1::oid;
use crate::asn1::signed::Tail;
use crate::container::input::Input;
use crate::container::pdf::{self, Class, Fault, LaterChange, Pdf, Permission, Signed, SubFilter};
use crate::error::{Error, Unsupported};
use crate::pki::digest::{Algorithm, Digests, Pass};
use crate::pki::revocation::ocsp::Response;
use crate::report::{Finding, Location, Proof, Report, SignerReport};
use std::collections::HashMap;

/// The CMS message of one signature or document stamp.
struct Embedded<'a> {
    signed: &'a Signed,
    /// The message, without the padding after it.
    encoded: &'a [u8],
    message: Whole,
    is_stamp: bool,
}

pub fn check(policy: &Policy, input: &mut Input, report: &mut Report) -> Result<(), Finding> {
    let pdf = pdf::read(input.random_access()?)?;
    let size = input.size()?.unwrap_or_default();
    report.content = Some(Location::AroundSignature);
    report.size = Some(size);
    let embedded: Vec<_> = pdf.signatures.iter().map(Embedded::read).collect();
    let validator = Validator::new(policy, evidence(policy, &pdf, &embedded)?);
    let digests = hash_all(input, &embedded)?;
    // From the last to the first, since a document stamp proves the time of everything before it.
    let mut proof: Option<Proof> = None;
    // Whether each is somebody's signature that is not known to be wrong.
    let mut has_signer = vec![false; embedded.len()];
    let mut stray = None;
    for (index, embedded) in embedded.into_iter().enumerate().rev() {
        let embedded = match embedded {
            Ok(embedded) => embedded,
            Err(finding) => {
                report.findings.insert(0, finding);
                continue;
            }
        };
        let digests = &digests[&index];
        if embedded.is_stamp {
            match validator.document_stamp(embedded.encoded, digests, proof.as_ref()) {
                Ok(own) => {
                    proof = [Some(own), proof]
                        .into_iter()
                        .flatten()
                        .min_by_key(|one| one.at_latest)
                }
                Err(finding) => report.findings.insert(0, finding),
            }
            continue;
        }
        let mut signers = embedded.validate(
            &validator,
            digests,
            proof.as_ref(),
            pdf.signatures[index].claimed_time,
        )?;
        report
            .findings
            .extend(signers.is_empty().then_some(Finding::NoSigner));
        has_signer[index] = signers.iter().any(|signer| signer.intact != Some(false));
        let (strays, changes): (Vec<_>, Vec<_>) = pdf
            .changes_after(index)
            .into_iter()
            .partition(|later| later.change.class() == Class::Stray);
        let covered = embedded.signed.ranges[1].end;
        let mut findings = Vec::from_iter(
            (!changes.is_empty()).then_some(Finding::EarlierRevision { covered, size }),
        );
        findings.extend(
            changes
                .into_iter()
                .filter_map(|later| weigh(later, &has_signer)),
        );
        stray = stray.or(strays.into_iter().next());
        for signer in &mut signers {
            signer.findings.extend(findings.iter().cloned());
        }
        report.signers.splice(..0, signers);
    }
    report
        .findings
        .extend(stray.map(|later| Finding::UnsignedChange(later.change)));
    if report.signers.is_empty() {
        let is_explained = report
            .findings
            .iter()
            .any(|finding| finding.code().is_some());
        report
            .findings
            .extend((!is_explained).then_some(Finding::UnsignedPdf));
    } else {
        report
            .findings
            .extend(pdf.has_attachments.then_some(Finding::Attachments));
        report.findings.extend(
            pdf.validation_data
                .unread
                .is_some()
                .then_some(Finding::ValidationDataUnread),
        );
    }
    Ok(())
}

/// The digests of what each readable signature covers, by its index. Every signature covers the
/// file from its start, so one pass serves them all up to each one's own place.
fn hash_all(
    input: &mut Input,
    embedded: &[Result<Embedded, Finding>],
) -> Result<HashMap<usize, Digests>, Error> {
    let readable = embedded
        .iter()
        .enumerate()
        .filter_map(|(index, one)| Some((index, one.as_ref().ok()?)));
    let mut readable: Vec<_> = readable.collect();
    readable.sort_by_key(|(_, one)| one.signed.ranges[0].end);
    let needed = readable.iter().map(|(_, one)| one.needed_digests());
    let mut shared = Pass::new(needed.collect::<Result<Vec<_>, _>>()?.concat())?;
    let mut hashed = 0;
    let mut digests = HashMap::new();
    for (index, one) in readable {
        let [before, after] = one.signed.ranges.clone();
        input.stream_to(hashed..before.end, &mut |piece| shared.update(piece))?;
        hashed = before.end;
        let mut own = shared.clone();
        input.stream_to(after, &mut |piece| own.update(piece))?;
        digests.insert(index, own.finish()?);
    }
    Ok(digests)
}

/// What a change after a signature means for its signer. `has_signer` tells which of the PDF's
/// signatures somebody stands behind.
fn weigh(later: LaterChange, has_signer: &[bool]) -> Option<Finding> {
    let is_signed = later.covered_by.iter().any(|index| has_signer[*index]);
    let finding = match (later.change.class(), later.permission) {
        (_, Permission::Forbidden) => Finding::ForbiddenChange,
        (Class::Harmless, _) => return None,
        (Class::FormValue, Permission::Allowed) => Finding::AllowedChange,
        (Class::FormValue | Class::Mark, _) if is_signed => Finding::AllowedChange,
        _ if is_signed => Finding::LaterSignersChange,
        _ => Finding::UnsignedChange,
    };
    Some(finding(later.change))
}

/// The validation data of every message in the PDF, and of its `/DSS`.
fn evidence(
    policy: &Policy,
    pdf: &Pdf,
    embedded: &[Result<Embedded, Finding>],
) -> Result<Evidence, Finding> {
    let trust = Some(&policy.trust);
    let mut evidence = Evidence::default();
    for embedded in embedded.iter().flatten() {
        evidence.add_message(&Tail::parse(&embedded.message.tail)?, trust)?;
    }
    let store = &pdf.validation_data;
    store
        .certificates
        .iter()
        .for_each(|der| evidence.add_certificate(der, trust));
    store.crls.iter().for_each(|der| evidence.add_crl(der));
    store
        .ocsp_responses
        .iter()
        .flat_map(|der| Response::from_either(der))
        .for_each(|one| evidence.add_response(one));
    Ok(evidence)
}

impl<'a> Embedded<'a> {
    fn read(signature: &'a pdf::Signature) -> Result<Self, Finding> {
        let signed = signature
            .signed
            .as_ref()
            .map_err(|fault| Finding::PdfSignature(*fault))?;
        let unsupported =
            |kind: &str| Finding::from(Error::from(Unsupported::PdfSignature(kind.into())));
        match &signature.sub_filter {
            SubFilter::Pkcs7Sha1 => return Err(unsupported("adbe.pkcs7.sha1")),
            SubFilter::Other(name) => return Err(unsupported(name)),
            _ => {}
        }
        let damaged = |error| match error {
            Error::Limit(_) => error.into(),
            _ => Finding::PdfSignature(Fault::Damaged),
        };
        let encoded = Fields::new(&signed.contents).any().map_err(damaged)?.raw;
        if signed.padding_must_be_zero
            && signed.contents[encoded.len()..]
                .iter()
                .any(|byte| *byte != 0)
        {
            return Err(Finding::PdfSignature(Fault::Damaged));
        }
        let message = Whole::read(encoded).map_err(damaged)?;
        Tail::parse(&message.tail).map_err(damaged)?;
        let is_stamp = message.head.content_type()? == oid::STAMP_INFO;
        if message.head.kind != Kind::Signed || message.head.has_content != is_stamp {
            return Err(unsupported("\"with content\""));
        }
        // What may follow a signature depends on its dictionary's word on which of the two it is.
        if !is_stamp && signature.kind == pdf::Kind::DocumentTimeStamp {
            return Err(Finding::PdfSignature(Fault::Damaged));
        }
        Ok(Self {
            signed,
            encoded,
            message,
            is_stamp,
        })
    }

    /// The digests of the signed bytes that checking this message needs.
    fn needed_digests(&self) -> Result<Vec<Algorithm>, Error> {
        Ok(match self.is_stamp {
            true => Vec::from_iter(imprint_digest(self.encoded)),
            false => needed_digests(&Tail::parse(&self.message.tail)?),
        })
    }

    fn validate(
        &self,
        validator: &Validator,
        digests: &Digests,
        proof: Option<&Proof>,
        claimed_time: Option<jiff::Timestamp>,
    ) -> Result<Vec<SignerReport>, Error> {
        let tail = Tail::parse(&self.message.tail)?;
        let content_type = self.message.head.content_type()?;
        let content = Content {
            digests,
            content_type: Some(&content_type),
        };
        Ok(tail
            .signers
            .iter()
            .map(|signer| validator.signer_claiming(*signer, content, proof, claimed_time))
            .collect())
    }
}
