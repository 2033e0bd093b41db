//! The vendors' libraries for tokens, and what programs make of CryptoPro's PFX files.

use super::report::{Report, shell_word};
use crate::openssl_conf::Config;
use crate::token::pin_warning;
use crate::{keys, system};
use gostrs::ops::settings::PKCS11_MODULE;
use gostrs::token::{Token, Uri};
use std::env;
use std::path::{Path, PathBuf};

const VENDORS: [(&str, &str); 3] = [
    ("Rutoken", "librtpkcs11ecp.so"),
    ("JaCarta", "libjcPKCS11-2.so"),
    ("ESMART", "libisbc_pkcs11_main.so"),
];

/// The vendors' libraries that are installed. None of them is loaded.
fn installed() -> Vec<(&'static str, PathBuf)> {
    let own = format!("/usr/lib/{}-linux-gnu", env::consts::ARCH);
    let vendors = format!("/opt/aktivco/rutokenecp/{}", env::consts::ARCH);
    let usual = [
        &own,
        "/usr/lib",
        "/usr/lib64",
        "/usr/local/lib",
        &vendors,
        "/opt/aktivco/rutokenecp/amd64",
    ];
    let mut folders: Vec<PathBuf> = env::var_os("LD_LIBRARY_PATH")
        .iter()
        .flat_map(env::split_paths)
        .collect();
    folders.retain(|folder| folder.is_absolute());
    folders.extend(
        usual
            .iter()
            .flat_map(|folder| [folder.into(), Path::new(folder).join("pkcs11")]),
    );
    let find = |(vendor, name)| {
        let mut paths = folders.iter().map(|folder| folder.join(name));
        Some((vendor, paths.find(|path| path.is_file())?))
    };
    VENDORS.into_iter().filter_map(find).collect()
}

/// Tries the library that is set. No PIN is sent.
pub fn check(config: Option<&Config>, report: &mut Report) {
    let installed = installed()
        .into_iter()
        .map(|(vendor, path)| format!("{vendor}'s library is {}", shell_word(&path)));
    let installed = installed.collect::<Vec<_>>().join("; ");
    let Some(module) = keys::setting_in(config, PKCS11_MODULE) else {
        report.fact("tokens", "none: pkcs11_module is not set");
        if !installed.is_empty() {
            report.note(format_args!("{installed}. To use keys on a token, add `pkcs11_module = PATH` to gostrs's section of the config"));
        }
        return;
    };
    let all = || Token::all(Some(&module), &Uri::default()).map_err(|error| error.detail);
    let tried = system::in_child(|| all().map(drop)).map_err(|cause| format!("{module}: {cause}"));
    let tokens = match tried.and_then(|result| result).and_then(|()| all()) {
        Ok(tokens) => tokens,
        Err(cause) => {
            report.fact("tokens", format_args!("{module} does not work"));
            let hint = if installed.is_empty() {
                String::new()
            } else {
                format!(": {installed}")
            };
            return report.fault(
                cause,
                format_args!("set pkcs11_module to the vendor's PKCS#11 library{hint}"),
            );
        }
    };
    let mut lines = vec![format!("{} plugged in, by {module}", tokens.len())];
    for token in &tokens {
        match token.entries() {
            Ok(entries) => lines.push(format!(
                "{}: GOST keys and certificates in sight: {}",
                token.name(),
                entries.len()
            )),
            Err(error) => report.fault(error.detail, "plug it in again"),
        }
        if let Some(warning) = pin_warning(token) {
            report.note(format_args!("{}: {warning}", token.name()));
        }
    }
    report.facts("tokens", &lines);
    if tokens.is_empty() {
        report.note("no token is seen. If one is plugged in, check that pcscd runs and that the library is its vendor's");
    }
    if module.contains('/') && Path::new(&module).is_relative() {
        report.note("pkcs11_module is a relative path, which works from this folder only");
    }
}

/// Says whether `PKCS12_parse` can read the certificates in a PFX as Windows writes it.
pub fn check_pfx(report: &mut Report) {
    if openssl::cipher::Cipher::fetch(None, "RC2-40-CBC", None).is_err() {
        report.facts(
            "PFX files",
            &[
                "those with certificates under RC2-40 open in -inkey, but not in curl or PHP",
                "(PKCS12_parse); the cure: gostrs convert old.pfx --pfx new.pfx",
            ],
        );
    }
}
