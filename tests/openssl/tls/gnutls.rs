//! GnuTLS as the peer. It has the 28147 suite of RFC 9189, on two curves.

use super::daemon::{Daemon, free_port};
use super::echo::{Echo, lines};
use super::*;

const PRIORITY: &str = "--priority NONE:+VERS-TLS1.2:+GOST:+COMP-NULL --x509cafile ca.crt";
const PARTIES: [(&str, Key); 2] = [("small", Key::Gost256), ("large", Key::Gost512)];

fn parties() -> Scratch {
    let dir = with_ca();
    for (name, key) in PARTIES {
        party(&dir, name, key, "A");
    }
    dir
}

fn holding(name: &str) -> String {
    format!("{PRIORITY} --x509certfile {name}.crt --x509keyfile {name}.key")
}

#[test]
#[peers]
fn gnutls_calls_us() {
    require!(Feature::Tls12, Peer::Program("gnutls-cli"));
    let (dir, text) = (parties(), lines(20));
    let last: String = text.trim_end().chars().rev().take(500).collect();
    for (name, _) in PARTIES {
        let options = format!("{} {} {DEMANDING}", presenting(name), only(IANA_28147));
        let server = Echo::start(&dir, Side::Bridge, &options);
        for (client, _) in PARTIES {
            dir.tool("gnutls-cli", holding(client))
                .words(format!("--port {} 127.0.0.1", server.port))
                .stdin(format!("{text}CLOSE\n"))
                .ok()
                .says("GOST28147-TC26Z-CNT")
                .says(&last);
        }
    }
}

/// `gnutls-serv` has no option for its address, so its `bind` is narrowed to loopback.
#[test]
#[peers]
fn we_call_gnutls() {
    require!(Feature::Tls12, Peer::Program("gnutls-serv"));
    let (dir, text) = (parties(), lines(20));
    dir.tool("cc", "-shared -fPIC -Wall -Wextra -Werror -o loopback.so")
        .arg(package_root().join("tests/openssl/c/loopback.c"))
        .ok();
    for (name, _) in PARTIES {
        let port = free_port();
        let command = dir
            .tool("gnutls-serv", holding(name))
            .words(format!(
                "--port {port} --echo --require-client-cert --verify-client-cert"
            ))
            .env("LD_PRELOAD", dir.path("loopback.so"));
        let _server = Daemon::start(command, port);
        let elsewhere = std::net::TcpListener::bind(("127.0.0.2", port));
        assert!(elsewhere.is_ok(), "the server has taken every address");
        for (client, _) in PARTIES {
            let options = format!("{} {} -brief", only(IANA_28147), presenting(client));
            let mut running = echo::client(&dir, Side::Bridge, port, &options, &text).spawn();
            running.wait_for("CLOSE").gives(format!("{text}CLOSE\n"));
        }
    }
}
