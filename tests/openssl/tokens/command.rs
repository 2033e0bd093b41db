//! `gostrs token`, and tokens in the command's other verbs.

use super::*;

fn with_pin(desk: &Desk, words: impl AsRef<str>) -> Cmd {
    desk.gostrs(words).words(format!("--passin pass:{PIN}"))
}

#[test]
#[peers]
fn generate_prints_a_uri_that_list_shows_and_openssl_takes() {
    let desk = Desk::softhsm();
    desk.gostrs("token list")
        .ok()
        .says("Token 'first'")
        .says("No GOST key");
    let uri = with_pin(&desk, "token generate")
        .arg("gost-pkcs11:object=Мой%20ключ")
        .ok()
        .text();
    for list in [desk.gostrs("token list"), with_pin(&desk, "token list")] {
        list.ok()
            .says("Key 'Мой ключ': gost2012_256, paramset A")
            .says(&uri);
    }
    let text = desk.ssl(
        Side::Bridge,
        format!("pkey -in {uri} {PASSIN} -noout -text"),
    );
    text.ok().says("CryptoPro-A");
}

#[test]
#[peers]
fn generate_replaces_nothing_and_leaves_no_key_that_is_not_the_one_asked_for() {
    let desk = Desk::softhsm();
    with_pin(&desk, "token generate gost-pkcs11:object=key;id=%01").ok();
    let before = with_pin(&desk, "token list").ok().stdout;
    for (words, cause) in [
        ("object=key", "that label exists already"),
        ("object=other;id=%01", "that id exists already"),
        (
            "object=other --algorithm gost2012_512",
            "cannot make gost2012_512 keys",
        ),
        ("object=other --algorithm rsa", "--algorithm must be"),
        ("object=other --paramset Q", "'Q' is not one of"),
        // Botan takes this curve for another.
        ("object=other --paramset TCA", "nothing was stored"),
    ] {
        with_pin(&desk, format!("token generate gost-pkcs11:{words}")).fails_naming(cause);
    }
    with_pin(&desk, "token list").ok().gives(before);
}

#[test]
#[peers]
fn import_adds_a_renewal_and_refuses_a_strangers_certificate() {
    let desk = Desk::softhsm();
    let uri = desk.enrol("key", Key::Gost256, "A");
    desk.generate("other", Key::Gost256, "A");
    let import = |uri: &str, file: &str| with_pin(&desk, format!("token import {uri} {file}"));
    import(&uri, "key.crt").ok().says("was already");
    import(&uri, "ca.crt").fails_naming("is for no private key");
    import("gost-pkcs11:object=other", "key.crt").fails_naming("is for no private key");

    desk.write("index", "");
    desk.write("ca.cnf", "[own]\ndatabase = index\nnew_certs_dir = .\nrand_serial = yes\npolicy = any\n[any]\nCN = supplied\n");
    // The second is older than the certificate that is there, though it is stored last.
    for (name, start) in [
        ("renewed", "20700101000000Z"),
        ("former", "20100101000000Z"),
    ] {
        let ca = "ca -batch -notext -config ca.cnf -name own -md default -cert ca.crt -keyfile ca.key -in key.csr";
        let dates = format!("-startdate {start} -enddate 20800101000000Z");
        desk.openssl(
            Side::Engine,
            format!("{ca} {dates} -subj /CN={name} -out new.crt"),
        )
        .ok();
        desk.write(
            "chain.crt",
            [desk.read("ca.crt"), desk.read("new.crt")].concat(),
        );
        import("gost-pkcs11:", "chain.crt").ok().says("is now");
    }
    desk.ssl(Side::Bridge, format!("x509 -in {uri} -noout -subject"))
        .ok()
        .says("renewed");
    desk.gostrs(format!("token list {uri}"))
        .ok()
        .says("of 'key'")
        .says("of 'renewed'")
        .says("of 'former'")
        .never_says("other");
}

#[test]
#[peers]
fn convert_needs_no_pin_and_takes_no_password() {
    let desk = Desk::strict();
    let uri = desk.enrol("key", Key::Gost512, "A");
    desk.set("log", "");
    desk.gostrs(format!("convert {uri} --key again.key --cert again.crt"))
        .ok();
    assert_eq!(desk.read("again.crt"), desk.read("key.crt"));
    desk.gostrs("convert key.key")
        .ok()
        .gives(desk.read("key.key"));
    assert_eq!(desk.count("login ok"), 0);
    desk.sign("again.key", PIN).ok();
    desk.engine_verifies("key", Key::Gost512);
    desk.gostrs(format!("convert {uri} --passout pass:1"))
        .fails_naming("takes no password");
}

#[test]
#[peers]
fn doctor_finds_a_vendors_library_and_tries_the_one_that_is_set() {
    let desk = Desk::strict();
    desk.generate("key", Key::Gost256, "A");
    desk.set("log", "");
    desk.set("tries", "1");
    let doctor = desk.gostrs("doctor").ok();
    doctor
        .says("the token 'first': GOST keys and certificates in sight: 1")
        .says("one more wrong PIN");
    assert_eq!(desk.count("login ok") + desk.count("login wrong"), 0);

    desk.configure(Side::Bridge, "pkcs11_module = /absent/library.so");
    desk.gostrs("doctor")
        .fails_naming("/absent/library.so: cannot open");

    desk.configure(Side::Bridge, "");
    desk.write("librtpkcs11ecp.so", "");
    let doctor = desk
        .gostrs("doctor")
        .env("LD_LIBRARY_PATH", desk.path(""))
        .ok();
    // The scripts of other hosts set that variable themselves.
    if std::env::var_os("GOSTRS_TEST_HOST").is_none() {
        doctor
            .says("Rutoken's library is")
            .says("pkcs11_module = PATH");
    }
}

#[test]
#[peers]
fn sign_decrypt_and_show_take_a_uri_or_a_reference() {
    let desk = Desk::strict();
    for key in Key::CURVES {
        let uri = desk.enrol(&key.to_string(), key, "A");
        let cipher = if key == Key::Gost2001 {
            "gost89"
        } else {
            "kuznyechik-ctr-acpkm"
        };
        desk.openssl(
            Side::Engine,
            format!("cms -encrypt -binary -{cipher} -in message -out sealed {key}.crt"),
        )
        .ok();
        for source in [uri.clone(), format!("{key}.key")] {
            desk.set("log", "");
            with_pin(&desk, format!("sign message --force --key {source}")).ok();
            assert_eq!((desk.count("login ok"), desk.count("sign")), (1, 1));
            let verify =
                "cms -verify -binary -inform DER -in message.sig -content message -CAfile ca.crt";
            desk.openssl(Side::Engine, verify).ok();
            with_pin(&desk, format!("decrypt sealed --out - --key {source}"))
                .ok()
                .gives(desk.read("message"));
            desk.gostrs(format!("show {source}"))
                .ok()
                .says("serial=first");
            desk.gostrs(format!(
                "sign message --force --key {source} --passin pass:00000000"
            ))
            .fails_naming("wrong PIN");
            assert_eq!(desk.count("login wrong"), 1);
        }
        desk.gostrs(format!("show {uri}?pin-value={PIN}"))
            .ok()
            .never_says(PIN);
        desk.gostrs(format!(
            "sign message --force --key {uri};type=cert?pin-value={PIN}"
        ))
        .fails_naming("no private key")
        .never_says(PIN);
    }
}
