//! `gostrs trust update`: keeps those of the listed CAs that lead to a trusted root.

use super::places::{self, AUTHORITIES};
use super::save;
use crate::failure::{Failure, Result};
use crate::files::{about, is_standard, standard_input};
use crate::language::say;
use crate::net::Http;
use crate::terminal::print;
use crate::{keys, parallel};
use gostrs_documents::keys::{LIST_ADDRESS, MAX_LIST, listed_certificates};
use gostrs_documents::network::{is_http, without_credentials};
use gostrs_documents::{Authorities, Certificate, Error, Network, Verifier};
use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub fn run(sources: &[PathBuf]) -> Result<()> {
    let path = places::writable()?.join(AUTHORITIES);
    let ministry = [PathBuf::from(LIST_ADDRESS)];
    let mut entries = Vec::new();
    for source in if sources.is_empty() {
        &ministry[..]
    } else {
        sources
    } {
        entries.extend(read(source)?);
    }
    let mut left_out = entries.iter().filter(|entry| entry.is_none()).count();
    let mut seen = HashSet::new();
    let mut is_new = |one: &Certificate| seen.insert(*one.fingerprint());
    let listed: Vec<_> = entries.into_iter().flatten().filter(&mut is_new).collect();
    // A list need not hold the state's roots, so those that have been seen before are not lost.
    let old_roots: Vec<_> = places::authorities()
        .certificates()
        .filter(Certificate::is_state_root)
        .filter(is_new)
        .collect();
    let at_hand = Authorities::from_der(joined(listed.iter().chain(&old_roots)))?;
    let verifier = places::with_usual_roots(Verifier::builder())?
        .authorities(at_hand)
        .build();
    let mut kept = Vec::new();
    parallel::in_order(
        &listed,
        |one| (one.clone(), verifier.leads_to_root(one)),
        |(one, leads_to_root)| {
            match leads_to_root? {
                true => kept.push(one),
                false => left_out += 1,
            }
            Ok(())
        },
    )?;
    if kept.is_empty() {
        return Err(say!("trust-none-kept", count = left_out).into());
    }
    save(&path, &joined(kept.iter().chain(&old_roots)))?;
    print(say!("trust-kept", count = kept.len(), path = path))?;
    Ok(print(say!("trust-left-out", count = left_out))?)
}

fn joined<'a>(certificates: impl Iterator<Item = &'a Certificate>) -> Vec<u8> {
    Vec::from_iter(certificates.map(Certificate::der)).concat()
}

/// The entries of a list, a bundle or a folder. One that is no certificate is `None`.
fn read(source: &Path) -> Result<Vec<Option<Certificate>>> {
    if let Some(url) = source.to_str().filter(|text| is_http(text)) {
        let answer = Http::from_environment()
            .for_large_answers()
            .get(url, MAX_LIST);
        let entries = answer
            .map_err(Error::from)
            .and_then(|list| listed_certificates(&list));
        return entries.map_err(|error| Failure::from(error).of(without_credentials(url)));
    }
    if source.is_dir() {
        return Ok(keys::certificates_in_folder(source)?
            .into_iter()
            .map(Some)
            .collect());
    }
    let mut list = Vec::new();
    let file = if is_standard(source) {
        standard_input()
    } else {
        File::open(source)
    };
    file.and_then(|file| file.take(MAX_LIST + 1).read_to_end(&mut list))
        .map_err(about(source))?;
    if list.len() as u64 > MAX_LIST {
        return Err(about(source)(say!(
            "trust-list-too-long",
            mib = MAX_LIST >> 20
        )));
    }
    listed_certificates(&list).map_err(about(source))
}
