//! CMS messages: the streaming BER frame, its Base64, and the fields around the content.
//!
//! How the bytes arrive must not change what is read, and what is read must survive being written
//! again, as DER and as BER.

use gostrs_documents::internals::ber::{Fields, SET, Value, context};
use gostrs_documents::internals::frame::{Head, Reader, Sizes, Writer};
use gostrs_documents::internals::recipient::Recipients;
use gostrs_documents::internals::signed::{self, SignerInfo, Tail};
use gostrs_documents::internals::{armour, build, frame, name, oid, stamp};
use gostrs_documents::{Input, Kind, Result, describe};
use std::io::{BufRead, BufReader};

type Parts = (Head, Vec<u8>, Vec<u8>);

fn append(to: &mut Vec<u8>) -> impl FnMut(&[u8]) -> Result<()> {
    |bytes| {
        to.extend_from_slice(bytes);
        Ok(())
    }
}

fn read(source: impl BufRead) -> Option<Parts> {
    let ((head, reader), mut content) = (Reader::open(source).ok()?, Vec::new());
    let tail = reader.finish(&mut append(&mut content)).ok()?;
    Some((head, content, tail))
}

fn write((head, content, tail): &Parts, definite: bool) -> Vec<u8> {
    let sizes = definite.then_some(Sizes {
        content: content.len() as u64,
        tail: tail.len(),
    });
    let mut bytes = Vec::new();
    let mut sink = append(&mut bytes);
    let mut writer = Writer::open(head, sizes, &mut sink).unwrap();
    content
        .chunks(7)
        .for_each(|piece| writer.content(piece).unwrap());
    writer.finish(tail).unwrap();
    drop(sink);
    bytes
}

fn pem(bytes: &[u8]) -> Vec<u8> {
    let (mut encoder, mut text) = (armour::Encoder::default(), Vec::new());
    encoder.write(bytes, &mut append(&mut text)).unwrap();
    encoder.finish(&mut append(&mut text)).unwrap();
    text
}

fn read_text(text: &[u8], step: usize) -> Option<Parts> {
    let (start, _) = armour::find(text)?;
    read(armour::Decoder::new(BufReader::with_capacity(
        step,
        &text[start..],
    )))
}

pub fn seeds() -> Vec<Vec<u8>> {
    use build::{octets, sequence, set, small};
    let (digest, time) = (
        build::algorithm("1.2.643.7.1.1.2.2"),
        b"\x18\x0f20240517120000Z",
    );
    let name = sequence(&[&set(
        SET,
        &[sequence(&[&build::oid("2.5.4.3"), b"\x1e\x02\x04\x2f"])],
    )]);
    let id = sequence(&[&name, &small(1)]);
    let attributes = set(context(0), &[build::attribute(oid::SIGNING_TIME, time)]);
    let signer = sequence(&[
        &small(1),
        &id,
        &digest,
        &attributes,
        &digest,
        &octets(b"signature"),
    ]);
    let keys = sequence(&[&sequence(&[&id, &octets(b"key")])]);
    let recipients = set(
        SET,
        &[
            sequence(&[&small(0), &id, &digest, &octets(b"key")]),
            build::value(
                context(1),
                &[&small(3), &set(context(0), &[&id]), &digest, &keys],
            ),
        ],
    );
    let info = sequence(&[
        &small(1),
        &build::oid(oid::DATA),
        &sequence(&[&digest, &octets(b"hash")]),
        &small(1),
        time,
    ]);
    let shapes = [
        (
            Kind::Signed,
            set(SET, &[&digest]),
            vec![],
            set(SET, &[signer]),
        ),
        (Kind::Digested, digest.clone(), vec![], octets(b"hash")),
        (Kind::Enveloped, recipients.clone(), digest.clone(), vec![]),
        (
            Kind::Authenticated,
            [recipients, digest].concat(),
            vec![],
            octets(b"mac"),
        ),
    ];
    let mut seeds = Vec::new();
    for (kind, fields, cipher, tail) in shapes {
        let head = Head {
            kind,
            fields: [small(1), fields].concat(),
            content_type: build::oid(oid::STAMP_INFO),
            cipher,
            has_content: true,
        };
        let parts = (head, info.clone(), tail);
        seeds.extend([
            write(&parts, true),
            write(&parts, false),
            pem(&write(&parts, true)),
        ]);
    }
    seeds
}

pub fn run(input: &[u8]) {
    assert_eq!(read_text(input, 1), read_text(input, 4096));
    _ = stamp::granted(input);
    _ = describe(&mut Input::bytes(input));
    let whole = read(input);
    assert_eq!(read(BufReader::with_capacity(3, input)), whole);
    let Some(parts) = whole else {
        return;
    };
    let der = write(&parts, true);
    assert_eq!(read(&der[..]).as_ref(), Some(&parts));
    assert_eq!(read(&der[..der.len() - 1]), None);
    assert_eq!(read_text(&pem(&der), 5).as_ref(), Some(&parts));
    assert_eq!(read(&write(&parts, false)[..]).as_ref(), Some(&parts));

    let (head, content, tail) = parts;
    _ = signed::announced_digests(&head);
    let recipients = head
        .after_version()
        .and_then(|mut fields| Recipients::take(&mut fields));
    (recipients.iter().flat_map(|all| &all.list)).for_each(|one| _ = one.id.to_string());
    for signer in Tail::parse(&tail)
        .into_iter()
        .flat_map(|tail| tail.signers)
        .flat_map(SignerInfo::parse)
    {
        _ = (signer.id.to_string(), signer.signed.covered());
    }
    walk(Fields::new(&tail), 0);
    _ = stamp::StampInfo::of(&frame::Whole {
        head,
        content,
        tail,
    });
}

/// Tries every reading of every value.
fn walk(mut fields: Fields, depth: usize) {
    while let Ok(value) = fields.any() {
        assert_eq!(
            Value::whole(value.raw).map(|again| again.body).ok(),
            Some(value.body)
        );
        _ = (
            value.oid(),
            value.time(),
            value.bits(),
            name(value).map(|name| name.short()),
        );
        if depth < 12 {
            walk(value.fields(), depth + 1);
        }
    }
}
