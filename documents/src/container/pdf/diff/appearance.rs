//! What a widget's appearance streams can paint, ISO 32000-1 section 12.5.5.
//!
//! A viewer clips an appearance to its `/BBox`, and fits that box to the widget's `/Rect`. Where
//! either step is undefined, some viewers paint the appearance over the whole page.

use crate::container::pdf::doubt::Parsed;
use crate::container::pdf::object::{Dictionary, Object, Stream, is_among};
use crate::container::pdf::pages::Rectangle;
use crate::container::pdf::reader::View;
use crate::container::pdf::syntax::is_blank;

/// The words of an appearance that is there only to keep a place.
const IDLE_WORDS: [&str; 6] = ["", "q", "Q", "/Tx", "BMC", "EMC"];
/// The shortest side of a box that viewers still scale.
const SHORTEST_SIDE: f64 = 0.01;
/// How much shorter than its distance from the origin a side may be, and survive in 32 bits.
const PRECISION: f64 = 1e-4;

/// Whether every state of a widget's appearance stays within the widget's rectangle.
pub fn is_confined(view: View, widget: &Dictionary) -> Parsed<bool> {
    let is_visible = has_area(view, widget)?;
    for state in states(view, widget)? {
        let Some(stream) = state.stream() else {
            return Ok(false);
        };
        let Some(bounds) = numbers::<4>(view, &stream.dictionary.get("BBox"))? else {
            return Ok(false);
        };
        let is_clipped = match is_visible {
            true => keeps_area(view, stream, bounds)?,
            false => bounds == [0.0; 4],
        };
        if !is_clipped && !is_empty(view, stream)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a widget paints anything: by its appearance, or by a background, a border or a caption
/// from which a viewer makes one.
pub fn paints(view: View, widget: &Dictionary) -> Parsed<bool> {
    let characteristics = view.dictionary(&widget.get("MK"))?;
    for key in ["BG", "BC", "CA", "I"] {
        let value = view.get(&characteristics, key)?;
        if !value.is_null() && value.array().is_none_or(|color| !color.is_empty()) {
            return Ok(true);
        }
    }
    for state in states(view, widget)? {
        match state.stream() {
            Some(stream) if is_empty(view, stream)? => {}
            _ => return Ok(true),
        }
    }
    Ok(false)
}

pub fn has_area(view: View, widget: &Dictionary) -> Parsed<bool> {
    Ok(Rectangle::read(view, &widget.get("Rect"))?.is_some_and(|place| place.area() > 0.0))
}

/// Whether a widget's rectangle is a line. That has no area, but can be stroked with a wide border.
pub fn is_line(view: View, widget: &Dictionary) -> Parsed<bool> {
    let corners = numbers::<4>(view, &widget.get("Rect"))?;
    Ok(corners.is_some_and(|[x0, y0, x1, y1]| (x0 == x1) != (y0 == y1)))
}

/// The normal, rollover and down appearances, in each of their states.
fn states(view: View, widget: &Dictionary) -> Parsed<Vec<Object>> {
    let mut states = Vec::new();
    for (_, kind) in view.dictionary(&widget.get("AP"))?.entries() {
        match view.resolve(kind)? {
            Object::Dictionary(named) => {
                for (_, state) in named.entries() {
                    view.reader.budget.spend(256)?;
                    states.push(view.resolve(state)?);
                }
            }
            only => states.push(only),
        }
    }
    states.retain(|state| !state.is_null());
    Ok(states)
}

/// An array of exactly `N` numbers, of a size that viewers agree on.
fn numbers<const N: usize>(view: View, value: &Object) -> Parsed<Option<[f64; N]>> {
    let value = view.resolve(value)?;
    let Some(items) = value.array().filter(|items| items.len() == N) else {
        return Ok(None);
    };
    let mut numbers = Vec::new();
    for item in items {
        let number = view.resolve(item)?.number();
        numbers.extend(number.filter(|number| number.abs() < 1e9));
    }
    Ok(numbers.try_into().ok())
}

/// Whether a box has an area, both as it is written and after the appearance's `/Matrix`.
fn keeps_area(view: View, stream: &Stream, [x0, y0, x1, y1]: [f64; 4]) -> Parsed<bool> {
    let matrix = match view.get(&stream.dictionary, "Matrix")? {
        Object::Null => Some([1.0, 0.0, 0.0, 1.0, 0.0, 0.0]),
        matrix => numbers(view, &matrix)?,
    };
    let Some([a, b, c, d, e, f]) = matrix else {
        return Ok(false);
    };
    let [width, height] = [(x1 - x0).abs(), (y1 - y0).abs()];
    let [far_x, far_y] = [x0.abs().max(x1.abs()), y0.abs().max(y1.abs())];
    let has_length = |along_x: f64, along_y: f64, shift: f64| {
        let length = along_x.abs() * width + along_y.abs() * height;
        let distance = along_x.abs() * far_x + along_y.abs() * far_y + shift.abs();
        length >= SHORTEST_SIDE.max(distance * PRECISION)
    };
    Ok(has_length(1.0, 0.0, 0.0)
        && has_length(0.0, 1.0, 0.0)
        && has_length(a, c, e)
        && has_length(b, d, f)
        && (a * d - b * c).abs() > PRECISION * (a * d).abs())
}

/// Whether an appearance holds only comments, such as Acrobat's `% DSBlank`, and idle operators.
fn is_empty(view: View, stream: &Stream) -> Parsed<bool> {
    if !stream.is_exact || stream.data.is_empty() {
        return Ok(stream.is_exact && !stream.dictionary.lists("F"));
    }
    // What cannot be decoded may paint anything.
    let Ok(content) = view.decode(stream) else {
        return Ok(false);
    };
    let lines = content.split(|byte| matches!(byte, b'\r' | b'\n'));
    let code = lines.flat_map(|line| line.split(|byte| *byte == b'%').next());
    let mut words = code.flat_map(|code| code.split(|byte| is_blank(*byte)));
    Ok(words.all(|word| is_among(word, &IDLE_WORDS)))
}
