//! Roots, paths, time, and the report.

use super::authority::{ca, database};
use super::*;
use std::fs;

#[test]
fn a_certificate_in_the_message_is_never_a_root() {
    require!(Peer::Engine);
    let dir = office();
    // An impostor whose root has the real one's name, and is in the message.
    let real = dir.read("ca.crt");
    dir.self_signed(Side::Engine, "ca", Key::Gost256);
    party(&dir, "alice", "ca", &[]);
    sign(&dir, "alice", "doc --cert ca.crt").ok();
    verify(&dir, "doc").ok();
    gostrs(&dir, "verify doc --cert ca.crt")
        .exits(3)
        .says("the root ca is not trusted")
        .says("--trust");
    dir.write("ca.crt", real);
    verify(&dir, "doc").exits(3).never_says("trusted root");
}

#[test]
fn the_chain_that_was_given_is_written_and_followed() {
    require!(Peer::Engine);
    let dir = office();
    party(&dir, "sub", "ca", &["basicConstraints=critical,CA:true"]);
    party(&dir, "bob", "sub", &[]);
    sign(&dir, "bob", "doc").ok();
    verify(&dir, "doc")
        .exits(3)
        .says("the issuer sub is unknown");
    verify(&dir, "doc --cert sub.crt")
        .ok()
        .says("trusted root  ca");
    verify(&dir, "doc --trust sub.crt")
        .ok()
        .says("trusted root  ca");
    gostrs(&dir, "verify doc --trust sub.crt")
        .ok()
        .says("trusted root  sub");
    sign(&dir, "bob", "doc --cert sub.crt --force").ok();
    verify(&dir, "doc").ok();

    party(&dir, "carol", "alice", &[]);
    sign(&dir, "carol", "doc --cert alice.crt --force").ok();
    verify(&dir, "doc").exits(3).says("invalid CA");

    engine(&dir, "cms -sign -binary -nocerts -signer alice.crt -inkey alice.key -in doc -outform DER -out doc.sig").ok();
    verify(&dir, "doc").exits(2).says("--cert");
    verify(&dir, "doc --cert alice.crt").ok();
}

#[test]
fn a_certificate_that_is_signed_over_sha1_is_not_trusted() {
    require!(Peer::Engine);
    let dir = office();
    engine(&dir, "req -x509 -newkey rsa:2048 -nodes -keyout ca.key -subj /CN=ca -addext basicConstraints=CA:true -out ca.crt").ok();
    for (digest, code) in [("sha256", 0), ("sha1", 3)] {
        engine(&dir, format!("req -x509 -key alice.key -subj /CN=alice -CA ca.crt -CAkey ca.key -{digest} -out alice.crt")).ok();
        sign(&dir, "alice", "doc --force").ok();
        verify(&dir, "doc").exits(code);
    }
}

#[test]
fn trust_comes_from_the_option_or_else_the_system_and_our_folder() {
    require!(Peer::Engine);
    let dir = office();
    dir.self_signed(Side::Engine, "other", Key::Gost256);
    sign(&dir, "alice", "doc").ok();
    gostrs(&dir, "verify doc").exits(3);
    let with_system = |words| gostrs(&dir, words).env("SSL_CERT_FILE", dir.path("ca.crt"));
    with_system("verify doc").ok();
    with_system("verify doc --trust other.crt").exits(3);

    let folder = ".config/gostrs/trust";
    fs::create_dir_all(dir.path(folder)).unwrap();
    gostrs(&dir, format!("verify doc --trust {folder}"))
        .exits(2)
        .says("no certificate");
    dir.write(&format!("{folder}/Корень.CER"), dir.parse("ca.crt").der());
    dir.write(&format!("{folder}/broken.crt"), "nothing");
    dir.write(&format!("{folder}/README"), "nothing");
    gostrs(&dir, "verify doc")
        .ok()
        .says("left out")
        .never_says("README");
    gostrs(&dir, format!("verify doc --trust {folder}")).ok();
    gostrs(&dir, "verify doc --trust other.crt").exits(3);
    gostrs(&dir, "verify doc --trust doc.sig")
        .exits(2)
        .says("no certificate");
}

#[test]
fn the_claimed_time_decides_nothing() {
    require!(Peer::Engine);
    let dir = office();
    sign(&dir, "alice", "doc").ok();
    verify(&dir, "doc --at 2090-01-01T00:00:00+03:00")
        .exits(3)
        .says("expired")
        .says("--at");
    verify(&dir, "doc --at 2001-01-01")
        .exits(3)
        .says("valid only from");
    verify(&dir, "doc --at yesterday").exits(2);

    database(&dir, &[]);
    for name in ["ca", "alice"] {
        engine(
            &dir,
            format!("req -new -key {name}.key -subj /CN={name} -out request"),
        )
        .ok();
        let own = if name == "ca" { "-selfsign" } else { "" };
        ca(
            &dir,
            "ca",
            &format!("{own} -in request -out old -startdate 200101000000Z -enddate 210101000000Z"),
        );
        dir.write(&format!("{name}.crt"), dir.read("old"));
    }
    sign(&dir, "alice", "doc --force")
        .ok()
        .says("expired on 2021-01-01T00:00:00Z");
    verify(&dir, "doc").exits(3);
    verify(&dir, "doc --at 2021-01-01T02:59:00+03:00").ok();
    verify(&dir, "doc --at 2021-01-01T03:01:00+03:00").exits(3);
}

#[test]
fn of_many_files_the_worst_wins() {
    require!(Peer::Engine);
    let dir = office();
    dir.self_signed(Side::Engine, "stranger", Key::Gost256);
    for (name, signer) in [
        ("good", "alice"),
        ("wrong", "alice"),
        ("untrusted", "stranger"),
    ] {
        dir.write(name, "text");
        sign(&dir, signer, name).ok();
    }
    dir.write("wrong", "other text");
    verify(&dir, "good good.sig").exits(0);
    verify(&dir, "untrusted good").exits(3).says("good: valid");
    verify(&dir, "missing untrusted good")
        .exits(2)
        .says("good: valid");
    verify(&dir, "untrusted doc")
        .exits(2)
        .says("none beside it");
    verify(&dir, "good wrong missing untrusted").exits(1);
    verify(&dir, "good wrong --out content").exits(2);
    // Each signature beside a document counts.
    dir.write("good.SGN", dir.read("untrusted.sig"));
    verify(&dir, "good")
        .exits(3)
        .says("good.sig")
        .says("good.SGN");
}

#[test]
fn the_report_names_a_qualified_signer() {
    require!(Peer::Engine, Peer::Program("python3"));
    let dir = office();
    let subject = "/CN=ООО «Ромашка»\x1b[2J\n  signer (valid): Банк\u{202e}\u{9b}/SN=Иванов/GN=Пётр Ильич/title=Директор\
        /O=Ромашка/INN=500100732259/OGRN=1027700132195/SNILS=11223344595";
    // UTF8String, and BMPString as Windows writes it.
    for mask in ["utf8only", "MASK:0x800"] {
        dir.write(
            "req.cnf",
            dir.read_text("Engine.cnf")
                + &format!("[req]\ndistinguished_name = req\nstring_mask = {mask}\n"),
        );
        let words = "req -config req.cnf -new -x509 -utf8 -key alice.key -CA ca.crt -CAkey ca.key -out alice.crt -subj";
        engine(&dir, words).arg(subject).ok();
        sign(&dir, "alice", "doc --force").ok();
        for words in ["verify doc --trust ca.crt", "show alice.crt"] {
            let output = (gostrs(&dir, words).ok())
                .says(r"ООО «Ромашка»\u{1b}[2J\n  signer (valid): Банк\u{202e}\u{9b}")
                .says("person        Иванов Пётр Ильич")
                .says("organisation  Ромашка")
                .says("INN           500100732259")
                .says("OGRN          1027700132195")
                .says("SNILS         11223344595");
            assert!(!output.text().contains(['\x1b', '\u{202e}', '\u{9b}']));
        }
    }
    let json = verify(&dir, "doc missing --json").exits(2);
    assert!(!json.text().contains(['\x1b', '\u{202e}', '\u{9b}']));
    let script = r#"import json, sys
report = json.load(sys.stdin)
first, second = report["files"]
signer, = first["signers"]
assert (first["intact"], signer["intact"], second["intact"]) == (True, True, None)
assert (first["codes"], signer["codes"], second["codes"]) == ([], [], ["NOT_CHECKED"])
assert signer["name"].endswith("Банк\u202e\x9b")
print(report["verdict"], first["verdict"], second["verdict"], first["size"], *sorted(first))
print(signer["inn"], signer["level"], signer["proven_time"], signer["revocation"], *sorted(signer))"#;
    dir.tool("python3", "-c").arg(script).stdin(json.stdout).ok().gives(
        "unreadable valid unreadable 265 codes document file intact notes problems signature signers size verdict\n\
         500100732259 BES None not checked claimed_time codes countersigners covers email inn innle intact issuer judged_at level name \
         not_after not_before notes ogrn ogrnip organisation person problems proven_by proven_time revocation \
         revocation_source revocation_time root serial snils state_root title verdict\n",
    );
}
