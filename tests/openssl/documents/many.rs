//! Many files in one run, many runs on one file, and files that can be read only once.

use super::authority::{Server, ca, database};
use super::*;

#[test]
fn many_files_are_reported_in_the_order_given() {
    require!(Peer::Engine);
    let dir = office();
    // More than one batch, and the first file takes the longest.
    let names: Vec<_> = (0..600)
        .rev()
        .map(|number| format!("file-{number}"))
        .collect();
    names.iter().for_each(|name| dir.write(name, name));
    dir.write(&names[0], vec![0; 4 << 20]);
    sign(&dir, "alice", names.join(" ")).ok();
    dir.write("file-77", "changed");
    let report = verify(&dir, names.join(" ")).exits(1).text();
    let titles: Vec<_> = report
        .lines()
        .filter(|line| line.starts_with("file-"))
        .collect();
    let title = |name: &String| {
        format!(
            "{name}: {}",
            if name == "file-77" {
                "INVALID"
            } else {
                "valid"
            }
        )
    };
    assert_eq!(titles, Vec::from_iter(names.iter().map(title)));
    let script = "import json, sys; print([(one['file'], one['intact'], one['signers'][0]['codes']) \
        for one in json.load(sys.stdin)['files'] if one['verdict'] != 'valid'])";
    let json = verify(&dir, names.join(" "))
        .words("--json")
        .exits(1)
        .stdout;
    dir.tool("python3", "-c")
        .arg(script)
        .stdin(json)
        .ok()
        .gives("[('file-77', False, ['HASH_FAILURE'])]\n");
}

#[test]
fn signers_who_add_themselves_at_once_are_all_kept() {
    require!(Peer::Engine);
    let dir = office();
    dir.write("doc", vec![7; 2 << 20]);
    sign(&dir, "alice", "doc").ok();
    let names = ["bob", "carol", "dave", "erin"];
    names.iter().for_each(|name| party(&dir, name, "ca", &[]));
    let running = names.map(|name| sign(&dir, name, "doc --add").spawn());
    for mut one in running {
        assert!(one.child().wait().unwrap().success());
    }
    assert_eq!(
        verify(&dir, "doc")
            .ok()
            .text()
            .matches("signer (valid)")
            .count(),
        5
    );
}

#[test]
fn a_named_pipe_is_read_once_for_all_its_signatures() {
    require!(Peer::Engine);
    let dir = office();
    sign(&dir, "alice", "doc --out pipe.sig").ok();
    dir.tool("mkfifo", "pipe").ok();
    let check = |file: &str| {
        shell(
            &dir,
            &format!("timeout 20 cp doc pipe & timeout 20 gostrs verify --trust ca.crt {file}"),
        )
        .ok()
    };
    check("pipe");
    check("pipe.sig");
    sign(&dir, "alice", "doc --attached --out pipe.p7s").ok();
    assert_eq!(check("pipe").text().matches("pipe: valid").count(), 2);
    // Nobody writes to the pipe, which a signature with its own content does not need.
    verify(&dir, "pipe.p7s").ok();
}

#[test]
fn folders_supply_certificates_and_crls_and_revocation_can_be_required() {
    require!(Peer::Engine);
    let dir = office();
    party(&dir, "sub", "ca", &["basicConstraints=critical,CA:true"]);
    party(&dir, "bob", "sub", &[]);
    sign(&dir, "bob", "doc").ok();
    std::fs::create_dir(dir.path("given")).unwrap();
    dir.write("given/sub.cer", dir.read("sub.crt"));
    database(&dir, &[]);
    ca(&dir, "sub", "-gencrl -out given/sub.crl");
    let check = || verify(&dir, "doc --cert given --crl given");
    check()
        .ok()
        .says("checked: good by CRL")
        .says("the revocation of sub was not checked");
    check()
        .words("--revocation require")
        .exits(3)
        .says("the revocation of sub could not be checked");
    ca(&dir, "ca", "-gencrl -out given/ca.crl");
    check()
        .words("--revocation require")
        .ok()
        .never_says("not checked");
}

#[test]
fn the_password_of_an_authority_is_never_printed() {
    require!(Peer::Engine);
    let dir = office();
    let server = Server::new();
    let url = server.url("tsa").replace("//", "//user:hunter%322@");
    let (output, _) = server.during(
        sign(&dir, "alice", format!("doc --tsa {url}")),
        2,
        &|_, _| None,
    );
    output.says("no time stamp").never_says("hunter");
    sign(&dir, "alice", format!("doc --tsa x{url}"))
        .exits(2)
        .never_says("hunter");
}

#[test]
fn signing_warns_of_a_private_key_s_period_and_show_prints_it() {
    require!(Peer::Engine);
    let dir = office();
    party(
        &dir,
        "bob",
        "ca",
        &[&format!("2.5.29.16=DER:3011810f{}", hex("20200101000000Z"))],
    );
    sign(&dir, "bob", "doc")
        .ok()
        .says("only until 2020-01-01T00:00:00Z");
    verify(&dir, "doc")
        .exits(3)
        .says("only until 2020-01-01T00:00:00Z");
    gostrs(&dir, "show bob.crt")
        .ok()
        .says("2020-01-01T00:00:00Z");
}

#[test]
fn the_password_s_file_is_an_input_too() {
    require!(Peer::Engine);
    let dir = office();
    sign(&dir, "alice", "doc --attached").ok();
    gostrs(&dir, "encrypt doc --to alice.crt").ok();
    dir.write("word", "secret");
    for words in [
        "sign doc --key alice.key --cert alice.crt --out",
        "verify doc.sig --out",
        "verify doc.sig --report",
        "encrypt doc --to alice.crt --out",
        "decrypt doc.enc --key alice.key --out",
        "convert alice.crt --cert",
    ] {
        gostrs(&dir, format!("{words} word --force --passin file:word"))
            .run()
            .says("an input too");
        assert_eq!(dir.read("word"), b"secret");
    }
}
