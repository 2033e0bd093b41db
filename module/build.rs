//! Sets how `libgostrs.so` is linked.

use std::env;
use std::path::Path;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // OpenSSL's legacy tables are process-wide and keep pointers into the module.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    link_unwinder();
}

/// Links GCC's unwinder in, where there is one: loading `libgcc_s` into a C program takes a fifth
/// of the module's whole load time. A panic never leaves the module, so no one else needs it.
fn link_unwinder() {
    let mut ask = cc::Build::new().get_compiler().to_command();
    let answer = ask.arg("-print-file-name=libgcc_eh.a").output();
    let path = answer.map(|answer| String::from_utf8_lossy(&answer.stdout).trim().to_owned());
    let gnu = env::var("TARGET").is_ok_and(|target| target.ends_with("-linux-gnu"));
    if gnu && path.is_ok_and(|path| Path::new(&path).is_absolute()) {
        println!("cargo::rustc-link-lib=static:-bundle=gcc_eh");
    }
}
