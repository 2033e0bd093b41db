//! `gostrs setup`: enables the provider in an existing config file, or takes that back.

mod policy;
mod replace;

use crate::config::{self, ConfigArg, System};
use crate::failure::Result;
use crate::openssl_conf::{self, Config, File};
use crate::terminal::{Stream, print};
use crate::{files, module, system};
use replace::Target;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    config: ConfigArg,
    /// Remove the lines that setup added
    #[arg(long)]
    undo: bool,
    /// Show the change and write nothing
    #[arg(long)]
    dry_run: bool,
}

/// A file's new text, and how to show it.
struct Change {
    text: Vec<u8>,
    sign: char,
    lines: Vec<u8>,
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<()> {
        let target = Target::open(&self.config.find().0)?;
        let file = config::read(target.path())?;
        let (change, state) = if self.undo {
            (undo(&file)?, "has no lines from gostrs setup")
        } else {
            (enable(&file, module)?, "already enables gostrs")
        };
        make(&change, state, &target, &file, self.dry_run)?;
        if !self.undo {
            let text = change.text;
            policy::advise(&File { text, ..file })?;
        }
        Ok(())
    }
}

/// `state` says why, if there is nothing to change.
fn make(change: &Change, state: &str, target: &Target, file: &File, dry_run: bool) -> Result<()> {
    if change.lines.is_empty() {
        print(format_args!("{} {state}; nothing was changed.", file.name))?;
        return Ok(());
    }
    print(format_args!("{}:", file.name))?;
    for line in String::from_utf8_lossy(&change.lines).trim().lines() {
        Stream::Out.lines(&format!("{} {line}", change.sign))?;
    }
    if dry_run {
        print("This was a dry run; nothing was changed.")?;
        return Ok(());
    }
    let backup = target.replace(&file.text, &change.text)?;
    print(format_args!(
        "Done. The file as it was is {}.",
        backup.display()
    ))?;
    print("Running programs see the change when they restart. `gostrs doctor` checks it.")?;
    Ok(())
}

fn enable(file: &File, given: Option<&Path>) -> Result<Change> {
    let config = Config::parse(file, &System).map_err(|error| error.to_string())?;
    if let Some(cause) = config::outdated_engines(&config) {
        return Err(format!("{cause}; remove that line first").into());
    }
    let (module, configured) = choose_module(&config, given)?;
    let line = (!configured).then(|| module.as_os_str().as_bytes());
    let lines = openssl_conf::enable(file, &System, line).map_err(|error| error.to_string())?;
    let text = [&file.text[..], &lines].concat();
    module::examine(&module)?;
    let works = || {
        system::apply_config(&text)?;
        let loaded = module::loaded(c"gostrs").map(drop);
        loaded.ok_or("the provider does not start".into())
    };
    system::in_child(works).flatten().map_err(|cause| {
        let name = &file.name;
        format!("{name} would not work, so nothing was changed: {cause}. Try `gostrs doctor`")
    })?;
    let sign = '+';
    Ok(Change { text, sign, lines })
}

/// The module, and whether the config leads to it already. One that the config has stays unless
/// `--module` names another. `OPENSSL_MODULES` does not count: other programs may not have it.
fn choose_module(config: &Config, given: Option<&Path>) -> Result<(PathBuf, bool)> {
    let folder = system::own_modules_folder();
    let provider = config.provider("gostrs");
    let configured = provider.map(|provider| config::module_of(&provider, &folder));
    let configured = configured.filter(|path| path.is_file());
    let module = match &configured {
        Some(path) if given.is_none() => path.clone(),
        _ => module::find(given)?,
    };
    let same = configured.is_some_and(|path| files::is_same_file(&path, &module));
    Ok((module, same))
}

fn undo(file: &File) -> Result<Change> {
    let undone = openssl_conf::undo(file).map_err(|error| error.to_string())?;
    let loads = |text| system::in_child(|| system::apply_config(text)).flatten();
    if !undone.removed.is_empty()
        && let Err(cause) = loads(&undone.text)
        && loads(&file.text).is_ok()
    {
        let name = &file.name;
        return Err(format!(
            "other lines of {name} need those that setup added, so nothing was changed: {cause}"
        )
        .into());
    }
    Ok(Change {
        text: undone.text,
        sign: '-',
        lines: undone.removed,
    })
}
