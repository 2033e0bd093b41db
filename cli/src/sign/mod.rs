//! `gostrs sign`: a CAdES signature of each file, or an XML signature in it.

mod add;
mod xml;

use crate::failure::{Failure, Result};
use crate::files::{self, Access, Kept, Opened, Target, about};
use crate::keys::KeyArgs;
use crate::language::say;
use crate::net::Http;
use crate::{parallel, provider, terminal, words};
use add::Addition;
use gostrs_documents::{Encoding, Signer, Verdict, Warning};
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Args {
    /// A document, or - for the standard input
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    /// The private key: anything that convert reads
    #[arg(long, value_name = "KEY")]
    key: PathBuf,
    /// Its certificate and chain, if they are not with it
    #[arg(long, value_name = "FILE|DIR")]
    cert: Vec<PathBuf>,
    /// Put the document inside the signature
    #[arg(long)]
    attached: bool,
    /// Write PEM instead of DER
    #[arg(long)]
    pem: bool,
    /// Add a signer to the signature that FILE has, or is
    #[arg(long)]
    add: bool,
    /// Get a time stamp from this authority (CAdES-T)
    #[arg(long, value_name = "URL")]
    tsa: Option<String>,
    #[command(flatten)]
    xml: xml::XmlArgs,
    /// Write the signature there, or with - to the standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    keys: KeyArgs,
}

/// The work for one FILE.
enum Job<'a> {
    New { document: &'a Path, target: Target },
    Add(Addition),
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<Verdict> {
        // This is not left to the parser, whose error would repeat the address with its password.
        if self
            .tsa
            .as_deref()
            .is_some_and(|url| !gostrs_documents::network::is_http(url))
        {
            return Err(say!("tsa-address").into());
        }
        let jobs = self.plan()?;
        provider::start(module)?;
        let mut signer = Signer::new(self.keys.identity(&self.key, &self.cert)?)?;
        if let Some(url) = &self.tsa {
            signer = signer.with_time_stamps(url, Arc::new(Http::from_environment()))?;
        }
        let warn =
            |warning: Warning| terminal::warn(words::warning(&warning, signer.certificate()));
        signer.warnings().into_iter().for_each(warn);
        let mut worst = Verdict::Valid;
        parallel::in_order(
            &jobs,
            |job| self.perform(job, &signer),
            |result| {
                match result {
                    Ok(warnings) => warnings.into_iter().for_each(warn),
                    Err(failure) => worst = worst.max(failure.report()),
                }
                Ok(())
            },
        )?;
        Ok(worst)
    }

    /// Looks at every file, before the PIN is asked for and before anything is written.
    fn plan(&self) -> Result<Vec<Job<'_>>> {
        if self.inputs.len() > 1 && self.out.is_some() {
            return Err(say!("out-is-for-one").into());
        }
        let read = || self.inputs.iter().chain([&self.key]).chain(&self.cert);
        self.keys.check_standard_input(read())?;
        let kept = Kept::new(read().cloned().chain(self.keys.password_file()));
        let out = self.out.as_deref();
        let ending = self.xml.profile()?.map_or("sig", |_| "signed.xml");
        let mut seen = HashSet::new();
        let mut jobs = Vec::new();
        for file in self.inputs.iter().filter(|file| seen.insert(*file)) {
            if !files::is_standard(file) && file.metadata().map_err(about(file))?.is_dir() {
                return Err(about(file)(say!("is-a-folder")));
            }
            jobs.push(match self.add {
                true => Job::Add(Addition::plan(file, out, self.force, &kept)?),
                false => Job::New {
                    document: file,
                    target: kept
                        .plan(out.unwrap_or(&files::with_ending(file, ending)), self.force)?,
                },
            });
        }
        Ok(jobs)
    }

    fn perform(&self, job: &Job, signer: &Signer) -> Result<Vec<Warning>> {
        let (document, target) = match job {
            Job::Add(addition) => return addition.perform(signer, self.attached, self.pem),
            Job::New { document, target } => (*document, target),
        };
        let input = Opened::new(document)?.input;
        let mut output = target.open(Access::Usual)?;
        if let Some(profile) = self.xml.profile()? {
            let warnings = signer
                .sign_xml(input, &profile, &mut output)
                .map_err(about(document))?;
            return output.finish().map(|()| warnings);
        }
        let encoding = if self.pem {
            Encoding::Pem
        } else {
            Encoding::Der
        };
        match self.attached {
            true => signer.sign_attached(input, encoding, &mut output),
            false => signer.sign_detached(input, encoding, &mut output),
        }
        .map_err(|error| Failure::from(error).of(document.display()))?;
        output.finish().map(|()| Vec::new())
    }
}
