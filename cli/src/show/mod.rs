//! `gostrs show`: what a file is and what it holds. It prints no secret and asks for none.

mod message;
mod object;
mod signed;

use crate::failure::{Failure, Result};
use crate::files::{self, Opened, about};
use crate::keys::KeyArgs;
use crate::provider;
use crate::table::Table;
use crate::terminal::Stream;
use gostrs_documents::describe::{Description, Object};
use gostrs_documents::keys::{self, Keys};
use gostrs_documents::{Form, Verdict};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A key, certificate, request, CRL, container, PFX, signature, envelope, stamp or PDF
    #[arg(value_name = "FILE", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    keys: KeyArgs,
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<Verdict> {
        self.keys.check_standard_input(&self.inputs)?;
        provider::start(module)?;
        let mut worst = Verdict::Valid;
        for path in &self.inputs {
            let mut table = Table::default();
            let shown = table.section(format_args!("{}:", files::name_of(path)), |table| {
                self.show(path, table)
            });
            if shown.is_ok() {
                table.print(Stream::Out)?;
            }
            worst = worst.max(shown.unwrap_or_else(Failure::report));
        }
        Ok(worst)
    }

    fn show(&self, path: &Path, table: &mut Table) -> Result<Verdict> {
        if path.is_dir() || !(path.exists() || files::is_standard(path)) {
            return self.key_store(path, table).map(|()| Verdict::Valid);
        }
        let mut file = Opened::new(path)?;
        let can_reread = file.size().is_some() && !files::is_standard(path);
        let may_be_store =
            can_reread && Form::of(&mut file.input).map_err(about(path))? == Form::Other;
        match gostrs_documents::describe(&mut file.input) {
            Ok(Description::Message(found)) => return Ok(message::show(&found, table)),
            Ok(Description::Stamp(stamp)) => signed::stamp(&stamp, table),
            Ok(Description::Pdf(pdf)) => return Ok(signed::pdf(&pdf, table)),
            Ok(Description::Objects(objects)) => match objects.iter().find_map(object::locked) {
                Some(title) if can_reread => self.unlocked(path, title, &objects, table)?,
                _ => object::show_all(&objects, table),
            },
            Ok(_) => table.line("a file of a kind that this command has no words for"),
            Err(_) if may_be_store => self.key_store(path, table)?,
            Err(error) => return Err(about(path)(error)),
        }
        Ok(Verdict::Valid)
    }

    /// Shows a container, a token, or a file that holds containers.
    fn key_store(&self, path: &Path, table: &mut Table) -> Result<()> {
        let found = self.keys.contents(Keys::Skip, &[path])?;
        if keys::is_container(keys::container_of(path).unwrap_or(path)) {
            table.line("a CryptoPro key container; its private key was not opened");
        } else if found.references.is_empty() {
            table.line("a store of keys; no private key was opened");
        }
        object::show_opened(&Object::list(&found).map_err(about(path))?, table);
        Ok(())
    }

    /// Shows what is under a password, if that was given or is empty.
    fn unlocked(
        &self,
        path: &Path,
        title: &str,
        objects: &[Object],
        table: &mut Table,
    ) -> Result<()> {
        let is_given = self.keys.passin.is_some();
        let keys = if is_given {
            &self.keys
        } else {
            &KeyArgs::with_empty_password()
        };
        match keys.contents(Keys::OpenFiles, &[path]) {
            Ok(found) => {
                let inside = Object::list(&found).map_err(about(path))?;
                table.section(title, |table| object::show_opened(&inside, table));
            }
            Err(cause) if is_given => return Err(cause),
            Err(_) => {
                object::show_all(objects, table);
                table.line("Give the password with --passin to see what is under it.");
            }
        }
        Ok(())
    }
}
