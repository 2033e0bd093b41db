//! `openssl kdf`: our functions, and OpenSSL's own over our digests.

use crate::model::kdf_tree;
use crate::support::*;

/// The key of the examples in RFC 7836 appendix B.
const KEY: &str = "hexkey:000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";
const TREE: &str = "kdf_tree_gostr3411_2012_256";

fn kdf(dir: &Scratch, side: Side, name: &str, len: usize, options: &str) -> Cmd {
    let options: String = options
        .split_whitespace()
        .map(|o| format!("-kdfopt {o} "))
        .collect();
    dir.openssl(side, format!("kdf -binary -keylen {len} {options} {name}"))
}

#[track_caller]
fn check(name: &str, options: &str, expected: &str) {
    let (dir, expected) = (Scratch::new(), unhex(expected));
    for side in Side::OURS {
        kdf(&dir, side, name, expected.len(), options)
            .ok()
            .gives(&expected);
    }
}

#[test]
fn rfc_7836_kdf_and_kdf_tree() {
    let options = format!("{KEY} hexlabel:26bdb878 hexseed:af21434145656378");
    let single = "a1aa5f7de402d7b3d323f2991c8d4534013137010a83754fd0af6d7cd4922ed9";
    check("kdf_gostr3411_2012_256", &options, single);
    let tree = "22b6837845c6bef65ea71672b265831086d3c76aebe6dae91cad51d83f79d16b
                074c9330599d7f8d712fca54392f4ddde93751206b3584c8f43f9e6dc51531f9";
    check(TREE, &format!("{options} r:1"), tree);
}

#[test]
fn kdf_tree_with_every_counter_size() {
    for r in 1..=4 {
        let expected = hex(kdf_tree(b"key", b"label", b"seed", r, 160));
        check(
            TREE,
            &format!("key:key label:label seed:seed r:{r}"),
            &expected,
        );
    }
}

#[test]
fn rfc_9189_tlstree() {
    let root = "hexkey:00112233445566778899AABBCCEEFF0A112233445566778899AABBCCEEFF0A00";
    for row in [
        "magma 4095 19A76ED30F4D6D1F5B7263EC491AD83817C0B57D8A0356127140FB4F7425494D",
        "magma 4096 FB30EE53CFCF89D748FC0C72EF160B8B53CBBBFD031282B026214AB2E07758FF",
        "magma 274877906944 2528C1C6A8F0927BF2BE27BB78D27F2146D65593B0C7173A06CB9D88DF923265",
        "kuznyechik 63 19A76ED30F4D6D1F5B7263EC491AD83817C0B57D8A0356127140FB4F7425494D",
        "kuznyechik 64 AEBE1EF418713BF044B9FCD9E572D437FB38B5D829567A6F7918396D9F4E096B",
        "kuznyechik 4294967296 16180B24645400B836143837D86AAC93952AE3EB8244D5EC2AB02CFF30781138",
    ] {
        let row: Vec<_> = row.split(' ').collect();
        check(
            "tlstree",
            &format!("{root} cipher:{} seq:{}", row[0], row[1]),
            row[2],
        );
    }
}

/// No specification prints a diversified key, but RFC 9189 appendix A.2.2 has a key wrapped
/// under one.
#[test]
fn the_diversified_kek_opens_rfc_9189s_wrapped_key() {
    let dir = Scratch::new();
    let options = "hexkey:3fd999d1684a15cc9bdd5a35067af69817150022e09554ac791a60f161f55349
                   hexukm:fbf39d10e800af70 paramset:Z";
    for side in Side::OURS {
        let kek = hex(kdf(&dir, side, "gost89-kek-diversify", 32, options)
            .ok()
            .stdout);
        dir.openssl(side, format!("enc -d -gost89-ecb -nopad -K {kek}"))
            .stdin(unhex(
                "d622d167a5642e29525a295cb9f28f96f28b0efaa7d3a2bee149b01178c2dfd5",
            ))
            .ok()
            .gives(unhex(
                "ce0dd6b6704212152be4695a7e89f64c8929a40dbf0a5a55c2ce002b06bab62f",
            ));
    }
}

#[test]
fn rfc_7836_tls_prf() {
    let secret = KEY.replace("hexkey", "hexsecret");
    let seed = "hexseed:112233445518471d622dc655c4d2d2269691ca4a560b50aba663553af241f1ada882c9f29a";
    let short = "ff09664a44745865944f839ebb48965f1544ff1cc8e8f16f247ee5f8a9ebe97f
                 c4e3c7900e46cad3db6a01643063040ec67fc0fd5cd9f90465235237bdff2c02";
    check(
        "TLS1-PRF",
        &format!("digest:md_gost12_256 {secret} {seed}"),
        short,
    );
    let long = "f35187a3dc9655113a0e84d06fd7526c5fc1fbdec1a0e4673dd6d79d0b920e65
                ad1bc47bb083b3851cb7cd8e7e6a911a626cf02b29e9e4a58ed766a449a7296d";
    check(
        "TLS1-PRF",
        &format!("digest:md_gost12_512 {secret} {seed}"),
        long,
    );
}

#[test]
fn rfc_9337_pbkdf2() {
    let expected = "e52deb9a2d2aaff4e2ac9d47a41f34c20376591c67807f0477e32549dc341bc7
                    867c09841b6d58e29d0347c996301d55df0d34e47cf68f4e3c2cdaf1d9ab86c3";
    check(
        "PBKDF2",
        "digest:md_gost12_512 pass:password salt:salt iter:4096",
        expected,
    );
}

#[test]
fn pbkdf2_and_the_tls_prf_over_gost94_are_the_engines() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    for (name, options) in [
        (
            "PBKDF2",
            "digest:md_gost94 pass:password salt:salt iter:100",
        ),
        ("TLS1-PRF", "digest:md_gost94 secret:secret seed:seed"),
    ] {
        check(
            name,
            options,
            &hex(kdf(&dir, Side::Engine, name, 80, options).ok().stdout),
        );
    }
}

#[test]
fn bad_inputs_are_named() {
    let dir = Scratch::new();
    for (name, len, options, cause) in [
        (TREE, 32, "label:x", "key missing"),
        (TREE, 32, "key:x r:5", "invalid option"),
        (TREE, 256 * 32, "key:x r:1", "invalid option"),
        (
            "kdf_gostr3411_2012_256",
            33,
            KEY,
            "expected 32 bytes, got 33",
        ),
        ("tlstree", 32, KEY, "kuznyechik or magma"),
        ("tlstree", 32, "key:short cipher:magma", "wrong key length"),
        (
            "gost89-kek-diversify",
            32,
            &format!("{KEY} hexukm:0102"),
            "invalid UKM",
        ),
    ] {
        kdf(&dir, Side::Bridge, name, len, options).fails_naming(cause);
    }
}
