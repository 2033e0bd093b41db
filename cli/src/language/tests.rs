//! Holds the two languages to the same keys, and the code to those keys.

use super::catalogue::TOPICS;
use super::choice::{Language, of_locale};
use crate::arguments::{Cli, TOOLS};
use clap::{Arg, Command, CommandFactory};
use fluent_bundle::FluentResource;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

fn word(text: &str) -> &str {
    let is_end = |letter: char| !letter.is_ascii_alphanumeric() && !"-_".contains(letter);
    text.split(is_end).next().unwrap()
}

/// Each key of a language, with the variables that its message uses.
fn keys(language: Language) -> BTreeMap<&'static str, BTreeSet<&'static str>> {
    let mut keys = BTreeMap::new();
    for text in TOPICS.iter().map(|topic| topic[language as usize]) {
        if let Err((_, errors)) = FluentResource::try_new(text.into()) {
            panic!("{language:?}: {errors:?}");
        }
        let mut key = "";
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            if line.starts_with(|letter: char| letter.is_ascii_alphabetic()) {
                key = word(line);
                assert!(keys.insert(key, BTreeSet::new()).is_none(), "{key} twice");
            }
            for variable in line.split('$').skip(1).map(word) {
                keys.get_mut(key).unwrap().insert(variable);
            }
        }
    }
    keys
}

fn sources(folder: &Path) -> String {
    let text = |entry: std::io::Result<fs::DirEntry>| match entry.unwrap().path() {
        path if path.is_dir() => sources(&path),
        path => fs::read_to_string(path).unwrap(),
    };
    fs::read_dir(folder).unwrap().map(text).collect()
}

#[test]
fn the_languages_have_the_same_keys_and_variables() {
    let english = keys(Language::English);
    let mut russian = keys(Language::Russian);
    russian.retain(|key, _| !key.starts_with("help-") && !key.starts_with("library-"));
    for key in english.keys().chain(russian.keys()) {
        assert_eq!(english.get(key), russian.get(key), "{key}");
    }
}

#[test]
fn the_code_says_every_message_and_no_other() {
    let english = keys(Language::English);
    let code = sources(Path::new("src"));
    for call in code.split(concat!("say", "!(")).skip(1) {
        let key = word(call.trim_start().trim_start_matches('"'));
        if key == "key" {
            // This is the example in the macro's description.
            continue;
        }
        let variables = english.get(key).unwrap_or_else(|| panic!("no {key}"));
        let call = call.split(';').next().unwrap();
        for variable in variables {
            assert!(call.contains(&format!("{variable} =")), "{key}: {variable}");
        }
    }
    for key in english.keys() {
        assert!(code.contains(&format!("\"{key}\"")), "{key} is unused");
    }
}

#[test]
fn the_locale_is_read_as_gettext_reads_it() {
    for (variables, expected) in [
        ("", Language::English),
        ("LANG=ru_RU.UTF-8", Language::Russian),
        ("LANG=ru_RU.utf8 LC_ALL=C", Language::English),
        (
            "LANG=ru_RU.UTF-8 LC_MESSAGES=en_US.UTF-8",
            Language::English,
        ),
        ("LANG=en_US.UTF-8 LC_MESSAGES=ru_UA", Language::Russian),
        ("LANG=tt_RU.UTF-8 LANGUAGE=tt:ru:en", Language::Russian),
        ("LANG=C LANGUAGE=ru", Language::English),
        ("LANG=ru_RU.KOI8-R", Language::English),
        ("LANG=rue_UA.UTF-8", Language::English),
    ] {
        let variable = |name: &str| {
            let mut pairs = variables.split(' ').filter_map(|pair| pair.split_once('='));
            pairs.find(|pair| pair.0 == name).map(|pair| pair.1.into())
        };
        assert_eq!(of_locale(variable), expected, "{variables}");
    }
}

#[test]
fn every_argument_of_the_commands_for_documents_has_russian_help() {
    fn check(command: &Command, key: &str, russian: &BTreeSet<&str>) {
        assert!(russian.contains(key), "{key}");
        for id in command.get_arguments().map(Arg::get_id) {
            let keys = [format!("{key}-{id}"), format!("help-option-{id}")];
            assert!(
                keys.iter().any(|key| russian.contains(&key[..])),
                "{keys:?}"
            );
        }
        for inner in command.get_subcommands() {
            check(inner, &format!("{key}-{}", inner.get_name()), russian);
        }
    }
    let russian = keys(Language::Russian).into_keys().collect();
    for command in Cli::command().get_subcommands() {
        if !TOOLS.contains(&command.get_name()) {
            check(command, &format!("help-{}", command.get_name()), &russian);
        }
    }
}

#[test]
fn every_error_of_the_library_that_has_words_of_its_own_has_russian_ones() {
    let russian = keys(Language::Russian);
    let doubts = include_str!("../../../documents/src/container/xml/doubt.rs");
    let code = sources(Path::new("../documents/src/error"))
        + &doubts.replace("enum Doubt", "enum XmlDoubt");
    let is_borrowed = |attribute: &str| {
        let forms = ["transparent", "\"{0}\"", "\"{}\"", "\"{name}: {cause}\""];
        forms.iter().any(|form| attribute.starts_with(form))
    };
    let mut checked = Vec::new();
    for definition in code.split("pub enum ").skip(1) {
        let body = definition.split("\n}").next().unwrap();
        for variant in body
            .split("#[error(")
            .skip(1)
            .filter(|one| !is_borrowed(one))
        {
            let name = word(variant.split_once(")]\n").unwrap().1.trim_start());
            checked.push(format!("library-{}-{name}", word(definition)));
        }
    }
    assert!(checked.len() > 100);
    checked.retain(|key| !russian.contains_key(&key[..]));
    assert_eq!(checked, [""; 0]);
}
