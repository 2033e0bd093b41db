//! Which proxy is asked, and how.

use super::fixtures::*;
use crate::net::address::Address;
use gostrs_documents::Network;

/// The variable whose proxy serves the address, or "direct".
fn chosen(variables: &[(&str, &str)], url: &str) -> String {
    let proxy = proxies(variables).serving(&Address::parse(url).unwrap());
    proxy
        .unwrap()
        .map_or("direct".into(), |proxy| proxy.variable)
}

#[test]
fn plain_http_goes_with_an_absolute_address() {
    for identity in [None, Some(&*TRUSTED)] {
        let proxy = Server::start(identity, None, answer);
        let http = client(&[("http_proxy", &proxy.url_as("a:b%40c", "/"))]);
        let got = http.get("http://unknown.test/a b?c", LIMIT);
        let posted = http.post("http://a:@unknown.test:81", "a/b", b"x/y", LIMIT);
        assert_eq!([got.unwrap(), posted.unwrap()], [b"answer"; 2]);
        let seen = proxy.seen();
        assert_eq!(seen[0].line(), "GET http://unknown.test/a%20b?c HTTP/1.1");
        assert_eq!(
            seen[0].header("proxy-authorization"),
            Some("Basic YTpiQGM=")
        );
        assert_eq!(seen[1].line(), "POST http://unknown.test:81/ HTTP/1.1");
        assert_eq!(seen[1].header("host"), Some("unknown.test:81"));
        assert_eq!(seen[1].header("authorization"), Some("Basic YTo="));
        assert_eq!(seen[1].body, b"x/y");
    }
}

#[test]
fn https_goes_by_connect_and_each_password_to_its_owner() {
    let proxy = Server::start(None, Some(&TRUSTED), answer);
    let without_scheme = format!("a:b%40c@127.0.0.1:{}", proxy.port);
    let http = client(&[("HTTPS_PROXY", &without_scheme)]);
    let result = http.get("https://a@server.test/x", LIMIT);
    assert_eq!(result.unwrap(), b"answer");
    let seen = proxy.seen();
    assert_eq!(seen[0].line(), "CONNECT server.test:443 HTTP/1.1");
    assert_eq!(
        seen[0].header("proxy-authorization"),
        Some("Basic YTpiQGM=")
    );
    assert_eq!(seen[0].header("authorization"), None);
    assert_eq!(seen[1].line(), "GET /x HTTP/1.1");
    assert_eq!(seen[1].header("proxy-authorization"), None);
    assert_eq!(seen[1].header("authorization"), Some("Basic YTo="));
}

#[test]
fn each_variable_serves_its_own_scheme() {
    for (names, http, https) in [
        ("", "direct", "direct"),
        ("http_proxy", "http_proxy", "direct"),
        ("HTTP_PROXY", "HTTP_PROXY", "direct"),
        ("https_proxy", "direct", "https_proxy"),
        ("ALL_PROXY", "ALL_PROXY", "ALL_PROXY"),
        (
            "all_proxy ALL_PROXY HTTPS_PROXY",
            "all_proxy",
            "HTTPS_PROXY",
        ),
        ("HTTP_PROXY http_proxy all_proxy", "http_proxy", "all_proxy"),
    ] {
        let variables: Vec<_> = names.split(' ').map(|name| (name, "p.test:3128")).collect();
        assert_eq!(chosen(&variables, "http://a.test"), http);
        assert_eq!(chosen(&variables, "https://a.test"), https);
    }
    let one_empty = [("http_proxy", ""), ("all_proxy", "p.test")];
    assert_eq!(chosen(&one_empty, "http://a.test"), "all_proxy");
}

#[test]
fn no_proxy_lists_domains_addresses_and_networks() {
    for (list, host, is_direct) in [
        ("*", "a.test", true),
        ("b.test, A.Test", "a.test:81", true),
        ("a.test", "www.a.test.", true),
        (".a.test", "a.test", true),
        ("*.a.test", "www.a.test", true),
        ("пример.испытание", "xn--e1afmkfd.xn--80akhbyknj4f", true),
        ("a.test", "data.test", false),
        ("a.test", "a.test.example", false),
        (", .,", "a.test", false),
        ("192.0.2.1", "192.0.2.1", true),
        ("192.0.2.1", "192.0.2.10", false),
        ("2.1", "192.0.2.1", false),
        ("192.0.2.0/25", "192.0.2.127", true),
        ("192.0.2.0/25", "192.0.2.128", false),
        ("192.0.2.1/33", "192.0.2.1", false),
        ("::1", "[0::1]", true),
        ("2001:db8::/32", "[2001:db8::5]", true),
        ("2001:db8::/32", "[2001:db9::5]", false),
    ] {
        for name in ["no_proxy", "NO_PROXY"] {
            let variables = [("all_proxy", "p.test"), (name, list)];
            let choice = chosen(&variables, &format!("http://{host}/"));
            assert_eq!(choice == "direct", is_direct, "{list} for {host}");
        }
    }
}

#[test]
fn the_proxy_is_chosen_again_after_a_redirect() {
    let exempt = Server::plain(answer);
    let last = format!("http://127.0.0.1:{}/3", exempt.port);
    let tunnel = Server::start(
        None,
        Some(&TRUSTED),
        move |_: &Seen, out: &mut dyn Stream| redirect(out, 302, last.as_bytes()),
    );
    let forwarder = Server::redirecting(301, "https://server.test/2");
    let http = client(&[
        ("http_proxy", &forwarder.url_as("a:b", "")),
        ("https_proxy", &tunnel.url("")),
        ("no_proxy", "127.0.0.1"),
    ]);
    assert_eq!(http.get("http://server.test/1", LIMIT).unwrap(), b"answer");
    assert_eq!(forwarder.lines(), ["GET http://server.test/1 HTTP/1.1"]);
    assert_eq!(tunnel.lines()[1], "GET /2 HTTP/1.1");
    assert_eq!(exempt.lines(), ["GET /3 HTTP/1.1"]);
    for seen in [tunnel.seen(), exempt.seen()].concat() {
        assert_eq!(seen.header("proxy-authorization"), None);
    }
}

#[test]
fn a_variable_that_cannot_be_obeyed_fails_only_its_own_requests() {
    let plain = Server::plain(answer);
    let secure = Server::start(Some(&TRUSTED), None, answer);
    for value in [
        "socks5://p.test",
        "http://",
        "p.test:port",
        " ",
        "a:1/b@p.test",
    ] {
        let http = client(&[("http_proxy", value)]);
        let text = failure(http.get(&plain.url("/"), LIMIT));
        assert!(text.contains("in http_proxy cannot be used"), "{text}");
        http.get(&secure.url("/"), LIMIT).unwrap();
        let exempt = client(&[("all_proxy", value), ("no_proxy", "server.test")]);
        exempt.get(&secure.url("/"), LIMIT).unwrap();
    }
    let cgi = client(&[("HTTP_PROXY", &plain.url("")), ("REQUEST_METHOD", "GET")]);
    assert!(failure(cgi.get(&plain.url("/"), LIMIT)).contains("HTTP_PROXY"));
    assert!(plain.seen().is_empty());
}

#[test]
fn a_failing_proxy_is_named_and_not_bypassed() {
    let plain = Server::plain(answer);
    let secure = Server::start(Some(&TRUSTED), None, answer);
    let refusing = Server::saying("HTTP/1.1 407 Who\r\nContent-Length: 0\r\n\r\n");
    let silent = Server::saying("");
    for (proxy, cause) in [
        (&*refusing.url(""), "407"),
        (&silent.url(""), ""),
        ("down.test", "no socket"),
        ("unknown.test", "host not found"),
    ] {
        for server in [&plain, &secure] {
            let text = failure(client(&[("ALL_PROXY", proxy)]).get(&server.url("/"), LIMIT));
            assert!(text.contains("ALL_PROXY") && text.contains(cause), "{text}");
            assert!(server.seen().is_empty());
        }
    }
}
