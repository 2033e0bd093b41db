//! The folders in which the user and the system keep their roots and the accredited CAs.

use crate::failure::Result;
use crate::files::about;
use crate::keys;
use crate::language::say;
use crate::system;
use crate::terminal::warn;
use gostrs_documents::{Authorities, Certificate, VerifierBuilder};
use std::path::PathBuf;
use std::{env, fs, io};

const SYSTEM: &str = "/etc/gostrs";
/// The folder of trusted roots.
pub const ROOTS: &str = "trust";
/// The file of accredited CAs: certificates in DER, one after another.
pub const AUTHORITIES: &str = "authorities.der";

fn named_config() -> Option<PathBuf> {
    env::var_os("XDG_CONFIG_HOME")
        .map(PathBuf::from)
        .filter(|path| path.is_absolute())
}

fn of_user() -> Option<PathBuf> {
    let home = || {
        Some(PathBuf::from(env::var_os("HOME").filter(|home| !home.is_empty())?).join(".config"))
    };
    Some(named_config().or_else(home)?.join("gostrs"))
}

/// The user's file or folder of this name, and the system's, if they exist.
pub fn existing(name: &str) -> impl Iterator<Item = PathBuf> {
    let folders = of_user().into_iter().chain([SYSTEM.into()]);
    folders
        .map(move |folder| folder.join(name))
        .filter(|path| path.exists())
}

/// The folder that `gostrs trust` writes to: the system's for root, unless `XDG_CONFIG_HOME` is set.
pub fn writable() -> Result<PathBuf> {
    match system::is_root() && named_config().is_none() {
        true => Ok(SYSTEM.into()),
        false => of_user().ok_or_else(|| say!("trust-no-home").into()),
    }
}

/// The roots that the user and the system's administrator have added.
pub fn added_roots() -> Result<Vec<Certificate>> {
    let folders = existing(ROOTS).filter(|folder| folder.is_dir());
    let each: Result<Vec<_>> = folders
        .map(|folder| keys::certificates_in_folder(&folder))
        .collect();
    Ok(each?.concat())
}

/// Trusts what is trusted when no `--trust` is given.
pub fn with_usual_roots(builder: VerifierBuilder) -> Result<VerifierBuilder> {
    Ok(builder
        .trust_state_roots()
        .trust_system_roots()
        .trust(added_roots()?))
}

/// The user's accredited CAs and the system's. If they cannot be read there are none, with a warning.
pub fn authorities() -> Authorities {
    let read = || -> Result<Authorities> {
        let mut der = Vec::new();
        for path in existing(AUTHORITIES) {
            let append = |mut file: fs::File| io::Read::read_to_end(&mut file, &mut der);
            fs::File::open(&path)
                .and_then(append)
                .map_err(about(&path))?;
        }
        Ok(Authorities::from_der(der)?)
    };
    read().unwrap_or_else(|failure| {
        warn(say!("trust-store-unread", cause = failure.message));
        Authorities::default()
    })
}
