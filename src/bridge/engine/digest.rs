//! Legacy digests, for `EVP_get_digestbynid`: verifying a certificate finds its digest nowhere
//! else. The MACs are digests too, because libssl takes the MAC of a GOST record from one.

use super::slot::Slot;
use super::sys::{self, Address, EVP_MD, EVP_MD_CTX};
use super::{Method, Tables, nid};
use crate::bridge::fips;
use crate::bridge::names::digest_flags;
use crate::ffi::entry::{Status, entry, guard, need, rows};
use crate::ffi::error::check;
use crate::ffi::host::Unused;
use crate::ffi::{abi, buffer};
use crate::ops::catalogue::{DIGESTS, MACS, MacSpec, Names};
use crate::ops::digest::Digest;
use crate::ops::mac::Mac;
use crate::ops::options::{Configure, Value, exactly};
use crate::ops::{Reason, Result};
use std::ffi::{c_int, c_uint, c_ulong, c_void};
use std::sync::OnceLock;

/// gost-engine's controls that tell the size of a MAC's key, and give it the key.
const KEY_LEN: c_int = abi::EVP_MD_CTRL_ALG_CTRL + 3;
const SET_KEY: c_int = abi::EVP_MD_CTRL_ALG_CTRL + 4;

/// Those of the MACs, then those of the hashes, which nothing else holds once libcrypto has ended.
static METHODS: OnceLock<Vec<Method<EVP_MD>>> = OnceLock::new();

/// The hashes are only named, not claimed: a program that fetches one gets the provider's.
pub fn register(tables: &mut Tables) -> Result<()> {
    let mut methods = Vec::new();
    let inits = rows!(MACS, ROW in [0 1 2 3 4 5] => mac_init::<ROW> as Address);
    for (spec, init) in MACS.iter().zip(inits) {
        let callbacks = [init, mac_update as _, mac_finish as _, mac_control as _];
        // The flag lets `EVP_DigestFinalXOF` choose the size.
        let (block, flags) = (spec.family.block(), abi::EVP_MD_FLAG_XOF);
        let method = add::<Mac>(spec.names, spec.size(), block, flags, callbacks)?;
        tables[super::DIGESTS].add(nid(spec.names), &method);
        methods.push(method);
    }
    let inits = rows!(DIGESTS, ROW in [0 1 2] => [init::<ROW> as Address, control::<ROW> as _]);
    for (spec, [init, control]) in DIGESTS.iter().zip(inits) {
        let callbacks = [init, update as _, finish as _, control];
        let (block, flags) = (spec.block_size, digest_flags(spec));
        let method = add::<Digest>(spec.names, spec.size, block, flags, callbacks)?;
        methods.push(method);
    }
    METHODS.get_or_init(|| methods);
    Ok(())
}

fn add<T: Clone>(
    names: Names,
    size: usize,
    block_size: usize,
    flags: c_int,
    [init, update, finish, control]: [Address; 4],
) -> Result<Method<EVP_MD>> {
    let nid = nid(names);
    // SAFETY: the method is new, and each callback has the type that its setter takes.
    let method = Method::new(sys::EVP_MD_meth_new(nid, 0), |md| unsafe {
        sys::EVP_MD_meth_set_result_size(md, size as c_int);
        sys::EVP_MD_meth_set_input_blocksize(md, block_size as c_int);
        sys::EVP_MD_meth_set_app_datasize(md, Slot::<T>::SIZE);
        sys::EVP_MD_meth_set_init(md, init);
        sys::EVP_MD_meth_set_update(md, update);
        sys::EVP_MD_meth_set_final(md, finish);
        sys::EVP_MD_meth_set_copy(md, copy::<T> as _);
        sys::EVP_MD_meth_set_cleanup(md, cleanup::<T> as _);
        sys::EVP_MD_meth_set_ctrl(md, control);
        sys::EVP_MD_meth_set_flags(md, flags as c_ulong);
    })?;
    // SAFETY: the method is complete and never freed.
    check("EVP_add_digest", unsafe { sys::EVP_add_digest(method.0) })?;
    Ok(method)
}

/// # Safety
/// `ctx` is a context of a method that keeps a `T`.
unsafe fn slot<'a, T>(ctx: *const EVP_MD_CTX) -> Result<&'a mut Slot<T>> {
    // SAFETY: the caller's promise.
    unsafe { Slot::at(sys::EVP_MD_CTX_get0_md_data(ctx)) }
}

/// The slot of a digest context that must be running this MAC.
///
/// # Safety
/// `ctx` is NULL or a valid context that nothing else uses for `'a`.
pub unsafe fn mac_slot<'a>(ctx: *const EVP_MD_CTX, spec: &MacSpec) -> Result<&'a mut Slot<Mac>> {
    let methods = METHODS.get().into_iter().flatten();
    // SAFETY: the caller's promise; the context's method is checked before its data is taken.
    unsafe {
        // The context tells only which method was asked for, and an ENGINE may have put in another.
        let asked = sys::EVP_MD_CTX_get0_md(ctx);
        let runs = |method: &Method<EVP_MD>| {
            sys::EVP_MD_get_type(asked) == sys::EVP_MD_get_type(method.0)
                && sys::EVP_MD_CTX_update_fn(ctx) == sys::EVP_MD_meth_get_update(method.0)
        };
        let mut all = MACS.iter().zip(methods);
        if !asked.is_null() && all.any(|(own, method)| std::ptr::eq(own, spec) && runs(method)) {
            return slot(ctx);
        }
    }
    let name = spec.names.first();
    Err(Reason::Digest.because(format_args!("a {name} key needs the digest {name}")))
}

unsafe extern "C" fn copy<T: Clone>(to: *mut EVP_MD_CTX, from: *const EVP_MD_CTX) -> Status {
    // SAFETY: both are contexts of the method that this was registered with.
    guard("copy\0", || unsafe {
        let data = sys::EVP_MD_CTX_get0_md_data;
        Slot::<T>::copy(data(to), data(from))
    })
}

unsafe extern "C" fn cleanup<T>(ctx: *mut EVP_MD_CTX) -> Status {
    guard("cleanup\0", || {
        // SAFETY: as above. A context may have no data.
        unsafe { slot::<T>(ctx) }.map(Slot::clear).or(Ok(()))
    })
}

fn size(number: c_int) -> Result<Value<'static>> {
    Ok(Value::Number(buffer::length(number)? as u64))
}

/// The sections of key meshing: N, and T* unless that is absent or zero.
fn set_sections(mac: &mut Mac, section: c_int, master: Option<&c_int>) -> Result<()> {
    if mac.has_begun() {
        return Err(Reason::Order.because("the sections must be set before any data"));
    }
    mac.set("key-mesh", size(section)?)?;
    match master {
        None | Some(0) => Ok(()),
        Some(master) => mac.set("master-key-mesh", size(*master)?),
    }
}

entry!(
    fn init<const ROW: usize>(ctx: *mut EVP_MD_CTX) -> Status {
        fips::check()?;
        // SAFETY: the context is one of this method's.
        unsafe { slot(ctx) }.map(|slot| slot.set(Digest::new(&DIGESTS[ROW])))
    }

    fn update(ctx: *mut EVP_MD_CTX, data: *const u8, len: usize) -> Status {
        // SAFETY: the context is one of this method's, and `data` has `len` bytes.
        let (slot, data) = unsafe { (slot::<Digest>(ctx)?, buffer::input(data, len)?) };
        slot.get()?.update(data);
        Ok(())
    }

    fn finish(ctx: *mut EVP_MD_CTX, out: *mut u8) -> Status {
        // SAFETY: the context is one of this method's, and `out` has the method's size.
        unsafe {
            let digest = slot::<Digest>(ctx)?.get()?;
            buffer::copy_out(&digest.finish(), out, digest.spec().size)
        }
    }

    /// Gives the digest's name in S/MIME, for the caller to free.
    fn control<const ROW: usize>(
        _ctx: Unused,
        command: c_int,
        _number: c_int,
        answer: *mut *mut u8,
    ) -> c_int {
        if command != abi::EVP_MD_CTRL_MICALG {
            return Ok(-2);
        }
        let name = format!("{}\0", DIGESTS[ROW].micalg);
        // SAFETY: this command takes a place for a pointer, and the name has its length.
        unsafe {
            let answer = need(answer.as_mut())?;
            *answer = sys::CRYPTO_memdup(name.as_ptr(), name.len(), std::ptr::null(), 0).cast();
            Ok((!answer.is_null()).into())
        }
    }

    /// A key that was just put in the slot stays, but not its size: `EVP_DigestFinal` has room for
    /// the method's.
    fn mac_init<const ROW: usize>(ctx: *mut EVP_MD_CTX) -> Status {
        fips::check()?;
        // SAFETY: the context is one of this method's.
        let slot = unsafe { slot(ctx) }?;
        if slot.get().map(Mac::reset).is_err() {
            slot.set(Mac::new(&MACS[ROW]));
        }
        slot.get()?
            .set("size", Value::Number(MACS[ROW].size() as u64))
    }

    fn mac_update(ctx: *mut EVP_MD_CTX, data: *const u8, len: usize) -> Status {
        // SAFETY: the context is one of this method's, and `data` has `len` bytes.
        unsafe { slot::<Mac>(ctx)?.get()?.update(buffer::input(data, len)?) }
    }

    fn mac_finish(ctx: *mut EVP_MD_CTX, out: *mut u8) -> Status {
        // SAFETY: the context is one of this method's, and `out` has the method's size, or the one
        // that the caller has chosen since the start.
        unsafe {
            let mac = slot::<Mac>(ctx)?.get()?;
            buffer::copy_out(&mac.finish()?, out, mac.size())
        }
    }

    fn mac_control(
        ctx: *mut EVP_MD_CTX,
        command: c_int,
        number: c_int,
        pointer: *mut c_void,
    ) -> c_int {
        // SAFETY: for these commands the context is one of this method's, and `pointer` has
        // `number` bytes of key, a sequence number of 8 bytes, or an `int`.
        unsafe {
            let mac = || slot::<Mac>(ctx)?.get();
            let bytes = |len| buffer::input(pointer.cast(), len);
            match command {
                SET_KEY => mac()?.set("key", Value::Bytes(bytes(buffer::length(number)?)?))?,
                KEY_LEN => *need(pointer.cast::<c_uint>().as_mut())? = 32,
                abi::EVP_MD_CTRL_XOF_LEN => mac()?.set("size", size(number)?)?,
                abi::EVP_CTRL_KEY_MESH => {
                    set_sections(mac()?, number, pointer.cast::<c_int>().as_ref())?;
                }
                abi::EVP_MD_CTRL_TLSTREE => {
                    mac()?
                        .start_record(u64::from_be_bytes(exactly(Reason::Argument, bytes(8)?)?))?;
                }
                _ => return Ok(-2),
            }
        }
        Ok(1)
    }
);
