//! Writes small PDFs, one revision at a time. Their signatures have a place and no message.

use std::collections::BTreeMap;

pub const CATALOG: &str = "<</Type/Catalog/Pages 2 0 R/AcroForm 5 0 R>>";
pub const PAGE: &str =
    "<</Type/Page/Parent 2 0 R/Contents 4 0 R/Resources<</Font 10 0 R>>/Annots 9 0 R>>";
pub const TEXT_FIELD: &str = "<</FT/Tx/T(note)/Subtype/Widget/Rect[10 10 110 30]>>";
pub const FIRST_FIELD: &str = "<</FT/Sig/T(A)/Subtype/Widget/Rect[0 0 0 0]>>";
pub const SECOND_FIELD: &str = "<</FT/Sig/T(B)/Subtype/Widget/Rect[200 10 300 50]>>";
/// What follows `/Contents` until the revision is saved.
pub const RANGE: &str = "/ByteRange[0 0000000 0000000 0000000]";
const CONTENTS: &str = "<300302010100000000>";

/// A dictionary with more entries.
pub fn with(dictionary: &str, entries: &str) -> String {
    format!("{} {entries}>>", &dictionary[..dictionary.len() - 2])
}

pub fn stream(entries: &str, data: &str) -> String {
    format!(
        "<<{entries}/Length {}>>stream\n{data}\nendstream",
        data.len()
    )
}

/// A signature dictionary, whose range is filled in when its revision is saved.
pub fn signature(entries: &str) -> String {
    format!("<</SubFilter/ETSI.CAdES.detached{entries}/Contents{CONTENTS}{RANGE}>>")
}

#[derive(Clone, Default)]
pub struct Builder {
    pub bytes: Vec<u8>,
    /// The rows of the next cross-reference: a type and two fields, as in a stream.
    pub rows: BTreeMap<u32, [usize; 3]>,
    /// The offset of the last cross-reference.
    pub previous: Option<usize>,
    pub size: u32,
}

impl Builder {
    /// One page, a text field and two empty signature fields, not yet saved.
    pub fn contract() -> Self {
        (Self::default().raw("%PDF-1.7\n"))
            .put(1, CATALOG)
            .put(
                2,
                "<</Type/Pages/Count 1/Kids[3 0 R]/MediaBox[0 0 595.32001 842]>>",
            )
            .put(3, PAGE)
            .put(4, stream("", "BT /F1 18 Tf 20 700 Td (Pay 100) Tj ET"))
            .put(5, "<</Fields[6 0 R 7 0 R 8 0 R]>>")
            .put(6, TEXT_FIELD)
            .put(7, FIRST_FIELD)
            .put(8, SECOND_FIELD)
            .put(9, "[6 0 R 7 0 R 8 0 R]")
            .put(10, "<</F1<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>")
    }

    /// Signs the field A, with more entries in the signature's dictionary.
    pub fn sign(self, entries: &str) -> Self {
        self.put(7, with(FIRST_FIELD, "/V 11 0 R"))
            .put(11, signature(entries))
            .save()
    }

    pub fn raw(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.bytes.extend(bytes.as_ref());
        self
    }

    pub fn row(mut self, number: u32, row: [usize; 3]) -> Self {
        self.size = self.size.max(number + 1);
        self.rows.insert(number, row);
        self
    }

    pub fn put(self, number: u32, body: impl AsRef<[u8]>) -> Self {
        let offset = self.bytes.len();
        let listed = self.row(number, [1, offset, 0]);
        listed
            .raw(format!("{number} 0 obj\n"))
            .raw(body)
            .raw("\nendobj\n")
    }

    /// Puts objects into an object stream.
    pub fn pack(mut self, container: u32, members: &[(u32, &str)]) -> Self {
        let mut header = String::new();
        let mut data = String::new();
        for (index, (number, body)) in members.iter().enumerate() {
            header += &format!("{number} {} ", data.len());
            data += &format!("{body} ");
            self = self.row(*number, [2, container as usize, index]);
        }
        let entries = format!("/Type/ObjStm/N {}/First {}", members.len(), header.len());
        self.put(container, stream(&entries, &(header + &data)))
    }

    pub fn save(self) -> Self {
        self.save_with("/Root 1 0 R")
    }

    /// Ends the revision with a table, whose trailer has `entries`.
    pub fn save_with(mut self, entries: &str) -> Self {
        let offset = self.bytes.len();
        let mut table = String::from("xref\n");
        for (number, [kind, offset, generation]) in std::mem::take(&mut self.rows) {
            let kind = if kind == 0 { 'f' } else { 'n' };
            table += &format!("{number} 1\n{offset:010} {generation:05} {kind} \n");
        }
        let trailer = format!("trailer\n<<{entries}{}>>\n", self.size_and_previous());
        self.raw(table).raw(trailer).end(offset)
    }

    /// Ends the revision with a cross-reference stream of this number.
    pub fn save_as_stream(self, number: u32) -> Self {
        let offset = self.bytes.len();
        self.put_rows(number).end(offset)
    }

    /// Writes the rows as a cross-reference stream.
    pub fn put_rows(mut self, number: u32) -> Self {
        let offset = self.bytes.len();
        self = self.row(number, [1, offset, 0]);
        let rows = std::mem::take(&mut self.rows);
        let index: String = rows.keys().map(|number| format!("{number} 1 ")).collect();
        let fields = rows.values().flatten().map(|field| *field as u32);
        let data: Vec<u8> = fields.flat_map(u32::to_be_bytes).collect();
        let entries = format!(
            "/Type/XRef/Root 1 0 R/W[4 4 4]/Index[{index}]{}",
            self.size_and_previous()
        );
        let head = format!(
            "{number} 0 obj\n<<{entries}/Length {}>>stream\n",
            data.len()
        );
        self.raw(head).raw(data).raw("\nendstream\nendobj\n")
    }

    fn size_and_previous(&self) -> String {
        let previous = self.previous.map(|offset| format!("/Prev {offset}"));
        format!("/Size {}{}", self.size, previous.unwrap_or_default())
    }

    fn end(mut self, offset: usize) -> Self {
        self.previous = Some(offset);
        self.raw(format!("startxref\n{offset}\n%%EOF\n"))
            .fill_range()
    }

    /// Makes the signature that has no range yet cover all that is written.
    pub fn fill_range(mut self) -> Self {
        if let Some(end) = self.find(RANGE) {
            let hole = self.bytes[..end]
                .iter()
                .rposition(|byte| *byte == b'<')
                .unwrap_or(0);
            let range = format!(
                "/ByteRange[0 {hole:07} {end:07} {:07}]",
                self.bytes.len() - end
            );
            self.bytes.splice(end..end + RANGE.len(), range.bytes());
        }
        self
    }

    pub fn find(&self, text: &str) -> Option<usize> {
        self.bytes
            .windows(text.len())
            .rposition(|window| window == text.as_bytes())
    }

    /// Replaces the last `old`.
    pub fn replace(mut self, old: &str, new: &str) -> Self {
        let at = self.find(old).expect("the text is in the file");
        self.bytes.splice(at..at + old.len(), new.bytes());
        self
    }
}
