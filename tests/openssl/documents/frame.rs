//! What every subcommand shares: its arguments, its terminal and its outputs.

use super::*;

const HOSTILE: &str = "a\u{1b}[2J\u{202e}\nforged";

#[test]
fn no_name_reaches_the_terminal_unescaped() {
    require!(Peer::Engine);
    let dir = office();
    dir.write(HOSTILE, "junk");
    let usages = [
        "",
        "show --pair",
        "encrypt doc --to alice.crt --cipher",
        "decrypt doc.enc --key k",
    ];
    let names = [
        "convert",
        "show",
        "doctor --config",
        "setup --config",
        "convert alice.crt --cert",
        "token import gost-pkcs11:",
    ];
    for words in usages.into_iter().chain(names) {
        for name in [HOSTILE, &format!("--{HOSTILE}")] {
            let output = gostrs(&dir, words).arg(name).fails();
            output
                .never_says("\u{1b}")
                .never_says("\u{202e}")
                .never_says("\nforged");
        }
    }
}

#[test]
fn a_full_or_closed_output_is_an_error() {
    require!(Peer::Engine);
    let dir = office();
    dir.write("empty", "");
    gostrs(&dir, "encrypt doc --to alice.crt").ok();
    gostrs(&dir, "encrypt empty --to alice.crt").ok();
    for (line, code) in [
        ("show alice.crt", 2),
        ("decrypt doc.enc --key alice.key --out -", 2),
        ("decrypt doc.enc --key alice.key --out /dev/stdout", 2),
        ("encrypt doc --to alice.crt --out -", 2),
        ("--help", 2),
        ("convert alice.crt", 1),
        ("doctor", 1),
        ("manual man", 1),
    ] {
        for output in ["> /dev/full", ">&-"] {
            let output = shell(&dir, &format!("gostrs {line} {output}")).exits(code);
            output.says("(os error").never_says("panicked");
        }
    }
    shell(&dir, "gostrs decrypt empty.enc --key alice.key --out - >&-").exits(2);
    shell(
        &dir,
        "gostrs decrypt doc.enc --key alice.key --out copy >&-",
    )
    .ok();
    assert_eq!(dir.read("copy"), text());
}

#[test]
fn a_closed_input_is_no_empty_document() {
    require!(Peer::Engine);
    let dir = office();
    shell(&dir, "gostrs encrypt - --to alice.crt --out new <&-").exits(2);
    assert!(!dir.path("new").exists());
}

#[test]
fn the_document_may_follow_its_recipients() {
    require!(Peer::Engine);
    let dir = office();
    party(&dir, "bob", "ca", &[]);
    for words in [
        "--to alice.crt bob.crt doc",
        "--to alice.crt doc --to bob.crt",
        "--to alice.crt --to bob.crt doc",
    ] {
        gostrs(&dir, format!("encrypt --force {words}")).ok();
        for party in ["alice", "bob"] {
            let words = format!(
                "cms -decrypt -binary -inform DER -in doc.enc -inkey {party}.key -recip {party}.crt"
            );
            engine(&dir, words).ok().gives(text());
        }
    }
    gostrs(&dir, "encrypt --to alice.crt --to bob.crt")
        .exits(2)
        .says("FILE");
    assert!(!dir.path("bob.crt.enc").exists());
}

#[test]
fn certificates_may_come_in_a_folder() {
    require!(Peer::Engine);
    let dir = office();
    party(&dir, "bob", "ca", &[]);
    shell(
        &dir,
        "mkdir all none && cp alice.crt bob.crt ca.crt doc all",
    )
    .ok();
    gostrs(&dir, "encrypt doc --to all").ok();
    assert_eq!(
        gostrs(&dir, "show doc.enc")
            .ok()
            .text()
            .matches("recipient")
            .count(),
        2
    );
    gostrs(&dir, "decrypt doc.enc --key bob.key --cert all --out -")
        .ok()
        .gives(text());
    gostrs(&dir, "encrypt doc --force --to none")
        .exits(2)
        .says("no certificate");
}

#[test]
fn the_help_gives_the_forms_of_a_password() {
    let dir = Scratch::new();
    for verb in ["encrypt", "decrypt", "show", "convert", "token login"] {
        gostrs(&dir, format!("{verb} --help"))
            .ok()
            .says("pass:TEXT, env:NAME, file:PATH or stdin");
    }
}

#[test]
fn documents_need_no_module_on_disk() {
    require!(Peer::Engine);
    let dir = office();
    let mut start = gostrs_command();
    let own = start.last_mut().expect("the command");
    // Another test's child could hold a file that this process had written open.
    dir.tool("cp", "").arg(&*own).arg("alone").ok();
    *own = dir.path("alone");
    dir.write("empty.cnf", "");
    let alone = |words: &str| {
        let command = dir.tool(&start[0], "").args(&start[1..]).words(words);
        command
            .env("OPENSSL_MODULES", dir.path("none"))
            .env("GOSTRS_BRIDGE", "off")
    };
    alone("encrypt doc --to alice.crt").ok();
    alone("decrypt doc.enc --key alice.key --out -")
        .ok()
        .gives(text());
    alone("convert alice.key --no-encrypt")
        .ok()
        .says("PRIVATE KEY");
    alone("show alice.crt --module absent.so")
        .exits(2)
        .says("absent.so");
    for verb in ["setup", "doctor"] {
        alone(&format!("{verb} --config empty.cnf")).fails_naming("make install");
    }
}
