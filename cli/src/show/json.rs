//! A description for programs. An object has every key of its `type`, with `null` for no value.

use super::found::{Found, Holder};
use crate::failure::Result;
use crate::table::{PARTICULARS, hex};
use crate::terminal::is_control;
use gostrs_documents::describe::{
    CertificateDetails, Description, Details, KeySummary, Message, Object, Passing, PdfSummary,
    Protection, SignedSummary, SignerSummary, StampSummary,
};
use gostrs_documents::{Certificate, Form, Kind, Name, Usage};
use serde_json::{Value, json};

pub fn all(files: Vec<Value>) -> String {
    // JSON itself escapes only the first 32 characters.
    let escape = |letter: char| match letter != '\n' && is_control(letter) {
        true => format!("\\u{:04x}", u32::from(letter)),
        false => letter.into(),
    };
    format!("{:#}\n", json!({ "files": files }))
        .chars()
        .map(escape)
        .collect()
}

pub fn file(name: &str, found: &Result<Found>) -> Value {
    let objects = match found.as_ref().map(|found| &found.description) {
        Ok(Description::Message(found)) => vec![message(found)],
        Ok(Description::Stamp(found)) => vec![stamp(found)],
        Ok(Description::Pdf(found)) => vec![pdf(found)],
        Ok(Description::Objects(objects)) => objects.iter().map(object).collect(),
        Ok(_) => vec![json!({ "type": "unknown" })],
        Err(_) => Vec::new(),
    };
    let holder = found.as_ref().ok().map(|found| match found.holder {
        Holder::File | Holder::Locked => "file",
        Holder::Pfx => "pfx",
        Holder::EncryptedKey => "encrypted key",
        Holder::Container => "container",
        Holder::Store => "store",
        Holder::Token => "token",
    });
    let error = found.as_ref().err().map(ToString::to_string);
    json!({ "file": name, "error": error, "holder": holder, "objects": objects })
}

fn object(object: &Object) -> Value {
    match object {
        Object::Certificate(found, summary) => {
            let mut object = certificate(found);
            object["key"] = key(summary);
            object
        }
        Object::Crl(crl) => json!({
            "type": "crl",
            "issuer": crl.issuer().short(),
            "this_update": crl.this_update().to_string(),
            "next_update": crl.next_update().map(|time| time.to_string()),
            "revoked": crl.entry_count(),
        }),
        Object::Request(request) => with_name(
            &request.subject,
            json!({ "type": "request", "key": key(&request.key), "signature_matches": request.signature_matches }),
        ),
        Object::Stamp(found) => stamp(found),
        Object::PublicKey(found) => json!({ "type": "public key", "key": key(found) }),
        Object::PrivateKey(found) => json!({ "type": "private key", "key": key(found) }),
        Object::TokenKey(found, uri) => {
            json!({ "type": "token key", "key": key(found), "uri": uri })
        }
        Object::EncryptedKey => json!({ "type": "encrypted key" }),
        Object::Pfx => json!({ "type": "pfx" }),
        _ => json!({ "type": "unknown" }),
    }
}

fn with_name(name: &Name, mut object: Value) -> Value {
    object["name"] = name.short().into();
    object["person"] = name.person().into();
    for (_, key, oid) in PARTICULARS {
        object[key] = name.get(oid).into();
    }
    object
}

fn certificate(found: &Certificate) -> Value {
    let details = CertificateDetails::of(found);
    let period = found.private_key_period().ok().flatten();
    let object = json!({
        "type": "certificate",
        "issuer": found.issuer().short(),
        "serial": found.serial(),
        "not_before": found.not_before().to_string(),
        "not_after": found.not_after().to_string(),
        "key_not_before": period.and_then(|own| own.not_before).map(|time| time.to_string()),
        "key_not_after": period.and_then(|own| own.not_after).map(|time| time.to_string()),
        "sha256": hex(found.fingerprint()),
        "sha1": hex(&details.sha1),
        "allows_signing": found.allows(Usage::Signing),
        "allows_encryption": found.allows(Usage::Encryption),
        "is_authority": found.is_authority(),
        "purposes": found.purposes(),
        "alternative_names": details.alternative_names,
        "issuer_addresses": details.issuer_addresses,
        "ocsp_addresses": details.ocsp_addresses,
        "crl_addresses": details.crl_addresses,
    });
    with_name(found.subject(), object)
}

fn key(key: &KeySummary) -> Value {
    let (algorithm, parameters, error) = match key {
        KeySummary::Gost {
            algorithm,
            parameters,
        } => (Some(*algorithm), *parameters, None),
        KeySummary::Damaged(cause) => (None, None, Some(cause)),
        KeySummary::NotGost => (None, None, None),
    };
    json!({ "algorithm": algorithm, "parameters": parameters, "error": error })
}

fn message(message: &Message) -> Value {
    let mut object = match &message.details {
        Details::Signed(summary) => signed(summary),
        Details::Digested { algorithm, matches } => {
            json!({ "digest": algorithm, "matches": matches })
        }
        Details::Envelope(envelope) => {
            let (cipher, parameters, hmac, has_mac) = match &envelope.protection {
                Ok(Protection::Cipher {
                    name,
                    parameters,
                    has_mac,
                    ..
                }) => (Some(name), parameters.as_ref(), None, Some(*has_mac)),
                Ok(Protection::Hmac(digest)) => (None, None, Some(digest), Some(true)),
                Err(_) => (None, None, None, None),
            };
            let recipients = envelope.recipients.iter().map(|one| {
                let (passing, sender) = match &one.passing {
                    Passing::Transport => ("transport", None),
                    Passing::Agreement => ("agreement", None),
                    Passing::AgreementWith(sender) => ("agreement", Some(sender)),
                };
                json!({ "certificate": one.certificate, "passing": passing, "sender": sender })
            });
            json!({
                "cipher": cipher,
                "parameters": parameters,
                "hmac": hmac,
                "has_mac": has_mac,
                "error": envelope.protection.as_ref().err().map(ToString::to_string),
                "recipients": recipients.collect::<Value>(),
                "other_recipients": envelope.other_recipients,
            })
        }
        _ => json!({ "digest": null, "matches": null }),
    };
    object["type"] = json!(match message.kind {
        Kind::Signed => "SignedData",
        Kind::Enveloped => "EnvelopedData",
        Kind::Digested => "DigestedData",
        Kind::Encrypted => "EncryptedData",
        Kind::Authenticated => "AuthenticatedData",
        Kind::AuthEnveloped => "AuthEnvelopedData",
        _ => "unknown",
    });
    object["form"] = json!(match message.form {
        Form::Binary(_) => "binary",
        Form::Mail(_) => "mail",
        _ => "base64",
    });
    object["size"] = message.content_size.into();
    object
}

fn stamp(stamp: &StampSummary) -> Value {
    let mut object = signed(&stamp.signed);
    object["type"] = "stamp".into();
    object["time"] = stamp.time.to_string().into();
    object["digest"] = stamp.digest.as_str().into();
    object["imprint"] = hex(&stamp.imprint).into();
    object
}

fn pdf(pdf: &PdfSummary) -> Value {
    let signatures = pdf.signatures.iter().map(|signature| {
        let found = signature.as_ref().ok();
        json!({
            "error": signature.as_ref().err().map(ToString::to_string),
            "covered": found.map(|found| found.covered),
            "signed": found.map(|found| signed(&found.signed)),
        })
    });
    json!({ "type": "pdf", "size": pdf.size, "signatures": signatures.collect::<Value>() })
}

fn signed(summary: &SignedSummary) -> Value {
    json!({
        "certificates": summary.certificates.iter().map(certificate).collect::<Value>(),
        "crl_issuers": summary.crl_issuers.iter().map(Name::short).collect::<Value>(),
        "signers": summary.signers.iter().map(signer).collect::<Value>(),
    })
}

fn signer(found: &SignerSummary) -> Value {
    json!({
        "identifier": found.identifier,
        "certificate": found.certificate.as_ref().map(certificate),
        "digest": found.digest,
        "level": found.level.name(),
        "claimed_time": found.claimed_time.map(|time| time.to_string()),
        "stamps": found.stamps.iter().map(ToString::to_string).collect::<Value>(),
        "countersigners": found.countersigners.iter().map(signer).collect::<Value>(),
    })
}
