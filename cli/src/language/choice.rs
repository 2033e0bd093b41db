//! Which language is spoken: the one that `--lang` names, or on a terminal the locale's.

use std::cell::Cell;
use std::env;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    #[value(name = "en")]
    English,
    #[value(name = "ru")]
    Russian,
}

static RUSSIAN_IS_CHOSEN: AtomicBool = AtomicBool::new(false);
static ENGLISH_IS_FORCED: AtomicBool = AtomicBool::new(false);
thread_local!(static CHOICE_PREVAILS: Cell<bool> = const { Cell::new(false) });

/// Takes the language that the user named. Without one, a pipe gets English, since a program may
/// be reading it.
pub fn choose(named: Option<Language>) {
    let variable = |name: &str| env::var(name).ok().filter(|value| !value.is_empty());
    let language = named.unwrap_or_else(|| match io::stdout().is_terminal() {
        true => of_locale(variable),
        false => Language::English,
    });
    RUSSIAN_IS_CHOSEN.store(language == Language::Russian, Relaxed);
}

/// Speaks English from now on, whatever was chosen, as `--json` needs.
pub fn speak_english() {
    ENGLISH_IS_FORCED.store(true, Relaxed);
}

/// Does this work in the chosen language, even after [`speak_english`].
pub fn with_chosen<T>(work: impl FnOnce() -> T) -> T {
    let before = CHOICE_PREVAILS.replace(true);
    let result = work();
    CHOICE_PREVAILS.set(before);
    result
}

pub fn current() -> Language {
    let is_forced = ENGLISH_IS_FORCED.load(Relaxed) && !CHOICE_PREVAILS.get();
    match RUSSIAN_IS_CHOSEN.load(Relaxed) && !is_forced {
        true => Language::Russian,
        false => Language::English,
    }
}

/// Reads the variables as gettext does. We write only UTF-8, so a locale in KOI8-R gets English.
pub(super) fn of_locale(variable: impl Fn(&str) -> Option<String>) -> Language {
    let first = |names: [&str; 3]| names.into_iter().find_map(&variable).unwrap_or("C".into());
    let locale = first(["LC_ALL", "LC_MESSAGES", "LANG"]);
    let characters = first(["LC_ALL", "LC_CTYPE", "LANG"]).to_ascii_lowercase();
    let is_other_encoding = characters
        .split_once('.')
        .is_some_and(|(_, encoding)| !encoding.starts_with("utf"));
    if is_other_encoding || locale == "C" || locale == "POSIX" {
        return Language::English;
    }
    let known = |name: &str| match name.split(['_', '.', '@']).next() {
        Some("ru") => Some(Language::Russian),
        Some("en") => Some(Language::English),
        _ => None,
    };
    let preferred = variable("LANGUAGE").unwrap_or_default();
    let mut wanted = preferred.split(':').chain([locale.as_str()]);
    wanted.find_map(known).unwrap_or(Language::English)
}
