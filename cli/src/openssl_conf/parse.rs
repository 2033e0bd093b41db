//! Reads a config line by line, with its variables, pragmas and included files.

use super::model::{Config, DEFAULT_SECTION, Entry, Error, File, LIMIT, Place, Surroundings};
use super::syntax::{self, show, skip_space, split_name, trim};
use std::rc::Rc;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
/// OpenSSL's own limit on a value that holds variables.
const LONGEST_EXPANSION: usize = 65536;
const DEEPEST_INCLUDE: usize = 16;
/// What looking for a file counts against [`LIMIT`], so that even missing ones use it up.
const INCLUDE_COST: usize = 4096;

/// The error is the cause; the caller knows the place.
type Step<T> = Result<T, String>;

struct Parser<'a> {
    config: Config,
    surroundings: &'a dyn Surroundings,
    budget: usize,
    dollars_in_names: bool,
    absolute_includes: bool,
    include_folder: Option<Vec<u8>>,
}

impl Config {
    /// Reads a config.
    pub fn parse(file: &File, surroundings: &dyn Surroundings) -> Result<Self, Error> {
        let mut parser = Parser {
            config: Config::default(),
            surroundings,
            budget: LIMIT,
            dollars_in_names: false,
            absolute_includes: false,
            include_folder: None,
        };
        parser.open(DEFAULT_SECTION.into());
        parser.file(file, 0)?;
        Ok(parser.config)
    }
}

/// Refuses the ways of saving a text that OpenSSL misreads or rejects without saying why.
pub(super) fn check_encoding(file: &File) -> Result<(), Error> {
    let text = &file.text;
    if text.len() > LIMIT {
        Err(Error::at(file, 1, too_large()))
    } else if let Some(nul) = text.iter().position(|byte| *byte == 0) {
        let line = text[..nul].split(|byte| *byte == b'\n').count();
        let cause = "OpenSSL cannot read a NUL byte, as UTF-16 has; save the file as plain UTF-8";
        Err(Error::at(file, line, cause))
    } else if trim(text).contains(&b'\r') && !trim(text).contains(&b'\n') {
        let cause = "the lines end in CR alone, so OpenSSL reads them as one; end them with LF";
        Err(Error::at(file, 1, cause))
    } else {
        Ok(())
    }
}

fn too_large() -> String {
    format!("the config comes to more than {} MiB", LIMIT >> 20)
}

impl Parser<'_> {
    fn file(&mut self, file: &File, depth: usize) -> Result<(), Error> {
        check_encoding(file)?;
        let at_start = |cause| Error::at(file, 1, cause);
        self.spend(file.text.len()).map_err(at_start)?;
        let text = match file.text.strip_prefix(BYTE_ORDER_MARK) {
            Some(rest) if depth == 0 => rest,
            Some(_) => {
                let cause = "OpenSSL takes no byte-order mark in an included file; remove it";
                return Err(at_start(cause.into()));
            }
            None => &file.text,
        };
        let name: Rc<str> = file.name.as_str().into();
        for (line, content) in syntax::lines(text) {
            let place = Place {
                file: name.clone(),
                line,
            };
            let content = trim(syntax::without_comment(&content));
            let included = self.line(content, place);
            for included in included.map_err(|cause| Error::at(file, line, cause))? {
                if depth == DEEPEST_INCLUDE {
                    let cause = format!("{} includes itself, or lies too deep", included.name);
                    return Err(Error::at(file, line, cause));
                }
                self.file(&included, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Takes in one line, and returns the files that it includes.
    fn line(&mut self, line: &[u8], place: Place) -> Step<Vec<File>> {
        if line.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(header) = line.strip_prefix(b"[") {
            return self.header(skip_space(header)).map(|()| Vec::new());
        }
        let (mut name, mut rest) = split_name(line, self.dollars_in_names);
        let mut section = self.config.open_section.clone();
        if let Some(after) = rest.strip_prefix(b"::") {
            section = name.into();
            (name, rest) = split_name(after, self.dollars_in_names);
        }
        self.spend(self.config.open_section.len())?;
        let assigned = skip_space(rest).strip_prefix(b"=").map(skip_space);
        let argument = assigned.unwrap_or(skip_space(rest));
        let is = |directive: &[u8]| {
            name.starts_with(directive) && name.len() + rest.len() > directive.len()
        };
        if is(b".include") {
            let path = self.expand(&section, argument)?;
            return self.include(path);
        } else if is(b".pragma") {
            self.pragma(argument)?;
        } else if let Some(value) = assigned {
            let value = self.expand(&section, value)?;
            let names = self.config.sections.entry(section.clone()).or_default();
            names.insert(name.into(), self.config.entries.len());
            self.config.entries.push(Entry {
                section,
                name: name.into(),
                value,
                place,
            });
        } else {
            return Err(format!("`{}` is not `name = value`", show(line)));
        }
        Ok(Vec::new())
    }

    /// A section's name may be several words.
    fn header(&mut self, header: &[u8]) -> Step<()> {
        let mut rest = header;
        loop {
            let after = split_name(rest, self.dollars_in_names).1;
            let next = skip_space(after);
            if next.starts_with(b"]") {
                let name = self.expand(DEFAULT_SECTION, &header[..header.len() - after.len()])?;
                self.open(name);
                return Ok(());
            } else if next.len() == rest.len() {
                return Err(format!("`[{}` is not `[section]`", show(header)));
            }
            rest = next;
        }
    }

    fn open(&mut self, section: Vec<u8>) {
        self.config.sections.entry(section.clone()).or_default();
        self.config.open_section = section;
    }

    fn pragma(&mut self, argument: &[u8]) -> Step<()> {
        let colon = argument.iter().position(|byte| *byte == b':');
        let Some(colon) = colon.filter(|colon| (1..argument.len() - 1).contains(colon)) else {
            return Err(format!("`{}` is not `pragma:value`", show(argument)));
        };
        let value = skip_space(&argument[colon + 1..]);
        let flag = || match &value.to_ascii_lowercase()[..] {
            b"on" | b"true" => Ok(true),
            b"off" | b"false" => Ok(false),
            _ => Err(format!("`{}` is neither on nor off", show(value))),
        };
        match trim(&argument[..colon]) {
            b"dollarid" => self.dollars_in_names = flag()?,
            b"abspath" => self.absolute_includes = flag()?,
            b"includedir" => self.include_folder = Some(value.into()),
            _ => {}
        }
        Ok(())
    }

    fn include(&mut self, mut path: Vec<u8>) -> Step<Vec<File>> {
        let folder = self.surroundings.variable(b"OPENSSL_CONF_INCLUDE");
        let folder = folder.as_ref().or(self.include_folder.as_ref());
        if let Some(folder) = folder.filter(|_| !path.starts_with(b"/")) {
            let folder = folder.strip_suffix(b"/").unwrap_or(folder);
            path = [folder, b"/", &path].concat();
        }
        if self.absolute_includes && !path.starts_with(b"/") {
            return Err(format!("`{}` is not an absolute path", show(&path)));
        }
        self.spend(INCLUDE_COST + path.len())?;
        Ok(self.surroundings.include(&path))
    }

    /// Removes quotes and escapes, and puts in the values of variables.
    fn expand<'t>(&mut self, section: &'t [u8], mut text: &'t [u8]) -> Step<Vec<u8>> {
        let (mut value, mut quote) = (Vec::new(), None);
        while let Some(&byte) = text.split_off_first() {
            match (quote, byte) {
                (Some(_), b'\\') => value.extend(text.split_off_first()),
                (None, b'\\') => value.extend(text.split_off_first().map(|b| syntax::unescape(*b))),
                (Some(open), _) if byte == open => quote = None,
                (None, _) if syntax::is_quote(byte) => quote = Some(byte),
                (None, b'$') if !self.dollars_in_names || matches!(text, [b'{' | b'(', ..]) => {
                    let variable = self.variable(section, &mut text)?;
                    self.spend(variable.len() + section.len())?;
                    value.extend(variable);
                    if value.len() + text.len() >= LONGEST_EXPANSION {
                        return Err("the variables make the value too long".into());
                    }
                }
                _ => value.push(byte),
            }
        }
        Ok(value)
    }

    /// The value of the variable whose name begins `text`, which is moved past it.
    fn variable<'t>(&self, section: &'t [u8], text: &mut &'t [u8]) -> Step<Vec<u8>> {
        let close = match text.first() {
            Some(b'{') => Some(b'}'),
            Some(b'(') => Some(b')'),
            _ => None,
        };
        let split_word = |text: &'t [u8]| {
            let fits =
                |byte: &&u8| syntax::is_word(**byte) || self.dollars_in_names && **byte == b'$';
            text.split_at(text.iter().take_while(fits).count())
        };
        let (mut name, mut rest) = split_word(&text[usize::from(close.is_some())..]);
        let mut section = section;
        if let Some(after) = rest.strip_prefix(b"::") {
            section = name;
            (name, rest) = split_word(after);
        }
        if close.is_some() && rest.split_off_first().copied() != close {
            return Err(format!("the variable `{}` is not closed", show(name)));
        }
        *text = rest;
        let set = |section| Some(self.config.get(section, name)?.value.clone());
        let inherited = || {
            self.surroundings
                .variable(name)
                .filter(|_| section == b"ENV")
        };
        let value = set(section).or_else(inherited);
        value
            .or_else(|| set(DEFAULT_SECTION))
            .ok_or_else(|| format!("the variable `{}` has no value", show(name)))
    }

    fn spend(&mut self, bytes: usize) -> Step<()> {
        self.budget = self.budget.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }
}
