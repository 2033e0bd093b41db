//! Which redirects are followed, and what goes along.

use super::fixtures::*;
use gostrs_documents::Network;
use gostrs_documents::error::NetworkError;

#[test]
fn a_get_follows_all_five_and_a_post_those_that_keep_its_body() {
    for status in [300, 301, 302, 303, 304, 305, 307, 308] {
        let end = Server::plain(answer);
        let start = Server::redirecting(status, &end.url("/end"));
        let got = client(&[]).get(&start.url("/"), LIMIT);
        let posted = client(&[]).post(&start.url("/"), "a/b", b"query", LIMIT);
        let followed = Ok(b"answer".to_vec());
        let refused = Err(NetworkError::Status(status));
        match status {
            301..=303 => assert_eq!((got, posted), (followed, refused)),
            307 | 308 => {
                assert_eq!((&got, &posted), (&followed, &followed));
                assert_eq!(end.lines(), ["GET /end HTTP/1.1", "POST /end HTTP/1.1"]);
                assert_eq!(end.seen()[1].body, b"query");
                assert_eq!(end.seen()[1].header("content-type"), Some("a/b"));
            }
            _ => assert_eq!((&got, &posted), (&refused, &refused)),
        }
    }
}

#[test]
fn five_redirects_are_followed_and_six_are_not() {
    let server = Server::plain(|seen: &Seen, stream: &mut dyn Stream| {
        match seen.target()[1..].parse::<u8>().unwrap() {
            0 => answer(seen, stream),
            left => redirect(stream, 302, (left - 1).to_string().as_bytes()),
        }
    });
    client(&[]).get(&server.url("/5"), LIMIT).unwrap();
    let text = failure(client(&[]).get(&server.url("/6"), LIMIT));
    assert_eq!(text, "there are more than 5 redirects");
}

#[test]
fn a_relative_location_keeps_its_bytes_and_our_credentials() {
    let server = Server::plain(|seen: &Seen, stream: &mut dyn Stream| match seen.target() {
        "/a/b/c" => redirect(stream, 307, b"../\xD3\xD6 1.crl"),
        _ => answer(seen, stream),
    });
    client(&[])
        .get(&server.url_as("a", "/a/b/c"), LIMIT)
        .unwrap();
    assert_eq!(server.seen()[1].target(), "/a/%D3%D6%201.crl");
    assert_eq!(server.seen()[1].header("authorization"), Some("Basic YTo="));
}

#[test]
fn credentials_do_not_go_to_another_origin() {
    for location in [
        "http://other.test/end",
        "http://server.test:81/end",
        "https://server.test:80/end",
        "//b:c@other.test/end",
    ] {
        let handler = move |seen: &Seen, stream: &mut dyn Stream| match seen.target() {
            "http://server.test/" => redirect(stream, 308, location.as_bytes()),
            _ => answer(seen, stream),
        };
        let proxy = Server::start(None, Some(&TRUSTED), handler);
        let http = client(&[("all_proxy", &proxy.url(""))]);
        http.post("http://a@server.test/", "a/b", b"q", LIMIT)
            .unwrap();
        let seen = proxy.seen();
        assert_eq!(seen[0].header("authorization"), Some("Basic YTo="));
        assert_eq!(seen.last().unwrap().header("authorization"), None);
    }
}

#[test]
fn no_other_scheme_is_followed() {
    for location in [
        "ftp://a.test/",
        "file:///a.crl",
        "ldap://a.test/",
        "data:,a",
    ] {
        let server = Server::redirecting(302, location);
        let text = failure(client(&[]).get(&server.url("/"), LIMIT));
        assert!(text.contains("only http and https"), "{text}");
    }
}
