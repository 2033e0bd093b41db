//! `gostrs verify`: whether a signature is good, and who made it.

mod checked;
mod folder;
mod json;
mod neighbours;
mod page;
mod pairs;
mod plain;
mod summary;
mod text;
mod trust;

use crate::failure::Result;
use crate::files::{self, Access, Kept, Output, Target};
use crate::keys::KeyArgs;
use crate::language::say;
use crate::terminal::{Stream, warn};
use crate::{parallel, provider};
use checked::Checked;
use gostrs_documents::Verdict;
use neighbours::Neighbours;
use std::path::{Path, PathBuf};
use summary::Summary;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 if every signature is right and trusted; 1 if something is wrong;\n\
    2 for bad usage or unreadable input; 3 if all is right but trust is not shown."
)]
pub struct Args {
    /// A document with its signature beside it, a signature, signed PDF or XML, a folder or a zip
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    /// The document's signature, if it is not beside it; may be repeated
    #[arg(long, value_name = "FILE")]
    signature: Vec<PathBuf>,
    #[command(flatten)]
    trust: trust::TrustArgs,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    page: page::PageArgs,
    /// Write the signed content there
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    keys: KeyArgs,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

/// One check's verdict, and its parts of the report and of the page.
type Rendered = (Verdict, String, page::Section);

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<Verdict> {
        let target = self.plan_output()?;
        let password_file = self.keys.password_file();
        let read = self
            .inputs
            .iter()
            .chain(&self.signature)
            .chain(self.trust.paths())
            .chain(&password_file);
        let mut page = self.page.open(read, self.out.as_deref(), self.force)?;
        provider::start(module)?;
        let verifier = self.trust.verifier(&self.keys)?;
        let stream = if target.as_ref().is_some_and(Target::is_standard_output) {
            Stream::Err
        } else {
            Stream::Out
        };
        let mut output = target
            .map(|target| target.open(Access::Usual))
            .transpose()?;
        let mut worst = Verdict::Valid;
        let mut is_first = true;
        let mut litter = Vec::new();
        let mut print = |(parts, summary): (Vec<Rendered>, Option<Summary>)| {
            for (verdict, text, section) in parts {
                page.add(section);
                worst = worst.max(verdict);
                let before = if self.json {
                    json::before_file(is_first)
                } else {
                    ""
                };
                is_first = false;
                stream.write([before, &text].concat().as_bytes())?;
            }
            if let Some(summary) = summary {
                page.add_summary(&summary);
                if !self.json {
                    stream.write(summary.table().into_text().as_bytes())?;
                }
                litter.extend(summary.litter);
            }
            Ok(())
        };
        let neighbours = Neighbours::default();
        let check = |file: &Path, output: Option<&mut Output>| {
            let checks = pairs::check(&verifier, file, &self.signature, &neighbours, output);
            let parts = checks.checked.iter().map(|one| self.render(one)).collect();
            (parts, checks.summary)
        };
        match &mut output {
            Some(output) => print(check(&self.inputs[0], Some(output)))?,
            None => parallel::in_order(&self.inputs, |file| check(file, None), print)?,
        }
        if let Some(output) = output {
            worst = worst.max(finish(output, worst));
        }
        if self.json {
            stream.write(json::end(worst, &litter).as_bytes())?;
        }
        let written = page.finish(worst);
        Ok(written.map_or_else(|failure| worst.max(failure.report()), |()| worst))
    }

    fn plan_output(&self) -> Result<Option<Target>> {
        if self.inputs.len() > 1 && (!self.signature.is_empty() || self.out.is_some()) {
            return Err(say!("verify-one-file").into());
        }
        let read = || {
            self.inputs
                .iter()
                .chain(&self.signature)
                .chain(self.trust.paths())
        };
        self.keys.check_standard_input(read())?;
        let plan = |out: &PathBuf| {
            let file = &self.inputs[0];
            let mut beside = files::signatures_beside(file);
            beside.extend(Neighbours::default().of(file, &[]));
            Kept::new(
                read()
                    .cloned()
                    .chain(beside)
                    .chain(self.keys.password_file()),
            )
            .plan(out, self.force)
        };
        self.out.as_ref().map(plan).transpose()
    }

    fn render(&self, checked: &Checked) -> Rendered {
        (
            checked.report.verdict(),
            if self.json {
                json::file(checked)
            } else {
                text::file(checked)
            },
            self.page.section(checked),
        )
    }
}

/// Keeps the signed content unless the check found it wrong or unreadable.
fn finish(output: Output, verdict: Verdict) -> Verdict {
    if verdict <= Verdict::Untrusted {
        return output
            .finish()
            .map_or_else(|failure| failure.report(), |()| verdict);
    }
    warn(match output.has_leaked() {
        true => say!("verify-content-leaked"),
        false => say!("verify-content-unwritten"),
    });
    verdict
}
