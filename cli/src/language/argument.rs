//! The values that can stand in a message.

use super::choice::{Language, current};
use crate::system;
use fluent_bundle::FluentValue;
use jiff::Timestamp;
use jiff::tz::Offset;
use std::path::{Path, PathBuf};

/// A text, a path, a time, or a number, by which a message can choose its plural.
pub trait Argument {
    fn value(&self) -> FluentValue<'_>;
}

/// RFC 3339 in UTC for English. For Russian, the local time as it is written in Russia.
pub fn time(time: Timestamp) -> String {
    if current() == Language::English {
        return time.to_string();
    }
    let seconds = system::local_offset(time.as_second());
    let offset = Offset::from_seconds(seconds).unwrap_or(Offset::UTC);
    let local = offset.to_datetime(time).strftime("%d.%m.%Y %H:%M:%S");
    let sign = if offset.is_negative() { '-' } else { '+' };
    let minutes = offset.seconds().abs() / 60;
    match (minutes / 60, minutes % 60) {
        (0, 0) => format!("{local} UTC"),
        (hours, 0) => format!("{local} UTC{sign}{hours}"),
        (hours, minutes) => format!("{local} UTC{sign}{hours}:{minutes:02}"),
    }
}

impl<T: Argument + ?Sized> Argument for &T {
    fn value(&self) -> FluentValue<'_> {
        T::value(self)
    }
}

impl Argument for Timestamp {
    fn value(&self) -> FluentValue<'_> {
        time(*self).into()
    }
}

macro_rules! arguments {
    ($($kind:ty),+ => |$own:ident| $value:expr) => {$(
        impl Argument for $kind {
            fn value(&self) -> FluentValue<'_> {
                let $own = self;
                $value.into()
            }
        }
    )+};
}

arguments!(str, String => |text| AsRef::<str>::as_ref(text));
arguments!(Path, PathBuf => |path| path.to_string_lossy());
arguments!(u8, u16, u32, u64, usize => |number| *number);
