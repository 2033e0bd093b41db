//! The help and the errors of usage in another language. The English ones are the parser's own.

use crate::language::{Argument, message, translation};
use crate::terminal::escaped;
use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, Command};
use std::error::Error;

/// The parser's own words, and the keys of their translations.
const PHRASES: [(&str, &str); 9] = [
    ("Usage:", "help-word-usage"),
    ("Commands:", "help-word-commands"),
    ("Arguments:", "help-word-arguments"),
    ("Options:", "help-word-options"),
    ("possible values:", "help-word-values"),
    ("default:", "help-word-default"),
    (
        "Print this message or the help of the given subcommand(s)",
        "help-word-subcommand",
    ),
    ("Print help", "help-word-help"),
    ("Print version", "help-word-version"),
];

/// The command's definition, with every description that the current language has.
pub fn translated(definition: Command) -> Command {
    describe(definition, "help-gostrs", "help")
}

fn describe(mut command: Command, key: &str, prefix: &str) -> Command {
    let find = |key: String| translation(&key, &[]);
    if let Some(about) = find(key.into()) {
        command = command.about(about).long_about(None);
    }
    if let Some(after) = find(format!("{key}-after")) {
        command = command.after_help(after);
    }
    let argument = |argument: Arg| {
        let id = argument.get_id();
        match find(format!("{key}-{id}")).or_else(|| find(format!("help-option-{id}"))) {
            Some(help) => argument.help(help).long_help(None),
            None => argument,
        }
    };
    command.mut_args(argument).mut_subcommands(|inner| {
        let key = format!("{prefix}-{}", inner.get_name());
        describe(inner, &key, &key)
    })
}

/// The help, the version or an error of usage, in the current language.
pub fn render(error: &clap::Error) -> String {
    let is_help =
        !error.use_stderr() || error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand;
    let own = error.render().to_string();
    if is_help {
        return with_phrases(own);
    }
    let Some(cause) = cause(error) else {
        return own;
    };
    let usage = error.get(ContextKind::Usage).map(ToString::to_string);
    let first = message("help-error", &[("cause", &escaped(&cause))]);
    let parts = [
        Some(first),
        usage.map(with_phrases),
        translation("help-error-more", &[]),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("\n\n")
}

fn with_phrases(text: String) -> String {
    PHRASES
        .iter()
        .fold(text, |text, (phrase, key)| match translation(key, &[]) {
            Some(translated) => text.replace(phrase, &translated),
            None => text,
        })
}

fn cause(error: &clap::Error) -> Option<String> {
    let context = |kind| error.get(kind).map(ToString::to_string);
    let argument =
        context(ContextKind::InvalidArg).or_else(|| context(ContextKind::InvalidSubcommand))?;
    let value = context(ContextKind::InvalidValue).unwrap_or_default();
    let other = context(ContextKind::PriorArg).unwrap_or_default();
    let key = match error.kind() {
        ErrorKind::UnknownArgument | ErrorKind::InvalidSubcommand => "help-error-unknown",
        ErrorKind::MissingRequiredArgument => "help-error-missing",
        ErrorKind::MissingSubcommand => "help-error-no-command",
        ErrorKind::InvalidValue if value.is_empty() => "help-error-no-value",
        ErrorKind::InvalidValue | ErrorKind::ValueValidation | ErrorKind::TooManyValues => {
            "help-error-value"
        }
        ErrorKind::ArgumentConflict if other == argument => "help-error-repeated",
        ErrorKind::ArgumentConflict => "help-error-conflict",
        _ => return None,
    };
    let values: [(&str, &dyn Argument); 3] = [
        ("argument", &argument),
        ("value", &value),
        ("other", &other),
    ];
    let cause = translation(key, &values)?;
    let choices = context(ContextKind::ValidValue).filter(|choices| !choices.is_empty());
    Some(match (error.source(), choices) {
        (Some(reason), _) => format!("{cause}: {reason}"),
        (None, Some(choices)) => format!("{cause}; {} {choices}", message("help-word-values", &[])),
        (None, None) => cause,
    })
}
