//! The `gostrs` command: arguments, files and wording around the `gostrs-documents` library, and the
//! tools that look after OpenSSL's config. Each subcommand is a module whose `Args` has a `run`.

#![deny(unsafe_code)]
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod advice;
mod arguments;
mod config;
mod convert;
mod decrypt;
mod doctor;
mod encrypt;
mod errors;
mod failure;
mod files;
mod help;
mod keys;
mod language;
mod manual;
mod module;
mod net;
pub mod openssl_conf;
mod parallel;
mod provider;
mod setup;
mod show;
mod sign;
#[allow(unsafe_code)]
mod system;
mod table;
mod terminal;
mod token;
mod trust;
mod verify;
mod words;

pub use system::WipingAllocator;

use arguments::{Cli, Command};
use clap::CommandFactory;
use failure::{Failure, Result, exit_code};
use gostrs_documents::Verdict;
use std::process::ExitCode;

/// Runs the subcommand that the arguments name.
pub fn main() -> ExitCode {
    system::set_up_signals();
    let cli = match arguments::parse() {
        Ok(cli) => cli,
        Err(error) => {
            let verdict = if error.use_stderr() {
                Verdict::Unreadable
            } else {
                Verdict::Valid
            };
            return judged(
                arguments::print_usage(error)
                    .map(|()| verdict)
                    .map_err(Failure::from),
            );
        }
    };
    let module = cli.module.as_deref();
    match cli.command {
        Command::Sign(args) => judged(args.run(module)),
        Command::Verify(args) => judged(args.run(module)),
        Command::Trust(args) => judged(args.run(module)),
        Command::Encrypt(args) => judged(args.run(module)),
        Command::Decrypt(args) => judged(args.run(module)),
        Command::Show(args) => judged(args.run(module)),
        Command::Doctor(args) => done(args.run(module)),
        Command::Setup(args) => done(args.run(module)),
        Command::Convert(args) => done(args.run(module)),
        Command::Token(args) => done(args.run(module)),
        Command::Manual(args) => done(args.run(Cli::command())),
    }
}

/// Ends a subcommand for documents, whose exit status is a verdict.
fn judged(result: Result<Verdict>) -> ExitCode {
    exit_code(result.unwrap_or_else(Failure::report))
}

/// Ends any other subcommand, whose exit status is 0 or 1.
fn done(result: Result<()>) -> ExitCode {
    result
        .map_err(Failure::report)
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
