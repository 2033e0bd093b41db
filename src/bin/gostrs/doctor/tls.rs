//! What a program that keeps the config's TLS policy gets: the suites that it offers, and a
//! handshake between a client and a server, in memory.

use super::known_answers::example_key;
use super::report::{Report, fact};
use crate::Result;
use crate::libcrypto::{self, check, own};
use gostrs::ffi::asn1::Owned;
use gostrs::formats::openssl_conf::{Config, Entry};
use openssl_sys::{self as ssl, BIO, OPENSSL_STACK, SSL, SSL_CTX};
use std::ffi::c_int;
use std::ptr::{null, null_mut};

unsafe extern "C" {
    fn SSL_get1_supported_ciphers(connection: *mut SSL) -> *mut OPENSSL_STACK;
    fn BIO_new_bio_pair(a: *mut *mut BIO, a_size: usize, b: *mut *mut BIO, b_size: usize) -> c_int;
}

/// More turns than a handshake takes.
const TURNS: usize = 8;

pub fn check_policy(config: &Config, report: &mut Report) {
    let (cause, suspects): (_, &[&str]) = match offered() {
        Ok(suites) if suites.is_empty() => {
            fact("TLS suites", "none");
            let cause = "the cipher policy hides the GOST suites".to_owned();
            (
                cause,
                &["CipherString", "MinProtocol", "MaxProtocol", "Protocol"],
            )
        }
        Ok(suites) => {
            fact("TLS suites", suites.join("\n"));
            match handshake() {
                Ok(suite) => return fact("handshake", format_args!("completes with {suite}")),
                Err(cause) => (
                    format!("under the TLS policy a GOST handshake fails ({cause})"),
                    &["SignatureAlgorithms", "CipherString"],
                ),
            }
        }
        Err(cause) => (format!("TLS does not start ({cause})"), &[]),
    };
    let mut lines = policy(config);
    lines.retain(|line| {
        let is_key = |key: &&str| line.key().eq_ignore_ascii_case(key.as_bytes());
        suspects.is_empty() || suspects.iter().any(is_key)
    });
    let lines: String = lines
        .iter()
        .map(|line| format!("\n       {line}"))
        .collect();
    report.fault(
        format_args!("{cause}; look at:{lines}"),
        "the suites need TLS 1.2, security level 2 or less, a CipherString that has them (such \
         as DEFAULT) and no SignatureAlgorithms list; or give the programs that need GOST a \
         config of their own through OPENSSL_CONF",
    );
}

/// The lines that every `SSL_CTX` starts from.
fn policy(config: &Config) -> Vec<&Entry> {
    let mut named = config.listed_by("ssl_conf").into_iter();
    let system = named.rfind(|line| line.name == b"system_default");
    system.map_or_else(Vec::new, |line| config.section(&line.value))
}

fn context() -> Result<Owned<SSL_CTX>> {
    // SAFETY: the context is new.
    unsafe { own(ssl::SSL_CTX_new(ssl::TLS_method()), ssl::SSL_CTX_free) }
}

fn connection(context: &Owned<SSL_CTX>) -> Result<Owned<SSL>> {
    // SAFETY: the connection is new, and holds its own reference to the context.
    unsafe { own(ssl::SSL_new(context.as_ptr()), ssl::SSL_free) }
}

fn offered() -> Result<Vec<String>> {
    let client = connection(&context()?)?;
    // SAFETY: the stack is NULL, which counts as empty, or ours and of static ciphers.
    let mut names: Vec<_> = unsafe {
        let stack = SSL_get1_supported_ciphers(client.as_ptr());
        let name = |at| ssl::SSL_CIPHER_get_name(ssl::OPENSSL_sk_value(stack, at).cast());
        let names = (0..ssl::OPENSSL_sk_num(stack)).map(|at| libcrypto::text(name(at)));
        let names = names.collect();
        ssl::OPENSSL_sk_free(stack);
        names
    };
    names.retain(|name| name.contains("GOST"));
    libcrypto::errors();
    Ok(names)
}

/// A server with a GOST certificate alone, which the client does not check.
fn server() -> Result<Owned<SSL_CTX>> {
    let (context, key) = (context()?, example_key()?);
    // SAFETY: the objects are valid, and the context takes references of its own.
    unsafe {
        let owner = own(ssl::X509_new(), ssl::X509_free)?;
        let (certificate, ctx, key) = (owner.as_ptr(), context.as_ptr(), key.as_ptr());
        ssl::X509_gmtime_adj(ssl::X509_getm_notBefore(certificate), 0);
        ssl::X509_gmtime_adj(ssl::X509_getm_notAfter(certificate), 60);
        check(ssl::X509_set_pubkey(certificate, key))?;
        check(ssl::X509_sign(certificate, key, null()))?;
        check(ssl::SSL_CTX_use_certificate(ctx, certificate))?;
        check(ssl::SSL_CTX_use_PrivateKey(ctx, key))?;
        ssl::SSL_CTX_set_max_proto_version(ctx, ssl::TLS1_2_VERSION);
    }
    Ok(context)
}

/// Returns the suite that was chosen.
fn handshake() -> Result<String> {
    let owners = [connection(&context()?)?, connection(&server()?)?];
    let [client, server] = owners.each_ref().map(Owned::as_ptr);
    let (mut near, mut far) = (null_mut(), null_mut());
    // SAFETY: the connections are valid, and each takes over its end of the pair.
    unsafe {
        check(BIO_new_bio_pair(&mut near, 0, &mut far, 0))?;
        ssl::SSL_set_bio(client, near, near);
        ssl::SSL_set_bio(server, far, far);
        for end in [client, server] {
            ssl::SSL_set_verify(end, ssl::SSL_VERIFY_NONE, None);
        }
        let mut causes = Vec::new();
        for _ in 0..TURNS {
            let connected = ssl::SSL_connect(client);
            causes.push(libcrypto::errors());
            if (connected, ssl::SSL_accept(server)) == (1, 1) {
                let suite = ssl::SSL_get_current_cipher(client);
                return Ok(libcrypto::text(ssl::SSL_CIPHER_get_name(suite)));
            }
            causes.push(libcrypto::errors());
        }
        Err(causes
            .into_iter()
            .find(|cause| !cause.is_empty())
            .unwrap_or_default())
    }
}
