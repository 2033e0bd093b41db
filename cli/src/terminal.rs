//! The one way in which the command prints.
//!
//! Names come from other people's files, so every line is escaped here. A write that fails is an
//! error: `println!` would panic, and `io::stdout` takes a closed output for a success.

use crate::language::say;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::{LazyLock, Mutex, PoisonError};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Out,
    Err,
}

impl Stream {
    /// The stream as a file, which has no buffer and reports every error.
    pub fn open(self) -> io::Result<File> {
        let own = match self {
            Self::Out => io::stdout().as_fd().try_clone_to_owned(),
            Self::Err => io::stderr().as_fd().try_clone_to_owned(),
        };
        own.map(File::from)
    }

    /// Writes bytes as they are, so the caller has escaped any names among them.
    pub fn write(self, bytes: &[u8]) -> io::Result<()> {
        static FILES: LazyLock<Mutex<[io::Result<File>; 2]>> =
            LazyLock::new(|| Mutex::new([Stream::Out, Stream::Err].map(Stream::open)));
        let mut files = FILES.lock().unwrap_or_else(PoisonError::into_inner);
        let written = match &mut files[self as usize] {
            Ok(file) => file.write_all(bytes),
            Err(error) => Err(error.kind().into()),
        };
        let name = || match self {
            Self::Out => say!("standard-output"),
            Self::Err => say!("standard-error"),
        };
        written.map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", name())))
    }

    /// Writes one line. A line break within it is escaped too.
    pub fn line(self, text: impl Display) -> io::Result<()> {
        self.write((escaped(&text.to_string()) + "\n").as_bytes())
    }

    /// Writes a text whose line breaks and tabs are meant.
    pub fn lines(self, text: &str) -> io::Result<()> {
        let escape =
            |line: &str| line.split('\t').map(escaped).collect::<Vec<_>>().join("\t") + "\n";
        self.write(text.lines().map(escape).collect::<String>().as_bytes())
    }
}

/// Prints a line on the standard output.
pub fn print(line: impl Display) -> io::Result<()> {
    Stream::Out.line(line)
}

/// Prints a line on the standard error. If that fails, there is nowhere left to say so.
pub fn remark(text: impl Display) {
    _ = Stream::Err.line(format_args!("gostrs: {text}"));
}

pub fn warn(text: impl Display) {
    remark(say!("warning", text = text.to_string()));
}

pub fn note(text: impl Display) {
    remark(say!("note", text = text.to_string()));
}

/// Whether a character could move the cursor, start a line, reorder text or hide.
pub fn is_control(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(letter, '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// The text with its control characters written out.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match is_control(letter) {
            true => safe.extend(letter.escape_default()),
            false => safe.push(letter),
        }
    }
    safe
}
