//! Computes the curves' tables, finds out what the host's OpenSSL offers, and checks our copy of
//! its ABI against its headers.

#[path = "src/algs/pk/build_tables.rs"]
mod curve_tables;

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs};

const ABI: &str = "src/ffi/abi.rs";
const SHIM: &str = "src/ffi/shim.c";

fn main() {
    curve_tables::write_all();
    for input in [ABI, SHIM] {
        println!("cargo::rerun-if-changed={input}");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("abi_checks.h"), abi_checks()).expect("OUT_DIR is writable");
    compiler().include(&out).file(SHIM).compile("gostrs_shim");

    println!("cargo::rustc-check-cfg=cfg(host_methods)");
    if has_legacy_methods(&out) {
        println!("cargo::rustc-cfg=host_methods");
    }
}

fn compiler() -> cc::Build {
    let mut build = cc::Build::new();
    build.includes(env::var_os("DEP_OPENSSL_INCLUDE"));
    build
}

/// One static assertion for each constant of the ABI that the host's headers define.
fn abi_checks() -> String {
    let source = fs::read_to_string(ABI).expect("the ABI file is readable");
    let mut checks = String::new();
    for line in source.lines() {
        let constant = line
            .strip_prefix("pub const ")
            .and_then(|rest| rest.split_once(':'));
        if let (Some((name, _)), Some((_, value))) = (constant, line.split_once(" = ")) {
            let value = value.trim_end_matches(';').replace('_', "");
            writeln!(
                checks,
                "#ifdef {name}\n_Static_assert({name} == {value}, \"{name}\");\n#endif"
            )
            .expect("a string takes any text");
        }
    }
    checks
}

/// OpenSSL 4 has no legacy methods. Whether OpenSSL 3 has ENGINEs is found out at run time.
fn has_legacy_methods(out: &Path) -> bool {
    let probe = out.join("interfaces.c");
    let text = "#include <openssl/opensslconf.h>\n\
        #if OPENSSL_VERSION_MAJOR == 3 && !defined OPENSSL_NO_DEPRECATED_3_0\n\
        host_methods\n\
        #endif\n";
    fs::write(&probe, text).expect("OUT_DIR is writable");
    let expanded = compiler().file(probe).expand();
    let expanded = String::from_utf8_lossy(&expanded);
    expanded.lines().any(|line| line.trim() == "host_methods")
}
