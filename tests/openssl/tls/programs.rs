//! stunnel, Python and PHP, with gost-engine at the other end.

use super::daemon::{Daemon, free_port, template};
use super::echo::Echo;
use super::*;

fn with_server() -> Scratch {
    let dir = with_ca();
    party(&dir, "server", Key::Gost256, "A");
    party(&dir, "client", Key::Gost512, "A");
    dir
}

fn engine_server(dir: &Scratch) -> Echo<'_> {
    let options = format!("{} {} {DEMANDING}", presenting("server"), only("ALL"));
    Echo::start(dir, Side::Engine, &options)
}

/// gost-engine's client calls our stunnel server, which calls our stunnel client in the clear,
/// which calls gost-engine's server.
#[test]
#[peers]
fn stunnel_ends_and_starts_gost_tls() {
    require!(Feature::Tls12, Peer::Engine, OfHost("stunnel"));
    let dir = with_server();
    let (echo, outer, inner) = (engine_server(&dir), free_port(), free_port());
    let start = |name: &str, tls, port| {
        let config = template(name, &[(8443, tls), (8080, inner)]);
        dir.write(
            name,
            config.replace("; cert", "cert").replace("; key", "key"),
        );
        Daemon::start(dir.program(Side::Bridge, "stunnel", name), port)
    };
    let _client = start("stunnel-client.conf", echo.port, inner);
    let _server = start("stunnel-server.conf", outer, outer);
    for suite in SUITES_2012 {
        let client = echo::client(&dir, Side::Engine, outer, &only(suite), echo::GREETING);
        client.arg("-brief").ok().says(suite).gives("olleh\n");
    }
}

const PYTHON_CLIENT: &str = r#"
import socket, ssl, sys
context = ssl.create_default_context(cafile="ca.crt")
context.load_cert_chain("client.crt", "client.key")
if sys.argv[2:]:
    context.set_ciphers(sys.argv[2])
plain = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
with context.wrap_socket(plain, server_hostname="localhost") as tls:
    tls.sendall(b"hello\n")
    print(tls.cipher()[0], tls.recv(100).decode())
"#;

const PYTHON_SERVER: &str = r#"
import socket, ssl
context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
context.maximum_version = ssl.TLSVersion.TLSv1_2
context.set_ciphers("HIGH+aGOST")
context.load_cert_chain("server.crt", "server.key")
listener = socket.create_server(("127.0.0.1", 0))
print(listener.getsockname()[1], "listens", flush=True)
with context.wrap_socket(listener.accept()[0], server_side=True) as tls:
    tls.sendall(tls.recv(100).upper())
    tls.unwrap()
"#;

fn python(dir: &Scratch, script: &str) -> Cmd {
    dir.program(Side::Bridge, "python3", "-I -c").arg(script)
}

#[test]
#[peers]
fn python_calls_and_serves() {
    require!(Feature::Tls12, Peer::Engine, OfHost("python3"));
    let dir = with_server();
    let echo = engine_server(&dir);
    let call = || python(&dir, PYTHON_CLIENT).arg(echo.port.to_string());
    call().ok().says("GOST2012").says("olleh");
    for suite in SUITES_2012 {
        call().arg(suite).ok().says(&format!("{suite} olleh"));
    }

    let mut server = python(&dir, PYTHON_SERVER).spawn();
    let printed = server.wait_for(" listens").text();
    let port = printed.replace(" listens", "").parse().expect("the port");
    let client = echo::client(&dir, Side::Engine, port, &only(MAGMA), echo::GREETING);
    client.arg("-brief").ok().gives("HELLO\nCLOSE\n");
    assert!(server.wait().success());
}

const PYTHON_HASHES: &str = r#"
import hashlib, hmac, sys
name, data = sys.argv[1], open("data", "rb").read()
begun = hashlib.new(name, data[:100])
copy = begun.copy()
copy.update(data[100:])
print(copy.hexdigest())
print(hmac.new(b"key", data, name).hexdigest())
print(hashlib.pbkdf2_hmac(name, b"password", b"salt", 10, 32).hex())
"#;

#[test]
#[peers]
fn python_hashes_as_gost_engine_does() {
    require!(Feature::Tls12, Peer::Engine, OfHost("python3"));
    let dir = Scratch::new();
    dir.write("data", random_bytes(1, 5000));
    for digest in Key::CURVES.map(Key::digest) {
        let kdf = "-kdfopt pass:password -kdfopt salt:salt -kdfopt iter:10 PBKDF2";
        let engine = |words: String| hex(dir.openssl(Side::Engine, words).ok().stdout) + "\n";
        let expected = [
            engine(format!("dgst -{digest} -binary data")),
            engine(format!("dgst -{digest} -binary -hmac key data")),
        ];
        // OpenSSL's PBKDF2 takes no digest from an ENGINE.
        let derive = format!("kdf -binary -keylen 32 -kdfopt digest:{digest} {kdf}");
        let derived = hex(dir.openssl(Side::NoBridge, derive).ok().stdout);
        let output = python(&dir, PYTHON_HASHES).arg(digest).ok();
        output.gives(format!("{}{derived}\n", expected.concat()));
    }
}

const PHP: &str = r#"
[, $digest] = $argv;
[$data, $key, $certificate] = array_map("file_get_contents", ["data", "signer.key", "signer.crt"]);
openssl_sign($data, $signature, $key, $digest) or exit(1);
file_put_contents("ours.sig", $signature);
openssl_pkcs7_sign("data", "ours.p7", $certificate, $key, [], PKCS7_BINARY) or exit(2);
$theirs = file_get_contents("theirs.sig");
echo openssl_verify($data, $theirs, $certificate, $digest);
echo " ", var_export(openssl_error_string(), true), " ";
echo openssl_verify("$data.", $theirs, $certificate, $digest) === 1 ? "taken" : "refused";
"#;

#[test]
#[peers]
fn php_signs_for_gost_engine() {
    require!(Feature::Pkcs7, Peer::Engine, OfHost("php"));
    let dir = with_ca();
    dir.write("data", "a letter");
    for key in Key::CURVES {
        party(&dir, "signer", key, "A");
        let engine = |words: &str| dir.openssl(Side::Engine, words).ok();
        engine("dgst -sign signer.key -out theirs.sig data");
        let php = dir.program(Side::Bridge, "php", "-n -r").arg(PHP);
        php.arg(key.digest()).ok().gives("1 false refused");
        engine("dgst -prverify signer.key -signature ours.sig data");
        engine("smime -verify -binary -CAfile ca.crt -in ours.p7").gives("a letter");
    }
}
