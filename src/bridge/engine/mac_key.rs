//! The MACs as legacy keys. libssl lists no GOST suite unless it finds them, and makes a record's
//! MAC by signing with one; the running state is in the digest of the same name.

use super::key_method::{self, data, output, set_data};
use super::sys::{self, Address, EVP_MD_CTX, EVP_PKEY, EVP_PKEY_ASN1_METHOD, EVP_PKEY_CTX};
use super::{Method, Tables, digest, key_asn1, nid};
use crate::bridge::fips;
use crate::ffi::entry::{Status, Text, entry, need, rows};
use crate::ffi::error::check;
use crate::ffi::host::Unused;
use crate::ffi::{abi, buffer};
use crate::ops::catalogue::MACS;
use crate::ops::mac::Mac;
use crate::ops::options::{Configure, Value, not_taken};
use crate::ops::{Reason, Result};
use std::ffi::{c_int, c_long, c_void};
use std::ptr;
use std::sync::OnceLock;

/// gost-engine's control that sets a MAC's size.
const SET_SIZE: c_int = abi::EVP_PKEY_ALG_CTRL + 5;

static ASN1_METHODS: OnceLock<Vec<Method<EVP_PKEY_ASN1_METHOD>>> = OnceLock::new();

pub fn register(tables: &mut Tables) -> Result<()> {
    let callbacks = rows!(MACS, ROW in [0 1 2 3 4 5] => {
        [init::<ROW> as Address, set_raw_key::<ROW> as _, default_digest::<ROW> as _]
    });
    let mut methods = Vec::new();
    for (spec, [init, set_raw_key, default_digest]) in MACS.iter().zip(callbacks) {
        // SAFETY: the method is new, and each callback has the type that its setter takes.
        methods.push(key_asn1::add(tables, spec.names, |method| unsafe {
            sys::EVP_PKEY_asn1_set_free(method, free as _);
            sys::EVP_PKEY_asn1_set_set_priv_key(method, set_raw_key);
            sys::EVP_PKEY_asn1_set_ctrl(method, default_digest);
        })?);
        // SAFETY: as above.
        key_method::add::<Context>(tables, spec.names, init, |method| unsafe {
            sys::EVP_PKEY_meth_set_keygen(method, ptr::null(), generate as _);
            sys::EVP_PKEY_meth_set_signctx(method, sign_init as _, sign as _);
            sys::EVP_PKEY_meth_set_ctrl(method, control as _, control_text as _);
        })?;
    }
    ASN1_METHODS.get_or_init(|| methods);
    Ok(())
}

#[derive(Clone)]
struct Context {
    mac: Mac,
    /// Whether the digest has taken its copy, after which only the size can change.
    started: bool,
}

impl Context {
    fn mac_to_set(&mut self, name: &str) -> Result<&mut Mac> {
        if self.started && name != "size" {
            return Err(Reason::Order.because(format_args!("'{name}' is an option of the key")));
        }
        Ok(&mut self.mac)
    }
}

/// # Safety
/// `pkey` is NULL or valid.
unsafe fn is_ours(pkey: *const EVP_PKEY) -> bool {
    let mut methods = ASN1_METHODS.get().into_iter().flatten();
    // SAFETY: the caller's promise.
    !pkey.is_null() && methods.any(|method| method.0 == unsafe { sys::EVP_PKEY_get0_asn1(pkey) })
}

/// # Safety
/// `pkey` is valid, and no other thread has it.
unsafe fn assign(pkey: *mut EVP_PKEY, mac: Mac) -> Result<()> {
    mac.key()?;
    let nid = nid(mac.spec().names);
    // SAFETY: the caller's promise. The box goes only to a key whose method will free it as one.
    unsafe {
        let done = sys::EVP_PKEY_set_type(pkey, nid) & c_int::from(is_ours(pkey));
        check("EVP_PKEY_set_type", done)?;
        let done = sys::EVP_PKEY_assign(pkey, nid, Box::into_raw(Box::new(mac)).cast());
        check("EVP_PKEY_assign", done)
    }
}

entry!(
    fn free(pkey: *mut EVP_PKEY) {
        // SAFETY: the key is of our method, so it holds nothing or the box of `assign`.
        let mac = unsafe { sys::EVP_PKEY_get0(pkey).cast::<Mac>().as_mut() };
        // SAFETY: as above.
        drop(mac.map(|mac| unsafe { Box::from_raw(mac) }));
        Ok(())
    }

    fn set_raw_key<const ROW: usize>(pkey: *mut EVP_PKEY, key: *const u8, len: usize) -> Status {
        let mut mac = Mac::new(&MACS[ROW]);
        // SAFETY: `key` has `len` bytes, and `pkey` is new.
        unsafe {
            mac.set("key", Value::Bytes(buffer::input(key, len)?))?;
            assign(pkey, mac)
        }
    }

    fn default_digest<const ROW: usize>(
        _pkey: Unused,
        command: c_int,
        _number: c_long,
        answer: *mut c_int,
    ) -> c_int {
        if command != abi::ASN1_PKEY_CTRL_DEFAULT_MD_NID {
            return Ok(-2);
        }
        // SAFETY: this command takes a pointer to an `int`.
        *need(unsafe { answer.as_mut() })? = nid(MACS[ROW].names);
        // Two means that the digest is mandatory.
        Ok(2)
    }

    fn init<const ROW: usize>(ctx: *mut EVP_PKEY_CTX) -> Status {
        fips::check()?;
        // SAFETY: the context is a new one of this method's. A key of our ASN.1 method holds
        // nothing or a `Mac`.
        unsafe {
            let pkey = sys::EVP_PKEY_CTX_get0_pkey(ctx);
            let key = is_ours(pkey).then(|| sys::EVP_PKEY_get0(pkey).cast::<Mac>().as_ref());
            let mac = key.flatten().cloned();
            let (mac, started) = (mac.unwrap_or_else(|| Mac::new(&MACS[ROW])), false);
            set_data(ctx, Context { mac, started });
        }
        Ok(())
    }

    fn generate(ctx: *mut EVP_PKEY_CTX, pkey: *mut EVP_PKEY) -> Status {
        // SAFETY: the context is one of this method's, and `pkey` is the caller's to fill.
        unsafe { assign(pkey, data::<Context>(ctx)?.mac.clone()) }
    }

    /// Its being here makes libcrypto hand `sign` the digest's context.
    fn sign_init(_ctx: Unused, _digest: Unused) -> Status {
        Ok(())
    }

    fn sign(
        ctx: *mut EVP_PKEY_CTX,
        out: *mut u8,
        len: Option<&mut usize>,
        digest: *mut EVP_MD_CTX,
    ) -> Status {
        // SAFETY: the context is one of this method's, `digest` is valid, and `out` has its length.
        unsafe {
            let key = &data::<Context>(ctx)?.mac;
            buffer::deliver(output(out, len), key.size(), || {
                let mac = digest::mac_slot(digest, key.spec())?.get()?;
                mac.finish_at(key.size())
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
        unsafe {
            let (context, len) = (data::<Context>(ctx)?, buffer::length(number));
            match command {
                // The digest is checked when it starts.
                abi::EVP_PKEY_CTRL_MD => {}
                abi::EVP_PKEY_CTRL_GET_MD => {
                    let name = sys::OBJ_nid2sn(nid(context.mac.spec().names));
                    *need(pointer.cast::<*const sys::EVP_MD>().as_mut())? =
                        sys::EVP_get_digestbyname(name);
                }
                abi::EVP_PKEY_CTRL_DIGESTINIT => {
                    digest::mac_slot(pointer.cast(), context.mac.spec())?.set(context.mac.clone());
                    context.started = true;
                }
                abi::EVP_PKEY_CTRL_SET_MAC_KEY => {
                    context
                        .mac_to_set("key")?
                        .set("key", Value::Bytes(buffer::input(pointer.cast(), len?)?))?;
                }
                SET_SIZE => context.mac.set("size", Value::Number(len? as u64))?,
                _ => return Ok(-2),
            }
        }
        Ok(1)
    }

    fn control_text(ctx: *mut EVP_PKEY_CTX, name: Text, value: Text) -> Status {
        let (name, value) = (need(name.get()?)?, need(value.get()?)?);
        // SAFETY: the context is one of this method's.
        let taken = unsafe { data::<Context>(ctx) }?
            .mac_to_set(name)?
            .set_text(name, value)?;
        if taken { Ok(()) } else { Err(not_taken(name)) }
    }
);
