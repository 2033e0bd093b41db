//! Key agreement and key transport through `pkeyutl`.

use gost94::{Digest, Gost94CryptoPro};
use num_bigint::BigUint;

use crate::support::*;

const UKM: &str = "-pkeyopt ukmhex:1d80603c8544c727";

fn number(hex: &str) -> BigUint {
    BigUint::from_bytes_be(&unhex(hex))
}

fn publish(dir: &Scratch, name: &str) {
    dir.openssl(
        Side::Bridge,
        format!("pkey -in {name}.key -pubout -out {name}.pub"),
    )
    .ok();
}

fn derive(dir: &Scratch, side: Side, own: &str, peer: &str, options: &str) -> Cmd {
    dir.openssl(
        side,
        format!("pkeyutl -derive -inkey {own}.key -peerkey {peer}.pub {options}"),
    )
}

#[test]
fn rfc_7836_vko() {
    let dir = Scratch::new();
    let a = "c990ecd972fce84ec4db022778f50fcac726f46708384b8d458304962d7147f8
             c2db41cef22c90b102f2968404f9b9be6d47c79692d81826b32b8daca43cb667";
    let b = "48c859f7b6f11585887cc05ec6ef1390cfea739b1a18c0d4662293ef63b79e3b
             8014070b44918590b4b996acfea4edfbbbcccc8c06edd8bf5bda92a51392d0db";
    for (name, key) in [("a", a), ("b", b)] {
        dir.write(
            &format!("{name}.key"),
            Key::Gost512
                .pkcs8(Key::Gost512.paramset_a(), &unhex(key))
                .der(),
        );
        publish(&dir, name);
    }
    let short = "c9a9a77320e2cc559ed72dce6f47e2192ccea95fa648670582c054c0ef36c221";
    let long = "79f002a96940ce7bde3259a52e015297adaad84597a0d205b50e3e1719f97bfa
                7ee1d2661fa9979a5aa235b558a7e6d9f88f982dd63fc35a8ec0dd5e242d3bdf";
    for side in Side::OURS {
        for (option, kek) in [
            ("", short),
            ("-pkeyopt vko:256", short),
            ("-pkeyopt vko:512", long),
        ] {
            derive(&dir, side, "a", "b", &format!("{UKM} {option}"))
                .ok()
                .gives(unhex(kek));
            derive(&dir, side, "b", "a", &format!("{UKM} {option}"))
                .ok()
                .gives(unhex(kek));
        }
    }
}

/// No peer has it, so the value is worked out here from RFC 4357 section 5.1.
#[test]
fn vko_with_gost94_keys() {
    let p = number(
        "B4E25EFB018E3C8B87505E2A67553C5EDC56C2914B7E4F89D23F03F03377E70A
         2903489DD60E78418D3D851EDB5317C4871E40B04228C3B7902963C4B7D85D52
         B9AA88F2AFDBEB28DA8869D6DF846A1D98924E925561BD69300B9DDD05D247B5
         922D967CBB02671881C57D10E5EF72D3E6DAD4223DC82AA1F7D0294651A480DF",
    );
    let dir = Scratch::new();
    for name in ["a", "b"] {
        dir.key(Side::Bridge, name, Key::Gost94, "A");
    }
    publish(&dir, "b");
    let x = BigUint::from_bytes_le(&dir.parse("a.key").at(&[2]).bytes);
    let y = BigUint::from_bytes_le(&dir.parse("b.pub").at(&[1]).inner().bytes);
    let mut shared = y.modpow(&x, &p).to_bytes_le();
    shared.resize(128, 0);
    for side in Side::OURS {
        derive(&dir, side, "a", "b", "")
            .ok()
            .gives(Gost94CryptoPro::digest(&shared));
    }
}

#[test]
fn vko_and_keg_are_the_engines_on_every_curve() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    let keg = format!("-pkeyopt ukmhex:{}", hex(random_bytes(1, 32)));
    let vko_512 = format!("{UKM} -pkeyopt vko:512");
    for (key, paramsets) in [
        (Key::Gost2001, "A B C 0"),
        (Key::Gost256, "XA B XB TCA"),
        (Key::Gost512, "A B C"),
    ] {
        for paramset in paramsets.split(' ') {
            for name in ["a", "b"] {
                dir.key(Side::Engine, name, key, paramset);
                publish(&dir, name);
            }
            let options = if key == Key::Gost2001 {
                &[UKM][..]
            } else {
                &[UKM, &vko_512, &keg]
            };
            for options in options {
                let expected = derive(&dir, Side::Engine, "b", "a", options).ok().stdout;
                for side in Side::OURS {
                    derive(&dir, side, "a", "b", options).ok().gives(&expected);
                }
            }
        }
    }
}

/// Curve TCA has cofactor 4.
#[test]
fn the_last_private_key_agrees_and_a_point_of_order_two_is_refused() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    let q = number("400000000000000000000000000000000FD8CDDFC87B6635C115AF556C360C67");
    dir.write(
        "a.key",
        Key::Gost256
            .pkcs8("1.2.643.7.1.2.1.1.1", &(q - 1u8).to_bytes_le())
            .der(),
    );
    dir.key(Side::Engine, "b", Key::Gost256, "TCA");
    publish(&dir, "a");
    publish(&dir, "b");
    let expected = derive(&dir, Side::Engine, "b", "a", UKM).ok().stdout;

    // RFC 7836 section 5.2: the point is (t, 0), where t = (e + d) / 6 and e = 1.
    let p = (BigUint::from(1u8) << 256) - 617u32;
    let d = number("0605F6B7C183FA81578BC39CFAD518132B9DF62897009AF7E522C32D6DC7BFFB");
    let t: BigUint = (d + 1u8) * BigUint::from(6u8).modinv(&p).unwrap() % &p;
    let mut point = t.to_bytes_le();
    point.resize(64, 0);
    let small = dir
        .parse("b.pub")
        .with(&[1], Node::bits(&Node::octets(point).der()));
    dir.write_pem("small.pub", "PUBLIC KEY", &small);
    for side in Side::OURS {
        derive(&dir, side, "a", "b", UKM).ok().gives(&expected);
        derive(&dir, side, "a", "small", UKM).fails_naming("small order");
    }
}

/// RFC 4357 sections 5.1 and 5.2.
#[test]
fn the_generator_agrees_on_no_key_under_the_older_standards() {
    let dir = Scratch::new();
    for key in Key::ALL {
        dir.write("one.key", key.pkcs8(key.paramset_a(), &[1]).der());
        dir.key(Side::Bridge, "a", key, "A");
        publish(&dir, "one");
        publish(&dir, "a");
        for side in Side::OURS {
            let transport = dir.openssl(side, "pkeyutl -encrypt -pubin -inkey one.pub");
            for command in [
                derive(&dir, side, "a", "one", UKM),
                derive(&dir, side, "one", "a", UKM),
                transport.stdin([7; 32]),
            ] {
                match key {
                    Key::Gost94 | Key::Gost2001 => command.fails_naming("is the generator"),
                    Key::Gost256 | Key::Gost512 => command.ok(),
                };
            }
        }
    }
}

#[test]
fn a_missing_ukm_and_a_foreign_curve_are_named() {
    let dir = Scratch::new();
    for (name, paramset) in [("a", "A"), ("alias", "TCB"), ("other", "TCA")] {
        dir.key(Side::Bridge, name, Key::Gost256, paramset);
        publish(&dir, name);
    }
    for side in Side::OURS {
        let shared = derive(&dir, side, "alias", "a", UKM).ok().stdout;
        derive(&dir, side, "a", "alias", UKM).ok().gives(shared);
        derive(&dir, side, "a", "other", UKM).fails_naming("different parameter");
        derive(&dir, side, "a", "alias", "").fails_naming("ukmhex");
        derive(&dir, side, "a", "alias", "-pkeyopt ukmhex:0000000000000000")
            .fails_naming("UKM is zero");
        derive(&dir, side, "a", "alias", "-pkeyopt vko:384").fails_naming("256 or 512");
    }
}

fn transports(dir: &Scratch, sender: Side, recipient: Side, options: &str) {
    let secret = random_bytes(2, 32);
    let encrypt = dir.openssl(
        sender,
        format!("pkeyutl -encrypt -pubin -inkey a.pub {options}"),
    );
    let wrapped = encrypt.stdin(&secret).ok().stdout;
    dir.openssl(recipient, "pkeyutl -decrypt -inkey a.key")
        .stdin(wrapped)
        .ok()
        .gives(secret);
}

#[test]
fn key_transport_crosses_to_and_from_the_engine() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    for (key, paramset) in [
        (Key::Gost2001, "XA"),
        (Key::Gost256, "TCA"),
        (Key::Gost512, "C"),
    ] {
        dir.key(Side::Engine, "a", key, paramset);
        publish(&dir, "a");
        for side in Side::OURS {
            transports(&dir, side, Side::Engine, "");
            transports(&dir, Side::Engine, side, "");
        }
    }
}

#[test]
fn key_transport_takes_each_wrap_that_suits_the_key() {
    let dir = Scratch::new();
    for key in Key::ALL {
        dir.key(Side::Bridge, "a", key, "A");
        publish(&dir, "a");
        transports(
            &dir,
            Side::Bridge,
            Side::NoBridge,
            "-pkeyopt crypt_params:B",
        );
        for side in Side::OURS {
            let encrypt = || dir.openssl(side, "pkeyutl -encrypt -pubin -inkey a.pub");
            encrypt().stdin([0; 16]).fails_naming("wrong key length");
            for cipher in [
                "-pkeyopt cipher:magma-ctr-acpkm",
                "-pkeyopt cipher:kuznyechik-ctr",
            ] {
                if matches!(key, Key::Gost256 | Key::Gost512) {
                    transports(&dir, side, Side::Bridge, cipher);
                } else {
                    encrypt()
                        .words(cipher)
                        .stdin([0; 32])
                        .fails_naming("34.10-2012 key");
                }
            }
        }
    }
}
