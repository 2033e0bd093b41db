//! What the provider's ciphers and the legacy ones tell OpenSSL alike.

use super::abi;
use crate::ops::catalogue::{CipherSpec, Mode};
use std::ffi::c_ulong;

/// The `EVP_CIPH_*_MODE` of a cipher.
pub const fn mode(spec: &CipherSpec) -> c_ulong {
    match spec.mode {
        Mode::Ecb => abi::EVP_CIPH_ECB_MODE,
        Mode::Cbc => abi::EVP_CIPH_CBC_MODE,
        Mode::Cfb => abi::EVP_CIPH_CFB_MODE,
        // CNT is OFB in gost-engine.
        Mode::Ofb | Mode::Cnt => abi::EVP_CIPH_OFB_MODE,
        Mode::Ctr | Mode::Acpkm | Mode::AcpkmOmac => abi::EVP_CIPH_CTR_MODE,
        Mode::Mgm => abi::EVP_CIPH_STREAM_CIPHER,
        Mode::Wrap | Mode::CryptoProWrap | Mode::Kexp15 => abi::EVP_CIPH_WRAP_MODE,
    }
}
