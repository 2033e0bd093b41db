//! Where vendors' tokens differ. Each difference is a switch of the strict token.

use super::uses::{decrypt, encrypt};
use super::*;

impl Desk {
    /// Turns on these switches of the first token, separated by spaces, until the guard is dropped.
    /// The log begins anew.
    fn switch<'a>(&'a self, names: &'a str) -> Switches<'a> {
        for name in names.split_whitespace().chain(["log"]) {
            self.set(name, "");
        }
        Switches(self, names)
    }

    /// The lines of the first token's log that begin with one of `prefixes`, joined by commas.
    fn events(&self, prefixes: &[&str]) -> String {
        let log = self.read_text("tokens/0/log");
        let is_wanted = |line: &&str| prefixes.iter().any(|prefix| line.starts_with(prefix));
        log.lines().filter(is_wanted).collect::<Vec<_>>().join(", ")
    }
}

struct Switches<'a>(&'a Desk, &'a str);

impl Drop for Switches<'_> {
    fn drop(&mut self) {
        for name in self.1.split_whitespace() {
            _ = fs::remove_file(self.0.path(&format!("tokens/0/{name}")));
        }
        self.0.check_log();
    }
}

/// Asserts that `openssl` takes the public key at `uri` for one of this type.
#[track_caller]
fn has_type(desk: &Desk, uri: &str, key: Key) {
    let words = format!("pkey -pubin -in {uri} {PASSIN} -outform DER");
    let public = desk.ssl(Side::Bridge, words).ok().stdout;
    assert_eq!(Node::parse(&public).oids()[0], key.oid());
}

#[test]
#[peers]
fn a_certificate_is_stored_as_the_users_unless_the_token_has_no_categories() {
    let desk = Desk::strict();
    for (name, switch, expected) in [
        ("one", "", "category 1"),
        ("two", "no-category", "category refused, category 0"),
    ] {
        let _on = desk.switch(switch);
        let uri = desk.enrol(name, Key::Gost256, "A");
        assert_eq!(desk.events(&["category"]), expected);
        let stored = desk.ssl(Side::Bridge, format!("x509 -in {uri}"));
        stored.ok().gives(desk.read(&format!("{name}.crt")));
    }
}

#[test]
#[peers]
fn a_key_is_generated_wherever_the_token_wants_its_curve_and_digest() {
    let desk = Desk::strict();
    for (switch, key, expected) in [
        ("full-private", Key::Gost256, "full"),
        ("bare-private", Key::Gost2001, "full, bare"),
        ("private-digest", Key::Gost512, "full, bare, full"),
    ] {
        let _on = desk.switch(switch);
        let uri = desk.enrol(switch, key, "A");
        let sent = desk.events(&["private template"]);
        assert_eq!(sent.replace("private template ", ""), expected);
        desk.sign(&uri, PIN).ok();
        desk.engine_verifies(switch, key);
    }
}

#[test]
#[peers]
fn a_512_bit_key_decrypts_by_whichever_form_of_keg_or_vko_the_token_takes() {
    require!(Feature::CmsDecrypt);
    let desk = Desk::strict();
    let uri = desk.enrol("reader", Key::Gost512, "A");
    encrypt(&desk, "reader", "kuznyechik-ctr-acpkm");
    // The route that works is taken twice: for the known answer, and for the message.
    for (switches, expected) in [
        ("aktiv keg-not-32", "keg-16, keg-16"),
        ("aktiv keg-not-16", "keg-16, keg-32, keg-32"),
        (
            "aktiv keg-not-16 keg-not-32",
            "keg-16, keg-32, vko-512, vko-512",
        ),
        ("aktiv aktiv-numbers", "keg-16, keg-16"),
        (
            "aktiv aktiv-numbers keg-not-16 keg-not-32",
            "keg-16, keg-32, vko-512, vko-512",
        ),
        ("", "vko-512, vko-512"),
        ("no-vko keg-not-16", "keg-16, keg-32, keg-32"),
    ] {
        let _on = desk.switch(switches);
        let opened = decrypt(&desk, Side::Bridge, &uri);
        opened.ok().gives(desk.read("message"));
        assert_eq!(desk.events(&["keg", "vko"]), expected, "{switches}");
    }
    {
        let _on = desk.switch("aktiv misderive");
        decrypt(&desk, Side::Bridge, &uri).fails_naming("wrong answer");
        assert_eq!(desk.events(&["keg", "vko"]), "keg-16, vko-512");
    }
    let _on = desk.switch("no-vko keg-not-16 keg-not-32");
    decrypt(&desk, Side::Bridge, &uri)
        .fails_naming("does not take the mechanism's parameters")
        .gives("");
}

#[test]
#[peers]
fn a_point_may_have_the_header_of_an_octet_string() {
    let desk = Desk::strict();
    let _on = desk.switch("opensc");
    // Neither the curve of the first nor the size of the second is to be had in 2001.
    for (key, paramset) in [(Key::Gost256, "TCA"), (Key::Gost512, "A")] {
        let uri = desk.enrol(&key.to_string(), key, paramset);
        desk.sign(&uri, PIN).ok();
        desk.engine_verifies(&key.to_string(), key);
    }
}

#[test]
#[peers]
fn a_key_that_may_be_of_2001_or_of_2012_is_not_guessed() {
    let desk = Desk::strict();
    let question = "does not say whether it is of 2001 or of 2012";
    for key in [Key::Gost2001, Key::Gost256] {
        let name = key.to_string();
        let uri = desk.generate(&name, key, "A");
        let _on = desk.switch("opensc");
        desk.sign(&uri, PIN).fails_naming(question);
        desk.gostrs(format!("convert {uri}")).fails_naming(question);
        desk.gostrs(format!("token list {uri}")).ok().says(question);
        assert_eq!(desk.count("sign"), 0);

        // The URI, a key file and a certificate each settle it.
        let typed = format!("{uri};algorithm={key}");
        has_type(&desk, &typed, key);
        desk.certify_on_token(&name, &typed);
        for source in [&typed, &format!("{name}.key"), &uri] {
            desk.sign(source, PIN).ok();
            desk.engine_verifies(&name, key);
        }
    }
    desk.sign("gost-pkcs11:object=gost2001;algorithm=gost2012_256", PIN)
        .fails_naming("no GOST private key matches");
    desk.sign("gost-pkcs11:algorithm=rsa", PIN)
        .fails_naming("algorithm must be");
}

#[test]
#[peers]
fn a_key_without_a_type_does_not_give_way_to_another_and_generate_names_its_type() {
    let desk = Desk::strict();
    desk.enrol("certified", Key::Gost256, "A");
    let _on = desk.switch("opensc");
    let generate = format!("token generate gost-pkcs11: --algorithm gost2001 --passin pass:{PIN}");
    has_type(&desk, &desk.gostrs(generate).ok().text(), Key::Gost2001);
    desk.sign("gost-pkcs11:", PIN)
        .fails_naming("several keys match");
}

#[test]
#[peers]
fn the_digest_of_the_private_half_tells_the_type() {
    let desk = Desk::strict();
    let _on = desk.switch("private-digest");
    for key in [Key::Gost2001, Key::Gost256] {
        let uri = desk.generate(&key.to_string(), key, "A");
        has_type(&desk, &format!("{uri}?pin-value={PIN}"), key);
    }
}

#[test]
#[peers]
fn a_token_that_cannot_be_searched_does_not_hide_the_key_on_another() {
    let desk = Desk::strict();
    desk.enrol("key", Key::Gost256, "A");
    desk.plug_in(1, "applet");
    desk.write("tokens/1/no-search", "");
    desk.sign("gost-pkcs11:object=key", PIN).ok();
    desk.engine_verifies("key", Key::Gost256);
    desk.sign("gost-pkcs11:object=absent", PIN)
        .fails_naming("could not search the token 'applet'");
    desk.sign("gost-pkcs11:", PIN)
        .fails_naming("could not search the token 'applet'");
    assert_eq!(desk.read_text("tokens/1/log"), "");
}

#[test]
#[peers]
fn a_token_may_hide_its_keys_without_saying_that_it_needs_a_login() {
    let desk = Desk::strict();
    let uri = desk.enrol("key", Key::Gost256, "A");
    for (switches, logins) in [("no-flag", 2), ("no-flag search-login", 2), ("no-login", 0)] {
        let _on = desk.switch(switches);
        for source in [&uri, "key.key"] {
            desk.sign(source, PIN).ok();
            desk.engine_verifies("key", Key::Gost256);
        }
        assert_eq!(desk.count("login ok"), logins, "{switches}");
    }
    let _on = desk.switch("no-flag");
    desk.enrol("new", Key::Gost256, "A");
    let login = desk.gostrs(format!("token login --passin pass:{PIN}"));
    login.ok().says("is right");
}

#[test]
#[peers]
fn a_holder_who_declines_is_not_asked_again_nor_a_device_that_fails() {
    require!(Feature::CmsDecrypt);
    let desk = Desk::strict();
    let uri = desk.enrol("key", Key::Gost512, "A");
    encrypt(&desk, "key", "kuznyechik-ctr-acpkm");
    for (switch, cause) in [("decline", "has declined"), ("broken", "has failed")] {
        let gostrs = |words: &str| desk.gostrs(format!("{words} --passin pass:{PIN}"));
        for command in [
            desk.sign(&uri, PIN),
            decrypt(&desk, Side::Bridge, &uri),
            gostrs(&format!("sign message --key {uri}")),
            gostrs(&format!("decrypt sealed --out - --key {uri}")),
            gostrs("token generate gost-pkcs11:object=new"),
        ] {
            let _on = desk.switch(switch);
            let output = command.fails_naming(cause);
            assert_eq!(desk.count("asked"), 1, "{output}");
        }
    }
}

#[test]
#[peers]
fn a_signature_is_repeated_after_a_lost_login() {
    let desk = Desk::strict();
    let uri = desk.enrol("key", Key::Gost256, "A");
    let _on = desk.switch("lapse");
    desk.sign(&uri, PIN).ok();
    desk.engine_verifies("key", Key::Gost256);
    assert_eq!(desk.events(&["login", "sign"]), "login ok, login ok, sign");
}
