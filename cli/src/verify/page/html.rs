//! Writes tables as HTML, in which every name stays text.

use crate::table::{Role, Table};
use std::fmt::Write;

pub fn text(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

pub fn table(table: &Table) -> String {
    let mut html = String::new();
    let mut open = 0;
    for entry in table.entries() {
        html += &"</div>".repeat(usize::saturating_sub(open, entry.depth));
        html += &"<div>".repeat(entry.depth.saturating_sub(open));
        open = entry.depth;
        let value = text(&entry.text);
        _ = match &entry.role {
            Role::Title if open == 0 => writeln!(html, "<h2>{value}</h2>"),
            Role::Title => writeln!(html, "<h3>{value}</h3>"),
            Role::Sentence => writeln!(html, "<p>{value}</p>"),
            Role::Row(label) => writeln!(html, "<dl><dt>{}</dt><dd>{value}</dd></dl>", text(label)),
        };
    }
    html + &"</div>".repeat(open)
}

/// The whole page. Its policy forbids scripts and all loading, should a name ever pass for markup.
pub fn page(language: &str, title: &str, body: &str) -> String {
    let title = text(title);
    let style = include_str!("style.css");
    format!(
        r#"<!DOCTYPE html>
<html lang="{language}">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"#
    )
}
