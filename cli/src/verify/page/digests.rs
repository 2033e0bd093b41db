//! The digests of the files that were checked, by which a reader can tie the page to them later.

use crate::errors;
use crate::language::say;
use crate::table::{Table, hex};
use gostrs::ops::catalogue::{DIGESTS, DigestId};
use gostrs::ops::digest::Digest;
use jiff::Timestamp;
use openssl::sha::Sha256;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// Adds the file's size and digests. It is read anew, so it must not have changed since `began`.
pub fn add(table: &mut Table, path: &Path, began: Timestamp) {
    table.section(path.display(), |table| {
        if let Err(error) = rows(table, path, began) {
            table.row(say!("label-note"), errors::system(&error));
        }
    });
}

fn rows(table: &mut Table, path: &Path, began: Timestamp) -> io::Result<()> {
    let mut reader = BufReader::with_capacity(64 << 10, File::open(path)?);
    let spec = DIGESTS.iter().find(|spec| spec.id == DigestId::Streebog256);
    let mut streebog = Digest::new(spec.expect("the catalogue has Streebog"));
    let mut sha256 = Sha256::new();
    while let piece @ [_, ..] = reader.fill_buf()? {
        streebog.update(piece);
        sha256.update(piece);
        let count = piece.len();
        reader.consume(count);
    }
    // Unlike the time of the last write, that of the last change cannot be set back.
    let metadata = reader.get_ref().metadata()?;
    if (metadata.ctime(), metadata.ctime_nsec())
        > (began.as_second(), began.subsec_nanosecond().into())
    {
        return Err(io::Error::other(say!("page-file-changed")));
    }
    table.row(say!("label-size"), say!("bytes", size = metadata.len()));
    table.row(say!("page-streebog"), hex(&streebog.finish()));
    table.row("SHA-256", hex(&sha256.finish()));
    Ok(())
}
