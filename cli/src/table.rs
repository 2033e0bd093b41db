//! Lines of a label and a value, for people. Every value is escaped, since most come from files.

use crate::language::{self, Language, message, say};
use crate::terminal::{Stream, escaped};
use gostrs_documents::{Certificate, Lapse, Name};
use std::fmt::{Display, Write};
use std::io;

#[derive(Default)]
pub struct Table {
    entries: Vec<Entry>,
    depth: usize,
}

/// One line of a table. Its text has no control characters.
pub struct Entry {
    /// How many sections it is within.
    pub depth: usize,
    pub role: Role,
    pub text: String,
}

pub enum Role {
    Title,
    Sentence,
    /// A value with this label.
    Row(String),
}

/// The fields of a name, beside the name itself: the keys of their labels, their keys in JSON, and
/// their OIDs.
pub const PARTICULARS: [(&str, &str, &str); 8] = [
    ("label-title", "title", Name::TITLE),
    ("label-organisation", "organisation", Name::ORGANISATION),
    ("label-inn", "inn", Name::INN),
    ("label-innle", "innle", Name::INNLE),
    ("label-ogrn", "ogrn", Name::OGRN),
    ("label-ogrnip", "ogrnip", Name::OGRNIP),
    ("label-snils", "snils", Name::SNILS),
    ("label-email", "email", Name::EMAIL),
];

/// Says how a time lies outside a certificate's validity.
pub fn lapse(certificate: &Certificate, lapse: Lapse) -> String {
    let name = certificate.name();
    match lapse {
        Lapse::NotYet(start) => say!("certificate-not-yet", name = name, time = start),
        Lapse::Ended(end) => say!("certificate-ended", name = name, time = end),
    }
}

/// A digest or an identifier, as people compare them.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

impl Table {
    fn push(&mut self, role: Role, text: impl Display) {
        self.entries.push(Entry {
            depth: self.depth,
            role,
            text: escaped(&text.to_string()),
        });
    }

    pub fn line(&mut self, text: impl Display) {
        self.push(Role::Sentence, text);
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    pub fn into_text(self) -> String {
        self.text()
    }

    fn text(&self) -> String {
        let width = match language::current() {
            Language::English => 13,
            Language::Russian => 20,
        };
        let mut all = String::new();
        for Entry { depth, role, text } in &self.entries {
            all.extend(std::iter::repeat_n("  ", *depth));
            _ = match role {
                Role::Row(label) => writeln!(all, "{label:width$} {text}"),
                _ => writeln!(all, "{text}"),
            };
        }
        all
    }

    pub fn print(&self, stream: Stream) -> io::Result<()> {
        stream.write(self.text().as_bytes())
    }

    pub fn row(&mut self, label: impl Display, value: impl Display) {
        self.push(Role::Row(label.to_string()), value);
    }

    /// A row for each of these values, which may be none.
    pub fn maybe(&mut self, label: impl Display, values: impl IntoIterator<Item = impl Display>) {
        values.into_iter().for_each(|value| self.row(&label, value));
    }

    /// A line, and under it the indented lines that `fill` adds.
    pub fn section<T>(&mut self, title: impl Display, fill: impl FnOnce(&mut Self) -> T) -> T {
        self.push(Role::Title, title);
        self.depth += 1;
        let result = fill(self);
        self.depth -= 1;
        result
    }

    pub fn particulars(&mut self, name: &Name) {
        self.maybe(
            say!("label-person"),
            name.person().filter(|person| *person != name.short()),
        );
        for (label, _, oid) in PARTICULARS {
            if let Some(value) = name.get(oid) {
                self.row(message(label, &[]), value);
            }
        }
    }

    pub fn certificate(&mut self, certificate: &Certificate) {
        self.particulars(certificate.subject());
        self.row(say!("label-issuer"), certificate.issuer().short());
        self.row(say!("label-serial"), certificate.serial());
        self.validity(certificate);
    }

    pub fn validity(&mut self, certificate: &Certificate) {
        let period = say!(
            "period",
            start = certificate.not_before(),
            end = certificate.not_after()
        );
        self.row(say!("label-validity"), period);
    }
}
