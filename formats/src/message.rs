//! What readers tell the user: faults that refuse a file, and notes on how it was read.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt;

/// More than this would bury the first ones.
const MOST_FAULTS: usize = 20;
const MOST_QUOTED_CHARACTERS: usize = 60;

/// Bad input. Each line gives a file, a place and a cause, and is safe to print on a terminal.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}", .0.join("\n"))]
pub struct InputError(Vec<String>);

impl InputError {
    pub(crate) fn new(file: &str, cause: impl fmt::Display) -> Self {
        Self(vec![line(file, "", cause)])
    }

    pub(crate) fn first_line(&self) -> &str {
        self.faults().next().unwrap_or_default()
    }

    /// Its lines, without the notes and warnings among them.
    pub(crate) fn faults(&self) -> impl Iterator<Item = &str> {
        let is_fault = |line: &&str| !line.starts_with("warning: ") && !line.starts_with("note: ");
        self.0.iter().map(String::as_str).filter(is_fault)
    }

    pub(crate) fn with_notes(mut self, notes: &[Note]) -> Self {
        self.0.extend(notes.iter().map(Note::to_string));
        self
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// The result may not be what the user meant.
    pub is_warning: bool,
    pub text: String,
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", if self.is_warning { "warning" } else { "note" }, self.text)
    }
}

/// Collects what is said about one file, so that several faults are listed at once.
pub(crate) struct Log<'a> {
    file: &'a str,
    faults: RefCell<Vec<String>>,
    notes: RefCell<Vec<Note>>,
    /// The warnings that an error repeats.
    causes: RefCell<Vec<String>>,
    /// Those that it puts before its faults.
    first_causes: RefCell<Vec<String>>,
}

impl<'a> Log<'a> {
    pub fn new(file: &'a str) -> Self {
        Self {
            file,
            faults: RefCell::default(),
            notes: RefCell::default(),
            causes: RefCell::default(),
            first_causes: RefCell::default(),
        }
    }

    pub fn file(&self) -> &str {
        self.file
    }

    /// A log of the same file that holds nothing yet.
    pub fn fresh(&self) -> Self {
        Self::new(self.file)
    }

    /// Takes over all that the other holds.
    pub fn absorb(&self, other: &Log) {
        self.faults.borrow_mut().extend(other.faults.take());
        self.notes.borrow_mut().extend(other.notes.take());
        self.causes.borrow_mut().extend(other.causes.take());
        self.first_causes.borrow_mut().extend(other.first_causes.take());
    }

    /// One of its lines without the file, to be said again in another.
    pub fn without_file<'l>(&self, line: &'l str) -> &'l str {
        line.strip_prefix(&*printable(self.file))
            .unwrap_or(line)
            .trim_start_matches([',', ':', ' '])
    }

    /// Reading on would add nothing to the message.
    pub fn is_full(&self) -> bool {
        self.faults.borrow().len() >= MOST_FAULTS
    }

    pub fn fault(&self, place: &str, cause: impl fmt::Display) {
        if !self.is_full() {
            self.faults.borrow_mut().push(line(self.file, place, cause));
        }
    }

    /// A fault that ends the reading, with those before it.
    pub fn fatal(&self, place: &str, cause: impl fmt::Display) -> InputError {
        self.fault(place, cause);
        self.error()
    }

    pub fn stop_on_faults(&self) -> Result<(), InputError> {
        if self.faults.borrow().is_empty() { Ok(()) } else { Err(self.error()) }
    }

    pub fn error(&self) -> InputError {
        let mut lines = [&self.first_causes.borrow()[..], &self.faults.borrow()].concat();
        if self.is_full() {
            lines.push(line(self.file, "", format_args!("stopped after {MOST_FAULTS} faults")));
        }
        lines.extend(self.causes.borrow().iter().cloned());
        InputError(lines)
    }

    pub fn warn(&self, place: &str, text: impl fmt::Display) {
        self.add_note(true, place, text);
    }

    /// A warning that could explain a fault, so an error shows it too.
    pub fn warn_of_cause(&self, place: &str, text: impl fmt::Display) {
        self.warn(place, text);
        self.causes.borrow_mut().extend(self.notes.borrow().last().map(Note::to_string));
    }

    /// A warning whose faults would make no sense without it, so an error begins with it.
    pub fn warn_first(&self, place: &str, text: impl fmt::Display) {
        self.warn(place, text);
        self.first_causes.borrow_mut().extend(self.notes.borrow().last().map(Note::to_string));
    }

    /// A note that could explain a fault.
    pub fn note_of_cause(&self, place: &str, text: impl fmt::Display) {
        self.note(place, text);
        self.causes.borrow_mut().extend(self.notes.borrow().last().map(Note::to_string));
    }

    pub fn note(&self, place: &str, text: impl fmt::Display) {
        self.add_note(false, place, text);
    }

    fn add_note(&self, is_warning: bool, place: &str, text: impl fmt::Display) {
        self.notes.borrow_mut().push(Note { is_warning, text: line(self.file, place, text) });
    }

    pub fn finish(&self) -> Result<Vec<Note>, InputError> {
        self.stop_on_faults().map(|()| self.notes.take())
    }
}

fn line(file: &str, place: &str, cause: impl fmt::Display) -> String {
    let comma = if place.is_empty() { "" } else { ", " };
    printable(&format!("{file}{comma}{place}: {cause}")).into_owned()
}

/// Spells out the characters that would steer a terminal or reorder the text around them.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
            || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if steers(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

/// `text`, with an ellipsis in place of whatever does not fit in `most` characters.
pub(crate) fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    if text.chars().nth(most).is_none() {
        return Cow::Borrowed(text);
    }
    text.chars().take(most.saturating_sub(1)).chain(['…']).collect()
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, MOST_QUOTED_CHARACTERS))
}

/// The first `most` items, and how many more there are.
pub(crate) fn listed(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(most).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// `1 job`, `2 jobs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The choice that `typed` is most likely a slip for, if any is close.
pub(crate) fn nearest<'a>(typed: &str, choices: &[&'a str]) -> Option<&'a str> {
    let typed = shortened(typed, MOST_QUOTED_CHARACTERS).to_lowercase();
    let scored = choices.iter().map(|&choice| (strsim::jaro_winkler(&typed, choice), choice));
    let (likeness, choice) = scored.max_by(|a, b| a.0.total_cmp(&b.0))?;
    (likeness > 0.8).then_some(choice)
}
