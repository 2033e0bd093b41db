//! Reading and filling the ASN.1 objects that legacy callbacks are given.

use super::sys::{self, ASN1_STRING, X509_ALGOR};
use crate::ffi::asn1::{Owned, to_der};
use crate::ffi::buffer;
use crate::ffi::error::check;
use crate::formats::AlgorithmIdentifier;
use crate::ops::{Reason, Result};
use der::{Decode, Encode};

/// # Safety
/// `algorithm` is NULL or valid.
pub unsafe fn algorithm(algorithm: *const X509_ALGOR) -> Result<AlgorithmIdentifier> {
    // SAFETY: the caller's promise.
    let der = unsafe { to_der(algorithm, sys::i2d_X509_ALGOR) }?;
    AlgorithmIdentifier::from_der(&der).map_err(Reason::malformed("algorithm identifier"))
}

/// # Safety
/// `to` is NULL or valid.
pub unsafe fn set_algorithm(to: *mut X509_ALGOR, algorithm: &AlgorithmIdentifier) -> Result<()> {
    // SAFETY: the caller's promise; the copy checks for NULL.
    unsafe {
        let der = algorithm.to_der()?;
        let from = Owned::parse(&der, sys::d2i_X509_ALGOR, sys::X509_ALGOR_free)?;
        check("X509_ALGOR_copy", sys::X509_ALGOR_copy(to, from.as_ptr()))
    }
}

/// The contents of a string, unless it is NULL.
///
/// # Safety
/// `string` is NULL, or valid and unchanged for `'a`.
pub unsafe fn octets<'a>(string: *const ASN1_STRING) -> Result<Option<&'a [u8]>> {
    if string.is_null() {
        return Ok(None);
    }
    // SAFETY: the caller's promise.
    unsafe {
        let len = buffer::length(sys::ASN1_STRING_length(string))?;
        buffer::input(sys::ASN1_STRING_get0_data(string), len).map(Some)
    }
}
