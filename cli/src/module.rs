//! Finds the module on disk, loads it and asks it about itself.

use crate::failure::Attempt;
use crate::system;
use openssl::provider::Provider;
use std::ffi::{CStr, CString};
use std::io::Read;
use std::path::{self, Path, PathBuf};
use std::{env, fs};

/// The name under which OpenSSL looks for the module.
pub const FILE_NAME: &str = "gostrs.so";

/// The names of the libraries that a module needs stand within this many bytes of its start.
const HEAD: u64 = 1 << 20;

/// Where a user whose command came alone, as from `cargo install`, gets the module.
pub const HOW_TO_GET: &str =
    "install the gostrs package, or run `make && make install` in the source of gostrs";

/// Where OpenSSL looks for a module that is named without a path.
pub fn modules_folder() -> PathBuf {
    env::var_os("OPENSSL_MODULES").map_or_else(system::own_modules_folder, PathBuf::from)
}

/// The absolute path of the module: the one `--module` names, or the first that exists of one
/// beside this program, one under the same prefix, and one in OpenSSL's modules folder.
pub fn find(given: Option<&Path>) -> Attempt<PathBuf> {
    let places = match given {
        Some(given) => vec![given.into()],
        None => usual_places(),
    };
    let Some(found) = places.iter().find(|place| place.is_file()) else {
        let places: Vec<_> = places.iter().map(|p| p.display().to_string()).collect();
        return Err(format!(
            "the module is not at {}; give its path with --module. If you have none: {HOW_TO_GET}",
            places.join(" or ")
        ));
    };
    absolute(found)
}

fn absolute(path: &Path) -> Attempt<PathBuf> {
    path::absolute(path).map_err(|error| format!("{}: {error}", path.display()))
}

fn usual_places() -> Vec<PathBuf> {
    let program = env::current_exe().unwrap_or_default();
    let mut places = Vec::new();
    if let Some(bin) = program.parent() {
        places.extend([FILE_NAME, "libgostrs.so"].map(|name| bin.join(name)));
        let prefix = bin.parent();
        places.extend(prefix.map(|prefix| prefix.join("lib/ossl-modules").join(FILE_NAME)));
    }
    places.push(modules_folder().join(FILE_NAME));
    places
}

/// Loads the module and `default` into the default library context, until the process ends.
/// No config file is read.
pub fn load(module: &Path) -> Attempt<&'static Provider> {
    system::start_without_config();
    // OpenSSL would look for a relative path in its modules folder.
    let name = CString::new(absolute(module)?.into_os_string().into_encoded_bytes());
    let name = name.map_err(|_| format!("{module:?} holds a NUL"))?;
    system::load_provider(c"default")?;
    system::load_provider(&name)
        .map_err(|errors| format!("{} does not load: {errors}", module.display()))
}

/// The provider of this name, if it is active already.
pub fn loaded(name: &CStr) -> Option<&'static Provider> {
    system::is_provider_active(name).then(|| system::load_provider(name).ok())?
}

/// Finds out whether a file is a gostrs module that this OpenSSL can load, and if not, why.
pub fn examine(module: &Path) -> Attempt<()> {
    let (name, ours) = (module.display(), system::OPENSSL_version_major());
    if let Some(theirs) = built_for(module)?.filter(|theirs| *theirs != ours) {
        return Err(format!(
            "{name} was built for OpenSSL {theirs}, and this is OpenSSL {ours}"
        ));
    }
    let is_gostrs = || match system::provider_text(load(module)?, c"name") {
        own if own == "gostrs" => Ok(()),
        other => Err(format!("{name} is not gostrs but {other:?}")),
    };
    system::in_child(is_gostrs).map_err(|cause| format!("{name} does not load: {cause}"))?
}

/// The major version of the libcrypto that a module is linked to.
pub fn built_for(module: &Path) -> Attempt<Option<u32>> {
    const LIBRARY: &[u8] = b"\0libcrypto.so.";
    let mut head = Vec::new();
    let read = fs::File::open(module).and_then(|file| file.take(HEAD).read_to_end(&mut head));
    read.map_err(|error| format!("cannot read the module {}: {error}", module.display()))?;
    let mut names = head.windows(LIBRARY.len() + 1);
    let name = names.find(|name| name.starts_with(LIBRARY));
    Ok(name.and_then(|name| char::from(name[LIBRARY.len()]).to_digit(10)))
}
