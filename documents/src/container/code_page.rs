//! The code pages in which Russian Windows writes names.

/// Where a code page has the Russian letters: `А` to `п`, `р` to `я`, `Ё`, `ё` and `№`.
pub struct CodePage([u8; 5]);

pub const WINDOWS_1251: CodePage = CodePage([0xC0, 0xF0, 0xA8, 0xB8, 0xB9]);
pub const DOS_866: CodePage = CodePage([0x80, 0xE0, 0xF0, 0xF1, 0xFC]);

/// A name in UTF-8 or, failing that, in the code page.
pub fn decode(bytes: &[u8], CodePage(starts): &CodePage) -> String {
    let letter = |byte: &u8| {
        let runs = starts
            .iter()
            .zip([('А', 48), ('р', 16), ('Ё', 1), ('ё', 1), ('№', 1)]);
        let mut letters = runs.filter_map(|(start, (first, count))| {
            (first..).take(count).nth(byte.checked_sub(*start)?.into())
        });
        letters.next().unwrap_or(if byte.is_ascii() {
            char::from(*byte)
        } else {
            '_'
        })
    };
    str::from_utf8(bytes).map(String::from).unwrap_or_else(|_| {
        // The text may be a registry export with keys in it, so growing must leave no copy behind.
        let mut text = String::with_capacity(3 * bytes.len());
        text.extend(bytes.iter().map(letter));
        text
    })
}
