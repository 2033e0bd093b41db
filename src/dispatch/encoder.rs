//! provider-encoder(7).

use super::key_data::{KeyData, Selection};
use crate::ffi::asn1::Owned;
use crate::ffi::entry::{self, Algorithm, Status, entry, functions, need, rows};
use crate::ffi::host::{Shared, Unused};
use crate::ffi::io::{self, Bio, Prompt};
use crate::ffi::params::{Declared, Params, declared};
use crate::ffi::{pbe, sys};
use crate::formats::pem;
use crate::ops::catalogue::{self, CipherSpec, KEY_TYPES};
use crate::ops::key::Structure;
use crate::ops::{Reason, Result, Secret, pbes2};
use std::ffi::{CStr, c_int, c_void};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Output {
    Der(Structure),
    Pem(Structure),
    Text,
}

struct Encoding {
    output: Output,
    /// A private key is encrypted if a cipher is set; these encodings insist on one.
    encrypted: bool,
    properties: &'static CStr,
}

/// OpenSSL tries the later ones first.
#[rustfmt::skip]
const ENCODINGS: [Encoding; 9] = {
    use {Output::*, Structure::*};
    const fn row(output: Output, encrypted: bool, properties: &'static CStr) -> Encoding {
        Encoding { output, encrypted, properties }
    }
    [
        row(Text, false, c"provider=gostrs,output=text"),
        row(Der(Parameters), false, c"provider=gostrs,output=der,structure=type-specific"),
        row(Pem(Parameters), false, c"provider=gostrs,output=pem,structure=type-specific"),
        row(Der(Private), true, c"provider=gostrs,output=der,structure=EncryptedPrivateKeyInfo"),
        row(Pem(Private), true, c"provider=gostrs,output=pem,structure=EncryptedPrivateKeyInfo"),
        row(Der(Private), false, c"provider=gostrs,output=der,structure=PrivateKeyInfo"),
        row(Pem(Private), false, c"provider=gostrs,output=pem,structure=PrivateKeyInfo"),
        row(Der(Public), false, c"provider=gostrs,output=der,structure=SubjectPublicKeyInfo"),
        row(Pem(Public), false, c"provider=gostrs,output=pem,structure=SubjectPublicKeyInfo"),
    ]
};

const fn encoders(key_type: usize) -> [Algorithm; ENCODINGS.len()] {
    rows! {
        ENCODINGS, ROW in [0 1 2 3 4 5 6 7 8] => Algorithm::new(KEY_TYPES[key_type].names, functions! {
            OSSL_FUNC_ENCODER_NEWCTX => new::<ROW>,
            OSSL_FUNC_ENCODER_FREECTX => entry::free::<Context>,
            OSSL_FUNC_ENCODER_SET_CTX_PARAMS => set_ctx_params,
            OSSL_FUNC_ENCODER_SETTABLE_CTX_PARAMS => settable_ctx_params,
            OSSL_FUNC_ENCODER_DOES_SELECTION => does_selection::<ROW>,
            OSSL_FUNC_ENCODER_ENCODE => encode,
        })
        .with(ENCODINGS[ROW].properties)
    }
}

pub static ALGORITHMS: [Algorithm; KEY_TYPES.len() * ENCODINGS.len() + 1] =
    Algorithm::list(&[&encoders(0), &encoders(1), &encoders(2), &encoders(3)]);

struct Context {
    host: Shared,
    encoding: &'static Encoding,
    /// A cipher that was asked for and not found stays here, so that no key goes out in the clear.
    cipher: Option<Result<Protection>>,
}

/// The cipher of an encrypted key.
enum Protection {
    Own(&'static CipherSpec),
    Hosts(Owned<sys::EVP_CIPHER>),
}

impl Protection {
    fn find(host: &Shared, name: &str, properties: &str) -> Result<Self> {
        match catalogue::cipher(name) {
            Ok(spec) if spec.has_parameters() => Ok(Self::Own(spec)),
            _ => pbe::cipher(host.library, name, properties).map(Self::Hosts),
        }
    }

    fn encrypt(&self, host: &Shared, password: &[u8], der: &[u8]) -> Result<Secret> {
        let mut library = host.library;
        match self {
            Self::Own(spec) => pbes2::encrypt(spec, &host.settings, password, der, &mut library),
            Self::Hosts(cipher) => pbe::encrypt(library, cipher, password, 0, der),
        }
    }
}

entry!(
    fn new<const ROW: usize>(host: Option<&Shared>) -> Option<Box<Context>> {
        Ok(Context {
            host: need(host)?.clone(),
            encoding: &ENCODINGS[ROW],
            cipher: None,
        })
    }

    fn set_ctx_params(context: Option<&mut Context>, params: Params) -> Status {
        let context = need(context)?;
        let text = |name| {
            params
                .find(name)
                .filter(|param| !param.is_null())
                .map(|param| param.text())
        };
        if params.find(c"cipher").is_some() {
            let properties = text(c"properties").transpose()?.unwrap_or_default();
            let find = |name: Result<&str>| Protection::find(&context.host, name?, properties);
            context.cipher = text(c"cipher").map(find);
        }
        match &context.cipher {
            Some(Err(error)) => Err(error.clone()),
            _ => Ok(()),
        }
    }

    fn settable_ctx_params(_host: Unused) -> Declared {
        Ok(declared! { c"cipher": Text, c"properties": Text })
    }

    fn does_selection<const ROW: usize>(_host: Unused, selection: Selection) -> c_int {
        Ok(match ENCODINGS[ROW].output {
            Output::Der(structure) | Output::Pem(structure) => selection.takes(structure).into(),
            Output::Text => 1,
        })
    }

    fn encode(
        context: Option<&Context>,
        out: Bio,
        key: Option<&KeyData>,
        _abstract_key: Params,
        selection: Selection,
        prompt: Prompt,
        argument: *mut c_void,
    ) -> Status {
        let (
            Context {
                host,
                encoding,
                cipher,
            },
            key,
        ) = (need(context)?, need(key)?.key());
        let (Output::Der(structure) | Output::Pem(structure)) = encoding.output else {
            return host
                .io
                .write(out, &key.text(selection.public(), selection.private())?);
        };
        let (mut der, mut label) = (
            key.encode(structure, &host.settings)?,
            structure.label(key.kind()),
        );
        match cipher {
            Some(cipher) if structure == Structure::Private => {
                let cipher = cipher.as_ref().map_err(Clone::clone)?;
                // SAFETY: `argument` belongs to `prompt`.
                let password = unsafe { io::passphrase(prompt, Params::NONE, argument) }?;
                der = cipher.encrypt(host, &password, &der)?;
                label = format!("ENCRYPTED {label}");
            }
            None if encoding.encrypted => return Err(Reason::Option.because("no cipher is set")),
            _ => {}
        }
        if encoding.output == Output::Pem(structure) {
            der = pem::encode(&label, &der);
        }
        host.io.write(out, &der)
    }
);
