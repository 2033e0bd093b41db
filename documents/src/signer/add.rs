//! One more signer beside those that a signature has.

use super::output::check_limits;
use crate::ades::attributes::signers_digests;
use crate::ades::evidence::Evidence;
use crate::ades::integrity::{self, Content};
use crate::ades::signing::Signatory;
use crate::asn1::ber::{Fields, INTEGER, SET, Value, context};
use crate::asn1::build;
use crate::asn1::frame::{Head, Sizes, Writer};
use crate::asn1::kind::Kind;
use crate::asn1::signed::{SignerInfo, Tail, announced_digests};
use crate::container::appearance::Surroundings;
use crate::container::armour::Encoding;
use crate::container::cms::{self, Message};
use crate::container::form::{Form, open_message};
use crate::container::input::{ALL, Input};
use crate::error::{Error, Mismatch, Result, SigningError};
use crate::pki::certificate::Certificate;
use crate::pki::digest::{Algorithm, Digests};
use crate::report::Finding;
use crate::sink::discard;
use std::io::Write;

/// The choices for [`Signer::add_to`](crate::Signer::add_to).
#[derive(Default)]
#[must_use]
pub struct Addition<'a, 'input> {
    document: Option<&'a mut Input<'input>>,
    is_document_named: bool,
    attach: bool,
    encoding: Option<Encoding>,
    replaces_input: bool,
}

impl<'a, 'input> Addition<'a, 'input> {
    /// Keeps the signature as it is: attached or detached, and binary or text.
    pub fn new() -> Self {
        Self::default()
    }

    /// The signature must be of this document.
    pub fn document(self, document: &'a mut Input<'input>) -> Self {
        Self {
            document: Some(document),
            is_document_named: true,
            ..self
        }
    }

    /// This is the document if the signature is detached, and is not read otherwise.
    pub fn beside(self, document: &'a mut Input<'input>) -> Self {
        Self {
            document: Some(document),
            is_document_named: false,
            ..self
        }
    }

    /// Puts the document inside the signature.
    pub fn attach(self) -> Self {
        Self {
            attach: true,
            ..self
        }
    }

    /// Writes the signature in this form.
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self {
            encoding: Some(encoding),
            ..self
        }
    }

    /// Says that the output will replace the input, which is then refused if it has other text.
    pub fn replacing_input(self) -> Self {
        Self {
            replaces_input: true,
            ..self
        }
    }
}

/// What was noticed about the earlier signers.
#[derive(Default)]
pub struct Notes {
    pub unchecked: Vec<Finding>,
    pub signed_already: bool,
}

pub fn add(
    signatory: &Signatory,
    signature: &mut Input,
    addition: Addition,
    output: impl Write,
) -> Result<Notes> {
    signature.make_rereadable()?;
    let form = Form::of(signature)?;
    if addition.replaces_input && Surroundings::of(signature, &form)? != Surroundings::Nothing {
        return Err(SigningError::TextAround.into());
    }
    let message = Message::read(signature, &[signatory.digest()], &mut discard)?.ok();
    let message = message.filter(|_| form.kind() == Some(Kind::Signed));
    let Message {
        mut head,
        digests: inside,
        tail,
    } = message.ok_or(SigningError::NotASignature)?;
    let old = Tail::parse(&tail)?;
    let was_attached = head.has_content;
    let mut document = addition
        .document
        .filter(|_| addition.is_document_named || !was_attached);
    let mut algorithms = [cms::announced(&head)?, vec![signatory.digest()]].concat();
    let digests = match document.as_deref_mut() {
        None if was_attached => inside,
        None => return Err(SigningError::NoDocument.into()),
        Some(document) if was_attached => {
            match cms::hash_document(document, &algorithms, &mut discard)? == inside {
                true => inside,
                false => return Err(Mismatch::AttachedContent.into()),
            }
        }
        Some(document) => {
            if addition.attach {
                document.make_rereadable()?;
            }
            algorithms.extend(signers_digests(&old));
            cms::hash_document(document, &algorithms, &mut discard)?
        }
    };
    let notes = check_earlier_signers(signatory, &head, &old, &digests)?;
    let new = signatory.signer_info(
        &head.content_type,
        digests.get(signatory.digest()).unwrap_or_default(),
    )?;
    let tail = extended_tail(&old, signatory, &new);
    head.fields = extended_fields(&head, &old, signatory)?;
    head.has_content |= addition.attach;
    check_limits(&head, &tail)?;

    let sizes = Sizes {
        content: if head.has_content { digests.size } else { 0 },
        tail: tail.len(),
    };
    let as_before = if matches!(form, Form::Text(..) | Form::Recoded(..)) {
        Encoding::Pem
    } else {
        Encoding::Der
    };
    addition
        .encoding
        .unwrap_or(as_before)
        .write(output, |sink| {
            let mut writer = Writer::open(&head, Some(sizes), sink)?;
            if was_attached {
                open_message(signature)?
                    .1
                    .finish(&mut |piece| writer.content(piece))?;
            } else if let Some(document) = document.filter(|_| addition.attach) {
                document.stream_to(ALL, &mut |piece| writer.content(piece))?;
            }
            writer.finish(&tail)
        })?;
    Ok(notes)
}

fn check_earlier_signers(
    signatory: &Signatory,
    head: &Head,
    old: &Tail,
    digests: &Digests,
) -> Result<Notes> {
    let known = Evidence::of(old)?.certificates;
    let content_type = head.content_type()?;
    let content = Content {
        digests,
        content_type: Some(&content_type),
    };
    let mut notes = Notes::default();
    for earlier in &old.signers {
        let earlier = SignerInfo::parse(*earlier)?;
        match integrity::check(&earlier, content, &known).fault {
            Some(Finding::Error(Error::Mismatch(mismatch))) => {
                return Err(Error::EarlierSigner(mismatch));
            }
            Some(finding) => notes.unchecked.push(finding),
            None => notes.signed_already |= signatory.certificate().is_named(earlier.id),
        }
    }
    Ok(notes)
}

/// The version, and the list of digests with that of every signer in it. A reader of attached
/// content computes no others.
fn extended_fields(head: &Head, old: &Tail, signatory: &Signatory) -> Result<Vec<u8>> {
    let version = Fields::new(&head.fields).take(INTEGER)?.raw;
    let own = build::algorithm(signatory.digest_oid());
    let mut listed = raw(&announced_digests(head)?);
    let mut announced = cms::announced(head)?;
    let earlier = old
        .signers
        .iter()
        .copied()
        .flat_map(SignerInfo::parse)
        .map(|signer| signer.digest);
    for identifier in earlier.chain([Value::whole(&own)?]) {
        if let Some(digest) = Algorithm::parse(identifier)
            .ok()
            .filter(|digest| !announced.contains(digest))
        {
            announced.push(digest);
            listed.push(identifier.raw);
        }
    }
    Ok([version, &build::set(SET, &listed)].concat())
}

fn extended_tail(old: &Tail, signatory: &Signatory, new: &[u8]) -> Vec<u8> {
    let mut certificates = raw(&old.certificates);
    certificates.extend(signatory.certificates.iter().map(Certificate::der));
    let mut signers = raw(&old.signers);
    signers.push(new);
    let revocations =
        (!old.revocations.is_empty()).then(|| build::set(context(1), &raw(&old.revocations)));
    [
        build::set(context(0), &certificates),
        revocations.unwrap_or_default(),
        build::set(SET, &signers),
    ]
    .concat()
}

fn raw<'a>(values: &[Value<'a>]) -> Vec<&'a [u8]> {
    values.iter().map(|value| value.raw).collect()
}
