//! `gostrs show`: what a file is and what it holds. It prints no secret and asks for none.

mod found;
mod json;
mod message;
mod object;
mod signed;

use crate::failure::{Failure, Result};
use crate::keys::KeyArgs;
use crate::language::say;
use crate::table::Table;
use crate::terminal::Stream;
use crate::{files, provider};
use found::{Found, Holder};
use gostrs_documents::Verdict;
use gostrs_documents::describe::Description;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A key, certificate, request, CRL, container, PFX, signature, envelope, stamp or PDF
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    keys: KeyArgs,
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<Verdict> {
        self.keys.check_standard_input(&self.inputs)?;
        provider::start(module)?;
        let mut worst = Verdict::Valid;
        let mut objects = Vec::new();
        for path in &self.inputs {
            let name = files::name_of(path);
            let found = Found::read(path, &self.keys);
            if self.json {
                objects.push(json::file(&name, &found));
            } else if let Ok(found) = &found {
                let mut table = Table::default();
                table.section(format_args!("{name}:"), |table| show(found, table));
                table.print(Stream::Out)?;
            }
            worst = worst.max(found.map_or_else(Failure::report, |found| found.verdict()));
        }
        if self.json {
            Stream::Out.write(json::all(objects).as_bytes())?;
        }
        Ok(worst)
    }
}

fn show(found: &Found, table: &mut Table) {
    let objects = match &found.description {
        Description::Message(found) => return message::show(found, table),
        Description::Stamp(stamp) => return signed::stamp(stamp, table),
        Description::Pdf(pdf) => return signed::pdf(pdf, table),
        Description::Objects(objects) => objects,
        _ => return table.line(say!("show-unknown")),
    };
    let opened = |table: &mut Table| object::show_opened(objects, table);
    match found.holder {
        Holder::File => object::show_all(objects, table),
        Holder::Locked => {
            object::show_all(objects, table);
            table.line(say!("show-give-password"));
        }
        Holder::Pfx => table.section(say!("show-pfx"), opened),
        Holder::EncryptedKey => table.section(say!("show-encrypted-key"), opened),
        Holder::Container => {
            table.line(say!("show-container"));
            opened(table);
        }
        Holder::Store => {
            table.line(say!("show-store"));
            opened(table);
        }
        Holder::Token => opened(table),
    }
}
