//! `gostrs doctor`: finds out why OpenSSL does or does not have GOST.
//!
//! It reads the config itself, to name the line at fault, and then has libcrypto load it, so that
//! a clean report rests on what really happens.

mod envelopes;
mod known_answers;
mod reading;
mod report;
mod tls;
mod tokens;

pub use tls::allows_gost;

use crate::config::{self, ConfigArg, System};
use crate::failure::Result;
use crate::openssl_conf::{Config, File};
use crate::{module, system};
use openssl::provider::Provider;
use report::{Report, shell_word};
use std::path::{Path, PathBuf};
use std::process;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    config: ConfigArg,
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<()> {
        examine(&self.config, module)
    }
}

fn examine(config: &ConfigArg, module: Option<&Path>) -> Result<()> {
    system::start_without_config();
    let mut report = Report::default();
    versions(&mut report);
    let (path, origin) = config.find();
    report.fact("config", format_args!("{} ({origin})", shell_word(&path)));
    let mut setup = format!("gostrs setup --config {}", shell_word(&path));
    let own_module = module::find(module);
    if let Ok(module) = &own_module {
        setup += &format!(" --module {}", shell_word(module));
    }

    let read = read(&path, &mut report);
    if let Some((file, config)) = &read {
        let configured = reading::check(config, &setup, &mut report);
        // Beside gost-engine, the other checks would not show whose code they ran. Without engines,
        // they would find the same fault again.
        let engine = config.gost_engine().is_some() || config::outdated_engines(config).is_some();
        if let Some(module) = configured.filter(|_| !engine) {
            start_configured(file, config, &module, &setup, &mut report);
            tokens::check_pfx(&mut report);
            tokens::check(Some(config), &mut report);
            return report.finish();
        }
    }
    let load =
        |path: PathBuf| module::examine(&path).and_then(|()| Ok((module::load(&path)?, path)));
    match own_module.and_then(load) {
        Ok((provider, path)) => {
            describe(provider, &path, "loads by itself", &mut report);
            check_answers(&Config::default(), &mut report);
        }
        Err(cause) => report.fault(cause, reading::REINSTALL),
    }
    tokens::check(read.as_ref().map(|(_, config)| config), &mut report);
    report.finish()
}

/// The library that is checked here is this command's, which need not be the `openssl` command's.
fn versions(report: &mut Report) {
    let ours = openssl::version::version();
    report.fact("OpenSSL", ours);
    let mut command = process::Command::new("openssl");
    let Ok(output) = command.arg("version").env("OPENSSL_CONF", "").output() else {
        return;
    };
    let theirs = String::from_utf8_lossy(&output.stdout);
    let theirs = theirs.trim();
    if theirs.contains(ours) || !output.status.success() {
        return;
    }
    let cause = format!("the `openssl` on the PATH is {theirs}, and this gostrs runs on {ours}");
    if theirs.starts_with(&format!("OpenSSL {}.", system::OPENSSL_version_major())) {
        report.note(format_args!("{cause}; it may read another config file"));
    } else {
        let cause = format!("{cause}; a module built for one major version fails in another");
        report.fault(
            cause,
            "build gostrs for that OpenSSL, with OPENSSL_DIR set to its prefix",
        );
    }
}

fn read(path: &Path, report: &mut Report) -> Option<(File, Config)> {
    let fix = "set OPENSSL_CONF to a readable config file, or unset it for OpenSSL's own";
    let file = config::read(path)
        .map_err(|cause| report.fault(cause, fix))
        .ok()?;
    let fix = "mend that; until then OpenSSL ignores the whole config";
    let config = Config::parse(&file, &System).map_err(|cause| report.fault(cause, fix));
    Some((file, config.ok()?))
}

/// Starts libcrypto as any program would, and checks what that gives.
fn start_configured(file: &File, config: &Config, module: &Path, setup: &str, report: &mut Report) {
    let fix = "mend or remove the line of the config that it names";
    if let Err(cause) = system::in_child(|| system::apply_config(&file.text)) {
        let fix = "remove the other engines and providers from it, one by one";
        return report.fault(format_args!("loading the config fails: {cause}"), fix);
    }
    if let Err(cause) = system::apply_config(&file.text) {
        report.fault(
            format_args!("OpenSSL stops at an error in the config: {cause}"),
            fix,
        );
    }
    let Some(provider) = module::loaded(c"gostrs") else {
        report.fact(
            "module",
            format_args!("{} is not loaded", shell_word(module)),
        );
        if !report.has_faults() {
            let fix = "run `openssl list -providers -provider gostrs` to see its error";
            report.fault("OpenSSL does not start the provider", fix);
        }
        return;
    };
    let bridge = describe(provider, module, "loaded by the config", report);
    if [c"default", c"fips"]
        .into_iter()
        .all(|name| module::loaded(name).is_none())
    {
        return report.fault(
            "`default` is not activated. Activating any provider turns it off, and with it \
             random numbers, RSA, AES and key files",
            format_args!("run: {setup}"),
        );
    }
    if !check_answers(config, report) {
        return;
    }
    envelopes::check(&bridge, report);
    if bridge == "on" && system::provider_text(provider, c"stack") == "unreadable" {
        report.note(
            "the stack cannot be read here, so `smime -encrypt` and `cms -EncryptedData_encrypt` are \
             not kept from writing an -omac message without its MAC, which nothing then opens. \
             Link libcrypto with -Wl,--eh-frame-hdr",
        );
    }
    if bridge == "on" {
        return tls::check_policy(config, report);
    }
    let needs = match bridge.as_str() {
        "light" => "none: they need `bridge = on`",
        _ => "none: they need the whole bridge, on an OpenSSL 3 with ENGINE",
    };
    report.fact("TLS suites", needs);
    if bridge.starts_with("off") {
        report.note("with the bridge off, OpenSSL lacks GOST in much of X.509 and CMS");
    }
}

/// Prints what the module says of itself, and returns the bridge's state.
fn describe(provider: &Provider, path: &Path, how: &str, report: &mut Report) -> String {
    let version = system::provider_text(provider, c"version");
    let bridge = system::provider_text(provider, c"bridge");
    report.fact(
        "module",
        format_args!("{}, version {version}, {how}", shell_word(path)),
    );
    report.fact("bridge", &bridge);
    report.fact("CPU tier", system::provider_text(provider, c"cpu"));
    bridge
}

fn check_answers(config: &Config, report: &mut Report) -> bool {
    let cause = match known_answers::run() {
        Ok(count) => {
            report.fact(
                "self-test",
                format_args!("all {count} known answers are right"),
            );
            return true;
        }
        Err(cause) => format!("a known-answer test fails: {cause}"),
    };
    report.fact("self-test", "failed");
    let algorithms = config.listed_by("alg_section");
    match algorithms.first() {
        Some(line) => report.fault(cause, format_args!("remove {line}, which may hide gostrs")),
        None => report.fault(cause, "do not use this module; build and install it again"),
    }
    false
}
