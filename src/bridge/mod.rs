//! Answers to the look-ups by which stock OpenSSL still reaches GOST, past its providers.
//!
//! Those tables are process-wide and have no way to take an entry back, so the bridge is
//! installed once, with the settings of the first provider instance that wants it, and stays.

#[cfg(host_methods)]
mod engine;
mod key_bag;
mod leftovers;
mod library;
#[cfg(not(host_methods))]
mod names;
mod object;
mod qualified;

pub use qualified::on_query;

use crate::ffi::host::Init;
use crate::ffi::{abi, error, sys};
use crate::ops::settings::Settings;
use crate::ops::{Reason, Result};
use std::sync::OnceLock;
use std::{fmt, ptr};

/// How much of the bridge is in place.
#[derive(Clone)]
pub enum State {
    /// All that this host has hooks for.
    On,
    /// None of it, for this reason.
    Off(String),
}

impl State {
    /// Whether libcrypto hands operations on GOST keys to the bridge.
    pub fn operates_keys(&self) -> bool {
        cfg!(host_methods) && matches!(self, Self::On)
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::On if cfg!(host_engine) => f.write_str("on"),
            Self::On if cfg!(host_methods) => f.write_str("on: without ENGINE"),
            Self::On => f.write_str("on: names only"),
            Self::Off(reason) => write!(f, "off: {reason}"),
        }
    }
}

static SETUP: OnceLock<(Settings, Init)> = OnceLock::new();

/// Installs the bridge, unless that was done before. `init` starts the provider in the bridge's
/// own library context.
pub fn install(settings: &Settings, init: Init) -> State {
    static STATE: OnceLock<State> = OnceLock::new();
    error::quietly(|| {
        // The calls below would load the config file, which may load this module again while
        // `STATE` is locked.
        // SAFETY: NULL means no settings.
        unsafe { sys::OPENSSL_init_crypto(abi::OPENSSL_INIT_LOAD_CONFIG, ptr::null()) };
        let state = STATE.get_or_init(|| {
            SETUP.get_or_init(|| (settings.clone(), init));
            register().map_or_else(|error| State::Off(error.detail), |()| State::On)
        });
        state.clone()
    })
}

/// The settings that the bridge was installed with.
pub fn settings() -> Result<&'static Settings> {
    Ok(&setup()?.0)
}

fn setup() -> Result<&'static (Settings, Init)> {
    SETUP
        .get()
        .ok_or_else(|| Reason::Internal.because("the bridge is not installed"))
}

fn register() -> Result<()> {
    leftovers::register()?;
    #[cfg(host_methods)]
    engine::register()?;
    #[cfg(not(host_methods))]
    names::register()?;
    // Those are in use by now, so nothing after them turns the bridge off.
    _ = key_bag::register();
    qualified::register();
    Ok(())
}
