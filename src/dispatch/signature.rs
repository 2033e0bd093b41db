//! provider-signature(7).

use super::key_data::KeyData;
use super::{mac_key, tls_signature};
use crate::ffi::buffer;
use crate::ffi::entry::{self, Algorithm, Status, Text, entry, functions, need, rows};
use crate::ffi::host::{Library, Shared, Unused};
use crate::ffi::params::{Declared, Params, Requests, declared};
use crate::ops::catalogue::{KEY_TYPES, KeyType, MACS, TLS_SCHEMES};
use crate::ops::digest::Digest;
use crate::ops::key::Key;
use crate::ops::options::{Configure, Value};
use crate::ops::signer::Signer;
use crate::ops::{Reason, Result};
use std::sync::Arc;

pub static ALGORITHMS: [Algorithm; KEY_TYPES.len() + MACS.len() + TLS_SCHEMES.len() + 1] =
    Algorithm::list(&[
        &rows! {
            KEY_TYPES, ROW in [0 1 2 3] => Algorithm::new(KEY_TYPES[ROW].names, functions! {
                OSSL_FUNC_SIGNATURE_NEWCTX => new::<ROW>,
                OSSL_FUNC_SIGNATURE_FREECTX => entry::free::<Context>,
                OSSL_FUNC_SIGNATURE_DUPCTX => entry::duplicate::<Context>,
                OSSL_FUNC_SIGNATURE_SIGN_INIT => init,
                OSSL_FUNC_SIGNATURE_SIGN => sign,
                OSSL_FUNC_SIGNATURE_VERIFY_INIT => init,
                OSSL_FUNC_SIGNATURE_VERIFY => verify,
                OSSL_FUNC_SIGNATURE_DIGEST_SIGN_INIT => digest_init,
                OSSL_FUNC_SIGNATURE_DIGEST_SIGN_UPDATE => digest_update,
                OSSL_FUNC_SIGNATURE_DIGEST_SIGN_FINAL => digest_sign,
                OSSL_FUNC_SIGNATURE_DIGEST_VERIFY_INIT => digest_init,
                OSSL_FUNC_SIGNATURE_DIGEST_VERIFY_UPDATE => digest_update,
                OSSL_FUNC_SIGNATURE_DIGEST_VERIFY_FINAL => digest_verify,
                OSSL_FUNC_SIGNATURE_GET_CTX_PARAMS => get_ctx_params,
                OSSL_FUNC_SIGNATURE_GETTABLE_CTX_PARAMS => gettable_ctx_params,
                OSSL_FUNC_SIGNATURE_SET_CTX_PARAMS => set_ctx_params,
                OSSL_FUNC_SIGNATURE_SETTABLE_CTX_PARAMS => entry::options::<Signer>,
            })
        },
        &mac_key::SIGNATURES,
        &tls_signature::SIGNATURES,
    ]);

#[derive(Clone)]
struct Context {
    kind: &'static KeyType,
    signer: Signer,
    digest: Digest,
    key: Option<Arc<Key>>,
    library: Library,
}

impl Context {
    /// Without a key, the one from before stays.
    fn init(&mut self, key: Option<&KeyData>, params: Params) -> Result<()> {
        self.key = key.map(KeyData::key).or(self.key.take());
        self.key()?.parameters()?;
        self.digest.reset();
        params.apply(&mut self.signer)
    }

    fn key(&self) -> Result<&Key> {
        self.key
            .as_deref()
            .ok_or_else(|| Reason::MissingKey.because("the operation has no key"))
    }

    fn sign(&self, digest: &[u8]) -> Result<Vec<u8>> {
        self.signer.sign(self.key()?, digest, &mut { self.library })
    }
}

entry!(
    fn new<const ROW: usize>(host: Option<&Shared>, _properties: Text) -> Option<Box<Context>> {
        let kind = &KEY_TYPES[ROW];
        Ok(Context {
            kind,
            signer: Signer::new(kind),
            digest: Digest::new(kind.digest),
            key: None,
            library: need(host)?.library,
        })
    }

    fn init(context: Option<&mut Context>, key: Option<&KeyData>, params: Params) -> Status {
        need(context)?.init(key, params)
    }

    fn sign(
        context: Option<&Context>,
        out: *mut u8,
        len: Option<&mut usize>,
        room: usize,
        digest: *const u8,
        digest_len: usize,
    ) -> Status {
        let context = need(context)?;
        // SAFETY: `out` has `room` bytes and `digest` has `digest_len`.
        unsafe {
            let sign = || context.sign(buffer::input(digest, digest_len)?);
            buffer::deliver((out, len, room), context.kind.signature_len(), sign)
        }
    }

    fn verify(
        context: Option<&Context>,
        signature: *const u8,
        len: usize,
        digest: *const u8,
        digest_len: usize,
    ) -> Status {
        let context = need(context)?;
        // SAFETY: each has its length.
        let (signature, digest) = unsafe {
            (
                buffer::input(signature, len)?,
                buffer::input(digest, digest_len)?,
            )
        };
        context.signer.verify(context.key()?, digest, signature)
    }

    fn digest_init(
        context: Option<&mut Context>,
        digest: Text,
        key: Option<&KeyData>,
        params: Params,
    ) -> Status {
        let context = need(context)?;
        context
            .signer
            .set("digest", Value::Text(digest.get()?.unwrap_or_default()))?;
        context.init(key, params)
    }

    fn digest_update(context: Option<&mut Context>, data: *const u8, len: usize) -> Status {
        // SAFETY: `data` has `len` bytes.
        need(context)?
            .digest
            .update(unsafe { buffer::input(data, len) }?);
        Ok(())
    }

    fn digest_sign(
        context: Option<&Context>,
        out: *mut u8,
        len: Option<&mut usize>,
        room: usize,
    ) -> Status {
        let context = need(context)?;
        let sign = || context.sign(&context.digest.finish());
        // SAFETY: `out` has `room` bytes.
        unsafe { buffer::deliver((out, len, room), context.kind.signature_len(), sign) }
    }

    fn digest_verify(context: Option<&Context>, signature: *const u8, len: usize) -> Status {
        let context = need(context)?;
        // SAFETY: `signature` has `len` bytes.
        let signature = unsafe { buffer::input(signature, len) }?;
        context
            .signer
            .verify(context.key()?, &context.digest.finish(), signature)
    }

    fn get_ctx_params(context: Option<&Context>, requests: Requests) -> Status {
        let context = need(context)?;
        requests.answer(|name, param| match name {
            b"algorithm-id" => param.put_bytes(&context.signer.algorithm_id()?),
            b"digest" => param.put_text(context.kind.digest.names.first()),
            b"digest-size" => param.put_number(context.kind.digest.size),
            _ => Ok(()),
        })
    }

    fn gettable_ctx_params(_context: Unused, _host: Unused) -> Declared {
        Ok(declared! { c"algorithm-id": Bytes, c"digest": Text, c"digest-size": Number })
    }

    fn set_ctx_params(context: Option<&mut Context>, params: Params) -> Status {
        params.apply(&mut need(context)?.signer)
    }
);
