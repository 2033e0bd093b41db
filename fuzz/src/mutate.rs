//! Mutation that keeps the lengths around a change right, so that it reaches inner parsers.

use crate::Seeded;
use der::asn1::AnyRef;
use der::{Encode, Reader, SliceReader, Tag, Tagged};

/// Changes one element at any depth of DER. Other input gets libFuzzer's own mutations.
pub fn mutate(bytes: &[u8], rng: &mut Seeded) -> Vec<u8> {
    let changed = (rng.below(6) > 0).then(|| mutate_element(bytes, rng));
    changed.flatten().unwrap_or_else(|| {
        let (mut bytes, size) = (bytes.to_vec(), bytes.len());
        let most = size + 1 + size / 2;
        bytes.resize(most, 0);
        let size = libfuzzer_sys::fuzzer_mutate(&mut bytes, size, most);
        bytes.truncate(size);
        bytes
    })
}

fn mutate_element(bytes: &[u8], rng: &mut Seeded) -> Option<Vec<u8>> {
    let mut reader = SliceReader::new(bytes).ok()?;
    let mut elements = vec![reader.tlv_bytes().ok()?.to_vec()];
    while !reader.is_finished() {
        elements.push(reader.tlv_bytes().ok()?.to_vec());
    }
    let (at, other) = (rng.below(elements.len()), rng.below(elements.len()));
    match rng.below(24) {
        0 => elements[at].clear(),
        1 => elements.insert(other, elements[at].clone()),
        2 => elements.swap(at, other),
        _ => {
            let element = AnyRef::try_from(&elements[at][..]).ok()?;
            let unused_bits = usize::from(element.tag() == Tag::BitString);
            let (head, inside) = element.value().split_at_checked(unused_bits)?;
            let value = [head, &mutate(inside, rng)].concat();
            elements[at] = AnyRef::new(element.tag(), &value).ok()?.to_der().ok()?;
        }
    }
    Some(elements.concat())
}
