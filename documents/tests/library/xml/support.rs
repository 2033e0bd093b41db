//! The messages, the signer and the checks that the tests of XML share.

use gostrs_documents::report::XmlDoubt;
use gostrs_documents::{
    Finding, Identity, Input, Report, Request, Result, Signer, Verdict, Verifier, XmlProfile,
};
use std::path::Path;
use std::sync::LazyLock;

pub const KEY: &[u8] = include_bytes!("../../data/signer.pem");
pub const SMEV3: &str = include_str!("../../data/smev3.xml");
pub const HOUSING: &str = include_str!("../../data/housing.xml");

pub const DS: &str = "http://www.w3.org/2000/09/xmldsig#";
pub const SOAP: &str = "http://schemas.xmlsoap.org/soap/envelope/";
pub const WSSE: &str =
    "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";

pub static SIGNER: LazyLock<Signer> =
    LazyLock::new(|| Signer::new(Identity::from_bytes(KEY, "").unwrap()).unwrap());

pub const KINDS: [&str; 4] = ["enveloped", "smev3", "wss", "xades"];

pub fn profile(kind: &str) -> XmlProfile {
    match kind {
        "enveloped" => XmlProfile::Enveloped,
        "smev3" => XmlProfile::Smev3 { id: None },
        "wss" => wss(None, Some("http://smev.gosuslugi.ru/actors/smev")),
        _ => XmlProfile::Xades { id: None },
    }
}

pub fn wss(id: Option<&str>, actor: Option<&str>) -> XmlProfile {
    XmlProfile::Wss {
        id: id.map(Into::into),
        actor: actor.map(Into::into),
    }
}

/// An unsigned message for this kind of signature.
pub fn message(kind: &str) -> &'static str {
    if kind == "smev3" { SMEV3 } else { HOUSING }
}

pub fn try_sign(signer: &Signer, xml: impl AsRef<[u8]>, profile: &XmlProfile) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    let signed = signer.sign_xml(Input::stream(xml.as_ref()), profile, &mut output);
    assert_eq!(signed.is_err(), output.is_empty());
    signed.map(|_| output)
}

pub fn sign(xml: &str, profile: &XmlProfile) -> String {
    String::from_utf8(try_sign(&SIGNER, xml, profile).unwrap()).unwrap()
}

pub fn signed(kind: &str) -> String {
    sign(message(kind), &profile(kind))
}

/// The report of a verifier that trusts [`SIGNER`], and the content that it writes.
pub fn open(xml: impl AsRef<[u8]>) -> (Report, String) {
    static VERIFIER: LazyLock<Verifier> = LazyLock::new(|| {
        Verifier::builder()
            .trust([SIGNER.certificate().clone()])
            .build()
    });
    let mut content = Vec::new();
    let request = Request::new().content_to(&mut content);
    let report = VERIFIER.check(&mut Input::bytes(xml.as_ref()), request);
    (report, String::from_utf8(content).unwrap())
}

pub fn verify(xml: impl AsRef<[u8]>) -> Report {
    open(xml).0
}

pub fn findings(report: &Report) -> impl Iterator<Item = &Finding> {
    let of_signers = report.signers.iter().flat_map(|signer| &signer.findings);
    of_signers.chain(&report.findings)
}

#[track_caller]
pub fn assert_valid(xml: impl AsRef<[u8]>) -> Report {
    let report = verify(&xml);
    assert!(
        report.is_valid(),
        "{report:?}\n{}",
        String::from_utf8_lossy(xml.as_ref())
    );
    report
}

/// The verdict must be this, and an error or a doubt must have these words.
#[track_caller]
pub fn assert_found(verdict: Verdict, words: &str, xml: impl AsRef<[u8]>) {
    let report = verify(&xml);
    let has_words = findings(&report).any(|finding| match finding {
        Finding::Error(error) => error.to_string().contains(words),
        Finding::Xml(doubt) => XmlDoubt::to_string(doubt).contains(words),
        _ => false,
    });
    assert!(
        report.verdict() == verdict && has_words,
        "expected {verdict:?}, {words}: {report:?}"
    );
}

/// The text with the first `from` replaced, which must be there.
#[track_caller]
pub fn edit(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from} is not in {text}");
    text.replacen(from, to, 1)
}

/// The text of the first element of this name, which has an end tag and no namesake inside it.
#[track_caller]
pub fn element<'a>(text: &'a str, name: &str) -> &'a str {
    let starts = [format!("<{name}>"), format!("<{name} ")];
    let start = starts
        .iter()
        .filter_map(|tag| text.find(tag))
        .min()
        .unwrap();
    let end_tag = format!("</{name}>");
    &text[start..start + text[start..].find(&end_tag).unwrap() + end_tag.len()]
}

/// A file of `../shared/documents`.
pub fn sample(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/documents");
    std::fs::read_to_string(folder.join(name)).unwrap_or_else(|_| test_runner::missing(name))
}

/// A linear congruential generator.
pub struct Seeded(pub u64);

impl Seeded {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}
