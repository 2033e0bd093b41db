//! Programs that the module must not harm: threaded, statically linked, or short of memory.

mod allocations;
mod linked;
mod threads;

use crate::support::*;

const LEVELS: [&str; 2] = ["on", "light"];

/// A directory with the GOST key `a`, and its certificate.
fn with_party() -> Scratch {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    dir
}

/// The path of a program of this folder.
fn program(dir: &Scratch, name: &str) -> String {
    let binary = dir.compile(&format!("tests/openssl/hosting/{name}.c"));
    binary.display().to_string()
}
