//! The functions of OpenSSL 3 that only the legacy methods call.
//!
//! A callback is declared as a bare address. Its type is that of the entry point passed for it,
//! which follows the prototype in OpenSSL's header.

#![allow(non_camel_case_types, clippy::upper_case_acronyms)]

use crate::ffi::params::{Params, Requests};
use std::ffi::{c_char, c_int, c_long, c_ulong, c_void};

pub use crate::ffi::sys::*;
pub use openssl_sys::{
    BIO, CRYPTO_EX_DATA, ENGINE, EVP_PKEY_ASN1_METHOD, OPENSSL_STACK, PKCS7_RECIP_INFO,
    PKCS7_SIGNER_INFO, X509_ATTRIBUTE,
};

pub enum EVP_PKEY_METHOD {}
pub enum X509_PUBKEY {}
pub enum CMS_RecipientInfo {}
pub enum CMS_SignerInfo {}

pub type Address = *const ();
type Out<T> = *mut *mut T;

#[rustfmt::skip]
unsafe extern "C" {
    pub fn CRYPTO_memdup(data: *const u8, len: usize, file: *const c_char, line: c_int) -> *mut u8;
    pub safe fn OBJ_nid2obj(nid: c_int) -> *mut ASN1_OBJECT;
    pub fn OBJ_txt2obj(text: *const c_char, only_dotted: c_int) -> *mut ASN1_OBJECT;
    pub fn ASN1_OBJECT_free(object: *mut ASN1_OBJECT);
    pub fn BIO_new_file(path: *const c_char, mode: *const c_char) -> *mut BIO;
    pub fn BIO_free_all(bio: *mut BIO);
    pub fn PEM_read_bio_PrivateKey(bio: *mut BIO, into: Out<EVP_PKEY>, prompt: Address, argument: *mut c_void) -> *mut EVP_PKEY;

    pub safe fn EVP_MD_meth_new(nid: c_int, signature: c_int) -> *mut EVP_MD;
    pub fn EVP_MD_meth_set_result_size(md: *mut EVP_MD, size: c_int) -> c_int;
    pub fn EVP_MD_meth_set_input_blocksize(md: *mut EVP_MD, size: c_int) -> c_int;
    pub fn EVP_MD_meth_set_app_datasize(md: *mut EVP_MD, size: c_int) -> c_int;
    pub fn EVP_MD_meth_set_flags(md: *mut EVP_MD, flags: c_ulong) -> c_int;
    pub fn EVP_MD_meth_set_init(md: *mut EVP_MD, init: Address) -> c_int;
    pub fn EVP_MD_meth_get_update(md: *const EVP_MD) -> Address;
    pub fn EVP_MD_meth_set_update(md: *mut EVP_MD, update: Address) -> c_int;
    pub fn EVP_MD_meth_set_final(md: *mut EVP_MD, finish: Address) -> c_int;
    pub fn EVP_MD_meth_set_copy(md: *mut EVP_MD, copy: Address) -> c_int;
    pub fn EVP_MD_meth_set_cleanup(md: *mut EVP_MD, cleanup: Address) -> c_int;
    pub fn EVP_MD_meth_set_ctrl(md: *mut EVP_MD, control: Address) -> c_int;
    pub fn EVP_add_digest(md: *const EVP_MD) -> c_int;
    pub fn EVP_get_digestbyname(name: *const c_char) -> *const EVP_MD;
    pub fn EVP_MD_get0_name(md: *const EVP_MD) -> *const c_char;
    pub fn EVP_MD_get_type(md: *const EVP_MD) -> c_int;
    pub fn EVP_MD_CTX_update_fn(ctx: *const EVP_MD_CTX) -> Address;
    pub fn EVP_MD_CTX_get0_md(ctx: *const EVP_MD_CTX) -> *const EVP_MD;
    pub fn EVP_MD_CTX_get0_md_data(ctx: *const EVP_MD_CTX) -> *mut c_void;

    pub safe fn EVP_CIPHER_meth_new(nid: c_int, block_size: c_int, key_len: c_int) -> *mut EVP_CIPHER;
    pub fn EVP_CIPHER_meth_set_iv_length(cipher: *mut EVP_CIPHER, len: c_int) -> c_int;
    pub fn EVP_CIPHER_meth_set_flags(cipher: *mut EVP_CIPHER, flags: c_ulong) -> c_int;
    pub fn EVP_CIPHER_meth_set_impl_ctx_size(cipher: *mut EVP_CIPHER, size: c_int) -> c_int;
    pub fn EVP_CIPHER_meth_set_init(cipher: *mut EVP_CIPHER, init: Address) -> c_int;
    pub fn EVP_CIPHER_meth_set_do_cipher(cipher: *mut EVP_CIPHER, run: Address) -> c_int;
    pub fn EVP_CIPHER_meth_set_cleanup(cipher: *mut EVP_CIPHER, cleanup: Address) -> c_int;
    pub fn EVP_CIPHER_meth_set_set_asn1_params(cipher: *mut EVP_CIPHER, write: Address) -> c_int;
    pub fn EVP_CIPHER_meth_set_get_asn1_params(cipher: *mut EVP_CIPHER, read: Address) -> c_int;
    pub fn EVP_CIPHER_meth_set_ctrl(cipher: *mut EVP_CIPHER, control: Address) -> c_int;
    pub fn EVP_add_cipher(cipher: *const EVP_CIPHER) -> c_int;
    pub fn EVP_CIPHER_CTX_get0_cipher(ctx: *const EVP_CIPHER_CTX) -> *const EVP_CIPHER;
    pub fn EVP_CIPHER_CTX_get_cipher_data(ctx: *const EVP_CIPHER_CTX) -> *mut c_void;
    pub fn EVP_CIPHER_CTX_reset(ctx: *mut EVP_CIPHER_CTX) -> c_int;
    pub fn EVP_CIPHER_CTX_set_flags(ctx: *mut EVP_CIPHER_CTX, flags: c_int);
    pub fn EVP_CipherInit_ex(ctx: *mut EVP_CIPHER_CTX, cipher: *const EVP_CIPHER, engine: *mut ENGINE, key: *const u8, iv: *const u8, encrypt: c_int) -> c_int;

    pub fn EVP_PKEY_asn1_new(nid: c_int, flags: c_int, pem_name: *const c_char, info: *const c_char) -> *mut EVP_PKEY_ASN1_METHOD;
    pub fn EVP_PKEY_asn1_set_public(method: *mut EVP_PKEY_ASN1_METHOD, decode: Address, encode: Address, compare: Address, print: Address, size: Address, bits: Address);
    pub fn EVP_PKEY_asn1_set_private(method: *mut EVP_PKEY_ASN1_METHOD, decode: Address, encode: Address, print: Address);
    pub fn EVP_PKEY_asn1_set_free(method: *mut EVP_PKEY_ASN1_METHOD, free: Address);
    pub fn EVP_PKEY_asn1_set_ctrl(method: *mut EVP_PKEY_ASN1_METHOD, control: Address);
    pub fn EVP_PKEY_asn1_set_set_priv_key(method: *mut EVP_PKEY_ASN1_METHOD, set: Address);

    pub safe fn EVP_PKEY_meth_new(nid: c_int, flags: c_int) -> *mut EVP_PKEY_METHOD;
    pub fn EVP_PKEY_meth_set_init(method: *mut EVP_PKEY_METHOD, init: Address);
    pub fn EVP_PKEY_meth_set_copy(method: *mut EVP_PKEY_METHOD, copy: Address);
    pub fn EVP_PKEY_meth_set_cleanup(method: *mut EVP_PKEY_METHOD, cleanup: Address);
    pub fn EVP_PKEY_meth_set_paramgen(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_keygen(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_sign(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_verify(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_signctx(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_encrypt(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_decrypt(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_derive(method: *mut EVP_PKEY_METHOD, init: Address, run: Address);
    pub fn EVP_PKEY_meth_set_ctrl(method: *mut EVP_PKEY_METHOD, control: Address, text: Address);
    pub fn EVP_PKEY_meth_set_check(method: *mut EVP_PKEY_METHOD, check: Address);
    pub fn EVP_PKEY_meth_set_public_check(method: *mut EVP_PKEY_METHOD, check: Address);
    pub fn EVP_PKEY_meth_set_param_check(method: *mut EVP_PKEY_METHOD, check: Address);

    pub fn EVP_PKEY_asn1_add0(method: *const c_void) -> c_int;
    pub fn EVP_PKEY_up_ref(pkey: *mut EVP_PKEY) -> c_int;
    pub fn EVP_PKEY_get_id(pkey: *const EVP_PKEY) -> c_int;
    pub fn EVP_PKEY_get_ex_data(pkey: *const EVP_PKEY, index: c_int) -> *mut c_void;
    pub fn EVP_PKEY_CTX_new_from_pkey(library: *mut OSSL_LIB_CTX, pkey: *mut EVP_PKEY, properties: *const c_char) -> *mut EVP_PKEY_CTX;
    pub fn EVP_PKEY_CTX_get_params(ctx: *mut EVP_PKEY_CTX, requests: Requests) -> c_int;
    pub fn EVP_PKEY_CTX_set_params(ctx: *mut EVP_PKEY_CTX, params: Params) -> c_int;
    pub fn EVP_PKEY_free(pkey: *mut EVP_PKEY);
    pub fn EVP_PKEY_set_type(pkey: *mut EVP_PKEY, nid: c_int) -> c_int;
    pub fn EVP_PKEY_assign(pkey: *mut EVP_PKEY, nid: c_int, key: *mut c_void) -> c_int;
    pub fn EVP_PKEY_get0(pkey: *const EVP_PKEY) -> *mut c_void;
    pub fn EVP_PKEY_get0_asn1(pkey: *const EVP_PKEY) -> *const EVP_PKEY_ASN1_METHOD;
    pub fn EVP_PKEY_get0_provider(pkey: *const EVP_PKEY) -> *const OSSL_PROVIDER;
    pub fn EVP_PKEY_get_params(pkey: *const EVP_PKEY, requests: Requests) -> c_int;
    pub fn EVP_PKEY_set_ex_data(pkey: *mut EVP_PKEY, index: c_int, data: *mut c_void) -> c_int;
    pub fn EVP_PKEY_fromdata_init(ctx: *mut EVP_PKEY_CTX) -> c_int;
    pub fn EVP_PKEY_fromdata(ctx: *mut EVP_PKEY_CTX, pkey: Out<EVP_PKEY>, selection: c_int, params: Params) -> c_int;
    pub fn EVP_PKEY_CTX_new_from_name(library: *mut OSSL_LIB_CTX, name: *const c_char, properties: *const c_char) -> *mut EVP_PKEY_CTX;
    pub fn EVP_PKEY_CTX_free(ctx: *mut EVP_PKEY_CTX);
    pub fn EVP_PKEY_CTX_get0_pkey(ctx: *const EVP_PKEY_CTX) -> *mut EVP_PKEY;
    pub fn EVP_PKEY_CTX_get_data(ctx: *const EVP_PKEY_CTX) -> *mut c_void;
    pub fn EVP_PKEY_CTX_set_data(ctx: *mut EVP_PKEY_CTX, data: *mut c_void);

    pub fn d2i_ASN1_TYPE(into: Out<ASN1_TYPE>, der: *mut *const u8, len: c_long) -> *mut ASN1_TYPE;
    pub fn d2i_ASN1_BIT_STRING(into: Out<ASN1_STRING>, der: *mut *const u8, len: c_long) -> *mut ASN1_STRING;
    pub fn i2d_ASN1_BIT_STRING(value: *const ASN1_STRING, der: Out<u8>) -> c_int;
    pub fn d2i_ASN1_OCTET_STRING(into: Out<ASN1_STRING>, der: *mut *const u8, len: c_long) -> *mut ASN1_STRING;
    pub fn ASN1_STRING_copy(to: *mut ASN1_STRING, from: *const ASN1_STRING) -> c_int;
    pub fn ASN1_STRING_get0_data(value: *const ASN1_STRING) -> *const u8;
    pub fn ASN1_STRING_length(value: *const ASN1_STRING) -> c_int;
    pub fn ASN1_STRING_free(value: *mut ASN1_STRING);
    pub fn i2d_X509_ALGOR(value: *const X509_ALGOR, der: Out<u8>) -> c_int;
    pub fn X509_ALGOR_copy(to: *mut X509_ALGOR, from: *const X509_ALGOR) -> c_int;
    pub fn i2d_PKCS8_PRIV_KEY_INFO(value: *const PKCS8_PRIV_KEY_INFO, der: Out<u8>) -> c_int;
    pub fn i2d_X509_PUBKEY(value: *const X509_PUBKEY, der: Out<u8>) -> c_int;
    pub fn X509_PUBKEY_set0_param(public: *mut X509_PUBKEY, oid: *mut ASN1_OBJECT, tag: c_int, parameter: *mut c_void, key: *mut u8, len: c_int) -> c_int;
    pub fn X509_PUBKEY_get0_param(oid: Out<ASN1_OBJECT>, key: *mut *const u8, len: *mut c_int, algorithm: Out<X509_ALGOR>, public: *const X509_PUBKEY) -> c_int;
    pub fn X509at_add1_attr_by_OBJ(attributes: Out<OPENSSL_STACK>, oid: *const ASN1_OBJECT, tag: c_int, bytes: *const u8, len: c_int) -> *mut OPENSSL_STACK;
    pub fn X509at_get_attr_by_OBJ(attributes: *const OPENSSL_STACK, oid: *const ASN1_OBJECT, after: c_int) -> c_int;
    pub fn X509at_delete_attr(attributes: *mut OPENSSL_STACK, position: c_int) -> *mut X509_ATTRIBUTE;
    pub fn X509at_get0_data_by_OBJ(attributes: *const OPENSSL_STACK, oid: *const ASN1_OBJECT, after: c_int, tag: c_int) -> *mut ASN1_STRING;
    pub fn X509_ATTRIBUTE_free(attribute: *mut X509_ATTRIBUTE);

    pub fn PKCS7_SIGNER_INFO_get0_algs(signer: *mut PKCS7_SIGNER_INFO, key: Out<EVP_PKEY>, digest: Out<X509_ALGOR>, signature: Out<X509_ALGOR>);
    pub fn PKCS7_RECIP_INFO_get0_alg(recipient: *mut PKCS7_RECIP_INFO, algorithm: Out<X509_ALGOR>);
    pub fn CMS_SignerInfo_get0_algs(signer: *mut CMS_SignerInfo, key: Out<EVP_PKEY>, certificate: Out<c_void>, digest: Out<X509_ALGOR>, signature: Out<X509_ALGOR>);
    pub fn CMS_RecipientInfo_type(recipient: *mut CMS_RecipientInfo) -> c_int;
    pub fn CMS_RecipientInfo_get0_pkey_ctx(recipient: *mut CMS_RecipientInfo) -> *mut EVP_PKEY_CTX;
    pub fn CMS_RecipientInfo_ktri_get0_algs(recipient: *mut CMS_RecipientInfo, key: Out<EVP_PKEY>, certificate: Out<c_void>, algorithm: Out<X509_ALGOR>) -> c_int;
    pub fn CMS_RecipientInfo_kari_get0_alg(recipient: *mut CMS_RecipientInfo, algorithm: Out<X509_ALGOR>, ukm: Out<ASN1_STRING>) -> c_int;
    pub fn CMS_RecipientInfo_kari_get0_orig_id(recipient: *mut CMS_RecipientInfo, algorithm: Out<X509_ALGOR>, key: Out<ASN1_STRING>, id: Out<c_void>, issuer: Out<c_void>, serial: Out<c_void>) -> c_int;
    pub fn CMS_RecipientInfo_kari_get0_reks(recipient: *mut CMS_RecipientInfo) -> *mut OPENSSL_STACK;
    pub fn CMS_RecipientInfo_kari_get0_ctx(recipient: *mut CMS_RecipientInfo) -> *mut EVP_CIPHER_CTX;
}
