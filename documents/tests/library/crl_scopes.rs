//! Partitioned and indirect CRLs in seeded combinations, against libcrypto's own CRL check.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::{Crl, Input};
use openssl::x509::X509;
use std::fs;
use std::process::Command;

const CASES: usize = 200;

/// A xorshift generator.
struct Seeded(u64);

impl Seeded {
    fn below(&mut self, count: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 32) as usize % count
    }

    /// One of the choices, or nothing as often as `nothing` of them.
    fn pick(&mut self, nothing: usize, choices: &[Der]) -> Der {
        choices
            .get(self.below(choices.len() + nothing))
            .cloned()
            .unwrap_or_default()
    }
}

fn pem(label: &str, der: &[u8]) -> String {
    let text = openssl::base64::encode_block(der);
    let lines: Vec<_> = text
        .as_bytes()
        .chunks(64)
        .map(String::from_utf8_lossy)
        .collect();
    format!(
        "-----BEGIN {label}-----\n{}\n-----END {label}-----\n",
        lines.join("\n")
    )
}

/// libcrypto's `crl_crldp_check` departs from RFC 5280 for a distribution point that has reasons or
/// lacks a name, so the cases have neither; `revocation` tests those by the RFC.
///
/// Each case has its own CA, so that one run of `openssl verify` judges them all.
#[test]
fn we_and_libcrypto_agree_on_which_crls_show_a_certificate_good() {
    let office = Office::new();
    let mut random = Seeded(0x5280);
    let folder = tempfile::tempdir().unwrap();
    let mut cas = String::new();
    let mut lists = pem("X509 CRL", &office.root.crl().der());
    let mut ours = Vec::new();
    for case in 0..CASES {
        let ca = authority(&format!("CA {case}")).by(&office.root);
        let publisher = person(&format!("Publisher {case}"))
            .usage(0x02)
            .by(&office.root);
        let directory = |party: &Party| tlv(0xa4, std::slice::from_ref(&party.name));
        let names = [
            point_name(uri("urn:a")),
            point_name(uri("urn:b")),
            tlv(0xa0, &[component(0xa1, bytes(12, "CRL1"))]),
        ];
        let halves = |tag| [bytes(tag, [5, 0x60]), bytes(tag, [7, 0x9f, 0x80])];
        let is_indirect = random.below(3) == 0;
        let point = |random: &mut Seeded| {
            let crl_issuer = Vec::from_iter(is_indirect.then(|| directory(&publisher)));
            let name = random.pick(0, &names);
            seq(&[name, optional(0xa2, &crl_issuer)])
        };
        let mut draft = if random.below(4) == 0 {
            authority("Signer")
        } else {
            person("Signer")
        };
        let point_count = random.below(3).max(is_indirect.into());
        if point_count > 0 {
            draft = draft.with(extension(
                "2.5.29.31",
                seq(&Vec::from_iter(
                    (0..point_count).map(|_| point(&mut random)),
                )),
            ));
        }
        let signer = draft.by(&ca);
        let mut given = vec![office.root.crl().der()];
        for _ in 0..1 + random.below(2) {
            let kinds = [0x81, 0x82, 0x85].map(|tag| bytes(tag, [0xff]));
            let kind = random.pick(8, &kinds);
            let indirect = random.pick(
                if is_indirect { 0 } else { 9 },
                &[bytes(0x84, [0xff]), bytes(0x84, [0xff]), Vec::new()],
            );
            let mut fields = vec![
                random.pick(4, &names),
                random.pick(3, &halves(0x83)),
                indirect,
            ];
            fields.insert(if kind.first() == Some(&0x85) { 3 } else { 1 }, kind);
            let list = if is_indirect {
                publisher.crl()
            } else {
                ca.crl()
            };
            let list = if fields.concat().is_empty() {
                list
            } else {
                list.scope(&fields)
            };
            // In an indirect CRL an entry is the publisher's own unless it names another issuer.
            let issuer = random.pick(1, &[critical("2.5.29.29", seq(&[directory(&ca)]))]);
            let is_listed = fields.contains(&bytes(0x84, [0xff]))
                && is_indirect
                && given.len() == 1
                && random.below(3) == 0;
            given.push(
                if is_listed {
                    list.revoke(
                        &signer,
                        -5,
                        &Vec::from_iter(Some(issuer).filter(|one| !one.is_empty())),
                    )
                } else {
                    list
                }
                .der(),
            );
            if is_listed {
                break;
            }
        }
        let crls = given.iter().map(|der| Crl::from_der(der).unwrap());
        let verifier = office.verifier([]).crls(crls).require_revocation().build();
        ours.push(
            verifier
                .verify(Input::bytes(&signer.message(&[&ca, &publisher]).der()))
                .is_valid(),
        );
        cas += &(pem("CERTIFICATE", &ca.der) + &pem("CERTIFICATE", &publisher.der));
        lists.extend(given[1..].iter().map(|der| pem("X509 CRL", der)));
        fs::write(
            folder.path().join(case.to_string()),
            pem("CERTIFICATE", &signer.der),
        )
        .unwrap();
    }
    let root = X509::from_der(&office.root.der).unwrap().to_pem().unwrap();
    for (file, text) in [
        ("root", &root[..]),
        ("cas", cas.as_bytes()),
        ("lists", lists.as_bytes()),
    ] {
        fs::write(folder.path().join(file), text).unwrap();
    }
    let options = "verify -crl_check_all -extended_crl -no-CApath -no-CAstore -CAfile root -untrusted cas -CRLfile lists";
    let mut openssl = Command::new("openssl");
    openssl
        .current_dir(&folder)
        .env("OPENSSL_CONF", "/dev/null")
        .args(options.split(' '));
    let output = openssl
        .args((0..CASES).map(|case| case.to_string()))
        .output()
        .unwrap();
    let accepted = String::from_utf8(output.stdout).unwrap();
    let theirs = |case: &usize| accepted.lines().any(|line| line == format!("{case}: OK"));
    let differing: Vec<_> = (0..CASES)
        .filter(|case| ours[*case] != theirs(case))
        .map(|case| (case, ours[case]))
        .collect();
    if !differing.is_empty() {
        panic!(
            "cases in {:?}, and whether we accept them: {differing:?}",
            folder.keep()
        );
    }
    let good = (0..CASES).filter(theirs).count();
    assert!(
        (CASES / 5..4 * CASES / 5).contains(&good),
        "{good} are good"
    );
}
