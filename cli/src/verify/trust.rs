//! The options that say whom to trust, and what to make of time and revocation.

use crate::failure::Result;
use crate::files::about;
use crate::keys::{self, KeyArgs};
use crate::language::say;
use crate::net::Http;
use crate::trust::places;
use gostrs_documents::{Crl, Verifier};
use jiff::Timestamp;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct TrustArgs {
    /// Trust these certificates, and no others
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
    /// Get missing issuers from the addresses that the signature's author chose
    #[arg(long)]
    fetch_issuers: bool,
    /// With require, every certificate below the root must be shown not to be revoked
    #[arg(long, value_name = "RULE")]
    revocation: Option<Revocation>,
    /// When it was signed, if no stamp proves that: 2024-05-17T12:00:00+03:00, 29.12.2023, or claimed for the signer's own word
    #[arg(long, value_name = "TIME", value_parser = time)]
    at: Option<SigningTime>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Revocation {
    Require,
}

#[derive(Clone, Copy)]
enum SigningTime {
    Known(Timestamp),
    Claimed,
}

/// RFC 3339, a date alone in either order for its first second in UTC, or `claimed`.
fn time(text: &str) -> std::result::Result<SigningTime, String> {
    if text == "claimed" {
        return Ok(SigningTime::Claimed);
    }
    let date = match Vec::from_iter(text.split('.'))[..] {
        [day, month, year] => format!("{year}-{month:0>2}-{day:0>2}"),
        _ => text.into(),
    };
    let parsed = text
        .parse()
        .or_else(|_| format!("{date}T00:00:00Z").parse());
    parsed
        .map(SigningTime::Known)
        .map_err(|_| say!("verify-bad-time"))
}

impl TrustArgs {
    /// The files and folders that the options name.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.trust.iter().chain(&self.cert).chain(&self.crl)
    }

    pub fn verifier(&self, keys: &KeyArgs) -> Result<Verifier> {
        let mut builder = Verifier::builder().authorities(places::authorities());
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
                return Err(about(folder)(say!("trust-empty-folder")));
            }
            builder = builder.trust(found);
        }
        if self.trust.is_empty() {
            builder = places::with_usual_roots(builder)?;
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
        if self.fetch_issuers {
            builder = builder.fetch_issuers(Arc::new(Http::from_environment().for_strangers()));
        }
        builder = match self.at {
            Some(SigningTime::Known(time)) => builder.signed_at(time),
            Some(SigningTime::Claimed) => builder.believe_claimed_times(),
            None => builder,
        };
        Ok(builder.build())
    }
}
