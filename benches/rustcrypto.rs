//! The same work on the RustCrypto crates, with the arguments and the output of `measure.h`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use kuznyechik::cipher::inout::InOutBuf;
use kuznyechik::cipher::{BlockEncrypt, Key, KeyInit};
use streebog::Digest;

type Step = Box<dyn FnMut(&mut [u8])>;

fn digest<D: Digest>() -> Step {
    Box::new(|buffer| {
        let digest = D::digest(&*buffer);
        buffer[..digest.len()].copy_from_slice(&digest);
    })
}

/// The block cipher alone, which no mode on top of it can outrun: on all blocks at once, or
/// for a `serial` mode on one block after another.
fn blocks<C: KeyInit + BlockEncrypt + 'static>(serial: bool) -> Step {
    let cipher = C::new(&Key::<C>::default());
    Box::new(move |buffer| {
        let (mut blocks, _) = InOutBuf::from(buffer).into_chunks();
        let blocks = blocks.get_out();
        if serial {
            (0..blocks.len()).for_each(|_| cipher.encrypt_block(&mut blocks[0]));
        } else {
            cipher.encrypt_blocks(blocks);
        }
    })
}

fn prepare(kind: &str, algorithm: &str, bytes: usize) -> Option<Step> {
    let serial = kind == "mac" || matches!(algorithm, "kuznyechik-cbc" | "gost89");
    Some(match (kind, algorithm.split(['-', ':']).next()?) {
        ("digest", "md_gost94") => digest::<gost94::Gost94CryptoPro>(),
        ("digest", "md_gost12_256") => digest::<streebog::Streebog256>(),
        ("digest", "md_gost12_512") => digest::<streebog::Streebog512>(),
        // The set-up that the bare cipher leaves out is most of a short MAC.
        ("mac", _) if bytes < 1024 => return None,
        ("stream" | "mac", "kuznyechik") => blocks::<kuznyechik::Kuznyechik>(serial),
        ("stream" | "mac", "magma" | "gost89") => blocks::<magma::Magma>(serial),
        _ => return None,
    })
}

/// Steps a second over about two milliseconds.
fn slice(step: &mut Step, buffer: &mut [u8]) -> f64 {
    let batch = 1 + 4096 / buffer.len();
    let (start, mut steps) = (Instant::now(), 0);
    while start.elapsed() < Duration::from_millis(2) {
        (0..batch).for_each(|_| step(black_box(buffer)));
        steps += batch;
    }
    steps as f64 / start.elapsed().as_secs_f64()
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, kind, algorithm, bytes] = &arguments[..] else {
        return;
    };
    let bytes = bytes.parse().expect("BYTES is a number");
    if let Some(mut step) = prepare(kind, algorithm, bytes) {
        let mut buffer: Vec<u8> = (0..bytes).map(|i| (i * i / 7) as u8).collect();
        let best = (0..12)
            .map(|_| slice(&mut step, &mut buffer))
            .fold(0.0, f64::max);
        println!("{}", best * bytes as f64 / 1e6);
    }
}
