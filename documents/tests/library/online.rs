//! Asking issuers, over a network that is a table.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::Network;
use gostrs_documents::error::NetworkError;
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct Table {
    pub answers: Vec<(String, Der)>,
    pub asked: Mutex<Vec<String>>,
}

impl Network for Table {
    fn get(&self, url: &str, _limit: u64) -> Result<Vec<u8>, NetworkError> {
        let name = url.trim_start_matches("http://ca.invalid/");
        self.asked.lock().unwrap().push(name.into());
        let found = self.answers.iter().find(|(own, _)| own == name);
        found
            .map(|(_, answer)| answer.clone())
            .ok_or(NetworkError::Status(404))
    }

    fn post(
        &self,
        url: &str,
        _kind: &str,
        _body: &[u8],
        limit: u64,
    ) -> Result<Vec<u8>, NetworkError> {
        self.get(url, limit)
    }
}

fn points(kind: &str, names: &[&str]) -> Der {
    let point = |name: &&str| seq(&[point_name(uri(&format!("http://ca.invalid/{name}")))]);
    extension(kind, seq(&Vec::from_iter(names.iter().map(point))))
}

fn responder_at(name: &str) -> Der {
    extension(
        "1.3.6.1.5.5.7.1.1",
        seq(&[seq(&[
            oid("1.3.6.1.5.5.7.48.1"),
            uri(&format!("http://ca.invalid/{name}")),
        ])]),
    )
}

/// Checks the outcome, and gives the addresses that were asked for.
#[track_caller]
fn online(
    outcome: Outcome,
    office: &Office,
    message: Message,
    answers: &[(&str, Der)],
) -> Vec<String> {
    let answers = answers
        .iter()
        .map(|(name, answer)| (name.to_string(), answer.clone()))
        .collect();
    let table = Arc::new(Table {
        answers,
        ..Table::default()
    });
    expect(outcome, office.verifier([]).online(table.clone()), message);
    table.asked.lock().unwrap().clone()
}

#[test]
fn the_delta_crl_is_fetched_and_needed() {
    let office = Office::new();
    let ca = &office.ca;
    let freshest = || points("2.5.29.46", &["delta"]);
    let draft = || person("Signer").with(points("2.5.29.31", &["base"]));
    for (signer, base) in [
        (draft().by(ca), ca.crl().with(freshest()).der()),
        (draft().with(freshest()).by(ca), ca.crl().der()),
    ] {
        let delta = || ca.crl().span(0, 1).number(2).delta_of(1);
        let message = || signer.message(&[ca]);
        let with = |delta: List| [("base", base.clone()), ("delta", delta.der())];
        assert_eq!(
            online(VALID, &office, message(), &with(delta())),
            ["base", "delta"]
        );
        online(
            REVOKED,
            &office,
            message(),
            &with(delta().revoke(&signer, 0, &[])),
        );
        online(UNCHECKED, &office, message(), &with(delta())[..1]);
    }
}

#[test]
fn a_hold_in_the_base_is_lifted_by_the_fetched_delta() {
    let office = Office::new();
    let ca = &office.ca;
    let signer = person("Signer")
        .with(points("2.5.29.31", &["base"]))
        .with(points("2.5.29.46", &["delta"]))
        .by(ca);
    let base = ca.crl().revoke(&signer, -2, &[reason(HOLD)]).der();
    let delta = ca
        .crl()
        .span(0, 1)
        .number(2)
        .delta_of(1)
        .revoke(&signer, 0, &[reason(REMOVED)])
        .der();
    online(
        VALID,
        &office,
        signer.message(&[ca]),
        &[("base", base.clone()), ("delta", delta)],
    );
    online(REVOKED, &office, signer.message(&[ca]), &[("base", base)]);
}

#[test]
fn partitions_are_fetched_until_every_reason_is_covered() {
    let office = Office::new();
    let ca = &office.ca;
    let signer = person("Signer")
        .with(points("2.5.29.31", &["one", "two", "three"]))
        .by(ca);
    let one = ("one", ca.crl().scope(&[bytes(0x83, [5, 0x60])]).der());
    let two = ("two", ca.crl().scope(&[bytes(0x83, [7, 0x1f, 0x80])]).der());
    assert_eq!(
        online(VALID, &office, signer.message(&[ca]), &[one.clone(), two]),
        ["one", "two"]
    );
    online(UNCHECKED, &office, signer.message(&[ca]), &[one]);
}

#[test]
fn enclosed_evidence_does_not_stand_in_for_the_answer() {
    let office = Office::new();
    let ca = &office.ca;
    let signer = person("Signer").with(responder_at("ocsp")).by(ca);
    let enclosing = || signer.message(&[ca]).crl(ca.crl());
    online(UNCHECKED, &office, enclosing(), &[]);
    online(
        REVOKED,
        &office,
        enclosing(),
        &[("ocsp", ca.answer(&signer).revoked(0, COMPROMISE).der())],
    );
    let held = signer
        .message(&[ca])
        .crl(ca.crl().revoke(&signer, -2, &[reason(HOLD)]));
    let lifted = signer
        .message(&[ca])
        .crl(ca.crl().span(-9, 7).revoke(&signer, -10, &[reason(HOLD)]))
        .crl(ca.crl().number(2));
    online(UNCHECKED, &office, lifted, &[]);
    online(VALID, &office, held, &[("ocsp", ca.answer(&signer).der())]);
}

#[test]
fn a_responder_is_looked_up_in_the_crl_that_it_names() {
    let office = Office::new();
    let ca = &office.ca;
    let signer = person("Signer").with(responder_at("ocsp")).by(ca);
    let responder = person("Responder")
        .with(purposes(&[RESPONDING]))
        .with(points("2.5.29.31", &["crl"]))
        .by(ca);
    let answers = |list: List| {
        [
            ("ocsp", responder.answer(&signer).der()),
            ("crl", list.der()),
        ]
    };
    online(VALID, &office, signer.message(&[ca]), &answers(ca.crl()));
    online(
        UNCHECKED,
        &office,
        signer.message(&[ca]),
        &answers(ca.crl().revoke(&responder, -2, &[])),
    );
}

#[test]
fn a_stranger_s_addresses_are_not_followed() {
    let office = Office::new();
    let stranger = authority("CA").self_signed();
    let signer = person("Signer")
        .with(responder_at("ocsp"))
        .with(points("2.5.29.31", &["crl"]))
        .by(&stranger);
    let outcome = (
        gostrs_documents::Verdict::Untrusted,
        "NO_CERTIFICATE_CHAIN_FOUND",
    );
    assert!(online(outcome, &office, signer.message(&[&stranger]), &[]).is_empty());
}

#[test]
fn evidence_from_after_the_stamp_stands_in_only_if_the_issuer_is_silent() {
    let office = Office::new();
    let ca = &office.ca;
    let signer = person("Signer").with(points("2.5.29.31", &["crl"])).by(ca);
    let tsa = person("TSA")
        .with(purposes(&[STAMPING]))
        .with(points("2.5.29.31", &["root"]))
        .by(&office.root);
    let of_root = ("root", office.root.crl().der());
    let message = || {
        signer
            .message(&[ca])
            .stamped(&tsa, -100)
            .crl(ca.crl().span(-99, -92))
    };
    let backdated = ca
        .crl()
        .revoke(&signer, -50, &[extension("2.5.29.24", time(-150))]);
    online(
        REVOKED,
        &office,
        message(),
        &[("crl", backdated.der()), of_root.clone()],
    );
    online(VALID, &office, message(), &[of_root]);
}
