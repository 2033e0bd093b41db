//! What a token's key does, with gost-engine as the judge.

use super::*;
use crate::tls::daemon::{Daemon, free_port, template};

const SUITES: [&str; 3] = [
    "GOST2012-KUZNYECHIK-KUZNYECHIKOMAC",
    "GOST2012-MAGMA-MAGMAOMAC",
    "IANA-GOST2012-GOST8912-GOST8912",
];

/// Runs `conf/nginx.conf` with `extra` in it. Gives its URL too.
fn nginx(desk: &Desk, extra: &str) -> (Daemon, String) {
    let port = free_port();
    for folder in ["html", "conf.d"] {
        fs::create_dir_all(desk.path(folder)).expect("a folder");
    }
    desk.write("html/index.html", "a page\n");
    let config = template("nginx.conf", &[(8443, port)]).replace(" ssl;", " ssl reuseport;");
    desk.write("nginx.conf", config);
    desk.write("conf.d/extra.conf", extra);
    // Under root the workers would become nobody, who cannot reach the token.
    // SAFETY: the call has no preconditions.
    let user = if unsafe { libc::geteuid() } == 0 {
        "user root;"
    } else {
        ""
    };
    let command = desk
        .program(Side::Bridge, "nginx", "-c nginx.conf -e stderr -p")
        .arg(desk.path(""));
    let command = desk.seeing(command.arg("-g").arg(format!("daemon off; {user}")));
    (
        Daemon::start(command, port),
        format!("https://127.0.0.1:{port}/"),
    )
}

#[test]
#[peers]
fn a_softhsm_key_gets_a_certificate_signs_and_logs_in_to_nginx() {
    require!(Feature::Tls12, OfHost("nginx"), OfHost("curl"));
    let desk = Desk::softhsm();
    let uri = desk.enrol("client", Key::Gost256, "A");
    let sign =
        format!("cms -sign -binary -nodetach -in message -signer {uri} {PASSIN} -out signed");
    desk.ssl(Side::Bridge, sign).ok();
    let verify = desk.openssl(
        Side::Engine,
        "cms -verify -binary -in signed -CAfile ca.crt",
    );
    verify.ok().gives(desk.read("message"));

    desk.issued(Side::Engine, "server", Key::Gost256, "ca");
    let demand = "ssl_verify_client on; ssl_client_certificate ca.crt; add_header X-Client $ssl_client_s_dn;";
    let (_nginx, url) = nginx(&desk, demand);
    desk.gostrs(format!("convert {uri} --out both.pem")).ok();
    let curl = |options: &str| {
        desk.run(
            Side::Bridge,
            "curl",
            format!("-sS --fail -i --cacert ca.crt {options} {url}"),
        )
    };
    for files in ["--cert client.crt --key client.key", "--cert both.pem"] {
        curl(&format!("{files} --pass {PIN}"))
            .ok()
            .says("X-Client: CN=client");
    }
    curl("--cert both.pem --pass 00000000").fails_naming("private key");
}

fn signs_on_every_side(desk: &Desk, key: Key, paramset: &str) {
    let name = format!("{key}-{paramset}");
    let uri = desk.enrol(&name, key, paramset);
    let plain = uri.replace("gost-pkcs11:", "pkcs11:");
    for (side, source) in SIDES
        .into_iter()
        .flat_map(|side| [(side, uri.clone()), (side, format!("{name}.key"))])
        .chain([(Side::Bridge, plain)])
    {
        desk.ssl(
            side,
            format!(
                "dgst -{} -sign {source} {PASSIN} -out signature message",
                key.digest()
            ),
        )
        .ok();
        desk.engine_verifies(&name, key);
    }
}

#[test]
#[peers]
fn softhsm_signs_with_keys_of_2001_and_2012() {
    let desk = Desk::softhsm();
    signs_on_every_side(&desk, Key::Gost2001, "A");
    signs_on_every_side(&desk, Key::Gost256, "XA");
}

#[test]
#[peers]
fn the_strict_token_signs_with_every_size() {
    let desk = Desk::strict();
    for (key, paramset) in [
        (Key::Gost2001, "B"),
        (Key::Gost256, "TCA"),
        (Key::Gost512, "A"),
    ] {
        signs_on_every_side(&desk, key, paramset);
    }
    assert_eq!(desk.count("sign"), 3 * (2 + 2 * SIDES.len()));
}

#[test]
#[peers]
fn it_signs_in_cms_and_smime() {
    let desk = Desk::strict();
    for key in Key::CURVES {
        let uri = desk.enrol(&key.to_string(), key, "A");
        for (tool, feature) in [("cms", Feature::CmsSign), ("smime", Feature::Pkcs7)] {
            for side in SIDES.into_iter().filter(|side| side.supports(feature)) {
                desk.ssl(side, format!("{tool} -sign -binary -nodetach -in message -signer {uri} {PASSIN} -out signed")).ok();
                let verify = format!("{tool} -verify -binary -in signed -CAfile ca.crt");
                desk.openssl(Side::Engine, verify)
                    .ok()
                    .gives(desk.read("message"));
            }
        }
    }
}

#[test]
#[peers]
fn it_is_the_key_of_a_ca() {
    require!(Peer::Engine, Feature::X509);
    let desk = Desk::softhsm();
    let uri = desk.generate("root", Key::Gost256, "A");
    let root = "-subj /CN=root -addext basicConstraints=critical,CA:true -out root.crt";
    desk.ssl(
        Side::Bridge,
        format!("req -new -x509 -key {uri} {PASSIN} {root}"),
    )
    .ok();
    desk.key(Side::Engine, "leaf", Key::Gost512, "A");
    desk.openssl(
        Side::Engine,
        "req -new -key leaf.key -subj /CN=leaf -out leaf.csr",
    )
    .ok();
    desk.write("index", "");
    desk.write("ca.cnf", format!(
        "{}pkcs11_module = {}\n[own]\ndatabase = index\nnew_certs_dir = .\nrand_serial = yes\npolicy = any\n\
         default_md = default\ndefault_days = 1\ndefault_crl_days = 1\n[any]\nCN = supplied\n",
        Side::Bridge.config(), desk.library.display()
    ));
    let ca = format!("ca -batch -config ca.cnf -name own -cert root.crt -keyfile {uri} {PASSIN}");
    for work in ["-in leaf.csr -out leaf.crt", "-gencrl -out root.crl"] {
        desk.ssl(Side::Bridge, format!("{ca} {work}"))
            .env("OPENSSL_CONF", desk.path("ca.cnf"))
            .ok();
    }
    let verify = "verify -check_ss_sig -crl_check -CRLfile root.crl -CAfile root.crt leaf.crt";
    desk.openssl(Side::Engine, verify).ok();
}

pub fn encrypt(desk: &Desk, name: &str, cipher: &str) {
    let words = format!("cms -encrypt -binary -{cipher} -in message -out sealed {name}.crt");
    desk.openssl(Side::Engine, words).ok();
}

pub fn decrypt(desk: &Desk, side: Side, uri: &str) -> Cmd {
    desk.ssl(
        side,
        format!("cms -decrypt -binary -in sealed -recip {uri} {PASSIN}"),
    )
}

#[test]
#[peers]
fn it_decrypts_what_gost_engine_encrypted() {
    require!(Feature::CmsDecrypt);
    let desk = Desk::strict();
    for (key, paramset) in [
        (Key::Gost2001, "XA"),
        (Key::Gost256, "A"),
        (Key::Gost256, "TCA"),
        (Key::Gost512, "A"),
        (Key::Gost512, "C"),
    ] {
        let name = format!("{key}-{paramset}");
        let uri = desk.enrol(&name, key, paramset);
        let ciphers = ["gost89", "kuznyechik-ctr-acpkm", "magma-ctr-acpkm"];
        for cipher in &ciphers[..if key == Key::Gost2001 { 1 } else { 3 }] {
            encrypt(&desk, &name, cipher);
            for side in SIDES
                .into_iter()
                .filter(|side| side.supports(Feature::CmsDecrypt))
            {
                decrypt(&desk, side, &uri).ok().gives(desk.read("message"));
            }
        }
    }
}

#[test]
#[peers]
fn it_derives_what_its_peer_derives() {
    let desk = Desk::strict();
    for key in [Key::Gost256, Key::Gost512] {
        let uri = desk.enrol(&key.to_string(), key, "B");
        desk.key(Side::Engine, "peer", key, "B");
        desk.openssl(Side::Engine, "pkey -in peer.key -pubout -out peer.pub")
            .ok();
        desk.ssl(
            Side::NoBridge,
            format!("pkey -pubin -in {uri} -out own.pub"),
        )
        .ok();
        for vko in [256, 512] {
            let options =
                format!("pkeyutl -derive -pkeyopt ukmhex:0102030405060708 -pkeyopt vko:{vko}");
            let expected = desk
                .openssl(
                    Side::Engine,
                    format!("{options} -inkey peer.key -peerkey own.pub"),
                )
                .ok();
            for side in SIDES {
                desk.ssl(
                    side,
                    format!("{options} -inkey {uri} {PASSIN} -peerkey peer.pub"),
                )
                .ok()
                .gives(&expected.stdout);
            }
        }
    }
}

#[test]
#[peers]
fn a_token_that_cannot_derive_rightly_says_so_and_gives_nothing() {
    require!(Feature::CmsDecrypt);
    let desk = Desk::softhsm();
    let uri = desk.enrol("reader", Key::Gost256, "A");
    encrypt(&desk, "reader", "gost89");
    decrypt(&desk, Side::Bridge, &uri)
        .fails_naming("cannot derive keys")
        .gives("");

    let desk = Desk::strict();
    let uri = desk.enrol("reader", Key::Gost512, "A");
    encrypt(&desk, "reader", "kuznyechik-ctr-acpkm");
    for (switch, cause) in [
        ("misderive", "wrong answer"),
        ("unreadable", "does not let the result"),
        ("no-keg", "cannot derive keys"),
    ] {
        desk.set(switch, "");
        decrypt(&desk, Side::Bridge, &uri)
            .fails_naming(cause)
            .gives("");
    }
}

#[test]
#[peers]
fn nginx_serves_from_a_token_in_each_worker() {
    require!(Feature::Tls12, OfHost("nginx"), OfHost("curl"));
    let desk = Desk::strict();
    desk.enrol("server", Key::Gost512, "A");
    desk.write("pin", format!("{PIN}\n"));
    let (mut nginx, url) = nginx(&desk, "ssl_password_file pin; add_header X-Worker $pid;");
    let fetch = |suite: &str| {
        desk.program(
            Side::Engine,
            "curl",
            format!("-sS --fail -i --cacert ca.crt --ciphers {suite} {url}"),
        )
    };
    let mut workers = std::collections::BTreeSet::new();
    for (round, suite) in SUITES.iter().cycle().take(300).enumerate() {
        let page = fetch(suite).ok().says("a page").text();
        workers.extend(
            page.lines()
                .find(|line| line.starts_with("X-Worker"))
                .map(String::from),
        );
        match (round, workers.len()) {
            (5, _) => nginx.signal(libc::SIGHUP),
            (_, 4) => break,
            _ => {}
        }
    }
    assert!(workers.len() >= 3, "{workers:?}");

    desk.set("present", "");
    fetch(SUITES[0]).fails();
    desk.set("present", "first\nagain");
    fetch(SUITES[0]).ok().says("a page");
    assert_eq!(desk.count("login wrong"), 0);
}

#[test]
#[peers]
fn it_is_a_tls_client_of_gost_engine_in_s_client_php_and_stunnel() {
    require!(Feature::Tls12, OfHost("php"), OfHost("stunnel"));
    let desk = Desk::strict();
    let uri = desk.enrol("client", Key::Gost512, "A");
    desk.issued(Side::Engine, "server", Key::Gost256, "ca");
    let (port, local) = (free_port(), free_port());
    let server =
        format!("s_server -accept 127.0.0.1:{port} -www -tls1_2 -cert server.crt -key server.key");
    let server = desk
        .openssl(Side::Engine, server)
        .words("-CAfile ca.crt -Verify 2 -verify_return_error");
    let _server = Daemon::start(server, port);
    let (request, seen) = ("GET / HTTP/1.0\r\n\r\n", "Subject: CN=client");

    let client = format!("s_client -quiet -connect 127.0.0.1:{port} -cert {uri} -pass pass:{PIN}");
    desk.ssl(Side::Bridge, client)
        .stdin(request)
        .ok()
        .says(seen);

    let options = format!(
        "'cafile'=>'ca.crt','local_cert'=>'client.crt','local_pk'=>'client.key','passphrase'=>'{PIN}','verify_peer_name'=>false"
    );
    let script = format!(
        "readfile('https://127.0.0.1:{port}/',false,stream_context_create(['ssl'=>[{options}]]));"
    );
    desk.run(Side::Bridge, "php", "-r")
        .arg(script)
        .ok()
        .says(seen);

    let config = template("stunnel-client.conf", &[(8443, port), (8080, local)]);
    desk.write(
        "stunnel.conf",
        config.replace("; cert", "cert").replace("; key", "key"),
    );
    let stunnel = desk
        .run(Side::Bridge, "stunnel", "stunnel.conf")
        .stdin(format!("{PIN}\n"));
    let _stunnel = Daemon::start(stunnel, local);
    desk.tool("curl", format!("-s http://127.0.0.1:{local}/"))
        .run()
        .says(seen);
}

#[test]
#[peers]
fn it_cannot_be_exported_and_says_so() {
    let desk = Desk::softhsm();
    let uri = desk.enrol("key", Key::Gost256, "A");
    for side in SIDES {
        for source in [&uri, "key.key"] {
            for tool in [
                "pkey",
                "pkey -outform DER",
                "pkey -aes256 -passout pass:1234",
            ] {
                let output = desk.ssl(side, format!("{tool} -in {source} {PASSIN}"));
                output.fails_naming("cannot be exported").gives("");
            }
        }
        let text = desk.ssl(side, format!("pkey -in {uri} {PASSIN} -noout -text -check"));
        text.ok()
            .says("Private key: cannot be exported from the token 'first'");
    }
    let export = format!("pkcs12 -export -in key.crt -inkey {uri} {PASSIN} -passout pass:1");
    desk.ssl(Side::Bridge, export)
        .fails_naming("cannot be exported");
    desk.gostrs(format!("convert {uri} --pfx my.pfx --no-encrypt"))
        .fails_naming("cannot be exported");
}

#[test]
#[peers]
fn a_wrong_signature_is_never_returned() {
    let desk = Desk::strict();
    let uri = desk.generate("key", Key::Gost256, "A");
    desk.set("garble", "");
    desk.sign(&uri, PIN)
        .fails_naming("its public key does not verify");
    assert_eq!(desk.read("signature"), b"");
}

#[test]
#[peers]
fn a_reference_holds_no_pin_and_is_no_key_to_others() {
    require!(Peer::Engine);
    let desk = Desk::strict();
    let uri = desk.enrol("key", Key::Gost256, "A");
    desk.gostrs(format!("convert {uri}?pin-value={PIN} --out both.pem"))
        .ok();
    let der = desk.parse("both.pem").der();
    assert!(!der.windows(PIN.len()).any(|part| part == PIN.as_bytes()));
    assert!(!desk.read_text("both.pem").contains(PIN));
    desk.openssl(Side::Engine, "pkey -in key.key").fails();

    // The certificate beside it is read without the token.
    desk.set("log", "");
    for side in SIDES {
        desk.ssl(side, "x509 -in both.pem -noout -subject")
            .ok()
            .says("key")
            .never_says("pass phrase");
    }
    assert_eq!(desk.count("loaded"), 0);

    desk.write("key.der", der);
    desk.sign("key.der", PIN).ok();
    desk.engine_verifies("key", Key::Gost256);

    // Another key under the same name is not the one that the file means.
    fs::remove_file(desk.path("tokens/0/objects")).expect("the objects");
    desk.gostrs(format!("token generate {uri} --passin pass:{PIN}"))
        .ok();
    desk.sign("key.key", PIN)
        .fails_naming("matches the key file's public key");
}

#[test]
#[peers]
fn only_the_setting_names_the_library_and_only_a_use_loads_it() {
    let desk = Desk::strict();
    desk.self_signed(Side::Bridge, "plain", Key::Gost256);
    desk.sign("plain.key", PIN).ok();
    let loaders = || desk.ssl(Side::Bridge, "list -store-loaders").ok().text();
    assert_eq!(loaders().matches("pkcs11").count(), 2);
    assert_eq!(desk.count("loaded"), 0);

    let uri = desk.generate("key", Key::Gost256, "A");
    desk.configure(Side::Bridge, "");
    desk.set("log", "");
    assert_eq!(loaders().matches("pkcs11").count(), 1);
    for source in [&uri, "key.key"] {
        desk.sign(source, PIN)
            .fails_naming("pkcs11_module is not set");
    }
    desk.sign(
        &format!("{uri}?module-path={}", desk.library.display()),
        PIN,
    )
    .fails_naming("module-path is not obeyed");
    assert_eq!(desk.count("loaded"), 0);

    let with =
        |library: &std::path::Path| desk.sign(&uri, PIN).env("GOSTRS_PKCS11_MODULE", library);
    with(&desk.library).ok();
    with(&desk.path("absent.so")).fails_naming("cannot open shared object");
    with("libc.so.6".as_ref()).fails_naming("is no PKCS#11 library");
}

#[test]
#[peers]
fn nothing_is_guessed_among_several_keys_or_tokens() {
    let desk = Desk::strict();
    desk.enrol("one", Key::Gost256, "A");
    desk.sign("gost-pkcs11:", PIN).ok();
    let all = desk.ssl(
        Side::Bridge,
        format!("storeutl -noout {PASSIN} gost-pkcs11:"),
    );
    all.ok()
        .says("0: Pkey")
        .says("1: Certificate")
        .says("Total found: 2");
    desk.enrol("two", Key::Gost512, "A");
    desk.sign("gost-pkcs11:", PIN)
        .fails_naming("several keys match")
        .says("'one'")
        .says("'two'");
    desk.sign("gost-pkcs11:object=three", PIN)
        .fails_naming("no GOST private key matches");
    desk.sign("gost-pkcs11:object=one;type=cert", PIN)
        .fails_naming("a private key is needed");
    desk.sign("gost-pkcs11:token=other", PIN)
        .fails_naming("plugged in: 'first'");
    desk.sign(
        "gost-pkcs11:slot-id=0;library-version=1.2;model=Strict;object=one;type=private",
        PIN,
    )
    .ok();

    desk.plug_in(1, "second");
    desk.sign("gost-pkcs11:object=two", PIN).ok();
    desk.engine_verifies("two", Key::Gost512);
    desk.sign("gost-pkcs11:object=three", PIN)
        .fails_naming("several tokens match");
    assert_eq!(desk.read_text("tokens/1/log"), "");
}

#[test]
#[peers]
fn public_keys_that_need_a_login_are_found_after_it() {
    let desk = Desk::strict();
    desk.set("hide", "");
    let uri = desk.generate("key", Key::Gost256, "A");
    desk.sign("key.key", PIN).ok();
    desk.ssl(
        Side::Bridge,
        format!("dgst -verify {uri}?pin-value={PIN} -signature signature message"),
    )
    .ok();
}

#[test]
#[peers]
fn it_reads_key_agreement_recipients_with_only_the_vko_that_they_need() {
    require!(Feature::CmsKeyAgreement);
    let desk = Desk::strict();
    let uri = desk.enrol("reader", Key::Gost512, "A");
    for (cipher, lacking) in [("magma-ctr-acpkm", "nothing"), ("gost89", "no-keg")] {
        desk.set(lacking, "");
        let encrypt = desk.ssl(
            Side::Bridge,
            format!("cms -encrypt -binary -{cipher} -in message -out sealed reader.crt"),
        );
        encrypt.env("GOSTRS_CMS_RECIPIENT", "agreement").ok();
        desk.ssl(Side::Bridge, "cms -cmsout -print -in sealed")
            .ok()
            .says("d.kari");
        decrypt(&desk, Side::Bridge, &uri)
            .ok()
            .gives(desk.read("message"));
    }
}

#[test]
#[peers]
fn softhsm_serves_tls_1_3_which_needs_only_signatures() {
    require!(Feature::Tls13Schemes);
    let desk = Desk::softhsm();
    desk.self_signed(Side::Engine, "ca", Key::Gost512);
    let (uri, port) = (desk.enrol("server", Key::Gost256, "A"), free_port());
    let ssl = |words| {
        desk.ssl(Side::Bridge, words)
            .env("GOSTRS_TLS13_SCHEMES", "gostr34102012_256b")
    };
    let _server = Daemon::start(
        ssl(format!(
            "s_server -accept 127.0.0.1:{port} -www -tls1_3 -cert {uri} -pass pass:{PIN}"
        )),
        port,
    );
    let client = ssl(format!(
        "s_client -quiet -connect 127.0.0.1:{port} -CAfile ca.crt -verify_return_error"
    ));
    client
        .stdin("GET / HTTP/1.0\r\n\r\n")
        .ok()
        .says("New, TLSv1.3");
}
