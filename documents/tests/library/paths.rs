//! Finding and judging paths, RFC 5280 section 6.1.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::Verdict::{Unreadable, Untrusted};
use gostrs_documents::{Finding, Verifier};

const NO_PATH: Outcome = (Untrusted, "NO_CERTIFICATE_CHAIN_FOUND");
const BAD_PATH: Outcome = (Untrusted, "CERTIFICATE_CHAIN_GENERAL_FAILURE");

#[test]
fn the_good_path_is_found_among_others_in_any_order() {
    let office = Office::new();
    let twin = || authority("CA").key(&office.ca.key);
    let other_root = authority("Other root").self_signed();
    let decoys = [
        twin().by(&other_root),
        twin().self_signed(),
        twin().span(-900, -800).by(&office.root),
        twin().with(unknown_critical()).by(&office.root),
        authority("CA").by(&office.root),
    ];
    let mut chain: Vec<_> = decoys.iter().chain([&other_root]).collect();
    assert!(
        !expect(
            (Untrusted, ""),
            office.verifier([]),
            office.signer.message(&chain)
        )
        .is_valid()
    );
    chain.push(&office.ca);
    for _ in 0..chain.len() {
        chain.rotate_left(1);
        let report = expect(VALID, office.verifier([]), office.signer.message(&chain));
        assert_eq!(
            report.signers[0].path[1].certificate,
            office.ca.certificate()
        );
    }
}

#[test]
fn a_revoked_certificate_of_the_ca_leaves_its_other_one() {
    let office = Office::new();
    let second = authority("CA").key(&office.ca.key).by(&office.root);
    let list = || {
        office
            .root
            .crl()
            .revoke(&office.ca, -5, &[reason(SUPERSEDED)])
    };
    expect(
        VALID,
        office.verifier([list()]),
        office.signer.message(&[&office.ca, &second]),
    );
    expect(REVOKED, office.verifier([list()]), office.plain());
    let twin = authority("CA").key(&office.ca.key).self_signed();
    expect(
        REVOKED,
        office.verifier([list()]),
        office.signer.message(&[&twin, &office.ca]),
    );
}

#[test]
fn a_revocation_that_one_path_shows_holds_under_all() {
    let office = Office::new();
    let other_root = authority("Other root").self_signed();
    let crossed = authority("CA").key(&office.ca.key).by(&other_root);
    // Only under the first root does the CA's next key have a path.
    let next_key = authority("CA").by(&office.root);
    let message = office
        .signer
        .message(&[&crossed, &office.ca, &next_key])
        .crl(next_key.crl().revoke(&office.signer, -5, &[]));
    expect(
        REVOKED,
        office.verifier([]).trust([other_root.certificate()]),
        message,
    );
}

#[test]
fn only_the_caller_makes_a_root() {
    let office = Office::new();
    let impostor = Office::new();
    expect(
        NO_PATH,
        office.verifier([]),
        impostor.signer.message(&[&impostor.ca, &impostor.root]),
    );
    expect(
        NO_PATH,
        Verifier::builder().certificates([office.root.certificate()]),
        office.plain(),
    );
    expect(NO_PATH, office.verifier([]), office.signer.message(&[]));
    expect(
        VALID,
        Verifier::builder().trust([office.ca.certificate()]),
        office.signer.message(&[]),
    );
    let mut forged = office.signer.clone();
    *forged.der.last_mut().unwrap() ^= 1;
    expect(BAD_PATH, office.verifier([]), forged.message(&[&office.ca]));
}

#[test]
fn a_trusted_ca_outlives_its_root_but_not_its_revocation() {
    let root = authority("Root").span(-900, -1).self_signed();
    let ca = authority("CA").by(&root);
    let signer = person("Signer").by(&ca);
    expect(
        VALID,
        Verifier::builder().trust([root.certificate(), ca.certificate()]),
        signer.message(&[]),
    );
    let office = Office::new();
    let verifier = office.verifier([office.root.crl().revoke(&office.ca, -5, &[])]);
    expect(
        REVOKED,
        verifier.trust([office.ca.certificate()]),
        office.plain(),
    );
}

#[test]
fn policies_and_constraints_are_enforced() {
    let office = Office::new();
    let policy = || extension("2.5.29.32", seq(&[seq(&[oid("1.2.3.1")])]));
    let strict = authority("Strict")
        .with(policy())
        .with(critical("2.5.29.36", seq(&[bytes(0x80, [0])])))
        .by(&office.root);
    expect(
        BAD_PATH,
        office.verifier([]),
        person("Without").by(&strict).message(&[&strict]),
    );
    expect(
        VALID,
        office.verifier([]),
        person("With")
            .with(policy())
            .by(&strict)
            .message(&[&strict]),
    );
    expect(
        BAD_PATH,
        office.verifier([]),
        person("Under a person")
            .by(&office.signer)
            .message(&[&office.signer, &office.ca]),
    );
}

#[test]
fn a_web_server_does_not_sign_documents() {
    let office = Office::new();
    let refused = (Untrusted, "CHAIN_CONSTRAINTS_FAILURE");
    for (listed, outcome) in [
        (&[SERVER][..], refused),
        (&[CLIENT, SERVER], refused),
        (&[CLIENT], VALID),
        (&[SERVER, CLIENT, MAIL], VALID),
    ] {
        expect(
            outcome,
            office.verifier([]),
            person("Signer")
                .with(purposes(listed))
                .by(&office.ca)
                .message(&[&office.ca]),
        );
    }
    expect(
        refused,
        office.verifier([]),
        person("Signer")
            .usage(0x20)
            .by(&office.ca)
            .message(&[&office.ca]),
    );
}

#[test]
fn the_private_key_s_period_holds_at_the_time_judged() {
    let office = Office::new();
    let period = extension(
        "2.5.29.16",
        seq(&[tagged_time(0x80, -900), tagged_time(0x81, -450)]),
    );
    let signer = person("Signer").with(period).by(&office.ca);
    let message = || signer.message(&[&office.ca]);
    let report = expect(EXPIRED, office.verifier([]), message());
    assert!(
        report.signers[0]
            .findings
            .iter()
            .any(|one| matches!(one, Finding::KeyPeriod(_)))
    );
    expect(VALID, office.verifier([]).signed_at(day(-500)), message());
    expect(
        VALID,
        office.verifier([]),
        message().stamped(&office.tsa, -500),
    );
    expect(
        EXPIRED,
        office.verifier([]),
        message().stamped(&office.tsa, -400),
    );
    expect(
        EXPIRED,
        office.verifier([]),
        message().stamped(&office.tsa, -950),
    );
}

#[test]
fn a_web_of_cross_certificates_is_refused_by_the_limit() {
    let office = Office::new();
    let cas: Vec<_> = (0..9)
        .map(|number| authority(&format!("CA {number}")).self_signed())
        .collect();
    let cross = |(number, ca): (usize, &Party)| {
        let draft = authority(&format!("CA {number}")).key(&ca.key);
        cas.iter()
            .map(|issuer| draft.clone().by(issuer))
            .collect::<Vec<_>>()
    };
    let web: Vec<_> = cas.iter().enumerate().flat_map(cross).collect();
    let signer = person("Signer").by(&cas[0]);
    expect(
        (Unreadable, "LIMIT_EXCEEDED"),
        office.verifier([]),
        signer.message(&web.iter().collect::<Vec<_>>()),
    );
}
