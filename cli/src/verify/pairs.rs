//! Finds the signatures that go with a file, and has the library check each.

use super::checked::{Checked, Checks};
use super::folder;
use super::neighbours::Neighbours;
use crate::failure::Result;
use crate::files::{self, Opened, Output, SIGNATURE_ENDINGS, about};
use gostrs_documents::{Finding, Form, Input, Kind, Naming, Report, Request, Verifier};
use std::path::{Path, PathBuf};

/// Checks a file against the signatures that are named, or else against its own signatures and
/// those beside it. The signed content of the first check goes to `output`.
pub fn check(
    verifier: &Verifier,
    file: &Path,
    named: &[PathBuf],
    neighbours: &Neighbours,
    output: Option<&mut Output>,
) -> Checks {
    check_all(verifier, file, named, neighbours, output)
        .unwrap_or_else(|failure| vec![Checked::unopened(file, failure)].into())
}

fn check_all(
    verifier: &Verifier,
    file: &Path,
    named: &[PathBuf],
    neighbours: &Neighbours,
    mut output: Option<&mut Output>,
) -> Result<Checks> {
    let may_be_folder = named.is_empty() && output.is_none();
    if may_be_folder && !files::is_standard(file) && file.is_dir() {
        return folder::check_folder(verifier, file);
    }
    // The file is opened once for all its signatures, since a named pipe gives its content once.
    let mut input = Opened::new(file)?.input;
    let (signatures, others) = match named.is_empty() {
        true => {
            let usual = files::signatures_beside(file);
            let others = neighbours.of(file, &usual);
            (usual, others)
        }
        false => (named.to_vec(), Vec::new()),
    };
    let is_zip = may_be_folder && signatures.is_empty() && folder::is_zip(file, &mut input);
    if signatures.is_empty() && others.is_empty() && !is_zip {
        return Ok(vec![check_alone(verifier, file, &mut input, output)].into());
    }
    let may_be_signed = named.is_empty()
        && !is_zip
        && match Form::of(&mut input).map_err(about(file))? {
            Form::Pdf => true,
            // It may be signed XML.
            Form::Other => signatures.is_empty() && !others.is_empty(),
            _ if signatures.is_empty() => true,
            form => {
                form.kind() == Some(Kind::Signed)
                    && files::without_ending(file, &SIGNATURE_ENDINGS).is_some()
            }
        };
    if may_be_signed || signatures.len() > 1 || !others.is_empty() {
        input.make_rereadable().map_err(about(file))?;
    }
    let mut checked = Vec::new();
    if may_be_signed {
        // A document with no signer of its own is just the document of the signatures beside it.
        let own = check_alone(verifier, file, &mut input, None);
        if !own.report.signers.is_empty()
            || Form::of(&mut input).is_ok_and(|form| form.kind() == Some(Kind::Signed))
        {
            checked.push(if output.is_some() {
                check_alone(verifier, file, &mut input, output.take())
            } else {
                own
            });
        }
    }
    for path in signatures {
        checked.push(check_pair(verifier, file, &mut input, path, output.take()));
    }
    // A name that is only like the document's may be that of another document's signature.
    let is_signed_otherwise = !checked.is_empty();
    let mut notes = Vec::new();
    for path in others {
        let other = check_pair(verifier, file, &mut input, path.clone(), output.take());
        // A zip that was unpacked in place lies among its files and their signatures.
        let is_excused = || is_signed_otherwise || is_zip && neighbours.has_namesake(file, &path);
        match !is_of_the_document(&other.report) && is_excused() {
            true => notes.push(Finding::OtherSignatureBeside(path.display().to_string())),
            false => checked.push(other),
        }
    }
    let mut checks = match checked.is_empty() {
        true => folder::check_zip(verifier, file, input)?,
        false => checked.into(),
    };
    if let Some(first) = checks.checked.first_mut() {
        first.report.findings.extend(notes);
    }
    Ok(checks)
}

/// Whether any signer has signed the document that was offered, whatever the others have done.
fn is_of_the_document(report: &Report) -> bool {
    let differs = |one: &Finding| one.code() == Some("HASH_FAILURE");
    report.signers.iter().any(|one| one.intact == Some(true))
        && !report.findings.iter().any(differs)
}

fn check_pair(
    verifier: &Verifier,
    file: &Path,
    document: &mut Input,
    signature: PathBuf,
    output: Option<&mut Output>,
) -> Checked {
    match Opened::new(&signature) {
        Ok(mut opened) => Checked {
            report: verifier.check(&mut opened.input, request(output).document(document)),
            file: file.into(),
            signature: Some(signature),
            offered: Some(file.into()),
        },
        Err(failure) => Checked::unopened(file, failure),
    }
}

/// Checks a file that holds signatures. If they are detached, its name tells their document.
fn check_alone(
    verifier: &Verifier,
    file: &Path,
    input: &mut Input,
    output: Option<&mut Output>,
) -> Checked {
    let offered = files::document_beside(file);
    let mut beside = offered.as_deref().map(files::open_if_needed);
    let mut request = request(output).naming(Naming::of(&file.to_string_lossy()));
    if let Some(document) = &mut beside {
        request = request.beside(document);
    }
    Checked {
        report: verifier.check(input, request),
        file: file.into(),
        signature: Some(file.into()),
        offered,
    }
}

fn request<'a, 'input>(output: Option<&'a mut Output>) -> Request<'a, 'input> {
    output.map_or_else(Request::new, |output| Request::new().content_to(output))
}
