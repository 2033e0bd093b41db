//! The refusal of link-local addresses. Were it broken, `FakeSockets` would still open no socket
//! to one, and the proxy here forwards nothing.

use super::fixtures::*;
use crate::net::Http;
use crate::net::link_local::is_link_local;
use gostrs_documents::Network;
use std::sync::Arc;

const LINK_LOCAL_HOSTS: [&str; 14] = [
    "169.254.7.7",
    "169.254.7.7.",
    "169.254.1799",
    "2851997447",
    "0xA9FE0707",
    "0251.0376.7.7",
    "%31%36%39.254.7.7",
    "[fe80::7]",
    "[::ffff:169.254.7.7]",
    "[::ffff:a9fe:707]",
    "link.test",
    "link6.test",
    "mapped.test",
    "mixed.test",
];

fn watched(variables: &[(&str, &str)]) -> (Http, Arc<FakeSockets>) {
    let sockets = Arc::new(FakeSockets::default());
    let mut http = client(variables);
    http.sockets = sockets.clone();
    (http, sockets)
}

#[test]
fn the_link_local_ranges_have_their_edges() {
    let inside = "169.254.0.0 169.254.255.255 fe80:: febf:ffff:: ::169.254.7.7 64:ff9b::a9fe:707";
    let outside = "169.253.255.255 169.255.0.0 fe7f:: fec0:: ::1 10.0.0.1 2001:db8::a9fe:707";
    for (list, expected) in [(inside, true), (outside, false)] {
        for address in list.split(' ') {
            assert_eq!(
                is_link_local(address.parse().unwrap()),
                expected,
                "{address}"
            );
        }
    }
}

#[test]
fn no_spelling_is_connected_to_at_first_or_after_a_redirect() {
    for host in LINK_LOCAL_HOSTS {
        let url = format!("http://{host}/");
        let server = Server::redirecting(302, &url);
        for (start, connections) in [(url, 0), (server.url("/"), 1)] {
            let (http, sockets) = watched(&[]);
            let text = failure(http.for_strangers().get(&start, LIMIT));
            assert!(text.contains("link-local"), "{host}: {text}");
            assert_eq!(sockets.wanted.lock().unwrap().len(), connections);
        }
    }
}

#[test]
fn the_ordinary_client_has_no_such_refusal() {
    let (http, sockets) = watched(&[]);
    let text = failure(http.get("http://link.test:81/", LIMIT));
    assert_eq!(text, "no socket was opened");
    let wanted = sockets.wanted.lock().unwrap();
    assert_eq!(*wanted, ["169.254.7.7:81".parse().unwrap()]);
}

#[test]
fn the_address_that_was_judged_is_the_one_connected_to() {
    let server = Server::plain(answer);
    let (http, sockets) = watched(&[]);
    let http = http.for_strangers();
    let url = format!("http://changing.test:{}/", server.port);
    assert_eq!(http.get(&url, LIMIT).unwrap(), b"answer");
    assert_eq!(*sockets.looked_up.lock().unwrap(), ["changing.test"]);
    assert!(failure(http.get(&url, LIMIT)).contains("link-local"));
}

#[test]
fn a_proxy_is_not_asked_for_a_link_local_host() {
    let proxy = Server::plain(answer);
    let http = client(&[("all_proxy", &proxy.url(""))]).for_strangers();
    for host in LINK_LOCAL_HOSTS {
        let text = failure(http.get(&format!("http://{host}/"), LIMIT));
        assert!(text.contains("link-local"), "{host}: {text}");
    }
    http.get("http://unknown.test/", LIMIT).unwrap();
    assert_eq!(proxy.lines(), ["GET http://unknown.test/ HTTP/1.1"]);
}
