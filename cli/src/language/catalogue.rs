//! The messages of each language, which are parsed once, when the first of them is needed.

use super::argument::Argument;
use super::choice::{Language, current};
use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use std::sync::LazyLock;

macro_rules! topics {
    ($($topic:literal,)*) => {
        &[$([
            include_str!(concat!("../../messages/en/", $topic, ".ftl")),
            include_str!(concat!("../../messages/ru/", $topic, ".ftl")),
        ]),*]
    };
}

/// The text of each topic's files, in the order of [`Language`].
pub(super) const TOPICS: &[[&str; 2]] = topics![
    "commands", "errors", "findings", "help", "received", "report", "show", "xml",
];

type Bundle = FluentBundle<FluentResource>;

static BUNDLES: [LazyLock<Bundle>; 2] = [
    LazyLock::new(|| load(Language::English, "en")),
    LazyLock::new(|| load(Language::Russian, "ru")),
];

fn load(language: Language, tag: &str) -> Bundle {
    let mut bundle = Bundle::new_concurrent(tag.parse().into_iter().collect());
    // The marks that isolate a value's direction would be escaped like any other control character.
    bundle.set_use_isolating(false);
    for topic in TOPICS {
        // A test shows that every file parses.
        let resource = FluentResource::try_new(topic[language as usize].into());
        bundle.add_resource_overriding(resource.unwrap_or_else(|(parsed, _)| parsed));
    }
    bundle
}

/// The message with this key, which both languages have. `say!` is the way to call it.
pub fn message(key: &str, arguments: &[(&str, &dyn Argument)]) -> String {
    translation(key, arguments).unwrap_or_else(|| key.into())
}

/// The message with this key, if the current language has one. English has none for the help and
/// the library's errors, whose words are in the code.
pub fn translation(key: &str, arguments: &[(&str, &dyn Argument)]) -> Option<String> {
    let bundle = &*BUNDLES[current() as usize];
    let pattern = bundle.get_message(key)?.value()?;
    let values = arguments.iter().map(|(name, one)| (*name, one.value()));
    let values = FluentArgs::from_iter(values);
    let text = bundle.format_pattern(pattern, Some(&values), &mut Vec::new());
    Some(text.into_owned())
}
