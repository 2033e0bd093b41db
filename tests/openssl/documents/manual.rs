//! The transcripts in docs/documents.md and its Russian page are what the command prints.

use super::*;

#[test]
fn the_transcripts_are_real() {
    require!(Corpus);
    follow("docs/documents.md", 10);
}

#[test]
fn the_russian_transcripts_are_real() {
    require!(Corpus);
    follow("docs/documents.ru.md", 6);
}

/// Runs the commands of a page, which has at least so many, in Moscow's time.
fn follow(page: &str, least: usize) {
    let dir = Scratch::new();
    for (name, file) in [
        ("act.txt", "cryptoarm/signCadesDetached.txt"),
        ("act.txt.sig", "cryptoarm/signCadesDetached.txt.sig"),
        ("test-root.cer", "cryptoarm/root2012.cer"),
        (
            "state-root.cer",
            "russian-ca/root-2012-256-20180706-4bc6dc.pem",
        ),
        ("letter.txt.enc", "cryptoarm/KU-keyEncipherment.txt.enc"),
        ("old.pfx", "cryptoarm/KU-keyEncipherment.pfx"),
        ("my.pfx", "cryptopro-corefx/2012-256.pfx"),
        ("partner.cer", "tc26-2019/recipient256_cert.pem"),
        ("partner.key", "tc26-2019/recipient256_key.pem"),
    ] {
        dir.write(name, dir.read(&format!("corpus/{file}")));
    }
    dir.write("contract.pdf", "a contract");
    let page = std::fs::read_to_string(package_root().join(page)).unwrap();
    let blocks = page
        .split("```console")
        .skip(1)
        .flat_map(|rest| rest.split("\n```").next());
    let steps: Vec<_> = blocks
        .flat_map(|block| block.split("\n$ ").skip(1))
        .collect();
    assert!(steps.len() >= least, "{} commands", steps.len());
    for step in steps {
        let (line, expected) = step.split_once('\n').unwrap_or((step, ""));
        let output = shell(&dir, &format!("exec 2>&1; {line}"))
            .env("TZ", "MSK-3")
            .run();
        assert_eq!(output.text(), expected, "{line}");
    }
}
