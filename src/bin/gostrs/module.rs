//! Finds the module on disk and loads it.

use crate::{Result, libcrypto};
use clap::{Arg, ArgMatches, value_parser};
use gostrs::ffi::sys;
use std::path::{self, Path, PathBuf};
use std::ptr::{self, NonNull};

/// The name under which OpenSSL looks for the module.
pub const FILE_NAME: &str = "gostrs.so";

/// `--module`, which every subcommand takes.
pub fn argument() -> Arg {
    Arg::new("module")
        .long("module")
        .value_name("FILE")
        .value_parser(value_parser!(PathBuf))
        .global(true)
        .help("The module, if it is not the one that came with this command")
}

/// The absolute path of the module: the one `--module` names, or the first that exists of one
/// beside this program, one under the same prefix, and one in OpenSSL's modules folder.
pub fn find(matches: &ArgMatches) -> Result<PathBuf> {
    let places = match matches.get_one::<PathBuf>("module") {
        Some(given) => vec![given.clone()],
        None => usual_places(),
    };
    let Some(found) = places.iter().find(|place| place.is_file()) else {
        let places: Vec<_> = places.iter().map(|p| p.display().to_string()).collect();
        return Err(format!(
            "the module is not at {}; give its path with --module",
            places.join(" or ")
        ));
    };
    path::absolute(found).map_err(|error| format!("{}: {error}", found.display()))
}

fn usual_places() -> Vec<PathBuf> {
    let program = std::env::current_exe().unwrap_or_default();
    let mut places = Vec::new();
    if let Some(bin) = program.parent() {
        places.extend([FILE_NAME, "libgostrs.so"].map(|name| bin.join(name)));
        let prefix = bin.parent();
        places.extend(prefix.map(|prefix| prefix.join("lib/ossl-modules").join(FILE_NAME)));
    }
    places.push(libcrypto::modules_folder().join(FILE_NAME));
    places
}

/// Loads the module and `default` into the default library context, until the process ends.
/// No config file is read.
pub fn load(module: &Path) -> Result<NonNull<sys::OSSL_PROVIDER>> {
    libcrypto::start_without_config();
    let name = libcrypto::c_path(module)?;
    // SAFETY: NULL is the default context, and the names are C strings.
    let provider = unsafe {
        sys::OSSL_PROVIDER_load(ptr::null_mut(), c"default".as_ptr());
        sys::OSSL_PROVIDER_load(ptr::null_mut(), name.as_ptr())
    };
    NonNull::new(provider).ok_or_else(|| {
        let (module, errors) = (module.display(), libcrypto::errors());
        format!("{module} does not load: {errors}")
    })
}
