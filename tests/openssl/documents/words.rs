//! The report for a person: its plain words, Russian, the HTML page, and the details in `show`.

use super::*;

const PROVEN: &str = "and that is proven";
const UNCHANGED: &str = "The document has not changed since it was signed.";
const SAMPLE: &str = "corpus/cryptoarm/signCadesDetached.txt --trust corpus/cryptoarm/root2012.cer";

fn signed_office() -> Scratch {
    let dir = office();
    sign(&dir, "alice", "doc").ok();
    dir
}

#[test]
fn the_plain_words_follow_the_first_line_and_claim_no_more_than_the_facts() {
    require!(Peer::Engine);
    let dir = signed_office();
    let start = format!(
        "doc: valid\n  {UNCHANGED}\n  It was signed by alice, {PROVEN}. \
         Whether the certificate has been withdrawn is not known.\n  signature     doc.sig\n"
    );
    let report = verify(&dir, "doc").ok().text();
    assert!(report.starts_with(&start), "{report}");
    verify(&dir, "doc --at claimed")
        .ok()
        .says("proven only if it was signed at")
        .never_says(PROVEN);
    dir.self_signed(Side::Engine, "other", Key::Gost256);
    gostrs(&dir, "verify doc --trust other.crt")
        .exits(3)
        .says(UNCHANGED)
        .says("names alice, but that is not proven")
        .never_says(PROVEN);
    sign(&dir, "alice", "doc --attached --out whole.sig").ok();
    dir.write("whole", "something else");
    verify(&dir, "whole.sig")
        .ok()
        .says("the file beside it is something else")
        .never_says(UNCHANGED);
    dir.write("doc", "changed");
    for words in ["doc", "whole"] {
        verify(&dir, words)
            .exits(1)
            .says("does NOT match a signature")
            .never_says(UNCHANGED)
            .never_says(PROVEN);
    }
    verify(&dir, "absent")
        .exits(2)
        .says("nothing is proven")
        .never_says(UNCHANGED);
}

#[test]
fn an_expired_certificate_does_not_read_like_a_forgery() {
    require!(Corpus);
    let dir = Scratch::new();
    // The stamp's authority is under another root, so only the signer's own word gives the time.
    gostrs(&dir, format!("verify {SAMPLE}"))
        .exits(3)
        .says(UNCHANGED)
        .says("whose certificate is genuine")
        .says("no sign of tampering")
        .never_says(PROVEN);
    gostrs(&dir, format!("verify {SAMPLE} --at 2019-11-23"))
        .ok()
        .says("proven only if it was signed at 2019-11-23T00:00:00Z")
        .never_says(PROVEN);
    gostrs(&dir, format!("verify {SAMPLE} --at 2021-01-01"))
        .exits(3)
        .never_says("no sign of tampering")
        .never_says(PROVEN);
}

#[test]
fn russian_has_local_times_and_json_has_neither() {
    require!(Corpus);
    let dir = Scratch::new();
    let run = |words: &str, zone: &str| {
        gostrs(&dir, format!("verify {SAMPLE} {words}"))
            .env("TZ", zone)
            .exits(3)
    };
    run("--lang ru", "MSK-3")
        .says("Документ не менялся после подписания.")
        .says("22.11.2019 16:15:03 UTC+3")
        .never_says("certificate");
    run("--lang=ru", "NST3:30").says("22.11.2019 09:45:03 UTC-3:30");
    run("--lang en", "MSK-3").says("2019-11-22T13:15:03Z");
    run("--lang ru --json --report page.html", "MSK-3")
        .says("2019-11-22T13:15:03Z")
        .says("expired on 2020-06-20T10:10:14Z")
        .never_says("истёк");
    assert!(
        dir.read_text("page.html")
            .contains("истёк 20.06.2020 13:10:14 UTC+3")
    );
}

#[test]
fn the_locale_chooses_the_language_only_on_a_terminal() {
    require!(Peer::Program("python3"));
    let dir = Scratch::new();
    let on_terminal = |words: &str| {
        let spawn = "import pty, sys; pty.spawn(sys.argv[1:])";
        dir.tool("python3", "-c")
            .arg(spawn)
            .args(start())
            .words(words)
    };
    let run = |command: Cmd| command.env("LC_ALL", "ru_RU.UTF-8").run();
    run(on_terminal("verify absent")).says("absent: НЕ ПРОВЕРЕНО");
    run(on_terminal("verify absent --lang en")).says("absent: NOT CHECKED");
    run(on_terminal("verify absent --json")).says("No such file");
    run(gostrs(&dir, "verify absent")).says("absent: NOT CHECKED");
}

#[test]
fn the_help_and_the_errors_are_in_russian() {
    require!(Peer::Engine);
    let dir = signed_office();
    sign(&dir, "alice", "doc --lang ru")
        .exits(2)
        .says("doc.sig: файл уже есть");
    dir.write("cut.sig", &dir.read("doc.sig")[..200]);
    for (words, expected) in [
        ("verify --help", "Использование: gostrs verify"),
        ("verify cut.sig", "данные повреждены или обрезаны"),
        (
            "verify doc --wrong",
            "неизвестный аргумент или команда «--wrong»",
        ),
        ("sign doc", "не хватает обязательных аргументов: --key"),
        (
            "encrypt doc --to alice.crt --cipher des",
            "значение «des» не подходит",
        ),
        ("encrypt doc --to alice.key", "здесь нет сертификатов"),
        (
            "decrypt doc.sig --key alice.key",
            "это подпись (SignedData), а не конверт",
        ),
        ("show absent", "нет такого файла"),
        ("show doc.sig", "Ничего не проверялось"),
    ] {
        gostrs(&dir, "--lang ru").words(words).run().says(expected);
    }
    gostrs(&dir, "encrypt doc --to alice.crt").ok();
    gostrs(&dir, "decrypt doc.enc --key ca.key --out - --lang ru")
        .exits(1)
        .says("ни к одному из получателей: номер ");
}

#[test]
fn the_page_has_the_digests_and_the_path_and_keeps_names_as_text() {
    require!(Peer::Engine);
    let dir = office();
    let name = "<img src=x onerror='a&b'>";
    dir.write(name, text());
    sign(&dir, "alice", "").arg(name).ok();
    verify(&dir, "--report page.html")
        .arg(name)
        .ok()
        .says(UNCHANGED);
    let page = dir.read_text("page.html");
    let digest = |words: &str, file: &str| {
        let line = engine(&dir, format!("dgst -r {words}"))
            .arg(file)
            .ok()
            .text();
        line[..64].to_uppercase()
    };
    engine(&dir, "x509 -in ca.crt -outform DER -out ca.der").ok();
    for expected in [
        &digest("-sha256", name),
        &digest("-sha256", &format!("{name}.sig")),
        &digest("-md_gost12_256", &format!("{name}.sig")),
        &format!("md_gost12_256 {}", digest("-md_gost12_256", name)),
        &digest("-sha256", "ca.der"),
        "<h3>2. ca</h3>",
        "<dt>Time of the check</dt><dd>20",
        "&lt;img src=x onerror=&#39;a&amp;b&#39;&gt;: valid",
    ] {
        assert!(page.contains(expected), "{expected}\n{page}");
    }
    for loader in ["<img", "<script", "<link", "href", "url(", "@import"] {
        assert!(!page.contains(loader), "{loader}");
    }
}

#[test]
fn the_page_is_written_for_any_verdict_and_never_over_an_input() {
    require!(Peer::Engine);
    let dir = signed_office();
    let signature = dir.read("doc.sig");
    for words in [
        "doc --report doc.sig",
        "doc.sig --report doc",
        "doc --report ca.crt",
    ] {
        verify(&dir, words)
            .words("--force")
            .exits(2)
            .says("it is an input too");
    }
    for words in ["doc --report -", "doc --report same --out same"] {
        verify(&dir, words).exits(2).says("a file of its own");
    }
    assert_eq!((dir.read("doc"), dir.read("doc.sig")), (text(), signature));
    dir.write("doc", "changed");
    verify(&dir, "doc --report page.html").exits(1);
    assert!(
        dir.read_text("page.html")
            .contains("<dt>Result</dt><dd>INVALID</dd>")
    );
    verify(&dir, "doc --report page.html")
        .exits(2)
        .says("--force");
}

#[test]
fn show_gives_fingerprints_names_purposes_and_addresses() {
    require!(Peer::Engine, Peer::Program("python3"));
    let dir = office();
    let extensions = [
        "subjectAltName=DNS:bob.example,email:bob@example.org,IP:192.0.2.1,otherName:1.2.3;UTF8:Bob",
        "extendedKeyUsage=emailProtection,1.2.643.2.2.34.6",
        "authorityInfoAccess=OCSP;URI:http://ca.example/ocsp,caIssuers;URI:http://ca.example/ca.cer",
        "crlDistributionPoints=URI:http://ca.example/ca.crl",
    ];
    dir.key(Side::Engine, "bob", Key::Gost256, "A");
    engine(&dir, "req -x509 -key bob.key -subj /CN=bob -out bob.crt")
        .args(extensions.into_iter().flat_map(|one| ["-addext", one]))
        .ok();
    let fingerprint = |digest: &str| {
        let line = engine(
            &dir,
            format!("x509 -in bob.crt -noout -fingerprint -{digest}"),
        )
        .ok()
        .text();
        line.split('=').nth(1).unwrap().trim().replace(':', "")
    };
    let shown = gostrs(&dir, "show bob.crt").ok().text();
    for row in [
        &format!("SHA-256       {}", fingerprint("sha256")),
        &format!("SHA-1         {}", fingerprint("sha1")),
        "other name    DNS:bob.example",
        "other name    email:bob@example.org",
        "other name    IP:192.0.2.1",
        "other name    otherName:1.2.3;Bob",
        "purpose       e-mail protection (1.3.6.1.5.5.7.3.4)",
        "purpose       1.2.643.2.2.34.6",
        "issuer at     http://ca.example/ca.cer",
        "OCSP at       http://ca.example/ocsp",
        "CRL at        http://ca.example/ca.crl",
    ] {
        assert!(shown.contains(row), "{row}\n{shown}");
    }
    sign(&dir, "bob", "doc").ok();
    gostrs(&dir, "encrypt doc --to bob.crt").ok();
    let json = gostrs(
        &dir,
        "show --json --lang ru bob.crt bob.key doc.sig doc.enc absent",
    )
    .exits(2);
    let read = "import json, sys
files = json.load(sys.stdin)['files']
crt, key, sig, enc = (file['objects'][0] for file in files[:4])
print(crt['sha256'], *crt['crl_addresses'], key['type'], sig['signers'][0]['certificate']['name'],
      enc['recipients'][0]['passing'], 'No such file' in files[4]['error'])";
    let facts = dir
        .tool("python3", "-c")
        .arg(read)
        .stdin(json.text())
        .ok()
        .text();
    let expected = "http://ca.example/ca.crl private key bob transport True";
    assert_eq!(facts, format!("{} {expected}", fingerprint("sha256")));
}
