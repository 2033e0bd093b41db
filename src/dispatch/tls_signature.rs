//! provider-signature(7) for the keys of a TLS 1.3 signature scheme.

use super::key_data::KeyData;
use crate::ffi::buffer;
use crate::ffi::entry::{self, Algorithm, Status, entry, functions, need, rows};
use crate::ffi::host::{Library, Shared, Unused};
use crate::ffi::params::Declared;
use crate::ops::catalogue::{TLS_SCHEMES, TlsScheme};
use crate::ops::key::Key;
use std::sync::Arc;

pub const SIGNATURES: [Algorithm; TLS_SCHEMES.len()] = rows! {
    TLS_SCHEMES, ROW in [0 1 2 3 4 5 6] => Algorithm::new(TLS_SCHEMES[ROW].names, functions! {
        OSSL_FUNC_SIGNATURE_NEWCTX => new::<ROW>,
        OSSL_FUNC_SIGNATURE_FREECTX => entry::free::<Context>,
        OSSL_FUNC_SIGNATURE_DUPCTX => entry::duplicate::<Context>,
        OSSL_FUNC_SIGNATURE_DIGEST_SIGN_INIT => init,
        OSSL_FUNC_SIGNATURE_DIGEST_SIGN => sign,
        OSSL_FUNC_SIGNATURE_DIGEST_SIGN_UPDATE => refuse,
        OSSL_FUNC_SIGNATURE_DIGEST_SIGN_FINAL => refuse,
        OSSL_FUNC_SIGNATURE_DIGEST_VERIFY_INIT => init,
        OSSL_FUNC_SIGNATURE_DIGEST_VERIFY => verify,
        OSSL_FUNC_SIGNATURE_DIGEST_VERIFY_UPDATE => refuse,
        OSSL_FUNC_SIGNATURE_DIGEST_VERIFY_FINAL => refuse,
        OSSL_FUNC_SIGNATURE_GET_CTX_PARAMS => refuse,
        OSSL_FUNC_SIGNATURE_GETTABLE_CTX_PARAMS => no_params,
    })
};

#[derive(Clone)]
struct Context {
    scheme: &'static TlsScheme,
    key: Option<Arc<Key>>,
    library: Library,
}

entry!(
    fn new<const ROW: usize>(host: Option<&Shared>, _properties: Unused) -> Option<Box<Context>> {
        Ok(Context {
            scheme: &TLS_SCHEMES[ROW],
            key: None,
            library: need(host)?.library,
        })
    }

    /// The scheme fixes the digest, and has no options.
    fn init(
        context: Option<&mut Context>,
        _digest: Unused,
        key: Option<&KeyData>,
        _params: Unused,
    ) -> Status {
        let context = need(context)?;
        context.key = key.map(KeyData::key).or(context.key.take());
        Ok(())
    }

    fn sign(
        context: Option<&Context>,
        out: *mut u8,
        len: Option<&mut usize>,
        room: usize,
        content: *const u8,
        content_len: usize,
    ) -> Status {
        let context = need(context)?;
        let (scheme, key) = (context.scheme, need(context.key.as_deref())?);
        // SAFETY: `out` has `room` bytes and `content` has `content_len`.
        unsafe {
            buffer::deliver((out, len, room), scheme.kind().signature_len(), || {
                let content = buffer::input(content, content_len)?;
                scheme.sign(key, content, &mut { context.library })
            })
        }
    }

    fn verify(
        context: Option<&Context>,
        signature: *const u8,
        len: usize,
        content: *const u8,
        content_len: usize,
    ) -> Status {
        let context = need(context)?;
        let (scheme, key) = (context.scheme, need(context.key.as_deref())?);
        // SAFETY: each has its length.
        unsafe {
            let content = buffer::input(content, content_len)?;
            scheme.verify(key, content, buffer::input(signature, len)?)
        }
    }

    /// Stands for the calls that libssl never makes, so that their callers learn the cause. The C
    /// calling convention lets it ignore their further arguments.
    fn refuse(context: Option<&Context>) -> Status {
        Err(need(context)?.scheme.only_for_tls())
    }

    fn no_params(_context: Unused, _host: Unused) -> Declared {
        Ok(Declared::NONE)
    }
);
