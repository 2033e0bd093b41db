//! The values of RFC 9189 appendix A and RFC 9367 appendix A.

use super::*;

/// The key exchange of one handshake. Private keys are big-endian.
struct Exchange {
    key: Key,
    paramset: &'static str,
    server: &'static str,
    ephemeral: &'static str,
    ukm: &'static str,
    export_keys: &'static str,
    transport: &'static str,
    premaster: &'static str,
}

/// RFC 9189 sections A.1.3.1, A.1.3.2 and A.2.2.
const EXCHANGES: [Exchange; 3] = [
    Exchange {
        key: Key::Gost256,
        paramset: "1.2.643.2.2.35.1",
        server: "5F308355DFD6A8ACAEE0837B100A3B1F6D63FB29B78EF27D3967757F0527144C",
        ephemeral: "A5C77C7482373DE16CE4A6F73CCE7F78471493FF2C0709B8B706C9E8A25E6C1E",
        ukm: "C3EF0428D4B7A1F4C5025F2E65DD2B2EA583AEEFDB67C7F4214A6A298E99E325",
        export_keys: "2D8BA8C84CB232FF41F10C3AD924134223254F71E5696D3D29C3E4C9DAA6B293\
            849EB6340BFFAE6928A3C3E4FF92ECCB1E8F0CF7A188368E6B748E52EA378B0C",
        transport: "3081920428D7F0F0422367867B25FA4233A954F58BDE92E9C9BBFB8816C99F15E6398722A0B2B7BF\
            E8493E9A5C3066301F06082A85030701010101301306072A85030202230106082A85030701010202\
            03430004409307E098C17188F1F1477FEFB87FAEF1BBCD95673B1B8F9703A262D2636DF3A887F814\
            1FEAC25A17CCB5960461ED16B0F8B1BE93594395A10E6485446B5DCA34",
        premaster: "A5576CE7924A24F58113808DBD9EF856F5BDC3B183CE5DADCA36A53AA077651D",
    },
    Exchange {
        key: Key::Gost512,
        paramset: "1.2.643.7.1.2.1.2.3",
        server: "12FD7A70067479A0F66C59F9A25534ADFBC7ABFD3CC72D79806F8B402601644B\
            3005ED365A2D8989A8CCAE640D5FC08DD27DFBBFE137CF528E1AC6D445192E01",
        ephemeral: "150ACD11B66DD695AD18418FA7A2DC636B7E29DCA24536AABC826EE3175BB1FA\
            DC3AA0D01D3092E120B0FCF7EB872F4B7E26EA17849D689222A48CF95A6E4831",
        ukm: "C3EF0428D4B7A1F4C5025F2E65DD2B2EA583AEEFDB67C7F4214A6A298E99E325",
        export_keys: "7DAC56E48A4DC170FAA8FCBAE20DB845450CCCC4C6328BDC8D01157CEFA2A5F1\
            1F1CBAD8866166F01FFAAB0152E24BF4609D5F46A5C899C787900D08B9FCAD24",
        transport: "3081DF0430250D1B67A270AB04D3F65418E1D380B4CB945F0A3DCA51500CF3A1BEF37F76C07341A9\
            839CCF6CBA7189DA61EB67176C3081AA302106082A85030701010102301506092A85030701020102\
            0306082A8503070101020303818400048180C65BD705B6860198BAD4A70EB937B6B48084E260ADF7\
            B1074A89182862C5BFFE6486283541330B150FE48A737CB3E5BB043E4A1134035A6D479B189351BE\
            41C9BE9A7E2AFC246276FE4E2356845293B03178E2EC003CA8A814324F16350BC0AB534187DE86C7\
            6BE29A940A8DB2AD71646AA0C952FDF411206548813EB9F754A1",
        premaster: "A5576CE7924A24F58113808DBD9EF856F5BDC3B183CE5DADCA36A53AA077651D",
    },
    Exchange {
        key: Key::Gost512,
        paramset: "1.2.643.7.1.2.1.2.1",
        server: "5F1E83AFA2C4CB2C5633C51380E84E374B013EE7C238330709080CE914B442D4\
            34EB016D23FB63FEDC18B62D9DA93D26B3B9CE6F663B383303BD5930ED41608B",
        ephemeral: "C96486B1A3732389A162F5AD0145D53743C9AC27D42ACF1091CE7EF67E6C3CCA\
            0F6C879B2DA3C1607648BAEB96471BD2078DF5CAAA4FA83ECC0FFD6D3C8E5D56",
        ukm: "FBF39D10E800AF70",
        export_keys: "3FD999D1684A15CC9BDD5A35067AF69817150022E09554AC791A60F161F55349",
        transport: "3081EF30280420D622D167A5642E29525A295CB9F28F96F28B0EFAA7D3A2BEE149B01178C2DFD504\
            044C933657A081C206092A8503070102050101A081AA302106082A85030701010102301506092A85\
            0307010201020106082A8503070101020303818400048180FB4BF8AB9F71A7A662570C77C33961DD\
            60FC3C159501B5D223B3B3A1B315A849DC7081A0AD59E5E5824822F6E86BEF2AFE5BD97F2D3BE493\
            E437C7BC81B39C4BD0FB94012EAF7A0D64C422F7F5682DCF72683DA527548AEB2A5DF67349D0DD42\
            6CABC51300DABF6120D2EB850D7DB7770A96E4841CB5FCEEA546C89283F2CE950408FBF39D10E800\
            AF70",
        premaster: "CE0DD6B6704212152BE4695A7E89F64C8929A40DBF0A5A55C2CE002B06BAB62F",
    },
];

fn le_bytes(be_hex: &str) -> Vec<u8> {
    unhex(be_hex).into_iter().rev().collect()
}

#[test]
fn both_parties_derive_the_export_keys_and_the_server_unwraps_the_premaster() {
    let dir = Scratch::new();
    for example in EXCHANGES {
        for (name, private) in [("server", example.server), ("client", example.ephemeral)] {
            let key = example.key.pkcs8(example.paramset, &le_bytes(private));
            dir.write_pem(name, "PRIVATE KEY", &key);
            dir.openssl(
                Side::Bridge,
                format!("pkey -in {name} -pubout -out {name}.pub"),
            )
            .ok();
        }
        for side in Side::OURS {
            let run = |words: &str| {
                dir.openssl(
                    side,
                    format!("pkeyutl {words} -pkeyopt ukmhex:{}", example.ukm),
                )
            };
            for keys in [
                "-inkey server -peerkey client.pub",
                "-inkey client -peerkey server.pub",
            ] {
                run(&format!("-derive {keys}"))
                    .ok()
                    .gives(unhex(example.export_keys));
            }
            let unwrap = run("-decrypt -inkey server").stdin(unhex(example.transport));
            unwrap.ok().gives(unhex(example.premaster));
        }
    }
}

/// RFC 9189 section A.1.3.1.
#[test]
fn the_hosts_prf_gives_the_master_secret() {
    let dir = Scratch::new();
    let transcript = "7E1F59D3649DB60900EA4F8A585A657A9277B30450584CF54351198CDEA30C49";
    let master = "FDD27CB404AD4E4449684F7C5590E9E702EF4101933B5277A4A96DF500B07CC3\
        324FD8A6D907CBB03DF3FB331F1C4D0C";
    let seed = hex("extended master secret") + transcript;
    for side in Side::OURS {
        dir.openssl(side, "kdf -binary -keylen 48 -kdfopt digest:md_gost12_256")
            .words(format!("-kdfopt hexsecret:{}", EXCHANGES[0].premaster))
            .words(format!("-kdfopt hexseed:{seed} TLS1-PRF"))
            .ok()
            .gives(unhex(master));
    }
}

/// Protects records, each given by its sequence number and length, and checks how each begins and
/// ends. The end is the encrypted MAC, which covers all the rest.
fn check_records(algorithms: &str, keys: &str, records: &[(u64, usize, &str, &str)]) {
    require!(Feature::Tls12);
    let dir = Scratch::new();
    let command = dir.c_program(Side::Bridge, "tls_record", format!("{algorithms} {keys}"));
    let command = records.iter().fold(command, |command, (number, len, ..)| {
        command.words(format!("{number} {len}"))
    });
    let printed = command.ok().text().to_uppercase();
    assert_eq!(printed.lines().count(), records.len());
    for (line, (number, _, start, end)) in printed.lines().zip(records) {
        let ends = (&line[..start.len()], &line[line.len() - end.len()..]);
        assert_eq!(ends, (*start, *end), "record {number}");
    }
}

/// The MAC key and the encryption key of RFC 9189 section A.1.2.
const TREE_KEYS: &str = "00112233445566778899AABBCCEEFF0A112233445566778899AABBCCEEFF0A00 \
    2233445566778899AABBCCEEFF0A001133445566778899AABBCCEEFF0A001122";

#[test]
fn magma_records() {
    let records = [
        (0, 7, "9B420DA86FAF36", "7F051443CE9C1072"),
        (
            4095,
            1024,
            "B711438B16201F3C493395",
            "1059DE412763A3E0999ACDDA77",
        ),
        (
            4096,
            2048,
            "9995260703471DEDA2E655",
            "4EF8C05AA890931B0186FD7DDF",
        ),
    ];
    let keys = format!("{TREE_KEYS} 00000000");
    check_records("magma-ctr-acpkm magma-mac", &keys, &records);
}

#[test]
fn kuznyechik_records() {
    let records = [
        (
            0,
            15,
            "4D1A305236573BFFC14E46DCBE746D",
            "B6C99A175A81C4711E2F84C392C5407C",
        ),
        (
            63,
            4096,
            "129351D26E140713A21B37",
            "97B6E2C61FA406D9B8CA36FD9FCD3AEE2478F4D196",
        ),
        (
            64,
            8192,
            "E666BB98AC5B0F3931D855",
            "ADEC0D7C0705348B5C556C4D5081691AA9EC36F8B5",
        ),
    ];
    let keys = format!("{TREE_KEYS} 0000000000000000");
    check_records("kuznyechik-ctr-acpkm kuznyechik-mac", &keys, &records);
}

/// RFC 9189 section A.2.1.
#[test]
fn gost_28147_records() {
    let records = [
        (0, 7, "8671CDBF3C1AAE", "0F624B04"),
        (1, 2048, "CFAA0CB42FA5A47A133D73", "881FAD834596968447"),
    ];
    let keys = ["ff".repeat(32), "00".repeat(32), "00".repeat(8)].join(" ");
    check_records("gost89-cnt-12 gost-mac-12", &keys, &records);
}

/// Checks each party's key share and the secret, from the parties' little-endian private keys.
fn check_shares(group: &str, parties: [(&str, &str); 2], secret: &str) {
    let dir = Scratch::new();
    let [client, server] = parties;
    for ((private, share), (_, peer)) in [(client, server), (server, client)] {
        for side in Side::OURS {
            let words = format!("{group} {} {peer}", hex(le_bytes(private)));
            let output = dir.c_program(side, "tls13_share", words).ok();
            output.gives(format!("{share}\n{secret}").to_lowercase());
        }
    }
}

/// RFC 9367 section A.1.2.
#[test]
fn the_key_shares_of_gc512c() {
    let client = "05EEBDF3DDC1D2F5F3822433241284E77641487938EA88721F26203E9792B5CB\
        97EB70EF02E8F72B7491D4F2CFDC332ADF7F1778E854A88DDC2113FEC527A151\
        71A04CB0C573793A7AEF9BBCA486B6B046B2149B46F4332903E5B7C438ADD05E\
        185EFBF45557475A8CCBF6ACED1A2EB416F916729D7CEF9CBD8334989304AFAE";
    let server = "2F3C663FE74735A1C421160DF0F43266185FD30B6E5D6E88FC4061FAEACAB338\
        B10A1BD20CB0B4EE757E74A0027D409FE937F01633A1E3F9A5518DEFD0F89F9D\
        3D9F6CC651413DEC2C74366D83C47EE1DE4E421F65CD1163E94EA0C2E19ED45D\
        35558B937D9BFDC5ECC2B2A21B4EC3D53B29579A8FD5E074811028FBCF17994F";
    let private = "AA3CA4F4A50AC05B3742B135B530A9F22AE4F5E185301DEC832E77BA3BCD6AF1\
        8484848484848484848484848484848484848484848484848484848484848404";
    let secret = "4DE60D21EA8FB9220D146423B490DA40CCEBC43BC589DB79B831A47D6B063007\
        DD03405A1B7976B623DCAA69B011AE106E7E4174385F8626E121B5994363C99F";
    let parties = [(&*"04".repeat(64), client), (private, server)];
    check_shares("gost2012_512-ecdhe C", parties, secret);
}

/// RFC 9367 section A.2.2.
#[test]
fn the_key_shares_of_gc256b() {
    let client = "D35AA795C452450949591D60E7D5C076056D6646F3B80708CDC2E7034DE85F68\
        D1122DC32A3B986D40FF910622A06C1226D9EC3A7D3A52E0A37C282C47602A43";
    let server = "3D2FB067E106CC9980FB8842811164BA708BBB5038D5EDFBEE1D5E5DFBE6F74F\
        1931217C67C2BDF46253DB9CE3487241F2DBD84E2DABDF65455851B0B19AEFEC";
    let secret = "985A8659D55A8D48E0E6771396580B2CDCDA37E92AEE1814D10E1BF2A44F0D24";
    let parties = [(&*"02".repeat(32), client), (&*"83".repeat(32), server)];
    check_shares("gost2012_256-ecdhe TCB", parties, secret);
}

/// RFC 9367 section A.1.2.
#[test]
fn the_certificate_verify_of_gostr34102012_256b() {
    require!(Feature::Tls13Schemes);
    let key = "305E301706082A85030701010101300B06092A85030701020101020343000440\
        F383CEE83048B4EB14C71A7F6DE44A37CE11A6AC1750F1CFB8DAD8A38CCDD8FD\
        06656F7CFC075F4083C3716221478F1EE24C6B1B70CCE3C72AFD2ACE65C775BC";
    let transcript = "E0CC4BC14BEC5D13192CDC6622B4FDA9676A1B50E456830BB5F07E0121227306";
    let signature = "A0AA13915C5B80C602E2FD85804F992C771597AD37857AD6BC2A9D7BC5FEBEC3\
        7C7294BAA23CF69D03E4710BD70813FDAC596BC158E756BD371C442E9522DE87";
    let dir = Scratch::new();
    for side in Side::OURS {
        let verify = |party: &str, signature: &str| {
            let context = hex(format!("{:64}TLS 1.3, {party} CertificateVerify\0", ""));
            dir.c_program(
                side,
                "tls13_verify",
                format!("{key} {context}{transcript} {signature}"),
            )
            .env("GOSTRS_TLS13_SCHEMES", "gostr34102012_256b")
        };
        verify("server", signature).ok().says("gostr34102012_256b");
        verify("client", signature).fails_naming("bad signature");
        verify("server", &hex(le_bytes(signature))).fails_naming("bad signature");
    }
}
