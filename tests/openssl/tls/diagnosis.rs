//! The command that `docs/tls.md` gives for a site that fails prints what its table says.

use super::daemon::{Daemon, free_port};
use crate::support::*;

#[test]
fn the_manuals_probe_tells_the_faults_of_sites_apart() {
    require!(Feature::Tls12, Peer::Engine);
    let dir = Scratch::new();
    dir.self_signed(Side::Engine, "ca", Key::Gost256);
    dir.self_signed(Side::Engine, "stranger", Key::Gost256);
    dir.issued(Side::Engine, "site", Key::Gost256, "ca");
    let ordinary = "req -x509 -newkey ed25519 -noenc -keyout plain.key -out plain.crt -subj /CN=a";
    dir.openssl(Side::Plain, ordinary).ok();
    let block = &Page::read("docs/tls.md")
        .section("Find out why a site fails")
        .blocks()[0];
    let words = block.replace(['\\', '\''], "").replace("</dev/null", "");
    let words = words.strip_prefix("openssl").expect("the command");

    let probe = |side, party: &str, options: &str| {
        let port = free_port();
        let server = format!(
            "s_server -www -accept 127.0.0.1:{port} -cert {party}.crt -key {party}.key {options}"
        );
        let _server = Daemon::start(dir.openssl(Side::Engine, server), port);
        assert!(words.contains("gost.example:443"));
        let words = words.replace("gost.example:443", &format!("127.0.0.1:{port}"));
        dir.openssl(side, words).arg("-state").run()
    };
    let (failure, request) = ("alert handshake failure", "read server certificate request");
    let ours = |party, options| probe(Side::Bridge, party, options);
    ours("site", "")
        .says("Verification: OK")
        .says("Protocol version: TLSv1.2");
    ours("stranger", "").says("Verification error");
    ours("site", "-tls1 -cipher aGOST:@SECLEVEL=0").says("Protocol version: TLSv1\n");
    ours("plain", "").says(failure).never_says(request);
    ours("site", "-Verify 1").says(failure).says(request);
    ours("plain", "-tls1_3").says("alert protocol version");
    probe(Side::Light, "site", "").says("no cipher match");
}
