//! The harness notices what it promises to notice.

use std::time::Duration;

use crate::support::*;

#[test]
#[should_panic(expected = "ended by signal")]
fn a_signal_is_not_an_ordinary_failure() {
    let dir = Scratch::new();
    let running = dir.tool("sh", "-c").arg("kill -KILL $$").spawn();
    let caught = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| running.wait()));
    drop(dir);
    std::panic::resume_unwind(caught.err().expect("a panic"));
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
