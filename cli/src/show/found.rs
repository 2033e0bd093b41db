//! Finds out what a file, a folder or a token holds.

use crate::failure::Result;
use crate::files::{self, Opened, about};
use crate::keys::KeyArgs;
use gostrs_documents::describe::{Description, Details, Message, Object};
use gostrs_documents::keys::{self, Keys};
use gostrs_documents::{Form, Verdict};
use std::path::Path;

pub struct Found {
    pub description: Description,
    pub holder: Holder,
}

/// What the things that are described were in.
#[derive(Clone, Copy)]
pub enum Holder {
    /// A file, which is described as it is stored.
    File,
    /// A file whose password was not given.
    Locked,
    /// A PFX that was opened.
    Pfx,
    /// An encrypted key that was opened.
    EncryptedKey,
    Container,
    /// A zip, a drive or a registry export.
    Store,
    Token,
}

impl Found {
    pub fn read(path: &Path, keys: &KeyArgs) -> Result<Self> {
        if path.is_dir() || !(path.exists() || files::is_standard(path)) {
            return Self::key_store(path, keys);
        }
        let mut file = Opened::new(path)?;
        let can_reread = file.size().is_some() && !files::is_standard(path);
        let may_be_store =
            can_reread && Form::of(&mut file.input).map_err(about(path))? == Form::Other;
        let description = match gostrs_documents::describe(&mut file.input) {
            Ok(description) => description,
            Err(_) if may_be_store => return Self::key_store(path, keys),
            Err(error) => return Err(about(path)(error)),
        };
        let lock = match &description {
            Description::Objects(objects) if can_reread => objects.iter().find_map(lock),
            _ => None,
        };
        let holder = match lock {
            None => Holder::File,
            Some(holder) => match unlocked(path, keys)? {
                Some(inside) => {
                    return Ok(Self {
                        description: Description::Objects(inside),
                        holder,
                    });
                }
                None => Holder::Locked,
            },
        };
        Ok(Self {
            description,
            holder,
        })
    }

    /// Reads a container, a token, or a file that holds containers.
    fn key_store(path: &Path, keys: &KeyArgs) -> Result<Self> {
        let contents = keys.contents(Keys::Skip, &[path])?;
        let holder = if keys::is_container(keys::container_of(path).unwrap_or(path)) {
            Holder::Container
        } else if contents.references.is_empty() {
            Holder::Store
        } else {
            Holder::Token
        };
        let objects = Object::list(&contents).map_err(about(path))?;
        Ok(Self {
            description: Description::Objects(objects),
            holder,
        })
    }

    /// All that `show` judges is the digest of DigestedData, and whether a PDF's signatures can be read.
    pub fn verdict(&self) -> Verdict {
        match &self.description {
            Description::Message(Message {
                details: Details::Digested { matches: false, .. },
                ..
            }) => Verdict::Invalid,
            Description::Pdf(pdf) if pdf.signatures.iter().any(|one| one.is_err()) => {
                Verdict::Unreadable
            }
            _ => Verdict::Valid,
        }
    }
}

fn lock(object: &Object) -> Option<Holder> {
    match object {
        Object::Pfx => Some(Holder::Pfx),
        Object::EncryptedKey => Some(Holder::EncryptedKey),
        _ => None,
    }
}

/// What is under a password, if that was given or is empty.
fn unlocked(path: &Path, keys: &KeyArgs) -> Result<Option<Vec<Object>>> {
    let contents = match keys.passin {
        Some(_) => Some(keys.contents(Keys::OpenFiles, &[path])?),
        None => KeyArgs::with_empty_password()
            .contents(Keys::OpenFiles, &[path])
            .ok(),
    };
    contents
        .as_ref()
        .map(Object::list)
        .transpose()
        .map_err(about(path))
}
