//! Pinned roots, the store of CAs, fetched issuers, and the signer's own word for the time.

use crate::der::*;
use crate::online::Table;
use crate::pki::*;
use gostrs_documents::Verdict::{Invalid, Untrusted};
use gostrs_documents::keys::listed_certificates;
use gostrs_documents::{Authorities, Finding, Report, Verifier};
use std::sync::Arc;

const NO_CHAIN: Outcome = (Untrusted, "NO_CERTIFICATE_CHAIN_FOUND");

fn store(parties: &[&Party]) -> Authorities {
    Authorities::from_der(parties.iter().flat_map(|party| party.der.clone()).collect()).unwrap()
}

fn has(report: &Report, is_it: impl Fn(&Finding) -> bool) -> bool {
    report.signers[0].findings.iter().any(is_it)
}

fn issuer_at(names: &[&str]) -> Der {
    let place = |name: &&str| {
        seq(&[
            oid("1.3.6.1.5.5.7.48.2"),
            uri(&name.replace('@', "http://ca.invalid/")),
        ])
    };
    extension(
        "1.3.6.1.5.5.7.1.1",
        seq(&Vec::from_iter(names.iter().map(place))),
    )
}

#[test]
fn a_pinned_root_counts_wherever_it_is_found_and_its_name_does_not() {
    let office = Office::new();
    let Office {
        root, ca, signer, ..
    } = &office;
    let pinned = || Verifier::builder().trust_fingerprints([*root.certificate().fingerprint()]);
    let report = expect(VALID, pinned(), signer.message(&[ca, root]));
    assert!(!report.signers[0].is_under_state_root());
    expect(
        VALID,
        pinned().certificates([root.certificate()]),
        office.plain(),
    );
    expect(
        VALID,
        pinned().authorities(store(&[ca, root])),
        signer.message(&[]),
    );
    expect(NO_CHAIN, pinned(), office.plain());
    let impostor = Office::new();
    let message = impostor.signer.message(&[&impostor.ca, &impostor.root]);
    let report = expect(NO_CHAIN, pinned().authorities(store(&[ca, root])), message);
    assert!(has(
        &report,
        |one| matches!(one, Finding::Namesake(real) if *real == root.certificate())
    ));
}

#[test]
fn the_store_gives_intermediates_and_no_trust() {
    let office = Office::new();
    let other = Office::new();
    let all = || store(&[&other.ca, &other.root, &office.ca, &office.root]);
    expect(
        VALID,
        office.verifier([]).authorities(all()),
        office.signer.message(&[]),
    );
    expect(
        NO_CHAIN,
        office.verifier([]).authorities(all()),
        other.signer.message(&[]),
    );
    let verifier = office.verifier([]).authorities(all()).build();
    let expired = authority("Old").span(-900, -800).by(&office.ca);
    let parties = [&office.ca, &expired, &other.ca, &other.root, &office.signer];
    let kept = parties.map(|party| verifier.leads_to_root(&party.certificate()).unwrap());
    assert_eq!(kept, [true, true, false, false, false]);
}

#[test]
fn a_list_gives_its_certificates_only_if_it_is_whole() {
    let ca = authority("CA").self_signed();
    let digits = openssl::base64::encode_block(&ca.der);
    let (first, second) = digits.split_at(64);
    let start = format!(
        "<АккредитованныеУдостоверяющиеЦентры><ДанныеСертификата><Данные>{first}&#13;\n{second}</Данные></ДанныеСертификата><Данные>AAAA</Данные>"
    );
    let whole = format!("\u{feff}{start}</АккредитованныеУдостоверяющиеЦентры>");
    let wide: Vec<_> = whole.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for list in [whole.as_bytes(), &wide] {
        assert_eq!(
            listed_certificates(list).unwrap(),
            [Some(ca.certificate()), None]
        );
    }
    assert!(listed_certificates(start.as_bytes()).is_err());
}

#[test]
fn issuers_are_fetched_only_on_request_and_earn_no_trust() {
    let root = authority("Root").self_signed();
    let ca = authority("CA").with(issuer_at(&["@root"])).by(&root);
    let addresses = ["ldap://ca.invalid/ca", "@gone", "@root", "@ca", "@spare"];
    let signer = person("Signer").with(issuer_at(&addresses)).by(&ca);
    let network = Arc::new(Table {
        answers: vec![
            ("ca".into(), signer.message(&[&ca]).der()),
            ("root".into(), root.der.clone()),
        ],
        ..Table::default()
    });
    let asked = || std::mem::take(&mut *network.asked.lock().unwrap());
    let trusting = || Verifier::builder().trust([root.certificate()]);
    expect(
        NO_CHAIN,
        trusting().online(network.clone()),
        signer.message(&[]),
    );
    expect(
        VALID,
        trusting().fetch_issuers(network.clone()),
        signer.message(&[&ca]),
    );
    assert!(asked().is_empty());
    expect(
        VALID,
        trusting().fetch_issuers(network.clone()),
        signer.message(&[]),
    );
    assert_eq!(asked(), ["gone", "root", "ca"]);
    let report = expect(
        NO_CHAIN,
        Verifier::builder().fetch_issuers(network.clone()),
        signer.message(&[]),
    );
    assert_eq!(report.signers[0].path.len(), 3);

    asked();
    let many: Vec<_> = (0..50).map(|number| format!("@{number}")).collect();
    let greedy = person("Greedy")
        .with(issuer_at(&Vec::from_iter(many.iter().map(String::as_str))))
        .by(&ca);
    let report = expect(
        NO_CHAIN,
        trusting().fetch_issuers(network.clone()),
        greedy.message(&[]),
    );
    assert_eq!(asked().len(), 12);
    assert!(has(&report, |one| matches!(
        one,
        Finding::IssuerNotFetched(_)
    )));
}

#[test]
fn a_claimed_time_is_believed_only_on_request_and_with_a_note() {
    let office = Office::new();
    let claiming = |day| {
        office
            .expired
            .message(&[&office.ca])
            .signed(attribute("1.2.840.113549.1.9.5", utc_time(day)))
    };
    let believing = || office.verifier([]).believe_claimed_times();
    let advises = |report: &Report| has(report, |one| matches!(one, Finding::UnexpiredAtClaim(_)));
    assert!(advises(&expect(
        EXPIRED,
        office.verifier([]),
        claiming(-500)
    )));
    assert!(!advises(&expect(
        EXPIRED,
        office.verifier([]),
        claiming(-100)
    )));
    assert!(!advises(&expect(
        NO_CHAIN,
        Verifier::builder(),
        claiming(-500)
    )));
    let report = expect(VALID, believing(), claiming(-500));
    assert!(has(&report, |one| matches!(one, Finding::JudgedAtClaim(_))));
    expect((Untrusted, "EXPIRED"), believing(), claiming(-100));
    expect(
        (Untrusted, "EXPIRED"),
        believing(),
        claiming(-500).stamped(&office.tsa, -100),
    );
    let report = expect(EXPIRED, believing(), claiming(100));
    assert!(has(&report, |one| matches!(one, Finding::NoClaim)));
    let list = office
        .ca
        .crl()
        .span(-450, -440)
        .revoke(&office.expired, -600, &[]);
    expect(
        (Invalid, "REVOKED"),
        office.verifier([list]).believe_claimed_times(),
        claiming(-500),
    );
}
