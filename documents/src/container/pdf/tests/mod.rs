//! The rules, each shown on a small file.

mod appearances;
mod builder;
mod forms;
mod limits;
mod repairs;
mod signatures;
mod syntax;
mod updates;

use super::{Change, Class, Pdf, read};
use builder::{Builder, signature, with};
use std::io::Cursor;

fn try_read(file: &Builder) -> crate::Result<Pdf> {
    read(&mut Cursor::new(&file.bytes))
}

fn signed() -> Builder {
    Builder::contract().save().sign("")
}

/// Adds the signature field C, with `entries`, and signs it. The revision is not yet saved.
fn with_new_signature(file: Builder, entries: &str) -> Builder {
    file.put(5, "<</Fields[6 0 R 7 0 R 8 0 R 20 0 R]/SigFlags 3>>")
        .put(9, "[6 0 R 7 0 R 8 0 R 20 0 R]")
        .put(
            20,
            with("<</FT/Sig/T(C)/Subtype/Widget/V 21 0 R>>", entries),
        )
        .put(21, signature(""))
}

/// Asserts what came after the first signature, but for what is harmless.
#[track_caller]
fn assert_changes(file: Builder, expected: &[Change]) {
    let pdf = try_read(&file).unwrap();
    assert!(pdf.signatures[0].signed.is_ok(), "{:?}", pdf.signatures[0]);
    let changes = pdf.changes_after(0).into_iter().map(|later| later.change);
    let changes: Vec<Change> = changes
        .filter(|change| change.class() != Class::Harmless)
        .collect();
    assert_eq!(changes, expected);
}
