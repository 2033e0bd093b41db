//! Files as Windows tools and web portals save them.

use super::{GIVE_UP, convert};
use crate::support::*;
use std::fs::File;

/// The lines between the header and the footer.
fn body(pem: &str) -> String {
    pem.split("-----")
        .nth(2)
        .expect("a block")
        .trim_start()
        .into()
}

/// One PEM block, saved in many ways.
fn saved(pem: &str) -> Vec<Vec<u8>> {
    let (body, title) = (body(pem), "Сертификат выдан 01.02.2024 - не изменять\n\n");
    let texts = [
        pem.replace('\n', "\r\n"),
        pem.replace('\n', "\r"),
        pem.replace('\n', ""),
        pem.replace('\n', "\\n"),
        pem.replace('\n', " \n\n\u{a0}\t"),
        pem.replace("-----", "----"),
        pem.replace("CERTIFICATE", "X509 CERTIFICATE"),
        format!("{title}{pem}\nС уважением\n\x1a"),
        format!("\u{feff}{pem}"),
        format!("\u{feff}{}", body.replace('\n', "\r\n")),
        format!("{title}{body}"),
        body.replace('\n', ""),
    ];
    let mut files: Vec<Vec<u8>> = texts.map(Into::into).into();
    for text in [
        format!("\u{feff}{title}{pem}"),
        format!("\u{feff}{body}"),
        pem.into(),
    ] {
        let text = text.replace('\n', "\r\n");
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    }
    files.push(
        [
            b"\xd1\xe5\xf0\xf2\xe8\xf4\xe8\xea\xe0\xf2\r\n",
            pem.as_bytes(),
        ]
        .concat(),
    );
    files
}

#[test]
fn each_way_of_saving_gives_the_clean_file() {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for name in ["a.key", "a.crt"] {
        let (clean, der) = (dir.read_text(name), dir.parse(name).der());
        let binary = [[&der[..], b"\r\n\0\0"].concat(), der];
        for file in saved(&clean).into_iter().chain(binary) {
            convert(&dir, "- --no-encrypt")
                .stdin(file)
                .ok()
                .gives(&clean);
        }
    }
}

#[test]
fn requests_crls_public_keys_and_signatures_get_their_headers() {
    require!(Corpus);
    let dir = Scratch::new();
    dir.openssl(
        Side::Bridge,
        "pkey -in corpus/tc26/256.key.der -pubout -outform DER -out public",
    )
    .ok();
    for (path, label) in [
        ("corpus/rfc9215/256-test.csr.der", "CERTIFICATE REQUEST"),
        ("corpus/rfc9215/256-test.crl.der", "X509 CRL"),
        ("corpus/tc26/256.signed.cms.der", "PKCS7"),
        ("public", "PUBLIC KEY"),
    ] {
        dir.write_pem("clean", label, &dir.parse(path));
        let clean = dir.read_text("clean");
        convert(&dir, "-").stdin(body(&clean)).ok().gives(&clean);
    }
    let pfx = "corpus/cryptopro-corefx/2001.pfx";
    let base64 = dir
        .openssl(Side::Plain, format!("base64 -in {pfx}"))
        .ok()
        .stdout;
    super::prints_key(
        convert(&dir, "- --no-encrypt").stdin(base64),
        &super::expected_key(&dir, pfx),
    );
}

#[test]
fn what_cannot_be_mended_is_refused_whole() {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    let pem = dir.read_text("a.crt");
    let without_line = |number| {
        let lines = pem.split_inclusive('\n').enumerate();
        lines
            .filter(|line| line.0 != number)
            .map(|line| line.1)
            .collect::<String>()
    };
    for (file, cause) in [
        (String::new(), "is empty"),
        ("<html>404</html>".into(), "not whole DER, PEM or Base64"),
        (body(&without_line(3)), "not whole DER, PEM or Base64"),
        (format!("{pem}{}", without_line(3)), "block 2 is damaged"),
        (format!("{pem}{}", &pem[..200]), "block 2 has no END"),
        (format!("{}{pem}", &pem[..200]), "block 1 has no END"),
        (format!("{}{pem}", without_line(0)), "block 1 has no BEGIN"),
        ("MAMCAQE=".into(), "no key, certificate"),
    ] {
        convert(&dir, "-").stdin(file).fails_naming(cause).gives("");
    }
    File::create(dir.path("long"))
        .and_then(|file| file.set_len(1 << 36))
        .expect("a sparse file");
    convert(&dir, "long")
        .limit(GIVE_UP)
        .fails_naming("longer than 67108864 bytes");
}
