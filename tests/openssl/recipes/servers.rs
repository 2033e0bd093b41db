//! Apache, HAProxy, OpenVPN and PostgreSQL. Each test adds only what any config of the server has.

use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::*;

/// gost-engine's curl, asking for `/page`.
fn engine_fetch(dir: &Scratch, port: u16) -> Cmd {
    let url = format!("https://localhost:{port}/page");
    dir.program(Side::Engine, "curl", "-4 -fsSv --cacert ca.crt")
        .arg(url)
}

#[test]
#[peers]
#[ignore = "make test-recipes"]
fn apache() {
    require!(Peer::Program("apache2"), Peer::Program("curl"));
    let dir = reader();
    let [serve, demand] = recipe("Apache");
    fs::create_dir(dir.path("html")).expect("html");
    dir.write("html/page", PAGE);
    // Under root, the workers run as another user.
    for (name, mode) in [("", 0o755), ("html", 0o755), ("html/page", 0o644)] {
        fs::set_permissions(dir.path(name), fs::Permissions::from_mode(mode)).expect(name);
    }
    let modules = ["mpm_event", "authz_core", "ssl"]
        .map(|name| format!("LoadModule {name}_module /usr/lib/apache2/modules/mod_{name}.so\n"))
        .concat();
    let start = |lines: &str| {
        let port = free_port();
        let lines = localised(&dir, lines, port);
        let config = format!(
            "{modules}ServerName localhost\nListen 127.0.0.1:{port}\nUser nobody\nGroup nogroup\n\
            PidFile {port}.pid\nErrorLog error.log\nDefaultRuntimeDir .\nDocumentRoot html\n\
            <VirtualHost *>\n{lines}</VirtualHost>\n"
        );
        dir.write("apache.conf", config);
        let apache = program(&dir, "apache2", "-DFOREGROUND -f apache.conf -d");
        (Daemon::start(apache.arg(dir.path("")), port), port)
    };

    let (_open, port) = start(&serve);
    engine_fetch(&dir, port).ok().says(SUITE).gives(PAGE);

    let (_demanding, port) = start(&(serve + &demand));
    engine_fetch(&dir, port).fails_naming("handshake failure");
    let known = engine_fetch(&dir, port).words("--cert client.crt --key client.key");
    known.ok().gives(PAGE);
}

/// gost-engine's client calls HAProxy, which calls gost-engine's server.
#[test]
#[peers]
#[ignore = "make test-recipes"]
fn haproxy() {
    require!(Peer::Program("haproxy"), Peer::Program("curl"));
    let dir = reader();
    let [join, bind, server] = recipe("HAProxy");
    shell(&dir, &join).ok();
    let ((_site, inner), outer) = (engine_site(&dir, ""), free_port());
    let (bind, server) = (
        localised(&dir, &bind, outer),
        localised(&dir, &server, inner),
    );
    let config = format!(
        "global\nmaxconn 20\n\
        defaults\nmode http\ntimeout connect 20s\ntimeout client 20s\ntimeout server 20s\n\
        frontend outer\n{bind}default_backend inner\nbackend inner\n{server}"
    );
    dir.write("haproxy.cfg", config);
    let _proxy = Daemon::start(program(&dir, "haproxy", "-db -f haproxy.cfg"), outer);
    engine_fetch(&dir, outer).ok().says(SUITE).gives(PAGE);
}

/// With no network device, which would need root. The traffic is OpenVPN's own pings, which go
/// through the data channel.
#[test]
#[peers]
#[ignore = "make test-recipes"]
fn openvpn() {
    require!(Peer::Program("openvpn"));
    let dir = reader();
    let [lines] = recipe("OpenVPN");
    let lines = localised(&dir, &lines, 0);
    dir.write("server.conf", format!("{lines}dh none\n"));
    dir.write("client.conf", lines.replace("/server.", "/client."));
    let port = free_port();
    let common = "--dev null --ping 1 --verb 7";
    let mut server = program(&dir, "openvpn", "--config server.conf --tls-server")
        .words(format!("{common} --local 127.0.0.1 --lport {port}"))
        .spawn();
    server.wait_for("link local");
    // OpenVPN takes the traffic's algorithms from providers alone, and gost-engine has one.
    let mut client = dir
        .program(Side::Engine, "openvpn", "--config client.conf --tls-client")
        .words("--providers default gostprov --local 127.0.0.1 --lport 0")
        .words(format!("{common} --remote 127.0.0.1 {port}"))
        .spawn();
    let digests = ["md_gost12_256", "id-tc26-gost3411-12-256"];
    for (end, digest) in [&mut server, &mut client].into_iter().zip(digests) {
        end.wait_for("RECEIVED PING PACKET")
            .says(SUITE)
            .says(&format!("cipher 'kuznyechik-cbc', auth '{digest}'"));
    }
}

/// The folder of PostgreSQL's server programs, installed or unpacked.
fn postgresql_programs() -> PathBuf {
    let roots = [Path::new("/"), &package_root().join("target/tools")];
    let mut folders = roots
        .iter()
        .flat_map(|root| fs::read_dir(root.join("usr/lib/postgresql")))
        .flatten()
        .map(|version| version.expect("a version").path().join("bin"));
    let found = folders.find(|folder| folder.join("initdb").exists());
    found.unwrap_or_else(|| test_runner::missing("PostgreSQL"))
}

#[test]
#[peers]
#[ignore = "make test-recipes"]
fn postgresql() {
    require!(Peer::Program("psql"));
    let (dir, programs, port) = (reader(), postgresql_programs(), free_port());
    let [lines, query] = recipe("PostgreSQL").map(|block| localised(&dir, &block, port));
    // PostgreSQL will not run as root, so root's files become another user's in a namespace.
    let is_root = fs::metadata(dir.path("")).expect("the folder").uid() == 0;
    let server_program = |name: &str| match is_root {
        true => program(&dir, "unshare", "--map-user=nobody").arg(programs.join(name)),
        false => program(&dir, "env", "").arg(programs.join(name)),
    };
    let initdb = server_program("initdb").words("-D data -U postgres -A trust --no-sync");
    initdb.ok();
    let place = format!("listen_addresses = '127.0.0.1'\nport = {port}\n");
    let config = format!("{place}unix_socket_directories = ''\n{lines}");
    dir.write("data/postgresql.conf", config);
    let mut server = Daemon::start(server_program("postgres").words("-D data"), port);
    server.0.wait_for("ready to accept connections");

    for client in [Side::Bridge, Side::Engine] {
        let psql = dir.program(client, "sh", "-ec").arg(&query);
        assert_eq!(psql.env("PGUSER", "postgres").ok().text(), SUITE);
    }
}
