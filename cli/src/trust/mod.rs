//! `gostrs trust`: the roots that `verify` trusts, and the CAs that lead to them.

pub mod places;
mod update;

use crate::failure::Result;
use crate::files::{Access, Draft, about};
use crate::language::say;
use crate::table::Table;
use crate::terminal::{Stream, print};
use crate::{keys, provider};
use gostrs_documents::{Certificate, STATE_ROOTS, Verdict};
use places::ROOTS;
use std::fs;
use std::io::Write;
use std::path::{self, Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Keeps the accredited CAs, which signatures often leave out
    Update {
        /// A saved list, a bundle of certificates or a folder, in place of the Ministry's list
        #[arg(long, value_name = "FILE|DIR|URL")]
        from: Vec<PathBuf>,
    },
    /// Shows the trusted roots, and how many CAs are kept
    List,
    /// Trusts the root in each FILE
    Add {
        /// A root's certificate
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Stops trusting a root that was added
    Remove {
        /// Its SHA-256 fingerprint, as `gostrs trust list` shows it
        fingerprint: String,
    },
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<Verdict> {
        provider::start(module)?;
        match self.action {
            Action::Update { from } => update::run(&from)?,
            Action::List => list()?,
            Action::Add { files } => add(&files)?,
            Action::Remove { fingerprint } => remove(&fingerprint)?,
        }
        Ok(Verdict::Valid)
    }
}

/// A fingerprint or a key identifier in hexadecimal.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn described(certificate: &Certificate) -> String {
    format!("{}  {}", hex(certificate.fingerprint()), certificate.name())
}

/// Writes a file whole or not at all.
fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let path = path::absolute(path)?;
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut draft = Draft::new(&path, Access::Usual)?;
        draft.file.write_all(bytes)?;
        draft.publish(true)
    };
    write().map_err(about(path))
}

fn list() -> Result<()> {
    let (roots, others): (Vec<_>, Vec<_>) = places::authorities()
        .certificates()
        .partition(Certificate::is_state_root);
    let added = places::added_roots()?;
    let mut table = Table::default();
    table.section(say!("trust-state-roots"), |table| {
        for root in STATE_ROOTS {
            let line = format!("{}  {}, {}", hex(&root.fingerprint), root.name, root.since);
            match roots
                .iter()
                .chain(&added)
                .any(|one| *one.fingerprint() == root.fingerprint)
            {
                true => table.line(line),
                false => table.line(say!("trust-root-not-at-hand", root = line)),
            }
        }
    });
    table.section(say!("trust-added-roots", count = added.len()), |table| {
        added.iter().for_each(|root| table.line(described(root)));
    });
    table.line(say!("trust-authorities", count = others.len()));
    Ok(table.print(Stream::Out)?)
}

fn add(files: &[PathBuf]) -> Result<()> {
    let folder = places::writable()?.join(ROOTS);
    let mut roots = Vec::new();
    for file in files {
        let mut found = keys::certificates(file)?;
        // Of a chain only the root is meant.
        if found.len() > 1 {
            found.retain(Certificate::is_self_issued);
        }
        if found.is_empty() {
            return Err(about(file)(say!("trust-no-root")));
        }
        roots.extend(found);
    }
    for root in roots {
        save(&folder.join(hex(root.fingerprint()) + ".cer"), root.der())?;
        print(say!("trust-added", root = described(&root)))?;
    }
    Ok(())
}

fn remove(fingerprint: &str) -> Result<()> {
    let wanted = fingerprint.replace([':', ' '], "").to_lowercase();
    if STATE_ROOTS
        .iter()
        .any(|root| hex(&root.fingerprint) == wanted)
    {
        return Err(say!("trust-pinned").into());
    }
    // Every copy is found first, the system's too, since the root is trusted while one is left.
    let mut holders = Vec::new();
    for folder in places::existing(ROOTS) {
        for (path, held) in keys::certificates_by_file(&folder)? {
            if let Some(root) = held.iter().find(|one| hex(one.fingerprint()) == wanted) {
                if held.iter().any(|other| other != root) {
                    return Err(about(&path)(say!("trust-shared-file")));
                }
                holders.push((path, described(root)));
            }
        }
    }
    let Some((_, root)) = holders.first() else {
        return Err(say!("trust-not-added").into());
    };
    for (path, _) in &holders {
        fs::remove_file(path).map_err(about(path))?;
    }
    Ok(print(say!("trust-removed", root = root))?)
}
