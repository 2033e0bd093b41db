//! Enables gostrs by adding one marked block to the end of a config.
//!
//! A section can be opened again and a later line wins, so no line that is already there, in the
//! file or in one that it includes, has to change.

use super::model::{Config, DEFAULT_SECTION, Entry, Error, File, Surroundings};
use super::parse;
use super::syntax::{escape, quote, trim};

const BEGIN: &str = "# BEGIN gostrs: `gostrs setup --undo` removes these lines.";
const END: &str = "# END gostrs";

/// The lines to add.
struct Block<'a> {
    config: &'a Config,
    lines: Vec<Vec<u8>>,
    open: Option<Vec<u8>>,
    /// The list of providers that new ones join, once that is settled.
    list: Option<Vec<u8>>,
}

/// The bytes to append to `file` so that OpenSSL activates gostrs; none if it does already.
///
/// `module` is the path to load it from. With `None`, that stays as the config has it.
pub fn enable(
    file: &File,
    surroundings: &dyn Surroundings,
    module: Option<&[u8]>,
) -> Result<Vec<u8>, Error> {
    let config = Config::parse(file, surroundings)?;
    if let Some(line) = config.gost_engine() {
        return Err(Error {
            place: line.place.clone(),
            cause: "this loads gost-engine, which gostrs replaces; remove the line first".into(),
        });
    }
    let lines = missing_lines(&config, module);
    if lines.is_empty() {
        return Ok(Vec::new());
    }
    let first_line = file.text.split_inclusive(|byte| *byte == b'\n').next();
    let windows = first_line.is_some_and(|line| line.ends_with(b"\r\n"));
    let newline: &[u8] = if windows { b"\r\n" } else { b"\n" };
    let marked = [vec![vec![], BEGIN.into()], lines, vec![END.into(), vec![]]];
    let addition = marked.concat().join(newline);

    // The file's last line may be unfinished, and swallow what follows it.
    let edited = File {
        name: file.name.clone(),
        text: [&file.text[..], &addition].concat(),
    };
    let after = Config::parse(&edited, surroundings)?;
    if !after.entries.starts_with(&config.entries) || !missing_lines(&after, module).is_empty() {
        let last = file.text.split(|byte| *byte == b'\n').count();
        let cause = "lines added here would not mean what they say; edit the file by hand";
        return Err(Error::at(file, last, cause));
    }
    Ok(addition)
}

/// The bytes to append so that `pointer` names a new section of these entries instead of its own.
pub fn replace_section(config: &Config, pointer: &Entry, name: &str, entries: &[Entry]) -> Vec<u8> {
    let mut block = Block::new(config);
    let section = block.unused(name);
    block.set(&pointer.section, &pointer.name, &section);
    for entry in entries {
        block.set(&section, &entry.name, &entry.value);
    }
    block.lines.push(Vec::new());
    block.lines.join(&b'\n')
}

fn missing_lines(config: &Config, module: Option<&[u8]>) -> Vec<Vec<u8>> {
    let mut block = Block::new(config);
    // Activating any provider turns off the implicit `default`. One who chose `fips` in its
    // place is not given it back.
    if !config.provider("fips").is_some_and(|fips| fips.active) {
        block.activate("default", None);
    }
    block.activate("gostrs", module);
    if block
        .open
        .as_ref()
        .is_some_and(|open| *open != config.open_section)
    {
        // What is appended later, or follows an `.include` of this file, lands where it did.
        block
            .lines
            .push("# Back to the section that was open before.".into());
        block.open(&config.open_section);
    }
    block.lines
}

impl<'a> Block<'a> {
    fn new(config: &'a Config) -> Self {
        Self {
            config,
            lines: Vec::new(),
            open: None,
            list: None,
        }
    }

    fn activate(&mut self, name: &str, module: Option<&[u8]>) {
        let provider = self.config.provider(name);
        let configured = provider.and_then(|provider| Some(&provider.module?.value[..]));
        let active = provider.is_some_and(|provider| provider.active);
        if active && (module.is_none() || module == configured) {
            return;
        }
        let users = |section: &[u8]| {
            let entries = self.config.listed_by("providers").into_iter();
            entries.filter(|entry| entry.value == section).count()
        };
        let fresh = self.unused(&format!("gostrs_{}", name.replace("gostrs", "provider")));
        let section = match provider.map(|provider| provider.entry) {
            Some(entry) if users(&entry.value) == 1 => entry.value.clone(),
            // Its section is another provider's too, so it gets a copy.
            Some(entry) => {
                self.set(&entry.section, &entry.name, &fresh);
                for line in self.config.section(&entry.value) {
                    self.set(&fresh, &line.name, &line.value);
                }
                fresh
            }
            None => {
                let list = self.list();
                self.set(&list, name.as_bytes(), &fresh);
                fresh
            }
        };
        if let Some(module) = module.filter(|module| Some(*module) != configured) {
            self.set(&section, b"module", module);
        }
        if !active {
            self.set(&section, b"activate", b"1");
        }
    }

    /// The section that lists the providers, made with what leads to it if there is none.
    fn list(&mut self) -> Vec<u8> {
        let config = self.config;
        let existing = || Some(config.modules("providers").last()?.value.clone());
        let list = self.list.take().or_else(existing).unwrap_or_else(|| {
            let start = config.start().map(|start| start.value.clone());
            let start = start.unwrap_or_else(|| {
                let start = self.unused("gostrs_init");
                self.set(DEFAULT_SECTION, b"openssl_conf", &start);
                start
            });
            let list = self.unused("gostrs_providers");
            self.set(&start, b"providers", &list);
            list
        });
        self.list.insert(list).clone()
    }

    /// A section name that the config does not have.
    fn unused(&self, name: &str) -> Vec<u8> {
        let (mut candidate, mut number) = (name.to_owned(), 1);
        while self.config.sections.contains_key(candidate.as_bytes()) {
            number += 1;
            candidate = format!("{name}_{number}");
        }
        candidate.into()
    }

    fn open(&mut self, section: &[u8]) {
        if self.open.as_deref() != Some(section) {
            self.lines.push([b"[", &escape(section)[..], b"]"].concat());
            self.open = Some(section.into());
        }
    }

    fn set(&mut self, section: &[u8], name: &[u8], value: &[u8]) {
        self.open(section);
        self.lines.push([name, b" = ", &quote(value)].concat());
    }
}

/// A file taken apart by [`undo`].
#[derive(Debug, Default)]
pub struct Undone {
    /// The file without the blocks.
    pub text: Vec<u8>,
    /// The blocks; empty if it had none.
    pub removed: Vec<u8>,
}

/// Takes out every block that [`enable`] added. Nothing else has to be valid.
pub fn undo(file: &File) -> Result<Undone, Error> {
    parse::check_encoding(file)?;
    let (mut undone, mut begun) = (Undone::default(), None);
    let mut lines = (1..)
        .zip(file.text.split_inclusive(|byte| *byte == b'\n'))
        .peekable();
    while let Some((number, line)) = lines.next() {
        if trim(line) == BEGIN.as_bytes() {
            if begun.is_some() {
                break;
            }
            begun = Some(number);
        }
        if begun.is_none() {
            undone.text.extend(line);
            continue;
        }
        undone.removed.extend(line);
        if trim(line) == END.as_bytes() {
            begun = None;
            // The line break before the block came with it, but may now part two lines.
            let newline = if line.ends_with(b"\r\n") {
                "\r\n"
            } else {
                "\n"
            };
            if let Some(rest) = undone.text.strip_suffix(newline.as_bytes())
                && (lines.peek().is_none() || rest.is_empty() || rest.ends_with(b"\n"))
            {
                undone.text.truncate(rest.len());
            }
        }
    }
    match begun {
        Some(line) => Err(Error::at(file, line, format!("the block has no `{END}`"))),
        None => Ok(undone),
    }
}
