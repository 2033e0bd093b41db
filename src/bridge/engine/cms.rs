//! What CMS and PKCS#7 ask of a key's ASN.1 method: the algorithms of signers and recipients.

use super::method::has_engine;
use super::sys::{
    self, ASN1_STRING, CMS_RecipientInfo, CMS_SignerInfo, EVP_PKEY_CTX, PKCS7_RECIP_INFO,
    PKCS7_SIGNER_INFO,
};
use super::{agreement, detour, key_method, nid, objects};
use crate::bridge::{failed_recipient, settings};
use crate::ffi::abi;
use crate::ffi::asn1::{Owned, to_der};
use crate::ffi::error::{check, failed, need};
use crate::ffi::host::Library;
use crate::ffi::params::{List, Requests};
use crate::formats::AlgorithmIdentifier;
use crate::formats::key::PublicKeyInfo;
use crate::ops::catalogue::{CipherSpec, Mode};
use crate::ops::exchange::Exchange;
use crate::ops::key::Key;
use crate::ops::{Error, Reason, Result};
use der::asn1::{BitString, Null, OctetStringRef};
use der::{Decode, Encode};
use std::ffi::{c_int, c_long, c_void};
use std::ptr::null_mut;

/// A signer's algorithm is the key's own, RFC 4490 section 3.
fn signature_algorithm(key: &Key) -> Result<AlgorithmIdentifier> {
    Ok(AlgorithmIdentifier::with(key.kind().oid, &Null)?)
}

/// # Safety
/// `signer` is valid.
pub unsafe fn signer(key: &Key, signer: *mut CMS_SignerInfo) -> Result<()> {
    let mut algorithm = null_mut();
    // SAFETY: the caller's promise.
    unsafe {
        sys::CMS_SignerInfo_get0_algs(signer, null_mut(), null_mut(), null_mut(), &mut algorithm);
        objects::set_algorithm(algorithm, &signature_algorithm(key)?)
    }
}

/// The signer gets the key's own digest, as from gost-engine: PKCS#7 programs such as osslsigncode
/// name SHA-1 or SHA-256 whatever the key. libcrypto reads the choice back from the signer.
///
/// # Safety
/// `signer` is valid.
pub unsafe fn pkcs7_signer(key: &Key, signer: *mut PKCS7_SIGNER_INFO) -> Result<()> {
    let spec = key.kind().digest;
    let own_digest = AlgorithmIdentifier {
        oid: need(spec.names.oid())?,
        parameters: (!spec.omits_parameters()).then(der::Any::null),
    };
    let (mut digest, mut algorithm) = (null_mut(), null_mut());
    // SAFETY: the caller's promise.
    unsafe {
        sys::PKCS7_SIGNER_INFO_get0_algs(signer, null_mut(), &mut digest, &mut algorithm);
        objects::set_algorithm(digest, &own_digest)?;
        objects::set_algorithm(algorithm, &signature_algorithm(key)?)
    }
}

/// # Safety
/// `recipient` is valid.
pub unsafe fn pkcs7_recipient(key: &Key, recipient: *mut PKCS7_RECIP_INFO) -> Result<()> {
    let mut algorithm = null_mut();
    // SAFETY: the caller's promise.
    unsafe {
        sys::PKCS7_RECIP_INFO_get0_alg(recipient, &mut algorithm);
        objects::set_algorithm(algorithm, &Exchange::default().transport_algorithm(key)?)
    }
}

/// Whether the setting asks for key agreement recipients, whose detour needs the ENGINE.
fn writes_agreement() -> Result<bool> {
    let wanted = settings()?.cms_agreement.clone()?;
    if wanted && !has_engine() {
        return Err(needs_engine());
    }
    Ok(wanted)
}

fn needs_engine() -> Error {
    let detail = "a key agreement recipient needs bridge = on, or gostrs encrypt and decrypt";
    Reason::Unsupported.because(detail)
}

/// The kind of recipient to write. A setting that cannot be followed is reported when one is
/// written.
pub fn recipient_type(key: &Key) -> Result<c_int> {
    if writes_agreement() != Ok(true) {
        return Ok(abi::CMS_RECIPINFO_TRANS);
    }
    detour::set(Some(nid(key.kind().names)));
    Ok(abi::CMS_RECIPINFO_AGREE)
}

/// Whether a kind of recipient can be read. Only decryption asks, and it needs no detour.
pub fn reads_recipient(kind: c_long) -> bool {
    detour::set(None);
    failed_recipient::presume();
    kind == abi::CMS_RECIPINFO_TRANS.into() || kind == abi::CMS_RECIPINFO_AGREE.into()
}

/// Fills in a recipient that is being written, or prepares to decrypt one.
///
/// # Safety
/// `recipient` is valid, and `key` is its key.
pub unsafe fn recipient(key: &Key, recipient: *mut CMS_RecipientInfo, writing: bool) -> Result<()> {
    // SAFETY: the caller's promise.
    let result = unsafe {
        let ctx = sys::CMS_RecipientInfo_get0_pkey_ctx(recipient);
        if sys::CMS_RecipientInfo_type(recipient) == abi::CMS_RECIPINFO_TRANS {
            let (mut algorithm, none) = (null_mut(), null_mut());
            sys::CMS_RecipientInfo_ktri_get0_algs(recipient, null_mut(), none, &mut algorithm);
            if writing {
                writes_agreement()?;
                objects::set_algorithm(algorithm, &transport_algorithm(key, ctx)?)
            } else {
                objects::algorithm(algorithm).and_then(|read| accept_transport(key, ctx, &read))
            }
        } else if !has_engine() || ctx.is_null() {
            Err(needs_engine())
        } else {
            let step = if writing {
                write_agreement
            } else {
                read_agreement
            };
            key_method::exchange(ctx, key.kind()).and_then(|own| step(key, own, recipient))
        }
    };
    if let (Err(error), false) = (&result, writing) {
        failed_recipient::set(Some(error));
    }
    result
}

/// # Safety
/// `ctx` is NULL, or a context that encrypts for `key`.
unsafe fn transport_algorithm(key: &Key, ctx: *mut EVP_PKEY_CTX) -> Result<AlgorithmIdentifier> {
    // Without `CMS_KEY_PARAM` a key transport has no context yet, and will get a default one.
    if ctx.is_null() {
        return Exchange::default().transport_algorithm(key);
    }
    // SAFETY: the caller's promise, and the list is a valid array.
    unsafe {
        if has_engine() {
            return key_method::exchange(ctx, key.kind())?.transport_algorithm(key);
        }
        let get = |requests: Requests| _ = sys::EVP_PKEY_CTX_get_params(ctx, requests);
        let der = List::ask_bytes(c"algorithm-id", get);
        let der = der.ok_or_else(|| failed("EVP_PKEY_CTX_get_params"))?;
        Ok(AlgorithmIdentifier::from_der(&der)?)
    }
}

/// # Safety
/// `ctx` is a context that decrypts with `key`.
unsafe fn accept_transport(
    key: &Key,
    ctx: *mut EVP_PKEY_CTX,
    algorithm: &AlgorithmIdentifier,
) -> Result<()> {
    // SAFETY: the caller's promise, and the list is a valid array.
    unsafe {
        need(ctx.as_ref())?;
        if has_engine() {
            return key_method::exchange(ctx, key.kind())?.accept_transport(algorithm);
        }
        let family = Exchange::transport_family(algorithm)?;
        let name = CipherSpec::of(family, Mode::Ecb)?.names.first();
        let done =
            sys::EVP_PKEY_CTX_set_params(ctx, List::default().text(c"cipher", name).params());
        check("EVP_PKEY_CTX_set_params", done)
    }
}

/// The fields of a `KeyAgreeRecipientInfo`. Those of the originator's key are NULL if it names a
/// certificate instead.
#[derive(Default)]
struct Fields {
    algorithm: *mut sys::X509_ALGOR,
    ukm: *mut ASN1_STRING,
    key_algorithm: *mut sys::X509_ALGOR,
    key: *mut ASN1_STRING,
}

impl Fields {
    /// # Safety
    /// `recipient` is valid.
    unsafe fn of(recipient: *mut CMS_RecipientInfo) -> Result<Self> {
        let (mut own, none) = (Self::default(), null_mut());
        let (algorithm, key) = (&mut own.key_algorithm, &mut own.key);
        // SAFETY: the caller's promise.
        let found = unsafe {
            sys::CMS_RecipientInfo_kari_get0_orig_id(recipient, algorithm, key, none, none, none)
                & sys::CMS_RecipientInfo_kari_get0_alg(recipient, &mut own.algorithm, &mut own.ukm)
        };
        check("reading a key agreement recipient", found).map(|()| own)
    }
}

/// # Safety
/// As [`recipient`].
unsafe fn read_agreement(
    own: &Key,
    exchange: &mut Exchange,
    recipient: *mut CMS_RecipientInfo,
) -> Result<()> {
    // SAFETY: the caller's promise; the fields live as long as the recipient.
    unsafe {
        let fields = Fields::of(recipient)?;
        let mut originator = None;
        if !fields.key.is_null() {
            let algorithm = objects::algorithm(fields.key_algorithm)?;
            let key = BitString::from_der(&to_der(fields.key, sys::i2d_ASN1_BIT_STRING)?)?;
            originator = Some(PublicKeyInfo { algorithm, key });
        }
        let algorithm = objects::algorithm(fields.algorithm)?;
        let ukm = objects::octets(fields.ukm)?;
        let agreement = exchange.accept_agreement(own, &algorithm, ukm, originator.as_ref())?;
        agreement::start(recipient, agreement, false)
    }
}

/// # Safety
/// As [`recipient`].
unsafe fn write_agreement(
    ephemeral: &Key,
    exchange: &mut Exchange,
    recipient: *mut CMS_RecipientInfo,
) -> Result<()> {
    let (agreement, originator) = exchange.offer_agreement(ephemeral, &mut { Library::DEFAULT })?;
    // SAFETY: the caller's promise. `key` is not NULL if `key_algorithm` is not.
    unsafe {
        let fields = Fields::of(recipient)?;
        objects::set_algorithm(fields.algorithm, &agreement.algorithm(ephemeral.kind())?)?;
        objects::set_algorithm(fields.key_algorithm, &originator.algorithm)?;
        let der = originator.key.to_der()?;
        let key = Owned::parse(&der, sys::d2i_ASN1_BIT_STRING, sys::ASN1_STRING_free)?;
        let done = sys::ASN1_STRING_copy(fields.key, key.as_ptr());
        check("ASN1_STRING_copy", done)?;
        set_ukm(recipient, &fields, &agreement.ukm)?;
        agreement::start(recipient, agreement, true)
    }
}

/// Sets the `ukm` field, which RFC 4490 requires and for which libcrypto has a getter only.
///
/// This is the one place that knows the inside of an opaque structure. It is the same in every
/// OpenSSL 3, and the public getters confirm it before anything is written.
///
/// # Safety
/// `recipient` is a valid key agreement recipient, and `fields` are its own.
unsafe fn set_ukm(recipient: *mut CMS_RecipientInfo, fields: &Fields, ukm: &[u8]) -> Result<()> {
    #[repr(C)]
    struct Recipient {
        kind: c_int,
        agreement: *mut Agreement,
    }
    #[repr(C)]
    struct Agreement {
        version: i32,
        originator: *mut c_void,
        ukm: *mut ASN1_STRING,
        algorithm: *mut sys::X509_ALGOR,
        keys: *mut sys::OPENSSL_STACK,
    }
    // SAFETY: the caller's promise. The ASN.1 templates of a CHOICE and of this SEQUENCE need at
    // least these members, and the string passes to the recipient, which frees it.
    unsafe {
        let own = &mut *(*recipient.cast::<Recipient>()).agreement;
        let keys = sys::CMS_RecipientInfo_kari_get0_reks(recipient);
        let expected = (3, fields.ukm, fields.algorithm, keys);
        if (own.version, own.ukm, own.algorithm, own.keys) != expected {
            return Err(Reason::Unsupported.because("this OpenSSL lays out its recipients anew"));
        }
        let der = OctetStringRef::new(ukm)?.to_der()?;
        let ukm = Owned::parse(&der, sys::d2i_ASN1_OCTET_STRING, sys::ASN1_STRING_free)?;
        sys::ASN1_STRING_free(std::mem::replace(&mut own.ukm, ukm.release()));
    }
    Ok(())
}
