//! The config file: finding it, and reading it and what it includes.

use crate::failure::Attempt;
use crate::openssl_conf::{Config, File, LIMIT, Provider, Surroundings};
use crate::system;
use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::{env, fs};

#[derive(clap::Args)]
pub struct ConfigArg {
    /// The config file, if it is not OPENSSL_CONF or OpenSSL's own
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl ConfigArg {
    /// The file that `--config` names or else that OpenSSL would read, and what chose it.
    pub fn find(&self) -> (PathBuf, &'static str) {
        match (&self.config, env::var_os("OPENSSL_CONF")) {
            (Some(given), _) => (given.clone(), "from --config"),
            (None, Some(_)) => (system::default_config(), "from OPENSSL_CONF"),
            (None, None) => (system::default_config(), "OpenSSL's default"),
        }
    }
}

/// Reads a file, or enough of it to know that it is too large.
pub fn read(path: &Path) -> Attempt<File> {
    let name = path.display().to_string();
    let read = || {
        let mut text = Vec::new();
        let file = fs::File::open(path)?;
        file.take(LIMIT as u64 + 1).read_to_end(&mut text)?;
        io::Result::Ok(text)
    };
    let text = read().map_err(|error| format!("cannot read {name}: {error}"))?;
    Ok(File { name, text })
}

/// This process's files and environment.
pub struct System;

impl Surroundings for System {
    fn variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        env::var_os(OsStr::from_bytes(name)).map(OsStringExt::into_vec)
    }

    /// A folder's files come in the order in which it lists them, as they do for OpenSSL.
    fn include(&self, path: &[u8]) -> Vec<File> {
        let path = Path::new(OsStr::from_bytes(path));
        let Ok(folder) = fs::read_dir(path) else {
            return read(path).into_iter().collect();
        };
        let is_config = |path: &PathBuf| {
            let extension = path.extension().unwrap_or_default();
            extension.eq_ignore_ascii_case("cnf") || extension.eq_ignore_ascii_case("conf")
        };
        let paths = folder.flatten().map(|entry| entry.path()).filter(is_config);
        paths.filter_map(|path| read(&path).ok()).collect()
    }
}

/// The file that OpenSSL opens for a provider, when it looks for modules in `folder`.
pub fn module_of(provider: &Provider, folder: &Path) -> PathBuf {
    let name = provider.module.map_or(provider.name, |line| &line.value);
    let suffix: &[u8] = match provider.module {
        Some(_) => b"",
        None => b".so",
    };
    folder.join(OsStr::from_bytes(&[name, suffix].concat()))
}

/// What is wrong with an `engines` line, if there is one and this OpenSSL does not know it.
pub fn outdated_engines(config: &Config) -> Option<String> {
    let (line, version) = (config.modules("engines"), system::OPENSSL_version_major());
    let line = line.first().filter(|_| version >= 4)?;
    Some(format!(
        "OpenSSL {version} has no engines, and stops acting on the config at {line}"
    ))
}
