//! What the doctor prints: facts as it learns them, then notes and faults.

use crate::failure::Result;
use crate::terminal::{Stream, escaped};
use std::fmt::Display;
use std::io;
use std::path::Path;

#[derive(Default)]
pub struct Report {
    notes: Vec<String>,
    faults: Vec<String>,
    /// Why a fact could not be printed. The checks go on, and the command fails at their end.
    unprinted: Option<io::Error>,
}

/// A path as one word of a shell command.
pub fn shell_word(path: &Path) -> String {
    let text = escaped(&path.to_string_lossy());
    let plain = |c: char| c.is_alphanumeric() || "/._-+".contains(c);
    if !text.is_empty() && text.chars().all(plain) {
        return text;
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

impl Report {
    /// Prints a fact. Further lines of it are indented alike.
    pub fn fact(&mut self, label: &str, value: impl Display) {
        let value = value.to_string().replace('\n', &format!("\n{:12}", ""));
        if let Err(error) = Stream::Out.lines(&format!("{label:12}{value}")) {
            self.unprinted.get_or_insert(error);
        }
    }

    /// Something that may be meant, but is worth knowing.
    pub fn note(&mut self, text: impl Display) {
        self.notes.push(format!("note: {text}"));
    }

    pub fn fault(&mut self, cause: impl Display, fix: impl Display) {
        self.faults.push(format!("FAULT: {cause}\n  fix: {fix}"));
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    pub fn finish(self) -> Result<()> {
        self.unprinted.map_or(Ok(()), Err)?;
        for text in self.notes.iter().chain(&self.faults) {
            Stream::Out.lines(&format!("\n{text}"))?;
        }
        match self.faults.len() {
            0 => Ok(Stream::Out.lines("\nNo faults found.")?),
            1 => Err("found 1 fault".into()),
            count => Err(format!("found {count} faults").into()),
        }
    }
}
