//! Answers to the look-ups by which stock OpenSSL still reaches GOST, past its providers.
//!
//! Those tables are process-wide and have no way to take an entry back, so the bridge is
//! installed once, with the settings of the first provider instance that wants it, and stays.
//! [`install`] calls nothing that loads the default config; [`tables`] adds what needs it.

mod callers;
mod config;
#[cfg(host_methods)]
mod engine;
mod failed_recipient;
mod fips;
mod hooks;
mod key_bag;
mod library;
mod lost_mac;
mod names;
mod object;
mod other_engine;
mod password_recipient;
mod pfx_key;
mod qualified;
mod setup;
mod tables;

pub use callers::can_read_stack;
pub use hooks::Bridge;
pub use setup::settings;
pub use tables::{Load, on_load, on_query};

use crate::ffi::error;
use crate::ffi::host::{Init, Library};
use crate::ops::Result;
use crate::ops::settings::{Level, Settings};
use std::fmt;
use std::sync::OnceLock;

/// How much of the bridge is in place.
#[derive(Clone)]
#[allow(dead_code, reason = "each major version of OpenSSL has its own states")]
pub enum State {
    /// All of it.
    On,
    /// No ENGINE, and why, unless that is what was asked for.
    Light(Option<&'static str>),
    /// What OpenSSL 4 has hooks for.
    NamesOnly,
    /// None of it, for this reason.
    Off(String),
}

impl State {
    /// The level that keys work with.
    pub fn level(&self) -> Level {
        match self {
            Self::On => Level::On,
            Self::Light(_) => Level::Light,
            Self::NamesOnly | Self::Off(_) => Level::Off,
        }
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::On => f.write_str("on"),
            Self::Light(None) => f.write_str("light"),
            Self::Light(Some(reason)) => write!(f, "light: {reason}"),
            Self::NamesOnly => f.write_str("on: names only"),
            Self::Off(reason) => write!(f, "off: {reason}"),
        }
    }
}

static STATE: OnceLock<State> = OnceLock::new();

/// Installs the bridge, unless that was done before, for a provider that is being loaded into
/// `library`. `init` starts the provider in the bridge's own library context.
pub fn install(level: Level, settings: &Settings, library: Library, init: Init) -> State {
    if level == Level::Off {
        return State::Off("by its setting".into());
    }
    error::quietly(|| {
        let state = STATE.get_or_init(|| {
            setup::keep(settings, init);
            register(level).unwrap_or_else(|error| State::Off(error.detail))
        });
        if !matches!(state, State::Off(_)) {
            let observed = [Library::global(), library].map(|own| own.as_default(hooks::observe));
            if let Some(error) = observed.into_iter().find_map(Result::err) {
                return State::Off(error.detail);
            }
        }
        match (state, level) {
            (State::Light(None), Level::On) => State::Light(Some("an earlier load chose it")),
            _ => state.clone(),
        }
    })
}

#[cfg(host_methods)]
fn register(level: Level) -> Result<State> {
    other_engine::check_absent()?;
    let state = match level {
        Level::On if other_engine::functions().is_some() => State::On,
        Level::On => State::Light(Some("this OpenSSL has no ENGINE")),
        _ => State::Light(None),
    };
    if state.level() == Level::Light {
        names::register()?;
    }
    engine::register(state.level()).map(|()| state)
}

#[cfg(not(host_methods))]
fn register(_level: Level) -> Result<State> {
    other_engine::check_absent()?;
    names::register().map(|()| State::NamesOnly)
}
