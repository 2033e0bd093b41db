//! The faults that can be seen by reading the config.

use super::report::Report;
use crate::openssl_conf::{Config, DEFAULT_SECTION, Provider};
use crate::{config, module};
use gostrs::ops::settings::{self, Settings};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

pub const REINSTALL: &str =
    "build gostrs against this OpenSSL and install it: make && make install";

/// What OpenSSL itself reads in a provider's section.
const OPENSSL_KEYS: [&[u8]; 4] = [b"activate", b"module", b"identity", b"soft_load"];

/// Returns the module, if the config activates one that can load. `setup` is the command that
/// enables gostrs in this config.
pub fn check(config: &Config, setup: &str, report: &mut Report) -> Option<PathBuf> {
    let provider = config.provider("gostrs");
    let mut entries = config.entries().iter();
    let stranded = entries.rfind(|entry| provider.is_none() && entry.key() == b"gostrs");
    start_lines(config, stranded.is_some(), report);
    let remove = "remove that line; gostrs has gost-engine's names and settings";
    if let Some(cause) = config::outdated_engines(config) {
        report.fault(cause, remove);
    } else if let Some(line) = config.gost_engine() {
        report.fault(
            format_args!(
                "gost-engine is loaded too, by {line}, and both claim the same algorithms"
            ),
            remove,
        );
    }
    let fix = format!("run: {setup}");
    let Some(provider) = provider else {
        let cause = match stranded {
            Some(line) => format!("the `openssl_conf` in effect does not lead to {line}"),
            None => "no provider has that name".into(),
        };
        report.fault(format_args!("gostrs is not in the config: {cause}"), fix);
        return None;
    };
    check_settings(config, &provider, report);
    if !provider.active {
        let line = provider.entry;
        report.fault(
            format_args!("the section of {line} has no `activate = 1`"),
            fix,
        );
        return None;
    }
    let path = config::module_of(&provider, &module::modules_folder());
    if let Err(cause) = module::examine(&path) {
        let origin = match provider.module {
            Some(line) => format!("the config has {line}"),
            None => "the config has no `module` line, so OpenSSL looks in its own folder".into(),
        };
        if path.is_file() {
            report.fault(format_args!("{cause}; {origin}"), REINSTALL);
        } else {
            report.fault(
                format_args!("the module path is wrong: {cause}; {origin}"),
                fix,
            );
        }
        return None;
    }
    if !is_open_to_all(&path) {
        let path = path.display();
        report.note(format_args!(
            "not every user can read {path}; the rest get no GOST"
        ));
    }
    Some(path)
}

/// Only the last `openssl_conf` line before the first section counts. Overriding one that came
/// from another file is a way to adapt that file, and no fault unless it cuts gostrs off.
fn start_lines(config: &Config, gostrs_stranded: bool, report: &mut Report) {
    let start = config.start();
    let entries = config.entries().iter();
    for line in entries.filter(|entry| entry.name == b"openssl_conf") {
        match start {
            Some(start) if start.value == line.value => {}
            Some(start) if line.section == DEFAULT_SECTION => {
                let cause = format!("a second `openssl_conf` line, {start}, overrides {line}");
                if !gostrs_stranded && start.place.file != line.place.file {
                    report.note(cause);
                } else {
                    report.fault(
                        cause,
                        "keep one, and move the other's settings to its section",
                    );
                }
            }
            Some(start) => report.fault(
                format_args!(
                    "a second `openssl_conf` line, {line}, is ignored, as it stands in a \
                     section; {start} is in effect"
                ),
                "remove it, and move its settings to the section of the one in effect",
            ),
            None => report.fault(
                format_args!("{line} is ignored, as it stands in a section"),
                "move it to the top of the file, before any [section]",
            ),
        }
    }
}

fn check_settings(config: &Config, provider: &Provider, report: &mut Report) {
    let section = &provider.entry.value;
    let read = Settings::read(|(name, variable)| {
        let inherited = env::var(&*variable.to_string_lossy()).ok();
        let line = config.get(section, name.to_bytes());
        let configured = line.map(|line| String::from_utf8_lossy(&line.value).into_owned());
        inherited.filter(|value| !value.is_empty()).or(configured)
    });
    if read.unchecked_mac == Ok(true) {
        report.note(
            "`unchecked_mac = allow` (GOSTRS_UNCHECKED_MAC) is in force: a message under an -omac \
             cipher decrypts without its MAC, so a forged one is not noticed. Remove it once the \
             old messages are opened; `gostrs decrypt --unchecked-mac` opens one at a time",
        );
    }
    let errors: [_; settings::NAMES.len()] = [
        read.bridge.err(),
        read.crypt_params.err(),
        read.pbe_digest.err(),
        read.wrap_private_key.err(),
        read.cms_agreement.err(),
        read.tls13_schemes.err(),
        // `pkcs11_module` may be any text.
        None,
        read.same_signing_pin.err(),
        read.tls13_groups.err(),
        read.unchecked_mac.err(),
        read.qualified_names_on_load.err(),
    ];
    for error in errors.into_iter().flatten() {
        report.fault(
            format_args!("a setting is mistyped: {}", error.detail),
            "correct it in the config or the environment; see provider-gostrs(7)",
        );
    }
    for line in config.section(section) {
        let ours = settings::NAMES
            .iter()
            .any(|(name, _)| name.to_bytes() == line.name);
        if !ours && !OPENSSL_KEYS.contains(&line.key()) {
            report.note(format_args!(
                "{line} is no setting of gostrs, and has no effect"
            ));
        }
    }
}

fn is_open_to_all(file: &Path) -> bool {
    let allows = |path: &Path, bit| fs::metadata(path).is_ok_and(|data| data.mode() & bit != 0);
    let file = fs::canonicalize(file).unwrap_or_default();
    allows(&file, libc::S_IROTH) && file.ancestors().skip(1).all(|up| allows(up, libc::S_IXOTH))
}
