//! Finding signatures, and what each covers.

use super::builder::{Builder, CATALOG, FIRST_FIELD, SECOND_FIELD, signature, stream, with};
use super::{assert_changes, signed, try_read, with_new_signature};
use crate::container::pdf::permissions::Certification;
use crate::container::pdf::{Change, Doubt, Fault, Kind, SubFilter, is_pdf, read};
use crate::error::{Error, PdfError};
use std::io::{self, Cursor, Read, Seek, SeekFrom};

fn faults(file: Builder) -> Vec<Option<Fault>> {
    let signatures = try_read(&file).unwrap().signatures;
    signatures.into_iter().map(|one| one.signed.err()).collect()
}

#[test]
fn a_signature_is_described() {
    let entries = "/M(D:20251224194459+03'00')/Reference[<</TransformMethod/DocMDP/TransformParams<</P 3>>>>]";
    let once = Builder::contract().sign(entries);
    let hole = once.find("<3003").unwrap() as u64;
    let end = once.bytes.len() as u64;
    let stamped =
        with_new_signature(once, "").replace("ETSI.CAdES.detached", "ETSI.RFC3161       ");
    let pdf = try_read(&stamped.save()).unwrap();
    let [first, second] = &pdf.signatures[..] else {
        panic!("{pdf:?}")
    };
    assert_eq!(
        (first.kind, &first.sub_filter),
        (Kind::Signature, &SubFilter::CadesDetached)
    );
    assert_eq!(first.field.as_deref(), Some("A"));
    assert_eq!(first.claimed_time, "2025-12-24T16:44:59Z".parse().ok());
    assert_eq!(
        first.permissions.certification,
        Some(Certification::Annotations)
    );
    let signed = first.signed.as_ref().unwrap();
    assert_eq!(signed.ranges, [0..hole, hole + 20..end]);
    assert_eq!(signed.contents, [0x30, 3, 2, 1, 1, 0, 0, 0, 0]);
    assert!(!signed.padding_must_be_zero);
    assert_eq!(
        (second.kind, second.field.as_deref()),
        (Kind::DocumentTimeStamp, Some("C"))
    );
    assert_eq!(pdf.changes_after(1), []);
}

#[test]
fn a_range_must_skip_exactly_the_contents_and_cover_its_revision() {
    let file = signed();
    let hole = file.find("<3003").unwrap();
    let rest = file.bytes.len() - hole - 20;
    let written = |[start, end, rest]: [usize; 3]| format!("[0 {start:07} {end:07} {rest:07}]");
    let with_range =
        |range: &str| faults(signed().replace(&written([hole, hole + 20, rest]), range));
    assert_eq!(with_range(&written([hole, hole + 20, rest - 1])), [None]);
    assert_eq!(
        with_range(&written([hole, hole + 20, rest - 2])),
        [Some(Fault::Incomplete)]
    );
    for range in [
        [hole, hole + 20, rest + 1],
        [hole - 1, hole + 20, rest],
        [hole, hole + 21, rest - 1],
    ] {
        assert_eq!(with_range(&written(range)), [Some(Fault::Misfit)]);
    }
    for range in ["null", "[0 1]", "[0 1 2 -3]", "[0 1 2 3 4 5]"] {
        assert_eq!(with_range(&format!("{range:27}")), [Some(Fault::Damaged)]);
    }
    assert_eq!(
        faults(signed().replace("%PDF", "\n%PDF")),
        [Some(Fault::Misfit)]
    );
    assert_eq!(
        faults(signed().replace("0100000000>", "01>/M<0000>")),
        [Some(Fault::Misfit)]
    );
}

#[test]
fn nothing_may_refer_into_the_contents() {
    let hole = signed().find("<3003").unwrap();
    let listed = Builder::contract()
        .save()
        .row(12, [1, hole + 9, 0])
        .sign("");
    // A stream that lacks its own end runs on through the signature.
    let open = Builder::contract()
        .put(4, "<</Length 1>>stream\n")
        .put(11, signature(""));
    let shown = Builder::contract().sign("/Subtype/FreeText");
    for file in [listed, open.put(12, stream("", "")).save(), shown] {
        assert_eq!(faults(file), [Some(Fault::ReferredInto)]);
    }
}

#[test]
fn signatures_are_found_wherever_they_were_and_only_there() {
    assert_eq!(
        faults(signed().put(7, FIRST_FIELD).row(11, [0; 3]).save()),
        [None]
    );
    let direct = Builder::contract()
        .put(7, with(FIRST_FIELD, &format!("/V{}", signature(""))))
        .save();
    let copy = String::from_utf8_lossy(&direct.bytes[direct.find("<</FT/Sig/T(A)").unwrap()..])
        .into_owned();
    let rewritten = direct.put(7, copy.split("\nendobj").next().unwrap()).save();
    assert_eq!(faults(rewritten.clone()), [None]);
    assert_changes(rewritten, &[]);

    let inner = String::from_utf8(signed().bytes).unwrap();
    let outer = Builder::contract()
        .put(12, stream("/Type/EmbeddedFile", &inner))
        .sign("");
    assert!(try_read(&outer).unwrap().has_attachments);
    assert_eq!(faults(outer), [None]);
    let rights = signature("/Reference[<</TransformMethod/UR3>>]");
    let extended = Builder::contract()
        .put(1, with(CATALOG, "/Perms<</UR3 12 0 R>>"))
        .put(12, rights);
    assert_eq!(faults(extended.save().sign("")), [None]);
    let reserved = Builder::contract().put(
        8,
        with(SECOND_FIELD, "/V<</Contents<00>/ByteRange[0 0 0 0]>>"),
    );
    assert_eq!(faults(reserved.sign("")), [None]);
    let pretended = signed().put(8, with(SECOND_FIELD, "/V<</Contents<30>>>"));
    assert_eq!(faults(pretended.save()), [None, Some(Fault::Damaged)]);
}

#[test]
fn offsets_may_count_from_the_header_or_from_junk_before_it() {
    let junk = "junk from a web server\n";
    let mut absolute = Builder::contract().replace("%PDF", &format!("{junk}%PDF"));
    absolute
        .rows
        .values_mut()
        .for_each(|row| row[1] += junk.len());
    let absolute = absolute.sign("");
    assert_changes(absolute.clone().put(20, "null").save(), &[]);
    assert_changes(absolute.put(4, "null").save(), &[Change::Page(1)]);
    let unfilled = signature("").replace("[0 ", "[9 ");
    let relative = Builder::contract()
        .put(7, with(FIRST_FIELD, "/V 11 0 R"))
        .put(11, unfilled)
        .save();
    let relative = relative
        .replace("%PDF", &format!("{junk}%PDF"))
        .replace("[9 ", "[0 ")
        .fill_range();
    assert_eq!(
        try_read(&relative).unwrap().signatures[0].field.as_deref(),
        Some("A")
    );
    assert_eq!(faults(relative), [None]);
}

#[test]
fn without_a_cross_reference_only_a_signature_of_the_whole_file_holds() {
    let once = Builder::contract()
        .put(11, signature("/M(D:2025)"))
        .fill_range();
    let pdf = try_read(&once).unwrap();
    assert!(
        pdf.signatures[0]
            .signed
            .as_ref()
            .unwrap()
            .padding_must_be_zero
    );
    assert!(pdf.signatures[0].claimed_time.is_some());
    assert_changes(once.clone(), &[]);
    assert_changes(once.clone().raw("more"), &[Change::TrailingBytes(4)]);
    assert_eq!(
        faults(once.clone().replace("Pay 1", "Pay 11")),
        [Some(Fault::Misfit)]
    );
    assert_changes(
        once.put(12, signature("")).fill_range(),
        &[Change::Unknown(Doubt::CrossReference)],
    );
}

#[test]
fn a_signature_that_the_cross_reference_has_lost_is_salvaged() {
    let file = Builder::contract()
        .put(7, with(FIRST_FIELD, "/V 11 0 R"))
        .put(11, signature(""));
    assert_eq!(faults(file.row(11, [1, 9, 0]).save()), [None]);
}

#[test]
fn a_failed_read_is_an_error_and_not_damage() {
    struct Failing(Cursor<Vec<u8>>, usize);
    impl Read for Failing {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.1 = self.1.wrapping_sub(1);
            if self.1 == 0 {
                Err(io::ErrorKind::TimedOut.into())
            } else {
                self.0.read(out)
            }
        }
    }
    impl Seek for Failing {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.0.seek(to)
        }
    }
    let bytes = signed().put(4, stream("", "")).save().bytes;
    for failing_read in 1.. {
        let mut file = Failing(Cursor::new(bytes.clone()), failing_read);
        let result = read(&mut file);
        if (1..=failing_read).contains(&file.1) {
            assert!(result.is_ok() && failing_read > 5);
            break;
        }
        assert!(matches!(result, Err(Error::Read(_))));
    }
}

#[test]
fn the_header_is_in_the_first_kilobyte() {
    assert!(is_pdf(format!("{:1024}%PDF-1.7", "").as_bytes()));
    assert!(!is_pdf(format!("{:1025}%PDF-1.7", "").as_bytes()));
    assert!(matches!(
        try_read(&Builder::default()),
        Err(Error::Pdf(PdfError::NotPdf))
    ));
}
