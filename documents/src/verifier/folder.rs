//! Checks everything in a folder or a zip, and accounts for each of its files.

use super::message::check_signers;
use super::recast;
use super::request::{Naming, Request};
use super::xml;
use crate::ades::attributes::needed_digests;
use crate::ades::policy::Policy;
use crate::asn1::kind::Kind;
use crate::asn1::oid;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::container::appearance::{Surroundings, hides_a_document};
use crate::container::cms::{self, Message};
use crate::container::folder::pairing::{Claim, Documents};
use crate::container::folder::{File, Folder, names};
use crate::container::form::Form;
use crate::container::input::Input;
use crate::container::{self, pdf};
use crate::error::{Error, FolderError, Mismatch, Result};
use crate::pki::digest::{Algorithm, Digests};
use crate::report::{Finding, FolderItem, FolderReport, Location, Report, SignerReport};
use crate::sink::discard;
use std::cell::Cell;
use std::collections::HashMap;

/// A signer without attributes states no digest, so files are tried in turn: so many in all.
const MAX_TRIALS: u64 = 1024;
/// The most bytes of documents whose mismatch is explained.
const MAX_EXPLAINED: u64 = 32 << 20;
/// A copy of a signed file gets a copy of its report: so many signers, certificates and findings in all.
const MAX_COPIED: u64 = 250_000;

/// Checks one input, as [`Verifier::check`](super::Verifier::check) does.
pub type Check<'a> = &'a dyn Fn(&mut Input, Request) -> Report;

/// What a file turns out to be.
enum Role {
    Litter,
    /// A document that cannot hold signatures.
    Plain,
    /// A document that may hold signatures, such as a PDF or XML.
    Signable,
    Signature(Signature),
    Unreadable(Error),
}

struct Signature {
    claims: Vec<Claim>,
    algorithms: Vec<Algorithm>,
    /// The digests of the content that it holds, unless it is detached.
    content: Option<Digests>,
    /// Whether a person could also open it as a document, which then needs a signature itself.
    is_also_a_document: bool,
}

pub fn check(policy: &Policy, check: Check, mut folder: Folder) -> Result<FolderReport> {
    folder.open_zips();
    let files = &folder.files[..];
    let roles: Vec<_> = files
        .iter()
        .map(|file| role_of(file).unwrap_or_else(Role::Unreadable))
        .collect();
    let digests = hash_all(files, &roles);
    let mut documents = Documents::default();
    for (index, file) in files.iter().enumerate() {
        let own = digests.get(index).and_then(|own| own.as_ref().ok());
        documents.add(
            index,
            &file.name,
            own,
            matches!(roles[index], Role::Signature(_)),
        );
    }
    let job = Job {
        policy,
        check,
        files,
        roles: &roles,
        digests: &digests,
        documents,
        trials: Cell::new(MAX_TRIALS),
        explained: Cell::new(MAX_EXPLAINED),
    };
    let report = job.account();
    match report.items.is_empty() {
        true => Err(FolderError::Empty.into()),
        false => Ok(report),
    }
}

fn role_of(file: &File) -> Result<Role> {
    // A stored zip may begin like the first of its entries, which are looked at by themselves.
    if matches!(file.contents, Some(Ok(_))) {
        return Ok(Role::Plain);
    }
    let mut input = (file.open)()?;
    let form = Form::of(&mut input)?;
    let is_named_signature = names::named_document(&file.name).is_some();
    match form {
        Form::Other if names::is_litter(&file.name, input.start()?) => return Ok(Role::Litter),
        _ if xml::applies_to(&mut input, &form, Naming::of(&file.name))? => {
            return Ok(Role::Signable);
        }
        _ if form.kind() == Some(Kind::Signed) => {}
        _ if is_named_signature => return Ok(Role::Signable),
        _ if form == Form::Other || form.kind().is_some() => return Ok(Role::Plain),
        _ => return Ok(Role::Signable),
    }
    let mut is_also_a_document = false;
    if !is_named_signature {
        input.make_rereadable()?;
        let is_text =
            !matches!(form, Form::Binary(_)) && names::split_ending(&file.name).1 == "txt";
        is_also_a_document = !(names::is_neutral(&file.name) || is_text)
            || pdf::is_pdf(input.start()?)
            || Surroundings::of(&mut input, &form)? == Surroundings::Other;
    }
    let Ok(Ok(message)) = Message::read(&mut input, &[], &mut discard) else {
        return Ok(Role::Signable);
    };
    let Ok(tail) = Tail::parse(&message.tail) else {
        return Ok(Role::Signable);
    };
    if tail.signers.is_empty() {
        return Ok(Role::Signable);
    }
    let content = message.head.has_content.then(|| message.digests.clone());
    let algorithms = match content {
        Some(_) => cms::announced(&message.head)?,
        None => needed_digests(&tail),
    };
    let claims = match &content {
        Some(held) => algorithms
            .iter()
            .filter_map(|one| Some((*one, held.get(*one)?.to_vec())))
            .collect(),
        None => tail
            .signers
            .iter()
            .copied()
            .flat_map(SignerInfo::parse)
            .filter_map(claim_of)
            .collect(),
    };
    Ok(Role::Signature(Signature {
        // The check of a signature with content looks at its appearance itself.
        is_also_a_document: content.is_none()
            && (is_also_a_document || !is_named_signature && hides_a_document(&[&message.tail])),
        claims,
        algorithms,
        content,
    }))
}

fn claim_of(signer: SignerInfo) -> Option<Claim> {
    let stated = signer.signed.values(oid::MESSAGE_DIGEST).next()?;
    // No digest is longer, and the claims of all signatures are held at once.
    (stated.body.len() <= 64).then_some(())?;
    Some((Algorithm::parse(signer.digest).ok()?, stated.body.to_vec()))
}

/// Hashes each file once, by every algorithm that a signature uses. With no signature, hashes none.
fn hash_all(files: &[File], roles: &[Role]) -> Vec<Result<Digests>> {
    let mut algorithms = Vec::new();
    let mut has_signature = false;
    for role in roles {
        if let Role::Signature(signature) = role {
            has_signature = true;
            for algorithm in &signature.algorithms {
                algorithms.extend((!algorithms.contains(algorithm)).then_some(*algorithm));
            }
        }
    }
    // Files are taken for copies of one another by their digests, so a sound one must be among those.
    algorithms.insert(0, Algorithm::SHA256);
    let hash = |file: &File| cms::hash_document(&mut (file.open)()?, &algorithms, &mut discard);
    files.iter().filter(|_| has_signature).map(hash).collect()
}

struct Job<'a, 'input> {
    policy: &'a Policy,
    check: Check<'a>,
    files: &'a [File<'input>],
    roles: &'a [Role],
    digests: &'a [Result<Digests>],
    documents: Documents<'a>,
    /// What is left of [`MAX_TRIALS`] and of [`MAX_EXPLAINED`].
    trials: Cell<u64>,
    explained: Cell<u64>,
}

/// Takes an amount from an allowance, if there is that much left.
fn spend(allowance: &Cell<u64>, amount: u64) -> bool {
    allowance
        .get()
        .checked_sub(amount)
        .inspect(|left| allowance.set(*left))
        .is_some()
}

impl<'input> Job<'_, 'input> {
    fn item(
        &self,
        signature: Option<usize>,
        document: Option<usize>,
        report: Report,
    ) -> FolderItem {
        let name = |index: usize| self.files[index].name.clone();
        FolderItem {
            signature: signature.map(name),
            document: document.map(name),
            report,
        }
    }

    /// Gives every file its place in the report.
    fn account(&self) -> FolderReport {
        let mut items = Vec::new();
        let mut litter = Vec::new();
        // Whether a signature's verdict stands for the file, be it good or bad.
        let mut is_paired = vec![false; self.files.len()];
        // The item whose signature is of this content, by the first file that has the content.
        let mut item_of_content = HashMap::new();
        for (index, role) in self.roles.iter().enumerate() {
            if let Role::Signature(signature) = role {
                let (document, report) = self.pair(index, signature);
                if let Some(document) = document {
                    is_paired[document] = true;
                    if report.intact() != Some(false) {
                        let size = report.findings.len() + size_of_signers(&report.signers);
                        item_of_content
                            .entry(self.documents.first_copy(document))
                            .or_insert((items.len(), size as u64));
                    }
                }
                items.push(self.item(Some(index), document, report));
            }
        }
        let copied = Cell::new(MAX_COPIED);
        for (index, file) in self.files.iter().enumerate() {
            let original = item_of_content.get(&self.documents.first_copy(index));
            if let Some((original, size)) = original.filter(|_| !is_paired[index]) {
                if !spend(&copied, *size) {
                    let error = FolderError::TooManyCopies.into();
                    items.push(self.item(
                        None,
                        Some(index),
                        Finding::DocumentUnreadable(error).into(),
                    ));
                    continue;
                }
                is_paired[index] = true;
                items.push(FolderItem {
                    document: Some(file.name.clone()),
                    ..items[*original].clone()
                });
            }
            is_paired[index] |= file.parent.is_some_and(|zip| is_paired[zip]);
            let own = matches!(self.roles[index], Role::Signable).then(|| self.check_alone(index));
            if let Some(report) = own.filter(|own| is_worth_reporting(own, file, is_paired[index]))
            {
                items.push(self.item(Some(index), None, report));
                continue;
            }
            let finding = match (&self.roles[index], &file.contents) {
                _ if is_paired[index] => continue,
                (Role::Unreadable(error), _) | (_, Some(Err(error))) => {
                    Finding::DocumentUnreadable(error.clone())
                }
                (_, Some(Ok(1..))) => continue,
                (Role::Signature(signature), _) if !signature.is_also_a_document => continue,
                (Role::Litter, _) => {
                    litter.push(file.name.clone());
                    continue;
                }
                _ => Finding::UnsignedFile,
            };
            items.push(self.item(None, Some(index), finding.into()));
        }
        items.sort_by(|one, other| one.file().cmp(other.file()));
        FolderReport { items, litter }
    }

    /// Finds a signature's document, and checks the two.
    fn pair(&self, index: usize, signature: &Signature) -> (Option<usize>, Report) {
        let name = &self.files[index].name;
        let found = (self.documents.named_by(name))
            .or_else(|| self.documents.matching(name, &signature.claims));
        if let Some(content) = &signature.content {
            let mut report = self.check_alone(index);
            if let Some(document) = found {
                report.content = Some(Location::Document);
                report.findings.extend(match &self.digests[document] {
                    Ok(own) => {
                        (!own.agrees_with(content)).then(|| Mismatch::AttachedContent.into())
                    }
                    Err(error) => Some(Finding::DocumentUnreadable(error.clone())),
                });
                let input = self.to_explain(document, &report);
                report
                    .findings
                    .extend(input.and_then(|mut input| recast::explain_held(content, &mut input)));
            }
            return (found, report);
        }
        let suggested = self.documents.suggested_by(name);
        let by_trial = || {
            let others = (0..self.files.len())
                .filter(|other| !matches!(self.roles[*other], Role::Signature(_)));
            (suggested.iter().copied().chain(others))
                .take_while(|_| signature.claims.is_empty() && spend(&self.trials, 1))
                .find(|other| self.check_detached(index, *other, false).intact() == Some(true))
        };
        match found.or_else(by_trial).or(suggested.first().copied()) {
            Some(document) => (Some(document), self.check_detached(index, document, true)),
            None => (None, Finding::NoDocumentInFolder.into()),
        }
    }

    fn check_detached(&self, index: usize, document: usize, explains: bool) -> Report {
        let digests = match &self.digests[document] {
            Ok(digests) => digests,
            Err(error) => return Finding::DocumentUnreadable(error.clone()).into(),
        };
        let mut report = Report {
            content: Some(Location::Document),
            size: Some(digests.size),
            ..Report::default()
        };
        let mut run = || -> std::result::Result<(), Finding> {
            let message = Message::read(&mut (self.files[index].open)()?, &[], &mut discard)?;
            let message = message
                .ok()
                .filter(|message| !message.head.has_content)
                .ok_or(Error::Changed)?;
            let tail = Tail::parse(&message.tail)?;
            check_signers(self.policy, &message.head, &tail, digests, &mut report)?;
            if explains && let Some(mut input) = self.to_explain(document, &report) {
                let note = recast::explain(&message.head, &tail, &mut input, &report);
                report.findings.extend(note);
            }
            Ok(())
        };
        let outcome = run();
        report.findings.extend(outcome.err());
        report
    }

    /// A document that does not match, if the limits allow trying it in other forms.
    fn to_explain(&self, document: usize, report: &Report) -> Option<Input<'input>> {
        let size = self.digests[document].as_ref().ok()?.size;
        let is_wanted = report.intact() == Some(false) && size <= container::recast::MAX_LEN;
        (is_wanted && spend(&self.explained, size)).then_some(())?;
        let mut input = (self.files[document].open)().ok()?;
        input.make_rereadable().ok().map(|()| input)
    }

    fn check_alone(&self, index: usize) -> Report {
        let file = &self.files[index];
        let naming = Naming::of(&file.name);
        let open = || {
            let mut input = (file.open)()?;
            // What surrounds a message is found by reading it again.
            if naming != Naming::Message {
                input.make_rereadable()?;
            }
            Result::Ok(input)
        };
        match open() {
            Ok(mut input) => (self.check)(&mut input, Request::new().naming(naming)),
            Err(error) => Finding::from(error).into(),
        }
    }
}

fn size_of_signers(signers: &[SignerReport]) -> usize {
    let size = |one: &SignerReport| {
        1 + one.path.len() + one.findings.len() + size_of_signers(&one.countersigners)
    };
    signers.iter().map(size).sum()
}

/// Whether the check of a file by itself says more than that it has no signature in it.
fn is_worth_reporting(own: &Report, file: &File, is_paired: bool) -> bool {
    let says_unsigned = |finding: &Finding| {
        matches!(finding, Finding::NotASignature)
            || finding.code() == Some("NO_SIGNER")
            // A web page begins as XML does, and seldom is XML.
            || matches!(finding, Finding::Error(Error::Xml(_))) && Naming::of(&file.name) == Naming::Markup
    };
    !own.signers.is_empty()
        || !is_paired
            && (names::named_document(&file.name).is_some()
                || !own.findings.iter().all(says_unsigned))
}
