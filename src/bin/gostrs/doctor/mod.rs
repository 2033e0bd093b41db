//! `gostrs doctor`: finds out why OpenSSL does or does not have GOST.

use crate::{Result, module};
use clap::{ArgMatches, Command};

pub fn command() -> Command {
    Command::new("doctor").about("Check that the module loads")
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let path = module::find(matches)?;
    module::load(&path)?;
    println!("{} loads", path.display());
    Ok(())
}
