//! The words for a CMS message.

use super::signed;
use crate::table::Table;
use gostrs_documents::describe::{Details, EnvelopeSummary, Message, Passing, Protection};
use gostrs_documents::{Form, Kind, Verdict};

/// The verdict is on a digest, which is the one thing that `show` checks in a message.
pub fn show(message: &Message, table: &mut Table) -> Verdict {
    let form = match message.form {
        Form::Binary(_) => "binary",
        Form::Mail(_) => "signed mail",
        _ => "Base64",
    };
    table.section(format_args!("{}, {form}", message.kind.name()), |table| {
        table.row(
            "content",
            message
                .content_size
                .map_or("detached".into(), |size| format!("{size} bytes")),
        );
        match &message.details {
            Details::Signed(summary) => signed::signers(summary, table),
            Details::Envelope(summary) => envelope(summary, message.kind, table),
            Details::Digested {
                algorithm,
                matches: true,
            } => table.row("digest", format_args!("{algorithm}; it matches")),
            Details::Digested {
                algorithm,
                matches: false,
            } => {
                table.row("digest", format_args!("{algorithm}; it DOES NOT MATCH"));
                return Verdict::Invalid;
            }
            _ => {}
        }
        Verdict::Valid
    })
}

fn envelope(summary: &EnvelopeSummary, kind: Kind, table: &mut Table) {
    match &summary.protection {
        Ok(Protection::Hmac(digest)) => table.row("MAC", format_args!("HMAC with {digest}")),
        Ok(Protection::Cipher {
            name,
            parameters,
            makes_mac,
            has_mac,
        }) => {
            table.row("cipher", name);
            table.maybe("parameters", parameters.as_ref());
            let integrity = match (makes_mac, has_mac) {
                (true, true) => "a MAC",
                (true, false) => "none: the MAC is missing",
                (false, _) => "none",
            };
            table.row("integrity", integrity);
        }
        Err(cause) if kind == Kind::Authenticated => table.row("MAC", cause),
        Err(cause) => table.row("cipher", cause),
    }
    for recipient in &summary.recipients {
        let how = match &recipient.passing {
            Passing::Transport => "key transport".into(),
            Passing::Agreement => "key agreement".into(),
            Passing::AgreementWith(sender) => format!("key agreement with {sender}"),
        };
        table.row(
            "recipient",
            format_args!("{}, by {how}", recipient.certificate),
        );
    }
    if summary.other_recipients > 0 {
        table.row(
            "recipients",
            format_args!("{} by a password or a shared key", summary.other_recipients),
        );
    }
}
