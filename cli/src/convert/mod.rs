//! `gostrs convert`: keys and certificates, as they were given, to PEM or a standard PFX.

mod output;

use crate::failure::Result;
use crate::files::Kept;
use crate::keys::{KeyArgs, PASSWORD_FORMS, Password};
use crate::provider;
use crate::terminal::Stream;
use clap::ValueEnum;
use gostrs::formats::pem;
use gostrs_documents::keys::{Contents, KeyCipher, Keys, Protection, Reference, Secret};
use output::Outputs;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = format!(
    "With no output named, everything goes to the standard output as PEM.\n\
     A SOURCE is {PASSWORD_FORMS}. Without one, the terminal asks."
))]
pub struct Args {
    /// A container's folder, a file, or - for the standard input
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// Write the private key, as PEM
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
    /// Write the certificates, as PEM
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,
    /// Write everything into one PEM file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write the key and certificates as a PFX
    #[arg(long, value_name = "FILE")]
    pfx: Option<PathBuf>,
    #[command(flatten)]
    keys: KeyArgs,
    /// The password of the output
    #[arg(long, value_name = "SOURCE")]
    passout: Option<OsString>,
    /// What encrypts the output
    #[arg(long, value_name = "NAME", default_value = "aes")]
    cipher: CipherName,
    /// Leave the private key unencrypted
    #[arg(long, conflicts_with_all = ["passout", "cipher"])]
    no_encrypt: bool,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum CipherName {
    Aes,
    Kuznyechik,
    Magma,
    Gost89,
}

/// What an output holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Keys,
    Certificates,
    Everything,
    Pfx,
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<()> {
        let named = [
            (Form::Keys, &self.key),
            (Form::Certificates, &self.cert),
            (Form::Everything, &self.out),
            (Form::Pfx, &self.pfx),
        ];
        let named = named
            .into_iter()
            .filter_map(|(form, path)| Some((form, path.as_deref()?)));
        let (mut forms, paths): (Vec<Form>, Vec<&Path>) = named.unzip();
        let passwords = [
            self.keys.password_file(),
            self.passout.as_deref().and_then(crate::keys::password_file),
        ];
        let passwords = Kept::new(passwords.iter().flatten());
        let outputs = Outputs::plan(&paths, &self.inputs, &passwords, self.force)?;
        if forms.is_empty() {
            forms.push(Form::Everything);
        }

        provider::start(module)?;
        let keys = if forms == [Form::Certificates] {
            Keys::Skip
        } else {
            Keys::OpenFiles
        };
        let contents = self.keys.contents(keys, &self.inputs)?;
        forms.iter().try_for_each(|form| check(&contents, *form))?;
        let protection = self.protection(&contents)?;
        let mut files = Vec::new();
        for form in forms {
            files.push(output::File {
                bytes: encode(&contents, form, &protection)?,
                private: form != Form::Certificates && !contents.keys.is_empty(),
            });
        }
        match paths.is_empty() {
            true => Ok(Stream::Out.write(&files[0].bytes)?),
            false => outputs.write(&files),
        }
    }

    fn protection(&self, contents: &Contents) -> Result<Protection> {
        if contents.keys.is_empty() && !contents.references.is_empty() && self.passout.is_some() {
            return Err(
                "--passout: a file that refers to a token holds no secret, and takes no password"
                    .into(),
            );
        }
        if contents.keys.is_empty() || self.no_encrypt {
            return Ok(Protection::None);
        }
        let cipher = match self.cipher {
            CipherName::Aes => KeyCipher::Aes,
            CipherName::Kuznyechik => KeyCipher::Kuznyechik,
            CipherName::Magma => KeyCipher::Magma,
            CipherName::Gost89 => KeyCipher::Gost89,
        };
        let password = Password::new("passout", self.passout.as_deref())?.choose()?;
        Ok(Protection::Password(cipher, password))
    }
}

/// Whether the inputs gave what an output needs.
fn check(contents: &Contents, form: Form) -> Result<()> {
    let keys = contents.keys.len() + contents.references.len();
    let certificates = contents.certificates.len();
    let fault = match form {
        Form::Pfx if !contents.references.is_empty() => {
            "a key on a token cannot be exported; --key writes a file that refers to it"
        }
        Form::Keys | Form::Pfx if keys == 0 => "the input has no private key",
        Form::Certificates if certificates == 0 => "the input has no certificate",
        Form::Everything if keys + certificates + contents.others.len() == 0 => {
            "the input holds nothing"
        }
        Form::Pfx if keys > 1 => "the input has more than one private key; write them with --key",
        Form::Pfx if certificates > 0 && !contents.certified => {
            "the private key belongs to none of the certificates"
        }
        _ => return Ok(()),
    };
    Err(fault.into())
}

fn encode(contents: &Contents, form: Form, protection: &Protection) -> Result<Secret> {
    if form == Form::Pfx {
        return Ok(protection.pfx(&contents.keys[0], &contents.certificates)?);
    }
    let mut blocks = Vec::new();
    if form != Form::Certificates {
        for key in &contents.keys {
            blocks.push(protection.pem(key)?);
        }
        for Reference { der, uri, .. } in &contents.references {
            let notice =
                format!("The above is no copy of a key. It refers to a key on a token:\n{uri}\n");
            blocks.extend([pem::encode("PRIVATE KEY", der), notice.into_bytes().into()]);
        }
    }
    if form != Form::Keys {
        let certificates = contents.certificates.iter();
        blocks
            .extend(certificates.map(|certificate| pem::encode("CERTIFICATE", certificate.der())));
    }
    if form == Form::Everything {
        blocks.extend(
            contents
                .others
                .iter()
                .map(|(kind, der)| pem::encode(kind.label(), der)),
        );
    }
    let blocks: Vec<&[u8]> = blocks.iter().map(|block| block.as_slice()).collect();
    Ok(blocks.concat().into())
}
