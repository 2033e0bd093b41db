//! libcrypto's judgement of one certification path, and the system's roots.

use crate::error::Result;
use foreign_types::{ForeignType, ForeignTypeRef};
use openssl::asn1::Asn1Object;
use openssl::error::ErrorStack;
use openssl::stack::Stack;
use openssl::x509::store::{X509Store, X509StoreBuilder};
use openssl::x509::verify::{X509VerifyFlags, X509VerifyParam};
use openssl::x509::{X509, X509Name, X509Ref, X509StoreContext, X509VerifyResult};
use openssl_sys as ossl;
use std::ffi::c_int;

const ANY_POLICY: &str = "2.5.29.32.0";
/// The security level that refuses MD5, SHA-1 and RSA keys of under 1024 bits.
const SECURITY_LEVEL: c_int = 1;
const X509_TRUST_DEFAULT: c_int = 0;
const X509_TRUST_REJECTED: c_int = 2;

unsafe extern "C" {
    fn X509_VERIFY_PARAM_add0_policy(
        rules: *mut ossl::X509_VERIFY_PARAM,
        policy: *mut ossl::ASN1_OBJECT,
    ) -> c_int;
    fn X509_STORE_CTX_get1_certs(
        context: *mut ossl::X509_STORE_CTX,
        subject: *const ossl::X509_NAME,
    ) -> *mut ossl::stack_st_X509;
    fn X509_check_trust(certificate: *mut ossl::X509, purpose: c_int, flags: c_int) -> c_int;
}

/// Runs the path validation of RFC 5280 section 6.1 on exactly this path, whose last certificate is
/// the trust anchor. Any policy is accepted. Time and revocation are left to the caller.
pub fn validate_path(path: &[&X509Ref]) -> Result<X509VerifyResult> {
    let (Some(leaf), Some(anchor)) = (path.first(), path.last()) else {
        return Ok(X509VerifyResult::APPLICATION_VERIFICATION);
    };
    let mut store = X509StoreBuilder::new()?;
    store.add_cert((*anchor).to_owned())?;
    store.set_param(&*rules()?)?;
    let mut intermediates = Stack::new()?;
    for certificate in &path[..path.len() - 1] {
        intermediates.push((*certificate).to_owned())?;
    }
    let result = X509StoreContext::new()?.init(&store.build(), leaf, &intermediates, |context| {
        let accepted = context.verify_cert().unwrap_or(false);
        // libcrypto builds a chain of its own from what it is given, and may skip a certificate.
        let same_chain = context
            .chain()
            .is_some_and(|chain| chain.iter().eq(path.iter().copied()));
        Ok(match context.error() {
            X509VerifyResult::OK if !(accepted && same_chain) => {
                X509VerifyResult::APPLICATION_VERIFICATION
            }
            result => result,
        })
    });
    // A refusal may leave errors on the thread's queue, where the caller's program would find them.
    drop(ErrorStack::get());
    Ok(result?)
}

fn rules() -> Result<X509VerifyParam> {
    let mut rules = X509VerifyParam::new()?;
    rules.set_flags(
        X509VerifyFlags::PARTIAL_CHAIN
            | X509VerifyFlags::NO_CHECK_TIME
            | X509VerifyFlags::POLICY_CHECK,
    )?;
    rules.set_auth_level(SECURITY_LEVEL);
    let policy = Asn1Object::from_str(ANY_POLICY)?;
    // SAFETY: both objects are valid. On success the rules own the policy, so it is not dropped.
    if unsafe { X509_VERIFY_PARAM_add0_policy(rules.as_ptr(), policy.as_ptr()) } != 1 {
        return Err(ErrorStack::get().into());
    }
    std::mem::forget(policy);
    Ok(rules)
}

/// The roots that the system's OpenSSL trusts.
pub struct SystemRoots(X509Store);

impl SystemRoots {
    pub fn open() -> Result<Self> {
        let mut store = X509StoreBuilder::new()?;
        store.set_default_paths()?;
        Ok(Self(store.build()))
    }

    /// The encodings of the roots with this subject, less those that the system marks as distrusted.
    /// `any` is any certificate, which libcrypto needs to start a look-up.
    pub fn with_subject(&self, subject: &[u8], any: &X509Ref) -> Result<Vec<Vec<u8>>> {
        let subject = X509Name::from_der(subject)?;
        let found = X509StoreContext::new()?.init(&self.0, any, &*Stack::new()?, |context| {
            // SAFETY: the context is initialised and the name is valid. The result is NULL, or a
            // new stack of certificates, which are ours to free with it.
            Ok(unsafe {
                let found = X509_STORE_CTX_get1_certs(context.as_ptr(), subject.as_ptr());
                (!found.is_null()).then(|| Stack::<X509>::from_ptr(found))
            })
        });
        drop(ErrorStack::get());
        // SAFETY: the certificate is valid.
        let is_allowed = |root: &X509| unsafe {
            X509_check_trust(root.as_ptr(), X509_TRUST_DEFAULT, 0) != X509_TRUST_REJECTED
        };
        found?
            .into_iter()
            .flatten()
            .filter(is_allowed)
            .map(|root| Ok(root.to_der()?))
            .collect()
    }
}
