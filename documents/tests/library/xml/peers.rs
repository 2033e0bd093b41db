//! Apache Santuario with Bouncy Castle checks our signatures, and we check its.

use super::signing::{ENCODINGS, encoded_message};
use super::support::*;
use gostrs_documents::report::XmlDoubt;
use gostrs_documents::{Finding, Identity, Input, Signer, Verdict, Verifier};
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

const JARS: [&str; 9] = [
    "xmlsec",
    "bcprov",
    "bcpkix",
    "bcutil",
    "woodstox-core",
    "stax2-api",
    "commons-codec",
    "slf4j-api",
    "slf4j-nop",
];

/// The program `tests/peers/Santuario.java`, at work in a temporary folder.
struct Santuario {
    child: Child,
    folder: tempfile::TempDir,
}

impl Santuario {
    fn start() -> Self {
        let jars = JARS.map(|name| format!("/usr/share/java/{name}.jar"));
        if !jars.iter().all(|jar| Path::new(jar).exists()) {
            test_runner::missing("Apache Santuario");
        }
        let folder = tempfile::tempdir().unwrap();
        let child = Command::new("java")
            .args([
                "-Dfile.encoding=UTF-8",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                &jars.join(":"),
            ])
            .arg(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/tests/peers/Santuario.java"
            ))
            .current_dir(&folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        let child = child.unwrap_or_else(|_| test_runner::missing("java"));
        Self { child, folder }
    }

    fn ask(&mut self, job: &str) -> String {
        writeln!(self.child.stdin.as_mut().unwrap(), "{job}").unwrap();
        let mut answer = String::new();
        BufReader::new(self.child.stdout.as_mut().unwrap())
            .read_line(&mut answer)
            .unwrap();
        answer.trim().into()
    }

    fn make_key(&mut self, size: &str) -> Signer {
        assert_eq!(self.ask(&format!("key {size} {size}.pem")), "ok");
        let pem = fs::read(self.folder.path().join(format!("{size}.pem"))).unwrap();
        Signer::new(Identity::from_bytes(&pem, "").unwrap()).unwrap()
    }

    fn verify(&mut self, xml: &[u8]) -> String {
        fs::write(self.folder.path().join("in.xml"), xml).unwrap();
        self.ask("verify in.xml")
    }

    fn sign(&mut self, kind: &str, size: &str, xml: &str) -> Vec<u8> {
        fs::write(self.folder.path().join("in.xml"), xml).unwrap();
        assert_eq!(
            self.ask(&format!("sign {kind} {size}.pem in.xml out.xml")),
            "ok",
            "{xml}"
        );
        fs::read(self.folder.path().join("out.xml")).unwrap()
    }
}

impl Drop for Santuario {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[track_caller]
fn assert_signed_by(signer: &Signer, xml: &[u8]) {
    let verifier = Verifier::builder()
        .trust([signer.certificate().clone()])
        .build();
    let report = verifier.verify(Input::bytes(xml));
    // The seeded documents have comments and CDATA inside their values.
    let is_split = |one: &Finding| matches!(one, Finding::Xml(XmlDoubt::SplitText(_)));
    assert!(
        report.signers.len() == 1
            && report.signers[0].verdict() == Verdict::Valid
            && report
                .findings
                .iter()
                .all(|one| one.verdict() == Verdict::Valid || is_split(one)),
        "{report:?}\n{}",
        String::from_utf8_lossy(xml)
    );
}

#[test]
fn santuario_agrees_on_every_kind_key_and_encoding() {
    let mut peer = Santuario::start();
    for size in ["256", "512", "2001"] {
        // The certificate's name has markup in it, and a letter that Windows-1251 lacks.
        let signer = peer.make_key(size);
        for kind in KINDS {
            assert_signed_by(&signer, &peer.sign(kind, size, message(kind)));
            for encoding in ENCODINGS {
                let ours = try_sign(&signer, encoded_message(kind, encoding), &profile(kind));
                assert_eq!(
                    peer.verify(&ours.unwrap()),
                    "1",
                    "{size}, {kind}, {encoding}"
                );
            }
            let changed = edit(&signed(kind), ">1000<", ">9000<");
            assert!(peer.verify(changed.as_bytes()).contains("mismatch"));
        }
    }
}

#[test]
fn santuario_agrees_on_the_canonical_forms_of_seeded_documents() {
    let mut peer = Santuario::start();
    let signer = peer.make_key("256");
    let mut random = Seeded(1);
    for _ in 0..40 {
        let content = random_element(&mut random, 3, false);
        let xml = format!(
            "<?p a?><r xmlns:a='urn:1' xmlns:b='urn:2' xmlns:c='urn:3'>{content}</r><!--c--><?q?>"
        );
        for kind in ["enveloped", "inclusive", "prefixes"] {
            assert_signed_by(&signer, &peer.sign(kind, "256", &xml));
        }
        let ours = try_sign(&signer, &xml, &profile("enveloped")).unwrap();
        assert_eq!(peer.verify(&ours), "1", "{xml}");
        let content = random_element(&mut random, 3, true);
        let xml = edit(
            SMEV3,
            "1000",
            &format!("<r xmlns:a='urn:1' xmlns:b='urn:2'>{content}</r>"),
        );
        let ours = try_sign(&signer, &xml, &profile("smev3")).unwrap();
        assert_eq!(peer.verify(&ours), "1", "{xml}");
    }
}

fn random_element(random: &mut Seeded, depth: usize, is_for_smev: bool) -> String {
    let text = |random: &mut Seeded| {
        let pieces = [
            "x", "я", " ", "\t", "\r\n", "\r", "&#13;", "&#9;", "&#10;", "&amp;", "&lt;", "&gt;",
            "]&gt;", "x>", "&quot;", "\u{85}", "\u{2028}", "😀",
        ];
        let count = random.pick(&[0, 1, 3, 12, 30]);
        String::from_iter((0..count).map(|_| random.pick(&pieces)))
    };
    let name = random.pick(&["e", "a:e", "b:ё"]);
    let mut tag = name.to_owned();
    let empty = if is_for_smev { "urn:4" } else { "" };
    for declaration in ["xmlns", "xmlns:a", "xmlns:b"] {
        let uri = random.pick(&[
            "urn:1",
            "urn:2",
            "urn:я",
            if declaration == "xmlns" {
                empty
            } else {
                "urn:3"
            },
        ]);
        if random.below(3) == 0 {
            tag += &format!(" {declaration}='{uri}'");
        }
    }
    for attribute in [
        "z",
        "b:k",
        "a:m",
        "k",
        if is_for_smev { "я" } else { "xml:lang" },
    ] {
        if random.below(3) == 0 {
            tag += &format!("\n{attribute} = '{}'", text(random));
        }
    }
    let mut content = String::new();
    for _ in 0..random.below(6) {
        content += &match random.below(7) {
            0 => "<!-- c -->".into(),
            1 => "<?p  d\r\n ?>".into(),
            2 => "<![CDATA[<&>\r\n]]>".into(),
            3 | 4 if depth > 0 => random_element(random, depth - 1, is_for_smev),
            _ => text(random),
        };
    }
    format!("<{tag}>{content}</{name}>")
}
