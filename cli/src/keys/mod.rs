//! KEY and CERT arguments, and the options that go with them.

mod folder;
mod password;
mod settings;

pub use folder::{certificates_by_file, certificates_in_folder};
pub use password::{PASSWORD_FORMS, Password, password_file};
pub use settings::{setting_in, token_settings};

use crate::failure::Result;
use crate::files::{self, about, is_standard, name_of};
use crate::language::say;
use crate::{errors, terminal};
use gostrs_documents::error::KeyError;
use gostrs_documents::keys::{Contents, Keys, Note, Options, Pair, Reader, read_secret};
use gostrs_documents::{Certificate, Error, Identity};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

// The options of every subcommand that reads keys.
#[derive(clap::Args, Clone, Default)]
pub struct KeyArgs {
    #[arg(long, value_name = "SOURCE", help = format!("The password or PIN of the input: {PASSWORD_FORMS}"))]
    pub passin: Option<OsString>,
    /// A container's key pair: 1, 2, signature or exchange
    #[arg(long, value_name = "WHICH")]
    pair: Option<String>,
    /// One of several containers in a zip, a drive or a registry export
    #[arg(long, value_name = "NAME")]
    container: Option<String>,
}

impl KeyArgs {
    /// The options for trying an empty password, which asks nobody.
    pub fn with_empty_password() -> Self {
        Self {
            passin: Some("pass:".into()),
            ..Self::default()
        }
    }

    /// The file that the password comes from, which is an input too.
    pub fn password_file(&self) -> Option<PathBuf> {
        password_file(self.passin.as_deref()?)
    }

    /// Fails if more than one of these inputs and the password is to come from the standard input.
    pub fn check_standard_input(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<()> {
        let files = paths
            .into_iter()
            .filter(|path| is_standard(path.as_ref()))
            .count();
        match files + usize::from(self.passin.as_ref().is_some_and(|source| source == "stdin")) {
            0 | 1 => Ok(()),
            _ => Err(say!("one-standard-input").into()),
        }
    }

    /// Everything in these inputs together.
    pub fn contents(&self, keys: Keys, paths: &[impl AsRef<Path>]) -> Result<Contents> {
        self.with_reader(keys, |reader| {
            paths
                .iter()
                .try_for_each(|path| read(reader, path.as_ref()))?;
            Ok(reader.take())
        })
    }

    /// Reads a KEY argument and the CERT arguments that go with it. Of a folder of certificates,
    /// only those that the key needs are taken.
    pub fn identity(&self, key: &Path, certificates: &[impl AsRef<Path>]) -> Result<Identity> {
        if let Err(mistyped) = &token_settings().same_signing_pin {
            terminal::warn(mistyped);
        }
        let mut pool = Vec::new();
        let contents = self.with_reader(Keys::Open, |reader| {
            read(reader, key)?;
            reader.options.keys = Keys::Skip;
            for path in certificates {
                pool.extend(read_or_list(reader, path.as_ref())?);
            }
            Ok(reader.take())
        })?;
        Identity::from_contents(contents)
            .and_then(|identity| identity.with_chain_from(pool))
            .map_err(about(key))
    }

    /// The certificates in each of several CERT arguments, which must all have some.
    pub fn certificates_of_each(
        &self,
        paths: &[impl AsRef<Path>],
    ) -> Result<Vec<Vec<Certificate>>> {
        self.with_reader(Keys::Skip, |reader| {
            let mut each = Vec::new();
            for path in paths.iter().map(AsRef::as_ref) {
                let mut found = read_or_list(reader, path)?;
                found.extend(reader.take().certificates);
                if found.is_empty() {
                    return Err(about(path)(Error::from(KeyError::NoCertificate)));
                }
                each.push(found);
            }
            Ok(each)
        })
    }

    fn with_reader<T>(&self, keys: Keys, job: impl FnOnce(&mut Reader) -> Result<T>) -> Result<T> {
        let settings = token_settings();
        let mut options = Options::default();
        options.keys = keys;
        options.pair = self
            .pair
            .as_deref()
            .map(Pair::parse)
            .transpose()
            .map_err(|error| error.detail)?;
        options.container = self.container.clone();
        options.pkcs11_module = settings.pkcs11_module.clone();
        options.same_signing_pin = settings.same_signing_pin == Ok(true);
        let mut password = Password::new("passin", self.passin.as_deref())?;
        let mut reader = Reader::new(options, &mut password);
        let result =
            job(&mut reader).and_then(|found| Ok(reader.check_choices().map(|()| found)?));
        reader.notes.iter().map(wording).for_each(terminal::note);
        result
    }
}

/// The certificates in a CERT argument that the subcommand's options are not about.
pub fn certificates(path: &Path) -> Result<Vec<Certificate>> {
    Ok(KeyArgs::default().certificates_of_each(&[path])?.concat())
}

/// The CRLs in a file or in a folder's own files, each in DER. There must be one at least.
pub fn crls(path: &Path) -> Result<Vec<Vec<u8>>> {
    let found = match path.is_dir() {
        true => folder::crls_in_folder(path)?,
        false => KeyArgs::default()
            .contents(Keys::Skip, &[path])?
            .into_crls(),
    };
    match found.is_empty() {
        true => Err(about(path)(Error::from(KeyError::NoCrl))),
        false => Ok(found),
    }
}

fn read(reader: &mut Reader, path: &Path) -> Result<()> {
    if !is_standard(path) {
        return Ok(reader.read_path(path)?);
    }
    let bytes = read_secret(files::standard_input().map_err(about(path))?, 0);
    bytes
        .and_then(|bytes| reader.read_bytes(&name_of(path), &bytes))
        .map_err(about(path))
}

/// Gives a CERT argument to the reader, unless it is a folder with no container in it. Then the
/// certificates in its files are returned.
fn read_or_list(reader: &mut Reader, path: &Path) -> Result<Vec<Certificate>> {
    if !path.is_dir() {
        return read(reader, path).map(|()| Vec::new());
    }
    let Err(error) = reader.read_path(path) else {
        return Ok(Vec::new());
    };
    if !matches!(
        error.innermost(),
        Error::Key(KeyError::NoContainer | KeyError::TooManyEntries(_) | KeyError::TooMuch(_))
    ) {
        return Err(error.into());
    }
    match certificates_in_folder(path)? {
        found if found.is_empty() => Err(about(path)(say!("no-certificate-or-container"))),
        found => Ok(found),
    }
}

fn wording(note: &Note) -> String {
    match note {
        Note::SecondPair(name) => say!("second-pair", name = name),
        Note::NoneBeside(name) => say!("none-beside", name = name),
        Note::Uncertified => say!("uncertified"),
        Note::OtherBag => say!("other-bag"),
        Note::PassedOver { name, cause } => {
            say!("passed-over", name = name, cause = errors::text(cause))
        }
        other => format!("{other:?}"),
    }
}
