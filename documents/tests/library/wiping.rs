//! Secrets are wiped in a program whose allocator wipes nothing.

use crate::envelopes::ENVELOPE;
use crate::keys::{OLD_PFX, PASSWORD, PEM, PFX, recipient};
use gostrs_documents::envelope::{DecryptOptions, Envelope, Unlock};
use gostrs_documents::keys::{Options, Protection, Reader};
use gostrs_documents::{Identity, Input, Signer, decrypt};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

/// Parts of the private key in tests/data, of its Base64, of its password, and of a secret key.
const SECRETS: [&[u8]; 4] = [
    b"\x5f\x53\x4a\x53\xdd\xe5\xf6\x7c\x02\x5c\x77\x86",
    b"Alx3htHylLuUcph2",
    b"must-be-wiped",
    b"a secret key",
];

thread_local! {
    /// While this is set, it counts the freed blocks that hold each secret.
    static FOUND: Cell<Option<[usize; SECRETS.len()]>> = const { Cell::new(None) };
}

struct Scanning;

#[global_allocator]
static ALLOCATOR: Scanning = Scanning;

// SAFETY: every block is the system's, and is only read before it is given back. The default
// `realloc` goes through `dealloc`.
unsafe impl GlobalAlloc for Scanning {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise. Zeros keep what was in the block before out of the count.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if let Some(mut found) = FOUND.get() {
            // SAFETY: the block is ours, has this size, and was initialised by `alloc`.
            let bytes = unsafe { std::slice::from_raw_parts(block, layout.size()) };
            for (count, secret) in found.iter_mut().zip(SECRETS) {
                *count += usize::from(bytes.windows(secret.len()).any(|part| part == secret));
            }
            FOUND.set(Some(found));
        }
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

fn left_behind(work: impl FnOnce()) -> [usize; SECRETS.len()] {
    FOUND.set(Some([0; SECRETS.len()]));
    work();
    FOUND.take().unwrap()
}

#[test]
fn the_scan_sees_a_copy_that_is_not_wiped() {
    assert_eq!(left_behind(|| drop(black_box(SECRETS.concat()))), [1; 4]);
}

#[test]
fn reading_a_key_leaves_no_secret() {
    assert_eq!(
        left_behind(|| drop(Identity::open("tests/data/recipient.pem", "").unwrap())),
        [0; 4]
    );
    for file in [PFX, OLD_PFX] {
        assert_eq!(
            left_behind(|| drop(Identity::from_bytes(file, PASSWORD).unwrap())),
            [0; 4]
        );
    }
}

#[test]
fn using_a_key_leaves_no_secret() {
    let open = || _ = decrypt(&mut Input::bytes(ENVELOPE), &recipient(), Vec::new()).unwrap();
    assert_eq!(left_behind(open), [0; 4]);
    let sign = || {
        let signer = Signer::new(recipient()).unwrap();
        signer.sign(Input::bytes(b"a contract")).unwrap();
    };
    assert_eq!(left_behind(sign), [0; 4]);
}

#[test]
fn writing_a_key_leaves_no_secret() {
    let write = || {
        let mut password = "";
        let mut reader = Reader::new(Options::default(), &mut password);
        reader.read_bytes("key", PEM.as_bytes()).unwrap();
        let found = reader.take();
        Protection::None.pem(&found.keys[0]).unwrap();
        Protection::None
            .pfx(&found.keys[0], &found.certificates)
            .unwrap();
    };
    assert_eq!(left_behind(write), [0; 4]);
}

#[test]
fn a_content_key_is_wiped() {
    // EncryptedData under gost89, with an IV of zeros and TC26's parameters, around one byte.
    let message = gostrs::ops::hex::decode(
        "308006092a864886f70d010706a0803080020100308006092a864886f70d010701\
         301f06062a850302021530150408000000000000000006092a8503070102050101\
         8001000000000000000000",
    )
    .unwrap();
    let open = || {
        let mut input = Input::bytes(&message);
        let key = Unlock::SecretKey(b"a secret key of thirty-two bytes");
        _ = Envelope::open(&mut input)
            .unwrap()
            .decrypt(key, &DecryptOptions::default(), Vec::new())
            .unwrap();
    };
    assert_eq!(left_behind(open), [0; 4]);
}
