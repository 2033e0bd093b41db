//! From an empty home folder to a verdict on what was sent: `gostrs trust`, folders and zips.

use super::authority::{STAMP, Server};
use super::corpus::TEST_ROOT;
use super::*;
use std::fs;

const STORE: &str = "config/gostrs/authorities.der";
const ROOT_2018: &str = "bae62b5b7bede326b06856fb67a2a471268f9f404e5b18fdf40261c3e63010b1";

/// The command with a folder of its own, which keeps root from writing to the system's.
fn at_home(dir: &Scratch, words: impl AsRef<str>) -> Cmd {
    gostrs(dir, words).env("XDG_CONFIG_HOME", dir.path("config"))
}

/// Runs Python with its `zipfile` at hand.
fn python(dir: &Scratch, program: &str) {
    dir.tool("python3", "-W ignore -c")
        .arg(format!("from zipfile import *\n{program}"))
        .ok();
}

#[test]
fn the_store_keeps_what_leads_to_the_states_roots() {
    require!(Corpus);
    let dir = Scratch::new();
    let list = "trust update --from corpus/../documents/tsl/made-up.xml";
    at_home(&dir, list).exits(2).says("(4 left out)");
    at_home(&dir, "trust list")
        .ok()
        .says(ROOT_2018)
        .says("not stored yet");
    // The roots for TLS and for passports, and the CA under the first, are not the head CA's.
    at_home(&dir, "trust update --from corpus/russian-ca")
        .ok()
        .says("kept: 24,")
        .says("root: 3");
    at_home(&dir, "trust list")
        .ok()
        .says("intermediates: 18")
        .never_says("not stored yet");
    let stored = dir.read(STORE);
    dir.write(
        "short.xml",
        &dir.read("corpus/../documents/tsl/made-up.xml")[..15_000],
    );
    for source in ["short.xml", "missing", "corpus/cryptoarm/root2012.cer"] {
        at_home(&dir, format!("trust update --from {source}")).exits(2);
        assert!(dir.read(STORE) == stored, "{source}");
    }
    // This signature's stamp is by an authority under the root of 2018.
    let signed = "verify corpus/cryptoarm/signCadesDetached.txt";
    at_home(&dir, "trust add corpus/cryptoarm/root2012.cer").ok();
    at_home(&dir, format!("{signed} --at 01.01.2025")).ok();
    at_home(&dir, format!("{signed} --at 01.01.2025 {TEST_ROOT}")).exits(3);
    let mut message = dir.parse("corpus/cryptoarm/signCadesDetached.txt.sig");
    dir.write(
        "stamp.p7m",
        attribute(&mut signers(&mut message)[0], STAMP)[0].der(),
    );
    let stamp = "verify stamp.p7m --at 23.11.2019";
    at_home(&dir, stamp)
        .ok()
        .says("issued under the state's root");
    at_home(&dir, stamp)
        .words("--json")
        .ok()
        .says("\"state_root\": true");
    at_home(&dir, list).ok().says("kept: 4,");
    at_home(&dir, "trust list")
        .ok()
        .says("intermediates: 4")
        .never_says("not stored yet");
    at_home(&dir, format!("trust remove {ROOT_2018}"))
        .exits(2)
        .says("built in");
}

#[test]
fn a_root_is_added_and_removed_and_its_cas_are_kept() {
    require!(Peer::Engine);
    let dir = office();
    party(&dir, "sub", "ca", &["basicConstraints=critical,CA:true"]);
    party(&dir, "bob", "sub", &[]);
    sign(&dir, "bob", "doc").ok();
    let printed = engine(&dir, "x509 -in ca.crt -noout -fingerprint -sha256")
        .ok()
        .text();
    let fingerprint = printed.split_once('=').unwrap().1.trim();
    let plain = fingerprint.replace(':', "").to_lowercase();
    at_home(&dir, "trust add ca.crt")
        .ok()
        .says(&format!("{plain}  ca"));
    at_home(&dir, "trust list").ok().says(&plain);
    at_home(&dir, "verify doc")
        .exits(3)
        .says("gostrs trust update");
    let server = Server::new();
    let update = || at_home(&dir, format!("trust update --from {}", server.url("list")));
    server.during(update(), 0, &|_, _| Some(dir.read("sub.crt")));
    server.during(update(), 2, &|_, _| None);
    at_home(&dir, "verify doc --json")
        .ok()
        .says("\"state_root\": false");
    at_home(&dir, format!("trust remove {fingerprint}")).ok();
    at_home(&dir, "verify doc").exits(3);
    at_home(&dir, format!("trust remove {fingerprint}")).exits(2);
    dir.write(STORE, "damaged");
    at_home(&dir, "verify doc --trust sub.crt")
        .ok()
        .says("stored CAs are not used");
}

#[test]
fn a_missing_issuer_is_named_and_fetched_on_request() {
    require!(Peer::Engine);
    let dir = office();
    let server = Server::new();
    party(
        &dir,
        "sub",
        "ca",
        &[
            "basicConstraints=critical,CA:true",
            "subjectKeyIdentifier=0a0b0c0d",
        ],
    );
    let addresses = format!(
        "authorityInfoAccess=caIssuers;URI:{},caIssuers;URI:{}",
        server.url("gone"),
        server.url("sub")
    );
    party(
        &dir,
        "bob",
        "sub",
        &[&addresses, "authorityKeyIdentifier=keyid"],
    );
    sign(&dir, "bob", "doc").ok();
    let real = dir.read("sub.crt");
    let serve = |path: &str, _: &[u8]| (path == "sub").then(|| real.clone());
    dir.self_signed(Side::Engine, "sub", Key::Gost256);
    let (output, asked) = server.during(verify(&dir, "doc --online --trust sub.crt"), 3, &serve);
    output
        .says("0a0b0c0d")
        .says(&server.url("sub"))
        .says("--fetch-issuers")
        .says("another key");
    assert!(asked.is_empty());
    let (_, asked) = server.during(verify(&dir, "doc --fetch-issuers"), 0, &serve);
    assert_eq!(asked, ["gone", "sub"]);
}

#[test]
fn a_zip_or_a_folder_gives_one_verdict_and_a_summary() {
    require!(Peer::Engine, Peer::Program("python3"));
    let dir = office();
    sign(&dir, "alice", "doc").ok();
    dir.write("bare", "without attributes");
    engine(&dir, "cms -sign -binary -noattr -signer alice.crt -inkey alice.key -in bare -outform DER -out bare.sig").ok();
    python(
        &dir,
        r#"
import io
class Pipe(io.BytesIO):
    def seek(self, *to): raise OSError
class Dos(ZipInfo):
    def _encodeFilenameFlags(self): return self.filename.encode('cp866'), self.flag_bits
inner = Pipe()
with ZipFile(inner, 'w', ZIP_DEFLATED) as z:
    z.write('bare', 'x.bin')
    with z.open('y.p7s', 'w', force_zip64=True) as f: f.write(open('bare.sig', 'rb').read())
for name, more in [('good', []), ('mixed', ['note']), ('twice', ['АКТ'])]:
    with ZipFile(name + '.zip', 'w', ZIP_DEFLATED) as z:
        z.writestr('folder/', '')
        z.writestr(Dos('Акт'), open('doc', 'rb').read())
        z.write('doc.sig', 'Акт.sig')
        z.writestr('folder/in.zip', inner.getvalue())
        for other in ['Thumbs.db'] + more: z.writestr(other, 'text')
ZipFile('empty.zip', 'w').close()
"#,
    );
    let before = listing(&dir);
    (verify(&dir, "good.zip").ok().says("good.zip/Акт: valid"))
        .says("good.zip/folder/in.zip/x.bin: valid")
        .says("2 valid, 0 invalid, 0 not checked, 0 not trusted, 0 unsigned");
    verify(&dir, "-").stdin(dir.read("good.zip")).ok();
    verify(&dir, "mixed.zip")
        .exits(3)
        .says("mixed.zip/note")
        .says("1 unsigned");
    verify(&dir, "mixed.zip --json")
        .exits(3)
        .says("UNSIGNED_FILE")
        .never_says("Summary");
    verify(&dir, "twice.zip")
        .exits(2)
        .says("two entries of one name");
    verify(&dir, "empty.zip").exits(2).says("no file");
    assert_eq!(listing(&dir), before);
    verify(&dir, "good.zip --json --report page.html")
        .ok()
        .says("\"passed_over\": [\n      \"good.zip/Thumbs.db\"");
    let page = String::from_utf8(dir.read("page.html")).unwrap();
    assert!(page.contains("good.zip/Thumbs.db") && page.contains("2 valid"));
    // A signature of the zip that does not match is not outweighed by what the zip holds.
    dir.write("other.zip", dir.read("good.zip"));
    dir.write("other_zip.sig", dir.read("doc.sig"));
    verify(&dir, "other.zip").exits(1);
    dir.write("good.sig", dir.read("doc.sig"));
    fs::create_dir(dir.path("good")).unwrap();
    verify(&dir, "good.zip").exits(1);
    dir.write("good.txt", dir.read("doc"));
    verify(&dir, "good.zip").ok().says("good.sig is named like");
    fs::remove_file(dir.path("good.sig")).unwrap();

    // A zip with a signature beside it is a document, and so is an office document.
    sign(&dir, "alice", "twice.zip").ok();
    verify(&dir, "twice.zip").ok().never_says("Summary");
    dir.write("good.docx", dir.read("good.zip"));
    verify(&dir, "good.docx").exits(2);

    fs::create_dir_all(dir.path("sent/deep")).unwrap();
    verify(&dir, "sent").exits(2);
    dir.write("sent/deep/good.zip", dir.read("good.zip"));
    verify(&dir, "sent")
        .ok()
        .says("sent/deep/good.zip/Акт: valid");
    std::os::unix::fs::symlink("../doc", dir.path("sent/link")).unwrap();
    verify(&dir, "sent").exits(2).says("a link");
}

#[test]
fn a_document_finds_its_signatures_under_the_usual_names() {
    require!(Peer::Engine);
    let dir = office();
    dir.write("act.xml", "an act\n");
    sign(&dir, "alice", "act.xml --out act_SGN_1.sgn").ok();
    sign(&dir, "alice", "doc").ok();
    verify(&dir, "act.xml").ok();
    dir.write("act_xml.sig", dir.read("doc.sig"));
    verify(&dir, "act.xml").exits(1);
    sign(&dir, "alice", "act.xml").ok();
    let text = verify(&dir, "act.xml")
        .ok()
        .says("act_xml.sig is named like")
        .text();
    assert_eq!(text.matches("act.xml: valid").count(), 2);
    verify(
        &dir,
        "act.xml --signature act.xml.sig --signature act_SGN_1.sgn",
    )
    .ok();
    verify(
        &dir,
        "act.xml --signature act.xml.sig --signature act_xml.sig",
    )
    .exits(1);
    // One signer who matches shows that the file is this document's, so the other's failure counts.
    let mut mixed = dir.parse("act.xml.sig");
    let foreign = signers(&mut dir.parse("doc.sig")).remove(0);
    signers(&mut mixed).push(foreign);
    dir.write("act.sig", mixed.der());
    verify(&dir, "act.xml").exits(1);
    fs::remove_file(dir.path("act.sig")).unwrap();
    dir.write("act.xml", "an act\r\n");
    verify(&dir, "act.xml").exits(1).says("other line ends");
    sign(&dir, "alice", "act.xml --attached --force").ok();
    dir.write("act.xml", "an act\n");
    verify(&dir, "act.xml --signature act.xml.sig")
        .exits(1)
        .says("other line ends");
}

#[test]
fn an_expired_signer_is_judged_at_its_own_word_on_request() {
    require!(Corpus);
    let dir = Scratch::new();
    let verify = |words: &str| {
        gostrs(
            &dir,
            format!("verify corpus/cryptoarm/signCadesDetached.txt {TEST_ROOT} {words}"),
        )
    };
    verify("")
        .exits(3)
        .says("2019-11-22T13:15:03Z; to take")
        .says("--at claimed");
    verify("--at claimed").ok().says("the signer's own word");
    verify("--at 23.11.2019").ok();
    verify("--at 29.12.2023").exits(3);
    verify("--at 31.02.2020").exits(2);
}
