//! Passwords, from the sources that openssl-passphrase-options(1) names or from the terminal.

use crate::failure::{Attempt, Result};
use crate::language::say;
use crate::system;
use crate::terminal::escaped;
use gostrs::token::Tries;
use gostrs_documents::keys::{Locked, Passwords, Secret};
use std::env;
use std::ffi::{CString, OsStr};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use zeroize::Zeroizing;

/// What the help says of an option that takes a password.
pub const PASSWORD_FORMS: &str = "pass:TEXT, env:NAME, file:PATH or stdin";

/// The most bytes in a password: what OpenSSL's own prompts can take back.
const MAX_LEN: usize = 1023;

/// The password that an option gives. Without one, the terminal is asked.
pub struct Password {
    option: &'static str,
    given: Option<Secret>,
}

impl Password {
    /// Reads the source that the option of this name was given, if any.
    pub fn new(option: &'static str, source: Option<&OsStr>) -> Result<Self> {
        let given = source.map(from_source).transpose();
        Ok(Self {
            option,
            given: given.map_err(|message| format!("--{option}: {message}"))?,
        })
    }

    /// The password of an output, which is typed twice.
    pub fn choose(self) -> Result<Secret> {
        let password = self.get("Password for the output: ", true)?;
        if password.is_empty() {
            return Err(
                "the output's password is empty; to go without one, say --no-encrypt".into(),
            );
        }
        Ok(password)
    }

    fn get(&self, prompt: &str, twice: bool) -> Attempt<Secret> {
        let prompt = CString::new(escaped(prompt)).unwrap_or_default();
        let typed = || system::read_password(&prompt, MAX_LEN as u16, twice);
        self.given.clone().or_else(typed).ok_or_else(|| {
            let or = if twice { ", or say --no-encrypt" } else { "" };
            say!("no-password", option = self.option) + or
        })
    }
}

impl Passwords for Password {
    fn ask(&mut self, locked: Locked) -> Attempt<Secret> {
        let prompt = match locked {
            Locked::Token(token) => {
                let name = token.text("token").to_string();
                match token.tries() {
                    Tries::Last => say!("ask-pin-last", name = name),
                    Tries::Fewer => say!("ask-pin-again", name = name),
                    _ => say!("ask-pin", name = name),
                }
            }
            Locked::Input(name) => say!("ask-password-of", name = name),
            _ => say!("ask-password"),
        };
        self.get(&format!("{prompt} "), false)
    }

    fn is_given(&self) -> bool {
        self.given.is_some()
    }

    /// Without a terminal, OpenSSL's prompt reads the standard input.
    fn is_attended(&self) -> bool {
        File::open("/dev/tty").is_ok()
    }
}

/// The file that a password's source names, if it names one. No output may replace it.
pub fn password_file(source: &OsStr) -> Option<PathBuf> {
    Some(OsStr::from_bytes(source.as_bytes().strip_prefix(b"file:")?).into())
}

fn from_source(source: &OsStr) -> Attempt<Secret> {
    let mut parts = source.as_bytes().splitn(2, |byte| *byte == b':');
    match (parts.next(), parts.next().map(OsStr::from_bytes)) {
        (Some(b"pass"), Some(text)) => checked(text.as_bytes()),
        (Some(b"env"), Some(name)) => {
            let text = env::var_os(name)
                .ok_or_else(|| say!("variable-not-set", name = name.display().to_string()))?;
            checked(text.as_bytes())
        }
        (Some(b"file"), Some(path)) => {
            let line = File::open(path).and_then(|file| first_line(BufReader::new(file)));
            checked(&line.map_err(|error| format!("{}: {error}", path.display()))?)
        }
        (Some(b"stdin"), None) => {
            checked(&first_line(io::stdin().lock()).map_err(|error| error.to_string())?)
        }
        _ => Err(say!("password-forms")),
    }
}

/// The first line as UTF-8, less a byte-order mark and its end.
fn first_line(source: impl BufRead) -> io::Result<Secret> {
    let most = 4 * MAX_LEN;
    let (mut source, mut line) = (
        source.take(most as u64),
        Secret::new(Vec::with_capacity(most)),
    );
    let unit = match source.fill_buf()? {
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => {
            source.read_until(b'\n', &mut line)?;
            return Ok(trimmed(&line));
        }
    };
    source.read_to_end(&mut line)?;
    let mut text = Zeroizing::new(String::with_capacity(2 * most));
    for letter in char::decode_utf16(line.as_chunks().0.iter().copied().map(unit)) {
        text.push(letter.map_err(io::Error::other)?);
    }
    Ok(trimmed(text.as_bytes()))
}

fn trimmed(text: &[u8]) -> Secret {
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let line = text.split(|byte| b"\r\n".contains(byte)).next();
    line.unwrap_or_default().to_vec().into()
}

fn checked(bytes: &[u8]) -> Attempt<Secret> {
    if bytes.len() > MAX_LEN {
        return Err(say!("password-too-long", most = MAX_LEN));
    }
    match bytes.contains(&0) {
        true => Err(say!("password-with-nul")),
        false => Ok(bytes.to_vec().into()),
    }
}
