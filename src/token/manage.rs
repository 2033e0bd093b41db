//! Adding keys and certificates to a token, for the command. Nothing is deleted or replaced.

use super::device::{PinPrompt, Token};
use super::fault::{Work, first_taken};
use super::library::{Session, Template};
use super::numbers::Numbers;
use super::objects::{self, Entry};
use super::select::Selected;
use super::uri::{Class, Uri};
use crate::formats::certificate::Certificate;
use crate::ops::catalogue::{KeyType, ParamSet, Standard};
use crate::ops::key::Parameters;
use crate::ops::{Reason, Result, Rng};
use cryptoki_sys::*;
use der::Encode;

/// Where the templates of a new pair name its curve and its digest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Placement {
    /// In both, as Aktiv's samples and OpenSC do.
    Both,
    /// In the public one alone, as PKCS#11 has it. SoftHSM takes nothing else.
    Public,
    /// The curve in both and the digest in the private one, as a sample of Aktiv's for 512 bits does.
    PrivateDigest,
}

/// The `CKA_CERTIFICATE_CATEGORY` of a certificate whose key is on the token. Aktiv's software
/// finds certificates by it.
const CATEGORY_TOKEN_USER: CK_ULONG = 1;

/// Does work in a session that may write, and whose own objects end with it.
fn writing<T>(token: &Token, work: impl FnOnce(Session) -> Work<T>) -> Result<T> {
    token.run_once(|link| {
        let session = link.session.library.open(link.session.slot, true)?;
        let result = work(session);
        session.close();
        result
    })
}

/// Makes a key pair with the label and ID of `uri`. Without an ID it gets a random one.
pub fn generate(
    module: Option<&str>,
    uri: &Uri,
    (kind, set): (&'static KeyType, &'static ParamSet),
    prompt: &mut dyn PinPrompt,
    rng: &mut dyn Rng,
) -> Result<Selected> {
    let (name, numbers) = (kind.names.first(), Numbers::of(kind));
    let digest = match kind.standard {
        Standard::Y1994 => return Err(Reason::Unsupported.because("tokens have no gost94 keys")),
        Standard::Y2001 => Parameters::new(kind, set).digest,
        Standard::Y2012 => kind.digest.names.oid(),
    };
    if uri.class == Some(Class::Certificate) || uri.id.as_ref().is_some_and(Vec::is_empty) {
        return Err(
            Reason::Argument.because("a new key can have neither type=cert nor an empty id")
        );
    }
    if uri.algorithm.is_some_and(|own| own != kind) {
        let cause = format_args!("the URI names another algorithm than {name}");
        return Err(Reason::Argument.because(cause));
    }
    let token = Token::only(Token::some(module, uri)?)?;
    let mechanisms = token.run(|link| Ok(link.session.library.mechanisms(link.session.slot)?))?;
    if !mechanisms.contains(&numbers.generate) {
        let cause = format_args!("it cannot make {name} keys");
        return Err(token.located(Reason::Unsupported.because(cause)));
    }
    token.log_in(uri, prompt)?;

    let mut id = vec![0; 16];
    rng.fill(&mut id)?;
    let (id, label) = (
        uri.id.clone().unwrap_or(id),
        uri.object.clone().unwrap_or_default(),
    );
    let (curve, digest) = (set.oid.to_der()?, digest.to_der()?);
    let derives = mechanisms.iter().any(|one| {
        [
            CKM_GOSTR3410_DERIVE,
            super::numbers::CKM_GOSTR3410_12_DERIVE,
        ]
        .contains(one)
    });
    let make_with = |session: Session, stored, placement| {
        let half = |class| {
            Template::of_class(class)
                .number(CKA_KEY_TYPE, numbers.key_type)
                .flag(CKA_TOKEN, stored)
                .flag(CKA_PRIVATE, class == CKO_PRIVATE_KEY)
                .bytes(CKA_ID, &id)
                .bytes(CKA_LABEL, &label)
        };
        let mut public = half(CKO_PUBLIC_KEY)
            .flag(CKA_VERIFY, true)
            .bytes(CKA_GOSTR3410_PARAMS, &curve);
        let mut private = half(CKO_PRIVATE_KEY)
            .flag(CKA_SIGN, true)
            .flag(CKA_DERIVE, derives)
            .flag(CKA_SENSITIVE, true)
            .flag(CKA_EXTRACTABLE, false);
        if placement != Placement::PrivateDigest {
            public = public.bytes(CKA_GOSTR3411_PARAMS, &digest);
        }
        if placement != Placement::Public {
            private = private
                .bytes(CKA_GOSTR3410_PARAMS, &curve)
                .bytes(CKA_GOSTR3411_PARAMS, &digest);
        }
        session.generate(numbers.generate, public, private)
    };
    let make = |session, stored| {
        let others = [Placement::Public, Placement::PrivateDigest];
        first_taken(Placement::Both, &others, |placement| {
            make_with(session, stored, placement)
        })
    };
    let check = |session, public, outcome: &str| -> Work<()> {
        let made = objects::public_half(session, public)?;
        if made.may_be(kind) && made.point().is_some_and(|point| point.group() == set.value) {
            return Ok(());
        }
        let cause = format_args!(
            "asked for a {name} key on {}, it makes something else; {outcome}",
            set.name
        );
        Err(Reason::Unsupported.because(cause).into())
    };
    writing(&token, |session| {
        check_free(session, &id, &label)?;
        // Some tokens take one curve for another. Where a pair need not be stored, that shows first.
        match make(session, false) {
            Ok([public, _]) => check(session, public, "nothing was stored")?,
            Err(failure) if failure.is_declined() => return Err(failure.into()),
            Err(_) => {}
        }
        let [public, _] = make(session, true)?;
        check(session, public, "remove that key with the vendor's tool")
    })?;
    let entry = token
        .entries()?
        .into_iter()
        .find(|entry| entry.id() == id && entry.has_private());
    let mut entry = entry
        .ok_or_else(|| token.located(Reason::Token.because("it does not show the new key")))?;
    entry.settle(kind);
    Ok(Selected { token, entry })
}

/// Refuses an ID or a label that any key or certificate has, be it a GOST one or not.
fn check_free(session: Session, id: &[u8], label: &[u8]) -> Work<()> {
    for class in [CKO_PRIVATE_KEY, CKO_PUBLIC_KEY, CKO_CERTIFICATE] {
        for object in session.find(class)? {
            for (name, attribute, value) in [("id", CKA_ID, id), ("label", CKA_LABEL, label)] {
                let own = session.attribute(object, attribute)?;
                if !value.is_empty() && own.is_some_and(|own| *own == value) {
                    let cause = format_args!(
                        "an object with that {name} exists already, and nothing is replaced"
                    );
                    return Err(Reason::Argument.because(cause).into());
                }
            }
        }
    }
    Ok(())
}

/// Stores a certificate beside its key, which `uri` must match. False if it was there already.
pub fn import(
    module: Option<&str>,
    uri: &Uri,
    der: &[u8],
    prompt: &mut dyn PinPrompt,
) -> Result<(Selected, bool)> {
    let certificate = Certificate::from_start(der).map_err(Reason::malformed("certificate"))?;
    let key = objects::certified_key(&certificate);
    let key = key.ok_or_else(|| Reason::InvalidKey.because("the certificate has no GOST key"))?;
    let is_wanted = |entry: &Entry| entry.is_for(&key) && entry.matches(uri);
    let token = Token::holding(module, uri, &is_wanted)?;
    token.log_in(uri, prompt)?;
    let entry = token
        .entries()?
        .into_iter()
        .find(|entry| entry.has_private() && is_wanted(entry));
    let entry = entry.ok_or_else(|| {
        let cause = format_args!("the certificate is for no private key that {uri} matches");
        token.located(Reason::MissingKey.because(cause))
    })?;
    let is_new = !entry.certificates.iter().any(|own| own == der);
    if is_new {
        let template = Template::of_class(CKO_CERTIFICATE)
            .number(CKA_CERTIFICATE_TYPE, CKC_X_509)
            .flag(CKA_TOKEN, true)
            .flag(CKA_PRIVATE, false)
            .bytes(CKA_ID, entry.id())
            .bytes(CKA_LABEL, entry.label())
            .bytes(CKA_SUBJECT, &certificate.subject.to_der()?)
            .bytes(CKA_ISSUER, &certificate.issuer.to_der()?)
            .bytes(CKA_SERIAL_NUMBER, &certificate.serial.to_der()?)
            .bytes(CKA_VALUE, der);
        let categorized = template
            .clone()
            .number(CKA_CERTIFICATE_CATEGORY, CATEGORY_TOKEN_USER);
        writing(&token, |session| {
            let create = |form: &Template| session.create(form.clone());
            Ok(first_taken(&categorized, &[&template], create)?)
        })?;
    }
    Ok((Selected { token, entry }, is_new))
}
