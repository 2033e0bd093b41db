//! Says when the config's TLS policy hides GOST, and prints the lines that mend it. They loosen
//! the policy for every program, so they are never written.

use crate::config::System;
use crate::openssl_conf::{self, Config, Entry, File};
use crate::terminal::{Stream, escaped};
use crate::{doctor, system};
use std::io;

/// `file` is the config with gostrs enabled.
pub fn advise(file: &File) -> io::Result<()> {
    let Ok(config) = Config::parse(file, &System) else {
        return Ok(());
    };
    let Some(pointer) = config.tls_policy() else {
        return Ok(());
    };
    let policy = config.section(&pointer.value);
    let cure = |lines: &[&Entry]| mending(&config, pointer, lines);
    let works = |addition: &[u8]| {
        let text = [&file.text, &b"\n"[..], addition].concat();
        let attempt = || system::apply_config(&text).and_then(|()| doctor::allows_gost());
        system::in_child(attempt).flatten().is_ok()
    };
    let mut culprits = policy.clone();
    culprits.retain(|line| loosened(line).as_ref() != Some(&line.value));
    // If no loosening helps, the cause is another, such as an OpenSSL without the suites.
    if works(b"") || !works(&cure(&culprits)) {
        return Ok(());
    }
    for line in culprits.clone() {
        let others = culprits.iter().copied().filter(|other| *other != line);
        let others: Vec<_> = others.collect();
        if works(&cure(&others)) {
            culprits = others;
        }
    }
    let lines: String = culprits.iter().map(|line| format!("  {line}\n")).collect();
    Stream::Out.lines(&format!(
        "\nThe TLS policy stands in the way of GOST suites or GOST client certificates:\n{lines}\
         To loosen it for every program, add these lines at the end of {}.\n\
         They are a copy of the policy, and will not follow its later changes.\n\n{}",
        escaped(&file.name),
        String::from_utf8_lossy(&cure(&culprits))
    ))
}

/// A copy of the policy with the `culprits` loosened, and the line that puts it in effect. A copy,
/// since a later line cannot take an earlier one away.
fn mending(config: &Config, pointer: &Entry, culprits: &[&Entry]) -> Vec<u8> {
    let copy = |line: &Entry| {
        let value = match culprits.contains(&line) {
            true => loosened(line)?,
            false => line.value.clone(),
        };
        let line = line.clone();
        Some(Entry { value, ..line })
    };
    let lines = config.section(&pointer.value).into_iter();
    let mut lines: Vec<_> = lines.filter_map(copy).collect();
    if lines.is_empty() {
        // OpenSSL refuses an empty policy. This line is its default.
        lines.push(Entry {
            name: b"MaxProtocol".into(),
            value: b"None".into(),
            ..pointer.clone()
        });
    }
    openssl_conf::replace_section(config, pointer, "gost_policy", &lines)
}

/// The value of a line of SSL_CONF_cmd(3) that lets GOST through, or `None` if the line must go.
fn loosened(line: &Entry) -> Option<Vec<u8>> {
    let value = String::from_utf8_lossy(&line.value);
    let loosened = match &line.key().to_ascii_lowercase()[..] {
        // OpenSSL 3.0 has no names for GOST signatures in such a list.
        b"signaturealgorithms" | b"clientsignaturealgorithms" => return None,
        b"cipherstring" => with_gost_suites(&value),
        b"minprotocol" if value == "TLSv1.3" => "TLSv1.2".into(),
        b"maxprotocol" if ["SSLv3", "TLSv1", "TLSv1.1"].contains(&&*value) => "TLSv1.2".into(),
        b"protocol" => format!("{value},TLSv1.2"),
        _ => return Some(line.value.clone()),
    };
    Some(loosened.into())
}

fn with_gost_suites(ciphers: &str) -> String {
    // These levels demand forward secrecy, which the suites lack.
    let lower = |list: String, level| list.replace(&format!("@SECLEVEL={level}"), "@SECLEVEL=2");
    let ciphers = (3..=5).fold(ciphers.to_owned(), lower);
    // What `!` has removed cannot be added again.
    let bans_gost = |word: &&str| word.starts_with('!') && word.contains("GOST");
    let words = ciphers.split([':', ',', ' ']);
    let words = words.filter(|word| !word.is_empty() && !bans_gost(word));
    words.chain(["HIGH+aGOST"]).collect::<Vec<_>>().join(":")
}
