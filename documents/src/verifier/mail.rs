//! Checks clear-signed mail.

use super::message::{check_appearance, check_signers};
use super::request::Request;
use crate::ades::attributes::needed_digests;
use crate::ades::evidence::Evidence;
use crate::ades::integrity::{self, Content};
use crate::ades::policy::Policy;
use crate::asn1::kind::Kind;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::container::cms::Message;
use crate::container::form::Form;
use crate::container::input::Input;
use crate::container::mail::{self, CanonicalLines};
use crate::error::{Error, Malformed};
use crate::pki::digest::Digests;
use crate::report::{Finding, Location, Report};
use crate::sink::{Sink, discard, writing};
use crate::verdict::Verdict;

pub fn check(
    policy: &Policy,
    input: &mut Input,
    boundary: &str,
    request: Request,
    report: &mut Report,
) -> Result<(), Finding> {
    let range = mail::parts(input, boundary)?.content;
    let is_detached =
        |message: &Message| message.head.kind == Kind::Signed && !message.head.has_content;
    let message = Message::read(input, &[], &mut discard)?
        .ok()
        .filter(is_detached);
    let message = message.ok_or(Error::from(Malformed::MailSignature))?;
    let tail = Tail::parse(&message.tail)?;
    let mut hash = |is_canonical: bool, sink: Sink| {
        let mut lines = CanonicalLines::default();
        Digests::of_stream(needed_digests(&tail), sink, |sink| match is_canonical {
            true => input.stream_to(range.clone(), &mut |piece| sink(&lines.convert(piece))),
            false => input.stream_to(range.clone(), sink),
        })
    };
    // Mail is signed with CR LF, which mailboxes often drop, unless it was signed as binary.
    let as_saved = hash(false, &mut discard)?;
    let mut known = Evidence::of(&tail)?.certificates;
    known.extend(
        policy
            .certificates
            .iter()
            .chain(policy.trust.named_anchors())
            .cloned(),
    );
    let content_type = message.head.content_type()?;
    let mismatches = |signer: SignerInfo| {
        let content = Content {
            digests: &as_saved,
            content_type: Some(&content_type),
        };
        integrity::check(&signer, content, &known)
            .fault
            .is_some_and(|fault| fault.verdict() == Verdict::Invalid)
    };
    let is_canonical = tail
        .signers
        .iter()
        .copied()
        .flat_map(SignerInfo::parse)
        .any(mismatches);
    let is_shown_as_it_is = request.content.is_none();
    let digests = match request.content {
        Some(writer) => hash(is_canonical, &mut writing(writer))?,
        None if is_canonical => hash(true, &mut discard)?,
        None => as_saved,
    };
    report.content = Some(Location::InSignature);
    report.size = Some(digests.size);
    report.findings.push(Finding::MailHeaders);
    check_signers(policy, &message.head, &tail, &digests, report)?;
    match is_shown_as_it_is && !report.signers.is_empty() {
        true if message.hides_a_document() => Err(Finding::AlsoADocument),
        true => check_appearance(input, &Form::Mail(boundary.into()), request.naming, report),
        false => Ok(()),
    }
}
