//! Tests of the public interface, each on every tier that the processor has.

mod engine;
mod properties;
mod vectors;

use super::*;
use crate::algs::cpu::Tier;

/// The keys of the examples in GOST R 34.12-2015 and 34.13-2015.
const KUZNYECHIK_KEY: &str = "8899aabbccddeeff0011223344556677fedcba98765432100123456789abcdef";
const MAGMA_KEY: &str = "ffeeddccbbaa99887766554433221100f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff";

fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u32> = text.chars().filter_map(|c| c.to_digit(16)).collect();
    digits.chunks(2).map(|d| (d[0] * 16 + d[1]) as u8).collect()
}

fn array<const N: usize>(text: &str) -> [u8; N] {
    hex(text).try_into().unwrap()
}

fn kuznyechiks(key: &str) -> impl Iterator<Item = Kuznyechik> {
    Tier::available().map(|tier| Kuznyechik::with_tier(&array(key), tier))
}

fn magmas(key: &str) -> impl Iterator<Item = Magma> {
    Tier::available().map(|tier| Magma::with_tier(&array(key), tier))
}

fn gost89s(key: &str, sbox: Sbox) -> impl Iterator<Item = Gost89> + use<> {
    let key = array(key);
    Tier::available().map(move |tier| Gost89::with_tier(&key, sbox, tier))
}

/// A copy of `data` after `change`.
fn changed(data: &[u8], change: impl FnOnce(&mut [u8])) -> Vec<u8> {
    let mut data = data.to_vec();
    change(&mut data);
    data
}
