//! Any calls on a MAC, a digest or a KDF, in any order.
//!
//! Each result must be that of a new one that is given only the options that were accepted, and
//! the message in one piece.

use crate::script::{Script, Setting};
use gostrs::ops::catalogue::{DIGESTS, KDFS, MACS};
use gostrs::ops::digest::Digest;
use gostrs::ops::kdf::Kdf;
use gostrs::ops::mac::Mac;
use gostrs::ops::options::{Configure, Value};

pub fn seeds() -> Vec<Vec<u8>> {
    let key = [&[0, 0, 0, 32][..], &[0x42; 32]].concat();
    let calls = [1, 40, 1, 2, 1, 241, 16, 17, 3, 4, 2, 4, 9, 1, 8, 5, 6, 2];
    let of_kind = |kind, count| (0..count as u8).map(move |index| [kind, index]);
    let starts = of_kind(0, MACS.len())
        .chain(of_kind(1, DIGESTS.len()))
        .chain(of_kind(2, KDFS.len()));
    starts
        .map(|start| [&start[..], &key, &calls].concat())
        .collect()
}

pub fn run(input: &[u8]) {
    let script = &mut Script(input);
    script.pick(&[mac, digest, kdf])(script);
}

/// Gives an option to one that is in use, and to one that is not if the first took it.
fn set<'a, T: Configure>(
    script: &mut Script<'a>,
    used: &mut T,
    unused: &mut T,
) -> Option<Setting<'a>> {
    let setting = script.option::<T>();
    setting.apply(used).ok()?;
    setting.apply(unused).unwrap();
    Some(setting)
}

fn mac(script: &mut Script<'_>) {
    let spec = script.pick(&MACS);
    let (mut used, mut unused) = (Mac::new(spec), Mac::new(spec));
    let (mut record, mut message) = (None, Vec::new());
    while !script.0.is_empty() {
        match script.byte() % 5 {
            0 => match set(script, &mut used, &mut unused) {
                None | Some(Setting::Typed("size", _) | Setting::Text("size", _)) => {}
                Some(_) => (record, message) = (None, Vec::new()),
            },
            1 => {
                let data = script.data();
                if used.update(&data).is_ok() {
                    message.extend(data);
                }
                used = used.clone();
            }
            2 => {
                let mut new = unused.clone();
                if let Some(sequence) = record {
                    // Copies share their TLSTREE, unless the key is given again.
                    let key = *new.key().unwrap();
                    new.set("key", Value::Bytes(&key)).unwrap();
                    new.start_record(sequence).unwrap();
                }
                let expected = new.update(&message).and_then(|()| new.finish());
                assert!(expected.iter().all(|mac| mac.len() == used.size()));
                assert_eq!(used.finish(), expected);
            }
            3 => {
                used.reset();
                (record, message) = (None, Vec::new());
            }
            _ => {
                let sequence = script.number();
                if used.start_record(sequence).is_ok() {
                    (record, message) = (Some(sequence), Vec::new());
                }
            }
        }
    }
}

fn digest(script: &mut Script<'_>) {
    let spec = script.pick(&DIGESTS);
    let (mut used, mut unused) = (Digest::new(spec), Digest::new(spec));
    let mut message = Vec::new();
    while !script.0.is_empty() {
        match script.byte() % 4 {
            0 if set(script, &mut used, &mut unused).is_none() => {}
            1 => {
                let data = script.data();
                used.update(&data);
                message.extend(data);
                used = used.clone();
            }
            2 => {
                let mut new = unused.clone();
                new.update(&message);
                assert_eq!(used.finish(), new.finish());
            }
            _ => {
                used.reset();
                message.clear();
            }
        }
    }
}

fn kdf(script: &mut Script<'_>) {
    let spec = script.pick(&KDFS);
    let (mut used, mut unused) = (Kdf::new(spec), Kdf::new(spec));
    while !script.0.is_empty() {
        match script.byte() % 3 {
            0 => drop(set(script, &mut used, &mut unused)),
            1 => {
                // Unlike fillings show a byte that is left unwritten.
                let len = script.number() as usize % 600;
                let derive = |kdf: &Kdf, filling| {
                    let mut out = vec![filling; len];
                    kdf.derive(&mut out).map(|()| out)
                };
                assert_eq!(derive(&used, 0), derive(&unused, 0xff));
            }
            _ => {
                used.reset();
                unused = Kdf::new(spec);
            }
        }
    }
}
