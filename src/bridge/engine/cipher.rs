//! Legacy ciphers: for `EVP_get_cipherbyobj` in CMS, and for the controls that have no provider
//! form.

use super::slot::Slot;
use super::sys::{self, ASN1_TYPE, EVP_CIPHER, EVP_CIPHER_CTX, OPENSSL_STACK};
use super::{Method, Tables, nid, objects};
use crate::bridge::{Bridge, fips, lost_mac, settings};
use crate::ffi::asn1::{self, Owned};
use crate::ffi::buffer::{self, InOut};
use crate::ffi::cipher::Watched;
use crate::ffi::entry::{Count, Status, Text, entry, need};
use crate::ffi::error::check;
use crate::ffi::host::Library;
use crate::ffi::{self, abi};
use crate::ops::catalogue::{CIPHERS, CMS_MAC_ATTRIBUTE, CipherSpec, Mode};
use crate::ops::cipher::{Cipher, MacPlace};
use crate::ops::options::{Configure, Value, exactly};
use crate::ops::{Reason, Result};
use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::OnceLock;

static METHODS: OnceLock<Vec<(&CipherSpec, Method<EVP_CIPHER>)>> = OnceLock::new();

/// Once the ENGINE claims a cipher, even a fetched one runs here. So it claims only those of TLS,
/// CMS and PBES2; the others are just named.
pub fn register(tables: &mut Tables) -> Result<()> {
    let mut methods = Vec::new();
    for spec in CIPHERS.iter().filter(|spec| spec.mode != Mode::Mgm) {
        let nid = nid(spec.names);
        let method = make(spec, nid)?;
        if nid != 0 {
            // SAFETY: the method is complete and never freed.
            check("EVP_add_cipher", unsafe { sys::EVP_add_cipher(method.0) })?;
        }
        if spec.has_parameters() || spec.mode == Mode::Cnt {
            tables[super::CIPHERS].add(nid, &method);
        }
        methods.push((spec, method));
    }
    METHODS.get_or_init(|| methods);
    Ok(())
}

fn make(spec: &CipherSpec, nid: c_int) -> Result<Method<EVP_CIPHER>> {
    let mut flags = ffi::cipher::mode(spec)
        | abi::EVP_CIPH_CUSTOM_IV
        | abi::EVP_CIPH_ALWAYS_CALL_INIT
        | abi::EVP_CIPH_CTRL_INIT
        | abi::EVP_CIPH_CUSTOM_COPY
        | abi::EVP_CIPH_RAND_KEY;
    // libcrypto buffers and pads for the others.
    let custom = spec.is_wrap() || spec.mode == Mode::AcpkmOmac;
    if custom {
        flags |= abi::EVP_CIPH_FLAG_CUSTOM_CIPHER;
    }
    if spec.mode == Mode::AcpkmOmac {
        flags |= abi::EVP_CIPH_FLAG_CIPHER_WITH_MAC;
    }
    let new = sys::EVP_CIPHER_meth_new(nid, spec.block_size() as c_int, spec.key_len() as c_int);
    // SAFETY: the method is new, and each callback has the type that its setter takes.
    Method::new(new, |cipher| unsafe {
        sys::EVP_CIPHER_meth_set_iv_length(cipher, spec.iv_len() as c_int);
        sys::EVP_CIPHER_meth_set_flags(cipher, flags);
        sys::EVP_CIPHER_meth_set_impl_ctx_size(cipher, Slot::<Context>::SIZE);
        sys::EVP_CIPHER_meth_set_init(cipher, init as _);
        sys::EVP_CIPHER_meth_set_do_cipher(cipher, if custom { run_custom as _ } else { run as _ });
        sys::EVP_CIPHER_meth_set_cleanup(cipher, cleanup as _);
        sys::EVP_CIPHER_meth_set_ctrl(cipher, control as _);
        if spec.has_parameters() {
            sys::EVP_CIPHER_meth_set_set_asn1_params(cipher, write_parameters as _);
            sys::EVP_CIPHER_meth_set_get_asn1_params(cipher, read_parameters as _);
        }
    })
}

/// A cipher, and what has become of the DER parameters of a message.
#[derive(Clone)]
struct Context {
    watched: Watched,
    parameters: Parameters,
    made_key: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Parameters {
    None,
    Exchanged,
    /// Data has passed under them, and since then perhaps a new key, and a new IV.
    Used(NewKey, NewIv),
}

type NewKey = bool;
type NewIv = bool;

impl Context {
    fn new(method: *const EVP_CIPHER) -> Result<Self> {
        let mut methods = METHODS.get().into_iter().flatten();
        let (spec, _) = need(methods.find(|(_, own)| own.0 == method))?;
        Ok(Self {
            watched: Watched::new(spec, settings()?, &Bridge),
            parameters: Parameters::None,
            made_key: false,
        })
    }

    /// For a cipher that an ENGINE runs already, `evp_cipher_init_internal` makes no difference
    /// between starting afresh and going on. So parameters end with their message: when a key and
    /// an IV have come for another one, together or apart.
    fn init(&mut self, encrypt: bool, key: Option<&[u8]>, iv: Option<&[u8]>) -> Result<()> {
        let differs = iv.is_some_and(|iv| iv != self.watched.cipher.iv());
        self.watched.init(encrypt, key, iv)?;
        let (key, iv) = match self.parameters {
            Parameters::Used(had_key, had_iv) => (had_key || key.is_some(), had_iv || iv.is_some()),
            Parameters::Exchanged if differs => (key.is_some(), true),
            _ => return Ok(()),
        };
        self.parameters = Parameters::Used(key, iv);
        if iv {
            self.watched.cipher.place_mac(MacPlace::Appended);
        }
        if key && iv {
            self.watched.cipher.forget_parameters();
            self.parameters = Parameters::None;
        }
        Ok(())
    }

    /// Whoever exchanges parameters carries the MAC apart from the text, or not at all.
    fn exchanged_parameters(&mut self) {
        self.watched.cipher.place_mac(MacPlace::Detached);
        self.parameters = Parameters::Exchanged;
    }

    /// The cipher, for a step that takes data.
    fn for_data(&mut self) -> &mut Watched {
        if self.parameters != Parameters::None {
            self.parameters = Parameters::Used(false, false);
        }
        &mut self.watched
    }

    /// Whether CMS or PKCS#7 is reading a message, and has not given its MAC; see [`lost_mac`].
    fn has_lost_mac(&self) -> bool {
        let is_message = self.made_key && self.parameters != Parameters::None;
        is_message && self.watched.cipher.lacks_tag() && lost_mac::refuse().is_err()
    }

    /// OpenSSL hands over the MAC of EnvelopedData and of PKCS#12, and of no other message.
    fn finish(&mut self, buffers: InOut) -> Result<usize> {
        if self.parameters == Parameters::None || !self.watched.cipher.lacks_tag() {
            return self.for_data().cipher.finish(buffers);
        }
        lost_mac::refuse().map(|()| 0)
    }
}

/// # Safety
/// `ctx` is a context of one of these methods, and nothing else uses it for `'a`.
unsafe fn slot<'a>(ctx: *mut EVP_CIPHER_CTX) -> Result<&'a mut Slot<Context>> {
    // SAFETY: the caller's promise.
    unsafe { Slot::at(sys::EVP_CIPHER_CTX_get_cipher_data(ctx)) }
}

/// Puts the MAC into an envelope's unprotected attributes, or takes it from them.
///
/// # Safety
/// `attributes` is a stack of `X509_ATTRIBUTE`, which may be NULL when it is read.
unsafe fn exchange_mac(
    cipher: &mut Cipher,
    mut attributes: *mut OPENSSL_STACK,
    write: bool,
) -> Result<()> {
    /// One attribute with one value, and no other of its type.
    const UNIQUE: c_int = -3;
    // SAFETY: the caller's promise; the OID is a C string, and the tag a slice.
    unsafe {
        let oid = sys::OBJ_txt2obj(CMS_MAC_ATTRIBUTE.as_ptr(), 1);
        let oid = Owned::new("OBJ_txt2obj", oid, sys::ASN1_OBJECT_free)?;
        let (oid, kind) = (oid.as_ptr(), abi::V_ASN1_OCTET_STRING);
        if !write {
            let tag = objects::octets(sys::X509at_get0_data_by_OBJ(attributes, oid, UNIQUE, kind))?;
            let missing = || Reason::Authentication.because("the message has no MAC attribute");
            return cipher.set("tag", Value::Bytes(tag.ok_or_else(missing)?));
        }
        let tag = cipher.tag(cipher.tag_len())?;
        let old = sys::X509at_get_attr_by_OBJ(attributes, oid, -1);
        if old >= 0 {
            sys::X509_ATTRIBUTE_free(sys::X509at_delete_attr(attributes, old));
        }
        need(attributes.as_ref())?;
        let len = buffer::int(tag.len())?;
        let added = sys::X509at_add1_attr_by_OBJ(&mut attributes, oid, kind, tag.as_ptr(), len);
        check("X509at_add1_attr_by_OBJ", (!added.is_null()).into())
    }
}

/// The controls of a context that has been set up. `None` if the command is not one of them.
///
/// # Safety
/// `number` and `pointer` are what EVP_EncryptInit(3) says that `command` takes.
unsafe fn command(
    context: &mut Context,
    command: c_int,
    number: c_int,
    pointer: *mut c_void,
) -> Result<Option<()>> {
    let (cipher, len) = (&mut context.watched.cipher, || buffer::length(number));
    // SAFETY: the caller's promise.
    unsafe {
        let answer =
            |value: c_int| need(pointer.cast::<c_int>().as_mut()).map(|place| *place = value);
        match command {
            abi::EVP_CTRL_RAND_KEY => {
                let key = context.watched.random_key(&mut { Library::DEFAULT })?;
                context.made_key = true;
                buffer::copy_out(&key, pointer.cast(), key.len())
            }
            abi::EVP_CTRL_PBE_PRF_NID => {
                answer(asn1::nid(&settings()?.pbe_digest.clone()?.hmac.to_string()).unwrap_or(0))
            }
            abi::EVP_CTRL_SET_SBOX => cipher.set(
                "paramset",
                Value::Text(need(Text::new(pointer.cast()).get()?)?),
            ),
            abi::EVP_CTRL_KEY_MESH => cipher.set("key-mesh", Value::Number(len()? as u64)),
            abi::EVP_CTRL_TLSTREE => {
                // A sender has counted the record already, and then says so by `number`.
                let next = exactly(Reason::Argument, buffer::input(pointer.cast(), 8)?)?;
                cipher.start_record(u64::from_be_bytes(next).wrapping_sub((number != 0).into()))
            }
            // With no data, this is how PKCS#12 asks for the length of the MAC.
            abi::EVP_CTRL_AEAD_TLS1_AAD if number == 0 => {
                cipher.place_mac(MacPlace::Detached);
                answer(buffer::int(cipher.tag_len())?)
            }
            abi::EVP_CTRL_AEAD_SET_TAG if pointer.is_null() => {
                cipher.set("taglen", Value::Number(len()? as u64))
            }
            abi::EVP_CTRL_AEAD_SET_TAG => {
                cipher.set("tag", Value::Bytes(buffer::input(pointer.cast(), len()?)?))
            }
            abi::EVP_CTRL_AEAD_GET_TAG => {
                buffer::copy_out(cipher.tag(len()?)?, pointer.cast(), len()?)
            }
            abi::EVP_CTRL_PROCESS_UNPROTECTED => exchange_mac(cipher, pointer.cast(), number != 0),
            _ => return Ok(None),
        }
        .map(Some)
    }
}

entry!(
    fn init(ctx: *mut EVP_CIPHER_CTX, key: *const u8, iv: *const u8, encrypt: c_int) -> Status {
        fips::check()?;
        // SAFETY: the context is one of ours, and each of `key` and `iv` is NULL or has the
        // method's length.
        unsafe {
            let context = slot(ctx)?.get()?;
            let spec = context.watched.cipher.spec();
            let key = buffer::optional(key, spec.key_len())?;
            context.init(encrypt != 0, key, buffer::optional(iv, spec.iv_len())?)
        }
    }

    fn run(ctx: *mut EVP_CIPHER_CTX, out: *mut u8, data: *const u8, len: usize) -> Status {
        // SAFETY: the context is one of ours, and `out` and `data` have `len` bytes.
        unsafe {
            let watched = slot(ctx)?.get()?.for_data();
            watched
                .update(Cipher::update_blocks, (data, len), (out, len))
                .map(drop)
        }
    }

    /// No input means the end, and no output a question about a wrapped key's size.
    fn run_custom(ctx: *mut EVP_CIPHER_CTX, out: *mut u8, data: *const u8, len: usize) -> Count {
        // SAFETY: the context is one of ours, `data` has `len` bytes, and `out` has room for
        // what is written, which is at most a block more.
        unsafe {
            let context = slot(ctx)?.get()?;
            let room = len.saturating_add(context.watched.cipher.spec().block_size());
            match (data.is_null(), out.is_null()) {
                (true, _) => context.finish(InOut::new(data, len, out, room)?),
                // Only the last call fails: a cipher BIO takes an earlier failure for a good end.
                _ if context.has_lost_mac() => Ok(0),
                (_, true) => (context.watched.cipher).without_output(buffer::input(data, len)?),
                _ => (context.for_data()).update(Cipher::update, (data, len), (out, room)),
            }
        }
    }

    fn cleanup(ctx: *mut EVP_CIPHER_CTX) -> Status {
        // SAFETY: the context is one of ours, though it may have no data.
        unsafe { slot(ctx) }.map(Slot::clear).or(Ok(()))
    }

    fn control(
        ctx: *mut EVP_CIPHER_CTX,
        control: c_int,
        number: c_int,
        pointer: *mut c_void,
    ) -> c_int {
        // SAFETY: the context is one of ours, and so is `pointer` when it is the copy.
        let done = unsafe {
            match control {
                abi::EVP_CTRL_INIT => {
                    slot(ctx)?.set(Context::new(sys::EVP_CIPHER_CTX_get0_cipher(ctx))?);
                    Some(())
                }
                abi::EVP_CTRL_COPY => {
                    let data = |ctx| sys::EVP_CIPHER_CTX_get_cipher_data(ctx);
                    Some(Slot::<Context>::copy(data(pointer.cast()), data(ctx))?)
                }
                _ => command(slot(ctx)?.get()?, control, number, pointer)?,
            }
        };
        Ok(done.map_or(-1, |()| 1))
    }

    fn write_parameters(ctx: *mut EVP_CIPHER_CTX, parameters: *mut ASN1_TYPE) -> Status {
        // SAFETY: the context is one of ours, and `parameters` is valid. It trades its contents for
        // those of a new object, since a `d2i` into it would free it on failure.
        unsafe {
            let context = slot(ctx)?.get()?;
            let cipher = &mut context.watched.cipher;
            lost_mac::refuse_early(cipher)?;
            if !context.made_key {
                lost_mac::refuse_given_key(cipher)?;
            }
            let der = cipher.parameters(&mut { Library::DEFAULT })?;
            context.exchanged_parameters();
            let made = Owned::parse(&der, sys::d2i_ASN1_TYPE, openssl_sys::ASN1_TYPE_free)?;
            ptr::swap(need(parameters.as_mut())?, made.as_ptr());
            Ok(())
        }
    }

    fn read_parameters(ctx: *mut EVP_CIPHER_CTX, parameters: *const ASN1_TYPE) -> Status {
        if parameters.is_null() {
            return Err(Reason::Encoding.because("cipher parameters: there are none"));
        }
        // SAFETY: the context is one of ours, and `parameters` is valid.
        let (slot, der) = unsafe { (slot(ctx)?, asn1::to_der(parameters, sys::i2d_ASN1_TYPE)?) };
        let context = slot.get()?;
        let watched = &mut context.watched;
        watched.set("algorithm-id-params", Value::Bytes(&der))?;
        context.exchanged_parameters();
        context.made_key = false;
        Ok(())
    }
);
