//! A config as data: its files, entries and sections, and what can be wrong with them.

use super::syntax;
use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

/// The most bytes that a config may come to, with its included files and expanded variables.
pub const LIMIT: usize = 4 << 20;

/// The section of the lines that stand before any header.
pub const DEFAULT_SECTION: &[u8] = b"default";

/// One file of a config.
#[derive(Clone, Debug)]
pub struct File {
    /// Its name, for messages.
    pub name: String,
    /// Its contents.
    pub text: Vec<u8>,
}

/// What a config can refer to outside itself. `()` has no files and no variables.
pub trait Surroundings {
    /// A variable of the environment.
    fn variable(&self, _name: &[u8]) -> Option<Vec<u8>> {
        None
    }

    /// The file at `path`, or the config files of that folder. OpenSSL skips a missing one.
    fn include(&self, _path: &[u8]) -> Vec<File> {
        Vec::new()
    }
}

impl Surroundings for () {}

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The file's name.
    pub file: Rc<str>,
    /// The line's number, from 1.
    pub line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, line {}", self.file, self.line)
    }
}

/// Why a config cannot be read or edited.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    /// Where.
    pub place: Place,
    /// What is wrong there.
    pub cause: String,
}

impl Error {
    pub(super) fn at(file: &File, line: usize, cause: impl Into<String>) -> Self {
        let (file, cause) = (file.name.as_str().into(), cause.into());
        let place = Place { file, line };
        Self { place, cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.cause)
    }
}

/// A line `name = value`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The section that it belongs to.
    pub section: Vec<u8>,
    /// The name, as written.
    pub name: Vec<u8>,
    /// The value, without quotes and with its variables expanded.
    pub value: Vec<u8>,
    /// Where it begins.
    pub place: Place,
}

impl Entry {
    /// The name without the prefix, such as `1.`, that lets a section hold it twice.
    pub fn key(&self) -> &[u8] {
        let dot = self.name.iter().position(|byte| *byte == b'.');
        &self.name[dot.map_or(0, |dot| dot + 1)..]
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, value) = (syntax::show(&self.name), syntax::show(&self.value));
        write!(f, "`{name} = {value}` ({})", self.place)
    }
}

/// A provider that a config names.
#[derive(Clone, Copy, Debug)]
pub struct Provider<'a> {
    /// Its line in the list of providers, whose value is its section.
    pub entry: &'a Entry,
    /// The name that it is loaded under.
    pub name: &'a [u8],
    /// Its `module` line.
    pub module: Option<&'a Entry>,
    /// Whether every version of OpenSSL activates it.
    pub active: bool,
}

/// A config with everything that it includes.
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub(super) entries: Vec<Entry>,
    /// For each section and name, the last of the entries that set it.
    pub(super) sections: HashMap<Vec<u8>, HashMap<Vec<u8>, usize>>,
    /// The section that is open at the end.
    pub(super) open_section: Vec<u8>,
}

impl Config {
    /// Every entry in the order of reading, those that a later one overrides too.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry in effect for a name in exactly this section.
    pub fn get(&self, section: &[u8], name: &[u8]) -> Option<&Entry> {
        Some(&self.entries[*self.sections.get(section)?.get(name)?])
    }

    /// The entries in effect in a section, in order.
    pub fn section(&self, name: &[u8]) -> Vec<&Entry> {
        let names = self.sections.get(name).into_iter();
        let mut order: Vec<_> = names.flat_map(HashMap::values).collect();
        order.sort_unstable();
        order.into_iter().map(|at| &self.entries[*at]).collect()
    }

    /// The `openssl_conf` line in effect.
    pub fn start(&self) -> Option<&Entry> {
        self.get(DEFAULT_SECTION, b"openssl_conf")
    }

    /// The lines of the start section that run one of OpenSSL's config modules, such as
    /// `providers`. Such a name may have a suffix after a dot.
    pub fn modules(&self, module: &str) -> Vec<&Entry> {
        let start = self.start().map(|start| self.section(&start.value));
        let mut entries = start.unwrap_or_default();
        entries.retain(|entry| {
            let dot = entry.name.iter().rposition(|byte| *byte == b'.');
            entry.name[..dot.unwrap_or(entry.name.len())] == *module.as_bytes()
        });
        entries
    }

    /// The entries of the sections that those lines name.
    pub fn listed_by(&self, module: &str) -> Vec<&Entry> {
        let mut lists = self.modules(module);
        let mut seen = std::collections::HashSet::new();
        lists.retain(|list| seen.insert(&list.value));
        let lists = lists.into_iter();
        lists.flat_map(|list| self.section(&list.value)).collect()
    }

    /// The providers that the start section leads to.
    pub fn providers(&self) -> Vec<Provider<'_>> {
        const YES: [&[u8]; 7] = [b"1", b"yes", b"YES", b"true", b"TRUE", b"on", b"ON"];
        let mut read = HashMap::new();
        let listed = self.listed_by("providers").into_iter();
        let providers = listed.map(|entry| {
            let [identity, module, activate] = *read.entry(&entry.value).or_insert_with(|| {
                let section = self.section(&entry.value);
                ["identity", "module", "activate"].map(|key| {
                    let mut lines = section.iter().copied();
                    lines.rfind(|line| line.key() == key.as_bytes())
                })
            });
            Provider {
                entry,
                name: identity.map_or(entry.key(), |identity| &identity.value),
                module,
                active: activate.is_some_and(|line| YES.contains(&&line.value[..])),
            }
        });
        providers.collect()
    }

    /// The provider of this name; the active one, if it is named twice.
    pub fn provider(&self, name: &str) -> Option<Provider<'_>> {
        let providers = self.providers().into_iter();
        let named = providers.filter(|provider| provider.name == name.as_bytes());
        named.min_by_key(|provider| !provider.active)
    }

    /// The line that names the section from which every program takes its TLS settings.
    pub fn tls_policy(&self) -> Option<&Entry> {
        let mut named = self.listed_by("ssl_conf").into_iter();
        named.rfind(|line| line.name == b"system_default")
    }

    /// The line that loads gost-engine, as an engine or as its provider.
    pub fn gost_engine(&self) -> Option<&Entry> {
        let engine = self.listed_by("engines").into_iter().find(|engine| {
            let value = |name: &[u8]| Some(&self.get(&engine.value, name)?.value[..]);
            value(b"engine_id").unwrap_or(engine.key()) == b"gost"
                || value(b"dynamic_path").is_some_and(|path| path.ends_with(b"/gost.so"))
        });
        let provider = || self.provider("gostprov").filter(|found| found.active);
        engine.or_else(|| Some(provider()?.entry))
    }
}
