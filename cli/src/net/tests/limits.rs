//! The limits of size and of time.

use super::fixtures::*;
use crate::net::Http;
use gostrs_documents::Network;
use gostrs_documents::error::NetworkError;
use gostrs_documents::network::MAX_CRL;
use std::thread::sleep;
use std::time::Duration;

const SHORT: Duration = Duration::from_millis(300);

#[test]
fn an_answer_may_have_64_mib_and_not_a_byte_more() {
    for framing in ["length", "chunks", "close"] {
        let server = Server::plain(move |seen: &Seen, stream: &mut dyn Stream| {
            let size: usize = seen.target()[1..].parse().unwrap();
            let (start, end) = match framing {
                "length" => (format!("Content-Length: {size}\r\n\r\n"), ""),
                "chunks" => (
                    format!("Transfer-Encoding: chunked\r\n\r\n{size:x}\r\n"),
                    "\r\n0\r\n\r\n",
                ),
                _ => ("Connection: close\r\n\r\n".into(), ""),
            };
            write!(stream, "HTTP/1.1 200 OK\r\n{start}")?;
            stream.write_all(&vec![0; size])?;
            stream.write_all(end.as_bytes())
        });
        let get = |size: u64| {
            let result = client(&[]).get(&server.url(&format!("/{size}")), MAX_CRL);
            result.map(|body| body.len())
        };
        assert_eq!(get(64 << 20), Ok(64 << 20), "{framing}");
        assert_eq!(get((64 << 20) + 1), Err(NetworkError::TooLong(64 << 20)));
    }
}

#[test]
fn a_declared_excess_is_refused_unread_and_a_cut_answer_fails() {
    let server = Server::saying("HTTP/1.1 200 OK\r\nContent-Length: 100\r\n\r\ncut");
    let post = |limit| client(&[]).post(&server.url("/"), "a/b", b"query", limit);
    assert_eq!(post(99), Err(NetworkError::TooLong(99)));
    assert!(matches!(post(100), Err(NetworkError::Other(_))));
}

fn assert_times_out(mut http: Http, url: &str) {
    http.time_limit = SHORT;
    assert_eq!(http.get(url, LIMIT), Err(NetworkError::TimedOut(SHORT)));
}

/// Sends `start`, and then a byte at a time for ten times the limit, never pausing for long.
/// A client that limited only each pause would get to the end, and not time out.
fn dripping(start: &'static str) -> impl Handler {
    move |_: &Seen, stream: &mut dyn Stream| {
        stream.write_all(start.as_bytes())?;
        (0..100).try_for_each(|_| {
            sleep(SHORT / 10);
            stream.write_all(b"x")
        })
    }
}

#[test]
fn a_dripping_server_runs_out_of_time() {
    for start in ["HTTP/1.1 200 OK\r\nSlow: ", "HTTP/1.1 200 OK\r\n\r\n"] {
        for identity in [None, Some(&*TRUSTED)] {
            let server = Server::start(identity, None, dripping(start));
            assert_times_out(client(&[]), &server.url("/"));
        }
    }
}

#[test]
fn a_dripping_proxy_runs_out_of_time() {
    let proxy = Server::plain(dripping("HTTP/1.1 200 OK\r\nSlow: "));
    let http = client(&[("all_proxy", &proxy.url(""))]);
    assert_times_out(http.clone(), "http://server.test/");
    assert_times_out(http, "https://server.test/");
}

#[test]
fn a_dripping_handshake_runs_out_of_time() {
    let proxy = Server::plain(|seen: &Seen, stream: &mut dyn Stream| {
        stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        stream.read_exact(&mut [0])?;
        // This is the header of a TLS handshake record of 256 bytes.
        dripping("\x16\x03\x03\x01\x00")(seen, stream)
    });
    let http = client(&[("all_proxy", &proxy.url(""))]);
    assert_times_out(http, "https://server.test/");
}

#[test]
fn redirects_share_one_time_limit() {
    let server = Server::plain(|_: &Seen, stream: &mut dyn Stream| {
        sleep(SHORT / 3);
        redirect(stream, 302, b"/")
    });
    assert_times_out(client(&[]), &server.url("/"));
}

#[test]
fn the_command_allows_20_seconds() {
    assert_eq!(Http::from_environment().time_limit.as_secs(), 20);
}
