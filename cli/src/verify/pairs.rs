//! Finds the signatures that go with a file, and has the library check each.

use crate::failure::{Failure, Result};
use crate::files::{self, Opened, Output, SIGNATURE_ENDINGS, about};
use gostrs_documents::report::Location;
use gostrs_documents::{Error, Finding, Form, Input, Kind, Naming, Report, Request, Verifier};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One file, checked against one signature file or against the signatures in itself.
pub struct Checked {
    /// The file that the user named.
    pub file: PathBuf,
    /// The file that holds the signatures, if it could be opened.
    pub signature: Option<PathBuf>,
    /// The file that was offered as the signed one.
    pub offered: Option<PathBuf>,
    pub report: Report,
}

impl Checked {
    /// The file whose bytes are signed, unless those are only inside the signature.
    pub fn document(&self) -> Option<&Path> {
        match self.report.content? {
            Location::Document => self.offered.as_deref(),
            Location::AroundSignature => self.signature.as_deref(),
            _ => None,
        }
    }

    fn unopened(file: &Path, failure: Failure) -> Self {
        let error = Error::Read(Arc::new(io::Error::other(failure.message)));
        Self {
            file: file.into(),
            signature: None,
            offered: None,
            report: Finding::Error(error).into(),
        }
    }
}

/// Checks a file against the signature that is named, or else against its own signatures and those
/// beside it. The signed content of the first check goes to `output`.
pub fn check(
    verifier: &Verifier,
    file: &Path,
    signature: Option<&Path>,
    output: Option<&mut Output>,
) -> Vec<Checked> {
    check_all(verifier, file, signature, output)
        .unwrap_or_else(|failure| vec![Checked::unopened(file, failure)])
}

fn check_all(
    verifier: &Verifier,
    file: &Path,
    signature: Option<&Path>,
    mut output: Option<&mut Output>,
) -> Result<Vec<Checked>> {
    // The file is opened once for all its signatures, since a named pipe gives its content once.
    let mut input = Opened::new(file)?.input;
    let signatures = signature.map_or_else(
        || files::signatures_beside(file),
        |named| vec![named.into()],
    );
    if signatures.is_empty() {
        return Ok(vec![check_alone(verifier, file, &mut input, output)]);
    }
    let may_be_signed = signature.is_none()
        && match Form::of(&mut input).map_err(about(file))? {
            Form::Pdf => true,
            form => {
                form.kind() == Some(Kind::Signed)
                    && files::without_ending(file, &SIGNATURE_ENDINGS).is_some()
            }
        };
    if may_be_signed || signatures.len() > 1 {
        input.make_rereadable().map_err(about(file))?;
    }
    let mut checked = Vec::new();
    if may_be_signed {
        // A PDF with no signer of its own is just the document of the signatures beside it.
        let own = check_alone(verifier, file, &mut input, None);
        if !own.report.signers.is_empty()
            || Form::of(&mut input).is_ok_and(|form| form != Form::Pdf)
        {
            checked.push(if output.is_some() {
                check_alone(verifier, file, &mut input, output.take())
            } else {
                own
            });
        }
    }
    for path in signatures {
        let output = output.take();
        checked.push(match Opened::new(&path) {
            Ok(mut signature) => Checked {
                report: verifier.check(&mut signature.input, request(output).document(&mut input)),
                file: file.into(),
                signature: Some(path),
                offered: Some(file.into()),
            },
            Err(failure) => Checked::unopened(file, failure),
        });
    }
    Ok(checked)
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
    let mut request = request(output).naming(naming(file));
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

fn naming(file: &Path) -> Naming {
    let ends_in = |endings: &[&str]| files::without_ending(file, endings).is_some();
    if ends_in(&SIGNATURE_ENDINGS) || ends_in(&["p7m", "pem", "cms"]) {
        Naming::Message
    } else if ends_in(&["eml"]) {
        Naming::Mail
    } else if ends_in(&[
        "htm", "html", "xhtml", "shtml", "mht", "svg", "md", "rtf", "doc", "xls",
    ]) {
        Naming::Markup
    } else {
        Naming::Document
    }
}

impl Checked {
    /// The words for one of the findings that are about no one signer.
    pub fn words(&self, finding: &Finding) -> String {
        let words = crate::words::finding(finding);
        let about = |path: &Option<PathBuf>, words| match path {
            Some(path) => format!("{}: {words}", path.display()),
            None => words,
        };
        match finding {
            Finding::OtherFileBeside => format!(
                "{} {words}",
                self.offered.as_deref().unwrap_or(&self.file).display()
            ),
            Finding::DocumentUnreadable(_) => about(&self.offered, words),
            _ if finding.verdict() == gostrs_documents::Verdict::Unreadable => {
                about(&self.signature, words)
            }
            _ => words,
        }
    }
}
