//! Small pieces of SVG and HTML.

use std::fmt;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::message::printable;

/// A generous width of one character of a label, in pixels.
pub const CHARACTER_WIDTH: f64 = 7.0;

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut $out, format_args!($($format)*));
    }};
}
pub(super) use put;

/// A user's text, which stays text inside an element or an attribute.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|c| match c {
            '<' => formatter.write_str("&lt;"),
            '>' => formatter.write_str("&gt;"),
            '&' => formatter.write_str("&amp;"),
            '"' => formatter.write_str("&quot;"),
            _ => fmt::Write::write_char(formatter, c),
        })
    }
}

/// Printable text of at most this many columns.
pub fn fitted(text: &str, columns: usize) -> String {
    let text = printable(text);
    if text.width() <= columns {
        return text.into();
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used <= columns
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// A bar's label in this many columns, or nothing. Names that end in a number mostly differ only
/// there, so such a one keeps its end, and half of `J12` would name another job.
pub fn label(name: &str, columns: usize) -> String {
    const LEAST_COLUMNS: usize = 4;
    let name = printable(name);
    let number = name.len() - name.trim_end_matches(|c: char| c.is_ascii_digit()).len();
    if name.width() <= columns || (number == 0 && columns >= LEAST_COLUMNS) {
        return fitted(&name, columns);
    }
    if number == 0 || number >= columns {
        return String::new();
    }
    // Whole words, or else the number alone.
    let words = name.match_indices([' ', '-', '_']).map(|(at, _)| &name[at + 1..]);
    let mut ends = words.chain([&name[name.len() - number..]]);
    format!("…{}", ends.find(|end| end.width() < columns).unwrap_or_default())
}

/// Breaks text at spaces into lines of about this many columns.
pub fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.width() + word.width() < columns => line.extend([" ", word]),
            _ => lines.push(fitted(word, columns)),
        }
    }
    lines
}
