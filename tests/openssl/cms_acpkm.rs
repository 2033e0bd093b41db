//! CMS with Kuznyechik and Magma, R 1323565.1.025-2019.

use crate::cms_enveloped::{
    AGREEMENT, CONTENT, CONTENT_ALGORITHM, RECIPIENT, TRANSPORT, open, refused, seal,
};
use crate::model::Block;
use crate::support::*;

/// The unprotected attribute that holds the encrypted MAC, and its value.
const MAC_ATTRIBUTE: &[usize] = &[1, 0, 3, 0];
const MAC: &[usize] = &[1, 0, 3, 0, 1, 0];

/// Each cipher that this host can have in an envelope: its block cipher, whether it has a MAC,
/// and its option.
fn ciphers() -> Vec<(Block, bool, String)> {
    let macs = [false, true]
        .into_iter()
        .filter(|&mac| !mac || Side::Bridge.supports(Feature::OmacInCms));
    let name = |block: Block, mac| {
        format!(
            "-{}-ctr-acpkm{}",
            block.name(),
            if mac { "-omac" } else { "" }
        )
    };
    macs.flat_map(|mac| Block::BOTH.map(|block| (block, mac, name(block, mac))))
        .collect()
}

/// What `text` must become under `key` and the parameters in `algorithm`, the MAC last.
fn expected(block: Block, mac: bool, key: &[u8], algorithm: &Node, text: &[u8]) -> Vec<u8> {
    let (ukm, section) = (&algorithm.at(&[1, 0]).bytes, block.pick(256 << 10, 8 << 10));
    assert_eq!(ukm.len(), block.size() / 2 + 8);
    if mac {
        return block.ctr_acpkm_omac(key, ukm, section, text);
    }
    block.ctr_acpkm(key, &ukm[..block.size() / 2], section, text)
}

#[test]
fn the_engines_messages_of_600_kb_decrypt_exactly() {
    require!(Feature::CmsDecrypt, Peer::Engine);
    let (dir, text) = (Scratch::new(), random_bytes(1, 600_000));
    for (key, stream) in [(Key::Gost256, ""), (Key::Gost512, "-stream")] {
        dir.self_signed(Side::Engine, "a", key);
        for (_, _, cipher) in ciphers() {
            let message = seal(&dir, Side::Engine, "", &cipher)
                .words(stream)
                .stdin(&text)
                .ok();
            open(&dir, Side::Bridge, &message.stdout).ok().gives(&text);
        }
    }
}

#[test]
#[peers]
fn the_engines_messages_of_50_mb_decrypt_exactly() {
    require!(Feature::CmsDecrypt, Peer::Engine);
    let (dir, text) = (Scratch::new(), random_bytes(2, 50_000_000));
    dir.write("text", &text);
    dir.self_signed(Side::Engine, "a", Key::Gost256);
    for (_, _, cipher) in ciphers() {
        seal(&dir, Side::Engine, "", &cipher)
            .words("-stream -in text -out message")
            .ok();
        open(&dir, Side::Bridge, &[])
            .words("-in message")
            .ok()
            .gives(&text);
    }
}

/// The engine cannot decrypt these, so they are compared with the definition. Its own messages
/// take the same test, which shows that the definition here is right.
#[test]
fn envelopes_have_the_section_sizes_of_cms() {
    require!(Feature::CmsEncrypt, Peer::Engine);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for (block, mac, cipher) in ciphers() {
        let text = random_bytes(3, block.pick(600_000, 20_000));
        for side in [Side::Engine, Side::Bridge] {
            let message = Node::parse(
                &seal(&dir, side, TRANSPORT, &cipher)
                    .stdin(&text)
                    .ok()
                    .stdout,
            );
            let recipient = message.at(RECIPIENT);
            let wrap = block.pick("1.2.643.7.1.1.7.2.1", "1.2.643.7.1.1.7.1.1");
            assert_eq!(recipient.at(&[2]).oids(), [wrap, "1.2.643.7.1.1.6.1"]);
            let unwrap = dir.openssl(Side::Bridge, "pkeyutl -decrypt -inkey a.key");
            let key = unwrap.stdin(&recipient.at(&[3]).bytes).ok().stdout;
            let mut written = message.at(CONTENT).bytes.clone();
            if mac {
                assert_eq!(message.at(MAC_ATTRIBUTE).oids(), ["1.2.643.7.1.0.6.1.1"]);
                written.extend(&message.at(MAC).bytes);
            }
            let expected = expected(block, mac, &key, message.at(CONTENT_ALGORITHM), &text);
            assert!(written == expected, "{cipher} by {side:?}");
        }
    }
}

#[test]
fn encrypted_data_has_the_section_sizes_of_cms() {
    require!(Feature::CmsDecrypt);
    let (dir, key) = (Scratch::new(), random_bytes(4, 32));
    let options = format!("-secretkey {} -binary -inform DER -outform DER", hex(&key));
    for (block, mac, cipher) in ciphers() {
        let text = random_bytes(5, block.pick(300_000, 20_000));
        let cms = |words: &str| dir.openssl(Side::Bridge, format!("cms {words} {options}"));
        let [whole, streamed] = ["", "-stream"].map(|stream| {
            cms(&format!("-EncryptedData_encrypt {cipher} {stream}"))
                .env("GOSTRS_UNCHECKED_MAC", "allow")
                .stdin(&text)
                .ok()
                .stdout
        });
        let content = Node::parse(&whole).at(&[1, 0, 1]).clone();
        let expected = expected(block, mac, &key, content.at(&[1]), &text);
        assert!(content.at(&[2]).bytes == expected[..text.len()], "{cipher}");
        for message in [whole, streamed] {
            cms("-EncryptedData_decrypt")
                .env("GOSTRS_UNCHECKED_MAC", "allow")
                .stdin(message)
                .ok()
                .gives(&text);
        }
    }
}

#[test]
fn both_kinds_of_recipient_are_read_by_us_and_by_the_engine() {
    require!(Feature::CmsKeyAgreement, Peer::Engine);
    let dir = Scratch::new();
    for (key, paramset) in [
        (Key::Gost256, "A"),
        (Key::Gost256, "TCA"),
        (Key::Gost512, "C"),
    ] {
        dir.key(Side::Bridge, "a", key, paramset);
        dir.certify(Side::Bridge, "a", "a", &[]);
        for (_, _, cipher) in ciphers() {
            for kind in [TRANSPORT, AGREEMENT] {
                // The engine is right only within the first section of TLS.
                for (reader, len, stream) in
                    [(Side::Engine, 1000, ""), (Side::Bridge, 270_000, "-stream")]
                {
                    let text = random_bytes(6, len);
                    let message = seal(&dir, Side::Bridge, kind, &cipher)
                        .words(stream)
                        .stdin(&text)
                        .ok();
                    open(&dir, reader, &message.stdout)
                        .words("-recip a.crt")
                        .ok()
                        .gives(&text);
                }
            }
        }
    }
}

#[test]
fn one_changed_byte_under_an_omac_cipher_fails_the_command() {
    require!(Feature::OmacInCms);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for (_, _, cipher) in ciphers().into_iter().filter(|row| row.1) {
        for kind in [TRANSPORT, AGREEMENT] {
            let sealed = seal(&dir, Side::Bridge, kind, &cipher)
                .stdin(random_bytes(7, 10_000))
                .ok();
            let message = Node::parse(&sealed.stdout);
            let ukm = [CONTENT_ALGORITHM, &[1, 0]].concat();
            for (path, at) in [
                (CONTENT, 0),
                (CONTENT, 9999),
                (MAC, 7),
                (&ukm, 0),
                (&ukm, 11),
            ] {
                let changed = message.changed(path, |node| node.bytes[at] ^= 1);
                open(&dir, Side::Bridge, &changed.der()).fails_naming("MAC mismatch");
            }
            // Nor may the MAC be cut short or left out.
            let short = message.changed(MAC, |mac| mac.bytes.truncate(4));
            open(&dir, Side::Bridge, &short.der()).fails_naming("wrong tag length");
            let stripped = message.changed(&[1, 0], |envelope| envelope.children.truncate(3));
            open(&dir, Side::Bridge, &stripped.der()).fails_naming("MAC");
            refused(
                &dir,
                &message.changed(&ukm, |ukm| ukm.bytes.truncate(8)),
                "invalid UKM",
            );
        }
    }
}

/// OpenSSL sends `EVP_CTRL_PROCESS_UNPROTECTED` for EnvelopedData only: neither
/// `ossl_cms_EncryptedData_init_bio` nor `CMS_dataFinal` shows a cipher EncryptedData's attributes.
#[test]
fn encrypted_data_carries_no_mac() {
    require!(Feature::OmacInCms);
    let dir = Scratch::new();
    let options = format!("-secretkey {} -inform DER -outform DER", "11".repeat(32));
    let cms = |words| dir.openssl(Side::Bridge, format!("cms {words} {options}"));
    let sealed = cms("-EncryptedData_encrypt -magma-ctr-acpkm-omac")
        .env("GOSTRS_UNCHECKED_MAC", "allow")
        .stdin("text")
        .ok();
    let message = Node::parse(&sealed.stdout);
    assert_eq!(message.at(&[1, 0]).children.len(), 2);
    let changed = message.changed(&[1, 0, 1, 2], |content| content.bytes[0] ^= 0x20);
    for (message, text) in [(message, "text"), (changed, "Text")] {
        let open = || cms("-EncryptedData_decrypt").stdin(message.der());
        open().fails_naming("unchecked_mac = allow");
        open().env("GOSTRS_UNCHECKED_MAC", "allow").ok().gives(text);
    }
}

#[test]
fn empty_content_is_enveloped_too() {
    require!(Feature::CmsEncrypt);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost512);
    for cipher in ciphers()
        .into_iter()
        .map(|row| row.2)
        .chain(["-gost89".into()])
    {
        let message = seal(&dir, Side::Bridge, TRANSPORT, &cipher).ok();
        open(&dir, Side::Bridge, &message.stdout).ok().gives("");
    }
}
