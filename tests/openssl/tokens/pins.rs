//! A token locks after a few wrong PINs.

use super::*;

const WRONG: &str = "00000000";

fn with_key() -> (Desk, String) {
    let desk = Desk::strict();
    let uri = desk.enrol("key", Key::Gost256, "A");
    desk.set("log", "");
    (desk, uri)
}

#[test]
#[peers]
fn one_wrong_pin_costs_one_try_in_every_program() {
    let (desk, uri) = with_key();
    let mut commands = Vec::new();
    for source in [&uri, "key.key"] {
        for side in SIDES {
            commands.push(desk.ssl(
                side,
                format!("pkey -noout -in {source} -passin pass:{WRONG}"),
            ));
        }
        // It tries the file as a private key, and then as a public one.
        commands.push(desk.ssl(
            Side::Bridge,
            format!("x509 -new -subj /CN=a -key {source} -passin pass:{WRONG}"),
        ));
    }
    commands.push(desk.gostrs(format!("convert {uri} --passin pass:{WRONG}")));
    commands.push(desk.gostrs(format!("token list --passin pass:{WRONG}")));
    for (index, command) in commands.into_iter().enumerate() {
        desk.set("tries", "10");
        command
            .fails_naming("wrong PIN: the token refused it")
            .never_says(WRONG);
        assert_eq!(desk.count("login wrong"), index + 1);
    }
}

#[test]
#[peers]
fn a_right_pin_is_asked_for_and_sent_once() {
    let (desk, uri) = with_key();
    for (index, source) in [&uri, "key.key"].into_iter().enumerate() {
        let command = desk.ssl(
            Side::Bridge,
            format!("dgst -sign {source} -out signature message"),
        );
        let output = command.stdin(format!("{PIN}\n")).ok();
        assert_eq!(
            output.stderr.matches("the token 'first'").count(),
            1,
            "{output}"
        );
        assert_eq!(desk.count("login ok"), index + 1);
    }
}

#[test]
#[peers]
fn a_pin_that_cannot_be_right_costs_nothing() {
    let (desk, uri) = with_key();
    for pin in ["", "123", &"1".repeat(33)] {
        desk.sign(&uri, pin).fails_naming("no try was spent");
    }
    desk.write("wide", [0xFF, 0xFE, b'1', 0, b'2', 0, b'3', 0, b'4', 0]);
    desk.sign(&format!("{uri}?pin-source=wide"), "")
        .fails_naming("UTF-16");
    desk.ssl(Side::Bridge, format!("x509 -noout -in {uri}"))
        .ok();
    assert_eq!(desk.count("login wrong") + desk.count("login ok"), 0);
}

#[test]
#[peers]
fn the_uri_may_give_the_pin() {
    let (desk, uri) = with_key();
    desk.write("pin", format!("\u{feff}{PIN}\r\n"));
    let file = format!("pin-source=file:{}", desk.path("pin").display());
    for query in [&file, "pin-source=pin", "pin-value=%312345678"] {
        desk.ssl(
            Side::Bridge,
            format!("dgst -sign {uri}?{query} -out signature message"),
        )
        .ok();
        desk.gostrs(format!("token login {uri}?{query}")).ok();
    }
}

#[test]
#[peers]
fn the_last_try_is_spent_only_at_a_terminal() {
    require!(Peer::Program("script"));
    let (desk, uri) = with_key();
    desk.set("tries", "2");
    desk.sign(&uri, WRONG).fails_naming("one try is left");
    let advice = "run `gostrs token login` at a terminal";
    desk.sign(&uri, PIN).fails_naming(advice);
    desk.sign("key.key", PIN).fails_naming(advice);
    desk.gostrs("token login")
        .stdin(format!("{PIN}\n"))
        .fails_naming(advice);
    desk.gostrs("token list")
        .ok()
        .says("one more wrong PIN locks it");

    let at_terminal = |options: &str| {
        let words: Vec<_> = gostrs_command()
            .iter()
            .map(|word| format!("'{}'", word.display()))
            .collect();
        let command = desk.program(Side::Bridge, "script", "-qe /dev/null -c");
        desk.seeing(command.arg(format!("{} token login {options}", words.join(" "))))
    };
    at_terminal(&format!("--passin pass:{PIN}")).fails_naming(advice);
    assert_eq!((desk.count("login wrong"), desk.count("login ok")), (1, 0));

    let mut person = at_terminal("").stdin_open().spawn();
    person.wait_for("THE LAST TRY");
    let keyboard = person.child().stdin.as_mut().expect("a pipe");
    std::io::Write::write_all(keyboard, format!("{PIN}\n").as_bytes()).expect("typing");
    person.wait().says("is right");
    desk.sign(&uri, PIN).ok();

    desk.set("tries", "0");
    desk.sign(&uri, PIN).fails_naming("the PIN is locked");
}

#[test]
#[peers]
fn processes_that_race_with_a_wrong_pin_leave_the_last_try() {
    let (desk, uri) = with_key();
    desk.set("tries", "3");
    desk.set("slow", "");
    let racers: Vec<_> = (0..8).map(|_| desk.sign(&uri, WRONG).spawn()).collect();
    for racer in racers {
        assert!(!racer.wait().success());
    }
    assert_eq!(desk.read_text("tokens/0/tries").trim(), "1");
}

#[test]
#[peers]
fn a_key_that_wants_a_pin_for_each_signature_gets_it_only_by_the_setting() {
    let desk = Desk::strict();
    let library = format!("pkcs11_module = {}", desk.library.display());
    desk.configure(
        Side::Bridge,
        &format!("{library}\npkcs11_signing_pin = same"),
    );
    desk.set("pin-each", "");
    let uri = desk.enrol("key", Key::Gost256, "A");
    let sign = || {
        desk.gostrs(format!(
            "sign message --key {uri} --passin pass:{PIN} --force"
        ))
    };
    desk.sign(&uri, PIN).ok();
    desk.engine_verifies("key", Key::Gost256);
    sign().ok();

    desk.configure(Side::Bridge, &library);
    desk.set("own-pin", "");
    desk.sign(&uri, PIN)
        .fails_naming("pkcs11_signing_pin = same");
    sign().fails_naming("pkcs11_signing_pin = same");
    assert_eq!(desk.count("signing wrong"), 0);
}

#[test]
#[peers]
fn a_wrong_pin_under_a_vendors_code_costs_one_try_when_tries_are_short_already() {
    let (desk, _) = with_key();
    desk.set("odd-code", "");
    desk.set("tries", "8");
    let words = format!("x509 -new -subj /CN=a -key key.key -passin pass:{WRONG}");
    desk.ssl(Side::Bridge, words).fails_naming("wrong PIN");
    assert_eq!(desk.count("login wrong"), 1);
}

#[test]
#[peers]
fn tokens_that_cannot_be_told_apart_are_sent_no_pin() {
    let (desk, _) = with_key();
    desk.plug_in(1, "first");
    desk.gostrs(format!(
        "token login gost-pkcs11:slot-id=1 --passin pass:{WRONG}"
    ))
    .fails_naming("the same label, model and serial number");
    assert_eq!(desk.count("login wrong"), 0);
}
