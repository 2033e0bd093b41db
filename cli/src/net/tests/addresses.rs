//! How addresses and their passwords are read.

use super::fixtures::*;
use crate::net::sockets::SystemSockets;
use gostrs_documents::Network;
use gostrs_documents::error::NetworkError;
use std::sync::Arc;

#[test]
fn gets_and_posts_with_the_systems_resolver() {
    let server = Server::plain(answer);
    let mut http = client(&[]);
    http.sockets = Arc::new(SystemSockets);
    let url = format!("HTTP://localhost:{}", server.port);
    assert_eq!(http.get(&url, LIMIT).unwrap(), b"answer");
    assert_eq!(http.post(&url, "a/b", b"query", LIMIT).unwrap(), b"answer");
    assert_eq!(server.lines(), ["GET / HTTP/1.1", "POST / HTTP/1.1"]);
    let post = &server.seen()[1];
    assert_eq!(post.body, b"query");
    assert_eq!(post.header("content-type"), Some("a/b"));
    assert_eq!(post.header("authorization"), None);
}

#[test]
fn a_failing_status_is_an_error() {
    let server = Server::saying("HTTP/1.1 404 No\r\nContent-Length: 2\r\n\r\nno");
    let result = client(&[]).get(&server.url("/"), LIMIT);
    assert_eq!(result, Err(NetworkError::Status(404)));
}

#[test]
fn spaces_and_letters_are_encoded_once() {
    let server = Server::plain(answer);
    for (path, sent) in [
        ("/CA 2024.crl", "/CA%202024.crl"),
        ("/CA%202024(1).crl", "/CA%202024(1).crl"),
        ("/УЦ.crl?a=я b#part", "/%D0%A3%D0%A6.crl?a=%D1%8F%20b"),
        ("/a\r\nHeader: b", "/aHeader:%20b"),
    ] {
        client(&[]).get(&server.url(path), LIMIT).unwrap();
        assert_eq!(server.seen().pop().unwrap().target(), sent);
    }
}

#[test]
fn a_cyrillic_host_goes_in_punycode() {
    let server = Server::plain(answer);
    let url = format!("http://Пример.испытание:{}/", server.port);
    client(&[]).get(&url, LIMIT).unwrap();
    let host = format!("xn--e1afmkfd.xn--80akhbyknj4f:{}", server.port);
    assert_eq!(server.seen()[0].header("host"), Some(host.as_str()));
}

#[test]
fn credentials_are_percent_decoded() {
    let server = Server::plain(answer);
    // The first three are the examples of RFC 7617.
    for (credentials, sent) in [
        ("Aladdin:open%20sesame", "QWxhZGRpbjpvcGVuIHNlc2FtZQ=="),
        ("%41laddin:open sesame", "QWxhZGRpbjpvcGVuIHNlc2FtZQ=="),
        ("test:123£", "dGVzdDoxMjPCow=="),
        ("a:b%40c", "YTpiQGM="),
        ("a:b@c", "YTpiQGM="),
        ("a", "YTo="),
    ] {
        let url = server.url_as(credentials, "/");
        client(&[]).post(&url, "a/b", b"", LIMIT).unwrap();
        let seen = server.seen().pop().unwrap();
        assert_eq!(
            seen.header("authorization"),
            Some(&*format!("Basic {sent}"))
        );
        assert!(!seen.head.contains('@'));
    }
}

#[test]
fn no_error_shows_credentials() {
    let garbled = Server::saying("nonsense\r\n\r\n");
    let astray = Server::redirecting(307, "ftp://alice:secret@server.test/");
    let untrusted = Server::start(Some(&UNTRUSTED), None, answer);
    for url in [
        &garbled.url_as("alice:secret", "/"),
        &astray.url_as("alice:secret", "/"),
        &untrusted.url_as("alice:secret", "/"),
        "http://alice:secret@down.test",
        "http://alice:secret@unknown.test",
        "http://alice:secret/x@down.test",
        "http://alice:1/secret@down.test",
        "http://alice:1#secret@down.test",
        "http://alice:secret@down.test:99999",
        "http://alice:secret@",
        "http://alice:secret@[",
        "ftp://alice:secret@down.test",
        "alice:secret@down.test",
    ] {
        let as_target = client(&[]).get(url, LIMIT);
        let as_proxy = client(&[("all_proxy", url)]).get("https://down.test/", LIMIT);
        for text in [failure(as_target), failure(as_proxy)] {
            assert!(
                !text.contains("alice") && !text.contains("secret"),
                "{text}"
            );
        }
    }
}
