//! Refuses an `-omac` cipher in the messages whose MAC OpenSSL neither writes nor reads.
//!
//! It does not say that it will never ask for the MAC or give it. Nor does every reader look at the
//! cipher's verdict: `PKCS7_decrypt` of 3.5 does not when the message is labelled as signed too.
//!
//! It assumes that CMS and PKCS#7 ask a decrypting cipher for a random key after its parameters,
//! and give the MAC, if they ever do, before any data. Such a reader gets no byte without it.
//! Writers can be told apart only by the stack, which also lets a reader be refused sooner.

use super::{callers, setup};
use crate::ops::catalogue::Mode;
use crate::ops::cipher::Cipher;
use crate::ops::{Reason, Result};

/// Is told that the cipher gives or takes DER parameters.
pub fn refuse_early(cipher: &Cipher) -> Result<()> {
    let without_mac = callers::named![
        PKCS7_dataInit,
        PKCS7_dataDecode,
        CMS_EncryptedData_encrypt_ex,
        CMS_EncryptedData_decrypt
    ];
    refuse_if(cipher, || callers::include(without_mac))
}

/// Is told that the cipher gives DER parameters, and made no key before. CMS has it make the key of
/// every envelope, so there this is an EncryptedData that is streamed.
#[cfg(host_methods)]
pub fn refuse_given_key(cipher: &Cipher) -> Result<()> {
    refuse_if(cipher, || callers::include(callers::named![CMS_dataInit]))
}

/// Is told that a cipher which has taken DER parameters is asked for a random key. Only a legacy
/// cipher waits for a tag then: OpenSSL never gives the MAC to a provider's.
pub fn refuse_reader(cipher: &Cipher) -> Result<()> {
    refuse_if(cipher, || !cipher.encrypts() && !cipher.lacks_tag())
}

fn refuse_if(cipher: &Cipher, loses_mac: impl FnOnce() -> bool) -> Result<()> {
    if cipher.spec().mode == Mode::AcpkmOmac && loses_mac() {
        return refuse();
    }
    Ok(())
}

/// Fails, unless the setting allows a message without its MAC.
pub fn refuse() -> Result<()> {
    if setup::settings().map_or(Ok(false), |settings| settings.unchecked_mac.clone())? {
        return Ok(());
    }
    let detail = "OpenSSL carries the MAC of an -omac cipher only in CMS EnvelopedData; with \
        bridge = on, unchecked_mac = allow (GOSTRS_UNCHECKED_MAC) does without it, and then a \
        changed or forged message opens too";
    Err(Reason::Authentication.because(detail))
}
