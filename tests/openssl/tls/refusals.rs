//! What a TLS 1.2 party refuses. Each refusal ends one connection, and the server goes on.

use super::bad_points::CURVES;
use super::echo::{self, Echo, GREETING};
use super::relay::{APPLICATION_DATA, Sender, Target, overwritten, relayed};
use super::*;

const CERTIFICATE: (Sender, Target) = (Sender::Server, Target::Message(11));
const CERTIFICATE_VERIFY: (Sender, Target) = (Sender::Client, Target::Message(15));
const KEY_EXCHANGE: (Sender, Target) = (Sender::Client, Target::Message(16));

/// Runs `test` for each suite, on a server that has the key of `server` and must live on.
/// `client` has a key of the same type and curve, which could stand in for the ephemeral one.
fn on_every_suite(server_options: &str, test: impl Fn(&Scratch, &Echo, &str)) {
    require!(Feature::Tls12);
    let dir = with_ca();
    for (key, suites) in [
        (Key::Gost256, &SUITES_2012[..]),
        (Key::Gost2001, &[GOST_2001]),
    ] {
        party(&dir, "server", key, "A");
        party(&dir, "client", key, "A");
        dir.key(Side::Bridge, "other", key, "A");
        let options = format!("{} {} {server_options}", presenting("server"), only("ALL"));
        let server = Echo::start(&dir, Side::Bridge, &options);
        for suite in suites {
            test(&dir, &server, suite);
            server.greet(Side::Bridge, &client_options(suite));
        }
    }
}

fn client_options(suite: &str) -> String {
    format!("{} {}", only(suite), presenting("client"))
}

/// Our client, whose connection is changed on its way.
fn changed(
    (dir, server): (&Scratch, &Echo),
    options: &str,
    what: (Sender, Target),
    change: impl Fn(Vec<u8>) -> Vec<Vec<u8>> + Sync,
) -> Output {
    relayed(server.port, what, change, |port| {
        echo::client(dir, Side::Bridge, port, options, GREETING).fails()
    })
}

#[test]
fn a_client_that_signs_with_another_key_is_refused() {
    on_every_suite(DEMANDING, |dir, server, suite| {
        let client = |key| {
            let words = format!("127.0.0.1:{} {suite} client.crt {key}", server.port);
            dir.c_program(Side::Bridge, "tls_impostor", words)
        };
        client("client.key").ok();
        server.logs("bad signature", || {
            client("other.key").fails_naming("alert decrypt error");
        });
    });
}

/// A server that did not wait for the signature would go on to Finished, and object to that.
#[test]
fn a_client_that_signs_nothing_is_refused() {
    on_every_suite(DEMANDING, |dir, server, suite| {
        let options = client_options(suite);
        changed((dir, server), &options, CERTIFICATE_VERIFY, |_| vec![])
            .says("alert unexpected message");
    });
}

#[test]
fn a_changed_record_is_refused() {
    fn flipped(mut payload: Vec<u8>, at: usize) -> Vec<Vec<u8>> {
        payload[at] ^= 1;
        vec![payload]
    }
    type Change = fn(Vec<u8>) -> Vec<Vec<u8>>;
    let changes: [Change; 4] = [
        |payload| flipped(payload, 0),
        |payload| flipped(payload.clone(), payload.len() - 1),
        |payload| vec![payload[1..].to_vec()],
        |payload| vec![payload.clone(), payload],
    ];
    on_every_suite("", |dir, server, suite| {
        let from = |sender| (sender, Target::Record(APPLICATION_DATA));
        for change in changes {
            changed((dir, server), &only(suite), from(Sender::Server), change)
                .says("decryption failed or bad record mac");
        }
        // The server stops reading after the client's one record, so a repeat would go unseen.
        for change in &changes[..3] {
            changed((dir, server), &only(suite), from(Sender::Client), change)
                .says("alert bad record mac")
                .never_says("olleh");
        }
    });
}

#[test]
fn a_malformed_key_exchange_is_refused() {
    on_every_suite("", |dir, server, suite| {
        let refused = |cause, change: &(dyn Fn(Vec<u8>) -> Vec<u8> + Sync)| {
            server.logs(cause, || {
                let change = |body| vec![change(body)];
                changed((dir, server), &only(suite), KEY_EXCHANGE, change).says("alert");
            })
        };
        refused("decryption failed", &|_| vec![]);
        refused("decryption failed", &|body| body[..body.len() - 1].to_vec());
        refused("decryption failed", &|body| [body, vec![0]].concat());
        refused("decryption failed", &|body| random_bytes(1, body.len()));

        // The 28147 suites put the transport inside one more SEQUENCE.
        let old = ![KUZNYECHIK, MAGMA].contains(&suite);
        let (wrapped, sender): (&[usize], &[usize]) = match old {
            true => (&[0, 0, 0], &[0, 1, 1]),
            false => (&[0], &[1]),
        };
        let edit = |path: &'static [usize], change: fn(&mut Node)| {
            move |body: Vec<u8>| Node::parse(&body).changed(path, change).der()
        };
        refused("cannot unwrap", &edit(wrapped, |key| key.bytes[0] ^= 1));
        refused("gostrs", &edit(wrapped, |key| key.bytes.clear()));
        refused("gostrs", &edit(wrapped, |key| key.bytes.extend([0; 1000])));
        refused("gostrs", &edit(sender, |key| key.children.truncate(1)));
        refused(
            "unknown parameter set",
            &edit(sender, |key| {
                *key.at_mut(&[0, 1, 0]) = Node::oid("1.2.643.2.2.35.9")
            }),
        );
    });
}

/// Older clients with a certificate on the server's curve use its key and sign nothing.
#[test]
fn a_key_exchange_without_an_ephemeral_key_is_refused() {
    on_every_suite(DEMANDING, |dir, server, suite| {
        let path: &[usize] = if [KUZNYECHIK, MAGMA].contains(&suite) {
            &[]
        } else {
            &[0, 1]
        };
        let strip = |body: Vec<u8>| {
            let without = |node: &mut Node| drop(node.children.remove(1));
            vec![Node::parse(&body).changed(path, without).der()]
        };
        server.logs("gostrs", || {
            changed((dir, server), &client_options(suite), KEY_EXCHANGE, strip).says("alert");
        });
    });
}

#[test]
fn a_point_off_the_curve_or_of_small_order_is_refused() {
    require!(Feature::Tls12);
    let dir = with_ca();
    for curve in CURVES {
        party(&dir, "server", curve.key, curve.paramset);
        let options = format!("{} {}", presenting("server"), only("ALL"));
        let server = Echo::start(&dir, Side::Bridge, &options);
        for suite in [KUZNYECHIK, MAGMA, IANA_28147] {
            for (point, cause) in curve.bad_points() {
                let put = |body| vec![overwritten(body, curve.before_point(), &point)];
                server.logs(cause, || {
                    changed((&dir, &server), &only(suite), KEY_EXCHANGE, put).says("alert");
                });
                // A client that verifies no chain still sends no secret to such a key.
                relayed(server.port, CERTIFICATE, put, |port| {
                    let client = format!("s_client -connect 127.0.0.1:{port} {}", only(suite));
                    dir.openssl(Side::Bridge, client).fails_naming(cause)
                });
            }
            server.greet(Side::Bridge, &only(suite));
        }
    }
}
