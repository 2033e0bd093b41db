//! Values, text and filters, against the examples of ISO 32000-1 section 7.

use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::limits::Budget;
use crate::container::pdf::object::{Dictionary, Id, Object, Stream};
use crate::container::pdf::source::Source;
use crate::container::pdf::syntax::Parser;
use crate::container::pdf::{filter, text};
use flate2::Compression;
use flate2::read::ZlibEncoder;
use std::io::Read;

fn parse(text: &str) -> Parsed<Object> {
    let mut source = Source::from_bytes(text.into());
    Parser::new(&mut source, 0..text.len() as u64, &Budget::for_file(0))?.value()
}

pub fn deflate(bytes: impl Read) -> Vec<u8> {
    let mut deflated = Vec::new();
    ZlibEncoder::new(bytes, Compression::fast())
        .read_to_end(&mut deflated)
        .unwrap();
    deflated
}

#[test]
fn values_are_read_as_the_standard_shows() {
    for (written, bytes) in [
        ("(a (balanced) \\) one)", &b"a (balanced) ) one"[..]),
        ("(These \\\r\ntwo)", b"These two"),
        ("(\\0053\\53\\q\\n)", b"\x053+q\n"),
        ("<901F A>", b"\x90\x1f\xa0"),
    ] {
        assert_eq!(parse(written).unwrap().text().unwrap().bytes, bytes);
    }
    assert!(
        parse("/paired#28#29parentheses")
            .unwrap()
            .is_name("paired()parentheses")
    );
    let id = Id {
        number: 12,
        generation: 0,
    };
    let items = [
        Object::Integer(17),
        Object::Real(-0.002),
        Object::Real(4.0),
        Object::Reference(id),
        Object::Null,
    ];
    assert_eq!(
        parse("[+17 -.002 4. 12%comment\n0 R null]"),
        Ok(Object::Array(items.into()))
    );
}

#[test]
fn what_viewers_read_differently_is_refused_or_has_no_value() {
    for written in [
        "/A#00",
        "<4G>",
        "1e5",
        "[4294967297 0 R]",
        "<</A>>",
        "(open",
        "[1 0 Rx]",
        "nullx",
    ] {
        assert!(parse(written).is_err(), "{written}");
    }
    assert_eq!(parse("--5").unwrap().number(), None);
    let value = |written: &str| {
        parse(written)
            .unwrap()
            .dictionary()
            .unwrap()
            .get("A")
            .number()
    };
    assert_eq!(value("<</A 1/A 1>>"), Some(1.0));
    assert_eq!(value("<</A 1/#41 2>>"), None);
}

#[test]
fn text_and_dates_are_decoded() {
    assert_eq!(text::decode(b"\xfe\xff\x04\x14\x04\x30"), "Да");
    assert_eq!(text::decode(b"text\x8b \xa0\xe9"), "text‰ €é");
    for (written, time) in [
        ("D:199812231952-08'00", "1998-12-24T03:52:00Z"),
        ("D:20250511135532Z", "2025-05-11T13:55:32Z"),
        ("D:20250511135532Z00'00'", "2025-05-11T13:55:32Z"),
        ("D:20250511135532+05'30'", "2025-05-11T08:25:32Z"),
        ("D:2025", "2025-01-01T00:00:00Z"),
    ] {
        assert_eq!(text::date(written.as_bytes()), Some(time.parse().unwrap()));
    }
    for written in [
        "",
        "D:20251301",
        "D:202501011",
        "D:20250101+3",
        "D:20250101 noon",
    ] {
        assert_eq!(text::date(written.as_bytes()), None, "{written}");
    }
}

#[test]
fn every_png_predictor_is_undone() {
    let rows = [[0, 10, 20], [1, 5, 250], [2, 1, 2], [3, 7, 7], [4, 1, 1]].concat();
    let mut source = Source::from_bytes(deflate(&rows[..]));
    let stream = Stream {
        dictionary: Dictionary::default(),
        data: 0..source.len(),
        is_exact: true,
    };
    let filter = parse("[/FlateDecode]").unwrap();
    let parameters = parse("<</Predictor 12/Columns 2>>").unwrap();
    let decoded = filter::decode(
        &mut source,
        &stream,
        &filter,
        &parameters,
        &Budget::for_file(0),
    );
    assert_eq!(decoded.unwrap(), [10, 20, 5, 255, 6, 1, 10, 12, 11, 13]);
}
