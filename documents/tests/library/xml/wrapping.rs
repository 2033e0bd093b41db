//! Signature wrapping: a seeded set of rearrangements that keep the signed element's digest.

use super::support::*;
use gostrs_documents::Verdict::{Invalid, Untrusted, Valid};

/// Each kind of signature by Id, with the name of the element that it covers, and its Id.
const SIGNED: [(&str, &str, &str); 3] = [
    (
        "smev3",
        "t:SenderProvidedRequestData",
        "Id=\"SIGNED_BY_CONSUMER\"",
    ),
    ("wss", "soap:Body", "wsu:Id=\"body\""),
    ("xades", "п:Начисление", "Id=\"signed-data-container\""),
];

/// The offset of every tag inside the root.
fn gaps(xml: &str) -> Vec<usize> {
    xml.match_indices('<').map(|(at, _)| at).skip(2).collect()
}

fn inserted(xml: &str, at: usize, text: &str) -> String {
    [&xml[..at], text, &xml[at..]].concat()
}

#[test]
fn no_rearrangement_is_valid() {
    let mut random = Seeded(24);
    for (kind, name, id) in SIGNED {
        let xml = signed(kind);
        let genuine = element(&xml, name);
        let mut forged = edit(genuine, ">1000<", ">9000<");
        if kind == "xades" {
            forged = edit(&forged, element(&forged, "ds:Signature"), "");
        }
        let mut still_intact = 0;
        for _ in 0..150 {
            let keeps_id = random.below(5) == 0;
            let twin = if keeps_id {
                forged.clone()
            } else {
                edit(&forged, id, "")
            };
            let wrapped = |random: &mut Seeded, text: &str| match random.pick(&[
                "",
                "",
                "Wrapper",
                "soap:Body",
                "soap:Header",
                "soap:Envelope",
            ]) {
                "" => text.to_owned(),
                name => format!("<{name}>{text}</{name}>"),
            };
            // The twin takes the genuine element's place, or stands anywhere else, or there is none.
            let (rest, moved, has_twin) = match random.below(3) {
                0 => (
                    edit(&xml, genuine, &twin),
                    wrapped(&mut random, genuine),
                    true,
                ),
                1 => (xml.clone(), wrapped(&mut random, &twin), true),
                _ => (
                    edit(&xml, genuine, ""),
                    format!("<Wrapper>{genuine}</Wrapper>"),
                    false,
                ),
            };
            let rearranged = inserted(&rest, random.pick(&gaps(&rest)), &moved);
            let report = verify(&rearranged);
            assert_ne!(report.verdict(), Valid, "{rearranged}");
            if has_twin && keeps_id && !report.signers.is_empty() {
                assert!(report.verdict() > Untrusted, "{rearranged}");
            }
            still_intact += usize::from(report.verdict() == Untrusted);
        }
        // The others fell inside something that is signed. These are the attacks that count.
        assert!(still_intact >= 25, "{kind}: {still_intact}");
    }
}

#[test]
fn no_twin_of_a_signed_value_is_valid_anywhere() {
    for kind in KINDS {
        let xml = signed(kind);
        let namespace = xml
            .split("xmlns:п=")
            .nth(1)
            .unwrap()
            .split([' ', '>'])
            .next()
            .unwrap();
        let twin = format!("<Сумма xmlns={namespace}>9000</Сумма>");
        for at in gaps(&xml) {
            let with_twin = inserted(&xml, at, &twin);
            assert_ne!(verify(&with_twin).verdict(), Valid, "{with_twin}");
        }
    }
}

#[test]
fn the_classic_attack_gives_three_and_the_genuine_content() {
    let xml = signed("wss");
    let body = element(&xml, "soap:Body");
    let forged = edit(body, ">1000<", ">9000<");
    let attack = |forged: &str| {
        let moved = format!("<Wrapper>{body}</Wrapper></soap:Header>");
        edit(&edit(&xml, body, forged), "</soap:Header>", &moved)
    };
    let (report, content) = open(attack(&edit(&forged, "wsu:Id=\"body\"", "")));
    assert_eq!(
        (report.verdict(), report.intact()),
        (Untrusted, Some(false))
    );
    assert_eq!(
        report.signers[0].covers[0].path,
        "/Envelope/Header/Wrapper/Body"
    );
    assert_eq!(content, open(&xml).1);
    assert_found(Invalid, "more than once", attack(&forged));
}
