//! The suites of TLS 1.2, between `s_server` and `s_client`.

use std::io::Write;

use super::echo::{Echo, lines};
use super::*;

/// Servers and clients.
const PAIRS: [(Side, Side); 3] = [
    (Side::Bridge, Side::Bridge),
    (Side::Bridge, Side::Engine),
    (Side::Engine, Side::Bridge),
];

/// A server that allows every suite.
fn server<'a>(dir: &'a Scratch, side: Side, name: &str, options: &str) -> Echo<'a> {
    let options = format!("{} {} {options}", presenting(name), only("ALL"));
    Echo::start(dir, side, &options)
}

fn every_suite_on_every_curve(key: Key) {
    require!(Feature::Tls12, Peer::Engine);
    let dir = with_ca();
    for &paramset in key.paramsets() {
        party(&dir, "server", key, paramset);
        // gost-engine lacks the 512-bit test curve.
        let pairs = if (key, paramset) == (Key::Gost512, "0") {
            &PAIRS[..1]
        } else {
            &PAIRS
        };
        for &(serving, calling) in pairs {
            let server = server(&dir, serving, "server", "");
            for suite in suites_of(key) {
                server.greet(calling, &only(suite)).says(suite);
            }
        }
    }
}

#[test]
fn every_suite_runs_with_2001_keys() {
    every_suite_on_every_curve(Key::Gost2001);
}

#[test]
fn every_suite_runs_with_256_bit_keys() {
    every_suite_on_every_curve(Key::Gost256);
}

#[test]
fn every_suite_runs_with_512_bit_keys() {
    every_suite_on_every_curve(Key::Gost512);
}

#[test]
fn a_client_certificate_may_be_on_any_curve() {
    require!(Feature::Tls12, Peer::Engine);
    let dir = with_ca();
    let parties = [
        ("old", Key::Gost2001, "XA"),
        ("small", Key::Gost256, "XA"),
        ("edwards", Key::Gost256, "TCA"),
        ("large", Key::Gost512, "C"),
    ];
    for (name, key, paramset) in parties {
        party(&dir, name, key, paramset);
    }
    for (name, key, _) in [parties[0], parties[1], parties[3]] {
        // Each side verifies the other's signature, which makes our own pair needless.
        for (serving, calling) in [PAIRS[1], PAIRS[2]] {
            let server = server(&dir, serving, name, DEMANDING);
            for (client, ..) in parties {
                for suite in suites_of(key).iter().filter(|own| **own != LEGACY_28147) {
                    let options = format!("{} {}", only(suite), presenting(client));
                    server.logs(client, || _ = server.greet(calling, &options));
                }
            }
        }
    }
}

/// Runs `test` for each suite with the server's party and our two pairings with gost-engine.
fn for_each_suite(test: impl Fn(&Scratch, &str, &str, (Side, Side))) {
    require!(Feature::Tls12, Peer::Engine);
    let dir = with_ca();
    party(&dir, "old", Key::Gost2001, "A");
    party(&dir, "new", Key::Gost256, "A");
    let suites = SUITES_2012.map(|suite| ("new", suite));
    for (name, suite) in suites.into_iter().chain([("old", GOST_2001)]) {
        for &pair in &PAIRS[1..] {
            test(&dir, name, suite, pair);
        }
    }
}

#[test]
fn sessions_resume_by_ticket_and_by_id() {
    for_each_suite(|dir, name, suite, (serving, calling)| {
        // The client's certificate goes into the session, and so is written and read again.
        let server = server(dir, serving, name, DEMANDING);
        for way in ["", "-no_ticket"] {
            let client = |more| server.client(calling, &format!("{} {way} {more}", only(suite)));
            let first = format!("{} -sess_out session", presenting("new"));
            client(first.as_str()).ok().says("New, ");
            let second = client("-sess_in session").ok();
            second.says("Reused, ").says(suite).says("olleh");
        }
    });
}

#[test]
fn renegotiation_starts_the_keys_afresh() {
    for_each_suite(|dir, name, suite, (serving, calling)| {
        let server = server(dir, serving, name, "-client_renegotiation");
        let command = format!(
            "s_client -msg -connect 127.0.0.1:{} {}",
            server.port,
            only(suite)
        );
        let mut client = dir.openssl(calling, command).stdin_open().spawn();
        for (line, answer) in [("one", "eno"), ("R", "RENEGOTIATING"), ("two", "owt")] {
            let input = client.child().stdin.as_mut().expect("a pipe");
            input
                .write_all(format!("{line}\n").as_bytes())
                .expect("a pipe");
            client.wait_for(&format!("{answer}\n"));
        }
        assert_eq!(client.output().text().matches(", Finished").count(), 4);
    });
}

/// TLSTREE changes Kuznyechik's keys every 64 records, and Magma's every 4096.
#[test]
fn thousands_of_records_cross_the_tlstree_boundaries() {
    let text = lines(4400);
    assert!(text.len() > 512 * 4200);
    for_each_suite(|dir, name, suite, (serving, calling)| {
        let small = "-max_send_frag 512";
        let options = format!("{} {small}", only(suite));
        server(dir, serving, name, small).exchange(calling, &options, &text);
    });
}

/// The key changes inside a record: every 1024 bytes, or 4096 for Kuznyechik.
#[test]
fn long_records_cross_the_meshing_boundaries() {
    let lengths = [1015, 1016, 1023, 1024, 4079, 4080, 4095, 4096, 8191, 16000];
    let line = |len: &usize| format!("{}\n", &hex(random_bytes(*len as u64, *len))[..*len]);
    let text: String = lengths.iter().cycle().take(140).map(line).collect();
    for_each_suite(|dir, name, suite, (serving, calling)| {
        server(dir, serving, name, "").exchange(calling, &only(suite), &text);
    });
}

#[test]
fn the_28147_suites_run_in_tls_1_0() {
    require!(Feature::Tls12, Peer::Engine);
    let dir = with_ca();
    for (key, suite) in [(Key::Gost2001, GOST_2001), (Key::Gost256, LEGACY_28147)] {
        party(&dir, "both", key, "A");
        let old = format!(
            "-tls1 -cipher {suite}:@SECLEVEL=0 -CAfile ca.crt {}",
            presenting("both")
        );
        for &(serving, calling) in &PAIRS[1..] {
            let server = Echo::start(&dir, serving, &format!("{old} {DEMANDING}"));
            server.greet(calling, &old).says("TLSv1\n");
        }
    }
}

#[test]
fn a_chain_signed_by_a_2001_key_needs_security_level_1() {
    require!(Feature::Tls12);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "ca", Key::Gost2001);
    party(&dir, "server", Key::Gost2001, "A");
    let level = |level| only(&format!("{GOST_2001}:@SECLEVEL={level}"));
    let options = format!("{} {}", presenting("server"), level(1));
    let server = Echo::start(&dir, Side::Bridge, &options);
    server.greet(Side::Bridge, &level(1));
    let strict = server.client(Side::Bridge, &level(2));
    strict.fails_naming("digest algorithm too weak");
}

#[test]
fn ordinary_tls_is_negotiated_as_without_gostrs() {
    let dir = Scratch::new();
    ordinary_party(&dir, "ecdsa", ECDSA);
    ordinary_party(&dir, "rsa", "-algorithm RSA");
    for name in ["ecdsa", "rsa"] {
        let servers = [Side::Plain, Side::Bridge, Side::NoBridge]
            .map(|side| (side, Echo::start(&dir, side, &presenting(name))));
        for version in ["", "-no_tls1_3"] {
            let options = format!("-CAfile {name}.crt {version}");
            let plain = &servers[0].1;
            let expected = plain
                .greet(Side::Plain, &options)
                .says("Ciphersuite")
                .stderr;
            for (side, server) in &servers[1..] {
                assert_eq!(plain.greet(*side, &options).stderr, expected);
                assert_eq!(server.greet(Side::Plain, &options).stderr, expected);
                assert_eq!(server.greet(*side, &options).stderr, expected);
            }
        }
    }
}
