//! `gostrs manual`: the man page and the shells' completions, made from the command's definition.
//! Installing runs it, so the help does not list it.

use crate::failure::Result;
use crate::terminal::Stream;
use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;
use std::io::{self, Write};

#[derive(clap::Args)]
pub struct Args {
    #[arg(value_parser = ["man", "bash", "zsh", "fish"])]
    format: String,
}

impl Args {
    pub fn run(self, mut definition: Command) -> Result<()> {
        let mut out = Vec::new();
        match self.format.parse::<Shell>() {
            Ok(shell) => clap_complete::generate(shell, &mut definition, "gostrs", &mut out),
            Err(_) => page(definition, &mut out)?,
        }
        Ok(Stream::Out.write(&out)?)
    }
}

/// One page, with a section for each subcommand.
fn page(definition: Command, out: &mut Vec<u8>) -> io::Result<()> {
    let mut command = definition.disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    man.render_options_section(out)?;
    subcommands(&command, out)?;
    writeln!(
        out,
        ".SH SEE ALSO\n.BR provider\\-gostrs (7),\n.BR openssl (1)"
    )
}

fn subcommands(parent: &Command, out: &mut Vec<u8>) -> io::Result<()> {
    for command in parent.get_subcommands().filter(|own| !own.is_hide_set()) {
        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        let (man, mut section) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        if command
            .get_after_help()
            .or(command.get_after_long_help())
            .is_some()
        {
            man.render_extra_section(&mut section)?;
        }
        writeln!(out, ".SH {name}")?;
        for line in String::from_utf8_lossy(&section).lines() {
            writeln!(
                out,
                "{}",
                if line.starts_with(".SH") { ".PP" } else { line }
            )?;
        }
        subcommands(command, out)?;
    }
    Ok(())
}
