//! NIST's Public Key Interoperability Test Suite, with the results that the manifest states.

use gostrs_documents::{Certificate, Finding, Input, Verdict, Verifier};
use std::fs;
use std::path::Path;

/// These good messages are signed with DSA over SHA-1, which we do not trust.
const REFUSED_FOR_SHA1: [&str; 2] = [
    "ValidDSASignaturesTest4",
    "ValidDSAParameterInheritanceTest5",
];

#[test]
fn every_message_gives_its_stated_result() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/documents");
    let Ok(manifest) = fs::read_to_string(folder.join("MANIFEST.tsv")) else {
        test_runner::missing("the folder of documents");
    };
    let root = fs::read(folder.join("pkits/TrustAnchorRootCertificate.crt")).unwrap();
    let verifier = || Verifier::builder().trust([Certificate::from_der(&root).unwrap()]);
    // The suite's certificates end with 2030.
    let verifier = || verifier().signed_at("2026-01-01T00:00:00Z".parse().unwrap());
    let strict = verifier().require_revocation().build();
    let usual = verifier().build();
    let mut wrong = Vec::new();
    let mut count = 0;
    for line in manifest
        .lines()
        .filter(|line| line.starts_with("pkits/Signed"))
    {
        let fields: Vec<_> = line.split('\t').collect();
        let message = fs::read(folder.join(fields[0])).unwrap();
        let report = strict.verify(Input::bytes(&message));
        let is_good = fields[5].starts_with("valid")
            && !REFUSED_FOR_SHA1.iter().any(|name| line.contains(name));
        // Every message can be read, and none may pass by default while a revocation is shown.
        let is_revoked = report
            .signers
            .iter()
            .flat_map(|one| &one.findings)
            .any(|one| matches!(one, Finding::Revoked { .. }));
        let by_default = usual.verify(Input::bytes(&message)).is_valid();
        if report.is_valid() != is_good
            || report.verdict() == Verdict::Unreadable
            || is_revoked && by_default
            || is_good && !by_default
        {
            wrong.push(format!(
                "{}: {:?}",
                fields[0],
                report
                    .signers
                    .iter()
                    .map(|one| &one.findings)
                    .chain([&report.findings])
                    .collect::<Vec<_>>()
            ));
        }
        count += 1;
    }
    assert!(count >= 112, "only {count} messages");
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
