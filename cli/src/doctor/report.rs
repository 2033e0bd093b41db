//! What the doctor prints: facts as it learns them, then notes and faults.

use crate::failure::Result;
use crate::terminal::print;
use std::fmt::Display;
use std::io;
use std::path::Path;

#[derive(Default)]
pub struct Report {
    notes: Vec<Vec<String>>,
    faults: Vec<Vec<String>>,
    /// Why a fact could not be printed. The checks go on, and the command fails at their end.
    unprinted: Option<io::Error>,
}

/// A path as one word of a shell command.
pub fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let plain = |c: char| c.is_alphanumeric() || "/._-+".contains(c);
    if !text.is_empty() && text.chars().all(plain) {
        return text.into();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

fn paragraph(first: String, quoted: &[String]) -> Vec<String> {
    let quoted = quoted.iter().map(|line| format!("       {line}"));
    [first].into_iter().chain(quoted).collect()
}

impl Report {
    pub fn fact(&mut self, label: &str, value: impl Display) {
        if let Err(error) = print(format_args!("{label:12}{value}")) {
            self.unprinted.get_or_insert(error);
        }
    }

    /// Prints a fact of several lines.
    pub fn facts(&mut self, label: &str, lines: &[impl Display]) {
        for (index, line) in lines.iter().enumerate() {
            self.fact(if index == 0 { label } else { "" }, line);
        }
    }

    /// Something that may be meant, but is worth knowing.
    pub fn note(&mut self, text: impl Display) {
        self.note_quoting(text, &[]);
    }

    /// A note, and under it the lines of the config that it is about.
    pub fn note_quoting(&mut self, text: impl Display, quoted: &[String]) {
        self.notes.push(paragraph(format!("note: {text}"), quoted));
    }

    pub fn fault(&mut self, cause: impl Display, fix: impl Display) {
        self.fault_quoting(cause, &[], fix);
    }

    pub fn fault_quoting(&mut self, cause: impl Display, quoted: &[String], fix: impl Display) {
        let mut lines = paragraph(format!("FAULT: {cause}"), quoted);
        lines.push(format!("  fix: {fix}"));
        self.faults.push(lines);
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    pub fn finish(self) -> Result<()> {
        self.unprinted.map_or(Ok(()), Err)?;
        for lines in self.notes.iter().chain(&self.faults) {
            print("")?;
            lines.iter().try_for_each(print)?;
        }
        match self.faults.len() {
            0 => Ok(print("").and_then(|()| print("No faults found."))?),
            1 => Err("found 1 fault".into()),
            count => Err(format!("found {count} faults").into()),
        }
    }
}
