//! The legacy methods of the key types. libssl needs them for its key exchange, whose controls
//! have no provider form; once they exist, libcrypto sends every operation on a dual key here.

use super::sys::{self, Address, EVP_PKEY, EVP_PKEY_CTX, EVP_PKEY_METHOD};
use super::{Method, Tables, dual, nid};
use crate::bridge::{failed_recipient, fips, other_engine};
use crate::ffi::asn1::{Owned, short_name};
use crate::ffi::entry::{Status, Text, entry, guard, need, rows};
use crate::ffi::host::Library;
use crate::ffi::{abi, buffer};
use crate::ops::catalogue::{self, KEY_TYPES, KeyType, Names};
use crate::ops::exchange::Exchange;
use crate::ops::key::{Generator, Key};
use crate::ops::options::{Configure, Value, not_taken};
use crate::ops::signer::Signer;
use crate::ops::{Reason, Result};
use std::ffi::{CString, c_int, c_void};
use std::ptr;
use std::sync::Arc;

/// gost-engine's controls that take a NID: a parameter set, and the digest of VKO.
const SET_PARAM_SET: c_int = abi::EVP_PKEY_ALG_CTRL + 1;
const SET_VKO: c_int = abi::EVP_PKEY_ALG_CTRL + 11;

/// `EVP_PKEY_CTRL_PKCS7_ENCRYPT`, `_DECRYPT` and `_SIGN`, and the same of CMS. Programs older than
/// OpenSSL 3 say by them what an operation is for, and expect only success.
const ANNOUNCEMENTS: [c_int; 6] = [3, 4, 5, 9, 10, 11];

pub fn register(tables: &mut Tables) -> Result<()> {
    let inits = rows!(KEY_TYPES, ROW in [0 1 2 3] => init::<ROW> as Address);
    for (kind, init) in KEY_TYPES.iter().zip(inits) {
        let none = ptr::null();
        // SAFETY: the method is new, and each callback has the type that its setter takes.
        add::<Context>(tables, kind.names, init, |method| unsafe {
            sys::EVP_PKEY_meth_set_paramgen(method, none, generate_parameters as _);
            sys::EVP_PKEY_meth_set_keygen(method, none, generate as _);
            sys::EVP_PKEY_meth_set_sign(method, none, sign as _);
            sys::EVP_PKEY_meth_set_verify(method, none, verify as _);
            sys::EVP_PKEY_meth_set_encrypt(method, none, encrypt as _);
            sys::EVP_PKEY_meth_set_decrypt(method, none, decrypt as _);
            sys::EVP_PKEY_meth_set_derive(method, none, derive as _);
            sys::EVP_PKEY_meth_set_ctrl(method, control as _, control_text as _);
            sys::EVP_PKEY_meth_set_check(method, check_pair as _);
            sys::EVP_PKEY_meth_set_public_check(method, check_public as _);
            sys::EVP_PKEY_meth_set_param_check(method, check_parameters as _);
        })?;
    }
    Ok(())
}

/// Makes a method whose contexts each keep a boxed `T`, and adds it to the ENGINE's.
pub fn add<T: Clone>(
    tables: &mut Tables,
    names: Names,
    init: Address,
    fill: impl FnOnce(*mut EVP_PKEY_METHOD),
) -> Result<()> {
    let method = Method::new(sys::EVP_PKEY_meth_new(nid(names), 0), |method| {
        // SAFETY: the method is new, and each callback has the type that its setter takes.
        unsafe {
            sys::EVP_PKEY_meth_set_init(method, init);
            sys::EVP_PKEY_meth_set_copy(method, copy::<T> as _);
            sys::EVP_PKEY_meth_set_cleanup(method, cleanup::<T> as _);
        }
        fill(method);
    })?;
    tables[super::KEY_METHODS].add(nid(names), &method);
    Ok(())
}

/// # Safety
/// `ctx` is a context of a method that keeps a `T`, and nothing else uses it for `'a`.
pub unsafe fn data<'a, T>(ctx: *mut EVP_PKEY_CTX) -> Result<&'a mut T> {
    // SAFETY: the caller's promise.
    need(unsafe { sys::EVP_PKEY_CTX_get_data(ctx).cast::<T>().as_mut() })
}

/// # Safety
/// `ctx` is a new context of a method that keeps a `T`.
pub unsafe fn set_data<T>(ctx: *mut EVP_PKEY_CTX, value: T) {
    // SAFETY: the caller's promise.
    unsafe { sys::EVP_PKEY_CTX_set_data(ctx, Box::into_raw(Box::new(value)).cast()) }
}

unsafe extern "C" fn copy<T: Clone>(to: *mut EVP_PKEY_CTX, from: *const EVP_PKEY_CTX) -> Status {
    // SAFETY: both are contexts of the method that this was registered with, and `to` is new.
    guard("copy\0", || unsafe {
        need(sys::EVP_PKEY_CTX_get_data(from).cast::<T>().as_ref())
            .map(|from| set_data(to, from.clone()))
    })
}

unsafe extern "C" fn cleanup<T>(ctx: *mut EVP_PKEY_CTX) {
    // SAFETY: as above; the data, if any, came from `set_data`, and the context is being freed.
    guard("cleanup\0", || unsafe {
        data::<T>(ctx)
            .map(|data| drop(Box::from_raw(data)))
            .or(Ok(()))
    })
}

#[derive(Clone)]
struct Context {
    kind: &'static KeyType,
    key: Option<Arc<Key>>,
    generator: Generator,
    signer: Signer,
    exchange: Exchange,
}

/// The exchange of a context for a key of this type.
///
/// # Safety
/// `ctx` is valid, its key is of this type, and nothing else uses it for `'a`.
pub unsafe fn exchange<'a>(ctx: *mut EVP_PKEY_CTX, kind: &KeyType) -> Result<&'a mut Exchange> {
    if other_engine::operates(kind) {
        return Err(Reason::Unsupported.because("another ENGINE has taken over this type of key"));
    }
    // SAFETY: the caller's promise. Such a context is ours, or the provider's and has no data.
    Ok(&mut unsafe { data::<Context>(ctx) }?.exchange)
}

impl Context {
    fn key(&self) -> Result<&Key> {
        self.key
            .as_deref()
            .ok_or_else(|| Reason::MissingKey.because("no GOST key was given"))
    }

    fn set_text(&mut self, name: &str, text: &str) -> Result<()> {
        if name == "sender_key" {
            return self
                .exchange
                .set_sender(need(self.key.as_deref())?, read_key(text)?);
        }
        let taken = self.generator.set_text(name, text)?
            || self.signer.set_text(name, text)?
            || self.exchange.set_text(name, text)?;
        if taken { Ok(()) } else { Err(not_taken(name)) }
    }

    /// # Safety
    /// `number` and `pointer` are what `command` takes.
    unsafe fn control(
        &mut self,
        command: c_int,
        number: c_int,
        pointer: *mut c_void,
    ) -> Result<c_int> {
        let name = || short_name(number).unwrap_or_default();
        // SAFETY: the caller's promise.
        unsafe {
            match command {
                abi::EVP_PKEY_CTRL_MD if pointer.is_null() => {}
                abi::EVP_PKEY_CTRL_MD => {
                    let name = Text::new(sys::EVP_MD_get0_name(pointer.cast()));
                    self.signer.set("digest", Value::Text(need(name.get()?)?))?;
                }
                abi::EVP_PKEY_CTRL_GET_MD => {
                    let digest =
                        sys::EVP_get_digestbyname(sys::OBJ_nid2sn(nid(self.kind.digest.names)));
                    *need(pointer.cast::<*const sys::EVP_MD>().as_mut())? = digest;
                }
                abi::EVP_PKEY_CTRL_SET_IV => {
                    let ukm = buffer::input(pointer.cast(), buffer::length(number)?)?;
                    self.exchange.set("ukm", Value::Bytes(ukm))?;
                }
                abi::EVP_PKEY_CTRL_CIPHER => {
                    catalogue::cipher(&name())
                        .into_iter()
                        .for_each(|spec| self.exchange.imply(spec.family));
                }
                // First libcrypto offers the peer, then checks its type, then sets it.
                abi::EVP_PKEY_CTRL_PEER_KEY if number == 0 => {
                    Exchange::default().set_peer(self.key()?, dual::key(pointer.cast())?)?;
                }
                abi::EVP_PKEY_CTRL_PEER_KEY if number == 1 => {
                    self.exchange
                        .set_peer(need(self.key.as_deref())?, dual::key(pointer.cast())?)?;
                }
                // A TLS server asks by this whether it may do without the client's
                // CertificateVerify. It never may.
                abi::EVP_PKEY_CTRL_PEER_KEY => return Ok(0),
                abi::EVP_PKEY_CTRL_DIGESTINIT => {}
                _ if ANNOUNCEMENTS.contains(&command) => {}
                SET_PARAM_SET => self.generator.set("paramset", Value::Text(&name()))?,
                SET_VKO => {
                    let digest = (number != 0).then(|| catalogue::digest(&name()));
                    let size = digest.transpose()?.map_or(0, |digest| digest.size);
                    self.exchange.set("vko", Value::Number(8 * size as u64))?;
                }
                _ => return Ok(-2),
            }
        }
        Ok(1)
    }
}

/// Reads a PEM private key, asking for its passphrase if it has one.
fn read_key(path: &str) -> Result<Arc<Key>> {
    let path = CString::new(path).unwrap_or_default();
    // SAFETY: the strings are C strings, and each object is freed by its own type's function.
    unsafe {
        let (file, none) = (sys::BIO_new_file(path.as_ptr(), c"r".as_ptr()), ptr::null());
        let file = Owned::new("BIO_new_file", file, sys::BIO_free_all)?;
        let pkey = sys::PEM_read_bio_PrivateKey(file.as_ptr(), ptr::null_mut(), none, none as _);
        dual::key(Owned::new("PEM_read_bio_PrivateKey", pkey, sys::EVP_PKEY_free)?.as_ptr())
    }
}

/// A legacy call's output, whose length on the way in is the room in it.
pub fn output(out: *mut u8, len: Option<&mut usize>) -> (*mut u8, Option<&mut usize>, usize) {
    let room = len
        .as_deref()
        .filter(|_| !out.is_null())
        .map_or(0, |room| *room);
    (out, len, room)
}

entry!(
    fn init<const ROW: usize>(ctx: *mut EVP_PKEY_CTX) -> Status {
        fips::check()?;
        let kind = &KEY_TYPES[ROW];
        let context = Context {
            kind,
            // SAFETY: the context is valid.
            key: unsafe { dual::key(sys::EVP_PKEY_CTX_get0_pkey(ctx)) }.ok(),
            generator: Generator::new(kind),
            signer: Signer::new(kind),
            exchange: Exchange::default(),
        };
        // SAFETY: the context is a new one of this method's.
        unsafe { set_data(ctx, context) };
        Ok(())
    }

    fn generate_parameters(ctx: *mut EVP_PKEY_CTX, pkey: *mut EVP_PKEY) -> Status {
        // SAFETY: the context is one of this method's, and `pkey` is the caller's to fill.
        unsafe {
            let generator = &data::<Context>(ctx)?.generator;
            dual::assign(pkey, generator.generate_parameters()?.into())
        }
    }

    fn generate(ctx: *mut EVP_PKEY_CTX, pkey: *mut EVP_PKEY) -> Status {
        // SAFETY: the context is one of this method's, and `pkey` is the caller's to fill.
        unsafe {
            let generator = &data::<Context>(ctx)?.generator;
            dual::assign(pkey, generator.generate(&mut { Library::DEFAULT })?.into())
        }
    }

    fn sign(
        ctx: *mut EVP_PKEY_CTX,
        out: *mut u8,
        len: Option<&mut usize>,
        digest: *const u8,
        digest_len: usize,
    ) -> Status {
        // SAFETY: the context is one of this method's, and each buffer has its length.
        unsafe {
            let context = data::<Context>(ctx)?;
            buffer::deliver(output(out, len), context.kind.signature_len(), || {
                let digest = buffer::input(digest, digest_len)?;
                context
                    .signer
                    .sign(context.key()?, digest, &mut { Library::DEFAULT })
            })
        }
    }

    fn verify(
        ctx: *mut EVP_PKEY_CTX,
        signature: *const u8,
        len: usize,
        digest: *const u8,
        digest_len: usize,
    ) -> Status {
        // SAFETY: the context is one of this method's, and each buffer has its length.
        unsafe {
            let (context, digest) = (data::<Context>(ctx)?, buffer::input(digest, digest_len)?);
            context
                .signer
                .verify(context.key()?, digest, buffer::input(signature, len)?)
        }
    }

    fn encrypt(
        ctx: *mut EVP_PKEY_CTX,
        out: *mut u8,
        len: Option<&mut usize>,
        input: *const u8,
        input_len: usize,
    ) -> Status {
        // SAFETY: the context is one of this method's, and each buffer has its length.
        unsafe {
            let context = data::<Context>(ctx)?;
            let (exchange, key) = (&context.exchange, context.key()?);
            buffer::deliver(output(out, len), exchange.encrypted_len(key)?, || {
                exchange.encrypt(key, buffer::input(input, input_len)?, &mut {
                    Library::DEFAULT
                })
            })
        }
    }

    fn decrypt(
        ctx: *mut EVP_PKEY_CTX,
        out: *mut u8,
        len: Option<&mut usize>,
        input: *const u8,
        input_len: usize,
    ) -> Status {
        // SAFETY: the context is one of this method's, and each buffer has its length.
        unsafe {
            let context = data::<Context>(ctx)?;
            buffer::deliver(output(out, len), Exchange::DECRYPTED_LEN, || {
                let wrapped = buffer::input(input, input_len)?;
                failed_recipient::note(context.exchange.decrypt(context.key()?, wrapped))
            })
        }
    }

    fn derive(ctx: *mut EVP_PKEY_CTX, out: *mut u8, len: Option<&mut usize>) -> Status {
        // SAFETY: the context is one of this method's, and the buffer has its length.
        unsafe {
            let context = data::<Context>(ctx)?;
            let (exchange, key) = (&context.exchange, context.key()?);
            buffer::deliver(output(out, len), exchange.derived_len(key), || {
                exchange.derive(key)
            })
        }
    }

    fn control(
        ctx: *mut EVP_PKEY_CTX,
        command: c_int,
        number: c_int,
        pointer: *mut c_void,
    ) -> c_int {
        // SAFETY: the context is one of this method's, and the arguments are the command's.
        unsafe { data::<Context>(ctx)?.control(command, number, pointer) }
    }

    fn control_text(ctx: *mut EVP_PKEY_CTX, name: Text, value: Text) -> Status {
        // SAFETY: the context is one of this method's.
        unsafe { data::<Context>(ctx) }?.set_text(need(name.get()?)?, need(value.get()?)?)
    }

    fn check_pair(pkey: *mut EVP_PKEY) -> Status {
        // SAFETY: the key is valid.
        let key = unsafe { dual::key(pkey) }?;
        key.check_private().and(key.check_public())
    }

    fn check_public(pkey: *mut EVP_PKEY) -> Status {
        // SAFETY: the key is valid.
        unsafe { dual::key(pkey) }?.check_public()
    }

    fn check_parameters(pkey: *mut EVP_PKEY) -> Status {
        // SAFETY: the key is valid.
        unsafe { dual::key(pkey) }?.parameters().map(drop)
    }
);
