//! The command line: its definition, and what is printed when it is wrong.

use crate::language::Language;
use crate::terminal::{Stream, escaped};
use crate::{convert, decrypt, doctor, encrypt, manual, setup, show, sign, token, verify};
use clap::error::ContextValue;
use clap::{Parser, Subcommand};
use std::io;
use std::path::PathBuf;

/// GOST signatures, envelopes and keys, and the gostrs provider for OpenSSL
#[derive(Parser)]
#[command(name = "gostrs", bin_name = "gostrs", version)]
pub struct Cli {
    /// The module, if it is not the one that came with this command
    #[arg(long, value_name = "FILE", global = true)]
    pub module: Option<PathBuf>,
    /// The language for documents; by default the locale's on a terminal, and English in a pipe
    #[arg(long, value_name = "LANG", global = true)]
    pub lang: Option<Language>,
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Signs each FILE, and writes FILE.sig
    Sign(sign::Args),
    /// Checks signatures, and says who made them
    Verify(verify::Args),
    /// Encrypts FILE for the holders of certificates, and writes FILE.enc
    Encrypt(encrypt::Args),
    /// Opens an envelope, checks its MAC, and writes FILE without its .enc
    Decrypt(decrypt::Args),
    /// Says what each FILE is and what it holds, without secrets
    Show(show::Args),
    /// Checks that OpenSSL has GOST, and names the cause and the fix if it has not
    Doctor(doctor::Args),
    /// Enables the provider in an existing openssl.cnf, keeping a backup
    Setup(setup::Args),
    /// Turns a CryptoPro container, a PFX, or a file that OpenSSL will not read into PEM or a standard PFX
    Convert(convert::Args),
    /// Works with GOST keys on a PKCS#11 token
    Token(token::Args),
    /// Print the man page, or a shell's completions
    #[command(hide = true)]
    Manual(manual::Args),
}

/// Prints a usage error, the help or the version. An error quotes arguments, which may be the names
/// of other people's files.
pub fn print_usage(mut error: clap::Error) -> io::Result<()> {
    let quoted = error.context().filter_map(|(kind, value)| {
        let safe = match value {
            ContextValue::String(text) => ContextValue::String(escaped(text)),
            ContextValue::StyledStrs(tips) => ContextValue::StyledStrs(
                tips.iter()
                    .map(|tip| escaped(&tip.to_string()).into())
                    .collect(),
            ),
            _ => return None,
        };
        Some((kind, safe))
    });
    for (kind, safe) in quoted.collect::<Vec<_>>() {
        error.insert(kind, safe);
    }
    let stream = if error.use_stderr() {
        Stream::Err
    } else {
        Stream::Out
    };
    stream.lines(&error.render().to_string())
}
