//! The names by which one table refers to the rows of another.

use std::cell::{OnceCell, RefCell};

use foldhash::{HashMap, HashSet};
use shopfarm_common::problem::Label;

use crate::message::{Log, quoted};
use crate::names::{likeness, nearest_name};

const MOST_NOTES: usize = 5;

/// Distinct names, numbered in the order in which they came.
#[derive(Default)]
pub struct Keys<'a> {
    pub names: Vec<&'a str>,
    exact: HashMap<&'a str, usize>,
    /// `None` where several are alike.
    loose: OnceCell<HashMap<Label, Option<usize>>>,
    noted: RefCell<HashSet<String>>,
}

impl<'a> Keys<'a> {
    pub fn new(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut keys = Self::default();
        names.into_iter().for_each(|name| _ = keys.add(name));
        keys
    }

    pub fn add(&mut self, name: &'a str) -> usize {
        *self.exact.entry(name).or_insert_with(|| {
            if let Some(loose) = self.loose.get_mut() {
                add_loosely(loose, name, self.names.len());
            }
            self.names.push(name);
            self.names.len() - 1
        })
    }

    pub fn exactly(&self, text: &str) -> Option<usize> {
        self.exact.get(text).copied()
    }

    /// The name that is this text, or else the only one that differs just in case and spaces.
    pub fn find(&self, text: &str) -> Option<usize> {
        let make = || {
            let mut loose = HashMap::default();
            (0..).zip(&self.names).for_each(|(place, name)| add_loosely(&mut loose, name, place));
            loose
        };
        self.exactly(text).or_else(|| *self.loose.get_or_init(make).get(&loosely(text))?)
    }

    /// The same, with a note if the spellings differ.
    pub fn join(&self, text: &str, place: impl FnOnce() -> String, log: &Log) -> Option<usize> {
        let found = self.find(text)?;
        let (name, mut noted) = (self.names[found], self.noted.borrow_mut());
        if name != text && noted.len() < MOST_NOTES && noted.insert(text.into()) {
            log.note(&place(), format!("{} is taken for {}", quoted(text), quoted(name)));
        }
        Some(found)
    }

    /// The fault of a text that `table` does not have.
    pub fn no_match(&self, text: &str, table: &str) -> String {
        format!("{} is not in {table}{}", quoted(text), self.hint(text))
    }

    pub fn hint(&self, text: &str) -> String {
        let nearest = nearest_name(text, self.names.iter().copied());
        nearest.map(|name| format!("; the nearest is {}", quoted(name))).unwrap_or_default()
    }
}

fn add_loosely(loose: &mut HashMap<Label, Option<usize>>, name: &str, place: usize) {
    loose.entry(loosely(name)).and_modify(|it| *it = None).or_insert(Some(place));
}

/// A program that has taken ids for numbers writes `7` as `7.0`.
fn loosely(name: &str) -> Label {
    let whole = name.strip_suffix(".0").filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()));
    likeness(whole.unwrap_or(name))
}

/// The items of `a, b; c` or `['a', 'b']`. One may begin with a name in double quotes.
pub fn list_items(text: &str) -> impl Iterator<Item = &str> {
    let inner = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let mut rest = inner.unwrap_or(text);
    let items = std::iter::from_fn(move || {
        let (mut is_quoted, mut is_escaped) = (false, false);
        let is_end = |c: char| {
            let was_escaped = std::mem::replace(&mut is_escaped, false);
            is_escaped = is_quoted && c == '\\' && !was_escaped;
            is_quoted ^= c == '"' && !was_escaped;
            !is_quoted && matches!(c, ',' | ';' | '|' | '\n')
        };
        let (item, after) = rest.split_once(is_end).unwrap_or((rest, ""));
        (!std::mem::replace(&mut rest, after).is_empty()).then_some(item.trim())
    });
    let bare =
        move |item| if inner.is_some() { str::trim_matches(item, ['\'', '"']) } else { item };
    items.map(bare).filter(|item| !item.is_empty())
}

/// A name in double quotes at the start of the text, as JSON spells it, and what follows it.
pub fn quoted_name(text: &str) -> Option<(String, &str)> {
    let mut names =
        serde_json::Deserializer::from_str(text.starts_with('"').then_some(text)?).into_iter();
    Some((names.next()?.ok()?, text[names.byte_offset()..].trim_start()))
}
