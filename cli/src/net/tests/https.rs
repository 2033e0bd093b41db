//! Whose certificates are accepted.

use super::fixtures::*;
use gostrs_documents::Network;
use ureq::tls::RootCerts;

#[test]
fn a_trusted_server_is_heard() {
    let server = Server::start(Some(&TRUSTED), None, answer);
    let result = client(&[]).post(&server.url("/"), "a/b", b"query", LIMIT);
    assert_eq!(result.unwrap(), b"answer");
    assert_eq!(server.seen()[0].body, b"query");
}

#[test]
fn an_untrusted_or_misnamed_server_is_told_nothing() {
    let trusted = Server::start(Some(&TRUSTED), None, answer);
    let untrusted = Server::start(Some(&UNTRUSTED), None, answer);
    let mut with_system_roots = client(&[]);
    with_system_roots.roots = RootCerts::PlatformVerifier;
    for (http, url) in [
        (client(&[]), untrusted.url("/")),
        (client(&[]), trusted.url("/").replace("server", "other")),
        (with_system_roots, trusted.url("/")),
    ] {
        let text = failure(http.get(&url, LIMIT));
        assert!(text.contains("certificate verify failed"), "{text}");
    }
    assert!(trusted.seen().is_empty() && untrusted.seen().is_empty());
}

#[test]
fn a_tls_proxy_and_the_server_behind_it_are_each_checked() {
    for (near, far, requests) in [
        (&TRUSTED, &TRUSTED, 2),
        (&TRUSTED, &UNTRUSTED, 1),
        (&UNTRUSTED, &TRUSTED, 0),
    ] {
        let proxy = Server::start(Some(near), Some(far), answer);
        let result = client(&[("https_proxy", &proxy.url(""))]).get("https://server.test/", LIMIT);
        assert_eq!(result.is_ok(), requests == 2, "{result:?}");
        assert_eq!(proxy.seen().len(), requests);
    }
}
