//! The provider's settings for tokens, which the command takes from where other programs do.

use crate::config::{self, System};
use crate::openssl_conf::Config;
use crate::system;
use gostrs::ops::settings::{Name, Settings};
use std::env;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::sync::LazyLock;

/// A setting, as a program that starts with this config has it.
pub fn setting_in(config: Option<&Config>, (name, variable): Name) -> Option<String> {
    let configured = || {
        let section = &config?.provider("gostrs")?.entry.value;
        let line = config?.get(section, name.to_bytes())?;
        Some(String::from_utf8_lossy(&line.value).into_owned())
    };
    let inherited = env::var(OsStr::from_bytes(variable.to_bytes())).ok();
    let text = inherited
        .filter(|text| !text.is_empty())
        .or_else(configured)?;
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

/// The config that OpenSSL would read.
fn usual_config() -> Option<Config> {
    // A pipe is not ours to drain.
    let path = Some(system::default_config()).filter(|path| path.is_file())?;
    Config::parse(&config::read(&path).ok()?, &System).ok()
}

/// The settings, from the environment or that config.
pub fn token_settings() -> &'static Settings {
    static SETTINGS: LazyLock<Settings> = LazyLock::new(|| {
        let config = usual_config();
        Settings::read(|name| setting_in(config.as_ref(), name))
    });
    &SETTINGS
}
