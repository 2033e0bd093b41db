//! Every key and message that a release wrote still opens. `../shared/released/README.md` says
//! what the names mean. A file that no test here takes is a failure.

use std::fs;
use std::path::Path;

use crate::key_files::{convert, prints_key};
use crate::support::*;

const PASSWORD: &str = "pass:пароль";

/// The endings of the files' names that the tests below take, and how many the releases have of each.
const KINDS: [(&str, usize); 9] = [
    (".key", 7 + 3),
    (".crt", 4 + 3),
    (".sig", 4 + 3),
    (".enc", 13 + 10),
    (".p8", 5 + 4),
    (".pfx", 4 + 4),
    (".p7m", 2),
    (".mac", 3),
    (".no-mac", 2),
];

/// A file of one release.
struct File {
    /// As commands name it.
    path: String,
    /// The path, less its extension, of the key and the certificate that it belongs to.
    party: String,
    /// What a message holds.
    text: String,
}

impl File {
    /// The option that tells `openssl` its form.
    fn inform(&self, dir: &Scratch) -> &'static str {
        match dir.read(&self.path)[0] {
            0x30 => "-inform DER",
            _ => "-inform PEM",
        }
    }
}

fn names(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).expect("a folder");
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap())
}

fn gostrs(dir: &Scratch, words: String) -> Cmd {
    let start = gostrs_command();
    dir.tool(&start[0], "").args(&start[1..]).words(words)
}

/// The files whose names end so; there must be some.
fn files(ending: &str) -> Vec<File> {
    require!(Released);
    let mut files = Vec::new();
    for release in names(&Released::root()).filter(|name| name != "README.md") {
        let folder = format!("released/{release}");
        for name in names(&Released::root().join(&release)).filter(|name| name.ends_with(ending)) {
            files.push(File {
                path: format!("{folder}/{name}"),
                party: format!("{folder}/{}", name.split('.').next().unwrap()),
                text: format!("{folder}/text"),
            });
        }
    }
    assert!(!files.is_empty(), "no file ends with {ending}");
    files.sort_by(|one, other| one.path.cmp(&other.path));
    files
}

#[test]
fn every_file_is_of_a_kind_that_is_tried() {
    for File { path, text, .. } in files("") {
        let known = KINDS.iter().any(|(ending, _)| path.ends_with(ending));
        assert!(known || path == text, "nothing opens {path}");
    }
    for (ending, least) in KINDS {
        assert!(files(ending).len() >= least, "{ending}");
    }
}

#[test]
fn keys_are_written_back_unchanged_and_sign() {
    let dir = Scratch::new();
    for File { path, text, .. } in files(".key") {
        for side in Side::OURS {
            let openssl = |words: String| dir.openssl(side, words).ok();
            openssl(format!("pkey -in {path}")).gives(dir.read(&path));
            openssl(format!("pkey -in {path} -check -pubout -out public"));
            openssl(format!("dgst -sign {path} -out signature {text}"));
            openssl(format!("dgst -verify public -signature signature {text}"));
        }
    }
}

/// An ephemeral key has its recipient's parameters, even those that generation refuses.
#[test]
fn keys_still_receive_envelopes() {
    require!(Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    for File { path, .. } in files(".key") {
        dir.write("a.key", dir.read(&path));
        dir.certify(Side::Bridge, "a", "a", &[]);
        for kind in crate::cms_enveloped::recipient_kinds(Side::Bridge) {
            let seal = crate::cms_enveloped::seal(&dir, Side::Bridge, kind, "-gost89");
            let message = seal.stdin("text").ok().stdout;
            let open = crate::cms_enveloped::open(&dir, Side::Bridge, &message);
            open.ok().gives("text");
        }
    }
}

#[test]
fn certificates_and_signatures_verify() {
    require!(Feature::X509, Feature::CmsSign);
    let dir = Scratch::new();
    for side in Feature::CmsSign.sides() {
        for File { path, party, .. } in files(".crt") {
            let verify = format!("verify -no_check_time -check_ss_sig -trusted {path} {path}");
            dir.openssl(side, verify).ok();
            let public = dir.openssl(side, format!("pkey -in {party}.key -pubout"));
            let certified = dir.openssl(side, format!("x509 -in {path} -noout -pubkey"));
            certified.ok().gives(public.ok().stdout);
        }
        let verify = |file: &File| {
            let trust = format!("-no_check_time -CAfile {}.crt", file.party);
            let input = format!("{} -in {}", file.inform(&dir), file.path);
            dir.openssl(side, format!("cms -verify -binary {input} {trust}"))
        };
        for file in files(".sig") {
            let against = |content: &str| verify(&file).args(["-content", content]);
            against(&file.text).ok().gives(dir.read(&file.text));
            against(&file.path).fails_naming("verification failure");
        }
        for file in files(".p7m") {
            verify(&file).ok().gives(dir.read(&file.text));
        }
    }
}

#[test]
fn the_command_verifies_signatures_and_gives_what_is_inside() {
    let dir = Scratch::new();
    let verify = |file: &File| gostrs(&dir, format!("verify --trust {}.crt", file.party));
    for file in files(".sig") {
        verify(&file)
            .args([&file.text, "--signature", &file.path])
            .ok();
    }
    for file in files(".p7m") {
        verify(&file)
            .args([&file.path, "--force", "--out", "inside"])
            .ok();
        assert_eq!(dir.read("inside"), dir.read(&file.text), "{}", file.path);
    }
}

/// OpenSSL does not read AuthenticatedData, which is what the `.mac` files are.
#[test]
fn the_command_opens_envelopes_and_authenticated_data() {
    let dir = Scratch::new();
    for File { path, party, text } in files(".enc").into_iter().chain(files(".mac")) {
        let open = gostrs(&dir, format!("decrypt {path} --key {party}.key --out -"));
        open.ok().gives(dir.read(&text));
    }
}

/// Opens the envelopes that need `feature`.
fn envelopes_open(feature: Feature) {
    require!(feature);
    let needs = |path: &str| match path {
        _ if path.contains("-omac") => Feature::OmacInCms,
        _ if path.contains(".agreement.") => Feature::CmsReadAgreement,
        _ => Feature::CmsDecrypt,
    };
    let (dir, mut files) = (Scratch::new(), files(".enc"));
    files.retain(|file| needs(&file.path) == feature);
    assert!(!files.is_empty());
    for File { path, party, text } in files {
        let reads_recipient =
            |side: &Side| !path.contains(".agreement") || side.supports(Feature::CmsReadAgreement);
        for side in feature.sides().filter(reads_recipient) {
            let words = format!("cms -decrypt -binary -inform DER -in {path} -inkey {party}.key");
            for recipient in [String::new(), format!("-recip {party}.crt")] {
                let decrypt = dir.openssl(side, &words).words(recipient);
                decrypt.ok().gives(dir.read(&text));
            }
        }
    }
}

#[test]
fn envelopes_with_key_transport_open() {
    envelopes_open(Feature::CmsDecrypt);
}

#[test]
fn envelopes_with_key_agreement_open() {
    envelopes_open(Feature::CmsReadAgreement);
}

#[test]
fn envelopes_with_a_mac_open() {
    envelopes_open(Feature::OmacInCms);
}

/// The ways in which to open the `index`th of some protected files. Since bf4e457, each opening
/// takes seconds of PBKDF2, so such files take one way each, in turn.
fn ways<'a, T>(file: &File, index: usize, all: &'a [T]) -> &'a [T] {
    match file.path.contains("1784e30") {
        true => all,
        false => &all[index % all.len()..][..1],
    }
}

fn key_of(dir: &Scratch, file: &File) -> Vec<u8> {
    dir.parse(&format!("{}.key", file.party)).der()
}

#[test]
fn protected_keys_open() {
    let dir = Scratch::new();
    for (index, file) in files(".p8").iter().enumerate() {
        for side in ways(file, index, &Side::OURS) {
            let words = format!("pkey -in {} -passin {PASSWORD}", file.path);
            prints_key(dir.openssl(*side, words), &key_of(&dir, file));
        }
    }
}

#[test]
#[peers]
fn pfx_files_open() {
    require!(Feature::Pkcs12);
    let dir = Scratch::new();
    // `None` stands for the command.
    let readers: Vec<_> = Feature::Pkcs12.sides().map(Some).chain([None]).collect();
    for (index, file) in files(".pfx").iter().enumerate() {
        let path = &file.path;
        let certificate = dir.read_text(&format!("{}.crt", file.party));
        for reader in ways(file, index, &readers) {
            let open = match reader {
                Some(side) => dir.openssl(
                    *side,
                    format!("pkcs12 -in {path} -passin {PASSWORD} -noenc"),
                ),
                None => convert(&dir, format!("{path} --passin {PASSWORD} --no-encrypt")),
            };
            prints_key(open, &key_of(&dir, file)).says(certificate.trim());
        }
    }
}

#[test]
fn messages_without_their_mac_open_only_if_that_is_allowed() {
    require!(Feature::OmacInCms);
    let dir = Scratch::new();
    for file in files(".no-mac") {
        let File { path, party, text } = &file;
        let words = match path.contains("encrypted-data") {
            true => format!("cms -EncryptedData_decrypt -secretkey {}", hex([1; 32])),
            false => format!("smime -decrypt -inkey {party}.key"),
        };
        let words = format!("{words} -binary {} -in {path}", file.inform(&dir));
        let open = || dir.openssl(Side::Bridge, &words);
        let allowed = open().env("GOSTRS_UNCHECKED_MAC", "allow");
        allowed.ok().gives(dir.read(text));
        open().fails_naming("unchecked_mac");
    }
}
