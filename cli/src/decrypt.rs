//! `gostrs decrypt`.

use crate::failure::{Failure, Result};
use crate::files::{self, Access, Kept, Opened, about};
use crate::keys::{self, KeyArgs};
use crate::language::say;
use crate::provider;
use crate::terminal::warn;
use gostrs::ops::hex;
use gostrs_documents::envelope::{DecryptOptions, Envelope, Integrity, Unlock};
use gostrs_documents::error::EnvelopeError;
use gostrs_documents::keys::Secret;
use gostrs_documents::{Error, Kind, Verdict};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const ENDINGS: [&str; 3] = ["enc", "p7m", "p7e"];

#[derive(clap::Args)]
pub struct Args {
    /// An envelope, or - for the standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// The private key: anything that convert reads. For EncryptedData, a file of 64 hexadecimal digits
    #[arg(long, value_name = "KEY")]
    key: PathBuf,
    /// Its certificate, if that is not with it
    #[arg(long, value_name = "FILE|DIR")]
    cert: Vec<PathBuf>,
    /// The sender's certificate, if the envelope only names it
    #[arg(long, value_name = "FILE|DIR")]
    originator: Vec<PathBuf>,
    /// Open a message that has lost its MAC, and so may have been changed
    #[arg(long)]
    unchecked_mac: bool,
    /// Write the content there, or with - to the standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    keys: KeyArgs,
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<Verdict> {
        let file = &self.input;
        let inputs = || {
            [file, &self.key]
                .into_iter()
                .chain(&self.cert)
                .chain(&self.originator)
        };
        self.keys.check_standard_input(inputs())?;
        let mut message = Opened::new(file)?;
        let envelope = Envelope::open(&mut message.input).map_err(about(file))?;
        let target = Kept::new(inputs().cloned().chain(self.keys.password_file()))
            .plan(&self.output_name()?, self.force)?;
        provider::start(module)?;

        let mut options = DecryptOptions::default();
        options.allow_missing_mac = self.unchecked_mac;
        let kind = envelope.kind();
        let secret;
        let identity;
        let unlock = if kind == Kind::Encrypted {
            secret = secret_key(&self.key).map_err(about(&self.key))?;
            Unlock::SecretKey(&secret)
        } else {
            for path in &self.originator {
                options.originators.extend(keys::certificates(path)?);
            }
            identity = self.keys.identity(&self.key, &self.cert)?;
            Unlock::Recipient(&identity)
        };

        let mut output = target.open(Access::Owner)?;
        match files::alongside(&mut output, |writer| {
            envelope.decrypt(unlock, &options, writer)
        })? {
            Ok(integrity) => warn_of(integrity, kind),
            Err(error) if output.has_leaked() => {
                let cause = about(file)(error);
                return Err(Failure::new(
                    Verdict::Invalid,
                    say!("discard-content", cause = cause.message),
                ));
            }
            Err(error) => return Err(about(file)(error)),
        }
        output.finish()?;
        Ok(Verdict::Valid)
    }

    fn output_name(&self) -> Result<PathBuf> {
        let file = &self.input;
        let standard = || files::is_standard(file).then(|| file.clone());
        let name = self
            .out
            .clone()
            .or_else(standard)
            .or_else(|| files::without_ending(file, &ENDINGS));
        name.ok_or_else(|| about(file)(say!("name-the-output")))
    }
}

fn warn_of(integrity: Integrity, kind: Kind) {
    match integrity {
        Integrity::Checked => {}
        Integrity::Unprotected(cipher) if kind == Kind::Encrypted => {
            warn(say!("unprotected-secret-key", cipher = cipher))
        }
        Integrity::Unprotected(cipher) => warn(say!("unprotected", cipher = cipher)),
        _ => warn(say!("no-mac")),
    }
}

/// The key of EncryptedData: 64 hexadecimal digits in any encoding of text, or 32 bytes.
fn secret_key(path: &Path) -> Result<Secret> {
    const MAX_FILE: u64 = 64 << 10;
    let file = if files::is_standard(path) {
        files::standard_input()?
    } else {
        File::open(path)?
    };
    let mut bytes = Secret::default();
    file.take(MAX_FILE).read_to_end(&mut bytes)?;
    let is_text = bytes
        .iter()
        .all(|byte| byte.is_ascii_hexdigit() || byte.is_ascii_whitespace());
    if bytes.len() == 32 && !is_text {
        return Ok(bytes);
    }
    bytes.retain(u8::is_ascii_graphic);
    let key = hex::decode(&String::from_utf8_lossy(&bytes))
        .ok()
        .filter(|key| key.len() == 32);
    Ok(key.ok_or(Error::from(EnvelopeError::NeedsSecretKey))?)
}
