//! The options that say whom to trust, and what to make of time and revocation.

use crate::failure::Result;
use crate::files::about;
use crate::keys::{self, KeyArgs};
use crate::net::Http;
use gostrs_documents::{Crl, Verifier};
use jiff::Timestamp;
use std::env;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct TrustArgs {
    /// Trust these certificates, and not the system's
    #[arg(long, value_name = "FILE|DIR")]
    trust: Vec<PathBuf>,
    /// Certificates that the signature leaves out; they are not trusted
    #[arg(long, value_name = "FILE|DIR")]
    cert: Vec<PathBuf>,
    /// A list of revoked certificates
    #[arg(long, value_name = "FILE|DIR")]
    crl: Vec<PathBuf>,
    /// Ask the certificates' issuers about revocation
    #[arg(long)]
    online: bool,
    /// With require, every certificate below the root must be shown not to be revoked
    #[arg(long, value_name = "RULE")]
    revocation: Option<Revocation>,
    /// When it was signed, if no stamp proves that: 2024-05-17T12:00:00+03:00
    #[arg(long, value_name = "TIME", value_parser = time)]
    at: Option<Timestamp>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Revocation {
    Require,
}

/// RFC 3339, or a date alone for its first second in UTC.
fn time(text: &str) -> std::result::Result<Timestamp, &'static str> {
    let parsed = text
        .parse()
        .or_else(|_| format!("{text}T00:00:00Z").parse());
    parsed.map_err(|_| "expected a time such as 2024-05-17T12:00:00+03:00, or a date")
}

/// The folders that are trusted beside the system's roots.
fn own_folders() -> impl Iterator<Item = PathBuf> {
    let home = || Some(PathBuf::from(env::var_os("HOME")?).join(".config"));
    let config = env::var_os("XDG_CONFIG_HOME").map(PathBuf::from);
    let config = config.filter(|path| path.is_absolute()).or_else(home);
    let folders = config.into_iter().chain(["/etc".into()]);
    folders
        .map(|folder| folder.join("gostrs/trust"))
        .filter(|folder| folder.is_dir())
}

impl TrustArgs {
    /// The files and folders that the options name.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.trust.iter().chain(&self.cert).chain(&self.crl)
    }

    pub fn verifier(&self, keys: &KeyArgs) -> Result<Verifier> {
        let mut builder = Verifier::builder();
        // Only a folder's own files are trusted, and not a container that may lie in it.
        let (folders, files): (Vec<_>, Vec<_>) = self.trust.iter().partition(|path| path.is_dir());
        // These are read together, so that a password is asked for once.
        let mut trusted =
            keys.certificates_of_each(&[&files[..], &Vec::from_iter(&self.cert)].concat())?;
        builder = builder
            .certificates(trusted.split_off(files.len()).concat())
            .trust(trusted.concat());
        for folder in folders {
            let found = keys::certificates_in_folder(folder)?;
            if found.is_empty() {
                return Err(about(folder)("it holds no certificate"));
            }
            builder = builder.trust(found);
        }
        if self.trust.is_empty() {
            builder = builder.trust_system_roots();
            for folder in own_folders() {
                builder = builder.trust(keys::certificates_in_folder(&folder)?);
            }
        }
        for path in &self.crl {
            let parse = |der: Vec<u8>| Crl::from_der(&der).map_err(about(path));
            builder = builder.crls(
                keys::crls(path)?
                    .into_iter()
                    .map(parse)
                    .collect::<Result<Vec<_>>>()?,
            );
        }
        if self.online {
            builder = builder.online(Arc::new(Http::from_environment()));
        }
        if self.revocation == Some(Revocation::Require) {
            builder = builder.require_revocation();
        }
        if let Some(time) = self.at {
            builder = builder.signed_at(time);
        }
        Ok(builder.build())
    }
}
