//! The one way in which the command fails: a message on the standard error, and an exit status.

use crate::language::say;
use crate::{errors, terminal};
use gostrs_documents::error::{EnvelopeError, KeyError, SigningError, XmlError};
use gostrs_documents::{Error, Verdict};
use std::fmt::{self, Display};
use std::process::ExitCode;

pub type Result<T> = std::result::Result<T, Failure>;

/// The result of trying something on OpenSSL or its config. The error is a finding for `doctor` or
/// `setup` to put into a sentence, and does not by itself end the command.
pub type Attempt<T> = std::result::Result<T, String>;

#[derive(Clone, Debug)]
pub struct Failure {
    pub verdict: Verdict,
    pub message: String,
}

impl Failure {
    pub fn new(verdict: Verdict, message: impl Display) -> Self {
        Self {
            verdict,
            message: message.to_string(),
        }
    }

    /// Says first what the failure is about.
    pub fn of(self, subject: impl Display) -> Self {
        Self::new(self.verdict, format_args!("{subject}: {}", self.message))
    }

    /// Prints the message, and gives the verdict.
    pub fn report(self) -> Verdict {
        terminal::remark(&self.message);
        self.verdict
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self {
            verdict: Verdict::Unreadable,
            message,
        }
    }
}

impl From<&str> for Failure {
    fn from(message: &str) -> Self {
        Self::new(Verdict::Unreadable, message)
    }
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::new(Verdict::Unreadable, errors::system(&error))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::new(error.verdict(), hinted(&error))
    }
}

/// The library's message, with the option that helps where there is one.
fn hinted(error: &Error) -> String {
    let text = errors::text(error);
    match error {
        Error::Within { name, cause } => format!("{name}: {}", hinted(cause)),
        Error::Key(
            KeyError::NoSuchContainer { choices, .. } | KeyError::SeveralContainers(choices),
        ) => say!("hint-container", error = text, choices = choices.join("; ")),
        Error::Key(KeyError::PairWithoutContainer) => say!("hint-pair"),
        Error::Key(KeyError::ChoiceWithoutHolder) => say!("hint-choice"),
        Error::Envelope(EnvelopeError::NotAnEnvelope(_)) => say!("hint-verify", error = text),
        Error::Envelope(EnvelopeError::NeedsOriginator(_)) => say!("hint-originator", error = text),
        Error::Envelope(EnvelopeError::MissingMac(_)) => say!("hint-unchecked-mac", error = text),
        Error::Signing(SigningError::NoCertificate) => say!("hint-certificate", error = text),
        Error::Signing(SigningError::ForeignCertificates) => {
            say!("hint-own-certificate", error = text)
        }
        Error::Signing(SigningError::TextAround) => say!("hint-new-file", error = text),
        Error::Xml(XmlError::NoSuchId(_) | XmlError::NotSmev) => say!("xml-hint-id", error = text),
        _ => text,
    }
}

/// The exit status of the subcommands for documents.
pub fn exit_code(verdict: Verdict) -> ExitCode {
    ExitCode::from(match verdict {
        Verdict::Valid => 0,
        Verdict::Invalid => 1,
        Verdict::Unreadable => 2,
        Verdict::Untrusted => 3,
    })
}
