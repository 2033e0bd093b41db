//! The words for keys, certificates and their kin.

use super::signed;
use crate::language::{say, time};
use crate::table::{self, Table, hex};
use gostrs_documents::describe::{CertificateDetails, KeySummary, Object};
use gostrs_documents::{Certificate, Usage};
use jiff::Timestamp;

/// Shows the objects of a file as it is stored.
pub fn show_all(objects: &[Object], table: &mut Table) {
    objects.iter().for_each(|object| show(object, table));
}

/// Shows objects that may have been under a password.
pub fn show_opened(objects: &[Object], table: &mut Table) {
    for object in objects {
        match object {
            Object::PrivateKey(key) => table.line(say!("show-opened-key", key = key_name(key))),
            other => show(other, table),
        }
    }
}

fn show(object: &Object, table: &mut Table) {
    match object {
        Object::Certificate(found, key) => certificate(found, key, table),
        Object::Crl(crl) => table.section(say!("show-crl", name = crl.issuer().short()), |table| {
            table.row(say!("label-issued"), time(crl.this_update()));
            table.maybe(say!("label-next-due"), crl.next_update().map(time));
            table.row(say!("label-revoked"), crl.entry_count());
        }),
        Object::Request(request) => table.section(
            say!("show-request", name = request.subject.short()),
            |table| {
                table.particulars(&request.subject);
                table.row(say!("label-key"), key_name(&request.key));
                let signature = match request.signature_matches {
                    true => say!("show-request-matches"),
                    false => say!("show-request-differs"),
                };
                table.row(say!("label-signature"), signature);
            },
        ),
        Object::Stamp(stamp) => signed::stamp(stamp, table),
        Object::PublicKey(key) => table.line(say!("show-public-key", key = key_name(key))),
        Object::PrivateKey(key) => table.line(say!("show-clear-key", key = key_name(key))),
        Object::TokenKey(key, uri) => table
            .section(say!("show-token-key", key = key_name(key)), |table| {
                table.row("URI", uri)
            }),
        Object::Pfx => table.line(say!("show-pfx")),
        Object::EncryptedKey => table.line(say!("show-encrypted-key")),
        _ => table.line(say!("show-unknown")),
    }
}

fn certificate(found: &Certificate, key: &KeySummary, table: &mut Table) {
    table.section(say!("show-certificate", name = found.name()), |table| {
        table.certificate(found);
        table.row(say!("label-key"), key_name(key));
        let period = found.private_key_period().ok().flatten();
        let end = |end: Option<Timestamp>| end.map_or("…".into(), time);
        let period = period.map(|own| {
            say!(
                "period",
                start = end(own.not_before),
                end = end(own.not_after)
            )
        });
        table.maybe(say!("label-key-period"), period);
        let uses = [
            found.allows(Usage::Signing).then(|| say!("show-signing")),
            found
                .allows(Usage::Encryption)
                .then(|| say!("show-encryption")),
            found.is_authority().then(|| say!("show-issuing")),
        ];
        let uses: Vec<_> = uses.into_iter().flatten().collect();
        table.maybe(
            say!("label-allows"),
            (!uses.is_empty()).then(|| uses.join(", ")),
        );
        let details = CertificateDetails::of(found);
        table.maybe(
            say!("label-purpose"),
            found.purposes().into_iter().map(purpose),
        );
        table.maybe(say!("label-other-name"), details.alternative_names);
        table.maybe(say!("label-issuer-address"), details.issuer_addresses);
        table.maybe(say!("label-ocsp-address"), details.ocsp_addresses);
        table.maybe(say!("label-crl-address"), details.crl_addresses);
        table.row("SHA-256", hex(found.fingerprint()));
        table.row("SHA-1", hex(&details.sha1));
        let lapse = found.lapse(Timestamp::now());
        table.maybe(
            say!("label-note"),
            lapse.map(|lapse| table::lapse(found, lapse)),
        );
    });
}

/// An extended key usage, with its name if RFC 5280 section 4.2.1.12 has one.
fn purpose(oid: String) -> String {
    let name = match oid.as_str() {
        "1.3.6.1.5.5.7.3.1" => say!("purpose-server"),
        "1.3.6.1.5.5.7.3.2" => say!("purpose-client"),
        "1.3.6.1.5.5.7.3.3" => say!("purpose-code"),
        "1.3.6.1.5.5.7.3.4" => say!("purpose-mail"),
        "1.3.6.1.5.5.7.3.8" => say!("purpose-stamps"),
        "1.3.6.1.5.5.7.3.9" => say!("purpose-ocsp"),
        "2.5.29.37.0" => say!("purpose-any"),
        _ => return oid,
    };
    format!("{name} ({oid})")
}

fn key_name(key: &KeySummary) -> String {
    match key {
        KeySummary::Gost {
            algorithm,
            parameters: Some(name),
        } => format!("{algorithm}, {name}"),
        KeySummary::Gost { algorithm, .. } => format!("{algorithm}, {}", say!("show-inherited")),
        KeySummary::Damaged(cause) => say!("show-damaged", cause = cause),
        KeySummary::NotGost => say!("show-not-gost"),
    }
}
