//! The harness's table of features is true: what it denies a side fails there, so that no test
//! is skipped that could run.

use crate::cms_enveloped::{AGREEMENT, TRANSPORT, open, seal};
use crate::passwords::export;
use crate::support::*;

#[test]
fn each_side_has_exactly_the_features_of_the_table() {
    require!(Corpus);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    let decrypt = |file: &str, key: &str| {
        let form = if file.ends_with(".der") { "DER" } else { "PEM" };
        format!("cms -decrypt -debug_decrypt -inform {form} -in corpus/{file} -inkey corpus/{key}")
    };
    let transport = decrypt("tc26/256.keytrans.cms.der", "tc26/256.key.der");
    let agreement = decrypt("tc26/256.keyagree.cms.der", "tc26/256.key.der");
    let omac = decrypt(
        "tc26-2019/encrypted_keytrans_a241.pem",
        "tc26-2019/recipient512_key.pem",
    );

    let mut wrong = Vec::new();
    for side in Side::OURS {
        let works = |words: &str| dir.openssl(side, words).stdin("text").run().success();
        let envelopes = |kind| {
            let sealed = seal(&dir, side, kind, "-gost89").stdin("text").run();
            sealed.success() && open(&dir, side, &sealed.stdout).run().stdout == b"text"
        };
        let signs = |command| {
            works(&format!(
                "{command} -sign -signer a.crt -inkey a.key -out signed"
            )) && works(&format!("{command} -verify -noverify -in signed"))
        };
        let pkcs12 = export(&dir, side, "gost89", "md_gost12_512")
            .arg("pass:x")
            .run()
            .success();
        for (feature, present) in [
            (
                Feature::X509,
                works("verify -check_ss_sig -CAfile a.crt a.crt"),
            ),
            (Feature::CmsSign, signs("cms")),
            (Feature::CmsDecrypt, works(&transport)),
            (Feature::CmsEncrypt, envelopes(TRANSPORT)),
            (
                Feature::CmsKeyAgreement,
                works(&agreement) && envelopes(AGREEMENT),
            ),
            (Feature::OmacInCms, works(&omac)),
            (Feature::Pkcs7, signs("smime")),
            (
                Feature::Pkcs12,
                pkcs12 && works("pkcs12 -in a.pfx -passin pass:x -nodes"),
            ),
            (
                Feature::Tls12,
                dir.openssl(side, "ciphers ALL").run().mentions("GOST"),
            ),
        ] {
            if present != side.supports(feature) {
                wrong.push(format!("{feature:?} on {side:?} is {present}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
