//! Headings and paragraphs.

use std::io::{self, Write};

use shopfarm_formats::printable;

use crate::terminal::{self, HEADING, paint};

pub fn write_heading(out: &mut impl Write, heading: &str) -> io::Result<()> {
    writeln!(out, "\n{}", paint(terminal::has_colour(&io::stdout()), HEADING, heading))
}

/// Writes prose that may hold users' text, broken between words to fit the terminal.
pub fn write_prose(out: &mut impl Write, text: &str) -> io::Result<()> {
    let width = terminal::width().clamp(40, 100);
    let mut column = 0;
    for word in printable(text).split(' ') {
        let length = word.chars().count();
        if column > 0 {
            let fits = column + 1 + length <= width;
            out.write_all(if fits { b" " } else { b"\n" })?;
            column = if fits { column + 1 } else { 0 };
        }
        out.write_all(word.as_bytes())?;
        column += length;
    }
    writeln!(out)
}
