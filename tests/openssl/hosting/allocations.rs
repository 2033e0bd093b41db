//! Each of libcrypto's allocations fails in turn. `EVERY_ALLOCATION=1` also tries those whose
//! callers are the same as an earlier one's, which takes many minutes.

use super::{program, with_party};
use crate::support::*;
use std::time::Duration;

const OMAC: &str = "kuznyechik-ctr-acpkm-omac";

fn run(dir: &Scratch, side: Side, job: &str) -> Cmd {
    let command = dir.program(side, &program(dir, "allocations"), job);
    // glibc then overwrites each block that is freed.
    let command = command.env("MALLOC_PERTURB_", "165");
    match std::env::var_os("EVERY_ALLOCATION") {
        Some(value) => (command.env("EVERY_ALLOCATION", value)).limit(Duration::from_secs(7200)),
        None => command,
    }
}

/// Runs each job at the levels that have the feature.
fn sweep(feature: Feature, jobs: &[&str]) -> Vec<Output> {
    require!(feature);
    let dir = with_party();
    let sides = feature.sides().filter(|side| *side != Side::NoBridge);
    let pairs = sides.flat_map(|side| jobs.iter().map(move |job| (side, job)));
    pairs.map(|(side, job)| run(&dir, side, job).ok()).collect()
}

#[test]
fn a_crash_in_the_module_would_be_found() {
    run(&with_party(), Side::Bridge, "planted -").fails_naming("gostrs: a crash");
}

#[test]
fn in_signing_and_verifying() {
    sweep(Feature::CmsSign, &["sign -", "verify -"]);
}

#[test]
fn in_enveloping() {
    sweep(Feature::CmsEncrypt, &["envelope gost89"]);
}

/// OpenSSL decrypts under a random key if the recipient failed, and that must not be a success.
#[test]
fn in_opening() {
    for output in sweep(Feature::CmsEncrypt, &["open gost89"]) {
        output.never_says("a wrong result");
    }
}

#[test]
fn with_a_mac_and_by_key_agreement() {
    require!(Feature::OmacInCms, Feature::CmsKeyAgreement);
    let dir = with_party();
    for recipient in ["transport", "agreement"] {
        for job in ["envelope", "open"] {
            let command = run(&dir, Side::Bridge, &format!("{job} {OMAC}"));
            command.env("GOSTRS_CMS_RECIPIENT", recipient).ok();
        }
    }
}

mod peers {
    use super::*;

    #[test]
    fn in_key_files() {
        let jobs = ["write_key magma-ctr-acpkm", &format!("read_key {OMAC}")];
        sweep(Feature::Pkcs12, &jobs);
    }

    #[test]
    fn in_loading_and_making_keys() {
        let jobs = ["load -", "first_key -", "generate -", "copy_key -"];
        sweep(Feature::X509, &jobs);
    }

    #[test]
    fn in_a_handshake() {
        let jobs = [
            "handshake GOST2012-KUZNYECHIK-KUZNYECHIKOMAC",
            "handshake IANA-GOST2012-GOST8912-GOST8912",
        ];
        sweep(Feature::Tls12, &jobs);
    }
}
