//! `gostrs token`: what is on a token, and adding keys and certificates to it.

use crate::failure::{Failure, Result};
use crate::files::about;
use crate::keys::{self, PASSWORD_FORMS, Password};
use crate::provider;
use crate::terminal::print;
use gostrs::ffi::host::Library;
use gostrs::ops::{self, catalogue::KEY_TYPES};
use gostrs::token::{self, Entry, Token, Tries, Uri, printable};
use gostrs_documents::Certificate;
use gostrs_documents::keys::Pin;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(
    arg_required_else_help = true,
    after_help = "The setting pkcs11_module, or GOSTRS_PKCS11_MODULE, names the vendor's library.\n\
                  Nothing on a token is ever deleted or replaced."
)]
pub struct Args {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(clap::Subcommand)]
enum Verb {
    /// Lists tokens with their GOST keys and certificates
    List {
        #[command(flatten)]
        access: Access,
        /// Ask for the PIN, to see private objects too
        #[arg(long)]
        login: bool,
    },
    /// Makes a key on a token, and prints its URI
    #[command(mut_args(require_uri))]
    Generate {
        #[command(flatten)]
        access: Access,
        /// gost2012_256, gost2012_512 or gost2001
        #[arg(long, value_name = "NAME", default_value = "gost2012_256")]
        algorithm: String,
        /// The curve, as for openssl genpkey
        #[arg(long, value_name = "NAME", default_value = "A")]
        paramset: String,
    },
    /// Stores a certificate beside its key
    #[command(mut_args(require_uri))]
    Import {
        #[command(flatten)]
        access: Access,
        /// The certificate, alone or with its issuers
        #[arg(value_name = "CERT")]
        certificate: PathBuf,
    },
    /// Checks a PIN; the right one restores the count of tries
    Login {
        #[command(flatten)]
        access: Access,
    },
}

#[derive(clap::Args)]
struct Access {
    /// The token or key, such as gost-pkcs11:token=NAME;object=LABEL
    #[arg(value_name = "URI")]
    uri: Option<OsString>,
    #[arg(long, value_name = "SOURCE", help = format!("The token's PIN: {PASSWORD_FORMS}"))]
    passin: Option<OsString>,
}

fn require_uri(argument: clap::Arg) -> clap::Arg {
    if argument.get_id() == "uri" {
        argument.required(true)
    } else {
        argument
    }
}

/// The errors of tokens name their kind themselves.
fn explain(error: ops::Error) -> Failure {
    error.detail.into()
}

impl Args {
    pub fn run(self, module: Option<&Path>) -> Result<()> {
        provider::start(module)?;
        let (Verb::List { access, .. }
        | Verb::Generate { access, .. }
        | Verb::Import { access, .. }
        | Verb::Login { access }) = &self.verb;
        let uri = access
            .uri
            .as_ref()
            .map(|text| Uri::parse(text.as_encoded_bytes()));
        let mut uri = uri.transpose().map_err(explain)?.unwrap_or_default();
        let mut password = Password::new("passin", access.passin.as_deref())?;
        let pin = &mut Pin::new(&mut password, &mut uri)?;
        let library = keys::token_settings().pkcs11_module.as_deref();
        match &self.verb {
            Verb::List { login, .. } => list(library, &uri, pin, *login),
            Verb::Generate {
                algorithm,
                paramset,
                ..
            } => generate(library, &uri, pin, algorithm, paramset),
            Verb::Import { certificate, .. } => import(library, &uri, pin, certificate),
            Verb::Login { .. } => log_in(library, &uri, pin),
        }
    }
}

fn log_in(module: Option<&str>, uri: &Uri, pin: &mut Pin) -> Result<()> {
    let token = Token::some(module, uri)
        .and_then(Token::only)
        .map_err(explain)?;
    if !token.needs_login() {
        return Err(format!("{} asks for no PIN", token.name()).into());
    }
    token.log_in(uri, pin).map_err(explain)?;
    Ok(print(format_args!(
        "The PIN of {} is right.",
        token.name()
    ))?)
}

/// What is worth knowing of a token's PIN.
pub fn pin_warning(token: &Token) -> Option<&'static str> {
    match token.description.tries() {
        Tries::None => Some("the PIN is locked"),
        Tries::Last => Some("one more wrong PIN locks it"),
        Tries::Fewer => Some("a wrong PIN has been tried"),
        Tries::All => token
            .description
            .has_factory_pin()
            .then_some("the PIN should be changed"),
    }
}

fn list(module: Option<&str>, uri: &Uri, pin: &mut Pin, login: bool) -> Result<()> {
    let mut tokens = Token::some(module, uri).map_err(explain)?;
    let login = login || pin.is_given();
    if login {
        tokens = vec![Token::only(tokens).map_err(explain)?];
        tokens[0].log_in(uri, pin).map_err(explain)?;
    }
    // A token that refuses a search must not hide those after it.
    let mut failure = None;
    for token in &tokens {
        let text = |name| token.description.text(name);
        print(format_args!(
            "Token '{}': {} {}, serial {}",
            text("token"),
            text("manufacturer"),
            text("model"),
            text("serial")
        ))?;
        print(format_args!("  {}", token.description.uri()))?;
        if let Some(warning) = pin_warning(token).filter(|_| !login) {
            print(format_args!("  Warning: {warning}"))?;
        }
        let sees_all = login || !token.needs_login();
        let mut entries = match token.entries() {
            Ok(entries) => entries,
            Err(error) => {
                print(format_args!("  It cannot be searched: {}", error.detail))?;
                failure.get_or_insert(explain(error));
                continue;
            }
        };
        entries.retain(|entry| entry.matches(uri));
        if entries.is_empty() {
            let hint = if sees_all {
                ""
            } else {
                " in sight; --login shows private objects too"
            };
            print(format_args!("  No GOST key or certificate{hint}"))?;
        }
        for entry in &entries {
            print_entry(token, entry, sees_all)?;
        }
    }
    failure.map_or(Ok(()), Err)
}

fn print_entry(token: &Token, entry: &Entry, sees_all: bool) -> Result<()> {
    let what = match (entry.has_private(), entry.has_key) {
        (true, _) => "Key",
        (false, true) if sees_all => "Public key",
        (false, true) => "Key",
        (false, false) => "Certificate",
    };
    let kind = entry.public.clone().and_then(|key| {
        Ok(format!(
            "{}, paramset {}",
            key.kind().names.first(),
            key.parameters()?.set.letter
        ))
    });
    let kind = kind.unwrap_or_else(|error| format!("cannot be used: {}", error.detail));
    print(format_args!(
        "  {what} '{}': {kind}",
        printable(entry.label())
    ))?;
    print(format_args!("    {}", entry.uri(token.description.uri())))?;
    for certificate in entry
        .certificates
        .iter()
        .filter_map(|der| Certificate::from_der(der).ok())
    {
        print(format_args!(
            "    Certificate of {}, until {}",
            subject(&certificate),
            certificate.not_after().strftime("%b %e %H:%M:%S %Y GMT")
        ))?;
    }
    Ok(())
}

fn subject(certificate: &Certificate) -> String {
    format!("'{}'", printable(certificate.name().as_bytes()))
}

fn generate(
    module: Option<&str>,
    uri: &Uri,
    pin: &mut Pin,
    algorithm: &str,
    paramset: &str,
) -> Result<()> {
    let kind = KEY_TYPES.iter().find(|kind| kind.names.has(algorithm));
    let kind = kind.ok_or("--algorithm must be gost2012_256, gost2012_512 or gost2001")?;
    let set = kind
        .param_set(paramset)
        .map_err(|error| format!("--paramset: {}", error.detail))?;
    let made = token::generate(module, uri, (kind, set), pin, &mut { Library::DEFAULT });
    print(format_args!("{}", made.map_err(explain)?.uri()))?;
    Ok(())
}

fn import(module: Option<&str>, uri: &Uri, pin: &mut Pin, path: &Path) -> Result<()> {
    let certificates = keys::certificates(path)?;
    let is_issuer = |one: &Certificate| {
        certificates
            .iter()
            .any(|other| other != one && one.may_have_issued(other))
    };
    let holders: Vec<_> = certificates.iter().filter(|one| !is_issuer(one)).collect();
    let certificate = match holders[..] {
        [certificate] => certificate,
        [] => return Err(about(path)("it holds no certificate")),
        _ => {
            return Err(about(path)(
                "it holds certificates of several subjects; give one",
            ));
        }
    };
    let (key, is_new) = token::import(module, uri, certificate.der(), pin).map_err(explain)?;
    let outcome = if is_new { "is now" } else { "was already" };
    print(format_args!(
        "The certificate of {} {outcome} with {}",
        subject(certificate),
        key.uri()
    ))?;
    Ok(())
}
