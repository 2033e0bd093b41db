//! The words for keys, certificates and their kin.

use super::signed;
use crate::table::{self, Table};
use gostrs_documents::describe::{KeySummary, Object};
use gostrs_documents::{Certificate, Usage};
use jiff::Timestamp;

/// What the object is, if it may need a password.
pub fn locked(object: &Object) -> Option<&'static str> {
    match object {
        Object::Pfx => Some("a PFX (PKCS#12)"),
        Object::EncryptedKey => Some("an encrypted private key (PKCS#8)"),
        _ => None,
    }
}

/// Shows the objects of a file as it is stored.
pub fn show_all(objects: &[Object], table: &mut Table) {
    objects.iter().for_each(|object| show(object, table));
}

/// Shows objects that may have been under a password.
pub fn show_opened(objects: &[Object], table: &mut Table) {
    for object in objects {
        match object {
            Object::PrivateKey(key) => table.line(format_args!("a private key: {}", key_name(key))),
            other => show(other, table),
        }
    }
}

fn show(object: &Object, table: &mut Table) {
    match object {
        Object::Certificate(found, key) => certificate(found, key, table),
        Object::Crl(crl) => {
            table.section(format_args!("a CRL of {}", crl.issuer().short()), |table| {
                table.row("issued", crl.this_update());
                table.maybe("next due", crl.next_update());
                table.row("revoked", crl.entry_count());
            })
        }
        Object::Request(request) => table.section(
            format_args!("a certificate request for {}", request.subject.short()),
            |table| {
                table.particulars(&request.subject);
                table.row("key", key_name(&request.key));
                let verb = if request.signature_matches {
                    "matches"
                } else {
                    "DOES NOT MATCH"
                };
                table.row("signature", format_args!("{verb} the key"));
            },
        ),
        Object::Stamp(stamp) => signed::stamp(stamp, table),
        Object::PublicKey(key) => table.line(format_args!("a public key: {}", key_name(key))),
        Object::PrivateKey(key) => table.line(format_args!(
            "a private key, not encrypted: {}",
            key_name(key)
        )),
        Object::TokenKey(key, uri) => table.section(
            format_args!("a private key on a token: {}", key_name(key)),
            |table| table.row("URI", uri),
        ),
        other => {
            table.line(locked(other).unwrap_or("something that this command has no words for"))
        }
    }
}

fn certificate(found: &Certificate, key: &KeySummary, table: &mut Table) {
    table.section(format_args!("a certificate of {}", found.name()), |table| {
        table.certificate(found);
        table.row("key", key_name(key));
        let uses = [
            found.allows(Usage::Signing).then_some("signing"),
            found.allows(Usage::Encryption).then_some("encryption"),
            found.is_authority().then_some("issuing certificates"),
        ];
        let uses: Vec<_> = uses.into_iter().flatten().collect();
        table.maybe("allows", (!uses.is_empty()).then(|| uses.join(", ")));
        table.maybe(
            "note",
            found
                .lapse(Timestamp::now())
                .map(|lapse| table::lapse(found, lapse)),
        );
    });
}

fn key_name(key: &KeySummary) -> String {
    match key {
        KeySummary::Gost {
            algorithm,
            parameters,
        } => {
            format!(
                "{algorithm}, {}",
                parameters.unwrap_or("its issuer's parameters")
            )
        }
        KeySummary::Damaged(cause) => format!("damaged: {cause}"),
        KeySummary::NotGost => "not GOST".into(),
    }
}
