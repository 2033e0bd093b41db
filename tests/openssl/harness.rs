//! The harness notices what it promises to notice.

use std::env;
use std::time::Duration;

use crate::support::*;

/// Set in a copy of this program, in which a test does what it expects the harness to notice.
const INNER: &str = "GOSTRS_TEST_INNER";

/// A copy of this program that runs only `test`.
fn inner(dir: &Scratch, test: &str) -> Cmd {
    let tests = env::current_exe().expect("this program");
    let script = format!("\"$0\" harness::{test} 2>&1");
    let command = dir.tool("sh", "-c").arg(script).arg(tests);
    command.env(INNER, "1").env("TMPDIR", dir.path(""))
}

#[test]
fn a_signal_is_not_an_ordinary_failure() {
    let dir = Scratch::new();
    if env::var_os(INNER).is_some() {
        dir.tool("sh", "-c").arg("kill -KILL $$").fails();
    } else {
        inner(&dir, "a_signal_is_not_an_ordinary_failure").fails_naming("ended by signal");
    }
}

#[test]
fn a_test_that_needs_a_peer_must_say_that_it_is_of_their_group() {
    if env::var_os(INNER).is_some() {
        require!(Peer::Program("sh"));
    } else {
        let name = "a_test_that_needs_a_peer_must_say_that_it_is_of_their_group";
        inner(&Scratch::new(), name).fails_naming("needs sh must have #[peers]");
    }
}

#[test]
#[peers]
fn a_missing_peer_is_ignored_but_fails_under_ci() {
    if env::var_os(INNER).is_some() {
        require!(Peer::Program("no-such-peer"));
        unreachable!("the test went on without its peer");
    }
    let dir = Scratch::new();
    let run = || inner(&dir, "a_missing_peer_is_ignored_but_fails_under_ci");
    let skipped = run().ok().says("no-such-peer is missing");
    skipped.says("0 passed; 0 failed; 1 ignored");
    run().env("CI", "true").fails_naming("0 passed; 1 failed");
}

#[test]
fn the_peer_runs_apart_from_the_host() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    dir.self_signed(Side::Engine, "ca", Key::Gost256);
    dir.issued(Side::Engine, "leaf", Key::Gost512, "ca");
    let verify = |side| {
        dir.openssl(side, "verify -CAfile ca.crt leaf.crt")
            .limit(Duration::from_secs(30))
    };
    verify(Side::Engine).ok();
    verify(Side::Plain).fails();
}
