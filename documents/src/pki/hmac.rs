//! HMAC with the GOST digests: RFC 4357 section 3 and RFC 7836 section 4.1.

use gostrs::algs::hash::{self, Gost94, Streebog256, Streebog512};
use gostrs::ops::catalogue::{DigestId, DigestSpec};

/// Compares two MACs in constant time.
pub fn matches(computed: &[u8], stated: &[u8]) -> bool {
    computed.len() == stated.len() && openssl::memcmp::eq(computed, stated)
}

pub enum Hmac {
    Gost94(Box<hash::Hmac<Gost94>>),
    Streebog256(Box<hash::Hmac<Streebog256>>),
    Streebog512(Box<hash::Hmac<Streebog512>>),
}

impl Hmac {
    pub fn new(digest: &DigestSpec, key: &[u8]) -> Self {
        match digest.id {
            DigestId::Gost94 => Self::Gost94(hash::Hmac::new(key).into()),
            DigestId::Streebog256 => Self::Streebog256(hash::Hmac::new(key).into()),
            DigestId::Streebog512 => Self::Streebog512(hash::Hmac::new(key).into()),
        }
    }

    pub fn update(&mut self, data: &[u8]) {
        match self {
            Self::Gost94(mac) => mac.update(data),
            Self::Streebog256(mac) => mac.update(data),
            Self::Streebog512(mac) => mac.update(data),
        }
    }

    pub fn finish(self) -> Vec<u8> {
        match self {
            Self::Gost94(mac) => mac.finish().to_vec(),
            Self::Streebog256(mac) => mac.finish().to_vec(),
            Self::Streebog512(mac) => mac.finish().to_vec(),
        }
    }
}
