//! Stock nginx from the configs in `conf/`, called by stock curl.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, thread};

use super::daemon::{Daemon, eventually, free_port, template};
use super::*;

const PAGE: &str = "a page\n";

/// A directory for `conf/nginx.conf`, whose responses name their worker and their suite.
fn site(port: u16) -> Scratch {
    let dir = with_ca();
    party(&dir, "server", Key::Gost256, "A");
    for folder in ["html", "conf.d"] {
        fs::create_dir(dir.path(folder)).expect("a folder");
    }
    dir.write("html/index.html", PAGE);
    dir.write("nginx.conf", template("nginx.conf", &[(8443, port)]));
    let headers = "add_header X-Worker $pid; add_header X-TLS '$ssl_protocol $ssl_cipher';";
    dir.write("conf.d/headers.conf", headers);
    dir
}

fn start(dir: &Scratch, side: Side, port: u16) -> Daemon {
    let command = dir.program(side, "nginx", "-c nginx.conf -e stderr -p");
    Daemon::start(command.arg(dir.path("")).arg("-g").arg("daemon off;"), port)
}

fn curl(dir: &Scratch, side: Side, port: u16, options: &str) -> Cmd {
    let url = format!("https://127.0.0.1:{port}/");
    dir.program(
        side,
        "curl",
        format!("-sS --fail --include {options} {url}"),
    )
}

/// Fetches the page, and asserts the version and the suite.
#[track_caller]
fn fetch(command: Cmd, negotiated: &str) {
    let output = command.ok().says(PAGE.trim());
    output.says(&format!("X-TLS: {negotiated}"));
}

fn require_nginx() {
    require!(Feature::Tls12, OfHost("nginx"), OfHost("curl"));
}

#[test]
#[peers]
fn curl_gets_the_page_with_no_flag_and_with_each_suite() {
    require_nginx();
    require!(Peer::Engine);
    let port = free_port();
    let dir = site(port);
    let _nginx = start(&dir, Side::Bridge, port);
    for side in [Side::Bridge, Side::Engine] {
        let call = |options: &str| curl(&dir, side, port, options).words("--cacert ca.crt");
        fetch(call(""), &format!("TLSv1.2 {KUZNYECHIK}"));
        for suite in SUITES_2012 {
            fetch(
                call(&format!("--ciphers {suite}")),
                &format!("TLSv1.2 {suite}"),
            );
        }
    }
    curl(&dir, Side::Plain, port, "--cacert ca.crt").fails_naming("handshake failure");
}

#[test]
#[peers]
fn curl_presents_a_client_certificate() {
    require_nginx();
    let port = free_port();
    let dir = site(port);
    party(&dir, "client", Key::Gost512, "C");
    let demand = "ssl_verify_client on; ssl_client_certificate ca.crt;\
        add_header X-Client $ssl_client_s_dn;";
    dir.write("conf.d/clients.conf", demand);
    let _nginx = start(&dir, Side::Bridge, port);
    let call = || curl(&dir, Side::Bridge, port, "--cacert ca.crt");
    call().fails_naming("400");
    let output = call().words("--cert client.crt --key client.key").ok();
    output.says("X-Client: CN=client").says(PAGE.trim());
}

#[test]
#[peers]
fn curl_runs_the_2001_suite() {
    require_nginx();
    let port = free_port();
    let dir = site(port);
    party(&dir, "server", Key::Gost2001, "XA");
    let config = dir.read_text("nginx.conf").replace(KUZNYECHIK, GOST_2001);
    dir.write("nginx.conf", config);
    let _nginx = start(&dir, Side::Bridge, port);
    let call = curl(&dir, Side::Bridge, port, "--cacert ca.crt");
    fetch(call, &format!("TLSv1.2 {GOST_2001}"));
}

#[test]
#[peers]
fn two_workers_are_reloaded_under_traffic() {
    require_nginx();
    let port = free_port();
    let dir = site(port);
    // This spreads the connections over both workers.
    let config = dir
        .read_text("nginx.conf")
        .replace(" ssl;", " ssl reuseport;");
    dir.write("nginx.conf", config);
    let mut nginx = start(&dir, Side::Bridge, port);
    let (workers, done) = (Mutex::new(BTreeSet::new()), AtomicBool::new(false));
    let traffic = |options: &str| {
        for _ in (0..2000).take_while(|_| !done.load(Ordering::Relaxed)) {
            let output = curl(&dir, Side::Bridge, port, options)
                .words("--cacert ca.crt --fail-early --header Connection:close")
                .arg(format!("https://127.0.0.1:{port}/?[2-20]"))
                .ok()
                .text();
            assert_eq!(output.matches(PAGE.trim()).count(), 20);
            let seen = output.lines().filter(|line| line.starts_with("X-Worker"));
            workers.lock().unwrap().extend(seen.map(String::from));
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| traffic("--no-sessionid"));
        scope.spawn(|| traffic(""));
        for (generation, key) in [(1, Key::Gost512), (2, Key::Gost256), (3, Key::Gost512)] {
            eventually(|| workers.lock().unwrap().len() >= 2 * generation);
            party(&dir, "server", key, "B");
            nginx.signal(libc::SIGHUP);
        }
        eventually(|| workers.lock().unwrap().len() >= 8);
        done.store(true, Ordering::Relaxed);
    });
    assert_eq!(workers.lock().unwrap().len(), 8);
    let served = echo::client(&dir, Side::Bridge, port, "-CAfile ca.crt", "").run();
    served.says(dir.read_text("server.crt").trim());
    assert_eq!(dir.read_text("error.log"), "");
}

#[test]
#[peers]
fn gost_and_ecdsa_share_a_port() {
    require_nginx();
    let (port, shared) = (free_port(), free_port());
    let dir = site(port);
    ordinary_party(&dir, "ecdsa", ECDSA);
    let config = template("nginx-ecdsa.conf", &[(8444, shared)]);
    dir.write("conf.d/ecdsa.conf", config);
    let _nginx = start(&dir, Side::Bridge, shared);
    let gost = format!("TLSv1.2 {KUZNYECHIK}");
    for (side, options, negotiated) in [
        (Side::Plain, "--cacert ecdsa.crt", "TLSv1.3"),
        (
            Side::Plain,
            "--cacert ecdsa.crt --tls-max 1.2",
            "TLSv1.2 ECDHE-ECDSA",
        ),
        (Side::Bridge, "--cacert ecdsa.crt", "TLSv1.3"),
        (Side::Bridge, "--cacert ca.crt --tls-max 1.2", &gost),
        (
            Side::Bridge,
            "--cacert ca.crt --tls-max 1.2 --ciphers HIGH+aGOST",
            &gost,
        ),
    ] {
        fetch(curl(&dir, side, shared, options), negotiated);
    }
}

#[test]
#[peers]
fn nginx_is_a_proxy_to_a_gost_site() {
    require_nginx();
    require!(Peer::Engine);
    let (far, near, unused) = (free_port(), free_port(), free_port());
    let (upstream, dir) = (site(far), site(unused));
    let demand = "ssl_verify_client on; ssl_client_certificate ca.crt;";
    upstream.write("conf.d/clients.conf", demand);
    upstream.write("html/index.html", "from afar");
    party(&upstream, "client", Key::Gost256, "TCA");
    for file in ["client.crt", "client.key"] {
        dir.write(file, upstream.read(file));
    }
    let config = template("nginx-proxy.conf", &[(8080, near), (8443, far)]);
    dir.write(
        "conf.d/proxy.conf",
        config.replace("# proxy_ssl", "proxy_ssl"),
    );
    let _upstream = start(&upstream, Side::Engine, far);
    let call = || {
        dir.tool(
            "curl",
            format!("-sS --fail --include http://127.0.0.1:{near}/"),
        )
    };

    // So far the proxy trusts another CA.
    let proxy = start(&dir, Side::Bridge, near);
    call().fails_naming("502");
    drop(proxy);

    dir.write("ca.crt", upstream.read("ca.crt"));
    let _proxy = start(&dir, Side::Bridge, near);
    for _ in 0..3 {
        call().ok().says(KUZNYECHIK).says("from afar");
    }
}

/// The lines that `docs/tls.md` gives for TLS 1.3.
#[test]
#[peers]
fn nginx_and_curl_run_tls_1_3_with_a_gost_certificate() {
    require!(Feature::Tls13Schemes);
    require_nginx();
    let port = free_port();
    let dir = site(port);
    party(&dir, "new", Key::Gost256, "TCA");
    dir.configure(Side::Bridge, "tls13_schemes = gostr34102012_256a");
    let both = "ssl_protocols TLSv1.2 TLSv1.3; ssl_ecdh_curve GC256A:X25519;\
        ssl_certificate new.crt; ssl_certificate_key new.key;";
    let config = dir.read_text("nginx.conf");
    dir.write("nginx.conf", config.replace("ssl_protocols TLSv1.2;", both));
    let _nginx = start(&dir, Side::Bridge, port);
    let call = |options| curl(&dir, Side::Bridge, port, options).words("--cacert ca.crt");
    fetch(call("--curves GC256A"), "TLSv1.3");
    fetch(call("--tls-max 1.2"), &format!("TLSv1.2 {KUZNYECHIK}"));
}
