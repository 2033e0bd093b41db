//! Making, reading and writing keys.

use der::Tag;
use num_bigint::BigUint;

use crate::support::*;

/// The parameter OIDs of a new key: RFC 4357 section 8, RFC 4491 section 2.3, RFC 9215 section 4.2.
fn parameters(key: Key, paramset: &str) -> Vec<String> {
    let arc = |letters: &str| letters.split(' ').position(|letter| letter == paramset);
    let set = match (key, paramset.as_bytes()[0]) {
        (Key::Gost94, b'X') => format!("2.2.33.{}", arc("- XA XB XC").unwrap()),
        (Key::Gost94, _) => format!("2.2.32.{}", arc("0 - A B C D").unwrap()),
        (Key::Gost512, _) => return vec![format!("1.2.643.7.1.2.1.2.{}", arc("0 A B C").unwrap())],
        (_, b'T') => {
            return vec![format!(
                "1.2.643.7.1.2.1.1.{}",
                arc("- TCA TCB TCC TCD").unwrap()
            )];
        }
        (_, b'X') => format!("2.2.36.{}", arc("XA XB").unwrap()),
        _ => format!("2.2.35.{}", arc("0 A B C").unwrap()),
    };
    let digest = if key == Key::Gost256 {
        key.digest_oid()
    } else {
        "1.2.643.2.2.30.1"
    };
    vec![format!("1.2.643.{set}"), digest.into()]
}

#[test]
fn every_parameter_set_is_written_as_the_rfcs_say() {
    let dir = Scratch::new();
    for key in Key::ALL {
        for paramset in key.paramsets() {
            let expected = [vec![key.oid().into()], parameters(key, paramset)].concat();
            // By letter on one side, by OID on the other.
            for (side, name) in Side::OURS
                .into_iter()
                .zip([paramset, &*expected[1], paramset])
            {
                let words =
                    format!("genpkey -algorithm {key} -pkeyopt paramset:{name} -outform DER");
                let private = dir.openssl(side, words).ok().stdout;
                assert_eq!(Node::parse(&private).oids(), expected);
                assert_eq!(Node::parse(&private).at(&[2]).bytes.len(), key.size());
                let public = dir
                    .openssl(side, "pkey -pubout -outform DER")
                    .stdin(&private)
                    .ok();
                assert_eq!(Node::parse(&public.stdout).oids(), expected);
                dir.openssl(side, "pkey -check -noout")
                    .stdin(&private)
                    .ok()
                    .says("is valid");
            }
        }
    }
}

#[test]
fn without_a_paramset_set_a_is_chosen_and_keys_differ() {
    let dir = Scratch::new();
    for key in Key::ALL {
        for side in Side::OURS {
            let [first, second] = [key.to_string(), key.oid().into()].map(|name| {
                let made = dir
                    .openssl(side, format!("genpkey -algorithm {name} -outform DER"))
                    .ok();
                Node::parse(&made.stdout)
            });
            assert_eq!(first.oids()[..2], [key.oid(), key.paramset_a()]);
            assert_eq!(first.oids(), second.oids());
            assert_ne!(first, second);
        }
    }
}

#[test]
fn a_key_is_made_from_a_parameter_file_or_by_req() {
    let dir = Scratch::new();
    for key in Key::ALL {
        for side in Side::OURS {
            for words in [
                &format!("genpkey -genparam -algorithm {key} -pkeyopt paramset:B -out params"),
                "genpkey -paramfile params -out a.key",
                &format!("req -newkey {key} -pkeyopt paramset:B -nodes -subj /CN=b -keyout b.key"),
            ] {
                dir.openssl(side, words).ok();
            }
            assert_eq!(dir.parse("a.key").oids()[1..], parameters(key, "B"));
            assert_eq!(dir.parse("b.key").oids()[1..], parameters(key, "B"));
        }
    }
}

#[test]
fn an_unknown_paramset_is_shown_with_the_valid_ones() {
    let dir = Scratch::new();
    for side in Side::OURS {
        for (key, paramset) in [
            (Key::Gost94, "TCA"),
            (Key::Gost256, "Q"),
            (Key::Gost512, "XA"),
        ] {
            dir.openssl(
                side,
                format!("genpkey -algorithm {key} -pkeyopt paramset:{paramset}"),
            )
            .fails_naming("unknown parameter set")
            .says(&format!("'{paramset}'"))
            .says(key.paramset_a());
        }
    }
}

#[test]
fn keys_cross_to_and_from_the_engine_unchanged() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    for key in Key::CURVES {
        for paramset in key
            .paramsets()
            .iter()
            .filter(|&&set| (key, set) != (Key::Gost512, "0"))
        {
            for (maker, side) in [(Side::Engine, Side::NoBridge), (Side::Bridge, Side::Bridge)] {
                dir.key(maker, "a", key, paramset);
                // What was read is written back, with or without a digestParamSet.
                dir.openssl(side, "pkey -in a.key")
                    .ok()
                    .gives(dir.read("a.key"));
                let public = |side| {
                    let output = dir
                        .openssl(side, "pkey -in a.key -pubout -outform DER")
                        .ok();
                    let info = Node::parse(&output.stdout);
                    (info.oids()[..2].to_vec(), info.at(&[1]).clone())
                };
                assert_eq!(public(side), public(Side::Engine), "{key} {paramset}");
            }
        }
    }
}

/// Scripts search this text. The private key 1 shows that no leading zeros are printed.
#[test]
#[peers]
fn the_text_form_is_the_engines_on_every_curve() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    for key in Key::CURVES {
        for &paramset in key.paramsets() {
            if (key, paramset) == (Key::Gost512, "0") {
                continue;
            }
            dir.key(Side::Engine, "a", key, paramset);
            dir.certify(Side::Engine, "a", "a", &[]);
            let set = &parameters(key, paramset)[0];
            dir.write_pem("one.key", "PRIVATE KEY", &key.pkcs8(set, &[1]));
            for words in ["pkey -in a.key -text", "pkey -in one.key -text"] {
                for form in ["", "_pub"] {
                    let text = |side| dir.openssl(side, format!("{words}{form} -noout")).ok();
                    let expected = text(Side::Engine).says("Parameter set: ").stdout;
                    for side in Side::OURS {
                        text(side).gives(&expected);
                    }
                }
            }
            // The rest of a certificate's text differs between versions of OpenSSL.
            let certified = |side| {
                let text = dir.openssl(side, "x509 -in a.crt -text -noout").ok().text();
                let (_, rest) = text.split_once("Subject Public Key Info").unwrap();
                rest.split_once("X509v3").unwrap().0.to_owned()
            };
            for side in Side::OURS {
                assert_eq!(certified(side), certified(Side::Engine));
            }
        }
    }
}

#[test]
fn a_set_is_chosen_by_the_name_that_is_printed() {
    let dir = Scratch::new();
    let name = "GOST R 34.10-2012 (512 bit) testing parameter set";
    let generate = dir.openssl(
        Side::Bridge,
        "genpkey -algorithm gost2012_512 -text -pkeyopt",
    );
    generate.arg(format!("paramset:{name}")).ok().says(name);
}

fn generate(dir: &Scratch, side: Side, key: Key, options: &str) -> Cmd {
    let options = options.split(' ').flat_map(|option| ["-pkeyopt", option]);
    dir.openssl(side, format!("genpkey -algorithm {key}"))
        .args(options)
}

#[test]
fn generation_refuses_by_name_what_the_rfcs_forbid() {
    let dir = Scratch::new();
    for (key, options, cause) in [
        (
            Key::Gost94,
            "digest-paramset:none",
            "digest-paramset is 'none'",
        ),
        (
            Key::Gost2001,
            "digest-paramset:none paramset:B",
            "digest-paramset is 'none'",
        ),
        (
            Key::Gost2001,
            "digest-paramset:1.2.643.2.2.30.0",
            "expected 1.2.643.2.2.30.1",
        ),
        (Key::Gost2001, "paramset:TCA", "paramset is 'TCA'"),
        (
            Key::Gost2001,
            "paramset:1.2.643.7.1.2.1.1.2",
            "paramset is 'TCB'",
        ),
        (
            Key::Gost2001,
            "encryption-paramset:1.2.3.4",
            "encryption-paramset is '1.2.3.4'",
        ),
        (
            Key::Gost94,
            "encryption-paramset:hash",
            "encryption-paramset is",
        ),
        (
            Key::Gost256,
            "encryption-paramset:Z",
            "encryption-paramset is",
        ),
        (
            Key::Gost512,
            "encryption-paramset:A",
            "encryption-paramset is",
        ),
        (
            Key::Gost256,
            "paramset:XA digest-paramset:none",
            "digest-paramset is 'none'",
        ),
        (
            Key::Gost256,
            "paramset:TCB digest-paramset:1.2.643.7.1.1.2.2",
            "expected none",
        ),
        (
            Key::Gost512,
            "digest-paramset:1.2.643.7.1.1.2.2",
            "digest-paramset is",
        ),
    ] {
        for side in Side::OURS {
            for what in ["", "-genparam"] {
                let command = generate(&dir, side, key, options).words(what);
                command.fails_naming(cause).gives("");
            }
        }
    }
}

#[test]
fn generation_takes_options_in_any_order_and_encodes_no_default() {
    let dir = Scratch::new();
    for (key, options, expected) in [
        (Key::Gost2001, "encryption-paramset:A", "2.2.35.1 2.2.30.1"),
        (Key::Gost94, "encryption-paramset:A", "2.2.32.2 2.2.30.1"),
        (
            Key::Gost2001,
            "encryption-paramset:B paramset:C",
            "2.2.35.3 2.2.30.1 2.2.31.2",
        ),
        (
            Key::Gost256,
            "digest-paramset:1.2.643.7.1.1.2.2 paramset:TCA",
            "7.1.2.1.1.1 7.1.1.2.2",
        ),
    ] {
        for side in Side::OURS {
            let made = generate(&dir, side, key, options)
                .words("-outform DER")
                .ok();
            let oids = Node::parse(&made.stdout).oids()[1..].join(" ");
            assert_eq!(oids.replace("1.2.643.", ""), expected);
        }
    }
}

#[test]
fn a_ukm_has_at_most_the_size_of_the_private_key() {
    let dir = Scratch::new();
    for key in Key::CURVES {
        dir.key(Side::Bridge, "a", key, "A");
        dir.openssl(Side::Bridge, "pkey -in a.key -pubout -out a.pub")
            .ok();
        let with_ukm = |words: &str, len: usize| {
            let ukm = format!("-pkeyopt ukmhex:{}", "01".repeat(len));
            dir.openssl(Side::Bridge, format!("pkeyutl -inkey a.key {words} {ukm}"))
        };
        with_ukm("-derive -peerkey a.pub", 1).ok();
        with_ukm("-derive -peerkey a.pub", key.size()).ok();
        with_ukm("-derive -peerkey a.pub", key.size() + 1).fails_naming("invalid UKM");
        with_ukm("-encrypt", 8).stdin([7; 32]).ok();
        with_ukm("-encrypt", 9)
            .stdin([7; 32])
            .fails_naming("expected 8 bytes");
    }
}

#[test]
fn legacy_pk_wrap_writes_an_inner_octet_string() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    dir.key(Side::Engine, "a", Key::Gost256, "A");
    dir.configure(Side::Engine, "GOST_PK_FORMAT = LEGACY_PK_WRAP");
    let wrapped = dir.openssl(Side::Engine, "pkey -in a.key").ok().stdout;
    assert_ne!(wrapped, dir.read("a.key"));
    for side in Side::OURS {
        dir.openssl(side, "pkey")
            .stdin(&wrapped)
            .ok()
            .gives(dir.read("a.key"));
        dir.configure(side, "GOST_PK_FORMAT = LEGACY_PK_WRAP");
        dir.openssl(side, "pkey -in a.key").ok().gives(&wrapped);
    }
}

/// BouncyCastle writes about one key in a hundred so.
#[test]
fn gost94_keys_may_lack_their_high_zero_bytes() {
    let dir = Scratch::new();
    // The public key of 63 has one such byte.
    let private = Key::Gost94.pkcs8(Key::Gost94.paramset_a(), &[63]);
    for side in Side::OURS {
        let pkey = |words, key: &Node| {
            let command = dir.openssl(side, format!("pkey -outform DER -inform DER {words}"));
            Node::parse(&command.stdin(key.der()).ok().stdout)
        };
        let shortened = |number: &Node| {
            let (last, rest) = number.bytes.split_last().unwrap();
            assert_eq!(*last, 0);
            Node::octets(rest).der()
        };
        let short = private.with(&[2], Node::octets(shortened(private.at(&[2]))));
        assert_eq!(pkey("", &short), private);
        let public = pkey("-pubout", &private);
        let short = public.with(&[1], Node::bits(&shortened(&public.at(&[1]).inner())));
        assert_eq!(pkey("-pubin", &short), public);
    }
}

#[test]
fn the_published_private_keys_give_their_certificates_public_keys() {
    require!(Corpus);
    let dir = Scratch::new();
    let stated = Corpus::files("").into_iter().filter_map(|file| {
        Some((
            file.path,
            format!("corpus/{}", file.expected.strip_prefix("key of ")?),
        ))
    });
    // These are labelled with the OID of key agreement, unlike their certificates.
    let agreement = Corpus::files("bouncycastle/")
        .into_iter()
        .filter_map(|file| {
            let certificate = file.path.replace(".key.", ".cert.");
            file.what
                .contains("agreement OID")
                .then_some((file.path, certificate))
        });
    let pairs: Vec<_> = stated.chain(agreement).collect();
    assert_eq!(pairs.len(), 15);
    for (key, certificate) in pairs {
        for side in Side::OURS {
            let public = dir
                .openssl(side, format!("pkey -in {key} -pubout -outform DER"))
                .ok();
            let point = Node::parse(&public.stdout).at(&[1]).der();
            assert!(hex(dir.read(&certificate)).contains(&hex(point)), "{key}");
            // This command insists that the key is the certificate's.
            let issuer = format!("-CA {certificate} -CAkey {key}");
            dir.openssl(side, format!("req -new -subj /CN=a -key {key} {issuer}"))
                .ok();
        }
    }
}

#[test]
fn keys_from_every_source_are_provider_keys() {
    let dir = Scratch::new();
    for key in Key::ALL {
        dir.key(Side::Bridge, "party", key, "B");
        dir.key(Side::Bridge, "stranger", key, "B");
        dir.certify(Side::Bridge, "party", "party", &[]);
        dir.openssl(Side::Bridge, "pkey -in party.key -pubout -out party.pub")
            .ok();
        dir.openssl(
            Side::Bridge,
            "pkey -in party.key -aes128 -passout pass:secret -out party.p8",
        )
        .ok();
        let point = hex(dir.parse("party.pub").at(&[1]).inner().bytes);
        let scalar = BigUint::from_bytes_le(&dir.parse("party.key").at(&[2]).bytes);
        for side in Side::OURS {
            let output = dir
                .c_program(side, "key_api", format!("{key} {}", key.oid()))
                .ok();
            let values = format!("{point} {scalar:X}");
            assert_eq!(output.text().matches(&values).count(), 8, "{output}");
        }
    }
}

#[test]
fn a_damaged_private_key_is_refused_with_its_cause() {
    let dir = Scratch::new();
    for key in Key::ALL {
        let good = key.pkcs8(key.paramset_a(), &[7]);
        for (damaged, cause) in [
            (key.pkcs8(key.paramset_a(), &[0]), "zero"),
            (
                key.pkcs8("1.2.643.2.2.35.9", &[7]),
                "'1.2.643.2.2.35.9' is not one of",
            ),
            (good.with(&[2], Node::octets([7; 31])), "private key"),
            (good.with(&[2], Node::octets([])), "private key"),
            (good.with(&[1, 1], Node::null()), "key parameters missing"),
            (
                good.with(&[1, 1], Node::primitive(Tag::Integer, [1])),
                "key parameters",
            ),
        ] {
            dir.write("bad.der", damaged.der());
            dir.write_pem("bad.pem", "PRIVATE KEY", &damaged);
            for side in Side::OURS {
                for file in ["bad.der", "bad.pem"] {
                    dir.openssl(side, format!("pkey -in {file}"))
                        .fails_naming(cause)
                        .gives("");
                }
            }
        }
    }
}
