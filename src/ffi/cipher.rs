//! What the provider's ciphers and the legacy ones have in common.

use super::abi;
use super::buffer::{self, InOut};
use super::hooks::{Hooks, Watch};
use crate::ops::catalogue::{CipherSpec, Mode};
use crate::ops::cipher::{Buffers, Cipher};
use crate::ops::options::{Configure, Declaration, Value};
use crate::ops::settings::Settings;
use crate::ops::{Result, Rng, Secret};
use std::ffi::c_ulong;

/// A cipher whose steps a [`Watch`] is told of.
#[derive(Clone)]
pub struct Watched {
    /// The cipher, for the steps that are not told of.
    pub cipher: Cipher,
    watch: Option<Box<dyn Watch>>,
}

impl Watched {
    /// See [`Cipher::new`].
    pub fn new(spec: &'static CipherSpec, settings: &Settings, hooks: &dyn Hooks) -> Self {
        hooks.in_use(false);
        Self {
            cipher: Cipher::new(spec, settings),
            watch: spec.has_parameters().then(|| hooks.watch()),
        }
    }

    /// See [`Cipher::init`].
    pub fn init(&mut self, encrypt: bool, key: Option<&[u8]>, iv: Option<&[u8]>) -> Result<()> {
        if let Some(watch) = &mut self.watch {
            watch.before_init(key, iv)?;
        }
        self.cipher.init(Some(encrypt), key, iv)
    }

    /// A new key, which the cipher does not keep.
    pub fn random_key(&mut self, rng: &mut dyn Rng) -> Result<Secret> {
        let mut key = Secret::new(vec![0; self.cipher.spec().key_len()]);
        rng.fill(&mut key)?;
        if let Some(watch) = &mut self.watch {
            watch.made_key(&self.cipher, &key)?;
        }
        Ok(key)
    }

    /// Passes data through `step`, which is [`Cipher::update`] or [`Cipher::update_blocks`].
    ///
    /// # Safety
    /// As [`InOut::new`].
    pub unsafe fn update(
        &mut self,
        step: impl FnOnce(&mut Cipher, InOut) -> Result<usize>,
        (data, len): (*const u8, usize),
        (out, room): (*mut u8, usize),
    ) -> Result<usize> {
        // SAFETY: the caller's promise.
        let buffers = unsafe { InOut::new(data, len, out, room) }?;
        let Some(watch) = &mut self.watch else {
            return step(&mut self.cipher, buffers);
        };
        watch.before_update(buffers.input())?;
        let written = step(&mut self.cipher, buffers)?;
        // SAFETY: so many bytes were just written there, and the buffers are given up.
        watch.after_update(unsafe { buffer::output(out, written) }?);
        Ok(written)
    }
}

impl Configure for Watched {
    const OPTIONS: &'static [Declaration] = Cipher::OPTIONS;

    fn set(&mut self, name: &str, value: Value<'_>) -> Result<()> {
        self.cipher.set(name, value)?;
        if let (Some(watch), "alg_id_param" | "algorithm-id-params") = (&mut self.watch, name) {
            watch.took_parameters(&self.cipher)?;
        }
        Ok(())
    }
}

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
