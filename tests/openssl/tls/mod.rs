//! TLS: the suites of RFC 9189, the groups and schemes of RFC 9367, and the programs that use them.

mod bad_points;
pub mod daemon;
mod diagnosis;
mod echo;
mod examples;
mod gnutls;
mod nginx;
mod patched;
mod programs;
mod refusals;
mod relay;
mod suites;
mod version_1_3;

use crate::support::*;

const KUZNYECHIK: &str = "GOST2012-KUZNYECHIK-KUZNYECHIKOMAC";
const MAGMA: &str = "GOST2012-MAGMA-MAGMAOMAC";
const IANA_28147: &str = "IANA-GOST2012-GOST8912-GOST8912";
const LEGACY_28147: &str = "LEGACY-GOST2012-GOST8912-GOST8912";
const GOST_2001: &str = "GOST2001-GOST89-GOST89";
const SUITES_2012: [&str; 4] = [KUZNYECHIK, MAGMA, IANA_28147, LEGACY_28147];

/// The suites that a server with this type of key can use.
fn suites_of(key: Key) -> &'static [&'static str] {
    match key {
        Key::Gost2001 => &[GOST_2001, IANA_28147, LEGACY_28147],
        _ => &SUITES_2012,
    }
}

/// A directory with the party `ca`.
fn with_ca() -> Scratch {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "ca", Key::Gost256);
    dir
}

/// Makes a party that `ca` has certified.
fn party(dir: &Scratch, name: &str, key: Key, paramset: &str) {
    dir.key(Side::Bridge, name, key, paramset);
    dir.certify(Side::Bridge, name, "ca", &[]);
}

/// Makes a self-signed party without gostrs. `options` are those of `genpkey`.
fn ordinary_party(dir: &Scratch, name: &str, options: &str) {
    dir.openssl(Side::Plain, format!("genpkey {options} -out {name}.key"))
        .ok();
    dir.certify(Side::Plain, name, name, &[]);
}

const ECDSA: &str = "-algorithm EC -pkeyopt group:P-256";

/// The options of `s_server` and `s_client` that present a party.
fn presenting(name: &str) -> String {
    format!("-cert {name}.crt -key {name}.key")
}

/// The options that allow only this suite, and trust `ca`.
fn only(suite: &str) -> String {
    format!("-tls1_2 -cipher {suite} -CAfile ca.crt")
}

/// The options of a server that takes only clients with a certificate.
const DEMANDING: &str = "-Verify 2 -verify_return_error";

/// Each TLS 1.3 scheme, and a parameter set of its curve.
const SCHEMES: [(&str, Key, &str); 7] = [
    ("gostr34102012_256a", Key::Gost256, "TCA"),
    ("gostr34102012_256b", Key::Gost256, "XA"),
    ("gostr34102012_256c", Key::Gost256, "TCC"),
    ("gostr34102012_256d", Key::Gost256, "C"),
    ("gostr34102012_512a", Key::Gost512, "A"),
    ("gostr34102012_512b", Key::Gost512, "B"),
    ("gostr34102012_512c", Key::Gost512, "C"),
];

/// Gives all later commands of our sides this value of `tls13_schemes`.
fn use_schemes(dir: &Scratch, schemes: &str) {
    for side in Side::OURS {
        dir.configure(side, &format!("tls13_schemes = {schemes}"));
    }
}
