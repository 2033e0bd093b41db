//! Lines of a label and a value, for people. Every value is escaped, since most come from files.

use crate::terminal::{Stream, escaped};
use gostrs_documents::{Certificate, Lapse, Name};
use std::fmt::Display;
use std::io;

#[derive(Default)]
pub struct Table {
    text: String,
    depth: usize,
}

/// The fields of a name, beside the name itself: their labels, keys in JSON, and OIDs.
pub const PARTICULARS: [(&str, &str, &str); 8] = [
    ("title", "title", Name::TITLE),
    ("organisation", "organisation", Name::ORGANISATION),
    ("INN", "inn", Name::INN),
    ("INN (company)", "innle", Name::INNLE),
    ("OGRN", "ogrn", Name::OGRN),
    ("OGRNIP", "ogrnip", Name::OGRNIP),
    ("SNILS", "snils", Name::SNILS),
    ("e-mail", "email", Name::EMAIL),
];

/// Says how a time lies outside a certificate's validity.
pub fn lapse(certificate: &Certificate, lapse: Lapse) -> String {
    let name = certificate.name();
    match lapse {
        Lapse::NotYet(start) => format!("the certificate of {name} is valid only from {start}"),
        Lapse::Ended(end) => format!("the certificate of {name} expired on {end}"),
    }
}

impl Table {
    pub fn line(&mut self, text: impl Display) {
        let indent = "  ".repeat(self.depth);
        self.text += &format!("{indent}{}\n", escaped(&text.to_string()));
    }

    pub fn into_text(self) -> String {
        self.text
    }

    pub fn print(&self, stream: Stream) -> io::Result<()> {
        stream.write(self.text.as_bytes())
    }

    pub fn row(&mut self, label: &str, value: impl Display) {
        self.line(format_args!("{label:14}{value}"));
    }

    /// A row, if there is a value for it.
    pub fn maybe(&mut self, label: &str, value: Option<impl Display>) {
        value.into_iter().for_each(|value| self.row(label, value));
    }

    /// A line, and under it the indented lines that `fill` adds.
    pub fn section<T>(&mut self, title: impl Display, fill: impl FnOnce(&mut Self) -> T) -> T {
        self.line(title);
        self.depth += 1;
        let result = fill(self);
        self.depth -= 1;
        result
    }

    pub fn particulars(&mut self, name: &Name) {
        self.maybe(
            "person",
            name.person().filter(|person| *person != name.short()),
        );
        for (label, _, oid) in PARTICULARS {
            self.maybe(label, name.get(oid));
        }
    }

    pub fn certificate(&mut self, certificate: &Certificate) {
        self.particulars(certificate.subject());
        self.row("issuer", certificate.issuer().short());
        self.row("serial", certificate.serial());
        self.row(
            "validity",
            format_args!(
                "{} to {}",
                certificate.not_before(),
                certificate.not_after()
            ),
        );
    }
}
