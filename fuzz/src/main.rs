//! One libFuzzer program for every target. `FUZZ_TARGET` names the target, and the seeds that it
//! makes are written into the directory `FUZZ_SEEDS` before libFuzzer reads it.

#![no_main]

mod ciphers;
mod config;
mod cryptopro;
mod exchange;
mod keys;
mod macs;
mod mail;
mod messages;
mod mutate;
mod pdf;
mod script;
mod xml;

use gostrs::algs::pk;
use gostrs::ops::Rng;
use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

struct Target {
    name: &'static str,
    seeds: fn() -> Vec<Vec<u8>>,
    /// Panics if the input shows a fault.
    run: fn(&[u8]),
}

macro_rules! targets {
    ($($name:ident),+) => {
        &[$(Target { name: stringify!($name), seeds: $name::seeds, run: $name::run }),+]
    };
}

const TARGETS: &[Target] = targets![
    keys, exchange, ciphers, macs, cryptopro, config, messages, mail, pdf, xml
];

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("FUZZ_TARGET").expect("FUZZ_TARGET is set");
    let found = TARGETS.iter().find(|target| target.name == name);
    found.expect("FUZZ_TARGET names a target")
});

fn write_seeds() {
    let Some(directory) = env::var_os("FUZZ_SEEDS") else {
        return;
    };
    for (index, seed) in (TARGET.seeds)().iter().enumerate() {
        let path = Path::new(&directory).join(format!("seed-{index}"));
        fs::write(path, seed).expect("FUZZ_SEEDS is a writable directory");
    }
}

fuzz_target!(init: write_seeds(), |input: &[u8]| (TARGET.run)(input));

fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let mutant = mutate::mutate(&data[..size], &mut Seeded(seed.into()));
    let size = mutant.len().min(most);
    data[..size].copy_from_slice(&mutant[..size]);
    size
});

/// A linear congruential generator, so that a saved input does the same again.
struct Seeded(u64);

impl Seeded {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}

impl Rng for Seeded {
    fn fill(&mut self, out: &mut [u8]) -> Result<(), pk::Error> {
        out.fill_with(|| self.below(256) as u8);
        Ok(())
    }
}
