//! The PDF reader, and its comparison of revisions.
//!
//! Input that begins as a PDF is read as it is. Any other is a script of updates to a signed
//! contract, whose cross-references are then right, so that mutations reach the rules.

#[allow(dead_code)]
#[path = "../../documents/src/container/pdf/tests/builder.rs"]
mod builder;

use builder::{Builder, CATALOG, PAGE, SECOND_FIELD, TEXT_FIELD, signature, stream, with};
use gostrs_documents::internals::pdf::{self, Class, Pdf};
use std::io::Cursor;

/// What the signed page says. No script may bring it along.
const AMOUNT: &[u8] = b"(Pay 100)";
/// The numbers of the signed page and of its content.
const SHOWN: [u32; 2] = [3, 4];

pub fn seeds() -> Vec<Vec<u8>> {
    let lock = "/Reference[<</TransformMethod/FieldMDP/TransformParams<</Action/Include/Fields[(note)]/P 2>>>>]";
    let scripts = [
        format!(
            "o\x01{}\no\x14{}\nt",
            with(CATALOG, "/DSS<</CRLs[20 0 R]/VRI<</A<</Cert[20 0 R]>>>>>>"),
            stream("", "list").replace('\n', "~")
        ),
        format!(
            "o\x06{}\nt\no\x08{}\no\x15{}\nx\x16",
            with(TEXT_FIELD, "/V(1)/F 128"),
            with(SECOND_FIELD, "/V 21 0 R/AP<</N 4 0 R>>"),
            signature(lock)
        ),
        format!(
            "o\x05<</Fields[6 0 R 7 0 R 8 0 R 20 0 R]/DA(/F1 0 Tf)/DR<</Font 10 0 R>>/NeedAppearances true>>\n\
             o\x09[6 0 R 7 0 R 8 0 R 20 0 R]\no\x14<</FT/Sig/T(C)/Rect[1 1 50 50]/V 21 0 R>>\no\x15{}\nt",
            signature("/M(D:20251224194459+03'00')")
        ),
        format!(
            "p\x03{}\nx\x16\nf\x04\nr%comment\nt",
            with(PAGE, "/Rotate 0/CropBox[0 0 9 9.5]")
        ),
        format!(
            "o\x01{}\nt\no\x14<</K[]>>\nt",
            with(
                CATALOG,
                "/StructTreeRoot<</K[20 0 R<</S/P/K 0>>]/ParentTree<</Nums[0[20 0 R]]>>>>"
            )
        ),
    ];
    let files = scripts.iter().map(|script| play(script.as_bytes()).0.bytes);
    let bare = Builder::contract()
        .put(11, signature(""))
        .fill_range()
        .bytes;
    files
        .chain(scripts.iter().cloned().map(Into::into))
        .chain([bare])
        .collect()
}

/// Each line is a letter for what to do, a byte for an object's number, and a body in which `~`
/// stands for a line end. Also says whether the page's content was replaced and the page was not.
fn play(script: &[u8]) -> (Builder, bool) {
    let mut file = Builder::contract().sign("");
    let mut touched = [false; 2];
    for line in script.split(|byte| *byte == b'\n').take(24) {
        let number = line.get(1).map_or(40, |byte| u32::from(byte % 32));
        let body = line.get(2..).unwrap_or_default().iter();
        let body: Vec<u8> = body
            .map(|byte| if *byte == b'~' { b'\n' } else { *byte })
            .collect();
        let is_object = matches!(line.first(), Some(b'o' | b'p' | b'f' | b'x'));
        touched = [0, 1].map(|index| touched[index] || is_object && number == SHOWN[index]);
        file = match line.first() {
            Some(b'o') => file.put(number, body),
            Some(b'p') => file.pack(41, &[(number, &String::from_utf8_lossy(&body))]),
            Some(b'f') => file.row(number, [0; 3]),
            Some(b'r') => file.raw(&line[1..]),
            Some(b'x') => file.save_as_stream(number),
            Some(b't') => file.save(),
            _ => file,
        };
    }
    (file.save(), touched == [false, true])
}

pub fn run(input: &[u8]) {
    if input.starts_with(b"%PDF") {
        return drop(read(input));
    }
    let (file, is_replaced) = play(input);
    let keeps_amount = input.windows(AMOUNT.len()).any(|window| window == AMOUNT);
    let Some(pdf) = read(&file.bytes).filter(|_| is_replaced && !keeps_amount) else {
        return;
    };
    let is_intact = pdf
        .signatures
        .first()
        .is_some_and(|first| first.signed.is_ok());
    let changes = pdf.changes_after(0);
    let is_noticed = changes
        .iter()
        .any(|later| later.change.class() >= Class::Unknown);
    assert!(is_noticed || !is_intact, "the page changed unnoticed");
}

/// Every signature's gap must be one hexadecimal string, which is what it reports.
fn read(file: &[u8]) -> Option<Pdf> {
    let pdf = pdf::read(&mut Cursor::new(file)).ok()?;
    for (index, signature) in pdf.signatures.iter().enumerate() {
        let Ok(signed) = &signature.signed else {
            continue;
        };
        let [before, after] = &signed.ranges;
        assert!(before.start == 0 && after.end <= file.len() as u64);
        let [b'<', inside @ .., b'>'] = &file[before.end as usize..after.start as usize] else {
            panic!("the gap is not a string");
        };
        let digits = inside
            .iter()
            .filter(|byte| !byte.is_ascii_whitespace() && **byte != 0);
        assert!(digits.clone().all(u8::is_ascii_hexdigit));
        assert_eq!(signed.contents.len(), digits.count().div_ceil(2));
        for later in pdf.changes_after(index) {
            assert!(later.covered_by.iter().all(|other| *other > index));
        }
    }
    Some(pdf)
}
