//! `gostrs encrypt`.

use crate::failure::Result;
use crate::files::{self, Access, Kept, Opened, about};
use crate::keys::KeyArgs;
use crate::language::say;
use crate::terminal::warn;
use crate::{provider, table};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command, ValueEnum, value_parser};
use gostrs_documents::envelope::{Cipher, EncryptOptions, Protect};
use gostrs_documents::{Certificate, Encoding, Usage, Verdict};
use jiff::Timestamp;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(override_usage = "gostrs encrypt [OPTIONS] --to <CERT>... <FILE>")]
pub struct Args {
    #[command(flatten)]
    operands: Operands,
    /// By default the first, or gost89 if a recipient's key is older than 2012
    #[arg(long, value_name = "NAME")]
    cipher: Option<CipherName>,
    /// Pass the key by key agreement instead of key transport
    #[arg(long)]
    agreement: bool,
    /// Leave the content readable, and only protect it with a MAC
    #[arg(long, conflicts_with = "cipher")]
    mac_only: bool,
    /// Write PEM instead of DER
    #[arg(long)]
    pem: bool,
    /// Write the envelope there, or with - to the standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    keys: KeyArgs,
}

// The short names mean what they do in `convert`.
#[derive(Clone, Copy, ValueEnum)]
enum CipherName {
    #[value(alias = "kuznyechik")]
    KuznyechikCtrAcpkmOmac,
    #[value(alias = "magma")]
    MagmaCtrAcpkmOmac,
    KuznyechikCtrAcpkm,
    MagmaCtrAcpkm,
    Gost89,
}

/// The document and the recipients. `--to` takes any number of values, so in `--to a.crt file` it
/// takes the document too. Derived arguments cannot tell which `--to` a value came with.
struct Operands {
    input: PathBuf,
    to: Vec<PathBuf>,
}

impl clap::Args for Operands {
    fn augment_args(command: Command) -> Command {
        let path = |id, name| {
            Arg::new(id)
                .value_name(name)
                .value_parser(value_parser!(PathBuf))
        };
        let to = path("to", "CERT")
            .long("to")
            .required(true)
            .num_args(1..)
            .action(ArgAction::Append);
        command
            .arg(path("input", "FILE").help("A document, or - for the standard input"))
            .arg(to.help("The recipients' certificates: anything that convert reads, or a folder"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Operands {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let lists = matches
            .get_occurrences::<PathBuf>("to")
            .into_iter()
            .flatten();
        let mut lists: Vec<Vec<_>> = lists.map(|list| list.cloned().collect()).collect();
        let last_of_several = || lists.iter_mut().rfind(|list| list.len() > 1)?.pop();
        let input = matches.get_one("input").cloned().or_else(last_of_several);
        let missing = || {
            clap::Error::raw(
                ErrorKind::MissingRequiredArgument,
                say!("encrypt-needs-file"),
            )
        };
        Ok(Self {
            input: input.ok_or_else(missing)?,
            to: lists.concat(),
        })
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<Verdict> {
        let Operands { input: file, to } = &self.operands;
        let inputs = || to.iter().chain([file]);
        self.keys.check_standard_input(inputs())?;
        let mut document = Opened::new(file)?;
        let out = self
            .out
            .clone()
            .unwrap_or_else(|| files::with_ending(file, "enc"));
        let target =
            Kept::new(inputs().cloned().chain(self.keys.password_file())).plan(&out, self.force)?;
        provider::start(module)?;
        let found = self.keys.certificates_of_each(to)?;
        let mut options = EncryptOptions::default();
        options.protect = self.protect();
        options.key_agreement = self.agreement;
        options.encoding = if self.pem {
            Encoding::Pem
        } else {
            Encoding::Der
        };
        options.issuers = found.concat();
        let recipients = recipients(to, &found, &options.issuers)?;

        let mut output = target.open(Access::Usual)?;
        let cipher =
            gostrs_documents::encrypt(&mut document.input, &recipients, &options, &mut output);
        if let Some(cipher) = cipher
            .map_err(about(file))?
            .filter(|cipher| !cipher.has_mac())
        {
            warn(say!("cipher-without-mac", cipher = cipher.name()));
        }
        output.finish()?;
        Ok(Verdict::Valid)
    }

    fn protect(&self) -> Protect {
        Protect::Cipher(match self.cipher {
            None if self.mac_only => return Protect::MacOnly,
            None => return Protect::Best,
            Some(CipherName::KuznyechikCtrAcpkmOmac) => Cipher::KuznyechikOmac,
            Some(CipherName::MagmaCtrAcpkmOmac) => Cipher::MagmaOmac,
            Some(CipherName::KuznyechikCtrAcpkm) => Cipher::Kuznyechik,
            Some(CipherName::MagmaCtrAcpkm) => Cipher::Magma,
            Some(CipherName::Gost89) => Cipher::Gost89,
        })
    }
}

/// Each argument names those of its certificates that issued none of its others.
fn recipients(
    paths: &[PathBuf],
    found: &[Vec<Certificate>],
    issuers: &[Certificate],
) -> Result<Vec<Certificate>> {
    let mut recipients = Vec::new();
    for (path, certificates) in paths.iter().zip(found) {
        let is_issuer = |one: &Certificate| {
            certificates
                .iter()
                .any(|other| other.issuer() == one.subject() && !other.is_self_issued())
        };
        let holders: Vec<_> = certificates.iter().filter(|one| !is_issuer(one)).collect();
        if holders.is_empty() {
            return Err(about(path)(say!("only-issuers")));
        }
        for certificate in holders {
            if !recipients.contains(certificate) {
                certificate.check_gost_key(issuers).map_err(about(path))?;
                warn_of_faults(certificate);
                recipients.push(certificate.clone());
            }
        }
    }
    Ok(recipients)
}

fn warn_of_faults(certificate: &Certificate) {
    if let Some(lapse) = certificate.lapse(Timestamp::now()) {
        warn(table::lapse(certificate, lapse));
    }
    if !certificate.allows(Usage::Encryption) {
        warn(say!("not-for-encryption", name = certificate.name()));
    }
}
