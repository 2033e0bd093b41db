//! The language in which the command speaks, and [`say!`], which gives a message in it.
//!
//! The messages are in `cli/messages`, in Fluent's syntax: one file for each language and topic.

mod argument;
mod catalogue;
mod choice;
#[cfg(test)]
mod tests;

pub use argument::{Argument, time};
pub use catalogue::{message, translation};
pub use choice::{Language, choose, current, speak_english, with_chosen};

/// The message with this key, in the current language: `say!("key", name = value)`.
macro_rules! say {
    ($key:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::language::message(
            $key,
            &[$((stringify!($name), &$value as &dyn $crate::language::Argument)),*],
        )
    };
}
pub(crate) use say;
