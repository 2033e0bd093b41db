//! Weighing CRLs and OCSP responses: RFC 5280 sections 5 and 6.3, and RFC 6960.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::Finding;
use gostrs_documents::report::Revocation;

#[test]
fn requiring_revocation_covers_every_certificate_below_the_root() {
    let office = Office::new();
    let Office { root, ca, .. } = &office;
    expect(
        VALID,
        office.verifier([root.crl(), ca.crl()]).require_revocation(),
        office.plain(),
    );
    expect(
        VALID,
        office.verifier([]).require_revocation(),
        office
            .plain()
            .crl(root.crl())
            .response(ca.answer(&office.signer)),
    );
    for only in [root, ca] {
        expect(
            UNCHECKED,
            office.verifier([only.crl()]).require_revocation(),
            office.plain(),
        );
    }
    let report = expect(VALID, office.verifier([ca.crl()]), office.plain());
    assert!(matches!(
        report.signers[0].revocation(),
        Some(Revocation::Good { .. })
    ));
    assert!(
        matches!(&report.signers[0].findings[..], [Finding::RevocationUnchecked { certificate, .. }] if certificate.name() == "CA")
    );
}

#[test]
fn a_revocation_counts_unless_a_proven_time_is_before_it() {
    let office = Office::new();
    let stamped = || office.plain().stamped(&office.tsa, -100);
    let list = |day, more: &[Der]| office.ca.crl().revoke(&office.signer, day, more);
    expect(REVOKED, office.verifier([list(-50, &[])]), office.plain());
    expect(REVOKED, office.verifier([list(-150, &[])]), stamped());
    expect(
        VALID,
        office.verifier([list(-50, &[reason(COMPROMISE)])]),
        stamped(),
    );
    let invalid_from = |day| extension("2.5.29.24", time(day));
    expect(
        REVOKED,
        office.verifier([list(-50, &[invalid_from(-150)])]),
        stamped(),
    );
    expect(
        VALID,
        office.verifier([list(-50, &[invalid_from(-70)])]),
        stamped(),
    );
    let answer = office
        .ca
        .answer(&office.signer)
        .revoked(-50, COMPROMISE)
        .with(invalid_from(-150));
    expect(REVOKED, office.verifier([]), stamped().response(answer));
}

#[test]
fn only_a_hold_is_lifted_and_only_by_newer_evidence() {
    let office = Office::new();
    let Office { ca, signer, .. } = &office;
    let listed = |code| ca.crl().span(-20, 60).revoke(signer, -21, &[reason(code)]);
    expect(REVOKED, office.verifier([listed(HOLD)]), office.plain());
    expect(
        VALID,
        office.verifier([ca.crl().number(2)]),
        office.plain().crl(listed(HOLD)),
    );
    expect(
        VALID,
        office.verifier([]),
        office.plain().crl(listed(HOLD)).response(ca.answer(signer)),
    );
    expect(
        VALID,
        office.verifier([listed(HOLD), ca.crl().span(-20, 60).number(2)]),
        office.plain(),
    );
    expect(
        REVOKED,
        office.verifier([listed(HOLD), ca.crl().span(-30, 60)]),
        office.plain(),
    );
    expect(
        REVOKED,
        office.verifier([listed(COMPROMISE), ca.crl().number(2)]),
        office.plain(),
    );
    // A CRL of compromises alone would not list a hold.
    expect(
        REVOKED,
        office.verifier([
            listed(HOLD),
            ca.crl().number(2).scope(&[bytes(0x83, [6, 0x40])]),
        ]),
        office.plain(),
    );
}

#[test]
fn what_the_signer_enclosed_never_hides_what_the_user_gave() {
    let office = Office::new();
    let Office {
        root, ca, signer, ..
    } = &office;
    let enclosing = || office.plain().crl(ca.crl().span(-30, 60));
    expect(
        REVOKED,
        office.verifier([ca.crl().revoke(signer, -5, &[])]),
        enclosing(),
    );
    expect(
        REVOKED,
        office.verifier([ca.crl().span(-40, 60).revoke(signer, -41, &[reason(HOLD)])]),
        enclosing(),
    );
    // The user's CRL is under a key whose certificate the signer has left out.
    let next_key = authority("CA").by(root);
    expect(UNCHECKED, office.verifier([next_key.crl()]), enclosing());
    expect(
        UNCHECKED,
        office.verifier([next_key.crl().revoke(signer, -5, &[]), ca.crl()]),
        enclosing(),
    );
    expect(
        VALID,
        office.verifier([next_key.crl(), ca.crl()]),
        enclosing(),
    );
    expect(
        VALID,
        office.verifier([ca.crl().span(-90, -80)]),
        enclosing(),
    );
}

#[test]
fn a_crl_may_be_signed_by_another_key_of_the_ca() {
    let office = Office::new();
    let Office {
        root, ca, signer, ..
    } = &office;
    let next_key = authority("CA").by(root);
    let separate = person("CA").usage(0x02).by(ca);
    for key in [&next_key, &separate] {
        let message = || signer.message(&[ca, key]);
        expect(
            REVOKED,
            office.verifier([]),
            message().crl(key.crl().revoke(signer, -5, &[])),
        );
        expect(
            VALID,
            office
                .verifier([key.crl(), root.crl()])
                .require_revocation(),
            message(),
        );
    }
    let revoked_key = || root.crl().revoke(&next_key, -5, &[reason(COMPROMISE)]);
    expect(
        UNCHECKED,
        office.verifier([next_key.crl(), revoked_key()]),
        signer.message(&[ca, &next_key]),
    );
    let other_root = authority("Other root").self_signed();
    for key in [
        authority("CA").by(&other_root),
        person("CA").by(root),
        authority("CA").span(-900, -800).by(root),
    ] {
        let verifier = office
            .verifier([key.crl()])
            .trust([other_root.certificate()]);
        expect(UNCHECKED, verifier, signer.message(&[ca, &key]));
    }
    let next_root = authority("Root").self_signed();
    let verifier = office
        .verifier([next_root.crl().revoke(ca, -5, &[])])
        .trust([next_root.certificate()]);
    expect(REVOKED, verifier, office.plain());
}

#[test]
fn a_delta_crl_needs_its_base_to_show_a_certificate_good() {
    let office = Office::new();
    let Office { ca, signer, .. } = &office;
    let base = || ca.crl().span(-30, -10).number(5);
    let delta = |base| ca.crl().number(7).delta_of(base);
    expect(VALID, office.verifier([base(), delta(5)]), office.plain());
    expect(VALID, office.verifier([delta(4), base()]), office.plain());
    expect(
        UNCHECKED,
        office.verifier([base(), delta(6)]),
        office.plain(),
    );
    expect(UNCHECKED, office.verifier([delta(5)]), office.plain());
    expect(
        REVOKED,
        office.verifier([delta(5).revoke(signer, -2, &[])]),
        office.plain(),
    );
    let held = || base().revoke(signer, -40, &[reason(HOLD)]);
    expect(REVOKED, office.verifier([held(), delta(5)]), office.plain());
    expect(
        VALID,
        office.verifier([held(), delta(5).revoke(signer, -2, &[reason(REMOVED)])]),
        office.plain(),
    );
    let compromised = base().revoke(signer, -40, &[reason(COMPROMISE)]);
    expect(
        REVOKED,
        office.verifier([compromised, delta(5).revoke(signer, -2, &[reason(REMOVED)])]),
        office.plain(),
    );
}

#[test]
fn evidence_from_after_the_certificate_s_end_must_say_that_it_keeps_it() {
    let office = Office::new();
    let Office {
        root, ca, expired, ..
    } = &office;
    let keeping = |day| ca.crl().with(extension("2.5.29.60", time(day)));
    expect(UNCHECKED, office.verifier([ca.crl()]), office.old());
    expect(VALID, office.verifier([keeping(-2000)]), office.old());
    expect(UNCHECKED, office.verifier([keeping(-300)]), office.old());
    let strict = || office.verifier([root.crl()]).require_revocation();
    let cutoff = |day| {
        ca.answer(expired)
            .with(extension("1.3.6.1.5.5.7.48.1.6", time(day)))
    };
    expect(
        UNCHECKED,
        strict(),
        office.old().response(ca.answer(expired)),
    );
    expect(VALID, strict(), office.old().response(cutoff(-2000)));
    expect(UNCHECKED, strict(), office.old().response(cutoff(-300)));
}

#[test]
fn unsound_evidence_shows_nothing() {
    let office = Office::new();
    let Office {
        root, ca, signer, ..
    } = &office;
    let other_entry = ca.crl().revoke(&office.expired, -5, &[unknown_critical()]);
    for list in [
        ca.crl().span(400, 407),
        ca.crl().span(-9, -2),
        ca.crl().with(unknown_critical()),
        other_entry,
    ] {
        expect(UNCHECKED, office.verifier([list]), office.plain());
    }
    let strict = || office.verifier([root.crl()]).require_revocation();
    let responder = || person("Responder").with(purposes(&[RESPONDING]));
    let good = responder().by(ca);
    expect(
        VALID,
        strict(),
        office.plain().response(good.answer(signer)),
    );
    let others = [
        responder().by(root),
        responder().span(-90, -80).by(ca),
        person("Responder").by(ca),
    ];
    let unsound = [
        good.answer(signer).on(400),
        good.answer(signer).on(-3),
        good.answer(signer).with(unknown_critical()),
    ];
    for answer in others
        .iter()
        .map(|other| other.answer(signer))
        .chain(unsound)
    {
        expect(UNCHECKED, strict(), office.plain().response(answer));
    }
    let revoking_it = || ca.crl().span(-30, -2).revoke(&good, -40, &[]);
    expect(
        UNCHECKED,
        strict(),
        office
            .plain()
            .response(good.answer(signer))
            .crl(revoking_it()),
    );
    expect(
        UNCHECKED,
        strict(),
        office
            .plain()
            .response(good.answer(signer))
            .response(good.answer(&good))
            .crl(revoking_it()),
    );
}

#[test]
fn names_compare_whatever_their_string_type_case_and_spacing() {
    let root = authority("Root").self_signed();
    let ca = authority("Удостоверяющий центр").by(&root);
    let office = Office {
        signer: person("Signer").by(&ca),
        ca,
        root,
        ..Office::new()
    };
    let bmp: Vec<u8> = " УДОСТОВЕРЯЮЩИЙ   Центр"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let respelled = seq(&[component(0x31, bytes(0x1e, bmp))]);
    let mut list = office.ca.crl().revoke(&office.signer, -5, &[]);
    list.name = respelled.clone();
    expect(REVOKED, office.verifier([]), office.plain().crl(list));
    let answer = Answer {
        name: respelled,
        ..office.ca.answer(&office.signer).revoked(-5, COMPROMISE)
    };
    expect(
        REVOKED,
        office.verifier([]),
        office.plain().response(answer),
    );
}

#[test]
fn adobe_s_signed_attribute_is_evidence() {
    let office = Office::new();
    let archive = |tag, item| attribute("1.2.840.113583.1.1.8", seq(&[tlv(tag, &[seq(&[item])])]));
    let list = office.ca.crl().revoke(&office.signer, -5, &[]).der();
    let answer = office
        .ca
        .answer(&office.signer)
        .revoked(-5, COMPROMISE)
        .der();
    for attribute in [archive(0xa0, list), archive(0xa1, answer)] {
        expect(
            REVOKED,
            office.verifier([]),
            office.plain().signed(attribute),
        );
    }
}

#[test]
fn no_key_answers_for_itself() {
    let office = Office::new();
    let Office {
        root, ca, signer, ..
    } = &office;
    let strict = || office.verifier([]).require_revocation();
    let in_the_root_s_name = authority("Root").by(ca);
    expect(
        UNCHECKED,
        strict(),
        signer
            .message(&[ca, &in_the_root_s_name])
            .crl(ca.crl())
            .crl(in_the_root_s_name.crl()),
    );
    let responder = person("Responder").with(purposes(&[RESPONDING])).by(ca);
    expect(
        UNCHECKED,
        strict(),
        responder
            .message(&[ca])
            .crl(root.crl())
            .response(responder.answer(&responder)),
    );
    let crl_key = person("CA").usage(0x82).by(ca);
    expect(
        UNCHECKED,
        strict(),
        crl_key.message(&[ca]).crl(root.crl()).crl(crl_key.crl()),
    );
}

#[test]
fn a_responder_or_a_crl_key_has_a_sound_certificate_and_speaks_only_until_its_end() {
    let office = Office::new();
    let Office {
        root, ca, signer, ..
    } = &office;
    let strict = || office.verifier([root.crl()]).require_revocation();
    let responder = || person("Responder").with(purposes(&[RESPONDING]));
    let exempt = responder()
        .with(critical("1.3.6.1.5.5.7.48.1.5", vec![5, 0]))
        .by(ca);
    expect(
        VALID,
        strict(),
        office.plain().response(exempt.answer(signer)),
    );
    for unsound in [
        responder().with(unknown_critical()).by(ca),
        responder().usage(0x20).by(ca),
    ] {
        expect(
            UNCHECKED,
            strict(),
            office.plain().response(unsound.answer(signer)),
        );
    }
    let expired = responder().span(-900, -800).by(ca);
    expect(
        UNCHECKED,
        strict(),
        office.plain().response(Answer {
            produced: Some(-850),
            ..expired.answer(signer)
        }),
    );
    let old_key = authority("CA").span(-900, -800).by(root);
    expect(
        UNCHECKED,
        strict(),
        signer
            .message(&[ca, &old_key])
            .crl(old_key.crl().span(-850, 7)),
    );
}

#[test]
fn a_later_hold_in_one_partition_does_not_answer_for_the_others() {
    let office = Office::new();
    let stamped = || office.plain().stamped(&office.tsa, -100);
    let strict = || office.verifier([office.root.crl()]).require_revocation();
    let held = || office.ca.crl().revoke(&office.signer, -50, &[reason(HOLD)]);
    expect(VALID, strict(), stamped().crl(held()));
    expect(
        UNCHECKED,
        strict(),
        stamped().crl(held().scope(&[bytes(0x83, [1, 0x02])])),
    );
    expect(
        UNCHECKED,
        strict(),
        stamped().crl(held().number(2).delta_of(1)),
    );
}

#[test]
fn a_signature_with_unused_bits_is_no_signature() {
    let office = Office::new();
    let mut list = office.ca.crl().der();
    let algorithm = oid("1.2.840.10045.4.3.2");
    let last = list
        .windows(algorithm.len())
        .rposition(|window| window == algorithm)
        .unwrap();
    list[last + algorithm.len() + 2] = 1;
    expect(
        UNCHECKED,
        office
            .verifier([])
            .crls([gostrs_documents::Crl::from_der(&list).unwrap()]),
        office.plain(),
    );
}

#[test]
fn a_flood_of_answers_is_refused_by_the_limit() {
    let office = Office::new();
    let hold = |day| Answer {
        copies: 1024,
        ..office.ca.answer(&office.signer).on(day).revoked(-30, HOLD)
    };
    let flooded = (-9..0).fold(office.plain(), |message, day| message.response(hold(day)));
    let report = expect(REVOKED, office.verifier([]), flooded);
    assert!(
        report.signers[0]
            .findings
            .iter()
            .any(|one| one.code() == Some("LIMIT_EXCEEDED"))
    );
}

/// RFC 5280 section 6.3.3, steps (b) and (d).
#[test]
fn a_distribution_point_s_reasons_and_crl_issuer_bound_what_its_crl_shows() {
    let office = Office::new();
    let Office { root, ca, .. } = &office;
    let at = |points: &[Der]| extension("2.5.29.31", seq(points));
    let named = |text| point_name(uri(text));
    let halves = [
        seq(&[named("urn:a"), bytes(0x81, [5, 0x60])]),
        seq(&[named("urn:b"), bytes(0x81, [7, 0x1f, 0x80])]),
    ];
    let signer = person("Signer").with(at(&halves)).by(ca);
    let part = |text| ca.crl().scope(&[named(text)]);
    expect(
        VALID,
        office.verifier([part("urn:a"), part("urn:b")]),
        signer.message(&[ca]),
    );
    expect(
        UNCHECKED,
        office.verifier([part("urn:a"), part("urn:c")]),
        signer.message(&[ca]),
    );

    // The publisher's own certificate is covered only by the CRL that it signs.
    let published = || at(&[seq(&[tlv(0xa2, &[tlv(0xa4, &[name("Publisher")])])])]);
    let publisher = person("Publisher").usage(0x02).with(published()).by(ca);
    let signer = person("Signer").with(published()).by(ca);
    let check = |outcome, fields: &[Der]| {
        expect(
            outcome,
            office
                .verifier([root.crl(), publisher.crl().scope(fields)])
                .require_revocation(),
            signer.message(&[ca, &publisher]),
        );
    };
    let indirect = || bytes(0x84, [0xff]);
    check(VALID, &[indirect()]);
    check(
        VALID,
        &[point_name(tlv(0xa4, &[name("Publisher")])), indirect()],
    );
    check(UNCHECKED, &[named("urn:a"), indirect()]);
    check(UNCHECKED, &[bytes(0x81, [0xff])]);
}

#[test]
fn a_crl_key_speaks_no_longer_than_its_path_holds() {
    let office = Office::new();
    let Office {
        root, ca, signer, ..
    } = &office;
    let strict = || office.verifier([]).require_revocation();
    let retired = authority("CA").by(root);
    let retiring = || root.crl().revoke(&retired, -500, &[reason(SUPERSEDED)]);
    let message = || signer.message(&[ca, &retired]).crl(retiring());
    expect(
        UNCHECKED,
        strict(),
        message().crl(retired.crl().span(-600, 900)),
    );
    expect(
        REVOKED,
        strict(),
        message().crl(retired.crl().span(-600, -590).revoke(signer, -601, &[])),
    );

    let expired = authority("CA").span(-900, -800).by(root);
    let forged_base = expired.crl().span(-850, -840);
    expect(
        UNCHECKED,
        strict(),
        signer
            .message(&[ca, &expired])
            .crl(root.crl())
            .crl(forged_base)
            .crl(ca.crl().number(2).delta_of(1)),
    );

    let sibling = authority("Sibling").by(root);
    let in_the_root_s_name = authority("Root").by(&sibling);
    expect(
        UNCHECKED,
        strict(),
        signer
            .message(&[ca, &sibling, &in_the_root_s_name])
            .crl(ca.crl())
            .crl(in_the_root_s_name.crl()),
    );
}
