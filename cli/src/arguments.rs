//! The command line: its definition, and what is printed when it is wrong.

use crate::language::{self, Language};
use crate::terminal::{Stream, escaped};
use crate::{
    convert, decrypt, doctor, encrypt, help, manual, setup, show, sign, token, trust, verify,
};
use clap::error::ContextValue;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::{env, io};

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
    /// Looks after the trusted roots and the accredited CAs
    Trust(trust::Args),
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

/// The subcommands that are not about documents, and speak only English.
pub const TOOLS: [&str; 5] = ["doctor", "setup", "convert", "token", "manual"];

/// Chooses the language, and reads the command line.
pub fn parse() -> Result<Cli, clap::Error> {
    choose_language();
    let definition = match language::current() {
        Language::English => Cli::command(),
        Language::Russian => help::translated(Cli::command()),
    };
    let matches = definition.try_get_matches()?;
    Cli::from_arg_matches(&matches).map_err(|error| error.format(&mut Cli::command()))
}

/// The help and the errors of usage need the language before the parser has finished, so the few
/// arguments that decide it are looked for first.
fn choose_language() {
    let words = env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    let mut words = words.take_while(|word| word != "--");
    let mut named = None;
    let mut subcommand = None;
    while let Some(word) = words.next() {
        match word.as_str() {
            "--lang" => named = words.next(),
            "--module" => _ = words.next(),
            "--json" => language::speak_english(),
            _ if word.starts_with("--lang=") => named = Some(word.replacen("--lang=", "", 1)),
            _ if word.starts_with('-') || word == "help" => {}
            _ => subcommand = subcommand.or(Some(word)),
        }
    }
    language::choose(named.and_then(|name| Language::from_str(&name, false).ok()));
    if subcommand.is_some_and(|name| TOOLS.contains(&name.as_str())) {
        language::speak_english();
    }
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
    stream.lines(&help::render(&error))
}
