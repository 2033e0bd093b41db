//! Checks a CMS signature, detached or with its content.

use super::recast;
use super::request::{Document, Naming, Request};
use crate::ades::attributes::{content_stamp_digests, needed_digests, signers_digests};
use crate::ades::evidence::Evidence;
use crate::ades::integrity::Content;
use crate::ades::policy::Policy;
use crate::ades::validator::Validator;
use crate::asn1::frame::Head;
use crate::asn1::kind::Kind;
use crate::asn1::oid;
use crate::asn1::signed::Tail;
use crate::container::appearance::Surroundings;
use crate::container::cms::{self, Message};
use crate::container::form::Form;
use crate::container::input::Input;
use crate::container::{mail, pdf};
use crate::error::{Error, Mismatch};
use crate::pki::digest::{Algorithm, Digests};
use crate::report::{Finding, Location, Report};
use crate::sink::{Sink, discard};

pub fn check(
    policy: &Policy,
    input: &mut Input,
    request: Request,
    report: &mut Report,
) -> Result<(), Finding> {
    let is_shown_as_it_is = !request.has_document() && request.content.is_none();
    let Request {
        mut document,
        mut content,
        naming,
    } = request;
    let sink: Sink = &mut |piece| {
        content.as_mut().map_or(Ok(()), |writer| {
            writer.write_all(piece).map_err(Error::write)
        })
    };
    let form = Form::of(input)?;
    if is_shown_as_it_is && naming != Naming::Message && matches!(form, Form::Text(Kind::Signed, _))
    {
        // The text around the message is looked at afterwards.
        input.make_rereadable()?;
    }
    let looks_like_pdf = pdf::is_pdf(input.start()?);
    let looks_like_other_mail = mail::is_other_mail(input.start()?);
    let mut message = Message::read(input, &[], sink)?.map_err(Finding::OtherMessage)?;
    let tail = (message.head.kind == Kind::Signed)
        .then(|| Tail::parse(&message.tail))
        .transpose()?;
    let announced = cms::announced(&message.head)?;
    if message.head.has_content {
        compare_with_document(&message, &announced, document.reborrow(), report)?;
        let unannounced = tail
            .iter()
            .flat_map(content_stamp_digests)
            .filter(|one| !announced.contains(one));
        let unannounced: Vec<_> = unannounced.collect();
        if !unannounced.is_empty() && input.size()?.is_some() {
            let again =
                Message::read(input, &unannounced, &mut discard)?.map_err(Finding::OtherMessage)?;
            message.digests = Some(again.digests)
                .filter(|new| new.agrees_with(&message.digests))
                .ok_or(Error::Changed)?;
        }
    } else if tail.as_ref().is_none_or(|tail| !tail.signers.is_empty()) {
        message.digests =
            detached_digests(tail.as_ref(), &announced, document.reborrow(), sink, report)?;
    }
    let Some(tail) = tail else {
        return Err(Finding::OnlyADigest {
            matches: cms::digest_matches(&message.head, &message.tail, &message.digests)?,
        });
    };
    check_signers(policy, &message.head, &tail, &message.digests, report)?;
    if let Document::Named(input) | Document::Beside(input) = document
        && !message.head.has_content
    {
        let note = recast::explain(&message.head, &tail, input, report);
        report.findings.extend(note);
    }
    if !(is_shown_as_it_is && message.head.has_content) || report.signers.is_empty() {
        return Ok(());
    }
    let is_taken_for_pdf =
        looks_like_pdf && matches!(form, Form::Binary(_)) && naming != Naming::Message;
    if is_taken_for_pdf || message.hides_a_document() {
        return Err(Finding::AlsoADocument);
    }
    if looks_like_other_mail {
        return Err(Finding::UnsignedText);
    }
    check_appearance(input, &form, naming, report)
}

/// Compares the content that a message holds with the document that came with it, if any did.
fn compare_with_document(
    message: &Message,
    announced: &[Algorithm],
    document: Document,
    report: &mut Report,
) -> Result<(), Finding> {
    report.content = Some(Location::InSignature);
    report.size = Some(message.digests.size);
    let is_same = |document: &mut Input| {
        cms::hash_document(document, announced, &mut discard).map(|own| own == message.digests)
    };
    let matches = match document {
        Document::None => return Ok(()),
        Document::Beside(document) => {
            // A stream is left alone, since reading one may never end.
            if let Ok(Some(size)) = document.size() {
                let differs =
                    size != message.digests.size || matches!(is_same(document), Ok(false));
                report
                    .findings
                    .extend(differs.then_some(Finding::OtherFileBeside));
            }
            return Ok(());
        }
        Document::Named(document) => {
            let matches = is_same(document).map_err(Finding::DocumentUnreadable)?;
            if !matches {
                report
                    .findings
                    .extend(recast::explain_held(&message.digests, document));
            }
            matches
        }
        Document::Digest(algorithm, digest) => {
            let algorithm = Algorithm::Gost(algorithm.spec());
            message
                .digests
                .get(algorithm)
                .ok_or(Error::DigestNotAtHand(algorithm.to_string()))?
                == digest
        }
    };
    report.content = Some(Location::Document);
    report
        .findings
        .extend((!matches).then(|| Mismatch::AttachedContent.into()));
    Ok(())
}

/// The digests of the document of a detached message. DigestedData has no `tail` of signers.
fn detached_digests(
    tail: Option<&Tail>,
    announced: &[Algorithm],
    document: Document,
    sink: Sink,
    report: &mut Report,
) -> Result<Digests, Finding> {
    let digests = match document {
        Document::None => return Err(Finding::NoDocument),
        Document::Named(document) | Document::Beside(document) => {
            report.content = Some(Location::Document);
            let algorithms = tail.map_or_else(|| announced.to_vec(), needed_digests);
            let digests =
                cms::hash_document(document, &algorithms, sink).map_err(|error| match error {
                    Error::Write(_) => error.into(),
                    _ => Finding::DocumentUnreadable(error),
                })?;
            report.size = Some(digests.size);
            digests
        }
        Document::Digest(algorithm, digest) => {
            report.content = Some(Location::Document);
            let spec = algorithm.spec();
            if digest.len() != spec.size {
                return Err(Error::DigestLength {
                    expected: spec.size,
                    found: digest.len(),
                }
                .into());
            }
            let used = tail.map_or_else(|| announced.to_vec(), signers_digests);
            if let Some(other) = used.into_iter().find(|one| *one != Algorithm::Gost(spec)) {
                return Err(Error::DigestNotAtHand(other.to_string()).into());
            }
            Digests::given(Algorithm::Gost(spec), digest)
        }
    };
    Ok(digests)
}

/// Validates every signer of a message whose content has these digests.
pub fn check_signers(
    policy: &Policy,
    head: &Head,
    tail: &Tail,
    digests: &Digests,
    report: &mut Report,
) -> Result<(), Finding> {
    let content_type = head.content_type()?;
    report.digests = digests.named();
    report
        .findings
        .extend(tail.signers.is_empty().then_some(Finding::NoSigner));
    report
        .findings
        .extend((content_type != oid::DATA).then(|| Finding::ContentType(content_type.clone())));
    let mut evidence = Evidence::default();
    evidence.add_message(tail, Some(&policy.trust))?;
    let validator = Validator::new(policy, evidence);
    let content = Content {
        digests,
        content_type: Some(&content_type),
    };
    report.signers = tail
        .signers
        .iter()
        .map(|signer| validator.signer(*signer, content, None))
        .collect();
    Ok(())
}

/// Says so if a person who opens this message as a document may see text that nobody signed.
pub fn check_appearance(
    input: &mut Input,
    form: &Form,
    naming: Naming,
    report: &mut Report,
) -> Result<(), Finding> {
    if naming == Naming::Message {
        return Ok(());
    }
    if naming == Naming::Markup || Surroundings::of(input, form)? == Surroundings::Other {
        return Err(Finding::UnsignedText);
    }
    let is_document = matches!(naming, Naming::Document | Naming::NotXml);
    report
        .findings
        .extend(is_document.then_some(Finding::ShownOtherwise));
    Ok(())
}
