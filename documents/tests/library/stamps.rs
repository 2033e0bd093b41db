//! What a time stamp proves, RFC 3161. The expired signer is valid only by a stamp.

use crate::der::*;
use crate::pki::*;
use gostrs_documents::Verdict::{Invalid, Untrusted};

#[test]
fn a_sound_stamp_proves_its_time() {
    let office = Office::new();
    let report = expect(VALID, office.verifier([]), office.old());
    assert_eq!(report.signers[0].judged_at, Some(day(-500)));
    let late = office
        .expired
        .message(&[&office.ca])
        .stamped(&office.tsa, -300);
    expect((Untrusted, "EXPIRED"), office.verifier([]), late);
    let of_other = office
        .plain()
        .stamped_with(|_| office.tsa.token(hash_of(b"other"), -1, &[]).der());
    expect((Invalid, "HASH_FAILURE"), office.verifier([]), of_other);
}

#[test]
fn an_authority_s_certificate_is_for_stamps_alone_and_still_holds() {
    let office = Office::new();
    let tsa = || person("TSA").with(purposes(&[STAMPING]));
    let authorities = [
        person("TSA").by(&office.root),
        person("TSA")
            .with(purposes(&[STAMPING, MAIL]))
            .by(&office.root),
        tsa().self_signed(),
        tsa().span(-450, 100).by(&office.root),
        tsa().span(-900, -100).by(&office.root),
        tsa()
            .with(extension("2.5.29.16", seq(&[tagged_time(0x81, -600)])))
            .by(&office.root),
    ];
    for authority in &authorities {
        expect(
            EXPIRED,
            office.verifier([]),
            office
                .expired
                .message(&[&office.ca])
                .stamped(authority, -500),
        );
    }
}

#[test]
fn a_stamp_names_its_authority_and_holds_nothing_unknown() {
    let office = Office::new();
    let stamped = |more: Der, with_reference: bool| {
        let tsa = &office.tsa;
        office
            .expired
            .message(&[&office.ca])
            .stamped_with(move |signature| {
                let token = tsa.token(hash_of(signature), -500, std::slice::from_ref(&more));
                if with_reference {
                    token
                } else {
                    token.without_reference()
                }
                .der()
            })
    };
    let named = |text| tlv(0xa0, &[tlv(0xa4, &[name(text)])]);
    for (outcome, more) in [
        (VALID, named("TSA")),
        (EXPIRED, named("Another TSA")),
        (VALID, tlv(0xa1, &[extension("1.2.3.4.5", vec![5, 0])])),
        (EXPIRED, tlv(0xa1, &[unknown_critical()])),
        // An accuracy of one second, and of 200 days.
        (VALID, seq(&[integer(1)])),
        ((Untrusted, "EXPIRED"), seq(&[integer(200 * 86400)])),
    ] {
        expect(outcome, office.verifier([]), stamped(more, true));
    }
    expect(EXPIRED, office.verifier([]), stamped(Vec::new(), false));
}

#[test]
fn a_stamp_from_the_future_proves_nothing() {
    let office = Office::new();
    let later = person("Later").span(300, 600).by(&office.ca);
    expect(
        (Untrusted, "NOT_YET_VALID"),
        office.verifier([]),
        later.message(&[&office.ca]).stamped(&office.tsa, 400),
    );
}

#[test]
fn retiring_an_authority_keeps_its_earlier_stamps_and_compromise_does_not() {
    let office = Office::new();
    let revoked =
        |day, more: &[Der]| office.verifier([office.root.crl().revoke(&office.tsa, day, more)]);
    for code in [0, 3, SUPERSEDED, 5] {
        expect(VALID, revoked(-50, &[reason(code)]), office.old());
    }
    for more in [
        &[][..],
        &[reason(COMPROMISE)],
        &[reason(2)],
        &[reason(HOLD)],
    ] {
        expect(EXPIRED, revoked(-50, more), office.old());
        // The caller's word on the signing says nothing of when the stamp was made.
        expect(
            (Untrusted, "EXPIRED"),
            revoked(-50, more).signed_at(day(-300)),
            office.old(),
        );
    }
    expect(REVOKED, revoked(-600, &[reason(SUPERSEDED)]), office.old());
}

#[test]
fn requiring_revocation_covers_the_authority() {
    let office = Office::new();
    let other_ca = authority("Stamping CA").by(&office.root);
    let tsa = person("TSA").with(purposes(&[STAMPING])).by(&other_ca);
    let message = || {
        office
            .expired
            .message(&[&office.ca, &other_ca])
            .stamped(&tsa, -500)
            .crl(office.ca.crl().span(-499, -490))
            .crl(office.root.crl())
    };
    expect(VALID, office.verifier([]), message());
    expect(EXPIRED, office.verifier([]).require_revocation(), message());
    expect(
        VALID,
        office.verifier([other_ca.crl()]).require_revocation(),
        message(),
    );
}

#[test]
fn a_content_stamp_is_checked_and_proves_only_that_signing_came_later() {
    let office = Office::new();
    let stamp = |imprint, day| cades(20, office.tsa.token(imprint, day, &[]).der());
    let sha512 = |text: &[u8]| {
        seq(&[
            seq(&[oid("2.16.840.1.101.3.4.2.3")]),
            octets(openssl::sha::sha512(text)),
        ])
    };
    for imprint in [hash_of, sha512] {
        expect(
            VALID,
            office.verifier([]),
            office.plain().signed(stamp(imprint(TEXT), -500)),
        );
        expect(
            (Invalid, "HASH_FAILURE"),
            office.verifier([]),
            office.plain().signed(stamp(imprint(b"other"), -500)),
        );
    }
    expect(
        EXPIRED,
        office.verifier([]),
        office
            .expired
            .message(&[&office.ca])
            .signed(stamp(hash_of(TEXT), -500)),
    );
    expect(
        (Untrusted, "TIMESTAMP_ORDER_FAILURE"),
        office.verifier([]),
        office.old().signed(stamp(hash_of(TEXT), -100)),
    );
}
