//! The words for a CMS message.

use super::signed;
use crate::errors;
use crate::language::say;
use crate::table::Table;
use gostrs_documents::describe::{Details, EnvelopeSummary, Message, Passing, Protection};
use gostrs_documents::{Form, Kind};

pub fn show(message: &Message, table: &mut Table) {
    let form = match message.form {
        Form::Binary(_) => say!("show-binary"),
        Form::Mail(_) => say!("show-mail"),
        _ => "Base64".into(),
    };
    table.section(format!("{}, {form}", errors::kind(message.kind)), |table| {
        let content = match message.content_size {
            Some(size) => say!("bytes", size = size),
            None => say!("show-detached"),
        };
        table.row(say!("label-content"), content);
        match &message.details {
            Details::Signed(summary) => signed::signers(summary, table),
            Details::Envelope(summary) => envelope(summary, message.kind, table),
            Details::Digested { algorithm, matches } => {
                let digest = match matches {
                    true => say!("show-digest-matches", algorithm = algorithm),
                    false => say!("show-digest-differs", algorithm = algorithm),
                };
                table.row(say!("label-digest"), digest);
            }
            _ => {}
        }
    });
}

fn envelope(summary: &EnvelopeSummary, kind: Kind, table: &mut Table) {
    match &summary.protection {
        Ok(Protection::Hmac(digest)) => {
            table.row(say!("label-mac"), say!("show-hmac", digest = digest))
        }
        Ok(Protection::Cipher {
            name,
            parameters,
            makes_mac,
            has_mac,
        }) => {
            table.row(say!("label-cipher"), name);
            table.maybe(say!("label-parameters"), parameters);
            let integrity = match (makes_mac, has_mac) {
                (true, true) => say!("show-has-mac"),
                (true, false) => say!("show-lacks-mac"),
                (false, _) => say!("none"),
            };
            table.row(say!("label-integrity"), integrity);
        }
        Err(cause) if kind == Kind::Authenticated => {
            table.row(say!("label-mac"), errors::text(cause))
        }
        Err(cause) => table.row(say!("label-cipher"), errors::text(cause)),
    }
    for recipient in &summary.recipients {
        let name = errors::identifier(&recipient.certificate);
        let how = match &recipient.passing {
            Passing::Transport => say!("show-by-transport", recipient = name),
            Passing::Agreement => say!("show-by-agreement", recipient = name),
            Passing::AgreementWith(sender) => say!(
                "show-by-agreement-with",
                recipient = name,
                sender = errors::identifier(sender)
            ),
        };
        table.row(say!("label-recipient"), how);
    }
    if summary.other_recipients > 0 {
        let others = say!("show-other-recipients", count = summary.other_recipients);
        table.row(say!("label-recipients"), others);
    }
}
