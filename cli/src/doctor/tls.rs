//! What a program that keeps the config's TLS policy gets: the suites that it offers, and a
//! handshake between a client and a server, within this process.

use super::known_answers::example_key;
use super::report::Report;
use crate::failure::Attempt;
use crate::openssl_conf::{Config, Entry};
use crate::system::{self, describe};
use openssl::asn1::Asn1Time;
use openssl::error::ErrorStack;
use openssl::hash::MessageDigest;
use openssl::ssl::{
    self, Ssl, SslContext, SslContextBuilder, SslMethod, SslStream, SslVerifyMode, SslVersion,
};
use openssl::x509::X509Builder;
use std::os::unix::net::UnixStream;

/// More turns than a handshake takes.
const TURNS: usize = 8;

/// The commands of SSL_CONF_cmd(3) that can take suites away.
const SUITE_KEYS: &[&str] = &["CipherString", "MinProtocol", "MaxProtocol", "Protocol"];
const SIGNATURE_KEYS: &[&str] = &["SignatureAlgorithms", "ClientSignatureAlgorithms"];

pub fn check_policy(config: &Config, report: &mut Report) {
    let policy = config.tls_policy();
    let policy = policy.map_or_else(Vec::new, |line| config.section(&line.value));
    let lines = |keys: &[&str]| -> Vec<String> {
        let has_key = |line: &&&Entry| {
            keys.iter()
                .any(|key| line.key().eq_ignore_ascii_case(key.as_bytes()))
        };
        policy
            .iter()
            .filter(has_key)
            .map(ToString::to_string)
            .collect()
    };
    match try_suites(report) {
        Ok(suites) if has_both_ciphers(&suites) => {}
        Ok(_) => report.note_quoting("the policy hides some GOST suites", &lines(SUITE_KEYS)),
        Err(cause) => report.fault_quoting(
            cause,
            &lines(SUITE_KEYS),
            "allow TLS 1.2, security level 2 and a CipherString that has the suites, such as \
             DEFAULT; or give the programs that need GOST their own config through OPENSSL_CONF",
        ),
    }
    let signatures = lines(SIGNATURE_KEYS);
    if !signatures.is_empty() {
        report.note_quoting(
            "the policy lists signature algorithms; without GOST among them, client certificates \
             and strict peers may fail. `gostrs setup --dry-run` prints the cure",
            &signatures,
        );
    }
}

/// Whether the policy that is loaded lets GOST TLS run, with a client's certificate too.
pub fn allows_gost() -> Attempt<()> {
    if !has_both_ciphers(&offered()?.concat()) {
        return Err("suites are missing".into());
    }
    handshake(context()?, certified()?)?;
    handshake(certified()?, demanding()?).map(drop)
}

fn has_both_ciphers(suites: &str) -> bool {
    suites.contains("KUZNYECHIK") && suites.contains("MAGMA")
}

/// Prints the suites on offer and returns them, if a handshake succeeds.
fn try_suites(report: &mut Report) -> Attempt<String> {
    let suites = offered().map_err(|cause| format!("TLS does not start: {cause}"))?;
    if suites.is_empty() {
        report.fact("TLS suites", "none");
        return Err("the cipher policy hides the GOST suites".into());
    }
    report.facts("TLS suites", &suites);
    let failed = |cause| format!("a handshake with a gost2012_256 certificate fails: {cause}");
    let suite = certified().and_then(|server| handshake(context()?, server));
    let suite = suite.map_err(failed)?;
    report.fact("handshake", format_args!("completes with {suite}"));
    Ok(suites.concat())
}

/// A party that does not check its peer.
fn context() -> Attempt<SslContextBuilder> {
    let mut context = SslContext::builder(SslMethod::tls()).map_err(describe)?;
    context.set_verify(SslVerifyMode::NONE);
    Ok(context)
}

fn offered() -> Attempt<Vec<&'static str>> {
    let client = Ssl::new(&context()?.build()).map_err(describe)?;
    let mut names = system::offered_suites(&client);
    names.retain(|name| name.contains("GOST"));
    drop(ErrorStack::get());
    Ok(names)
}

/// A party with a GOST certificate alone.
fn certified() -> Attempt<SslContextBuilder> {
    let mut context = context()?;
    let key = example_key()?;
    let mut certify = || {
        let mut certificate = X509Builder::new()?;
        certificate.set_not_before(&*Asn1Time::days_from_now(0)?)?;
        certificate.set_not_after(&*Asn1Time::days_from_now(1)?)?;
        certificate.set_pubkey(&key)?;
        let digest = MessageDigest::from_name("md_gost12_256").ok_or_else(ErrorStack::get)?;
        certificate.sign(&key, digest)?;
        context.set_certificate(&certificate.build())?;
        context.set_private_key(&key)?;
        context.set_max_proto_version(Some(SslVersion::TLS1_2))
    };
    certify().map_err(describe)?;
    Ok(context)
}

/// A server that demands a client's certificate, and takes any.
fn demanding() -> Attempt<SslContextBuilder> {
    let mut context = certified()?;
    context.set_verify_callback(
        SslVerifyMode::PEER | SslVerifyMode::FAIL_IF_NO_PEER_CERT,
        |_, _| true,
    );
    Ok(context)
}

/// Returns the suite that was chosen.
fn handshake(client: SslContextBuilder, server: SslContextBuilder) -> Attempt<String> {
    let connection = |context: SslContextBuilder, end: UnixStream| {
        end.set_nonblocking(true)
            .map_err(|error| error.to_string())?;
        Ssl::new(&context.build())
            .and_then(|ssl| SslStream::new(ssl, end))
            .map_err(describe)
    };
    let (near, far) = UnixStream::pair().map_err(|error| error.to_string())?;
    let mut client = connection(client, near)?;
    let mut server = connection(server, far)?;
    // Waiting for the other party is an error too, but one with nothing on the queue.
    let is_done = |step: Result<(), ssl::Error>| match step {
        Ok(()) => Ok(true),
        Err(error) => error
            .ssl_error()
            .cloned()
            .map(describe)
            .map_or(Ok(false), Err),
    };
    for _ in 0..TURNS {
        if is_done(client.connect())? & is_done(server.accept())? {
            return Ok(client
                .ssl()
                .current_cipher()
                .map_or("", |suite| suite.name())
                .into());
        }
    }
    Err("it does not end".into())
}
