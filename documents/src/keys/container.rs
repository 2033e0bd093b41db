//! A CryptoPro container's certificate, which may lie inside it or beside it.

use super::contents::unbundle;
use super::holder::Loose;
use super::note::Note;
use super::saved;
use crate::error::KeyError;
use crate::pki::certificate::Certificate;

/// The certificates in files that nobody has named, so a file that has none is no fault.
pub fn certificates(files: &[Loose], notes: &mut Vec<Note>) -> Vec<Certificate> {
    let mut all = Vec::new();
    for file in files.iter().filter(|file| file.is_certificate) {
        let bytes = file.bytes.as_ref().map_err(Clone::clone);
        match bytes.and_then(|bytes| Ok(saved::values(bytes).map_err(KeyError::from)?)) {
            Ok(values) => {
                let parts = values.into_iter().flat_map(unbundle);
                all.extend(parts.flat_map(|der| Certificate::from_der(&der)));
            }
            Err(cause) => notes.push(Note::PassedOver {
                name: file.path.clone(),
                cause,
            }),
        }
    }
    all
}

/// The newest certificate of the container's key, followed by its issuers among `beside`.
pub fn chain(
    inside: Option<Certificate>,
    mut beside: Vec<Certificate>,
    is_own: impl Fn(&Certificate) -> bool,
) -> Vec<Certificate> {
    let own = beside.extract_if(.., |one| is_own(one)).chain(inside);
    // A renewal has the same key. Of equally new ones the last wins, which is the container's own.
    let mut next = own.max_by_key(Certificate::not_before);
    let mut chain = Vec::new();
    while let Some(subject) = next {
        let issuer = beside.iter().position(|one| one.may_have_issued(&subject));
        next = issuer.map(|index| beside.swap_remove(index));
        chain.push(subject);
    }
    chain
}
