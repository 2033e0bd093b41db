//! Starts the provider for work on files.

use crate::failure::Result;
use crate::{module, system};
use std::path::Path;

/// Loads the module that `--module` names, or else the provider that is built in. No config file is
/// read. It is called before any thread is started.
///
/// The library could start its own provider, but that has no TLS suites, which an `https` address
/// may need.
pub fn start(module: Option<&Path>) -> Result<()> {
    // These are set for the user's other programs, and would change which files open here.
    system::remove_variables(&["GOSTRS_BRIDGE", "LEGACY_GOST_PKCS12"]);
    if module.is_some() {
        module::load(&module::find(module)?)?;
        return Ok(());
    }
    system::start_without_config();
    system::load_provider(c"default")?;
    system::add_built_in_provider(c"gostrs")?;
    system::load_provider(c"gostrs")?;
    Ok(())
}
