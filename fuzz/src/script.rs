//! Input read as a list of calls and their arguments. Past its end, every byte is zero.

use gostrs::ops::Result;
use gostrs::ops::options::{Configure, Type, Value};

/// Texts that some option takes.
const WORDS: [&str; 12] = [
    "A",
    "B",
    "C",
    "D",
    "Z",
    "test",
    "cryptopro",
    "1.2.643.2.2.31.1",
    "kuznyechik",
    "magma",
    "magma-mgm-s",
    "kuznyechik-mgm-l",
];

pub struct Script<'a>(pub &'a [u8]);

impl<'a> Script<'a> {
    pub fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    pub fn pick<'t, T>(&mut self, choices: &'t [T]) -> &'t T {
        &choices[usize::from(self.byte()) % choices.len()]
    }

    /// Mostly small, but of any size.
    pub fn number(&mut self) -> u64 {
        match self.byte() {
            small @ ..=240 => small.into(),
            241..=252 => u16::from_le_bytes([self.byte(), self.byte()]).into(),
            _ => u64::from_le_bytes([(); 8].map(|()| self.byte())),
        }
    }

    /// Bytes that stand in the input, after their count.
    pub fn literal(&mut self) -> &'a [u8] {
        let len = usize::from(self.byte()).min(self.0.len());
        self.0.split_off(..len).unwrap_or_default()
    }

    /// Data long enough to cross a section, from a few bytes of input.
    pub fn data(&mut self) -> Vec<u8> {
        let len = self.number() % 9000;
        self.filler(len as usize)
    }

    /// A key or an IV: absent, of the right length, or of any.
    pub fn sized(&mut self, right: usize) -> Option<Vec<u8>> {
        match self.byte() % 8 {
            0 => None,
            7 => Some(self.literal().to_vec()),
            _ => Some(self.filler(right)),
        }
    }

    pub fn filler(&mut self, len: usize) -> Vec<u8> {
        let (start, step) = (usize::from(self.byte()), usize::from(self.byte()));
        (0..len).map(|i| (start + i * step) as u8).collect()
    }

    /// One of the options of `T`, with a value.
    pub fn option<T: Configure>(&mut self) -> Setting<'a> {
        let (name, kind) = self.pick(T::OPTIONS);
        let name = name.to_str().expect("ASCII");
        let value = match (self.byte() % 8, kind) {
            (7, _) => return Setting::Text(name, self.text()),
            (_, Type::Number) => Value::Number(self.number()),
            (_, Type::Bytes) => Value::Bytes(self.literal()),
            (_, Type::Text) => Value::Text(self.pick::<&str>(&WORDS)),
        };
        Setting::Typed(name, value)
    }

    fn text(&mut self) -> &'a str {
        str::from_utf8(self.literal()).unwrap_or_default()
    }
}

/// An option as an `OSSL_PARAM` or as a legacy control gives it.
#[derive(Clone, Copy)]
pub enum Setting<'a> {
    Typed(&'static str, Value<'a>),
    Text(&'static str, &'a str),
}

impl Setting<'_> {
    pub fn apply(self, target: &mut impl Configure) -> Result<()> {
        match self {
            Self::Typed(name, value) => target.set(name, value),
            Self::Text(name, text) => match target.set_text(&format!("hex{name}"), text)? {
                true => Ok(()),
                false => target.set_text(name, text).map(drop),
            },
        }
    }
}
