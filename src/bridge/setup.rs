//! What the bridge keeps of the provider instance that installed it.

use crate::ffi::error::need;
use crate::ffi::host::Init;
use crate::ops::Result;
use crate::ops::settings::Settings;
use std::sync::OnceLock;

static SETUP: OnceLock<(Settings, Init)> = OnceLock::new();

pub fn keep(settings: &Settings, init: Init) {
    SETUP.get_or_init(|| (settings.clone(), init));
}

/// The settings that the bridge was installed with.
pub fn settings() -> Result<&'static Settings> {
    Ok(&need(SETUP.get())?.0)
}

/// What starts the provider in the bridge's own library context.
pub fn init() -> Result<Init> {
    Ok(need(SETUP.get())?.1)
}
