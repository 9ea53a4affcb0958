//! What one column's heading says: a name, and perhaps how its times are written.

use shopfarm_common::time::{DateOrder, Unit};

use crate::message::shortened;
use crate::value::ascii;

#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub column: usize,
    pub title: String,
    /// All of it, in lower case and with no punctuation.
    pub whole_key: String,
    /// The same without the unit, or whatever else stood in brackets.
    pub key: String,
    pub unit: Option<Unit>,
    /// `1:30` is a minute and a half.
    pub minutes_and_seconds: bool,
    pub date_order: Option<DateOrder>,
    /// Something in brackets that says none of these.
    pub has_unknown_remark: bool,
}

impl Heading {
    pub fn new(column: usize, title: &str) -> Self {
        let title = shortened(title, 200).into_owned();
        let text = ascii(&title).replace('#', " no ");
        let (name, remark) = text.split_once(['(', '[']).unwrap_or((&text, ""));
        let mut name = words(name);
        let mut heading = Self { column, whole_key: key(&text), title, ..Self::default() };
        if !remark.is_empty() {
            heading.has_unknown_remark = !heading.take_remark(remark);
        } else if let Some(count) = (1..=name.len().min(3))
            .rev()
            .find(|count| heading.take_remark(&name[name.len() - count..].join(" ")))
        {
            name.truncate(name.len() - count);
        }
        heading.key = name.concat();
        heading
    }

    /// Takes in a unit or a pattern, such as `in hours` or `dd/mm/yyyy`, if the text is one.
    pub fn take_remark(&mut self, remark: &str) -> bool {
        let words = words(remark);
        let words = words.strip_prefix(&["in".into()]).unwrap_or(&words);
        let pattern = words.concat();
        let is_date = |starts: [&str; 2]| starts.iter().any(|start| pattern.starts_with(start));
        match pattern.as_str() {
            "hmm" | "hhmm" | "hmmss" | "hhmmss" => {}
            "mss" | "mmss" => self.minutes_and_seconds = true,
            _ if is_date(["ddmmyy", "dmyy"]) => self.date_order = Some(DateOrder::DayFirst),
            _ if is_date(["mmddyy", "mdyy"]) => self.date_order = Some(DateOrder::MonthFirst),
            _ if is_date(["yyyymm", "yymmdd"]) => self.date_order = Some(DateOrder::YearFirst),
            _ => match Unit::named(&pattern).filter(|_| words.len() == 1) {
                Some(unit) => self.unit = Some(unit),
                None => return false,
            },
        }
        true
    }
}

pub fn key(text: &str) -> String {
    words(&ascii(text).replace('#', " no ")).concat()
}

/// In lower case, split at punctuation and where `camelCase` changes.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    for c in text.chars() {
        if c.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
